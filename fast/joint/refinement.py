"""Fitting one output on all lattices, while correcting the learnt variances.

Product weights describe some functions badly, such as those of x₁ + x₂. So each round solves the
system without the last lattice, rescales the variances of whole groups of frequencies to what the
solution shows, and adds frequencies near the strong ones. The last lattice judges.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from ..arrays import Array
from ..stages import lattice_points
from . import candidates, sizes
from .learning import learn
from .linear import as_series, hartley, hashes, leading_signs, solve, squared, system, wave_counts
from .maps import Map
from .observations import Observations
from .prior import ROUNDING, Prior, first_guess

MAX_ROUNDS, COSINE_ROUNDS = 60, 18  # under the cosine map the rounds cost more, as the set grows
ROUND_STEPS, FINAL_STEPS = 60, 1000  # of the solver: a round need not finish, as the next goes on
TOLERANCE = 1e-4  # of the solver, as a share of the noise
PASSES = 4  # of message passing, after which its variances hardly change
FIRST_NOISE = 1e-6  # at least; it is then lowered round by round
TOO_BOLD = 30  # an error so many times the assumed noise means that the solver was misled
NOISE_SHARE = 0.4  # of the error, at least: a fit that trusts its data more turns ill conditioned
LEAST_CAUTION = 0.25  # the last solve has more data, and may cut the noise variance to this share
PROGRESS, PATIENCE = 0.9, 2  # so many rounds in a row that gain less end the refinement
CEILING = 100  # times what the samples show of a coefficient, for its first variance
SHRINKAGE = 2  # a group's old variance counts as this many observations
NEGLIGIBLE = 0.1  # coefficients under this share of the error in all add under 0.5% to it
UNSEEN, MOST_UNSEEN = 20, 0.05  # a rise of the squared error by 20/points is chance to the judge
LEAST_ERROR = float(np.finfo(float).eps)  # the series is summed in doubles
GROUP = 10  # coordinates that are weighted together: 12% of the judge's points stay effective
# Squared coefficients, in units of their variance under the noise:
SIGNIFICANT = 25  # five standard deviations
INSIGNIFICANT = 10  # the most variance for what does not stand out
FERTILE = 4  # two standard deviations make its neighbours worth a try
WORTH_ADDING = 0.01  # the fit would hardly use a neighbour with less


class Fit(NamedTuple):
    frequencies: Array
    coefficients: Array
    error: float
    converged: bool


class _State(NamedTuple):
    error: float  # on the last lattice
    variances: Array
    noise: float
    t: Array


def _boxes(index: Array) -> Array:
    """A label for each frequency: the signs and binary lengths of its entries, up to h ↦ −h."""
    lengths = np.frexp(index.astype(np.float32))[1].astype(np.int8) * np.sign(index).astype(np.int8)
    return np.unique(hashes(lengths) * leading_signs(index), return_inverse=True)[1]


def _row_variances(matrix: csc_array, state: _State) -> tuple[Array, Array]:
    """How uncertain each observation stays, and how precisely the others fix each unknown.

    A few steps of approximate message passing estimate both, with no matrix inverse.
    """
    spread: Any = squared(matrix)
    rows = np.full(spread.shape[0], state.noise)
    for _ in range(PASSES):
        rows = state.noise + spread @ (1 / (1 / state.variances + spread.T @ (1 / rows)))
    return rows, spread.T @ (1 / rows)


def _solved(matrix: Any, data: Observations, state: _State, steps: int) -> tuple[Array, bool]:
    penalty, tolerance = state.noise / state.variances, TOLERANCE * state.noise * len(data.y)
    return solve(matrix, data.y, data.known, penalty, state.t, tolerance, steps)


class _Problem:
    """The frequencies so far, with their system on the last lattice and on the others."""

    def __init__(self, data: Observations, mapping: Map, prior: Prior) -> None:
        self.mapping, self.even, self.prior = mapping, mapping.even, prior
        self.used, self.held = data[:-1], data[-1:]
        size, d = len(data.y), len(data.lattices[0].z)
        index = prior.likeliest_frequencies(sizes.first_unknowns(size), mapping)
        # In case the weights miss an interaction, the low frequencies of all coordinates take part.
        low = first_guess(d).likeliest_frequencies(sizes.LOW_SHARE * size, mapping)
        self.index = np.r_[index, candidates.distinct(low, np.sort(hashes(index)))]
        del index
        self.matrix: Any = system(self.index, self.used.lattices, self.even)
        self.judge: Any = system(self.index, self.held.lattices, self.even)
        self.boxes, self.known = _boxes(self.index), np.sort(hashes(self.index))
        self.room = sizes.room_to_grow(size)

    def start(self) -> _State:
        """A large coefficient shows on every lattice, so the geometric mean of its rows caps it."""
        D, noise = self.prior.variances(self.index), max(self.prior.noise, FIRST_NOISE)
        spread: Any = squared(self.matrix)
        power = self.used.filled(self.used.y, spread @ D + noise) ** 2 + noise
        weight = spread.T @ np.ones(len(power))
        D = np.minimum(D, CEILING * np.exp(spread.T @ np.log(power) / weight) / weight)
        return _State(np.inf, D, noise, 0 * D)

    def misfits(self, t: Array) -> Array:
        """The squared error at each point of the last lattice. Gaps have the others' mean."""
        t, gaps = np.pad(t, (0, len(self.index) - len(t))), self.held.gaps[0]
        squares = hartley(self.held.lattices[0], self.judge @ t - self.held.y, self.even) ** 2
        return np.where(gaps, squares[~gaps].mean(), squares)

    def _standing_out(self, new: Array, pull: Array, rows: Array) -> tuple[Array, Array]:
        """Those frequencies that stand out of the residual, and their squared coefficients."""
        matrix: Any = system(new, self.used.lattices, self.even)
        precision = squared(matrix).T @ (1 / rows)
        squares = (matrix.T @ pull / precision) ** 2
        chosen = squares * precision > SIGNIFICANT
        return new[chosen], squares[chosen]

    def _affordable(self, new: Array, variances: Array) -> tuple[Array, Array]:
        """Those that promise most for their cost, within what one round may add."""
        costs = wave_counts(new) if self.even else np.ones(len(new))
        order = np.argsort(-variances / costs)[: int(sizes.ROUND_SHARE * len(self.used.y))]
        order = order[np.cumsum(costs[order]) <= self.room]
        self.room -= costs[order].sum()
        return new[order], variances[order]

    def _add(self, new: Array, variances: Array) -> Array:
        """Returns the variances of those that the map allows, and that were therefore added."""
        allowed = np.abs(new).max(axis=1) <= self.mapping.degree
        if len(new := new[allowed]):
            self.index = np.r_[self.index, new]
            self.known = np.sort(np.r_[self.known, hashes(new)], kind="stable")
            self.boxes = np.r_[self.boxes, self.boxes.max() + 1 + _boxes(new)]
            self.matrix = hstack([self.matrix, system(new, self.used.lattices, self.even)], "csc")
            self.judge = hstack([self.judge, system(new, self.held.lattices, self.even)], "csc")
        return variances[allowed]

    def _grown(self, t: Array, evidence: Array, pull: Array, rows: Array, unit: float) -> Array:
        """Adds sums and neighbours of the strong frequencies, and returns their variances."""

        def strongest(chosen: Array) -> Array:
            return np.flatnonzero(chosen)[np.argsort(-np.abs(t[chosen]))]

        significant = self.index[strongest(evidence > SIGNIFICANT)]
        sums = candidates.sums(significant, self.known, self.mapping)
        of_sums = self._add(*self._standing_out(sums, pull, rows))
        fertile = strongest(t * t > FERTILE * unit)
        parents, least = (self.index[fertile], t[fertile] ** 2), WORTH_ADDING * unit
        near = candidates.neighbours(*parents, self.prior, least, self.known, self.even)
        return np.r_[of_sums, self._add(*self._affordable(*near)).clip(max=INSIGNIFICANT * unit)]

    def revised(self, state: _State) -> _State:
        """MacKay's update, for each box of frequencies and for the noise. Then the set grows."""
        D, t = state.variances, state.t
        residual = self.used.known(self.used.y - self.matrix @ t)
        rows, precision = _row_variances(self.matrix, state)
        determined = precision * D / (1 + precision * D)
        unshrunk = (t / determined) ** 2
        significant = unshrunk * precision > SIGNIFICANT
        seen, expected = (
            np.bincount(self.boxes, np.where(significant, 0, terms)) + SHRINKAGE
            for terms in (t * t / D, determined)
        )
        pooled = np.clip(D * (seen / expected)[self.boxes], ROUNDING**2, INSIGNIFICANT / precision)
        D = np.where(significant, unshrunk, pooled)
        unit = 1 / float(np.median(precision))
        new = self._grown(t, unshrunk * precision, residual / state.noise, rows, unit)
        noise = max(
            float(residual @ residual / np.sum(state.noise / rows)),
            (NOISE_SHARE * state.error) ** 2,
            ROUNDING,
        )
        return _State(state.error, np.r_[D, new], noise, np.r_[t, 0 * new])

    def refined(self) -> _State:
        """The state that the last lattice likes best."""
        best = state = self.start()
        idle = 0
        for _ in range(COSINE_ROUNDS if self.mapping is Map.COSINE else MAX_ROUNDS):
            t, settled = _solved(self.matrix, self.used, state, ROUND_STEPS)
            error = float(np.sqrt(self.misfits(t).mean()))
            state = state._replace(error=error, t=t)
            idle = 0 if error < PROGRESS * best.error else idle + 1
            best = state if error < best.error else best
            if idle == PATIENCE:
                break
            if not settled and state.noise < (error / TOO_BOLD) ** 2:
                state, idle = state._replace(noise=error**2, t=0 * t), 0
            else:
                state = self.revised(state)
        return best

    def without_noise(self, state: _State) -> _State:
        """Only the terms that stand out of the error, if the last lattice misses no others.

        The others then fit noise, which would count as variance and as sensitivity.
        """
        clear = state.t**2 * len(self.used.y) > SIGNIFICANT * state.error**2
        clear[0] = True  # the constant
        t = np.where(clear, state.t, 0)
        error = float(np.sqrt(self.misfits(t).mean()))
        if error**2 > state.error**2 * (1 + min(UNSEEN / len(self.held.y), MOST_UNSEEN)):
            return state
        variances = np.where(clear, np.maximum(state.variances, t**2), ROUNDING**2)
        return _State(error, variances, max(error**2, ROUNDING), t)

    def uniform_share(self, t: Array) -> float:
        """The root-mean-square error on the cube, over that on the torus.

        The weights of many coordinates at once would leave only a few points that count. So groups
        of coordinates are weighted in turn, and their effects multiplied.
        """
        (N, z, shift), misfits = self.held.lattices[0], self.misfits(t)
        if self.mapping is not Map.COSINE or not misfits.any():
            return 1.0
        speeds = self.mapping.speed(lattice_points(N, z.tolist(), shift=shift))
        groups = np.array_split(speeds, -(-len(z) // GROUP), axis=1)
        means = np.array([np.average(misfits, weights=group.prod(axis=1)) for group in groups])
        return float(np.sqrt(np.prod(means / misfits.mean())))


def fit(data: Observations, mapping: Map) -> tuple[Prior, Fit]:
    """For samples of mean 0 and variance 1."""
    prior = learn(data, mapping)
    problem = _Problem(data, mapping, prior)
    best = problem.without_noise(problem.refined())
    index, share = problem.index[: len(best.t)], problem.uniform_share(best.t)
    del problem
    # Noise that does not account for the error is caution, which the final solve needs less of.
    caution = max(LEAST_CAUTION, best.noise / max(best.noise, best.error**2))
    final = best._replace(noise=caution * best.noise)
    t, converged = _solved(system(index, data.lattices, data.even), data, final, FINAL_STEPS)
    # An error that sits near one point can escape the last lattice, but not this count.
    # What the samples cannot resolve counts twice: it is missing, and it shows as other terms.
    unresolved = np.sort(best.variances)[: -len(data.y)].sum()
    error = max(share * max(best.error, float(np.sqrt(2 * unresolved))), LEAST_ERROR)
    kept = np.abs(t) > NEGLIGIBLE * error / len(t) ** 0.5
    return prior, Fit(*as_series(index[kept], t[kept], data.even), error, converged)
