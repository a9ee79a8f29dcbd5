"""The work for one row: its replicas, where each has got to, and what is kept of them."""

import logging

import attrs

import hscore
from hscore_simulate import crystal, fluid, tuning
from hscore_simulate.engine import Engine, Row, State
from hscore_simulate.pooling import pooled
from hscore_simulate.records import Records
from hscore_simulate.request import Request, history, key
from hscore_simulate.system import Run
from hscore_simulate.table import COLUMNS

_log = logging.getLogger("hscore.simulate")


def engine_for(run: Run) -> Engine:
    if run.start == "crystal":
        return crystal.engine(run)
    return fluid.Fluid(run, tuning.plan(run))


@attrs.define(eq=False)
class Replica:
    engine: Engine
    state: State | None = None
    is_complete: bool = False

    def reach(self, state: State | None) -> None:
        self.state, self.is_complete = state, bool(state and self.engine.is_complete(state))

    @property
    def share_left(self) -> float:
        if self.is_complete:
            return 0.0
        total = self.engine.cost().collisions
        done = self.engine.done(self.state) if self.state else 0
        return max(total - done, 1) / total  # a precision may take longer than expected


class Job:
    """It ends with a `row` or a `failure`. The last states are kept if they are `wanted`."""

    def __init__(self, request: Request, records: Records | None, states_wanted: bool) -> None:
        answer = request.answer(records.rows) if records else None
        if answer and key(answer) != key(request.identity):
            _log.info("%s: the file holds this run as part of a longer one", request.run.system)
            request = request.as_long_as(answer)
        self.request, self._records, self._states_wanted = request, records, states_wanted
        self.replicas = [Replica(engine_for(run)) for run in request.runs]
        self.row: Row | None = None
        self.failure: hscore.HscoreError | None = None
        self._beginning: Row | None = None
        if records and (states_wanted or not answer):
            self._resume(records, may_extend=not answer)
        if answer and (not states_wanted or self._is_complete):
            self._end_with(answer)
        elif answer:
            _log.info("%s: the file lacks what is asked, so it is run again", request.run.system)

    def _saved(self, records: Records, identity: Row) -> list[State | None]:
        found = [records.load_state(identity, n) for n in range(len(self.replicas))]
        return [
            state and replica.engine.resumed(state)
            for replica, state in zip(self.replicas, found, strict=True)
        ]

    def _resume(self, records: Records, may_extend: bool) -> None:
        states = self._saved(records, self.request.identity)
        for row in self.request.beginnings(records.rows) if may_extend else ():
            earlier = self._saved(records, row)
            if all(earlier[: row["replicas"]]):
                _log.info("%s: going on from %s", self.request.run.system, row["target"])
                self._beginning = row
                states = [own or other for own, other in zip(states, earlier, strict=True)]
                break
        for replica, state in zip(self.replicas, states, strict=True):
            replica.reach(state)

    @property
    def _is_complete(self) -> bool:
        return all(replica.is_complete for replica in self.replicas)

    def take(self, replica: Replica, state: State) -> None:
        replica.reach(state)
        if self._records:
            self._records.save_state(self.request.identity, replica.engine.run.replica, state)
        self.finish_if_complete()

    def finish_if_complete(self) -> None:
        if self.row or not self._is_complete:
            return
        first = self.replicas[0].engine
        found = first.results(pooled([engine.measured(state) for engine, state in self.ends]))
        found |= self.request.identity | {
            "cell": first.cell,
            "seconds": round(found["seconds"], 4),
            "flags": "; ".join(found["flags"]),
            "extends": history(self._beginning) if self._beginning else "",
        }
        row = {name: found[name] for name in COLUMNS if name in found}
        if self._records:
            # A replica that was taken over complete is not yet saved under this row's name.
            for engine, state in self.ends if self._beginning else ():
                self._records.save_state(row, engine.run.replica, state)
            self._records.add(row, self._beginning)
        self._end_with(row)

    @property
    def ends(self) -> list[tuple[Engine, State]]:
        return [(replica.engine, replica.state) for replica in self.replicas if replica.state]

    def _end_with(self, row: Row) -> None:
        self.row = {name: row[name] for name in COLUMNS if name in row}
        for replica in self.replicas:
            replica.is_complete = True
            if not self._states_wanted:
                replica.state = None
