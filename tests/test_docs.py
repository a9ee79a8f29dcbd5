"""Every example of the manual runs, and its lists are complete."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import hscore
import hscore.commands

ROOT = Path(__file__).parents[1]
FENCED = re.DOTALL | re.MULTILINE
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], flags=FENCED)


def as_python(command):
    """A statement that runs the command, and fails with its messages."""
    arguments = [sys.executable, "-m", *shlex.split(command, comments=True)]
    arguments += ["--samples", "50"] * ("compare" in arguments and "--samples" not in arguments)
    run = f"__import__('subprocess').run({arguments!r}, capture_output=True)"
    return f"assert not (done := {run}).returncode, done.stderr"


@pytest.mark.parametrize("page", sorted(p for p in PAGES if blocks(p, "(?:python|sh)")))
def test_examples_run(page, tmp_path):
    for block in blocks(page, "csv"):  # its first line is a comment that names the file
        (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
    # In the page's order, and in one Python process, since each may use what came before.
    script = []
    for language, text in re.findall(r"^```(python|sh)\n(.*?)^```", PAGES[page], flags=FENCED):
        commands = [line for line in text.splitlines() if line.startswith("hscore ")]
        script += [text] if language == "python" else [*map(as_python, commands)]
    (tmp_path / "examples.py").write_text("\n".join(script), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, check=False
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")


@pytest.mark.parametrize(
    ("page", "kind"),
    [
        ("methods.md", hscore.Method),
        ("catalog.md", hscore.CoefficientSource),
        ("archive.md", hscore.Diagnostic),
    ],
)
def test_everything_installed_is_documented(page, kind):
    assert [one.name for one in hscore.installed(kind) if f"`{one.name}`" not in PAGES[page]] == []


def test_every_public_name_is_documented():
    names = [*hscore.__all__, *hscore.commands.__all__, *hscore.numerics.__all__]
    assert [name for name in names if not re.search(rf"`{name}\b", PAGES["reference.md"])] == []


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        folder = ROOT if page == "README.md" else ROOT / "docs"
        for target in re.findall(r"\]\(([^)#]+\.(?:md|png))", text):
            assert (folder / target).exists(), (page, target)
