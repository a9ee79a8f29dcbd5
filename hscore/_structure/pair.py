"""The pair structure that users hold."""

import math
import pickle
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hscore._eos.arrays import MAX_POINTS, as_points, like
from hscore._eos.equation import EquationOfState
from hscore._errors import DomainWarning, InputError, UnsupportedError, unknown_name, warn
from hscore._mixtures.composition import Composition
from hscore._mixtures.mixture import like_pairs
from hscore._numerics.balls import mean_wave
from hscore._numerics.types import Array
from hscore._plugins.data import fluid_range, landmark
from hscore._plugins.mixing_rule import MixingRule
from hscore._plugins.registry import registry
from hscore._plugins.structure_records import StructureTheory
from hscore._structure.model import Model, model
from hscore._structure.solving import Charged
from hscore._structure.state import State, Thermodynamics
from hscore._virial.conventions import dimension, sphere_volume

# Each function, with its variable and its name in tables.
FUNCTIONS = {
    "radial_distribution": ("r", "g"),
    "direct_correlation": ("r", "c"),
    "structure_factor": ("k", "S"),
    "measured_structure_factor": ("k", "S_measured"),
    "intensity": ("k", "I"),
}
_WEIGHTED = ("measured_structure_factor", "intensity")
# Points times species that are worked on at once: in k, as many as stay in the processor's cache.
_BLOCKS = {"r": 100_000, "k": 12_500}
# Where melting is not known, it is taken to lie at this many times the top of the fluid.
_SUPERCOOLED = 1.3
_ONE = np.ones(1)
_ONE.flags.writeable = False


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system until a larger block has been freed.

    Mapping the blocks' temporaries in again and again would triple the time for many sizes.
    """
    np.empty(2**21)


class PairStructure:
    """One theory at one state, as `hscore.structure` returns it.

    Lengths are in the diameter, or in the unit of `diameters`. If those were given, functions of
    a pair have the species along two last axes. A negative or NaN r or k gives NaN and a warning.
    """

    def __init__(
        self,
        theory: StructureTheory,
        eta: float,
        composition: Composition | None,
        thermodynamics: Thermodynamics,
    ) -> None:
        self.theory, self.d, self.eta = theory, thermodynamics.d, eta
        self._thermodynamics, self._composition = thermodynamics, composition
        if composition:
            _keep_freed_memory()
            self.diameters, self.fractions = composition.diameters, composition.fractions
            sizes, self._species = np.unique(self.diameters, return_inverse=True)
            self._unit = float(sizes[-1])
            shares: Array = np.bincount(self._species, self.fractions)
            sizes = sizes / self._unit
        else:
            self.diameters = self.fractions = sizes = shares = _ONE
            self._species, self._unit = np.zeros(1, dtype=int), 1.0
        state = State(eta, sizes, shares, thermodynamics)
        self.density = state.density / self._unit**self.d
        with Charged(theory, state):
            if not theory.applies(self.d, len(sizes)):
                raise UnsupportedError(_scope(theory, self.d))
            end = theory.valid(state) if theory.valid else state.as_crowded_as(_limits(self.d)[0])
            self.valid = (0.0, end)
            self._model = model(theory, state, self.valid[1])
        if eta > self.valid[1]:
            warn(
                f"η = {eta:g} is past the range of {theory.name} at d = {self.d}, which ends at "
                f"{self.valid[1]:.4g}; the curves are an extrapolation"
            )

    @property
    def fluid(self) -> EquationOfState | None:
        """The equation of state that the theory has used, if any."""
        return self._thermodynamics.fluid if self.theory.fluid else self._thermodynamics.used

    @property
    def own_error(self) -> bool:
        """Whether the theory and its equation know their errors. If not, `uncertainty` is NaN."""
        is_its_own = self._thermodynamics.given == self.theory.fluid
        is_known = is_its_own or not self.fluid or self.fluid.own_error
        return self.theory.errors is not None and is_known

    def radial_distribution(self, r: Any) -> Any:
        """g(r). It is 0 inside the core, and the contact value at r = σ."""
        return self._function("radial_distribution", r)

    def direct_correlation(self, r: Any) -> Any:
        """c(r). At r = σ it is the value just outside the core."""
        return self._function("direct_correlation", r)

    def structure_factor(self, k: Any) -> Any:
        """S(k). For a mixture it is Ashcroft and Langreth's, the identity at large k."""
        return self._function("structure_factor", k)

    def measured_structure_factor(self, k: Any, amplitudes: ArrayLike | None = None) -> Any:
        """The intensity, over that of the same particles if they did not interfere."""
        return self._function("measured_structure_factor", k, amplitudes)

    def intensity(self, k: Any, amplitudes: ArrayLike | None = None) -> Any:
        """Σ sqrt(ρ_i ρ_j) F_i F_j S_ij(k), the scattering by a unit of volume.

        The amplitudes F are those of uniform spheres of unit contrast, unless you give your own:
        one for each species, or an array with the shape of k and then the species.
        """
        return self._function("intensity", k, amplitudes)

    def uncertainty(self, name: str, at: Any, amplitudes: ArrayLike | None = None) -> Any:
        """One standard error of the function of this name, or NaN if the theory knows none."""
        if name not in FUNCTIONS:
            raise unknown_name("function", name, FUNCTIONS)
        if amplitudes is not None and name not in _WEIGHTED:
            raise InputError(f"{name} takes no amplitudes")

        def errors(points: Array, own: Array | None) -> Array:
            central = self._values(name, self._model, points, own)
            if not (self.own_error and self._model.variants):
                return math.nan * central
            moved = (self._values(name, one, points, own) for one in self._model.variants)
            return np.asarray(np.sqrt(sum((values - central) ** 2 for values in moved)))

        return self._over(errors, name, at, amplitudes, "_std")

    def _function(self, name: str, at: Any, amplitudes: ArrayLike | None = None) -> Any:
        return self._over(partial(self._values, name, self._model), name, at, amplitudes)

    def _values(self, name: str, model: Model, points: Array, amplitudes: Array | None) -> Array:
        """At a row of valid points."""
        if FUNCTIONS[name][0] == "r":
            function = model.radial if name == "radial_distribution" else model.direct_in_r
            return function(points / self._unit)[:, self._species[:, None], self._species]
        densities = model.state.density * self.fractions
        if name == "structure_factor":
            return model.factor(points * self._unit, self._species, densities)
        if amplitudes is None:
            volumes = sphere_volume(self.d) * self.diameters**self.d
            amplitudes = volumes * mean_wave(self.d + 2, np.outer(points, self.diameters / 2))
        by_size = np.zeros((len(points), len(model.state.diameters)), dtype=amplitudes.dtype)
        if by_size.shape == amplitudes.shape:
            by_size[:, self._species] = amplitudes * self.fractions
        else:
            np.add.at(by_size.T, self._species, (amplitudes * self.fractions).T)
        alone = abs(amplitudes) ** 2 @ self.fractions
        together = alone + model.state.density * model.interference(points * self._unit, by_size)
        if name == "intensity":
            return np.asarray(self.density * together)
        if not alone.all():
            message = f"k = {points[alone == 0][0]:g}: every amplitude is 0, or too small to square"
            warn(f"{message}; the measured S is NaN", DomainWarning)
        return np.asarray(together / alone)

    def _over(
        self,
        compute: Callable[[Array, Array | None], Array],
        name: str,
        at: Any,
        amplitudes: ArrayLike | None,
        suffix: str = "",
    ) -> Any:
        """`compute` in the shape of `at`, and with its labels."""
        variable, label = FUNCTIONS[name]
        points, count = as_points(at, variable), len(self.diameters)
        trailing = (count, count) if self._composition and name not in _WEIGHTED else ()
        if points.size * math.prod(trailing) > MAX_POINTS:
            raise InputError(
                f"{points.size} points for each pair of {count} sizes is past the limit of "
                f"{MAX_POINTS:.0e} values"
            )
        row = points.ravel()
        own = None if amplitudes is None else _checked_amplitudes(amplitudes, points.shape, count)
        all_valid = not len(row) or 0 <= row.min() <= row.max() < math.inf
        if not all_valid:
            is_valid = (row >= 0) & (row < math.inf)
            message = f"{variable} = {row[~is_valid][0]:g}: it must be finite and not negative"
            warn(f"{message}; the result is NaN", DomainWarning)
            row = np.where(is_valid, row, 0)
        values = np.empty((len(row), *trailing))
        size = max(1, _BLOCKS[variable] // count)
        with Charged(self.theory, self._model.state):
            for start in range(0, len(row), size):
                block = slice(start, start + size)
                found = compute(row[block], None if own is None else own[block])
                values[block] = found.reshape(-1, *trailing)
        if not all_valid:
            values[~is_valid] = math.nan
        labelled = like_pairs if trailing else like
        return labelled(at, values.reshape((*points.shape, *trailing)), label + suffix)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # which takes a script's own theory by value

        state = (self.theory, self.eta, self._composition, self._thermodynamics)
        return _unpickle, (cloudpickle.dumps(state),)

    def __repr__(self) -> str:
        sizes = f", {len(self.diameters)} species" if self._composition else ""
        basis = f", on {self.fluid.spec}" if self.fluid else ""
        return f"<PairStructure {self.theory.name}, d = {self.d}, η = {self.eta:g}{sizes}{basis}>"


def _unpickle(arguments: bytes) -> PairStructure:
    return PairStructure(*pickle.loads(arguments))


def _checked_amplitudes(given: ArrayLike, shape: tuple[int, ...], count: int) -> Array:
    """A row for each point."""
    amplitudes = np.asarray(given) if np.iscomplexobj(given) else as_points(given, "amplitudes")
    if count == 1 and amplitudes.shape in ((), shape):
        amplitudes = amplitudes[..., None]
    if amplitudes.shape not in ((count,), (*shape, count)) or not np.isfinite(amplitudes).all():
        raise InputError(
            f"amplitudes must be finite, with the shape {(count,)} or {(*shape, count)}, "
            f"not {amplitudes.shape}"
        )
    return np.broadcast_to(amplitudes, (*shape, count)).reshape(-1, count)


def _scope(theory: StructureTheory, d: int) -> str:
    if theory.applies(d):
        return "the theory is for one size only; hscore list theories shows those for mixtures"
    return f"the theory is for d = {', '.join(map(str, theory.dimensions or ()))}"


def _limits(d: int) -> tuple[float, float]:
    """The η up to which one size can stay fluid for long, and close packing."""

    def find() -> tuple[float, float]:
        melting = landmark(d, "melting") or _SUPERCOOLED * fluid_range(d)
        return min(melting, 1.0), landmark(d, "close_packing") or 1.0

    return registry().remembered(("limits", d), find)


def _checked_eta(given: Any, limit: float) -> float:
    eta: Any = given if isinstance(given, float) else as_points(given, "η")
    if getattr(eta, "ndim", 0):
        raise InputError(f"η must be one number, not {given!r:.60}; call structure once for each")
    if not 0 <= float(eta) < limit:
        raise InputError(f"η must be from 0 to below {limit:.6g}, the densest packing, not {given}")
    return float(eta)


def structure(
    theory: str | StructureTheory,
    /,
    d: int | None = None,
    *,
    eta: float,
    fluid: str | EquationOfState | None = None,
    diameters: ArrayLike | None = None,
    fractions: ArrayLike | None = None,
    rule: str | MixingRule | None = None,
) -> PairStructure:
    """g(r), S(k) and c(r) of a theory at the packing fraction `eta`.

    `fluid` is a spec or a built equation, for theories that take one; by default it is the best.
    A mixture has `diameters` and number `fractions`, and may name its mixing `rule`.
    """
    if not isinstance(theory, StructureTheory):
        find = partial(registry().find, StructureTheory, theory)
        theory = registry().remembered(("theory", str(theory)), find)[1]
    if d is None and not isinstance(fluid, EquationOfState):
        raise InputError(f"give the dimension, as in structure({theory.name!r}, d=3, eta=0.3)")
    d = dimension(fluid.d if d is None and isinstance(fluid, EquationOfState) else d)
    if diameters is None and fractions is not None:
        raise InputError("fractions need their diameters")
    composition = None
    if diameters is not None:
        if fractions is None and as_points(diameters, "diameters").size > 1:
            raise InputError("several diameters need their fractions")
        composition = Composition(d, diameters, 1 if fractions is None else fractions)
    is_mixed = composition and np.ptp(composition.diameters[composition.fractions > 0])
    eta = _checked_eta(eta, 1.0 if is_mixed else _limits(d)[1])
    thermodynamics = Thermodynamics(d, theory.fluid if fluid is None else fluid, rule)
    # A misspelt name is refused even by a theory that would ignore it.
    if fluid is not None:
        thermodynamics.built()
    if isinstance(rule, str):
        registry().find(MixingRule, rule)
    return PairStructure(theory, eta, composition, thermodynamics)
