"""The `hscore` command: its built-in commands, and those of plugins."""

import functools
import os

import click

from hscore._cli import (
    archive,
    check,
    coexistence,
    compare,
    evaluate,
    export,
    fit,
    listing,
    new_plugin,
    process,
    reproduce,
    structure,
)
from hscore._cli.output import say
from hscore._plugins.commands import plugin_commands
from hscore._plugins.registry import DISABLE
from hscore._version import __version__


def _warn_of_repeats(command: click.Command, arguments: list[str]) -> None:
    """Of an option that takes one value, Click keeps the last and says nothing."""
    single = [
        one
        for one in command.params
        if isinstance(one, click.Option) and not (one.multiple or one.is_flag or one.count)
    ]
    # A twin of the command that keeps every value of those options, and does nothing else.
    twins = [click.Option([*one.opts], multiple=True, nargs=one.nargs) for one in single]
    lenient = {"ignore_unknown_options": True, "allow_extra_args": True, "resilient_parsing": True}
    twin = click.Command(command.name, lenient, params=[*twins], add_help_option=False)
    given = twin.make_context(command.name, list(arguments)).params
    for option in twins:
        if (count := len(given.get(option.name or "") or ())) > 1:
            say(f"warning: {option.opts[-1]} takes one value, so only the last of {count} counts")


class _WithPlugins(process.Group):
    """Asks the plugins only for a name that is not built in, or to list every command."""

    @functools.cached_property
    def _offered(self) -> dict[str, click.Command]:
        return plugin_commands(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return self.commands.get(cmd_name) or self._offered.get(cmd_name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *self._offered})

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            _warn_of_repeats(command, arguments)
        return name, command, arguments


def _disable(_context: click.Context, _option: click.Parameter, names: tuple[str, ...]) -> None:
    if names:
        os.environ[DISABLE] = ",".join([os.environ.get(DISABLE, ""), *names])


@click.group(
    cls=_WithPlugins,
    commands=[
        compare.compare,
        archive.report,
        archive.diff,
        evaluate.eval_,
        structure.structure,
        export.export,
        fit.fit,
        coexistence.coexistence,
        check.check,
        reproduce.reproduce,
        listing.list_,
        new_plugin.new_plugin,
    ],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
)
@click.option(
    "--disable",
    multiple=True,
    metavar="PLUGIN",
    is_eager=True,  # before the plugins are loaded to look for a command
    expose_value=False,
    callback=_disable,
    help=f"Switch a plugin off, as {DISABLE} does.",
)
@click.version_option(__version__, message="hscore %(version)s")
def app() -> None:
    """Equations of state of hard spheres from their virial coefficients, side by side."""


def main() -> None:
    process.run(app)
