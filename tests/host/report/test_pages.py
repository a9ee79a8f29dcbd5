"""The pages, in a browser."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import hscore
from hscore._ranking.ranks import rank
from hscore._report.citations import bibtex
from hscore._report.tables import ranking_csv, ranking_latex

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>'\"$x$%{y}"
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Open a file offline; any console error, dialog or request fails the test."""
    problems = []
    context = browser.new_context(offline=True)

    def open_page(path, width=1366):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on(
            "console", lambda message: message.type == "error" and problems.append(message.text)
        )
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        own = (path.as_uri(), "data:", "blob:")
        page.on(
            "request", lambda request: request.url.startswith(own) or problems.append(request.url)
        )
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert problems == []


@pytest.fixture(scope="module")
def report(small, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    hscore.report(small, path)
    return path


def drawn(page):
    """For each figure in view, the methods that it draws, those that are faint, and its y range."""
    return page.locator(".plot:visible").evaluate_all(
        """plots => Object.fromEntries(plots.map(plot => [plot.dataset.key, {
            methods: [...new Set(plot.data.filter(t => t.meta && !t.fill).map(t => t.name))],
            faint: plot.data.filter(t => t.opacity < 0.5 && !t.fill).map(t => t.name),
            range: plot.layout.yaxis.range,
        }]))"""
    )


def saved(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_text(encoding="utf-8")


@pytest.mark.parametrize("width", [1366, 390])
def test_every_tab_draws_and_fits_the_screen(visit, small, report, width):
    page = visit(report, width)
    for tab in page.get_by_role("tab").all():
        tab.click()
        figures = page.locator(".panel:visible figure").count()
        assert page.locator(".panel:visible .js-plotly-plot").count() == figures > 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if tab.inner_text() == "d = 6":
            heading = f"d = 6: use {rank(small, 6).choice.method}"
            assert page.locator(".panel:visible h2").all_inner_texts() == [heading]


def test_one_picker_drives_every_figure(visit, report):
    page = visit(report)
    page.get_by_role("button", name="None").click()
    page.locator("#picker input[value=branch-point]").check()
    close = drawn(page)
    in_full = [{*figure["methods"]} - {*figure["faint"]} for figure in close.values()]
    assert in_full == [{"branch-point"}] * 6
    assert "branch-point" not in page.locator(".legendtext").all_text_contents()
    assert page.locator("#d3 .method[open]").get_attribute("data-method") == "branch-point"
    assert page.locator("#d3 .method[open] math mfrac").first.is_visible()

    page.locator("#picker input[value=carnahan-starling]").check()
    assert drawn(page)["deviation"]["range"][0] < close["deviation"]["range"][0]
    page.get_by_role("tab", name="d = 6").click()
    assert drawn(page)["deviation"]["methods"] == ["branch-point"]


def test_downloads(visit, small, report):
    page = visit(report)
    svg = saved(page, page.locator(".panel:visible .save").first)
    assert svg.startswith("<svg")
    assert ">branch-point</text>" in svg
    for name, text in (("LaTeX", ranking_latex), ("CSV", ranking_csv), ("BibTeX", bibtex)):
        assert saved(page, page.get_by_role("link", name=name).first) == text(small)


def test_your_own_method_is_highlighted_and_its_text_stays_text(visit, register, tmp_path):
    def build(series):
        return hscore.Rational(series.b, parameters={HOSTILE: 1}, notes=[HOSTILE])

    register(hscore.Method(HOSTILE, build, summary=HOSTILE, citation=HOSTILE, terms=7))
    register(
        hscore.CoefficientSource(
            HOSTILE, lambda d: {8: (0.004, 1e-4)}, dimensions=[3], citation=HOSTILE
        )
    )
    data = hscore.Simulation(HOSTILE, 3, [0.1], [1.52], note=HOSTILE)
    results = hscore.compare([HOSTILE, "pade"], 3, source=HOSTILE, simulations=data, samples=10)
    hscore.save(results, tmp_path / "hostile.nc")
    hscore.report(hscore.load(tmp_path / "hostile.nc"), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert f"{HOSTILE} has rank 2 of 2 at d = 3" in page.locator("section.yours").inner_text()
    assert HOSTILE in page.locator(".overview .own").first.inner_text()
    assert page.locator("#picker .own input:checked").input_value() == HOSTILE
    assert page.locator("#d3 .notice").inner_text() == HOSTILE
    assert HOSTILE in page.locator(".legendtext").all_text_contents()
    assert page.locator("main img, main script").count() == 0


def test_an_archive_of_the_first_release(visit, tmp_path):
    results = hscore.load(Path(__file__).parents[2] / "data/format-1.nc")
    hscore.report(results, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert set(drawn(page)["deviation"]["methods"]) == set(results["method"].values)
    assert "holds no equations" in page.locator(".panel:visible").inner_text()


def test_the_reproduction_page_counts_inputs_apart(visit, cli, tmp_path):
    cli("reproduce", "bonneville", "-o", ".")
    page = visit(tmp_path / "reproduction.html")
    assert page.locator(".js-plotly-plot").count() == 2
    assert "0.523031" in " ".join(page.locator("details[open]").all_inner_texts())
    categories = [row["category"] for row in hscore.reproduce("bonneville")]
    for category in ("reproduced", "input"):
        count = page.locator(f".counts .{category}").inner_text()
        assert count == str(categories.count(category))


@pytest.mark.parametrize("spec", ["virial", "speedy-glass"])
def test_a_report_with_little_in_it(cli, tmp_path, spec):
    cli("--disable", "diagnostics", "compare", "-m", spec, "-d", "3", "--samples", "0")
    assert "No sound method" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_the_structure_tabs_draw_and_keep_a_theorys_text(visit, register, tmp_path):
    register(hscore.StructureTheory("mine", bridge=lambda gamma, r, state: 0, summary=HOSTILE))
    rods = hscore.PairSimulation(HOSTILE, 1, 0.1, [1, 2, 3], [1.05, 1.0])
    results = hscore.compare("pade", [1, 5], simulations=rods, samples=0)
    hscore.report(results, tmp_path / "report.html")
    page = visit(tmp_path / "report.html", 390)
    for tab, figures in (("Structure", 2), ("g(r) (1)", 3), ("g(r) (5)", 6)):
        page.get_by_role("tab", name=tab).click()
        assert page.locator(".panel:visible .js-plotly-plot").count() == figures
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert HOSTILE in page.locator(".panel:visible tr.own").first.inner_text()
    assert "mine is" in page.locator("section.yours").inner_text()
