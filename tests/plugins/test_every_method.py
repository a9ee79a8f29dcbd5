import numpy as np
import pytest

import hscore
from hscore.testing import check_method

METHODS = hscore.installed(hscore.Method)
VARIANTS = [
    "pade:num=4,den=5",
    "pade:num=0,den=4",
    "levin:terms=9",
    "rescaled-virial:k=2.5",
    "branch-point:order=0",
    "branch-point:order=2,k=3",
    "alexanian:order=0",
    "alexanian:order=4",
    "alexanian-truncated:order=7",
    "wang-ma:fit=coefficients,degree=6",
    "wang-ma:fit=simulation,degree=5",
    "bonneville:fit=coefficients",
    "percus-yevick:route=compressibility",
    "differential:degree=2,inhomogeneous=1",
    "differential:degree=1,order=2,k=1",
]


@pytest.mark.parametrize("spec", [method.name for method in METHODS] + VARIANTS)
def test_conforms_in_every_dimension(spec):
    supported = [d for d in range(1, 10) if check_method(spec, d)]
    assert supported


def test_all_have_a_citation_and_a_summary():
    assert all(method.citation and method.summary for method in METHODS)


@pytest.mark.parametrize(
    "spec",
    [
        "tonks",
        "scaled-particle",
        "percus-yevick",
        "pade",
        "pade:num=20,den=20",
        "levin",
        "rescaled-virial:k=3",
        "branch-point",
        "branch-point:order=3,k=3",
        "alexanian",
        "close-packing-pole",
        "baram-luban",
        "wang-ma:fit=coefficients",
        "differential",
        "consensus",
    ],
)
def test_exact_for_rods(spec):
    eos, eta = hscore.build(spec, d=1), np.array([0.01, 0.5, 0.9, 0.99])
    assert eos.compressibility_factor(eta) == pytest.approx(1 / (1 - eta), rel=1e-11)
    assert [point.location for point in eos.singularities] == pytest.approx([1])


def test_the_suite_catches_a_false_claim(register):
    register(hscore.Method("liar", lambda series: hscore.Rational([1, 4, 10, 18]), terms=4))
    with pytest.raises(AssertionError, match="misses b_4"):
        check_method("liar", 3)
