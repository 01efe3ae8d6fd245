"""Find a real trigonometric polynomial whose L₂ error, without shifts, is nearly the worst case.

An ascent in floats finds it. Its error divided by its norm is then computed exactly, so any outcome
of the ascent gives a valid lower bound. docs/methods.md describes the ascent.
"""

from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ...fast.arrays import Array
from ...fast.cross import log_levels
from ...reference.balls import ball
from ...reference.cross import cheapest_outside
from ...reference.radius import Level
from .aliases import Aliases, Lattices
from .document import below
from .floors import radius_with
from .weighting import HEAVIEST, MAX_NEAR_PAIRS

# The function has at most COSINES cosines, each of two terms. It has up to MAX_COSINES only if that
# halves the gap between its error and the upper bound.
COSINES, MAX_COSINES = 200, 800
NARROW = 1e-3  # if that gap is at most this share of the error, no more cosines are tried
LARGEST_COEFFICIENT = 10**6  # rounding then costs about 10⁻⁶ of the error
MAX_CANDIDATES = 150_000  # frequencies outside A; for N = 163, each fiber then has MAX_COSINES
NEGLIGIBLE = 1e-9  # a 1/r this far below the largest outside A would get the coefficient 0
SHORT_LIST = 4, 1000  # the starting points are compared on a list of 4·|A| + 1000 frequencies
# A starting point is built for each of CONSIDERED frequencies h in A, to make the median at h
# large. The best STARTS of these points are ascended.
CONSIDERED, STARTS = 30, 4
STEPS = 24  # of one ascent
SHARPNESS = 2, 100  # of the soft minimum, at the first and the last step
ABOVE_COSINE = 1.02  # keeps a step finite while the error is still below that of the best cosine


class WorstFunction(NamedTuple):
    """The sum of 2c·cos(2π m·x) over pairs of a frequency m and a whole coefficient c."""

    frequencies: Array
    coefficients: Array
    l2: arb  # its L₂ error without shifts, divided by its norm

    def as_field(self) -> dict[str, Any]:
        """Return this function as the field `worst_function` of a certificate."""
        return {
            "l2": below(self.l2),
            "frequencies": self.frequencies.tolist(),
            "coefficients": self.coefficients.tolist(),
        }


class _Ascent:
    """Maximises the squared L₂ error over the squared norm, for Fourier coefficients c ≥ 0.

    The coefficients belong to a list of frequencies, which begins with the `size` frequencies of
    the index set A. Within A, and within the rest of the list, reversing the order negates each
    frequency. `residues` has a row for each lattice, and `mass` has 1/r for each frequency, scaled
    so that the largest value outside A is 1.
    """

    def __init__(self, residues: Array, mass: Array, size: int, N: int) -> None:
        self.residues, self.mass, self.size, self.N = residues, mass, size, N
        self.aliases, self.middle = Aliases(residues, size, N), len(residues) // 2
        self.in_A = np.arange(len(mass)) < size
        self.dropped = np.where(self.in_A, 0, mass)

    def restricted_to(self, kept: Array) -> "_Ascent":
        """Return a copy of this maximisation problem with only the frequencies in the mask `kept`.

        The mask must include all of the index set A.
        """
        return _Ascent(self.residues[:, kept], self.mass[kept], self.size, self.N)

    def even(self, c: Array) -> Array:
        """Return the even part of the coefficients c: the mean of c(m) and c(−m), for each m."""
        return (c + np.concatenate([c[: self.size][::-1], c[self.size :][::-1]])) / 2

    def errors(self, c: Array) -> tuple[Array, Array, float]:
        """Return three measures of the algorithm's error for the Fourier coefficients c.

        They are the error of each lattice's estimate of c(h), for each h in A, in an array (R,
        |A|); the median of those errors for each h; and the squared L₂ error divided by the squared
        norm. The norm takes 1/r from `mass`, where the largest 1/r outside A is scaled to 1.
        """
        errors = np.maximum(self.aliases.gather(c), 1e-150)
        medians = np.partition(errors, self.middle, axis=0)[self.middle]
        squared_error = (medians**2).sum() + (c[self.size :] ** 2).sum()
        return errors, medians, squared_error / max((c**2 / self.mass).sum(), 1e-200)

    def starts(self) -> list[Array]:
        """Return up to five vectors of Fourier coefficients from which to maximise error over norm.

        Each but the last is built to make the median's error large at a single h in A, and the best
        of them comes first. The last is 1/r, divided by the largest 1/r outside A and capped at 1.
        It disturbs the median at every h.
        """
        sums = np.maximum(self.aliases.gather(self.mass), 1e-100)
        heaviest = np.argsort(-sums, axis=0, kind="stable")[: self.middle + 1]
        squared_norms = (1 / np.take_along_axis(sums, heaviest, axis=0)).sum(axis=0)
        starts = []
        for h in np.argsort(squared_norms[: self.size // 2 + 1], kind="stable")[:CONSIDERED]:
            pull = np.zeros(sums.shape)
            pull[heaviest[:, h], h] = sums[heaviest[-1, h], h] / sums[heaviest[:, h], h]
            starts.append(self.even(self.mass * self.aliases.scatter(pull)))
        starts.sort(key=lambda c: -self.errors(c)[2])
        return [*starts[:STARTS], np.minimum(self.mass, 1)]

    def ascend(self, c: Array, support: Array | bool = True) -> tuple[float, Array]:
        """Improve the Fourier coefficients c, and return the largest (L₂ error/norm)² reached.

        The second result has the coefficients that reach it. A median is the least of the ⌈R/2⌉
        largest errors. Each step replaces that minimum by a smooth one, and moves toward the
        coefficients at which the gradient would vanish. Coefficients that are 0 outside the mask
        `support` stay 0.
        """
        best = 0.0, c
        for sharpness in np.geomspace(*SHARPNESS, STEPS):
            errors, medians, ratio = self.errors(c)
            if ratio > best[0]:
                best = ratio, c
            closeness = np.where(errors >= medians, medians / errors, 0)
            shares = closeness**sharpness
            gradient = self.aliases.scatter(medians * closeness * shares / shares.sum(axis=0))
            stationary = self.mass * gradient / (max(ratio, ABOVE_COSINE) - self.dropped)
            step = SHARPNESS[0] / sharpness  # a sharper minimum would make longer steps oscillate
            c = (1 - step) * c + step * self.even(stationary) * support
        return best

    def shortened(self, c: Array, cosines: int) -> Array:
        """Return the Fourier coefficients c with all but at most `cosines` pairs ±m set to 0.

        The pairs that add the most to the norm are kept, and their coefficients are then optimised
        again for the largest ratio of error to norm.
        """
        norm_terms = c**2 / self.mass
        threshold = np.sort(norm_terms)[-2 * cosines] if len(c) > 2 * cosines else 0
        support = norm_terms > threshold
        kept, result = support | self.in_A, np.zeros(len(c))
        result[kept] = self.restricted_to(kept).ascend((c * support)[kept], support[kept])[1]
        return result


def _candidates(lattices: Lattices) -> tuple[Array, Array]:
    """Return the frequencies that the polynomial may use, as rows that begin with A, and their 1/r.

    The values 1/r are divided by the largest 1/r outside A, and capped at HEAVIEST (10⁶).
    """
    space, size = lattices.space, len(lattices.A)
    within_memory = MAX_NEAR_PAIRS // max(len(lattices.z), space.d)
    further = min(MAX_CANDIDATES, within_memory, 2 * MAX_COSINES * lattices.N)
    listed = lattices.listed_up_to(max(lattices.L, radius_with(space, size + further)))
    log_mass = -2 * float(space.alpha) * log_levels(space, listed)
    log_mass -= log_mass[size:].max(initial=-np.inf) if len(listed) > size else log_mass.min()
    kept = log_mass > np.log(NEGLIGIBLE)
    return listed[kept], np.exp(np.minimum(log_mass[kept], np.log(HEAVIEST)))


def _rounded_function(lattices: Lattices, listed: Array, c: Array) -> WorstFunction | None:
    """Return the polynomial with the Fourier coefficients c, scaled up to 10⁶ and rounded.

    Its L₂ error without shifts, divided by its norm, is computed rigorously. `listed` has the
    frequency of each coefficient, beginning with the index set, and c(−m) must equal c(m). Return
    None if no coefficient is positive.
    """
    space, size = lattices.space, len(lattices.A)
    if not c.max() > 0:
        return None
    halves = np.rint(c / c.max() * LARGEST_COEFFICIENT).astype(np.int64)
    kept = (halves > 0) | (np.arange(len(c)) < size)
    listed, halves = listed[kept], halves[kept]
    is_zero = ~listed.any(axis=1)
    halves[is_zero] //= 2  # the cosine of frequency 0 gives its coefficient twice
    whole = (halves * (1 + is_zero)).astype(object)

    errors = Aliases(lattices.residues(listed), size, lattices.N).gather(whole)
    medians = np.sort(errors, axis=0)[len(errors) // 2]
    squared_error = (medians**2).sum() + (whole[size:] ** 2).sum()
    terms = np.flatnonzero(halves)
    squared_norm = sum((whole[i] ** 2 * space.r_ball(listed[i].tolist()) for i in terms), arb(0))

    first_entries = listed[terms, (listed[terms] != 0).argmax(axis=1)]
    stated = terms[first_entries >= 0]
    stated = stated[np.argsort(-halves[stated], kind="stable")]
    return WorstFunction(
        listed[stated], halves[stated], (ball(squared_error) / squared_norm).sqrt()
    )


def cosine(frequency: tuple[int, ...], error: arb) -> WorstFunction:
    """Return the cosine of a frequency outside the index set, as a WorstFunction.

    `error` is stored as its L₂ error divided by its norm. The algorithm's output lacks this
    frequency, so 1/√r(frequency) is a valid lower bound to pass.
    """
    return WorstFunction(np.array([frequency]), np.array([1]), error)


def _relative_gap(function: WorstFunction, upper: arb) -> float:
    """Return upper/error − 1, where the error is that of `function` divided by its norm."""
    return float(upper / function.l2 - 1)


def worst_function(lattices: Lattices, simplest: WorstFunction, upper: arb | None) -> WorstFunction:
    """Return the sum of cosines with the largest ratio of L₂ error to norm that a search finds.

    Return `simplest`, a known function, if none beats it. The sum has at most 200 cosines, or up to
    800 if that halves the relative gap to `upper`, an upper bound on the worst-case error. If
    `upper` is None, the limit stays 200.
    """
    size = len(lattices.A)
    listed, mass = _candidates(lattices)
    ascent = _Ascent(lattices.residues(listed), mass, size, lattices.N)
    short_length = min(SHORT_LIST[0] * size + SHORT_LIST[1], len(mass))
    is_short = ascent.in_A | (mass >= np.sort(mass)[-short_length])
    short_ascent, c = ascent.restricted_to(is_short), np.zeros(len(mass))
    ascended = map(short_ascent.ascend, short_ascent.starts())
    c[is_short] = max(ascended, key=lambda reached: reached[0])[1]
    c = ascent.ascend(c)[1]

    def better(known: WorstFunction, cosines: int) -> WorstFunction:
        found = _rounded_function(lattices, listed, ascent.shortened(c, cosines))
        return found if found and found.l2 > known.l2 else known

    usual = better(simplest, COSINES)
    if upper is None or _relative_gap(usual, upper) <= NARROW:
        return usual
    longer = better(usual, MAX_COSINES)
    return longer if _relative_gap(longer, upper) <= _relative_gap(usual, upper) / 2 else usual


def without_certificate(lattices: Lattices) -> WorstFunction:
    """Return the sum of at most 200 cosines with the largest L₂ error over norm that is found.

    This needs no upper bound on the error, so it serves lattices that have no certificate because
    some frequency aliases on most of them.
    """
    space = lattices.space
    cheapest = cheapest_outside(space, Level(space, lattices.L))
    return worst_function(lattices, cosine(cheapest, space.r_ball(cheapest).rsqrt()), None)
