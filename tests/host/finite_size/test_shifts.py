import attrs
import numpy as np
import pytest

import hscore
from hscore._finite_size.pair_shifts import pair_shifts
from hscore._finite_size.shifts import _shells
from hscore.numerics import finite_size_shifts, sphere_volume


@pytest.mark.parametrize(
    ("state", "options", "released"),
    [
        ((3, 0.45, 500), {}, (0.0037605533, 0.000459385106, 0.000654951043, 0.00149578989)),
        (
            (7, 0.06, 256),
            {"cell": "checkerboard"},
            (0.00383008272, 0.00024133274, -0.0594487768, 0.00566241251),
        ),
        (
            (3, 0.5, 1000),
            {"diameters": [1, 0.3], "fractions": [0.1, 0.9]},
            (0.00193485929, 0.000563874462, 0.000181631894, 0.000198804043),
        ),
    ],
)
def test_the_shifts_are_those_that_were_released(state, options, released):
    """That solver stopped at a residual of 1e-8, which the shifts' differences magnify."""
    shifts = finite_size_shifts(*state, **options)
    assert attrs.astuple(shifts) == pytest.approx(released, abs=1e-7)


def test_very_unequal_spheres_have_shifts():
    shifts = finite_size_shifts(3, 0.35, 1000, diameters=[1, 0.1], fractions=[0.01, 0.99])
    assert 0 < shifts.ensemble <= shifts.ensemble_std < 0.01


def test_a_dilute_gas_lacks_one_partner_of_its_own_species():
    shifts = pair_shifts(3, 1e-6, 1000, [2.5], diameters=[2, 1], fractions=[0.2, 0.8])
    assert shifts.ensemble[0] == pytest.approx(np.diag([1 / 200, 1 / 800]), abs=1e-7)


@pytest.mark.parametrize(("d", "eta", "particles"), [(7, 0.06, 256), (9, 0.031, 4096)])
def test_the_shifts_of_the_contact_value_are_those_of_the_pressure(d, eta, particles):
    of_z = finite_size_shifts(d, eta, particles, cell="checkerboard")
    of_g = pair_shifts(d, eta, particles, [1.0], cell="checkerboard")
    ensemble, ensemble_std, cell, cell_std = 2 ** (d - 1) * eta * np.ravel(attrs.astuple(of_g))
    assert abs(ensemble - of_z.ensemble) < ensemble_std
    assert abs(cell - of_z.cell) < 2 * np.hypot(cell_std, of_z.cell_std)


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
