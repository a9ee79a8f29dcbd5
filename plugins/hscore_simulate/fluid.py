"""The engine for fluids: event-driven dynamics, with the pairs sampled if the run asks."""

import copy
import math
from typing import Any, TypeVar

import attrs
import numpy as np

from hscore.numerics import Array
from hscore_simulate import analysis, costs, doubts, growth, sampling, segment, tuning
from hscore_simulate.dynamics import DURATION
from hscore_simulate.engine import Configuration, Cost, Row, State
from hscore_simulate.system import Run

_Part = TypeVar("_Part", segment.State, sampling.Tally)


def _part(kind: type[_Part], state: State) -> _Part:
    fields: Any = attrs.fields(kind)
    return kind(**{field.name: state[field.name] for field in fields})


def tally(state: State) -> sampling.Tally:
    return _part(sampling.Tally, state)


@attrs.frozen
class Fluid:
    """Its state holds a `segment.State`, the sums of the `blocks` so far and the collisions in a
    `block`, the `steps_to_grow`, and a `sampling.Tally` if pairs are sampled.
    """

    run: Run
    plan: tuning.Plan

    @property
    def cell(self) -> str:
        return f"D{self.run.system.d}"

    @property
    def schedule(self) -> sampling.Schedule:
        return sampling.schedule(self.run.system, self.plan)

    @property
    def _growing(self) -> int:
        """How many collisions the growth takes."""
        return self.plan.equilibration if self.run.start == "grow" else 0

    def cost(self) -> Cost:
        system, plan = self.run.system, self.plan
        collisions = self._growing + plan.equilibration + plan.expected
        memory = costs.memory(system, plan.skin)
        if self.run.pairs:
            memory += sampling.memory(system, self.schedule, plan.segment)
        return Cost(collisions, collisions * costs.seconds_per_collision(system, plan), memory)

    def done(self, state: State) -> int:
        to_grow = self._growing * state["steps_to_grow"] // growth.STEPS
        return int(self._growing - to_grow + self.plan.equilibration + state["collisions"])

    def resumed(self, saved: State) -> State | None:
        lacks_pairs = self.run.pairs and "snapshots" not in saved
        is_late = saved["collisions"] > self.plan.expected / 2
        if lacks_pairs and (is_late or self.is_complete(saved)):
            return None
        # A shorter run's blocks are joined into this one's.
        joined = self.plan.block // saved["block"]
        if joined <= 1:
            return saved
        blocks = np.add.reduceat(saved["blocks"], np.arange(0, len(saved["blocks"]), joined))
        return saved | {"blocks": blocks, "block": self.plan.block}

    def advance(self, state: State | None) -> State:
        motion = _part(segment.State, state) if state else None
        steps = growth.STEPS if self.run.start == "grow" else 0
        state = state or {
            "blocks": np.zeros((0, 3)),
            "block": self.plan.block,
            "steps_to_grow": steps,
        }
        if left := state["steps_to_grow"]:
            motion = growth.grown(self.run, self.plan, motion, growth.STEPS - left + 1)
            return state | attrs.asdict(motion, recurse=False) | {"steps_to_grow": left - 1}
        motion = motion or segment.first_state(self.run, self.plan)
        if self.run.pairs and motion.collisions >= 0:
            return self._sampled(state, motion)
        return self._extended(state, *segment.advance(self.run, self.plan, motion))

    def _extended(self, state: State, motion: segment.State, blocks: Array) -> State:
        together = np.concatenate([state["blocks"], blocks])
        sums = {"blocks": together, "block": self.plan.block}
        return state | attrs.asdict(motion, recurse=False) | sums

    def _sampled(self, state: State, motion: segment.State) -> State:
        system, schedule = self.run.system, self.schedule
        if "snapshots" in state:
            seen = copy.deepcopy(tally(state))
        else:
            seen = sampling.Tally.empty(len(system.counts), schedule.bins.size)
        rough_pace = 2 * tuning.free_time(system) / system.particles
        pace = rough_pace if math.isnan(motion.pace) else motion.pace
        probe = sampling.ready_probe(system, schedule, seen, pace, self.plan.segment)
        motion, blocks = segment.advance(self.run, self.plan, motion, probe)
        sampling.add(seen, system, schedule, probe, blocks[:, DURATION].sum())
        return self._extended(state, motion, blocks) | attrs.asdict(seen, recurse=False)

    def is_complete(self, state: State) -> bool:
        if state["collisions"] >= (self.run.collisions or math.inf):
            return True
        if not self.run.precision or state["collisions"] < self.plan.shortest:
            return False
        z, z_std = analysis.measured_z(self.run.system, state["blocks"])
        return z_std <= self.run.precision * z

    def measured(self, state: State) -> Row:
        # It waited if it stopped at the precision, and had missed that at an earlier look.
        second_look = self.plan.shortest + self.plan.segment
        waited = second_look <= state["collisions"] < (self.run.collisions or math.inf)
        z, z_std = analysis.measured_z(self.run.system, state["blocks"], waited=waited)
        return {
            "Z_N": z,
            "Z_N_std": z_std,
            "collisions": state["collisions"],
            "seconds": state["seconds"],
            "flags": doubts.about(self.run, _part(segment.State, state), state["blocks"]),
        }

    def results(self, pooled: Row) -> Row:
        flags = pooled["flags"] + doubts.about_the_start(self.run, pooled)
        return analysis.for_infinite_system(self.run.system, pooled | {"flags": flags})

    def configuration(self, state: State) -> Configuration:
        system = self.run.system
        unit = max(system.diameters) / system.sizes.max()
        vectors = np.eye(system.d) - np.eye(system.d, k=-1)
        vectors[0, 1] = 1
        return Configuration(state["positions"] * unit, state["velocities"], vectors * unit)
