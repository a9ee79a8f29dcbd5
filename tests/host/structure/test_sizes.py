"""Many sizes from a few nodes: S is within 1 % of the closed form, or there is a warning."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hscore
from hscore_structure import percus_yevick

# Without its separable form, the closed form is taken at the nodes and interpolated.
AT_NODES = hscore.StructureTheory("at-nodes", solve=percus_yevick.solve)


def largest_error(diameters, amounts, eta):
    fractions = amounts / amounts.sum()
    k = np.linspace(0, 30, 151) / (fractions @ diameters)
    found, exact = (
        hscore.structure(theory, 3, eta=eta, diameters=diameters, fractions=fractions)
        for theory in (AT_NODES, "percus-yevick")
    )
    return abs(found.measured_structure_factor(k) / exact.measured_structure_factor(k) - 1).max()


def test_a_few_aggregates_get_enough_nodes():
    diameters = np.append(np.linspace(0.8, 1.2, 9), np.linspace(3, 6, 7))
    assert largest_error(diameters, np.array([1] * 9 + [0.002] * 7), 0.4) < 0.01


def test_a_long_tail_is_warned_of():
    diameters = np.geomspace(0.7, 8, 30)
    with pytest.warns(hscore.HscoreWarning, match="so long a tail"):
        largest_error(diameters, diameters**-6, 0.4)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(1.5, 15), st.floats(0, 12), st.floats(0.1, 0.49))
def test_a_power_law_is_right_or_warned_of(ratio, power, eta):
    diameters = np.geomspace(1, ratio, 30)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        error = largest_error(diameters, diameters**-power, eta)
    assert error < 0.01 or any("more than 1 %" in str(one.message) for one in caught)
