"""Collisions a second on one core near freezing, and time and memory at ten times N."""

import statistics
import tracemalloc

import attrs

import hscore
from hscore_simulate import segment, tuning
from hscore_simulate.system import Run, system

ROUNDS, COLLISIONS = 5, 200_000


def prepared(d, particles):
    """A run after 20 collisions a sphere, and a plan of short segments."""
    eta = min(hscore.fluid_range(d), 0.49)
    run = Run(system(d, eta, particles, [1], None), 1, 20, 10**7, None)
    plan = attrs.evolve(tuning.plan(run), segment=COLLISIONS)
    state, _ = segment.advance(run, plan, None)
    while state.collisions < 0:
        state, _ = segment.advance(run, plan, state)
    return run, plan, state


def seconds(run, plan, state):
    """Processor time for each collision."""
    return segment.advance(run, plan, state)[0].seconds / plan.segment


def bytes_per_sphere(run, plan, state):
    tracemalloc.start()
    segment.advance(run, attrs.evolve(plan, segment=1), state)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    held = state.origins.nbytes + state.positions.nbytes + state.velocities.nbytes
    return (peak + held) / run.system.particles


if __name__ == "__main__":
    print("d     N  collisions/s  time at 10 N  bytes a sphere at N, 10 N")
    for d in range(2, 10):
        particles = 2048 if d == 3 else 1024
        small, large = prepared(d, particles), prepared(d, 10 * particles)
        # In turns, so that a change in the machine's load affects both alike.
        rounds = [(seconds(*small), seconds(*large)) for _ in range(ROUNDS)]
        rate = 1 / statistics.median(fast for fast, _ in rounds)
        slower = statistics.median(slow / fast for fast, slow in rounds)
        memory = ", ".join(f"{bytes_per_sphere(*one):.0f}" for one in (small, large))
        print(f"{d}  {particles}  {rate:12.2g}  {slower:11.1f}×  {memory}", flush=True)
