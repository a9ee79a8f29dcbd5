"""The classic closed formulas for rods, disks and spheres."""

import hscore


def tonks(series: hscore.VirialSeries) -> hscore.Rational:
    return hscore.Rational([1], poles={1: 1}, matches=2)


def scaled_particle(series: hscore.VirialSeries) -> hscore.Rational:
    if series.d == 3:
        return hscore.Rational([1, 1, 1], poles={1: 3}, matches=3)
    return hscore.Rational([1], poles={1: series.d}, matches=2)


def henderson(series: hscore.VirialSeries, alpha: float | None) -> hscore.Rational:
    value, matches = (series[3] - 3, 3) if alpha is None else (alpha, 2)
    return hscore.Rational(
        [1, 0, value], poles={1: 2}, parameters={"alpha": value}, matches=matches
    )


def carnahan_starling(series: hscore.VirialSeries) -> hscore.Rational:
    return hscore.Rational([1, 1, 1, -1], poles={1: 3}, matches=3)


def carnahan_starling_kolafa(series: hscore.VirialSeries) -> hscore.Rational:
    return hscore.Rational([1, 1, 1, -2 / 3, -2 / 3], poles={1: 3}, matches=3)


METHODS = [
    hscore.Method(
        "tonks",
        tonks,
        summary="the exact equation of state of hard rods",
        citation="L. Tonks, Phys. Rev. 50, 955 (1936)",
        dimensions=[1],
        terms=0,
        recommended=True,
    ),
    hscore.Method(
        "scaled-particle",
        scaled_particle,
        summary="scaled-particle theory",
        citation="H. Reiss, H. L. Frisch & J. L. Lebowitz, J. Chem. Phys. 31, 369 (1959); "
        "E. Helfand, H. L. Frisch & J. L. Lebowitz, J. Chem. Phys. 34, 1037 (1961)",
        dimensions=[1, 2, 3],
        terms=0,
    ),
    hscore.Method(
        "henderson",
        henderson,
        summary="(1 + α η²)/(1 - η)², for disks",
        citation="D. Henderson, Mol. Phys. 30, 971 (1975)",
        parameters=[hscore.Parameter("alpha", None, help="b_3 - 3")],
        dimensions=[2],
        terms=lambda alpha: 3 if alpha is None else 0,
    ),
    hscore.Method(
        "carnahan-starling",
        carnahan_starling,
        summary="(1 + η + η² - η³)/(1 - η)³",
        citation="N. F. Carnahan & K. E. Starling, J. Chem. Phys. 51, 635 (1969)",
        dimensions=[3],
        terms=0,
    ),
    hscore.Method(
        "carnahan-starling-kolafa",
        carnahan_starling_kolafa,
        summary="Kolafa's correction of Carnahan-Starling",
        citation="J. Kolafa, in T. Boublík & I. Nezbeda, Collect. Czech. Chem. Commun. 51, 2301 "
        "(1986), Eq. (4.46)",
        dimensions=[3],
        terms=0,
    ),
]
