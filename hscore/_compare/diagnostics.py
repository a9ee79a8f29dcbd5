"""Runs the diagnostics, so that one that fails spoils nothing else."""

from collections.abc import Callable, Collection

from hscore._compare.cells import Cell, entries_of
from hscore._errors import UnsupportedError, describe
from hscore._plugins.records import Case, Diagnostic
from hscore._plugins.registry import registry

# The host adds these after the diagnostics have run.
_RESERVED = {"status", "message", "diagnostic_errors", "approximant"}


class Diagnostics:
    """The installed diagnostics.

    If only some roles are `wanted`, a diagnostic whose answer has none of them is not run again.
    """

    def __init__(self, wanted: Collection[str] | None = None) -> None:
        self._wanted = wanted
        self._diagnostics = registry().offers(Diagnostic)

    def judge(self, case: Case, record: Callable[[Cell, str], object]) -> str:
        """Hand each answer and its author to `record`, and return what went wrong."""
        errors = []
        for plugin, diagnostic in list(self._diagnostics):
            owner = f"diagnostic {diagnostic.name!r} of plugin {plugin}"
            try:
                cell = entries_of(diagnostic.run(case))
                if taken := cell.keys() & _RESERVED:
                    raise ValueError(f"the name {taken.pop()!r} is taken")
                record(cell, owner)
            except Exception as error:
                # Asking an anchored form for its virial series is no fault of the diagnostic's.
                if not (isinstance(error, UnsupportedError) and case.eos.form.anchor):
                    errors.append(f"{owner} failed: {describe(error)}")
            else:
                if cell and not self._is_wanted(cell):
                    self._diagnostics.remove((plugin, diagnostic))
        return "; ".join(errors)

    def _is_wanted(self, cell: Cell) -> bool:
        return self._wanted is None or any(one.role in self._wanted for one in cell.values())
