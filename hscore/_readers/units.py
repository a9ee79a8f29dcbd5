"""From the quantities that people tabulate to η and Z."""

import math
import re
from collections.abc import Callable

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._numerics.types import Array
from hscore._plugins.data import landmark
from hscore._readers.conditions import DEFAULT, Conditions, Stated
from hscore._tables.columns import ErrorColumn
from hscore._tables.headings import plain, role_of
from hscore._virial.conventions import sphere_volume

# In order of preference, where a table has several.
STATES = ("eta", "density", "V/V0", "rho/rho0", "V/N", "volume", "side")
PRESSURES = ("Z", "pressure", "PV0/NkT", "Z-1", "Z_N")
# A heading that matches is already in units of σ, or of kT.
_REDUCED = {"sigma": r"sigma|reduced|star|(?:rho|p)[ad][\dd]", "kT": r"beta|kb?t"}


@attrs.frozen
class Measured:
    """Z in each row, and the kT that it was divided by."""

    z: Array
    error: Array
    kt: Array


@attrs.frozen
class Units:
    """Converts the rows of one dimension, and calls `took` with each condition that it used."""

    conditions: Conditions
    d: int
    took: Callable[[Stated | str], None]

    def _close_packing(self) -> float:
        eta = landmark(self.d, "close_packing")
        if eta is None:
            raise InputError(
                f"V_0 is the volume at close packing, which is unknown at d = {self.d}"
            )
        self.took(f"V_0 at close packing, η = {eta:.6g}")
        return eta

    def _confirms(self, column: int) -> bool:
        """Naming a column as what its heading alone shows says that it is in reduced units."""
        roles = self.conditions.roles
        role, shown = roles.roles[column], list(map(role_of, roles.table.header))
        return role in roles.assigned and shown.count(role) == 1 and shown[column] == role

    def _default(self, name: str) -> Array:
        conditions = self.conditions
        if "k_B" in conditions.rows[0].settings:
            raise InputError(f"{conditions.roles.table.place} is in real units, so give --{name}")
        default = Stated(name, np.ones(len(conditions.rows)), DEFAULT)
        self.took(default)
        return default.values

    def _mean_diameter(self, is_reduced: bool) -> Array:
        """Of a mixture: that of the sphere with the mean volume."""
        mixtures = self.conditions.mixtures
        means = np.array([one.mean_diameter(self.d) for one in mixtures])
        if not is_reduced:
            self.took("lengths in the unit of the diameters")
            return means
        if any(one.diameters[0] < max(one.diameters) for one in mixtures):
            raise InputError(
                f"{self.conditions.roles.table.place}: a heading is in units of σ, which may be "
                "the first diameter or the largest; list the largest first"
            )
        self.took("lengths in the largest diameter")
        return np.asarray(means / [one.diameters[0] for one in mixtures])

    def _unit(self, name: str, column: int | None) -> Array:
        """The kT or the sigma that a column has yet to be reduced by."""
        table, ones = self.conditions.roles.table, np.ones(len(self.conditions.rows))
        heading = "" if column is None else table.heading(column)
        is_starred = heading.rstrip("} ").endswith("*")
        is_reduced = bool(re.search(_REDUCED[name], plain(heading)))
        is_reduced |= is_starred and name == "sigma"
        if name == "sigma" and self.conditions.mixtures:
            return self._mean_diameter(is_reduced)
        if is_reduced:
            self.took(f"{heading} as in units of {name}")
            return ones
        stated = self.conditions.stated(name)
        if stated is None:
            return self._default(name)
        if np.isnan(stated.values).any():
            self.took(f"{name} = 1 by default in the rows that state none")
        values = np.where(np.isnan(stated.values), 1.0, stated.values)
        if column is not None and name not in self.conditions.options and (values != 1).any():
            if stated.is_setting and self._confirms(column) and not self.conditions.is_log:
                warn(
                    f"{table.place}: took {table.label(column)} as reduced, since --columns names "
                    f"it, in spite of {stated}; --{name} applies a unit"
                )
                return ones
            if is_starred or re.search("reduced|star", plain(heading)):
                raise InputError(
                    f"{table.place}: {stated}, but {table.label(column)} may be divided by it "
                    f"already. Say --{name} 1 if it is, and otherwise give its value"
                )
        self.took(stated)
        boltzmann = self.conditions.rows[0].settings.get("k_B")
        if boltzmann and name == "kT" and name not in self.conditions.options:
            self.took(f"in kelvin by the units on line {boltzmann.line}")
            return values * float(boltzmann.value)
        return values

    def _check_power(self, column: int) -> None:
        table = self.conditions.roles.table
        power = re.search(r"sigma(\d)", plain(table.heading(column)))
        if power and int(power[1]) != self.d:
            raise InputError(
                f"{table.place}: {table.label(column)} is for d = {power[1]}, not d = {self.d}"
            )

    def _from_density(self, density: Array, column: int | None) -> Array:
        return np.asarray(density * self._unit("sigma", column) ** self.d * sphere_volume(self.d))

    def _particles(self, volume: str, otherwise: str = "") -> Array:
        particles = self.conditions.particles()
        if particles is None or not np.isfinite(particles.values).all():
            raise InputError(
                f"{self.conditions.roles.table.place}: {volume} gives a density only with N. "
                f"Give --particles{otherwise}"
            )
        self.took(particles)
        return particles.values

    def fixed_packing_fraction(self, stated: Stated) -> Array:
        """From the eta, density or volume of an option or a setting."""
        self.took(stated)
        if stated.name == "eta":
            return stated.values
        is_volume = stated.name == "volume"
        density = self._particles(str(stated)) / stated.values if is_volume else stated.values
        return self._from_density(density, None)

    @np.errstate(all="ignore")
    def packing_fraction(self, role: str, column: int) -> Array:
        """From the column of one of `STATES`."""
        table, rows = self.conditions.roles.table, self.conditions.rows
        self._check_power(column)
        self.took(self.conditions.column(role, column))
        x = np.array([table.number(row, column)[0] for row in rows])
        if role == "eta":
            is_bare = np.array(["%" not in row.cells[column] for row in rows])
            return np.where(is_bare, x / 100, x) if "%" in table.heading(column) else x
        if role in ("V/V0", "rho/rho0"):
            return np.asarray(self._close_packing() * (x if role == "rho/rho0" else 1 / x))
        if role == "volume":
            otherwise = f", or say --columns V/N={column + 1} if it is per particle"
            x = x / self._particles(table.label(column), otherwise)
        if role == "side":  # of a cubic box
            x = x**self.d / self._particles(table.label(column))
        if role == "density":
            mass = self.conditions.stated("mass")
            self.took(mass or Stated("mass", np.ones(1), DEFAULT))
            x = x / mass.values if mass else x
        return self._from_density(x if role == "density" else 1 / x, column)

    def compressibility(
        self, role: str, column: int, errors: ErrorColumn | None, eta: Array
    ) -> Measured:
        """From the column of one of `PRESSURES`."""
        roles, rows = self.conditions.roles, self.conditions.rows
        self._check_power(column)
        y, error = np.array([roles.measured(row, column, errors) for row in rows]).T
        factor, kt = np.ones_like(y), np.ones_like(y)
        if role == "pressure":
            kt = self._unit("kT", column)
            factor = self._unit("sigma", column) ** self.d * sphere_volume(self.d) / (kt * eta)
        elif role == "PV0/NkT":
            factor = self._close_packing() / eta
        # No simulation is exact, so an error of 0 stands for one that was not measured.
        error = np.where(error > 0, factor * error, math.nan)
        return Measured(factor * y + (role == "Z-1"), error, kt)
