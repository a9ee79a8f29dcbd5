"""Forms built one sample at a time, joined into one sampled form."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from hscore._forms.base import Form, Singularity, locations
from hscore._forms.rational import Rational
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._progress import with_progress


def join(forms: Sequence[Form | None]) -> Form:
    """One sampled form. None stands for a sample that could not be built, and gives NaN."""
    built = [form for form in forms if form is not None]
    parameters = {
        name: np.array(
            [form.parameters.get(name, math.nan) if form else math.nan for form in forms]
        )
        for name in dict.fromkeys(name for form in built for name in form.parameters)
    }
    facts: dict[str, Any] = {"parameters": parameters}
    if built and built[0].anchor:
        values = [form.anchor.free_energy if form and form.anchor else math.nan for form in forms]
        facts["anchor"] = built[0].anchor._replace(free_energy=np.array(values))
    rationals = [form for form in built if isinstance(form, Rational)]
    if (
        built
        and len(rationals) == len(built)
        and all(f.poles == rationals[0].poles for f in rationals)
    ):
        numerator, denominator = (
            _rows([getattr(form, part, np.array([math.nan])) for form in forms])
            for part in ("numerator", "denominator")
        )
        return Rational(numerator, denominator, poles=rationals[0].poles, **facts)
    return Stack(forms, **facts)


def _rows(rows: Sequence[Array]) -> Array:
    width = max(map(len, rows))
    return np.array([ps.pad(row, width) for row in rows])


@attrs.frozen(slots=False, eq=False, repr=False)
class Stack(Form):
    """Any forms, evaluated in a loop."""

    forms: Sequence[Form | None]

    def _each(self, compute: Callable[[Form, int], Any], shape: tuple[int, ...]) -> Array:
        missing = np.full(shape, math.nan)
        forms = with_progress(self.forms, "evaluating samples one at a time")
        return np.array([compute(form, i) if form else missing for i, form in enumerate(forms)])

    def _columns(self, name: str, eta: Array) -> Array:
        columns = np.broadcast_to(eta, (len(eta), len(self.forms)))
        return self._each(lambda f, i: getattr(f, name)(columns[:, [i]])[:, 0], (len(eta),)).T

    def z(self, eta: Array) -> Array:
        return self._columns("z", eta)

    def slope(self, eta: Array) -> Array:
        return self._columns("slope", eta)

    def taylor(self, count: int, scale: float) -> Array:
        # Hundreds of orders are costly in a loop, and a hundred samples give their spread to 10 %.
        stack = self if count < 128 else Stack(self.forms[:100])
        return stack._each(lambda form, _: form.taylor(count, scale), (count,))

    def taylor_at(self, eta: Array, count: int, step: float) -> Array | None:
        first = next(filter(None, self.forms), None)
        if first is None or type(first).taylor_at is Form.taylor_at:
            return None
        columns = np.broadcast_to(eta, (len(eta), len(self.forms)))
        each = self._each(
            lambda form, i: form.taylor_at(columns[:, [i]], count, step), (len(eta), 1, count)
        )
        return each[:, :, 0].swapaxes(0, 1)

    def domain_start(self, limit: float) -> Array:
        return self._each(lambda form, _: form.domain_start(limit), ())

    def end(self, limit: float) -> Array:
        return self._each(lambda form, _: form.end(limit), ())

    def singular_points(self) -> Sequence[Singularity] | None:
        points = [form.singular_points() if form else () for form in self.forms]
        if any(found is None for found in points):
            return None
        table = _rows([locations(found or ()) for found in points])
        return [Singularity(column) for column in np.where(table == 0, np.nan, table).T]
