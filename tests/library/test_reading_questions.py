"""A table with two readings, or one that is understood only in part, is asked about."""

import pytest

from library.tables import (
    FV,
    HIGH,
    LOW,
    OTHER,
    SD,
    SE,
    SHARE,
    TABLE,
    F,
    V,
    lines,
    matches,
    outcomes,
    reading_of,
    replicated,
    spaced,
    times,
)

TWICE = lines(F, V, SE, "{0}") + lines(F, OTHER, SD, "{1}")
UNCLEAR = {
    "two series": (
        "velocity_column",
        "F (pN),tau (nm/min),tau SE,control (nm/min),control SE\n" + lines(F, OTHER, SD, V, SE),
    ),
    "errors after both series": (
        "velocity_column",
        "F (pN),v a (nm/min),v b (nm/min),SE b,SE a\n" + lines(F, V, OTHER, SD, SE),
    ),
    "one error for two series": ("velocity_column", "F (pN),a (nm/min),b (nm/min),SE\n" + lines(F, V, OTHER, SE)),
    "series with their own n": (
        "velocity_column",
        "F (pN),a (nm/min),,,b (nm/min),,\n,Mean,SD,N,Mean,SD,N\n" + lines(F, OTHER, SE, 9, V, SD, 16),
    ),
    "high and low as names": (
        "velocity_column",
        "F (pN),low salt (nm/min),SE,high salt (nm/min),SE\n" + lines(F, OTHER, SD, V, SE),
    ),
    "mean and median": (
        "velocity_column",
        "F (pN),Median speed (nm/min),Mean speed (nm/min),SE\n" + lines(F, OTHER, V, SE),
    ),
    "only shrinkage": ("velocity_column", "F (pN),Shortening speed (nm/min),SE\n" + lines(F, V, SE)),
    "an unnamed error": ("velocity_column", f"{FV},\n" + lines(F, V, SE)),
    "side by side": ("velocity_column", f"a,,,,b,,\n{FV},SE,,{FV},SE\n" + lines(times(F, 2), OTHER, SD, "", F, V, SE)),
    "X and Y": ("velocity_column", "a,,,b,,\nX,Y,SE,X,Y,SE\n" + lines(times(F, 2), OTHER, SD, F, V, SE)),
    "two forces": ("force_column", f"Set load (pN),{FV},SE\n" + lines(times(F, 2), F, V, SE)),
    "no force's name": ("force_column", "bead,push,Speed (nm/min),SE\n" + lines((4, 9, 2, 7, 5), F, V, SE)),
    "no header, row numbers": ("force_column", lines(range(1, 6), F, V, SE)),
    "row names, or a lost name": ("table", "load_pN,v_nm_min,se\n" + lines(range(1, 7), (9, *F), ("NA", *V), (1, *SE))),
    "a number as condition": ("condition", f"{FV},SE,KCl\n" + TWICE.format(50, 100)),
    "a text as condition": ("condition", f"{FV},SE,what\n" + TWICE.format("a", "b")),
    "a label written once": (
        "condition",
        f"what,{FV},SE\n" + lines(["a", *[""] * 4], F, V, SE) + lines(["b", *[""] * 4], F, OTHER, SD),
    ),
    "two kinds of condition": (
        "condition",
        f"{FV},SE,strain,T\n" + TWICE.format("a,25", "a,37") + TWICE.format("b,37", "b,25"),
    ),
    "a column of verdicts": ("condition", f"{FV},SE,exclude\n" + lines(F, V, SE, "") + "9,5000,3,x\n"),
    "titles between rows": ("condition", f"{FV},SE\n10 µM\n" + lines(F, V, SE) + "20 µM\n" + lines(F, OTHER, SD)),
    "comments between rows": (
        "condition",
        "# F(pN) v(nm/min) se\n# a\n" + spaced(F, V, SE) + "# b\n" + spaced(F, OTHER, SD),
    ),
    "gaps between rows": ("condition", f"{FV},SE\n" + lines(F, V, SE) + "\n\n" + lines(F, OTHER, SD)),
    "a second header": ("table", "F (pN),v (nm/s)\n" + lines(F, OTHER) + f"{FV},SE\n" + lines(F, V, SE)),
    "a second unit": (
        "table",
        "F,v,SE\npN,nm/min,nm/min\n" + lines(F, V, SE) + "F,v,SE\npN,nm/s,nm/s\n" + lines(F, V, SE),
    ),
    "a summary without a label": ("doubtful", f"{FV},SE\n" + lines(F, V, SE) + "3.55,327.6,21.6\n"),
    "a summary under a title": ("doubtful", f"{FV},SE\n" + lines(F, V, SE) + "Median\n3.25,210,21\n"),
    "a factor in a title": ("velocity_unit", f"All speeds ×100\n{FV},SE\n" + lines(F, times(V, 0.01), times(SE, 0.01))),
    "Prism's star": ("doubtful", f"{FV},SE\n" + lines(F, V, SE) + "9,5000*,3\n"),
    "a cell lost among spaces": ("doubtful", "F(pN) v(nm/min) se\n" + spaced(F, V, SE) + "9 3\n"),
    "a factor beside the unit": ("velocity_unit", "F (pN),v ×10³ (µm/min),SE\n" + lines(F, V, SE)),
    "a factor after the unit": (
        "velocity_unit",
        "F (pN),v (nm/min × 100),SE\n" + lines(F, times(V, 0.01), times(SE, 0.01)),
    ),
    "an error's own factor": ("error_unit", f"{FV},SE (×10⁻²)\n" + lines(F, V, times(SE, 100))),
    "an error's strange unit": ("error_unit", f"{FV},SE (px)\n" + lines(F, V, SE)),
    "a % in only one cell": ("error_unit", f"{FV},SE\n" + lines(F, V, ["5%", *times(SHARE, 100)[1:]])),
    "a CV without its scale": ("error_unit", f"{FV},CV\n" + lines(F, V, SHARE)),
    "a relative error": ("error_unit", f"{FV},rel. error\n" + lines(F, V, times(SHARE, 100))),
    "an interval without its level": ("error_kind", f"{FV},CI low,CI high\n" + lines(F, V, LOW, HIGH)),
    "limits of something": ("error_kind", f"{FV},Lower limit,Upper limit\n" + lines(F, V, LOW, HIGH)),
    "an interval with n": ("error_kind", f"{FV},95% CI,n\n" + lines(F, V, times(SE, 2.1314495), 16)),
    "two sigmas": ("error_kind", f"{FV},2σ\n" + lines(F, V, times(SE, 2))),
    "an IQR": ("error_kind", f"{FV},IQR\n" + lines(F, V, SE)),
    "a kind in a footnote": ("error_kind", f"{FV},Error\n" + lines(F, V, SD) + "Errors are SDs of n = 16 filaments\n"),
    "n in a title": ("count", f"n = 16 at each load\n{FV},SD\n" + lines(F, V, SD)),
    "an n of something else": ("count", f"{FV},SD,Bead number\n" + lines(F, V, SE, (4, 9, 2, 7, 5))),
    "an error after a stranger": ("error_column", f"{FV},Length (µm),SE\n" + lines(F, V, OTHER, SE)),
}


@pytest.mark.parametrize("name", UNCLEAR)
def test_an_unclear_table_is_a_question_and_an_answer_leads_to_it(name):
    needs, text = UNCLEAR[name]
    reading = reading_of(text)
    assert reading.needs == needs and not reading.points, (reading.problem, reading.names)
    assert any(matches(outcome, TABLE) for outcome in outcomes(text))


@pytest.mark.parametrize(
    "name",
    [
        "v (nm/s²)", "v (nm/s/µM)", "v (nm s-1 µM-1)", "v (nm/10 s)", "v (nm/frame)", "log v (nm/s)", "1/v (nm/s)",
        "v (nm/s; thousands)", "v (8 nm/s)", "v (?m/s)", "v/v0", "v (k nm/s)", "v (nm/s or µm/min)", "v (nm/s) per µM",
        "v_100_nm_s", "v (nm/s)/60", "v (dimers/s)", "v (%)", "v (mm/s)", "v² (nm/s)", "v (nm/s × 8)", "v (µm/ks)",
    ],
)  # fmt: skip
def test_a_unit_that_is_understood_only_in_part_is_a_question(name):
    assert reading_of(f"F (pN),{name}\n" + lines(F, V)).needs == "velocity_unit"


@pytest.mark.parametrize(
    "name", ["F (pN/pf)", "F per filament (pN)", "F (pN nm)", "F (kT/nm)", "F (mN)", "F (pN µm⁻²)"]
)
def test_so_is_such_a_force(name):
    assert reading_of(f"{name},v (nm/s)\n" + lines(F, V)).needs == "force_unit"


def test_a_force_that_is_written_once_for_its_replicates_is_a_question():
    text = f"{FV}\n" + "".join(f"{f},{v * 0.9}\n,{v * 1.1}\n" for f, v in zip(F, V, strict=True))
    assert reading_of(text).needs == "doubtful" and matches(reading_of(text, doubtful="use"), replicated(0.9, 1.1))


def test_an_answer_about_one_error_leaves_the_other_alone():
    text = f"{FV},Speed CI,Load SE\n" + lines(F, V, times(SE, 1.96), 0.1)
    reading = reading_of(text, error_kind="ci95")
    assert matches(reading, TABLE) and reading.points[0].force_error == 0.1
