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
        "Diameter,Mean Number (%)\n1,80\n2,20",
        "label,Diameter,n_particles\nmin,1,4\nmax,2,1",
        "| diameter | mole fraction |\n|---|---|\n| 1 | 0.8 |\n| 2 | 0.2 |",
    ],
)
def test_one_distribution_in_many_forms(text):
    assert read(text) == pytest.approx([1, 2, 0.8, 0.2])


def test_columns_overrule_and_volumes_follow_the_dimension():
    assert read("0.5 1\n1 1", d=2, columns="radius,volume") == pytest.approx([1, 2, 0.8, 0.2])
    assert read("size,fraction\n1,0.5\n2,0.5", d=2, columns="volume=2")[2] == pytest.approx(0.8)


def test_numbers_that_leap_beside_sizes_in_order_are_amounts():
    assert read("diameter,number\n1,5\n2,12\n3,33")[3:] == pytest.approx([0.1, 0.24, 0.66])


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


LIST = [10, 10, 30, 10, *[0.25] * 4]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Number,Diameter (nm)\n1,10\n2,10\n4,30\n5,10", None),
        ("Particle #,Diameter\n1,10\n2,10\n3,30\n4,10", None),
        ("n,diameter\n0,10\n1,10\n2,30\n3,10", None),
        ("diameter,count\n10,1\n10,2\n30,3\n10,4", None),
        (" ,Diameter,X,Y\n1,10,5,1\n2,10,20,3\n3,30,9,4\n4,10,12,2", "diameter=2"),
        ("Label,ECD,Num. of Holes\n1,10,0\n2,10,1\n3,30,0\n4,10,0", "diameter=ECD"),
        (" ,Label,Feret\n1,a,10\n2,a,10\n3,b,30\n4,b,10\n5,Mean,15\n6,SD,10", "diameter=Feret"),
    ],
)
def test_a_list_is_one_particle_a_row(text, columns):
    assert read(text, columns=columns) == LIST


@pytest.mark.parametrize(
    "text",
    [
        "diameter,X\n10,5.5\n12,20.1\n30,900.7",
        "x,y,radius\n0.2,0.3,1\n0.8,0.1,2",
        "diameter,Num. of Holes\n10,3\n12,0\n30,1",
        "diameter,Pixel count\n10,78\n30,707\n12,113",
        "diameter,Volume\n10,524\n12,905\n30,14137",
        "diameter,n\n10,1\n12,3\n30,4",
        "Number,diameter\n3,10\n1,12\n2,30",
        "Count,diameter\n1,10\n2,12\n3,30",
        "y,x,mass,size\n4,5,300,2.1\n8,9,250,2.6\n20,1,410,2.3",
        "diameter,Count\n" + "".join(f"{d},{d * d}\n" for d in (9, 3, 8, 4, 7, 5, 6, 2, 11)),
    ],
)
def test_an_amount_needs_a_heading_that_can_mean_nothing_else(text):
    with pytest.raises(hscore.InputError, match="for one particle a row, or add the amounts"):
        read(text)


RECORD = "Type\tSizes[1] (d.nm)\tSizes[2] (d.nm)\tNumbers[1] (Percent)\tNumbers[2] (Percent)\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Diameter,Count\n0,0\n1,4\n2,1", {}),
        ("Size (um),Number (%)\n1,80\n2,20\nTotal,100", {}),
        ("Diameter,Number (counts/mL)\n1,400\n2,100", {}),
        ("Distribution Base\tNumber\nDiameter(µm)\tq(%)\tUnderSize(%)\n1\t80\t80\n2\t20\t100", {}),
        (RECORD + "Size\t1\t2\t80\t20", {}),
        (RECORD + "Size\t1\t2\t50\t50\nSize\t1\t2\t80\t20", {"block": 2}),
        ("A\nDiameter,Count\n1,4\n\nDiameter,Count\n2,1", {}),
        ("Diameter,Count\n1,4\n\n# Sample B\nDiameter,Count\n2,1", {"block": "1,2"}),
    ],
)
def test_instruments_exports(text, options):
    assert read(text, **options) == pytest.approx([1, 2, 0.8, 0.2])


@pytest.mark.filterwarnings("ignore:.*skipped")
@pytest.mark.parametrize(
    "text",
    [
        "Sample A\nDiameter,Count\n10,5\n11,5\n\nSample B\nDiameter,Count\n100,5\n110,5",
        "Diameter,Count\n10,5\n11,5\nSample B\n100,5\n110,5",
        "Sample,Diameter,Count\nA,10,5\nA,11,5\nB,100,5\nB,110,5",
        "Diameter,Count\n10,5\n11,5\n10,7\n11,2",
        RECORD + "Size\t1\t2\t50\t50\nSize\t1\t2\t80\t20",
    ],
)
def test_samples_are_not_pooled_unasked(text):
    with pytest.raises(hscore.InputError, match=r"several samples|2 records"):
        read(text)


def test_sizes_as_headings_and_a_short_question():
    text = "Name," + ",".join(map(str, range(1, 101))) + "\nA," + ",".join(["1"] * 100)
    assert read(text, columns="diameter,number")[98:102] == [99, 100, 0.01, 0.01]
    with pytest.raises(hscore.InputError) as caught:
        read(",".join(f"channel{i}" for i in range(200)) + "\n" + ",".join(["1"] * 200))
    assert len(str(caught.value)) < 400


def test_fractions_that_miss_their_total():
    with pytest.warns(hscore.HscoreWarning, match="adds up to 180"):
        read("diameter,number (%)\n1,80\n2,100", columns="number=2")
    with pytest.raises(hscore.InputError, match="running total"):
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
