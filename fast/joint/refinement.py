"""Fitting one output on all lattices, while correcting the learnt variances.

Product weights describe some functions badly, such as those of x₁ + x₂. So each round solves the
system on the training lattices, which are all but the last. It rescales the variances of whole
groups of frequencies to what the solution shows, and adds frequencies near the strong ones.
The last lattice is held out for validation. Throughout, t holds the unknowns of `linear`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from ..arrays import Array
from ..stages import lattice_points
from . import candidates, sizes
from .learning import learn
from .linear import as_series, hartley, hashes, leading_signs, squared, system, wave_counts
from .maps import Map
from .observations import Observations
from .prior import ROUNDING, Prior, first_guess

MAX_ROUNDS = 60
COSINE_ROUNDS = 18  # under the cosine map the rounds cost more, as the set grows
ROUND_STEPS = 60  # of the solver; a round need not converge, since the next starts from its end
FINAL_STEPS = 1000
TOLERANCE = 1e-4  # of the solver, as a share of the noise
PASSES = 4  # of message passing, after which its variances hardly change
FIRST_NOISE = 1e-6  # at least; it is then lowered round by round
RESTART_RATIO = 30  # an error so many times the assumed noise means that the noise was set too low
NOISE_SHARE = 0.4  # of the error, at least: a fit that trusts its data more turns ill conditioned
FINAL_NOISE_SHARE = 0.25  # the last solve has more data, and may cut the noise variance to this
IMPROVEMENT = 0.9  # a round must bring the error below this share of the best so far
PATIENCE = 2  # so many rounds in a row without that end the refinement
CEILING = 100  # times what the samples show of a coefficient, for its first variance
SHRINKAGE = 2  # a group's old variance counts as this many observations
NEGLIGIBLE = 0.1  # coefficients under this share of the error in all add under 0.5% to it
PRUNING_ALLOWANCE = 20  # on n points, chance alone can raise the squared error by this over n
MAX_PRUNING_LOSS = 0.05  # of the squared error; with few points, the allowance would be too wide
LEAST_ERROR = float(np.finfo(float).eps)  # the series is summed in doubles
GROUP = 10  # coordinates that are weighted together: 12% of the points then stay effective
# Squared coefficients, in units of their variance under the noise:
SIGNIFICANT = 25  # five standard deviations
INSIGNIFICANT = 10  # the most variance for a coefficient that is not significant
HAS_NEIGHBOURS = 4  # from two standard deviations on, its neighbours are candidates
WORTH_ADDING = 0.01  # the fit would hardly use a neighbour with less


class Fit(NamedTuple):
    frequencies: Array
    coefficients: Array
    error: float
    converged: bool


class _State(NamedTuple):
    error: float  # on the validation lattice
    variances: Array
    noise: float
    t: Array


def _dyadic_blocks(index: Array) -> Array:
    """A label for each frequency: the signs and binary lengths of its entries, up to h ↦ −h."""
    _, lengths = np.frexp(index.astype(np.float32))
    signed_lengths = lengths.astype(np.int8) * np.sign(index).astype(np.int8)
    _, labels = np.unique(hashes(signed_lengths) * leading_signs(index), return_inverse=True)
    return labels


def _row_variances(matrix: csc_array, state: _State) -> tuple[Array, Array]:
    """How uncertain each observation stays, and how precisely the others fix each unknown.

    A few steps of approximate message passing estimate both, with no matrix inverse.
    """
    squares: Any = squared(matrix)
    rows = np.full(squares.shape[0], state.noise)
    for _ in range(PASSES):
        precision = squares.T @ (1 / rows)
        posterior = 1 / (1 / state.variances + precision)
        rows = state.noise + squares @ posterior
    return rows, squares.T @ (1 / rows)


def _solved(matrix: Any, data: Observations, state: _State, steps: int) -> tuple[Array, bool]:
    penalty = state.noise / state.variances
    tolerance = TOLERANCE * state.noise * len(data.y)
    return data.solve(matrix, penalty, state.t, tolerance, steps)


def _beside(left: csc_array, right: csc_array) -> Any:
    return hstack([left, right], "csc")


def _largest_first(t: Array, chosen: Array) -> Array:
    return np.flatnonzero(chosen)[np.argsort(-np.abs(t[chosen]))]


class _Problem:
    """The frequencies so far, with their systems on the training and validation lattices."""

    def __init__(self, data: Observations, mapping: Map, prior: Prior) -> None:
        self.mapping, self.even, self.prior = mapping, mapping.even, prior
        self.training, self.validation = data[:-1], data[-1:]
        size, d = len(data.y), len(data.lattices[0].z)
        index = prior.likeliest_frequencies(sizes.first_unknowns(size), mapping)
        # In case the weights miss an interaction, the low frequencies of all coordinates take part.
        low = first_guess(d).likeliest_frequencies(sizes.LOW_SHARE * size, mapping)
        self.index = np.r_[index, candidates.distinct(low, np.sort(hashes(index)))]
        del index
        self.matrix = self._columns(self.index, self.training)
        self.validation_matrix = self._columns(self.index, self.validation)
        self.blocks = _dyadic_blocks(self.index)
        self.known = np.sort(hashes(self.index))
        self.room = sizes.room_to_grow(size)

    def _columns(self, index: Array, data: Observations) -> Any:
        return system(index, data.lattices, self.even)

    def start(self) -> _State:
        """A large coefficient shows on every lattice, so the geometric mean of its rows caps it."""
        variances = self.prior.variances(self.index)
        noise = max(self.prior.noise, FIRST_NOISE)
        squares: Any = squared(self.matrix)
        y = self.training.filled(self.training.y, squares @ variances + noise)
        weight = squares.T @ np.ones(len(y))
        geometric_mean = np.exp(squares.T @ np.log(y**2 + noise) / weight)
        variances = np.minimum(variances, CEILING * geometric_mean / weight)
        return _State(np.inf, variances, noise, np.zeros_like(variances))

    def squared_errors(self, t: Array) -> Array:
        """At each point of the validation lattice. Gaps have the others' mean."""
        (lattice,), (gaps,) = self.validation.lattices, self.validation.gaps
        t = np.pad(t, (0, len(self.index) - len(t)))
        residual = self.validation_matrix @ t - self.validation.y
        squares = hartley(lattice, residual, self.even) ** 2
        return np.where(gaps, squares[~gaps].mean(), squares)

    def validation_error(self, t: Array) -> float:
        return float(np.sqrt(self.squared_errors(t).mean()))

    def _significant(self, new: Array, scaled_residual: Array, rows: Array) -> tuple[Array, Array]:
        """Those frequencies that stand out of the residual, and their squared coefficients."""
        matrix = self._columns(new, self.training)
        precision = squared(matrix).T @ (1 / rows)
        squares = (matrix.T @ scaled_residual / precision) ** 2
        chosen = squares * precision > SIGNIFICANT
        return new[chosen], squares[chosen]

    def _affordable(self, new: Array, variances: Array) -> tuple[Array, Array]:
        """Those with the most variance for their cost, within what one round may add."""
        costs = wave_counts(new) if self.even else np.ones(len(new))
        most = int(sizes.ROUND_SHARE * len(self.training.y))
        order = np.argsort(-variances / costs)[:most]
        order = order[np.cumsum(costs[order]) <= self.room]
        self.room -= costs[order].sum()
        return new[order], variances[order]

    def _add(self, new: Array, variances: Array) -> Array:
        """Returns the variances of those that the map allows, and that were therefore added."""
        allowed = np.abs(new).max(axis=1) <= self.mapping.degree
        if len(new := new[allowed]):
            self.index = np.r_[self.index, new]
            self.known = np.sort(np.r_[self.known, hashes(new)], kind="stable")
            self.blocks = np.r_[self.blocks, self.blocks.max() + 1 + _dyadic_blocks(new)]
            self.matrix = _beside(self.matrix, self._columns(new, self.training))
            held_out = self._columns(new, self.validation)
            self.validation_matrix = _beside(self.validation_matrix, held_out)
        return variances[allowed]

    def _add_sums(self, strong: Array, scaled_residual: Array, rows: Array) -> Array:
        """Adds the significant sums of the frequencies at these places. Returns their variances."""
        sums = candidates.sums(self.index[strong], self.known, self.mapping)
        return self._add(*self._significant(sums, scaled_residual, rows))

    def _add_neighbours(self, t: Array, unit: float) -> Array:
        """The same for neighbours. `unit` is a coefficient's usual variance under the noise."""
        parents = _largest_first(t, t * t > HAS_NEIGHBOURS * unit)
        index, squares, least = self.index[parents], t[parents] ** 2, WORTH_ADDING * unit
        near = candidates.neighbours(index, squares, self.prior, least, self.known, self.even)
        variances = self._add(*self._affordable(*near))
        return variances.clip(max=INSIGNIFICANT * unit)

    def _block_ratios(self, seen: Array, expected: Array, counted: Array) -> Array:
        """For each frequency, its block's total of `seen` over that of `expected`, drawn to 1."""
        top = np.bincount(self.blocks, np.where(counted, seen, 0)) + SHRINKAGE
        bottom = np.bincount(self.blocks, np.where(counted, expected, 0)) + SHRINKAGE
        return (top / bottom)[self.blocks]

    def revised(self, state: _State) -> _State:
        """MacKay's update, for each block of frequencies and for the noise. Then the set grows."""
        variances, t = state.variances, state.t
        residual = self.training.known(self.training.y - self.matrix @ t)
        rows, precision = _row_variances(self.matrix, state)
        determined = precision * variances / (1 + precision * variances)  # by the data, from 0 to 1
        unshrunk = (t / determined) ** 2
        significant = unshrunk * precision > SIGNIFICANT

        # A significant coefficient has a variance of its own. The others share their block's.
        ratios = self._block_ratios(t * t / variances, determined, ~significant)
        pooled = np.clip(variances * ratios, ROUNDING**2, INSIGNIFICANT / precision)
        variances = np.where(significant, unshrunk, pooled)

        of_sums = self._add_sums(_largest_first(t, significant), residual / state.noise, rows)
        of_neighbours = self._add_neighbours(t, 1 / float(np.median(precision)))
        variances = np.r_[variances, of_sums, of_neighbours]

        degrees_of_freedom = np.sum(state.noise / rows)
        noise = float(residual @ residual / degrees_of_freedom)
        noise = max(noise, (NOISE_SHARE * state.error) ** 2, ROUNDING)
        return _State(state.error, variances, noise, np.pad(t, (0, len(variances) - len(t))))

    def refined(self) -> _State:
        """The state with the least validation error."""
        best = state = self.start()
        idle = 0
        for _ in range(COSINE_ROUNDS if self.mapping is Map.COSINE else MAX_ROUNDS):
            t, converged = _solved(self.matrix, self.training, state, ROUND_STEPS)
            error = self.validation_error(t)
            state = state._replace(error=error, t=t)
            idle = 0 if error < IMPROVEMENT * best.error else idle + 1
            best = state if error < best.error else best
            if idle == PATIENCE:
                break
            if not converged and state.noise < (error / RESTART_RATIO) ** 2:
                state, idle = state._replace(noise=error**2, t=np.zeros_like(t)), 0
            else:
                state = self.revised(state)
        return best

    def pruned(self, state: _State) -> _State:
        """Only the terms that stand out of the error, if that hardly raises the validation error.

        The others then fit noise, which would count as variance and as sensitivity.
        """
        kept = state.t**2 * len(self.training.y) > SIGNIFICANT * state.error**2
        kept[0] = True  # the constant
        t = np.where(kept, state.t, 0)
        error = self.validation_error(t)
        allowed_loss = min(PRUNING_ALLOWANCE / len(self.validation.y), MAX_PRUNING_LOSS)
        if error**2 > state.error**2 * (1 + allowed_loss):
            return state
        variances = np.where(kept, np.maximum(state.variances, t**2), ROUNDING**2)
        return _State(error, variances, max(error**2, ROUNDING), t)

    def uniform_share(self, t: Array) -> float:
        """The root-mean-square error on the cube, over that on the torus.

        The weights of many coordinates at once would leave only a few points that count. So groups
        of coordinates are weighted in turn, and their effects multiplied.
        """
        squares = self.squared_errors(t)
        if self.mapping is not Map.COSINE or not squares.any():
            return 1.0
        N, z, shift = self.validation.lattices[0]
        speeds = self.mapping.speed(lattice_points(N, z.tolist(), shift=shift))
        groups = np.array_split(speeds, math.ceil(len(z) / GROUP), axis=1)
        means = np.array([np.average(squares, weights=group.prod(axis=1)) for group in groups])
        return float(np.sqrt(np.prod(means / squares.mean())))


def fit(data: Observations, mapping: Map) -> tuple[Prior, Fit]:
    """For samples of mean 0 and variance 1."""
    prior = learn(data, mapping)
    problem = _Problem(data, mapping, prior)
    best = problem.pruned(problem.refined())
    index, share = problem.index[: len(best.t)], problem.uniform_share(best.t)
    del problem

    # Where the noise does not account for the error, it only regularises. More data need less.
    noise_share = max(FINAL_NOISE_SHARE, best.noise / max(best.noise, best.error**2))
    final = best._replace(noise=noise_share * best.noise)
    t, converged = _solved(system(index, data.lattices, data.even), data, final, FINAL_STEPS)

    # An error that sits near one point can escape the validation lattice. But n samples resolve
    # n coefficients at most. The others count twice: they are missing, and they alias.
    unresolved = np.sort(best.variances)[: -len(data.y)].sum()
    on_torus = max(best.error, float(np.sqrt(2 * unresolved)))
    error = max(share * on_torus, LEAST_ERROR)
    kept = np.abs(t) > NEGLIGIBLE * error / len(t) ** 0.5
    return prior, Fit(*as_series(index[kept], t[kept], data.even), error, converged)
