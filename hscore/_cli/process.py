"""A command as a process: its streams, its warnings and its exit status."""

import codecs
import contextlib
import io
import logging
import os
import sys
import traceback
import warnings
from typing import NoReturn

import click

from hscore._cli.output import say
from hscore._errors import HscoreError, describe
from hscore._text import spelled

# Status 1 is left to the commands, for a check that failed. The last two are the shell's.
ERROR = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


class Group(click.Group):
    """Catches a closed pipe before Click does, which would exit with 1."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)  # prints --help
        except BrokenPipeError:
            ctx.exit(PIPE_CLOSED)

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)  # whatever a plugin's command returns is not an exit status
        except BrokenPipeError:
            ctx.exit(PIPE_CLOSED)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"warning: {message}")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


def _prepare() -> None:
    codecs.register_error("hscore.spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page has no η
            stream.reconfigure(errors="hscore.spell")
    logging.getLogger("hscore").setLevel(logging.INFO)
    logging.getLogger("hscore").addHandler(_Notes())
    warnings.showwarning = _show_warning


def _status_of(command: click.Command) -> int:
    """Run it. Left to itself, Click would exit with 1 on Ctrl-C and on some errors."""
    try:
        return int(command.main(prog_name="hscore", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return ERROR
    except click.Abort:
        say("interrupted")
        return INTERRUPTED
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return stop.code or 0
        say(f"error: {stop.code}")
        return ERROR


def _explain(error: Exception) -> None:
    if os.environ.get("HSCORE_TRACEBACK"):
        traceback.print_exception(error)
    else:
        hint = "" if isinstance(error, HscoreError) else " (HSCORE_TRACEBACK=1 shows where)"
        say(f"error: {describe(error)}{hint}")


def _drop_unwritable_output() -> None:
    """Otherwise Python tries again as it exits, complains, and changes the status to 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def run(command: click.Command) -> NoReturn:
    """Run a command and exit, with one line in place of a traceback."""
    _prepare()
    try:
        status = _status_of(command)
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:
        status = PIPE_CLOSED
    except KeyboardInterrupt:
        status = INTERRUPTED
    except Exception as error:
        with contextlib.suppress(OSError):
            _explain(error)
        status = ERROR
    _drop_unwritable_output()
    sys.exit(status)
