"""Helpers for plugins' commands, so that they look and fail like the built-in ones."""

from hscore._cli.options import dimension_option, format_option, list_option
from hscore._cli.output import emit, print_table, progress, say
from hscore._notation import bracketed
from hscore._writing import check_target, replacing

__all__ = [
    "bracketed",
    "check_target",
    "dimension_option",
    "emit",
    "format_option",
    "list_option",
    "print_table",
    "progress",
    "replacing",
    "say",
]
