"""Size distributions from files, and mixtures on the command line."""

import io
import json

import pytest

import hscore
from hscore._readers.sizes import read_sizes


def read(text, d=3, **options):
    sizes = read_sizes(io.StringIO(text), d, **options)
    return [*sizes.diameters, *sizes.fractions]


@pytest.mark.parametrize(
    "text",
    [
        "diameter,fraction\n1,0.8\n2,0.2",
        "# sigma x\n1 0.8\n2 0.2",
        "Count;Size (nm)\n40;1,0\n10;2,0",
        "Sample 7\n\nRadius (µm)\tNumber (%)\n0.5\t80\n1\t20",
        "r_nm,n\n0.5,4\n1,1",
        "size (radius),counts\n0.5,4\n1,1",
        "Size (d.nm),Volume (%)\n1,33.33333333\n2,66.66666667",
        "radius,mass fraction\n0.5,0.3333333333\n1,0.6666666667",
        "D,wt%,Cumulative volume (%)\n1,33.33333333,33.3\n2,66.66666667,100",
        "diameter,x_vol\n1,0.3333333333\n2,0.6666666667",
        "diameter,volume %,number %,number error\n1,33,80,1\n2,67,20,1",
        "Diameter (nm);Number\n1;80,0 %\n2;20,0 %",
        "Size distribution, by volume and by number\ndiameter,counts\n1,4\n2,1",
        "# Diameter [nm]   Number fraction\n# dried, then counted\n1   0.8\n2   0.2",
        "diameter count\n1 4\n2 1",
        "| diameter | mole fraction |\n|---|---|\n| 1 | 0.8 |\n| 2 | 0.2 |",
    ],
)
def test_one_distribution_in_many_forms(text):
    assert read(text) == pytest.approx([1, 2, 0.8, 0.2])


def test_columns_overrule_and_volumes_follow_the_dimension():
    assert read("0.5 1\n1 1", d=2, columns="radius,volume") == pytest.approx([1, 2, 0.8, 0.2])
    assert read("size,fraction\n1,0.5\n2,0.5", d=2, columns="volume=2")[2] == pytest.approx(0.8)


def test_one_column_lists_particles():
    assert read("radius\n1\n1.5\n2\n1") == [2, 3, 4, 2, *[0.25] * 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0.8\n2 0.2", "no header"),
        ("diameter,weight\n1,0.8\n2,0.2", "the amount"),
        ("diameter,Frequency (%)\n1,80\n2,20", "the amount"),
        ("diameter,Intensity (%)\n1,80\n2,20", "the amount"),
        ("diameter,Cumulative number\n1,80\n2,100", "the amount"),
        ("diameter,dN/dlogD\n1,80\n2,20", "the amount"),
        ("Number,Diameter\n1,5\n2,7\n3,6", "the amount"),
        ("# weighted by volume\ndiameter,fraction\n1,0.8\n2,0.2", "the amount"),
        ("# sizes are radii\nsize,count\n1,8\n2,2", "the size"),
        ("size (nm³),count\n1,8\n2,2", "the size"),
        ("log diameter,count\n1,8\n2,2", "the size"),
        ("lower size,upper size,count\n1,2,8\n2,3,2", "the size"),
        ("diameter,count,count\n1,8,7\n2,2,3", "could each be"),
        ("diameter,count\n1,8\n0,2", "line 3.*a diameter above 0"),
        ("diameter,count\n1,8\n2,-2", "line 3.*0 or more"),
        ("diameter,count\n1,8\n2,n/a", "line 3.*a number"),
        ("Radius (nm),Volume (%)\n1,nan\n2,60\n3,40", "line 2.*a number"),
        ("diameter,count\n1,0\n2,0", "0 in every row"),
    ],
)
def test_doubt_is_a_question(text, message):
    with pytest.raises(hscore.InputError, match=message):
        read(text)


def test_fractions_that_miss_their_total():
    with pytest.warns(hscore.HscoreWarning, match="adds up to 180"):
        read("diameter,number (%)\n1,80\n2,100")


def test_eval(cli, tmp_path):
    (tmp_path / "sizes.txt").write_text("0.5 1\n0.15 15\n")
    common = ["eval", "pieprzyk", "-d", 3, "--eta", 0.45, "--eta", 0.6, "--format", "json"]
    typed = cli(*common, "--diameters", "1,0.3", "--fractions", "0.0625,0.9375")
    filed = cli(*common, "--sizes", "sizes.txt", "--columns", "radius,number")
    rows = json.loads(typed.stdout)
    assert json.loads(filed.stdout) == rows
    assert rows[0]["Z"] == pytest.approx(5.715586, abs=5e-7)
    assert rows[0]["excess_chemical_potential_1"] > rows[0]["excess_chemical_potential_2"]
    assert "past freezing" in rows[1]["note"]
    assert "pure fluid only" in typed.stderr
    assert "radii from column 1, doubled" in filed.stderr
    assert "needs --diameters" in cli(*common, "--rule", "linear", status=2).stderr
