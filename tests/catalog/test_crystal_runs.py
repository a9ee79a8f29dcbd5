"""What the manual promises of hscore's own crystals, and of the landmarks computed from them."""

import math

import numpy as np
import pytest

import hscore
from benchmarks import crystals
from hscore_simulate import simulate

every_dimension = pytest.mark.parametrize("d", crystals.DIMENSIONS)


@every_dimension
def test_two_anchors_agree_with_the_integral_of_the_pressure(d):
    miss, error = crystals.anchors(d)
    assert abs(miss) < 3 * error


@every_dimension
@pytest.mark.parametrize("name", ["Z", "excess_free_energy"])
def test_two_sizes_agree(d, name):
    difference, error = crystals.sizes(d, name)
    assert abs(difference) < 3 * error


@every_dimension
def test_the_fit_is_as_precise_as_promised(d):
    in_z, in_free_energy = crystals.widest_bars(d)
    assert in_z < (5e-5 if d == 3 else 5e-4)
    assert in_free_energy < (1e-4 if d == 3 else 5e-3)


@every_dimension
def test_the_landmarks_are_the_computed_ones(d):
    point, prefix = hscore.coexistence(d=d), "computed_" if d == 3 else ""
    assert (point.fluid, point.solid, point.notes) == ("reference", "reference-crystal", ())
    marks = {mark.name: mark for mark in hscore.installed(hscore.Landmark) if mark.d == d}
    freezing, melting = marks[f"{prefix}freezing"], marks[f"{prefix}melting"]
    rounding = 5e-6
    assert abs(freezing.eta - point.freezing) < point.freezing_std + rounding
    assert abs(melting.eta - point.melting) < point.melting_std + rounding
    assert abs(freezing.pressure - point.pressure) < point.pressure_std
    assert hscore.build("reference", d).valid[1] > hscore.fluid_range(d)


def test_spheres_agree_with_what_is_published():
    eos = hscore.build("reference-crystal", 3)
    eta = np.linspace(0.545, 0.73, 30)
    ours = eos.compressibility_factor(eta)
    speedy, almarza = (
        hscore.build(name, 3).compressibility_factor(eta)
        for name in ("speedy-crystal", "almarza-crystal")
    )
    # Neither has an error, so their doubt is how far they differ.
    assert max(abs(ours / almarza - 1)) < max(abs(speedy / almarza - 1))
    # The published density is 1.0409 to its last digit.
    ends = np.array([1.04085, 1.04095]) * math.pi / 6
    low, high = eos.excess_free_energy(ends)
    doubt = 3 * math.hypot(3e-5, eos.uncertainty("excess_free_energy", ends[0]))
    assert low - doubt < 5.91901 < high + doubt


def test_a_stored_run_can_be_made_again():
    """Bit for bit on the processor that made it. Another may round a power differently."""
    run = next(one for one in crystals.RUNS if one.text("eta") == "0.59" and one.count("d") == 4)
    target = {k: float(v) for k, v in (part.split("=") for part in run.text("target").split())}
    settings = {"particles": run.count("N"), "seed": run.count("seed"), "start": "crystal"}
    (row,) = simulate(4, run.number("eta"), **settings, **target)
    assert abs(row["Z_N"] - run.number("Z_N")) < 5 * run.number("Z_N_std")
