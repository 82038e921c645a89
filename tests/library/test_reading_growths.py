"""Lifetimes, speeds and rates, of single growths or as means."""

import numpy as np
import pytest

from library.tables import workbook
from mtsim import ParameterError
from mtsim.reading import CHOICES, measurements_of, read
from mtsim.reading.asking import choices_from

SECONDS = [312.5, 120, 455, 610.5, 95, 280, 333, 150.5, 720, 260, 190, 405]
MINUTES = [seconds / 60 for seconds in SECONDS]
CENSORED = [k % 4 == 0 for k in range(12)]


def rows(row):
    return "".join(row(k, x) + "\n" for k, x in enumerate(SECONDS))


def reading_of(content, **choices):
    return read(content.encode() if isinstance(content, str) else content, choices_from(choices))


def measured(content, **choices):
    return measurements_of(content.encode() if isinstance(content, str) else content, choices)[0]


COLUMN, RAGGED = rows(lambda k, x: str(x)), rows(lambda k, x: f"{x},{2 * x if k < 3 else ''}")


@pytest.mark.parametrize(
    "content",
    [
        "Lifetime (s)\n" + COLUMN,
        "time to catastrophe [s]\n" + COLUMN.replace(".", ","),
        ",growth time (s)\n" + rows(lambda k, x: f"{k},{x}"),
        "MT,duration_s,growth length (µm)\n" + rows(lambda k, x: f"MT{k // 4},{x},{k}"),
        "Pixel size (nm),160\n\nfile,Lifetime (s)\n" + rows(lambda k, x: f"movie{k // 6}.tif,{x}"),
        ",Lifetime (s)\n" + rows(lambda k, x: f",{x}") + f"Mean,{np.mean(SECONDS):.1f}\n",
        workbook(data=[["Lifetime (s)"], *([x] for x in SECONDS)]),
    ],
)
def test_one_column_of_lifetimes(content):
    found = measured(content)
    [sample] = found.samples
    assert sample.lifetimes == pytest.approx(MINUTES)
    assert (sample.conditions, sample.is_censored.any(), found.time_unit) == ((None, None, ""), False, "s")


@pytest.mark.parametrize(
    "content",
    [
        "# Times to catastrophe, in seconds\n12 uM,7 uM\n" + RAGGED,
        "Lifetime (s),\n12 µM,7 µM\n" + RAGGED,
        "lifetime_12um_s,lifetime_7um_s\n" + RAGGED,
        "12 µM (s),7 µM (s)\n" + RAGGED.replace(",\n", ",0\n"),
        "tubulin (nM),lifetime (s)\n" + rows(lambda k, x: f"1.2E4,{x}" + f"\n7000,{2 * x}" * (k < 3)),
        "sample,lifetime (s)\n" + rows(lambda k, x: f"12uM_movie{k % 2}.tif,{x}" + f"\n7uM_1.tif,{2 * x}" * (k < 3)),
    ],
)
def test_every_concentration_is_kept_unless_one_is_picked(content):
    high, low = measured(content).samples
    assert (high.conditions, low.conditions) == ((12, None, ""), (7, None, ""))
    assert [*sorted(high.lifetimes), *low.lifetimes] == pytest.approx(sorted(MINUTES) + [2 * x for x in MINUTES[:3]])
    assert [sample.conditions.concentration for sample in measured(content, condition="7 uM").samples] == [7]


def test_other_conditions_become_labels():
    found = measured("time (s),labeled\n" + rows(lambda k, x: f"{x},{k < 8}")).samples
    assert [(s.conditions.label, len(s.lifetimes)) for s in found] == [("labeled = True", 8), ("labeled = False", 4)]
    found = measured("control (s),taxol 10 µM (s)\n" + RAGGED, concentration=12).samples
    assert [sample.conditions for sample in found] == [(12, None, "control"), (12, None, "taxol 10 µM")]
    found = measured("Lifetime at 0 pN (s),Lifetime at 2 pN (s)\n" + RAGGED).samples
    assert [sample.conditions for sample in found] == [(None, 0, ""), (None, 2, "")]


@pytest.mark.parametrize(
    ("name", "unseen", "seen"),
    [
        ("censored", "1", "0"), ("Censored?", "x", ""), ("event", "0", "1"), ("catastrophe observed", "False", "True"),
        ("no catastrophe", "yes", "no"), ("uncensored", "0", "1"), ("ended by", "end of movie", "catastrophe"),
        ("status (1 = censored)", "1", "0"), ("censored (0 = censored)", "0", "1"),
    ],
)  # fmt: skip
def test_a_mark_is_read_in_its_own_sense(name, unseen, seen):
    [sample] = measured(f"lifetime (s),{name}\n" + rows(lambda k, x: f"{x},{unseen if CENSORED[k] else seen}")).samples
    assert sample.is_censored.tolist() == CENSORED


@pytest.mark.parametrize("form", [">{}", "{}+"])
def test_a_lower_bound_is_censored(form):
    [sample] = measured("lifetime (s)\n" + rows(lambda k, x: (form if CENSORED[k] else "{}").format(x))).samples
    assert (sample.is_censored.tolist(), sample.lifetimes) == (CENSORED, pytest.approx(MINUTES))


@pytest.mark.parametrize("name", ["status", "censor", ""])
def test_a_mark_of_unclear_sense_is_a_question(name):
    content = f"MT,lifetime (s),{name}\n" + rows(lambda k, x: f"{k},{x},{int(not CENSORED[k])}")
    assert reading_of(content).needs == "censored_mark"
    assert measured(content, censored_mark=0).samples[0].is_censored.tolist() == CENSORED


def test_prisms_table_of_survival_has_a_column_of_marks_for_each_group():
    content = "Time (s),Control,Treated\n" + rows(lambda k, x: f"{x},{',' * (k > 5)}{int(not CENSORED[k])}")
    found = measured(content, censored_mark="0").samples
    assert [(s.conditions.label, s.is_censored.tolist()) for s in found] == [
        ("Control", CENSORED[:6]),
        ("Treated", CENSORED[6:]),
    ]


@pytest.mark.parametrize(
    ("needs", "content"),
    [
        ("kind", "time (s),length at catastrophe (µm)\n" + rows(lambda k, x: f"{x},{x / 50}")),
        ("kind", "time (s),intensity\n" + rows(lambda k, x: f"{k + 1},{x}")),
        ("time_unit", COLUMN),
        ("time_unit", "12 uM,7 uM\n" + RAGGED),
        ("time_unit", "lifetime (frames)\n" + COLUMN),
        ("velocity_unit", "growth (px/frame)\n" + COLUMN),
        ("doubtful", "lifetime (s)\n" + COLUMN + f"{np.mean(SECONDS):.2f}\n"),
        ("skip_rows", "lifetime (s)\n" + COLUMN + "-5\n"),
        ("concentration_unit", "concentration,lifetime (s)\n" + rows(lambda k, x: f"7,{x}")),
        ("negative_speeds", "speed (nm/s)\n" + rows(lambda k, x: f"{x * (-1) ** k}")),
        ("values", "growth (nm/s),SE\n" + rows(lambda k, x: f"{x},{k + 0.5}")),
        ("growth_column", "mean v (nm/s),fitted v (nm/s),duration (s)\n" + rows(lambda k, x: f"{k + 9},{k + 8},{x}")),
        ("error_column", "SEM,growth (nm/s),SEM,shrinkage (nm/s)\n1,20,30,400\n"),
    ],
)
def test_two_readings_are_a_question(needs, content):
    reading = reading_of(content)
    assert (reading.needs, reading.measurements) == (needs, None)
    assert needs in CHOICES


def test_a_row_for_each_growth():
    header = "growth rate (µm/min),shrinkage rate (µm/min),growth duration (s),catastrophe\n"
    found = measured(header + rows(lambda k, x: f"{k + 1},{'' if CENSORED[k] else -20},{x},{int(not CENSORED[k])}"))
    [sample] = found.samples
    assert (sample.growths.tolist(), sample.shrinkages.tolist()) == ([1000 * k for k in range(1, 13)], [20_000] * 9)
    assert (sample.is_censored.tolist(), found.speed_unit) == (CENSORED, "µm/min")


def test_in_a_row_for_each_phase_only_a_growth_has_a_lifetime():
    labelled = "phase,duration (s),v (nm/min)\n" + rows(lambda k, x: f"{('growth', 'shrinkage')[k % 2]},{x},{k + 1}")
    signed = "duration (s),v (nm/min)\n" + rows(lambda k, x: f"{x},{(k + 1) * (-1) ** k}")
    for found in (measured(labelled), measured(signed, negative_speeds="shrinkage")):
        [sample] = found.samples
        assert sample.lifetimes == pytest.approx(MINUTES[::2])
        assert (sample.growths.tolist(), sample.shrinkages.tolist()) == ([1, 3, 5, 7, 9, 11], [2, 4, 6, 8, 10, 12])


@pytest.mark.parametrize(
    "content",
    [
        "Tubulin (µM),Growth (µm/min),SD,Shrinkage (µm/min),SD,n,Catastrophe frequency (1/s),SEM\n"
        "7,0.5,0.1,-25,5,25,0.003,0.0005\n10,0.9,0.2,-26,8,16,0.002,0.0005\n",
        "Parameter,7 µM,10 µM\nGrowth rate (nm/min),500 ± 20,900 ± 50\nShrinkage rate (µm/min),25 ± 1,26 ± 2\n"
        "Catastrophe frequency (min⁻¹),0.18 ± 0.03,0.12 ± 0.03\n",
    ],
)
def test_means_have_their_standard_errors(content):
    means = measured(content).means
    assert [(mean.quantity, mean.conditions.concentration) for mean in means] == [
        (quantity, concentration)
        for quantity in ("growth", "shrinkage", "catastrophe_rate")
        for concentration in (7, 10)
    ]
    assert [mean.value for mean in means] == pytest.approx([500, 900, 25_000, 26_000, 0.18, 0.12])
    assert [mean.error for mean in means] == pytest.approx([20, 50, 1000, 2000, 0.03, 0.03])


def test_a_force_velocity_table_gives_means_at_all_its_concentrations():
    content = "Tubulin (µM),Force (pN),Speed (nm/min),SD,n\n"
    content += "".join(f"{c},{f},{c * (90 - 20 * f)},50,25\n" for c in (10, 20) for f in (0, 1, 2))
    assert reading_of(content).needs == "condition"
    assert measured(content).means == tuple(
        ((c, f, ""), "growth", c * (90 - 20 * f), 10, 25) for c in (10, 20) for f in (0, 1, 2)
    )
    replicates = {"force": [0, 0, 2, 2], "velocity": [900, 1100, 300, 500], "concentration": [12] * 4}
    assert measurements_of(replicates, {})[0].means == (
        ((12, 0, ""), "growth", 1000, pytest.approx(100), 2),
        ((12, 2, ""), "growth", 400, pytest.approx(100), 2),
    )


def test_a_tables_number_counts_the_tables_of_all_kinds():
    curves = [f"Force (pN),Speed ({unit})\n0,9\n1,5\n2,4\n" for unit in ("nm/min", "µm/min")]
    content = "\n".join(["time (s),length (nm)\n0,0\n1,30\n2,70\n", *curves])
    assert len(reading_of(content).answers) == 3
    assert [reading_of(content, table=table).points[0].velocity for table in "23"] == [9, 9000]


def test_a_frames_plain_names_are_in_our_units():
    table = {"concentration": [12] * 12, "lifetime": MINUTES, "growth": SECONDS, "censored": CENSORED}
    [sample] = measurements_of(table, {})[0].samples
    assert (sample.conditions.concentration, sample.is_censored.tolist()) == (12, CENSORED)
    assert [*sample.lifetimes, *sample.growths] == pytest.approx(MINUTES + SECONDS)
    with pytest.raises(ParameterError, match="has no x column"):
        measurements_of(table, {"kind": "growths", "x_column": 1})
