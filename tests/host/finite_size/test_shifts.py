import attrs
import numpy as np
import pytest

import hscore
from hscore._finite_size.shifts import _shells
from hscore._ornstein_zernike.solver import Structure
from hscore.numerics import finite_size_shifts, sphere_volume


def test_the_percus_yevick_structure_is_wertheims():
    eta = 0.4
    uniform, _ = Structure(3, [1.0], [1.0], alpha=0).modes(eta / sphere_volume(3))
    # The transforms stop near k = 40/σ, which leaves an error of a few parts in 1e3.
    assert 1 - uniform[0] == pytest.approx((1 + 2 * eta) ** 2 / (1 - eta) ** 4, rel=5e-3)


def test_shells_are_those_of_the_lattices():
    assert _shells(4, "checkerboard", 2)[1].tolist() == [24, 24, 96, 24]
    lengths, counts = _shells(3, "cubic", 2)
    assert (np.round(lengths**2).tolist(), counts.tolist()) == ([1, 2, 3, 4], [6, 12, 8, 6])


def test_the_ensemble_shift_of_spheres_is_within_its_error():
    """Kolafa and Rottner's formula with Pieprzyk's equation gives 1.02068/N at density 0.5."""
    shifts = finite_size_shifts(3, 0.5 * sphere_volume(3), 1000)
    assert abs(shifts.ensemble - 1.02068e-3) < shifts.ensemble_std < 1e-4


@pytest.mark.parametrize(
    ("particles", "measured", "error"),
    [(256, 10.2440, 0.0014), (1024, 10.3137, 0.0015), (4096, 10.3076, 0.0017)],
)
def test_the_cell_shift_reconciles_an_independent_programs_sizes(particles, measured, error):
    """Z at d = 7 and η = 0.06, with the ensemble shift; their corrected mean is 10.3044(9)."""
    shifts = finite_size_shifts(7, 0.06, particles, cell="checkerboard")
    assert abs(measured - shifts.cell - 10.3044) < 2 * error


def test_species_of_one_size_are_the_pure_fluid():
    pure = finite_size_shifts(3, 0.35, 100)
    same = finite_size_shifts(3, 0.35, 100, diameters=[2] * 5, fractions=[0.2] * 5)
    assert attrs.astuple(same) == pytest.approx(attrs.astuple(pure), abs=1e-6)


def test_a_cell_narrower_than_two_diameters_is_refused():
    with pytest.raises(hscore.InputError, match="diameters wide"):
        finite_size_shifts(9, 0.019, 1024, cell="cubic")
