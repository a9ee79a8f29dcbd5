"""Bonneville's equation of state, and its glass transition."""

from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore_bonneville import methods

CITATION = (
    'R. Bonneville, "Looking for a compact semi empirical equation of state for hard spheres: '
    'possibility of a glassy transition and random loose packing"'
)
_GLASS = [
    hscore.Parameter("rcp", methods.RCP, minimum=0.5, maximum=0.74, help="2/π"),
    hscore.Parameter("residue", methods.SPEEDY_RESIDUE, minimum=0.01),
]


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "bonneville",
        methods.bonneville,
        summary="a simple pole at random close packing",
        citation=CITATION,
        parameters=[
            hscore.Parameter("rcp", None, minimum=1e-6, maximum=0.999, help="2/π at d = 3"),
            hscore.Parameter(
                "fit", "published", choices=["published", "coefficients", "least-squares"]
            ),
            hscore.Parameter("degree", 5, minimum=0, maximum=40),
        ],
        terms=methods.terms,
        constants=methods.constants,
    )
    yield hscore.Method(
        "bonneville-glass",
        methods.bonneville_glass,
        summary="Bonneville's fluid joined to Speedy's glass",
        citation=CITATION,
        parameters=_GLASS,
        dimensions=[3],
        terms=0,
    )
    yield hscore.Method(
        "speedy-glass",
        methods.speedy_glass,
        summary="the glass branch A/(1 - η/rcp)",
        citation="R. J. Speedy, Mol. Phys. 95, 169 (1998), as Eq. (1) of Bonneville",
        parameters=_GLASS,
        dimensions=[3],
        terms=0,
        phase="glass",
    )


@hscore.hookimpl
def hscore_reproductions() -> Iterator[hscore.Reproduction]:
    from hscore_bonneville.reproduction import compute, figures

    printed = Path(__file__).with_name("printed.csv")
    yield hscore.Reproduction("bonneville", printed, compute, figures=figures, citation=CITATION)
