"""The frame of the command line: plugins' commands, exit statuses, streams and options."""

import os
import subprocess
import sys

import pytest

from hscore._cli import options
from hscore._text import spelled

PLUGIN = """
import pathlib, sys, click, hscore

@click.command()
@click.argument("how", default="well")
def greet(how):
    '''Say hello.'''
    if how == "refuse":
        raise click.ClickException("no greeting today")
    if how == "quit":
        sys.exit("no greeting today")
    if how == "interrupt":
        raise KeyboardInterrupt
    print("hello")
    return 1

@hscore.hookimpl
def hscore_commands():
    pathlib.Path("asked").touch()
    return [greet, click.Command("diff")]
"""


@pytest.fixture
def greeter(tmp_path):
    (tmp_path / "greeter.py").write_text(PLUGIN)
    info = tmp_path / "greeter-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: greeter\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[hscore]\ngreeter = greeter\n")


@pytest.mark.usefixtures("greeter")
def test_a_plugins_command_is_loaded_only_when_run_or_listed(cli, tmp_path):
    assert "two archives" in cli("diff", "-h").stdout
    cli("eval", "pade", "-d", "3", "--eta", "0.1", "--samples", "0")
    assert not (tmp_path / "asked").exists()
    assert cli("greet").stdout == "hello\n"
    listed = cli("--help")
    assert "Say hello." in listed.stdout
    assert "'diff'" in listed.stderr
    assert "No such command" in cli("--disable", "greeter", "greet", status=2).stderr


@pytest.mark.usefixtures("greeter")
@pytest.mark.parametrize(("how", "status"), [("refuse", 2), ("quit", 2), ("interrupt", 130)])
def test_no_error_exits_like_a_failed_check(cli, how, status):
    assert cli("greet", how, status=status).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
@pytest.mark.parametrize("command", ["--help", "eval pade -d 3 --samples 0 --eta 0:0.5:0.001"])
def test_a_closed_pipe_exits_141_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [sys.executable, "-m", "hscore", *command.split()]
    done = subprocess.run(arguments, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_legacy_console_gets_readable_text(cli):
    done = cli("eval", "pade", "-d", "3", "--eta", "2", PYTHONIOENCODING="ascii")
    assert "0 <= eta < 0.74" in done.stderr
    assert "".join(map(spelled, "χ² ± Δb₂ López")) == "chi^2 +/- Deltab_2 Lopez"


def test_no_repeated_option_is_dropped_in_silence(cli):
    assert options.dimensions(("2", "3-4,2")) == [2, 3, 4]
    assert options.values(("0.1", "0.2:0.3:0.1"), "--eta").tolist() == [0.1, 0.2, 0.3]
    assert "one dimension" in cli("eval", "pade", "-d", 2, "-d", 3, "--eta", 0.1, status=2).stderr
    done = cli("eval", "pade", "-d", 3, "--eta", 0.1, "--seed", 1, "--seed", 2)
    assert "--seed takes one value" in done.stderr


def test_a_count_in_place_of_a_step_is_explained():
    with pytest.raises(ValueError, match=r"third number is the step.*write 0:0\.5:0\.05"):
        options.values("0:0.5:11", "--eta")
