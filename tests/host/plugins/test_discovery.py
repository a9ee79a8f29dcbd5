"""Plugins that are installed as packages, seen from the command line."""

import json
import subprocess
import sys

import pytest

METHOD = """
import hscore

@hscore.hookimpl
def hscore_approximant_builders():
    yield hscore.Method({!r}, lambda series: hscore.Rational(series.b), terms=3)
"""


@pytest.fixture
def install(tmp_path):
    """A distribution with one entry point, in the folder that the `cli` fixture runs in."""

    def make(distribution, entry_point, code, module=None):
        info = tmp_path / f"{distribution}-2.5.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: {distribution}\nVersion: 2.5\n"
        )
        line = f"{entry_point} = {module or distribution}"
        (info / "entry_points.txt").write_text(f"[hscore]\n{line}\n")
        (tmp_path / f"{distribution}.py").write_text(code)
        return info

    return make


def listed(cli, *arguments):
    return {row["name"]: row for row in json.loads(cli(*arguments, "--format", "json").stdout)}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise RuntimeError('boom')", "boom"),
        ("raise SystemExit('boom')", "boom"),
        (
            METHOD.format("x").replace("builders", "builder"),
            "Did you mean 'hscore_approximant_builders'",
        ),
        (METHOD.format("x").replace("@hscore.hookimpl", ""), "not marked"),
        (METHOD.format("x").replace("builders()", "builders(d)"), "hscore_approximant_builders"),
        (METHOD.format("x").replace("terms", "dimensions"), "'dimensions' must be"),
        (METHOD.format("a:b"), "no colon"),
        (METHOD.partition("yield")[0] + "yield 5", "which is no hscore.Method"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_works(cli, install, code, message):
    install("broken", "shaky", code)
    done = cli("eval", "tonks", "-d", "1", "--eta", "0.5")
    assert "shaky" in done.stderr
    assert "0.5" in done.stdout
    row = listed(cli, "list", "plugins")["shaky"]
    assert (row["status"], row["version"]) == ("error", "2.5")
    assert message in row["message"]


def test_two_distributions_may_share_an_entry_point_name(cli, install):
    install("one", "same", METHOD.format("first"))
    install("two", "same", METHOD.format("second"))
    assert {"first", "second"} <= listed(cli, "list", "methods").keys()


def test_a_contested_name_is_an_error_that_names_both_until_one_is_off(cli, install):
    install("rival", "upstart", METHOD.format("pade"))
    arguments = ("eval", "pade", "-d", "3", "--eta", "0.1")
    error = cli(*arguments, status=2).stderr
    assert "'classic'" in error
    assert "'upstart'" in error
    assert "1.5 " in cli("--disable", "classic", *arguments).stdout
    assert "1.52" in cli(*arguments, HSCORE_DISABLE="upstart").stdout
    assert listed(cli, "--disable", "upstart", "list", "plugins")["upstart"]["status"] == "disabled"


LANDMARKS = """
import hscore

@hscore.hookimpl(tryfirst={first})
def hscore_reference_data():
    return [hscore.Landmark(name, 3, {eta}) for name in ("freezing", "mine")]
"""


def landmarks(folder):
    code = "import hscore; print([hscore.landmark(3, name) for name in ('freezing', 'mine')])"
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    return eval(done.stdout), done.stderr


@pytest.mark.parametrize("name", ["aaa", "zzz"])
@pytest.mark.parametrize("first", [False, True])
def test_only_tryfirst_replaces_a_landmark_of_the_catalog(install, tmp_path, name, first):
    install(name, name, LANDMARKS.format(first=first, eta=0.3))
    (freezing, mine), warning = landmarks(tmp_path)
    assert (freezing == 0.3, mine, warning) == (first, 0.3, "")


def test_equal_plugins_that_disagree_on_a_landmark_both_lose(install, tmp_path):
    install("one", "aaa", LANDMARKS.format(first=True, eta=0.3))
    install("two", "zzz", LANDMARKS.format(first=True, eta=0.4))
    (freezing, mine), warning = landmarks(tmp_path)
    assert (round(freezing, 2), mine) == (0.49, None)
    assert "'aaa' (one) and 'zzz' (two) disagree on 'mine'" in warning


@pytest.mark.parametrize(
    ("content", "warns"),
    [(b"[console_scripts]\nbroken\n", False), (b"[hscore]\nbroken\n", True), (b"\xff\xfe[", True)],
)
def test_damaged_entry_points_hide_no_other_plugin(cli, install, content, warns):
    (install("damaged", "x", "") / "entry_points.txt").write_bytes(content)
    install("sound", "sound", METHOD.format("mine"))
    done = cli("eval", "mine", "-d", "3", "--eta", "0.1")
    assert "1.5" in done.stdout
    assert ("damaged-2.5.dist-info cannot be read" in done.stderr) == warns


def test_one_module_under_two_entry_points_is_loaded_once(cli, install):
    install("one", "first", METHOD.format("mine"))
    install("two", "second", "", module="one")
    done = cli("eval", "mine", "-d", "3", "--eta", "0.1")
    (warning,) = (line for line in done.stderr.splitlines() if "warning" in line)
    assert "loaded already" in warning
    assert len(warning) < 120


COMMAND = """
import sys, hscore

@hscore.hookimpl
def hscore_commands():
    import click
    print("commands were asked for", file=sys.stderr)
    yield click.Command({!r}, callback=lambda: print("it ran"))
"""


def test_commands_are_loaded_only_when_run_or_listed(cli, install):
    install("extra", "extra", COMMAND.format("greet"))
    assert "asked for" not in cli("eval", "tonks", "-d", "1", "--eta", "0.5").stderr
    assert cli("greet").stdout == "it ran\n"
    assert "greet" in cli("--help").stdout


def test_a_command_replaces_no_other(cli, install):
    for name, command in (("one", "greet"), ("two", "greet"), ("three", "list")):
        install(name, name, COMMAND.format(command))
    assert "'one' (one) and 'two' (two)" in cli("greet", "--any", "thing", status=2).stderr
    assert "a name of its own" in cli("--help").stderr


def test_the_library_loads_neither_click_nor_sympy():
    code = (
        "import hscore, sys; hscore.build('pade', d=3); print({'click', 'sympy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
