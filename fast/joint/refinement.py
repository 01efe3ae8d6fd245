"""Fitting one output on all lattices, while correcting the learnt variances.

Product weights describe some functions badly, such as those of x₁ + x₂. So each round solves the
system without the last lattice, rescales the variances of whole groups of frequencies to what the
solution shows, and admits frequencies that stand out of the residual. The last lattice judges.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from ..arrays import Array
from .learning import ROUNDING, Prior, first_guess, learn
from .linear import Lattice, as_series, hashes, leading_signs, signed, solve, squared, system

MAX_ROUNDS, ROUND_STEPS, FINAL_STEPS = 60, 60, 1000
TOLERANCE = 1e-4  # of the solver, as a share of the noise
FIRST_NOISE = 1e-6  # at least; it is then lowered round by round
SIGNIFICANT = 25  # five standard deviations, squared
INSIGNIFICANT = 10  # the most variance, in the same unit, for what does not stand out
NOISE_SHARE = 0.4  # of the error, at least: a fit that trusts its data more turns ill conditioned
PROGRESS = 0.9  # two rounds in a row that gain less than this end the refinement
CEILING = 100  # times what the samples show of a coefficient, for its first variance
SHRINKAGE = 2  # a group's old variance counts as this many observations
STRONGEST, STEPS = 2000, 16  # new frequencies are sought at so many steps from the strongest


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


def _distinct(index: Array, known: Array) -> Array:
    """The rows of `index` whose hash is not in the sorted array `known`, each once."""
    keys, first = np.unique(hashes(index), return_index=True)
    return index[first[known.take(np.searchsorted(known, keys), mode="clip") != keys]]


def _row_variances(matrix: csc_array, state: _State) -> tuple[Array, Array]:
    """How uncertain each observation stays, and how precisely the others fix each unknown.

    A few steps of approximate message passing estimate both, with no matrix inverse.
    """
    spread: Any = squared(matrix)
    rows = np.full(spread.shape[0], state.noise)
    for _ in range(4):
        rows = state.noise + spread @ (1 / (1 / state.variances + spread.T @ (1 / rows)))
    return rows, spread.T @ (1 / rows)


def _ceilings(matrix: csc_array, power: Array) -> Array:
    """A large coefficient shows on every lattice, so the geometric mean of its rows limits it."""
    spread = squared(matrix).T
    weight = spread @ np.ones(len(power))
    return CEILING * np.exp(spread @ np.log(power) / weight) / weight


class _Problem:
    def __init__(self, index: Array, lattices: Sequence[Lattice], even: bool) -> None:
        self.index, self.lattices, self.even = index, lattices, even
        self.matrix: Any = system(index, lattices[:-1], even)
        self.judge: Any = system(index, lattices[-1:], even)
        self.boxes, self.known = _boxes(index), np.sort(hashes(index))

    def _sums(self, t: Array, significant: Array) -> Array:
        """Products and compositions convolve spectra, so sums of frequencies are good guesses."""
        found = np.flatnonzero(significant)
        if not len(found):
            return self.index[:0]
        ranked = self.index[found[np.argsort(-np.abs(t[found]))[:STRONGEST]]]
        steps = ranked[np.unique(np.geomspace(1, len(ranked), STEPS).astype(int)) - 1]
        steps = signed(steps)[0][: 2 * STEPS] if self.even else steps
        sums = (ranked[:, None] + np.r_[steps, -steps]).reshape(-1, steps.shape[1])
        return _distinct(np.abs(sums) if self.even else sums, self.known)

    def _admit(self, candidates: Array, pull: Array, rows: Array) -> Array:
        """Adds the candidates that stand out of the residual, and returns their variances."""
        matrix: Any = system(candidates, self.lattices[:-1], self.even)
        precision = squared(matrix).T @ (1 / rows)
        estimate = matrix.T @ pull / precision
        if (chosen := estimate**2 * precision > SIGNIFICANT).any():
            new = candidates[chosen]
            self.index, self.known = (
                np.r_[self.index, new],
                np.sort(np.r_[self.known, hashes(new)], kind="stable"),
            )
            self.boxes = np.r_[self.boxes, self.boxes.max() + 1 + _boxes(new)]
            self.matrix = hstack([self.matrix, matrix[:, chosen]], "csc")
            self.judge = hstack([self.judge, system(new, self.lattices[-1:], self.even)], "csc")
        return estimate[chosen] ** 2

    def revised(self, state: _State, y: Array) -> _State:
        """MacKay's update, for each box of frequencies and for the noise."""
        D, t, residual = state.variances, state.t, y - self.matrix @ state.t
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
        new = self._admit(self._sums(t, significant), residual / state.noise, rows)
        noise = max(
            residual @ residual / np.sum(state.noise / rows),
            (NOISE_SHARE * state.error) ** 2,
            ROUNDING,
        )
        return _State(state.error, np.r_[D, new], noise, np.r_[t, 0 * new])


def _solved(matrix: csc_array, y: Array, state: _State, steps: int) -> tuple[Array, bool]:
    penalty, tolerance = state.noise / state.variances, TOLERANCE * state.noise * len(y)
    return solve(matrix, y, penalty, state.t, tolerance, steps)


def fit(lattices: Sequence[Lattice], observations: list[Array], even: bool) -> tuple[Prior, Fit]:
    """For samples of mean 0 and variance 1."""
    prior, size = learn(lattices, observations, even), sum(map(len, observations))
    index = prior.likeliest_frequencies(min(3 * size, 1.5 * size + 400_000), even)
    # In case the weights miss an interaction, the low frequencies of all coordinates take part.
    low = first_guess(index.shape[1]).likeliest_frequencies(size / 4, even)
    problem = _Problem(np.r_[index, _distinct(low, np.sort(hashes(index)))], lattices, even)
    del index
    D, y = prior.variances(problem.index), np.concatenate(observations[:-1])
    noise = max(prior.noise, FIRST_NOISE)
    D = np.minimum(D, _ceilings(problem.matrix, y**2 + noise))
    best = state = _State(np.inf, D, noise, 0 * D)
    idle = 0
    for _ in range(MAX_ROUNDS):
        t, settled = _solved(problem.matrix, y, state, ROUND_STEPS)
        error = float(np.sqrt(np.mean((problem.judge @ t - observations[-1]) ** 2)))
        state = state._replace(error=error, t=t)
        idle = 0 if error < PROGRESS * best.error else idle + 1
        best = state if error < best.error else best
        if idle == 2:
            break
        if not settled and state.noise < (error / 30) ** 2:  # too bold a start
            state, idle = state._replace(noise=error**2, t=0 * t), 0
            continue
        state = problem.revised(state, y)
    index = problem.index[: len(best.t)]
    # Noise that does not account for the error is caution, which the final solve needs less of.
    best = best._replace(noise=best.noise * max(0.25, best.noise / max(best.noise, best.error**2)))
    del problem
    t, converged = _solved(
        system(index, lattices, even), np.r_[y, observations[-1]], best, FINAL_STEPS
    )
    # An error that sits near one point can escape the last lattice, but not this count.
    unresolved = np.sort(best.variances)[:-size].sum()
    error = max(best.error, float(np.sqrt(2 * unresolved)), ROUNDING**0.5)
    kept = np.abs(t) > error / (10 * len(t) ** 0.5)  # the rest add under 0.5% to the error
    return prior, Fit(*as_series(index[kept], t[kept], even), error, converged)
