"""One table in the layouts of many tools. A clear one is read, and an unclear one is asked about."""

import pytest
from library.tables import BARE, SE, TABLE, F, V, lines, matches, outcomes, reading_of, replicated, times

FV = "Load (pN),Speed (nm/min)"
SD, COUNTS = times(SE, 4), (4, 9, 16, 25, 36)
SDS = [se * n**0.5 for se, n in zip(SE, COUNTS, strict=True)]
OTHER = times(V, 0.4)
LOW, HIGH = ([v + sign * 1.96 * se for v, se in zip(V, SE, strict=True)] for sign in (-1, 1))
SHARE = [se / v for v, se in zip(V, SE, strict=True)]
THREE = (times(V, 0.9), V, times(V, 1.1))
BOTH = [f"{v} ± {sd}" for v, sd in zip(V, SD, strict=True)]


def spaced(*columns):
    return lines(*columns, separator=" ")


def sideways(*rows):
    return "".join(",".join([name, *map(str, values)]) + "\n" for name, values in rows)


CLEAR = {
    "Prism's subcolumns": "Load (pN),Speed (nm/min),,\n,Mean,SD,N\n" + lines(F, V, SDS, COUNTS),
    "Prism's %CV": "Load (pN),Speed (nm/min),,\n,Mean,%CV,N\n" + lines(F, V, times(SHARE, 400), 16),
    "Prism's plus and minus": "F (pN),v (nm/min),,\n,Mean,+Error,-Error\n" + lines(F, V, times(SE, 1.5), times(SE, 0.5)),
    "a title that spans": ",Growth (nm/min),\nLoad (pN),mean,s.e.m.\n" + lines(F, V, SE),
    "another quantity first": ",Length (µm),,Speed (nm/min),\nF (pN),mean,sem,mean,sem\n" + lines(F, OTHER, SD, V, SE),
    "pandas, index": ",load_pN,v_nm_min,v_sem\n" + lines(range(5), F, V, SE),
    "pandas, saved twice": "Unnamed: 0,load_pN,v_nm_min,v_sem\n" + lines(range(5), F, V, SE),
    "pandas, MultiIndex": ",v_nm_min,v_nm_min,v_nm_min\n,count,mean,std\nload_pN,,,\n" + lines(F, COUNTS, V, SDS),
    "pandas, describe": ",v_nm_min,v_nm_min,v_nm_min,v_nm_min,v_nm_min\n,count,mean,std,min,max\nload_pN,,,,,\n"
    + lines(F, 16, V, SD, LOW, HIGH),
    "pandas, flattened": "load_pN,v_nm_min_count,v_nm_min_mean,v_nm_min_std\n" + lines(F, COUNTS, V, SDS),
    "pandas, printed": "   load_pN  v_nm_min  sem\n" + lines(range(5), F, V, SE, separator="   "),
    "R, write.csv": '"","load.pN","v.nm.min","se"\n' + lines([f'"{k}"' for k in range(1, 6)], F, V, SE),
    "R, check.names": '"Force..pN.","Velocity..nm.min.","SEM..nm.min."\n' + lines(F, V, SE),
    "R, write.table": '"load_pN" "v_nm_min" "se"\n' + spaced([f'"{k}"' for k in (9, 2, 4, 1, 7)], F, V, SE),
    "R, unquoted": "load_pN\tv_nm_min\tse\n" + lines((2, 3, 5, 8, 9), F, V, SE, separator="\t"),
    "R, named rows": "load_pN v_nm_min se\n" + spaced(list("abcde"), F, V, SE),
    "R, summarySE": "load_pN,N,v_nm_min,sd,se,ci\n" + lines(F, 16, V, SD, SE, times(SE, 2.13)),
    "Origin": "Long Name\tLoad\tSpeed\tyEr±\nUnits\tpN\tnm/min\tnm/min\nComments\t\tgrowth\t\n"
    + lines(range(1, 6), F, V, SE, separator="\t"),
    "Origin's markup": "A(X),B(Y),C(yEr±)\nLoad,Speed,SE\npN,\\g(m)m min\\+(-1),\n"
    + lines(F, times(V, 1e-3), times(SE, 1e-3)),
    "a comment as header": "# run 4, by hand\n# load [pN]; speed [nm/min]; SE\n" + spaced(F, V, SE),
    "two comments as header": "# load speed error\n# (pN) (nm/min) (nm/min)\n" + spaced(F, V, SE),
    "names of several words": "Applied load (pN) Mean growth speed (nm/min) Standard error\n" + spaced(F, V, SE),
    "labels of several words": "strain      load_pN  v_nm_min  se\n" + lines("wild type", F, V, SE, separator="   "),
    "Markdown": "| F (pN) | v (nm/min) | SE |\n|---|---|---|\n" + lines("", F, V, SE, "", separator="|"),
    "settings above": "Frame rate,10,\nRange,0,8\n" + f"{FV},SE\n" + lines(F, V, SE),
    "another table below": f"{FV},SE\n" + lines(F, V, SE) + "\nTime (s),Length (µm),SE\n" + lines(F, OTHER, SD),
    "sideways": "Run 3\n" + sideways(("Load (pN)", F), ("Speed (nm/min)", V), ("SEM", SE)),
    "sideways, with units": sideways(("Load,pN", F), ("Speed,nm/min", V), ("SD,nm/min", SD), ("n,", [16] * 5)),
    "summaries": f"{FV},SE\n" + lines(F, V, SE) + "Average:,327.6,21.6\nStd. dev.,330,15\nn,5,5\n",
    "ImageJ": " ,Label,Area,Load (pN),Speed (nm/min),SE\n" + lines(range(1, 6), "a.tif", OTHER, F, V, SE)
    + "6,Mean,1,3.5,327,21\n7,SD,1,3.1,330,15\n",
    "the same speed twice": f"{FV},SE,Speed (nm/s)\n" + lines(F, V, SE, times(V, 1 / 60)),
    "a rate of something else": f"{FV},SE,Catastrophe rate (1/min),SE\n" + lines(F, V, SE, OTHER, SD),
    "an error of something else": f"{FV},Length (µm),Length SE,Speed SE\n" + lines(F, V, OTHER, SD, SE),
    "errors after both": f"{FV},Load SE,Speed SE\n" + lines(F, V, 0.1, SE),
    "a column of units": "Load,unit,Speed,SE,unit\n" + lines(F, "pN", V, SE, "nm/min"),
    "fN and hours": "F (fN),v (µm/h),SE (nm/h)\n" + lines(times(F, 1e3), times(V, 0.06), times(SE, 60)),
    "milliseconds": "F (pN),v (nm/ms),SE\n" + lines(F, times(V, 1 / 6e4), times(SE, 1 / 6e4)),
    "SI": "Force (N),v (m/s),SE\n" + lines(times(F, 1e-12), times(V, 1 / 6e10), times(SE, 1 / 6e10)),
    "a force in 10^-12 N": "Force (10^-12 N),v (nm/min),SE\n" + lines(F, V, SE),
    **{
        f"the factor {factor}": f"F (pN),v ({factor} nm/min),SE\n" + lines(F, times(V, 1e-3), times(SE, 1e-3))
        for factor in ("×10^3", "x 10^3", "10³", "1e3", "1E+03", "×1000", "10**3", "$10^{3}$")
    },
    "a slash before the unit": "F / pN,v / 10⁻³ µm min⁻¹,SE\n" + lines(F, V, SE),
    "an error without the factor": "F (pN),v (1e-3 µm/min),SE (µm/min)\n" + lines(F, V, times(SE, 1e-3)),
    "SD with n in its name": f"{FV},SD (n = 16)\n" + lines(F, V, SD),
    "mean ± SD": "F (pN),v (nm/min; mean ± SD),n\n" + lines(F, BOTH, 16),
    "a variance": f"{FV},Variance (nm/min)²,No. of MTs\n" + lines(F, V, [sd**2 for sd in SD], 16),
    "a variance, unit by unit": f"{FV},Var (nm^2/min^2),n\n" + lines(F, V, [sd**2 for sd in SD], 16),
    "a CV": f"{FV},CV (%)\n" + lines(F, V, times(SHARE, 100)),
    "a 90% interval": f"{FV},± 90% CI\n" + lines(F, V, times(SE, 1.645)),
    "an interval's ends": f"{FV},95% CI low,95% CI high\n" + lines(F, V, LOW, HIGH),
    "ends, high first": "load_pN,v_nm_min,ci95_upper,ci95_lower\n" + lines(F, V, HIGH, LOW),
    "ends, spanned": f"{FV},95% CI,\n,,lower,upper\n" + lines(F, V, LOW, HIGH),
    "ends, under one name": f"{FV},95% CI,\n" + lines(F, V, LOW, HIGH),
    "percentiles": f"{FV},2.5%,97.5%\n" + lines(F, V, LOW, HIGH),
    "an interval in a cell": f"{FV},95% CI\n" + lines(F, V, [f"{a:.2f} to {b:.2f}" for a, b in zip(LOW, HIGH, strict=True)]),
}  # fmt: skip

REPLICATES = {
    "spanned": "F (pN),v (nm/min),,\n",
    "repeated": "F (pN),v (nm/min),v (nm/min),v (nm/min)\n",
    "renamed by pandas": "F (pN),v (nm/min),v (nm/min).1,v (nm/min).2\n",
    "unnamed by pandas": "F (pN),v (nm/min),Unnamed: 2,Unnamed: 3\n",
    "numbered": "F (pN),v1 (nm/min),v2 (nm/min),v3 (nm/min)\n",
    "numbered below": "F (pN),v (nm/min),,\n,1,2,3\n",
    "numbered beside the force": ",v (nm/min),,\nF (pN),1,2,3\n",
    "called so": "F (pN),v (nm/min),,\n,Trial A,Trial B,Trial C\n",
    "Prism's": "F (pN),v (nm/min),,\nX,A:Y1,A:Y2,A:Y3\n",
}

TWICE = lines(F, V, SE, "{0}") + lines(F, OTHER, SD, "{1}")
UNCLEAR = {
    "two series": ("velocity_column", "F (pN),tau (nm/min),tau SE,control (nm/min),control SE\n" + lines(F, OTHER, SD, V, SE)),
    "errors after both series": ("velocity_column", "F (pN),v a (nm/min),v b (nm/min),SE b,SE a\n" + lines(F, V, OTHER, SD, SE)),
    "one error for two series": ("velocity_column", "F (pN),a (nm/min),b (nm/min),SE\n" + lines(F, V, OTHER, SE)),
    "series with their own n": ("velocity_column", "F (pN),a (nm/min),,,b (nm/min),,\n,Mean,SD,N,Mean,SD,N\n" + lines(F, OTHER, SE, 9, V, SD, 16)),
    "high and low as names": ("velocity_column", "F (pN),low salt (nm/min),SE,high salt (nm/min),SE\n" + lines(F, OTHER, SD, V, SE)),
    "mean and median": ("velocity_column", "F (pN),Median speed (nm/min),Mean speed (nm/min),SE\n" + lines(F, OTHER, V, SE)),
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
    "a label written once": ("condition", f"what,{FV},SE\n" + lines(["a", *[""] * 4], F, V, SE) + lines(["b", *[""] * 4], F, OTHER, SD)),
    "two kinds of condition": ("condition", f"{FV},SE,strain,T\n" + TWICE.format("a,25", "a,37") + TWICE.format("b,37", "b,25")),
    "a column of verdicts": ("condition", f"{FV},SE,exclude\n" + lines(F, V, SE, "") + "9,5000,3,x\n"),
    "titles between rows": ("condition", f"{FV},SE\n10 µM\n" + lines(F, V, SE) + "20 µM\n" + lines(F, OTHER, SD)),
    "comments between rows": ("condition", "# F(pN) v(nm/min) se\n# a\n" + spaced(F, V, SE) + "# b\n" + spaced(F, OTHER, SD)),
    "gaps between rows": ("condition", f"{FV},SE\n" + lines(F, V, SE) + "\n\n" + lines(F, OTHER, SD)),
    "a second header": ("table", "F (pN),v (nm/s)\n" + lines(F, OTHER) + f"{FV},SE\n" + lines(F, V, SE)),
    "a second unit": ("table", "F,v,SE\npN,nm/min,nm/min\n" + lines(F, V, SE) + "F,v,SE\npN,nm/s,nm/s\n" + lines(F, V, SE)),
    "a summary without a label": ("doubtful", f"{FV},SE\n" + lines(F, V, SE) + "3.55,327.6,21.6\n"),
    "Prism's star": ("doubtful", f"{FV},SE\n" + lines(F, V, SE) + "9,5000*,3\n"),
    "a cell lost among spaces": ("doubtful", "F(pN) v(nm/min) se\n" + spaced(F, V, SE) + "9 3\n"),
    "a factor beside the unit": ("velocity_unit", "F (pN),v ×10³ (µm/min),SE\n" + lines(F, V, SE)),
    "a factor after the unit": ("velocity_unit", "F (pN),v (nm/min × 100),SE\n" + lines(F, times(V, 0.01), times(SE, 0.01))),
    "an error's own factor": ("error_unit", f"{FV},SE (×10⁻²)\n" + lines(F, V, times(SE, 100))),
    "an error's strange unit": ("error_unit", f"{FV},SE (px)\n" + lines(F, V, SE)),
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
}  # fmt: skip


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_table_is_read(name):
    reading = reading_of(CLEAR[name])
    assert matches(reading, TABLE), (reading.problem, reading.names, reading.points)


@pytest.mark.parametrize("name", REPLICATES)
def test_replicates_all_count(name):
    reading = reading_of(REPLICATES[name] + lines(F, *THREE))
    assert matches(reading, replicated(0.9, 1, 1.1)), (reading.problem, reading.names)
    assert "replicates" in reading.notes[0]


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


def test_an_error_belongs_to_its_own_series_only():
    text = "F (pN),a (nm/min),b (nm/min),b SE\n" + lines(F, V, OTHER, SE)
    assert matches(reading_of(text, columns={"velocity": "a"}), BARE)


def test_what_is_assumed_about_errors_is_said():
    assert "standard errors are assumed" in reading_of(f"{FV},error\n" + lines(F, V, SE)).notes[0]
    assert "standard errors are assumed" in reading_of(f"{FV}\n" + lines(F, BOTH)).notes[0]
    assert "with no n" in reading_of(f"{FV},SD\n" + lines(F, V, SE)).notes[0]
    assert "SD/√n" in reading_of(f"{FV},SD,n\n" + lines(F, V, SE, 4)).notes[0]
    assert reading_of(f"{FV},SEM\n" + lines(F, V, SE)).notes == []


def test_every_column_and_row_is_used_or_listed():
    text = f"Run 3\n{FV},who,,\n0,9,me,,\n1,,me,,\n# 2,7\n3,6,me,,ok\nMean,7.5,,,\n"
    assert reading_of(text).left_out == [
        "Left out: the columns 'who', 5 (no name).",
        "Left out: row 4 (no force or no velocity).",
        "Left out: row 7 (a summary of other rows).",
        "Left out: rows 1, 5 (text, or no part of this table).",
    ]
