"""Fits the theory `reference` to the installed simulations of g(r), and tests it on each left out.

    python catalog/fit_structure.py [D ...]

The correction to the bridge function has a Gaussian prior. It is a wave in r that fades with the
gap, grows with η, and drifts towards contact as the neighbours close in. The prior's constants are
those that make the data most likely. g and 1/S(0) are nearly linear in the correction, so a few
Gauss-Newton steps find its mean and covariance.
"""

import math
import sys
from collections.abc import Sequence

import attrs
import numpy as np
from scipy import linalg, ndimage, optimize

import hscore
from hscore._structure.shells import shell_means
from hscore._structure.state import State, Thermodynamics
from hscore.numerics import Array, Solution
from hscore_structure import correction, verlet
from hscore_structure.reference import Bridge

# Of each a_mn, for the slopes.
STEP = 3e-3
MOST_ROUNDS, LONGEST_STEP = 12, 0.15
# The slopes are found again while a round changes the correction by more than the first of these.
NONLINEAR, SETTLED = 0.03, 1e-3
# A bin's own error is itself noisy, so it is averaged over so many.
SMOOTHED_BINS = 9
# The share of 1/S(0) that the fit may leave for the solver to pin, besides the equation's error.
SLACK = 3e-4
# The prior's constants, as `prior_root` names them, are held to about a factor e of these.
USUAL_PRIOR = np.log([0.15, 1.2, 0.25, 3.5, 0.6, 0.5, 15])
# The gap over which the correction leaves 0, and the share of its variance that does not wave.
ONSET, STEADY = 0.3, 0.25
# Verlet's form misses the exact bridge function of a dilute gas by about this, times x². The runs
# are too noisy to show so little.
DILUTE_HEIGHT = 0.02
# Nearer to the transition, disks are correlated further than a run's g(r) reaches.
DISKS_END = 0.655
# The margin past the densest run, as a share of its η.
MARGIN = 0.01
# A left-out run is judged on its first bins, in groups, where the noise hides less.
NEAR_BINS, MERGED_BINS = 100, 5
WAVE_NUMBERS = np.linspace(0, 30, 301)


@attrs.define
class Run:
    """One simulation, and the theory's latest solution at its state."""

    simulation: hscore.PairSimulation
    state: State
    solution: Solution
    std: Array

    @classmethod
    def of(cls, simulation: hscore.PairSimulation, eos: hscore.EquationOfState) -> "Run":
        eta, one = simulation.eta, np.ones(1)
        state = State(eta, one, one, Thermodynamics(eos.d, eos, None))
        noise = simulation.g_std.ravel() ** 2 / simulation.g.ravel()
        noise = np.sqrt(ndimage.uniform_filter1d(noise, SMOOTHED_BINS) * simulation.g.ravel())
        share = eos.uncertainty("isothermal_compressibility", eta) / state.compressibility
        std = np.append(noise, math.hypot(share, SLACK))
        return cls(simulation, state, verlet.first_guess(state), std)

    def misses(self, basis: correction.Basis, amounts: Array) -> tuple[Solution, Array]:
        """The data less the theory, in standard errors: each bin of g, and then 1/S(0)."""
        state, simulation = self.state, self.simulation
        found = Bridge(state, basis, amounts, state.contact_values).solved(self.solution)
        g = shell_means(found.radial, state.d, state.diameters, simulation.edges)
        stiffness = state.compressibility / found.compressibility
        return found, np.append(simulation.g - g, 1 - stiffness) / self.std

    def structure_factor(self, basis: correction.Basis, mean: Array) -> Array:
        state, in_density = self.state, basis.in_density(self.state.eta)
        amounts = in_density @ mean.reshape(len(in_density), -1)
        bridge = Bridge(state, basis, amounts, state.contact_values, state.direct_at_zero)
        return 1 / (1 - state.density * bridge.solved(self.solution).direct(WAVE_NUMBERS))

    def settle(self, basis: correction.Basis, mean: Array) -> Array:
        """Moves to the solution with these a_mn, and returns its misses."""
        self.solution, misses = self.misses(basis, basis.in_density(self.state.eta) @ mean)
        return misses

    def slopes(self, basis: correction.Basis, mean: Array, misses: Array) -> Array:
        """Of the theory in each a_mn, where it has settled."""
        amounts = basis.in_density(self.state.eta) @ mean
        steps = np.diag(STEP / (1 + basis.centres[1]) ** (basis.d - 1))  # each of like volume
        in_gap = [(misses - self.misses(basis, amounts + one)[1]) / one.max() for one in steps]
        return np.kron(basis.in_density(self.simulation.eta), np.transpose(in_gap))


def matern(distance: Array) -> Array:
    x = math.sqrt(5) * abs(distance)
    return np.asarray((1 + x + x**2 / 3) * np.exp(-x))


def prior_root(basis: correction.Basis, constants: Array) -> Array:
    height, fading, smooth_gap, growth, smooth_x, drift, wave_number = np.exp(constants)
    x, gap = (one.ravel() for one in np.meshgrid(*basis.centres, indexing="ij"))
    onset = -np.expm1(-gap / ONSET)
    size = DILUTE_HEIGHT + height * np.exp(growth * (x - 1))
    # Like h², it falls as 1/r^(d-1), and in high dimensions much faster.
    size *= onset * np.exp(-gap / fading - max(basis.d - 3, 0) * gap**2 / 2)
    size /= (1 + gap) ** (basis.d - 1)
    place = gap + drift * (x - 1) * onset
    apart = np.subtract.outer(place, place)
    likeness = matern(np.subtract.outer(x, x) / smooth_x) * matern(apart / smooth_gap)
    likeness *= STEADY + (1 - STEADY) * np.cos(wave_number * apart)
    return np.asarray(size[:, None] * linalg.cholesky(likeness + 1e-8 * np.eye(len(x)), lower=True))


class Linear:
    """data = slopes a + noise, where the noise has unit variance."""

    def __init__(self, basis: correction.Basis, slopes: list[Array], data: list[Array]) -> None:
        self.basis, self.slopes, self.data = basis, slopes, data
        self._normal = sum(one.T @ one for one in slopes)
        self._projected = sum(values @ one for one, values in zip(slopes, data, strict=True))

    def _factors(self, constants: Array) -> tuple[Array, Array, Array]:
        root = prior_root(self.basis, constants)
        lower = linalg.cholesky(np.eye(len(root)) + root.T @ self._normal @ root, lower=True)
        return root, lower, linalg.solve_triangular(lower, self._projected @ root, lower=True)

    def likeliest_prior(self, start: Array) -> Array:
        def surprise(constants: Array) -> float:
            _, lower, explained = self._factors(constants)
            straying = np.sum((constants - USUAL_PRIOR) ** 2)
            unexplained = sum(one @ one for one in self.data) - explained @ explained
            return float(np.log(np.diag(lower)).sum() + (straying + unexplained) / 2)

        bounds = [(one - 3, one + 1.5) for one in USUAL_PRIOR]
        return optimize.minimize(surprise, start, bounds=bounds, options={"eps": 1e-4}, tol=2e-4).x

    def posterior(self, constants: Array) -> tuple[Array, Array]:
        """The mean of the a_mn, and the root of their covariance."""
        root, lower, explained = self._factors(constants)
        spread = linalg.solve_triangular(lower, root.T, lower=True).T
        return spread @ explained, spread

    def without_g(self, index: int) -> "Linear":
        """Of that run only S(0) is kept, which comes from the equation of state."""
        slopes, data = list(self.slopes), list(self.data)
        slopes[index], data[index] = slopes[index][-1:], data[index][-1:]
        return Linear(self.basis, slopes, data)


def fit(runs: Sequence[Run]) -> tuple[Linear, Array]:
    """The problem, linearised at its own solution, and its prior's constants."""
    basis = correction.Basis(runs[0].state.d, (1 + MARGIN) * max(run.state.eta for run in runs))
    mean = np.zeros([len(one) for one in basis.centres])
    constants, change, slopes = USUAL_PRIOR, math.inf, []
    for _ in range(MOST_ROUNDS):
        misses = [run.settle(basis, mean) for run in runs]
        if change > NONLINEAR:
            slopes = [run.slopes(basis, mean, own) for run, own in zip(runs, misses, strict=True)]
        data = [miss + slope @ mean.ravel() for miss, slope in zip(misses, slopes, strict=True)]
        problem = Linear(basis, slopes, data)
        # Until the steps are short, the data are not linear enough to choose the prior.
        if change < LONGEST_STEP and (change > NONLINEAR or constants is USUAL_PRIOR):
            constants = problem.likeliest_prior(constants)
        step = problem.posterior(constants)[0].reshape(mean.shape) - mean
        change = abs(step).max()
        if change < SETTLED:
            return problem, constants
        mean += step * min(1, LONGEST_STEP / change)
    raise RuntimeError(f"the fit at d = {basis.d} has not settled")


def leave_out(runs: Sequence[Run], problem: Linear, constants: Array) -> float:
    """Fits again without each run's g. Prints how far that moves g and S at the run's state, the
    largest bar of g without it, and the run's RMS miss in those bars and its own noise.

    Returns the factor by which the bars must be widened, for the RMS of all those misses to be 1.
    """
    whole, judged = problem.posterior(constants)[0], []
    for index, run in enumerate(runs):
        rest = problem.without_g(index)
        mean, root = rest.posterior(rest.likeliest_prior(constants))
        slopes, std = problem.slopes[index][:-1], run.std[:-1]
        moved = abs(std * (slopes @ (mean - whole))).max()
        bar = (std * np.linalg.norm(slopes @ root, axis=1)).max()
        factors = [run.structure_factor(problem.basis, one) for one in (mean, whole)]
        near = min(len(std), NEAR_BINS) // MERGED_BINS * MERGED_BINS
        merge = np.eye(near, len(std)).reshape(-1, MERGED_BINS, len(std)).sum(axis=1)
        misses = merge @ (problem.data[index][:-1] - slopes @ mean)
        variances = ((merge @ slopes @ root) ** 2).sum(axis=1)
        judged.append([misses**2, variances])
        print(
            f"{run.state.d}  {run.state.eta:<8g}{moved:8.4f}"
            f"{100 * abs(factors[0] / factors[1] - 1).max():8.2f}{bar:8.4f}"
            f"{np.sqrt(np.mean(misses**2 / (MERGED_BINS + variances))):8.2f}"
        )
    squares, variances = np.hstack(judged)
    # The mean of so many squares scatters by itself.
    allowed = 1 + math.sqrt(2 / len(squares))
    return next(
        float(factor)
        for factor in np.arange(1, 10, 0.1)
        if np.mean(squares / (MERGED_BINS + factor**2 * variances)) < allowed
    )


@np.errstate(all="ignore")
def main(dimensions: Sequence[int]) -> None:
    installed = hscore.installed(hscore.PairSimulation)
    print("d  η           in g  S, in %     bar  standard errors")
    for d in dimensions:
        eos = hscore.build("reference", d)
        pure = [one for one in installed if one.d == d and len(one.diameters) == 1]
        usable = [one for one in pure if d > 2 or one.eta < DISKS_END]
        runs = [Run.of(one, eos) for one in sorted(usable, key=lambda one: one.eta)]
        problem, constants = fit(runs)
        widening = leave_out(runs, problem, constants)
        print(f"{d}  the bars are widened {widening:.1f} times", flush=True)
        mean, root = problem.posterior(constants)
        root *= widening
        shape = [len(one) for one in problem.basis.centres]
        correction.store(
            correction.Correction(problem.basis, mean.reshape(shape), root.reshape(*shape, -1))
        )


if __name__ == "__main__":
    main([int(one) for one in sys.argv[1:]] or range(2, 10))
