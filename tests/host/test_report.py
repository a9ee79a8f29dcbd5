import shutil

import pytest
from playwright.sync_api import sync_playwright

import hscore
from hscore._study.ranking import rank

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>"
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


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


@pytest.mark.parametrize("width", [1366, 390])
def test_switching_dimension(visit, small, tmp_path, width):
    hscore.report(small, tmp_path / "report.html")
    page = visit(tmp_path / "report.html", width)
    for d, choice in ((6, "consensus"), (1, "tonks"), (3, "pieprzyk")):
        page.get_by_role("tab", name=f"d = {d}").click()
        assert page.locator(".panel:visible h2").all_inner_texts() == [f"d = {d}: use {choice}"]
        assert page.locator(".panel:visible .js-plotly-plot").count() == (6 if d == 3 else 5)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_svg_download(visit, small, tmp_path):
    hscore.report(small, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    with page.expect_download() as download:
        page.locator(".panel:visible .modebar-btn").first.click()
    assert download.value.path().read_text(encoding="utf-8").startswith("<svg")


def test_hostile_names_stay_text(visit, register, tmp_path):
    def build(series):
        return hscore.Rational(series.b, parameters={HOSTILE: 1}, notes=[HOSTILE])

    register(hscore.Method(HOSTILE, build, citation=HOSTILE, terms=7))
    register(
        hscore.CoefficientSource(
            HOSTILE, lambda d: {8: (0.004, 1e-4)}, dimensions=[3], citation=HOSTILE
        )
    )
    data = hscore.Simulation(HOSTILE, 3, [0.1], [1.52])
    results = hscore.compare([HOSTILE, "pade"], 3, source=HOSTILE, simulations=data, samples=10)
    hscore.save(results, tmp_path / "hostile.nc")
    hscore.report(hscore.load(tmp_path / "hostile.nc"), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert HOSTILE in page.locator(".overview").inner_text()
    assert HOSTILE in page.locator(".legendtext").all_text_contents()
    assert page.locator("main img, main script").count() == 0


def test_the_reproduction_page(visit, cli, tmp_path):
    assert "bonneville" in cli("reproduce", "bonneville", "-o", ".").stdout
    page = visit(tmp_path / "reproduction.html")
    assert page.locator(".js-plotly-plot").count() == 2
    assert "0.523031" in page.locator("details[open]").inner_text()


def test_figures_for_a_notebook_keep_each_methods_colour(small):
    figures = [
        *hscore.figures(small, 3).values(),
        *hscore.figures(small, 6).values(),
        *hscore.figures(small).values(),
    ]
    assert len(figures) == 11
    assert len({t.marker.color for figure in figures for t in figure.data if t.name == "pade"}) == 1


def test_a_diverging_curve_does_not_ruin_the_axes():
    results = hscore.compare(["close-packing-pole", "pade", "levin"], 3, samples=0)
    assert results["Z"].max() > 100
    assert hscore.figures(results, 3)["Z"].layout.yaxis.range[1] < 20


def test_fits_are_ranked_apart_and_no_method_on_what_it_was_given(small):
    standings = {one.method: one for one in rank(small, 3).standings}
    assert (standings["pieprzyk"].rank, standings["consensus"].rank) == (1, 1)
    results = hscore.compare(["pade:num=6,den=6", "pade", "consensus"], 7, samples=0)
    ranks = {one.method: (one.rank, one.uses) for one in rank(results, 7).standings}
    assert ranks == {"consensus": (1, 10), "pade": (2, 7), "pade:num=6,den=6": (None, 13)}


@pytest.mark.parametrize("spec", ["tonks", "virial"])
def test_a_report_with_little_in_it(cli, tmp_path, spec):
    cli("--disable", "diagnostics", "compare", "-m", spec, "-d", "3", status=int(spec == "tonks"))
    assert "No sound method" in (tmp_path / "results/report.html").read_text(encoding="utf-8")
