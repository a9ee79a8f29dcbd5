import codecs
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore._tables.numbers import normalise, parse

RHO = np.array([0.1, 0.2])
Z, STD = [1.2397243, 1.5536109], [6.9e-6, 7.7e-6]
PLAIN = "density,Z,error\n0.1,1.2397243,0.0000069\n0.2,1.5536109,0.0000077\n"


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "data.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return tmp_path / "data.csv"

    return write


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.2397243(69)", (1.2397243, 6.9e-6)),
        ("7.52384(18)e-3", (7.52384e-3, 1.8e-7)),
        ("+7.52384(18)x10^-3", (7.52384e-3, 1.8e-7)),
        ("1.22(4)×10⁻⁴", (1.22e-4, 4e-6)),
        (r"$-1.22(4) \times 10^{-4}$", (-1.22e-4, 4e-6)),
        ("1.24 ± 0.01", (1.24, 0.01)),
        ("(1.24 +/- 0.01)e3", (1240, 10)),
        ("109(29)", (109, 29)),
        ("12.5(1.2)", (12.5, 1.2)),
        ("1.0D-03", (1e-3, np.nan)),
        ("−0,5", (-0.5, np.nan)),
    ],
)
def test_numbers_as_the_field_writes_them(text, expected):
    assert parse(normalise(text)) == pytest.approx(expected, rel=1e-15, nan_ok=True)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back(value):
    assert parse(normalise(repr(value)))[0] == value


BRACKETS = "0.1 1.2397243(69)\n0.2 1.5536109(77)\n"
SPELT = "ρσ³;Z\n0,1;1,2397243 ± 0,0000069\n0,2;1,5536109 ± 0,0000077\n"
FORMS = {
    "plain": PLAIN,
    "bom": codecs.BOM_UTF8 + PLAIN.encode(),
    "utf-16": SPELT.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "windows": ("Densité, Müller\n" + SPELT.replace("ρσ³", "rho")).encode("cp1252"),
    "greek windows": SPELT.encode("cp1253"),
    "dos": SPELT.replace("ρσ³", "rho").encode("cp437"),
    "old mac": PLAIN.replace("\n", "\r"),
    "tabs and case": PLAIN.upper().replace(",", "\t"),
    "columns reversed": "".join(",".join(s.split(",")[::-1]) + "\n" for s in PLAIN.split()),
    "misleading headings": "run,rho,D,Z,sigma\n"
    "N=500,0.1,0.9,1.2397243(69),1\nbig,0.2,0.4,1.5536109(77),1\n",
    "a formula with spaces": "$\\rho \\sigma^3$ $\\beta P / \\rho$\n" + BRACKETS,
    "single spaces in headings": "number density Z\n" + BRACKETS,
    "spaces": PLAIN.replace(",", "   "),
    "quoted decimal commas": 'rho,Z\n"0,1","1,2397243(69)"\n"0,2","1,5536109(77)"\n',
    "latex behind hashes": "### $\\rho\\sigma^3$ $Z_{MD}$\n" + BRACKETS,
    "latex table": "$\\rho$ & $Z$ \\\\\n\\hline\n"
    + BRACKETS.replace(" ", "&").replace(")", ")\\\\"),
    "markdown": "| rho | Z |\n|---|---|\n| 0.1 | 1.2397243(69) |\n| 0.2 | 1.5536109(77) |\n",
    "words with spaces": "number density   compressibility factor\n" + BRACKETS,
    "title and settings": "Run 3 of 5 in 2026,,\nN = 4000,,\nkT = 1\n\n"
    + PLAIN.replace("\n", ",,\n,,\n"),
    "blocks": "rho Z\n0.1 1.2397243(69) # first\n\nN = 500\nrho Z\n0.2 1.5536109(77)\n",
    "two +/-": "N rho U +/- Z +/-\n500 0.1 0 9 1.2397243 6.9D-06\n500 0.2 0 9 1.5536109 7.7D-06\n",
    "± with a heading": "rho Z err\n0.1 1.2397243 ± 6.9e-6\n0.2 1.5536109 +/- 7.7e-6\n",
    "pressure": "run,P_err,rho,P\na,6.9e-7,0.1,0.12397243\nb,1.54e-6,0.2,0.31072218\n",
    "eta": f"phi,dZ,Z,Z_CS\n{np.pi / 60},6.9e-6,1.2397243,1\n{np.pi / 30},7.7e-6,1.5536109,1\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_simulation_files_as_people_keep_them(file, form):
    data = hscore.read_simulation(file(FORMS[form]), 3)
    assert np.array([data.eta, data.Z, data.Z_std]) == pytest.approx(
        np.array([RHO * np.pi / 6, Z, STD]), rel=1e-13
    )


@pytest.mark.parametrize("columns", ["density,Z", "Z=2,rho=1", {"density": 1, "Z": 2}])
def test_columns_settle_a_file_with_no_header(file, columns):
    with pytest.raises(hscore.InputError, match=r"eta or density.*--columns"):
        hscore.read_simulation(file(BRACKETS), 3)
    assert hscore.read_simulation(file(BRACKETS), 3, columns=columns).eta == pytest.approx(
        RHO * np.pi / 6
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("1.5536109", "1.55x"), r"line 3, column 2 \(Z\).*'1.55x'"),
        (PLAIN.replace("0.1,1.2397243,0.0000069", "O.1,l.2,abc"), "line 2"),
        (PLAIN.replace("1.5536109", ""), "line 3"),
        (PLAIN.replace("1.5536109", "nan"), "line 3"),
        (PLAIN.replace("0.0000077", "-1"), "line 3.*not negative"),
        (PLAIN.replace("0.2,", "0,2,"), "line 3: 4 cells"),
        (PLAIN.replace("0.2,", "2.5,"), "line 3.*η < 1"),
        ("N rho Z\n5 0.1 1.2\n0.2 1.5\n", "line 3: 2 cells"),
        ("rho;Z\n0.1;1.2\n0.2;1,553\n", "line 3.*thousands"),
        ("rho,Z_MD,Z_MC\n0.1,1.2,1.3\n", "could each be Z.*--columns"),
        (PLAIN.replace("0.1,", "#DIV/0!,"), "line 2"),
        ("rho,error,Z\n0.1,0.01,1.2\n", "--columns error=2"),
        ("rho my Z err\n0.1 1.2 0.01\n", "line 2: 3 cells under 4"),
        ("x,y\n0.1,1.2\n", "--columns"),
        ("d = 2\n" + PLAIN, "holds d = 2"),
        ("rho*sigma^2,Z\n0.1,1.2\n", "is for d = 2"),
        ("eta,density,Z\n0.1,0.5,1.5\n", "disagree"),
        ("", "no row"),
        (b"PK\3\4\0\0", "not a text file"),
        (b"0" * 10_000_001, "limit of 10 MB"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_wrong_or_ambiguous_is_named(file, content, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.read_simulation(file(content), 3)


def test_a_line_of_text_among_the_rows_is_not_dropped_silently(file):
    with pytest.warns(hscore.HscoreWarning, match="line 4: skipped"):
        assert len(hscore.read_simulation(file(PLAIN + "run aborted\n"), 3).Z) == 2


B = np.array([1, 4, 10, 18.4, 28.2, 39.8])
UNITS = {"b": 1, "reduced": 1 / 4, "sigma": np.pi / 6}


def long_table(header, convention, first):
    values = B * UNITS[convention] ** np.arange(6)
    return header + "".join(f"{n},{values[n - 1]}\n" for n in range(first, 7))


@pytest.mark.parametrize("convention", UNITS)
@pytest.mark.parametrize("first", [1, 2, 3])
@pytest.mark.parametrize("header", ["", "n,value\n", "N,B_N\n"])
def test_the_convention_is_recognised_from_b2_or_b3(file, convention, first, header):
    series = hscore.read_coefficients(file(long_table(header, convention, first)), 3)
    assert series.b == pytest.approx(B, rel=1e-14)
    assert ("B_2" in series.source) == (convention == "reduced")


@pytest.mark.parametrize(
    ("heading", "convention"), [("b_n", "b"), ("B_n/B_2^(n-1)", "reduced"), ("B_n", "sigma")]
)
def test_or_from_the_header_or_the_option(file, heading, convention):
    assert hscore.read_coefficients(
        file(long_table(f"n,{heading}\n", convention, 4)), 3
    ).b == pytest.approx(B)
    bare = file(long_table("n,value\n", convention, 4))
    with pytest.raises(hscore.InputError, match="--convention"):
        hscore.read_coefficients(bare, 3)
    assert hscore.read_coefficients(bare, 3, convention=convention).b == pytest.approx(B)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long_table("n,B_n/B_2^(n-1)\n", "b", 2), "does not fit its header"),
        (long_table("n,B_n\n", "b", 4), "looks like b_n"),
        ("n\tvalue\n2\t4\n3\t1,010\n", "line 3.*thousands"),
        ("n,value\n2,7\n3,1\n", "does not fit any"),
        ("n,value\n2,4\n3,10\n3,11\n", "line 4: n = 3 at d = 3 is given twice"),
        ("n,value\n2,4\n3.5,10\n", "line 3.*whole number"),
        ("n,value\n2,4\n14,10\n", "no n = 13"),
    ],
)
def test_doubtful_coefficients_are_refused(file, content, message):
    with pytest.raises(hscore.InputError, match=message):
        hscore.read_coefficients(file(content), 3)


@pytest.mark.parametrize(
    "content",
    [
        "d,3,4,5\n2,0.782,0.532,\n3,0.625,0.2869,0.11025(1)\n",
        "d B_3/B_2^2 B_4/B_2^3 B_5/B_2^4\n2 0.782 0.532\n3 0.625 0.2869 0.11025(1)\n",
        "D\tB3\tB4\tB5\t+/-\n2\t0.782\t-\t0.3\t0.1\n3\t0.625\t0.2869\t0.11025\t1e-5\n",
        "n;d=2;d=3\n3;0,782;0,625\n4;0,532;0,2869\n5;;0,11025(1)\n",
        "2 3 0.782\n3 3 0.625\n3 4 0.2869\n3 5 0.11025(1)\n",
    ],
)
def test_tables_of_several_dimensions(file, content):
    series = hscore.read_coefficients(file(content), 3)
    assert series.reduced == pytest.approx([1, 1, 0.625, 0.2869, 0.11025])
    assert series.std[4] == pytest.approx(256e-5)
    with pytest.raises(hscore.InputError, match="holds d = 2, 3; choose"):
        hscore.read_coefficients(file(content))


def test_twelve_dimensions_from_the_command_line(cli, file):
    path = file(
        "d,n,value,error\n12,3,0.114830,0\n12,4,-0.0109,1e-5\n12,5,0.0054,1e-5\n12,6,-0.0034,1e-5\n12,7,0.0026,1e-5\n"
    )
    done = cli("eval", "consensus", "--coefficients", path, "--eta", "1e-5", "--format", "json")
    assert "convention reduced" in done.stderr
    assert json.loads(done.stdout)[0]["Z"] == pytest.approx(
        1 + 0.02048 + 0.11483 * 0.02048**2, abs=1e-6
    )
    assert "d = 12: use" in cli("compare", "--coefficients", path, "--samples", "20").stdout
