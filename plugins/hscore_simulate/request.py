"""One row that is asked for: a run and its replicas, and how it relates to rows in a file."""

import math
from collections.abc import Sequence

import attrs

from hscore_simulate.engine import Row
from hscore_simulate.system import Run

# The columns that, with the equilibration, decide where the spheres go.
_TRAJECTORY = ("d", "eta", "N", "diameters", "fractions", "seed", "start")


def _trajectory(row: Row) -> tuple[object, ...]:
    # A spreadsheet may have rounded η.
    return tuple(f"{row[name]:.8g}" if name == "eta" else row[name] for name in _TRAJECTORY)


def key(row: Row) -> tuple[object, ...]:
    """Two rows with one key are the same run."""
    return *_trajectory(row), row["target"], row["replicas"]


def _options(target: str) -> dict[str, str]:
    return {name: value for name, _, value in (word.partition("=") for word in target.split())}


def history(row: Row) -> str:
    """The `extends` of a row that goes on from this one."""
    own = f"{row['target']} replicas={row['replicas']}"
    return f"{row['extends']}; {own}" if row["extends"] else own


@attrs.frozen
class Request:
    """Each replica makes the run's `collisions`. Together they reach its `precision`."""

    run: Run
    replicas: int

    @property
    def runs(self) -> list[Run]:
        precision = self.run.precision and self.run.precision * math.sqrt(self.replicas)
        return [
            attrs.evolve(self.run, replica=n, precision=precision) for n in range(self.replicas)
        ]

    @property
    def identity(self) -> Row:
        """The columns that say which run a row is."""
        system = self.run.system
        return {
            "d": system.d,
            "eta": system.eta,
            "N": system.particles,
            "diameters": " ".join(f"{value:.15g}" for value in system.diameters),
            "fractions": " ".join(f"{value:.15g}" for value in system.fractions),
            "seed": self.run.seed,
            "target": self.run.target,
            "start": self.run.start,
            "phase": "crystal" if self.run.start == "crystal" else "fluid",
            "replicas": self.replicas,
        }

    def _relatives(self, rows: Sequence[Row]) -> list[Row]:
        """The rows that began as this run does, the longest first."""
        own = _trajectory(self.identity)
        related = [row for row in rows if _trajectory(row) == own]
        return sorted(related, key=lambda row: -row["collisions"])

    def answer(self, rows: Sequence[Row]) -> Row | None:
        """The row that is this run, or that holds it and was extended since."""
        for row in self._relatives(rows):
            targets = [stage.rpartition(" replicas=")[0] for stage in history(row).split("; ")]
            if self.run.target in targets and row["replicas"] >= self.replicas:
                return row
        return None

    def as_long_as(self, row: Row) -> "Request":
        """The request that made its `answer`."""
        options = _options(row["target"])
        collisions = int(options["collisions"]) if "collisions" in options else None
        precision = float(options["precision"]) if "precision" in options else None
        run = attrs.evolve(self.run, collisions=collisions, precision=precision)
        return Request(run, row["replicas"])

    def beginnings(self, rows: Sequence[Row]) -> list[Row]:
        """The finished rows from which this run could go on, the longest first."""
        return [row for row in self._relatives(rows) if self._goes_beyond(row)]

    def _goes_beyond(self, row: Row) -> bool:
        theirs, own = _options(row["target"]), _options(self.run.target)
        return bool(
            all(theirs.get(name) == own.get(name) for name in ("equilibration", "free_energy"))
            and row["replicas"] <= self.replicas
            and row["collisions"] / row["replicas"] <= (self.run.collisions or math.inf)
            and row["Z_N_std"] > (self.run.precision or 0) * row["Z_N"]
        )
