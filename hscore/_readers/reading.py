"""One way to read a file of simulations, and the runs that it gives."""

import collections
import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from hscore._errors import InputError, warn
from hscore._finite_size.correction import mixture_correction
from hscore._plugins.data import with_branches
from hscore._plugins.records import MixtureSimulation, Simulation
from hscore._readers.composition import Species, species_of
from hscore._readers.conditions import Conditions
from hscore._readers.points import read_points
from hscore._readers.time_series import Points
from hscore._readers.units import PRESSURES
from hscore._tables.columns import Roles
from hscore._tables.numbers import MISSING
from hscore._tables.selection import rows_by_dimension
from hscore._tables.table import Row
from hscore._tables.text import listed, log

Run = Simulation | MixtureSimulation
_CRYSTAL = re.compile(r"(?:(?:crystal(?:line)?|solid|fcc)[\W_]*)+", re.IGNORECASE)
_CITATION = "the user's file"


def _note(remarks: Collection[str]) -> str:
    return " ".join(f"{remark[0].upper()}{remark[1:]}." for remark in remarks)


def _mixtures(conditions: Conditions, d: int, points: Points) -> Iterator[MixtureSimulation]:
    """The record is that of an infinite system, so Z is shifted here."""
    table = conditions.roles.table
    columns = (points.rows, points.eta, points.z, points.error, points.particles)
    for index, eta, z, error, particles in zip(*columns, strict=True):
        species, remarks = conditions.mixtures[index], list(points.remarks)
        if not eta:
            raise InputError(f"{table.place}, line {conditions.rows[index].line}: η is 0")
        shift, shift_std = mixture_correction(
            d, eta, particles, species.diameters, species.fractions
        )
        if math.isnan(particles):
            remarks.append("a mixture with no N is taken as infinite; --particles gives it")
        elif math.isnan(shift_std):
            remarks.append("a mixture whose finite-size shift is unknown has no known error")
        elif math.isfinite(particles):
            remarks.append("a mixture's Z and error include the shift to an infinite system")
            log.info("%s: Z = %.7g is shifted by %+.2g for its N", table.place, z, shift)
        yield MixtureSimulation(
            table.name,
            d,
            species.diameters,
            species.fractions,
            float(eta),
            float(z + shift),
            float(np.hypot(error, shift_std)),
            citation=_CITATION,
            note=_note(remarks),
        )


@attrs.frozen(eq=False)
class Reading:
    """A table with the roles of its columns, the user's options, and the dimensions wanted.

    If it `is_single`, it keeps only the fluid of one size, or else the crystal.
    """

    roles: Roles
    options: Mapping[str, Any]
    dimensions: Collection[int] | None
    is_single: bool = False

    def _phase(self, row: Row) -> str:
        """As the user or the file words it; empty if neither does."""
        column, stated = self.roles.find("phase"), row.settings.get("phase")
        in_file = row.cells[column[1]] if column else stated.value if stated else ""
        return str(self.options.get("phase", in_file))

    def _kind(self, row: Row, species: Species | None) -> str:
        is_crystal = _CRYSTAL.fullmatch(self._phase(row))
        return "mixture" if species else "crystal" if is_crystal else "fluid"

    def _with_z(self, rows: list[Row]) -> list[Row]:
        """Beside a measured Z_N, a missing Z says that the run could not be corrected."""
        role, column = self.roles.find(*PRESSURES) or ("Z", 0)
        if role != "Z" or "Z_N" not in self.roles.roles:
            return rows
        if lacking := {row.line for row in rows if row.cells[column].lower() in MISSING}:
            lines = listed(sorted(lacking))
            warn(f"{self.roles.table.place}, line {lines}: left out, as its Z is unknown")
        return [row for row in rows if row.line not in lacking]

    def _groups(self) -> Iterator[tuple[int, str, Conditions]]:
        """The rows of each dimension and kind."""
        for d, all_rows in rows_by_dimension(self.roles, self.dimensions).items():
            rows, by_kind = self._with_z(all_rows), collections.defaultdict(list)
            for row, species in zip(rows, species_of(self.roles, rows, self.options), strict=True):
                by_kind[self._kind(row, species)].append((row, species))
            for kind, pairs in by_kind.items():
                mixtures = [species for _, species in pairs if species]
                yield d, kind, Conditions(self.roles, [p[0] for p in pairs], self.options, mixtures)

    def _simulation(self, conditions: Conditions, d: int, phase: str) -> Simulation:
        points = read_points(conditions, d)
        simulation = Simulation(
            self.roles.table.name,
            d,
            points.eta,
            points.z,
            points.error,
            citation=_CITATION,
            particles=points.particles,
            note=_note(points.remarks),
            phase=phase,
        )
        # Where the branch is stated, or a run is flagged, `check` must not infer a crystal.
        is_settled = any(map(self._phase, conditions.rows)) or "flags" in self.roles.roles
        return with_branches([simulation], d, phase)[0] if is_settled else simulation

    def runs(self) -> list[Run]:
        """For each dimension, a Simulation for each phase, and one record for each mixture."""
        found: list[Run] = []
        place, groups = self.roles.table.place, list(self._groups())
        single = "fluid" if any(kind == "fluid" for _, kind, _ in groups) else "crystal"
        for d, kind, conditions in groups:
            lines = [row.line for row in conditions.rows]
            if self.is_single and kind != single:
                warn(f"{place}, line {listed(lines)}: left out, as a {kind}; read_runs reads it")
            elif len(groups) > 1 and not all(one.is_complete for one in conditions.mixtures):
                warn(f"{place}, line {listed(lines)}: left out, as mixtures that lack a fraction")
            elif kind == "mixture":
                pairs = zip(conditions.mixtures, lines, strict=True)
                checked = [species.checked(f"{place}, line {line}") for species, line in pairs]
                conditions = attrs.evolve(conditions, mixtures=checked)
                found += _mixtures(conditions, d, read_points(conditions, d))
            else:
                found.append(self._simulation(conditions, d, kind))
        if not found:
            holds = "only mixtures, which read_runs reads" if groups else "no row whose Z is known"
            raise InputError(f"{place} holds {holds}")
        return found
