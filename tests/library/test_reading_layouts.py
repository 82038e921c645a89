"""One table in the layouts of many tools. A clear one is read."""

import pytest

from library.tables import (
    BARE,
    COUNTS,
    FV,
    HIGH,
    LOW,
    OTHER,
    SD,
    SDS,
    SE,
    SHARE,
    TABLE,
    F,
    V,
    lines,
    matches,
    reading_of,
    replicated,
    spaced,
    times,
)

THREE = (times(V, 0.9), V, times(V, 1.1))
BOTH = [f"{v} ± {sd}" for v, sd in zip(V, SD, strict=True)]


def sideways(*rows):
    return "".join(",".join([name, *map(str, values)]) + "\n" for name, values in rows)


CLEAR = {
    "Prism's subcolumns": "Load (pN),Speed (nm/min),,\n,Mean,SD,N\n" + lines(F, V, SDS, COUNTS),
    "Prism's %CV": "Load (pN),Speed (nm/min),,\n,Mean,%CV,N\n" + lines(F, V, times(SHARE, 400), 16),
    "Prism's plus and minus": "F (pN),v (nm/min),,\n,Mean,+Error,-Error\n"
    + lines(F, V, times(SE, 1.5), times(SE, 0.5)),
    "a title that spans": ",Growth (nm/min),\nLoad (pN),mean,s.e.m.\n" + lines(F, V, SE),
    "another quantity first": ",Length (µm),,Speed (nm/min),\nF (pN),mean,sem,mean,sem\n" + lines(F, OTHER, SD, V, SE),
    "pandas, index": ",load_pN,v_nm_min,v_sem\n" + lines(range(5), F, V, SE),
    "pandas, saved twice": "Unnamed: 0,load_pN,v_nm_min,v_sem\n" + lines(range(5), F, V, SE),
    "pandas, MultiIndex": ",v_nm_min,v_nm_min,v_nm_min\n,count,mean,std\nload_pN,,,\n" + lines(F, COUNTS, V, SDS),
    "pandas, describe": ",v_nm_min,v_nm_min,v_nm_min,v_nm_min,v_nm_min\n,count,mean,std,min,max\nload_pN,,,,,\n"
    + lines(F, 16, V, SD, LOW, HIGH),
    "pandas, percentiles": ",v_nm_min,v_nm_min,v_nm_min,v_nm_min,v_nm_min\n,size,mean,std,25%,75%\nload_pN,,,,,\n"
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
    "sideways, under the forces": sideways(
        ("", [f"{f} pN" for f in F]), ("N", [16] * 5), ("Mean (nm/min)", V), ("SD", SD)
    ),
    "summaries": f"{FV},SE\n" + lines(F, V, SE) + "Average:,327.6,21.6\nStd. dev.,336,15\nn,5,5\n",
    "ImageJ": " ,Label,Area,Load (pN),Speed (nm/min),SE\n"
    + lines(range(1, 6), "a.tif", OTHER, F, V, SE)
    + "6,Mean,1,3.55,328,21\n7,SD,1,3.1,336.5,15\n",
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
    "a squared sigma": f"{FV},σ²,n\n" + lines(F, V, [sd**2 for sd in SD], 16),
    "an SD already divided": f"{FV},SD/√n,n\n" + lines(F, V, SE, 16),
    "microns": "F (pN),v (microns per minute),SE,Length (microns)\n" + lines(F, times(V, 1e-3), times(SE, 1e-3), SD),
    "a remark in an error's name": f"{FV},SE (nm/min) by eye\n" + lines(F, V, SE),
    "a CV": f"{FV},CV (%)\n" + lines(F, V, times(SHARE, 100)),
    "a 90% interval": f"{FV},± 90% CI\n" + lines(F, V, times(SE, 1.645)),
    "an interval's ends": f"{FV},95% CI low,95% CI high\n" + lines(F, V, LOW, HIGH),
    "ends, high first": "load_pN,v_nm_min,ci95_upper,ci95_lower\n" + lines(F, V, HIGH, LOW),
    "ends, spanned": f"{FV},95% CI,\n,,lower,upper\n" + lines(F, V, LOW, HIGH),
    "ends, under one name": f"{FV},95% CI,\n" + lines(F, V, LOW, HIGH),
    "percentiles": f"{FV},2.5%,97.5%\n" + lines(F, V, LOW, HIGH),
    "an interval in a cell": f"{FV},95% CI\n"
    + lines(F, V, [f"{a:.2f} to {b:.2f}" for a, b in zip(LOW, HIGH, strict=True)]),
}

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


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_table_is_read(name):
    reading = reading_of(CLEAR[name])
    assert matches(reading, TABLE), (reading.problem, reading.names, reading.points)


@pytest.mark.parametrize("name", REPLICATES)
def test_replicates_all_count(name):
    reading = reading_of(REPLICATES[name] + lines(F, *THREE))
    assert matches(reading, replicated(0.9, 1, 1.1)), (reading.problem, reading.names)
    assert "replicates" in reading.notes[0]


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
