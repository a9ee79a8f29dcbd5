"""Collisions a second on one core near freezing, and time and memory at ten times N."""

import tracemalloc

import hscore
from hscore_simulate import simulate

STATES = [(3, 2048), (4, 1024), (5, 1024), (6, 1024), (7, 1024), (8, 1024), (9, 1024)]


def measure(d, particles):
    settings = {"particles": particles, "collisions": 1e6, "equilibration": 100}
    (row,) = simulate(d, min(hscore.fluid_range(d), 0.49), **settings)
    return row["collisions"] / row["seconds"]


def memory(d, particles):
    tracemalloc.start()
    simulate(
        d, min(hscore.fluid_range(d), 0.49), particles=particles, equilibration=100, collisions=1e4
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    for d, particles in STATES:
        rate = measure(d, particles)
        print(f"d = {d}, N = {particles}: {rate:.2g} collisions a second")
        if d in (3, 5, 9):
            slower = rate / measure(d, 10 * particles)
            small, large = (memory(d, count) for count in (particles, 10 * particles))
            print(
                f"  ten times N: {slower:.1f}× the time a collision; {small:.0f} to {large:.0f} MB"
            )
