"""The `hscore` command."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from hscore._cli import checking, comparing, listing, scaffold, single
from hscore._cli.output import say
from hscore._errors import HscoreError, describe
from hscore._plugins.registry import DISABLE
from hscore._version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for name, command in {
    "compare": comparing.compare,
    "eval": single.eval_,
    "check": checking.check,
    "reproduce": checking.reproduce,
    "report": comparing.report,
    "diff": comparing.diff,
    "export": single.export,
    "list": listing.list_,
    "new-plugin": scaffold.new_plugin,
}.items():
    app.command(name)(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hscore {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _options(
    disable: Annotated[
        list[str] | None, typer.Option(help=f"Switch a plugin off, as {DISABLE} does.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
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
