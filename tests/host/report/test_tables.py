"""What a report gives for a paper: LaTeX, CSV, BibTeX and typeset equations."""

import csv
import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore._cli.compare_summary import summarise
from hscore._report.citations import bibtex
from hscore._report.tables import ranking_csv, ranking_latex
from hscore._report.typeset import latex_text, mathml

AWKWARD = '=[1]*50% of $x_1^2$ & \\input{f} #~ }{ @a "ą" η 中'


def cited(register, citation):
    """The BibTeX entries of a method with this citation, as (kind, key, fields)."""
    register(hscore.Method("mine", lambda s: hscore.Rational(s.b), citation=citation, terms=3))
    text = bibtex(hscore.compare("mine", 1, samples=0))
    entries = re.findall(r"^@(\w+)\{(.*?),\n(.*?)^\}", text, re.DOTALL | re.MULTILINE)
    parsed = [(k, key, dict(re.findall(r"(\w+) = \{(.*)\},", body))) for k, key, body in entries]
    return [entry for entry in parsed if entry[2].pop("keywords") == "mine"]


def test_a_citation_becomes_fields(register):
    citation = (
        'A. B. One, C.-L. López de Haro & D. Three, "A Title", J. Phys. A 5, L81 (1972), '
        "doi:10.1088/0305-4470/5/9/001; A. One et al., Mol. Phys. 3, 4 (1972), with doi:10.1/other"
    )
    first = {
        "author": r"One, A. B. and L{\'o}pez de Haro, C.-L. and Three, D.",
        "title": "{A Title}",
        "journal": "J. Phys. A",
        "volume": "5",
        "pages": "L81",
        "year": "1972",
        "doi": "10.1088/0305-4470/5/9/001",
    }
    second = {
        "author": "One, A. and others",
        "journal": "Mol. Phys.",
        "volume": "3",
        "pages": "4",
        "year": "1972",
        "annote": "with doi:10.1/other",
    }
    assert cited(register, citation) == [
        ("article", "One1972", first),
        ("article", "One1972-2", second),
    ]


@pytest.mark.parametrize("dash", ["-", "--", "–"])
def test_page_ranges_and_further_works_of_the_same_authors(register, dash):
    citation = f"A. One, J. Phys. 62, 272{dash}280 (1975); 64, 1941 (1976); Mol. Phys. 3, L4 (1977)"
    found = [(kind, *fields.values()) for kind, _, fields in cited(register, citation)]
    assert found == [
        ("article", "One, A.", "J. Phys.", "62", "272--280", "1975"),
        ("article", "One, A.", "J. Phys.", "64", "1941", "1976"),
        ("article", "One, A.", "Mol. Phys.", "3", "L4", "1977"),
    ]


def test_a_citation_of_no_known_form_is_kept_whole(register):
    fields = {"note": r"my notebook, page 3 \& 4", "key": "mine"}
    assert cited(register, "my notebook, page 3 & 4") == [("misc", "mine", fields)]


def test_the_csv_holds_the_archives_numbers(small):
    rows = {(r["method"], r["d"]): r for r in csv.DictReader(io.StringIO(ranking_csv(small)))}
    pade = small.sel({"method": "pade", "d": 3})
    assert float(rows["pade", "3"]["Z_error"]) == pade["stable_typical"]
    assert float(rows["pade", "3"]["ranked_error"]) == pytest.approx(float(pade["fluid_rms"]))
    assert float(rows["pade", "3"]["coefficient_error"]) == pade["backtest_error"]
    assert float(rows["pade", "3"]["Z"]) == pade["Z"][-1]
    assert len(rows) == (small["status"] == "ok").sum()


def test_latex_gives_percentages_and_the_simulations_note():
    data = hscore.Simulation("runs", 12, [1e-4], [1.25], [1e-6], note="Not refereed & mine.")
    series = hscore.VirialSeries(12, [1, 2**11, 1e5])
    results = hscore.compare("virial:terms=2", series=series, simulations=data, samples=0)
    deviation = 100 * abs((1 + 2**11 * 1e-4) / 1.25 - 1)
    latex = ranking_latex(results)
    assert rf"\mbox{{virial:terms=2}} & 1 & 2 & {deviation:.2g} & {deviation:.2g} &" in latex
    assert r"Not refereed \& mine." in latex


def test_held_out_errors_stand_beside_each_fit(small, capsys, tmp_path):
    names = ("held_out_error", "held_out_dense_error")
    results = small.drop_vars(names, errors="ignore").sel(d=[3])
    for name, error in zip(names, (0.00123, 0.0456), strict=True):
        results[name] = (error * results["fitted"].where(results["fitted"] == 1)).assign_attrs(
            role=name
        )
    assert "& 0.12 & 4.6 &" in ranking_latex(results)
    (row,) = (r for r in csv.DictReader(io.StringIO(ranking_csv(results))) if r["fitted"] == "True")
    assert [float(row[name]) for name in names] == [0.00123, 0.0456]
    summarise(results, "table", full=False)
    assert re.search(r"fit 1 +pieprzyk .* 0\.12 % \(4\.6 %\)", capsys.readouterr().out)
    hscore.report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<td class="number">0.12</td><td class="number">4.6</td>' in page


def test_a_radius_has_four_digits_at_most(register, tmp_path):
    register(hscore.Method("mine", lambda s: hscore.Rational([1, 1], [1, -1.7]), terms=0))
    hscore.report(hscore.compare("mine", 3, samples=10), tmp_path / "report.html")
    assert '"number">0.5882</td>' in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.fixture
def awkward(register):
    citation = f'A. Dąbek & B. Two, "{AWKWARD}", J. 1, 2 (2000), {AWKWARD}'
    register(hscore.Method(AWKWARD, lambda s: hscore.Rational(s.b), citation=citation, terms=7))
    data = hscore.Simulation(AWKWARD, 3, [0.1], [1.52], citation=AWKWARD, note=AWKWARD)
    methods = [AWKWARD, "pade", "percus-yevick"]
    return hscore.compare(methods, [1, 2, 3], simulations=data, samples=0)


def test_a_name_stays_text_in_a_spreadsheet(awkward):
    names = {row["method"] for row in csv.DictReader(io.StringIO(ranking_csv(awkward)))}
    assert f"'{AWKWARD}" in names


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and bibtex on the PATH")
def test_latex_and_bibtex_compile_with_no_package(awkward, tmp_path):
    entries = bibtex(awkward)
    characters = " ".join(map(latex_text, map(chr, [*range(0x450), *range(0x2000, 0x2300)])))
    (tmp_path / "ranking.tex").write_text(ranking_latex(awkward), encoding="ascii")
    (tmp_path / "references.bib").write_text(entries, encoding="ascii")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{ranking}"
        + characters.replace(" ", "\n")
        + r"\nocite{*}\bibliographystyle{plain}\bibliography{references}\end{document}"
    )
    latex = ["pdflatex", "-draftmode", "-halt-on-error", "-no-shell-escape", "paper"]
    for command in (latex, ["bibtex", "paper"], latex):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    assert (tmp_path / "paper.bbl").read_text().count(r"\bibitem") == entries.count("\n}\n")


@given(st.text())
def test_latex_text_is_ascii_with_no_loose_special_character(text):
    escaped = latex_text(text)
    assert escaped.isascii()
    assert escaped.count("{") == escaped.count("}")
    assert not re.search(r"(?<!\\)[%$#&]", escaped)


def typeset(latex):
    return ElementTree.fromstring(f"<p>{mathml(latex)}</p>".replace("<wbr>", ""))


def test_an_equation_can_break_between_terms_only():
    terms = typeset(r"Z = -1 + \frac{1 + \eta}{2} - 3 (1 - \eta)")
    assert ["".join(term.itertext()) for term in terms] == ["Z=−1", "+1+η2", "−3(1−η)"]
    assert terms.find("math/mfrac") is not None


@pytest.mark.parametrize(
    "latex", [r"\text{<img>}", r"\href{javascript:img}{x}", r"\style{img}{x}", r"\frac{<img>"]
)
def test_an_equation_brings_no_markup_of_its_own(latex):
    for element in typeset(latex).iter():
        assert "img" not in element.tag + str(element.attrib)
