"""An equation of state from a spec, or one that is already built."""

from hscore._eos.equation import EquationOfState
from hscore._errors import InputError
from hscore._plugins.building import build
from hscore._virial.conventions import dimension


def equation(given: str | EquationOfState, d: int | None) -> EquationOfState:
    if not isinstance(given, EquationOfState):
        if d is None:
            raise InputError(f"give the dimension of {given!r:.60}, as in d=3")
        return build(given, d)
    if d is not None and dimension(d) != given.d:
        raise InputError(f"{given.spec} was built for d = {given.d}, not d = {d}")
    return given
