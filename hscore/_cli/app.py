"""The `hscore` command."""

import io
import logging
import os
import sys
import warnings
from typing import Any

import click

from hscore._cli import checking, comparing, listing, scaffold, single
from hscore._cli.output import say
from hscore._errors import HscoreError, describe
from hscore._plugins.registry import DISABLE
from hscore._version import __version__


@click.group(
    commands=[
        comparing.compare,
        comparing.report,
        comparing.diff,
        single.eval_,
        single.export,
        checking.check,
        checking.reproduce,
        listing.list_,
        scaffold.new_plugin,
    ],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.option("--disable", multiple=True, help=f"Switch a plugin off, as {DISABLE} does.")
@click.version_option(__version__, message="hscore %(version)s")
def app(disable: tuple[str, ...]) -> None:
    """Equations of state of hard spheres from their virial coefficients, side by side."""
    if disable:
        os.environ[DISABLE] = ",".join([os.environ.get(DISABLE, ""), *disable])


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"warning: {message}")


def main() -> None:
    """Exit with 0 when done, 1 if a check or comparison failed, and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page has no η
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("hscore").setLevel(logging.INFO)
    logging.getLogger("hscore").addHandler(_Notes())
    warnings.showwarning = _show_warning
    try:
        app(prog_name="hscore")
    except Exception as error:
        if os.environ.get("HSCORE_TRACEBACK"):
            raise
        hint = "" if isinstance(error, HscoreError) else " (HSCORE_TRACEBACK=1 shows where)"
        say(f"error: {describe(error)}{hint}")
        sys.exit(2)
