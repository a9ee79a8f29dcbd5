"""The commands that plugins add. Only the command line imports this module, and so Click."""

from collections.abc import Collection
from typing import NoReturn

import click

from hscore._plugins.discovery import Plugin
from hscore._plugins.hooks import COMMANDS
from hscore._plugins.registry import contested, registry


def _refusal(name: str, rivals: list[Plugin]) -> click.Command:
    """A contested name is an error when it is run, and leaves `--help` working."""

    @click.command(name, context_settings={"ignore_unknown_options": True}, add_help_option=False)
    @click.argument("arguments", nargs=-1)
    def refuse(arguments: tuple[str, ...]) -> NoReturn:
        """Offered by more than one plugin."""
        raise contested(f"command {name!r}", rivals)

    return refuse


def plugin_commands(built_in: Collection[str]) -> dict[str, click.Command]:
    """The plugins' commands by name. None of them replaces one that is built in."""
    offers = registry().call(COMMANDS)
    commands = {}
    for plugin, command in offers:
        rivals = [owner for owner, other in offers if other.name == command.name]
        if not command.name or command.name in built_in:
            plugin.fail(f"its command needs a name of its own, not {command.name!r}")
        else:
            commands[command.name] = command if len(rivals) == 1 else _refusal(command.name, rivals)
    return commands
