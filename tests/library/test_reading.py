"""Files as people save them."""

import io
import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from library.tables import workbook
from mtsim import ParameterError
from mtsim.cli import main
from mtsim.reading import Choices, limits, read

TRUTH = [(0.0, 1200.0, 60.0), (1.5, 480.0, 30.0), (4.25, -30.0, 6.0)]
PLAIN = "Force (pN),Velocity (µm/min),sem\n0,1.2,0.06\n1.5,0.48,0.03\n4.25,-0.03,0.006\n"


def points(content, **choices):
    reading = read(content.encode() if isinstance(content, str) else content, Choices(kind="force-velocity", **choices))
    if reading.problem:
        raise ParameterError(reading.problem)
    return sorted(tuple(round(x, 9) if x else x for x in point[:3]) for point in reading.points)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(encoding, newline):
    assert points(PLAIN.replace("\n", newline).encode(encoding)) == TRUTH


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        PLAIN.upper().replace("ΜM", "UM"),
        PLAIN.replace("-", "−").replace("µ", "μ"),
        "Force and velocity, run 3\nTemperature,37\n\n# by hand, in pN\n"
        + PLAIN.replace("\n", "\n\n,,\n")
        + "Total,1.65\nSaved on Monday",
        "# " + PLAIN,
        'Force (pN),Velocity (µm/min),sem\n"0","1,2","0,06"\n"1,5","0,48","0,03"\n"4,25","-0,03","0,006"',
        "id,note,velocity_nm_s,sem,load_pN\n1,a,8,0.5,1.5\n2,,20,1,0\n3,c,-0.5,0.1,4.25",
        "F [nN]\tv [um/s]\terr [nm/s]\n0\t0.02\t1\n1.5e-3\t8E-3\t0.5\n0.00425\t-5×10⁻⁴\t0.1",
        "force pN velocity nm/min\n0 1200 ± 60\n1.5 480 +/- 30\n4.25 -30±6",
        "Force,Velocity,SD\npN,nm min⁻¹,%\n0,1200,5\n1.5,480,6.25\n4.25,-30,20",
        "Force;Velocity ± SEM\n0 pN;1.200,0 ± 60 nm/min\n1,5 pN;8 ± 0,5 nm/s\n4,25 pN;-30 ± 6 nm/min",
        "loadPN,velocityNmMin,sd,sem\n0,1200,9,60\n1.5,480,9,30\n4.25,-30,9,6",
        "F (pN),error,v (nm/min),error\n0,0.1,1200,60\n1.5,0.1,480,30\n4.25,0.1,-30,6",
        "#,load_pN,v_nm_per_min,dv\n1,0,1200,60\n2,1.5,480,30\n3,4.25,-30,6\n4,5,n/a,",
    ],
)
def test_layouts(text):
    assert points(text) == TRUTH


def test_a_workbook_with_notes_first():
    table = [[], [None, "Run 3"], [None, "Force (pN)", "v (nm/min)", "SEM"], *([None, *row] for row in TRUTH[:2])]
    content = workbook(notes=[["made", 2024, 3]], data=[*table, [None, "4,25", "−30", 6]])
    assert points(content) == TRUTH
    with pytest.raises(ParameterError, match="'notes', 'data'"):
        points(content, sheet="other")


def test_a_missing_unit_is_never_guessed():
    bare = "0 1.2 0.06\n1.5 0.48 0.03\n4.25 -0.03 0.006"
    for text in (bare, "force velocity error\n" + bare, "F(mN) v(mm/s) error\n" + bare):
        with pytest.raises(ParameterError, match="no unit"):
            points(text)
        assert points(text, units={"force": "pN", "velocity": "um/min"}) == TRUTH


def test_an_ambiguous_mark_is_never_guessed():
    text = "F (pN)\tv (nm/min)\n1\t1,200\n2\t480"
    with pytest.raises(ParameterError, match="Row 2"):
        points(text)
    assert points(text, decimal="point")[0][1] == 1200 and points(text, decimal="comma")[0][1] == 1.2


@pytest.mark.parametrize(
    "text",
    [
        "condition,F (pN),v (nm/min)\n"
        + "".join(f"{c},{f},{v}\n" for c, v in (("wt", 9), ("=mutant", 5)) for f in (0, -1, -2)),
        "".join(f"{c}\nF (pN),v (nm/min)\n0,{v}\n-1,{v}\n-2,{v}\n\n" for c, v in (("wt", 9), ("=mutant", 5))),
    ],
)
def test_stacked_conditions_and_flipped_forces(text):
    with pytest.raises(ParameterError, match="'wt', '=mutant'"):
        points(text)
    assert points(text, condition="=mutant", flip_force=True) == [(0, 5, None), (1, 5, None), (2, 5, None)]
    assert len(points(text, columns={"condition": "none"})) == 6
    assert "pull" in read(text.encode(), Choices(condition="wt")).notes[-1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN.replace("0.48", "fast"), "Row 3: the velocity 'fast'"),
        (PLAIN.replace("1.5,", "1.5.1,"), "Row 3: the force"),
        (PLAIN.replace("0.48", "1e999"), "Row 3: the velocity"),
        (PLAIN.replace("0.006", "-1"), "Row 4: the velocity's error"),
        (PLAIN.replace("1.5,0.48", "1,5,0,48"), "Row 3: more cells"),
        (workbook(a=[["F (pN)", "v (nm/s)"], [0, 2], ["#DIV/0!", 1]]), "Row 3: the force"),
        ("", "empty"),
        ("Force (pN),Velocity (nm/s)\n", "No row"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old .xls"),
        (b"PK\x03\x04 cut short", "can't be opened"),
        (PLAIN + "1,2,3\n" * limits.ROWS, "5,000"),
        (b"1" * (limits.FILE_MB * 2**20 + 1), "5 MB"),
    ],
    ids=range(13),
)
def test_what_cannot_be_read_says_where_and_why(content, words):
    with pytest.raises(ParameterError, match=words):
        points(content)


def test_a_small_xlsx_that_unpacks_large_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (limits.UNPACKED_MB * 2**20 + 1))
    with pytest.raises(ParameterError, match="unpacked"):
        points(file.getvalue())


def test_the_command_checks_a_file_and_its_export_reads_back(tmp_path, capsys):
    (file := tmp_path / "=1+1.txt").write_text("a;b;c\n0;1,2;0,06\n-1,5;0,48;0,03\n-4,25;-0,03;0,006\n")
    assert main(["fit", str(file), "--check"]) == 2 and "--force-unit" in capsys.readouterr().err
    flags = f"--force-unit pN --velocity-unit µm/min --error-column c --flip-force --out {tmp_path}/out.csv"
    assert main(["fit", str(file), "--check", "--json", *flags.split()]) == 0
    rows = json.loads(capsys.readouterr().out)["data"]
    assert (
        [(row["force"], row["velocity"], row["error"]) for row in rows]
        == TRUTH
        == points((tmp_path / "out.csv").read_bytes())
    )
    assert ",'=1+1.txt," in (tmp_path / "out.csv").read_text()


PIECES = [
    "Force (pN)",
    "v (nm/s)",
    "sem",
    "condition",
    "pN",
    "1",
    "2,5",
    "1.234",
    "-3e2",
    "±",
    "5%",
    "1e999",
    "n/a",
    "٣",
    "²",
]
PIECES += [",", ",", ";", "\t", " ", "\n", "\n", "\n", '"', "#", "(", ")", "sep=", "\r", "\0"]


def never_crashes(content):
    try:
        reading = read(content, Choices(kind="force-velocity", units={"force": "pN", "velocity": "nm/s"}))
    except ParameterError as error:
        assert "\n" not in str(error)
    else:
        assert bool(reading.points) != bool(reading.problem)
        json.dumps(reading.points, allow_nan=False)


@settings(max_examples=600)
@given(st.sampled_from(["", "Force (pN),v (nm/s),sem\n", "1;2\n"]), st.lists(st.sampled_from(PIECES), max_size=40))
def test_no_jumble_crashes_the_reader(start, pieces):
    never_crashes((start + "".join(pieces)).encode())


@settings(max_examples=200)
@given(st.sampled_from([PLAIN.encode(), workbook(a=[["F (pN)", "v (nm/s)"], [0, 2]])]), st.data())
def test_no_damage_crashes_the_reader(content, data):
    at = data.draw(st.integers(0, len(content)))
    never_crashes(content[:at] + data.draw(st.binary(max_size=8)) + content[at + data.draw(st.integers(0, 8)) :])


@given(
    st.lists(st.tuples(st.integers(-9999, 9999), st.integers(-(10**6), 10**6)), min_size=1, max_size=12),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]),
)
def test_numbers_come_back_as_they_were_written(rows, style):
    separator, mark = style
    lines = [separator.join(f"{x / 100:.2f}".replace(".", mark) for x in row) for row in rows]
    found = points("\n".join([f"load_pN{separator}v_nm_min", *lines]), doubtful="use")  # a row may be the others' mean
    assert found == sorted((f / 100, v / 100, None) for f, v in rows)
