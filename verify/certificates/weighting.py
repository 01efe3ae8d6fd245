"""The sharper L₂ bound, which gives each frequency near the index set its own weight.

These alias weights u(m) are not the weights γ_j of the space. The frequencies below an outer radius
are *listed*, and all others have u = 1. The *inner* weights are those inside the index set A.
docs/certificates.md gives the bound, with its quantities t(h) and c(m).

Floats choose the weights. Any positive ones give a valid bound, which is then computed exactly.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ...fast.arrays import Array
from ...reference import Space
from ...reference.balls import ball, power, precision
from ...reference.cross import count_up_to
from ...reference.radius import Level
from .aliases import Aliases, Lattices
from .document import spelled
from .worst_case import Fibers, WorstCase, inverse_r, t_bounds

UNIT = 4096  # the weight of every frequency beyond the listed ones
MAX_WEIGHT = 64 * UNIT
MAX_NEAR = 100_000  # listed frequencies outside A
MAX_NEAR_PAIRS = 2_000_000  # the limit on that number times R, and on that number times d
# The outer radius is the radius times one of these.
REACHES = tuple(map(Fraction, (64, 48, 32, 24, 16, 10, 6, 4, 3, 2, "3/2", "5/4")))
# Without weights inside A, that factor is at most REACH. For α < 1 the tail decays slowly, and the
# factor is at most SLOW_REACH.
REACH, SLOW_REACH = Fraction(6), Fraction(16)
# With weights inside A, the factor may grow until the tail of Σ 1/r is this many times smaller.
TAIL_SHRINK = 256
STEPS = 40  # of the fixed-point iteration for the weights, and of the bisection for one lattice
# In floats, 1/r inside A is capped at about this many times the squared error. A larger term in a
# fiber's total would make the terms of its aliases vanish in rounding.
HEAVIEST = 1e6


class Weighting(NamedTuple):
    """Alias weights in units of 1/UNIT, and the upper bound on the L₂ error that they give."""

    outer_radius: Fraction
    frequencies: Array  # the listed frequencies, beginning with those of A
    size: int  # |A|
    weights: Array
    inner: bool  # whether the weights inside A are used
    l2_upper: arb

    def as_field(self, version: int) -> dict[str, Any]:
        """Return the field `alias_weights` for a certificate of the format `version`.

        It has the "radius" below which frequencies get a weight in the L₂ bound, and the integer
        "weights" outside the index set. From format 3 on, it also has the "inner_weights" inside
        the index set, or None if these are not used.
        """

        def in_order(part: slice) -> list[int]:
            return self.weights[part][_certificate_order(self.frequencies[part])].tolist()

        field = {"radius": spelled(self.outer_radius), "weights": in_order(np.s_[self.size :])}
        if version >= 3:
            field["inner_weights"] = in_order(np.s_[: self.size]) if self.inner else None
        return field


def _certificate_order(frequencies: Array) -> Array:
    """Return the permutation that sorts the rows m by their lists of pairs (j, m_j), m_j ≠ 0."""
    keys, beyond_any_entry = [], np.iinfo(np.int32).max
    more_pairs = np.zeros(len(frequencies), bool)
    for column in frequencies.T[::-1]:
        # At a zero, the list either goes on with a larger j, or ends and so comes first.
        at_zero = np.where(more_pairs, beyond_any_entry, -beyond_any_entry)
        keys.append(np.where(column, column, at_zero).astype(np.int32))
        more_pairs |= column != 0
    return np.lexsort(keys)


def has_inner_weights(version: int, R: int) -> bool:
    """Return whether a certificate's L₂ bound may give weights to the frequencies inside A too.

    That needs the format `version` 3 or later, and R > 1 lattices. With R = 1 no two frequencies of
    A alias, so there is nothing to weigh.
    """
    return version >= 3 and R > 1


def outer_radius(space: Space, L: Fraction, size: int, R: int, inner: bool) -> Fraction | None:
    """Return the radius, from 1.25·L to 64·L, below which frequencies get weights in the L₂ bound.

    It is the largest worthwhile multiple of L that has few enough frequencies for R lattices, or
    None if even 1.25·L has too many. `size` is |A(L)|. `inner` says whether the frequencies of A(L)
    get weights too, which makes a larger multiple worthwhile.
    """
    limit = size + min(MAX_NEAR, MAX_NEAR_PAIRS // max(R, space.d))
    usual = SLOW_REACH if space.alpha < 1 else REACH
    for reach in REACHES:
        log_shrink = (2 * space.alpha - 1) * math.log(reach)
        worthwhile = reach <= usual or (inner and log_shrink <= math.log(TAIL_SHRINK))
        if worthwhile and count_up_to(space, Level(space, reach * L), limit):
            return reach * L
    return None


def _for_one_lattice(aliases: Aliases, unlisted: Array, mass: Array, far: float) -> Array:
    """Return the float weights that minimise the L₂ bound of a single lattice.

    There is one weight for each frequency in the list of `aliases`, and the frequencies beyond that
    list have the weight 1. `mass` has 1/r for each listed frequency, with 0 inside A. `unlisted`
    has, for each h in A, the sum of 1/r over its aliases beyond the list, and `far` bounds each 1/r
    there. For a squared error bound E the best weights are (E − far)/(E − 1/r), so this bisects on
    E.
    """
    is_alias = aliases.scatter(np.ones(unlisted.shape)) > 0
    low, weights = max(far, mass.max(initial=0)), np.ones(len(mass))
    high = 2 * (low + unlisted.max() + mass.sum())
    for _ in range(STEPS):
        middle = math.sqrt(low) * math.sqrt(high)
        if not low < middle < high:
            break
        u = np.where(is_alias, (middle - far) / (middle - mass), 1)
        u = np.clip(np.ceil(UNIT * u), 1, MAX_WEIGHT) / UNIT
        if (unlisted + aliases.gather(u * mass)).max() <= middle - far:
            high, weights = middle, u
        else:
            low = middle
    return weights


def balanced(
    aliases: Aliases, outside: Array, counts: Array, mass: Array, far: float, steps: int = STEPS
) -> tuple[Array, float]:
    """Return alias weights that make the weighted L₂ bound small, and the square of that bound.

    The squared bound is the largest of one term for each frequency. A fixed-point iteration in
    floats brings the term of each listed frequency near the term that covers all unlisted ones.

    Args:
        aliases: the aliasing among the listed frequencies.
        outside: for each lattice and each h in A, the sum of 1/r over the aliases outside A.
        counts: for each lattice and each h, whether the bound uses that lattice for h.
        mass: 1/r for each listed frequency. Inside A it is capped, as the note on HEAVIEST says.
        far: an upper bound on 1/r for the unlisted frequencies.
        steps: the number of iterations.

    The weights are integers, in units of 1/UNIT. The squared bound is only a float estimate.
    """
    R, size = outside.shape
    dropped = np.where(np.arange(len(mass)) < size, 0, mass)
    unlisted = np.maximum(outside - aliases.gather(dropped), 1e-12 * outside)
    u = np.ones(len(mass)) if R > 1 else _for_one_lattice(aliases, unlisted, dropped, far)
    best, least = u, np.inf
    for step in range(steps):
        v = np.where(counts, 1 / (unlisted + aliases.gather(u * mass)), 0)
        t = 1 / np.partition(v, R // 2, axis=0)[: R // 2 + 1].sum(axis=0)
        charge, far_charge = _charges(aliases, counts * t)
        squared_bound = max(far + far_charge, (dropped + charge / u).max())
        if squared_bound < least:
            least, best = squared_bound, u
        target = max(far + far_charge, (squared_bound + dropped.max()) / 2)
        wanted = charge / np.maximum(target - dropped, 1e-30)
        u = np.sqrt(u * wanted) if step % 2 else wanted
        u = np.clip(np.ceil(UNIT * u), 1, MAX_WEIGHT) / UNIT
    return np.rint(UNIT * best).astype(np.int64), least


def _charges(aliases: Aliases, t: Array) -> tuple[Array, Any]:
    """Return an array of c(m) for the frequencies m in the list of `aliases`, and a bound on c(m).

    c(m) is the sum of t[i, h] over the lattices i and the h in A that alias with m on lattice i.
    The bound holds for every m beyond the list. `t` has the shape (R, |A|): it is the term t(h) of
    the squared error bound where the bound uses lattice i for h, and 0 elsewhere.
    """
    in_fibers = aliases.fiber_totals(t)[aliases.fiber_of]
    return aliases.scatter(t), in_fibers.max(axis=1).sum()


def weighting(lattices: Lattices, fibers: Fibers, inner: bool) -> Weighting | None:
    """Return weights for the frequencies near the index set A, and the L₂ bound that they prove.

    For each lattice and each h in A, `fibers` has the sum of 1/r over the aliases of h outside A.
    `inner` says whether the frequencies inside A get weights too. Return None if too many
    frequencies would need a weight.
    """
    space, size = lattices.space, len(lattices.A)
    outer = outer_radius(space, lattices.L, size, len(lattices.z), inner)
    if outer is None:
        return None
    listed, one = lattices.listed_up_to(outer), 1 << fibers.bits
    aliases = Aliases(lattices.residues(listed), size, lattices.N)
    counts = fibers.free | inner
    with precision(fibers.bits + 32):
        low, high = inverse_r(space, listed, fibers.bits)
        dropped = np.concatenate([np.zeros(size, object), high[size:]])
        if not inner:  # then no lattice that counts has an alias inside A
            high = dropped
        far = power(outer, -2 * space.alpha)

        scale = max(int(fibers.outside[fibers.free].max()), dropped.max())
        outside = np.maximum((fibers.outside * counts / scale).astype(float), 1e-100)
        mass = (np.minimum(high, scale * int(HEAVIEST)) / scale).astype(float)
        weights = balanced(aliases, outside, counts, mass, float(far * one / scale))[0]

        # The fiber sums already include each alias outside A with the weight UNIT, so only the
        # change is added. From here on the arithmetic is exact, or rounds up.
        exact_weights = weights.astype(object)
        added = exact_weights - UNIT * (np.arange(len(listed)) >= size)
        change = -(-np.where(added > 0, high, low) * added // UNIT)
        t = t_bounds(fibers.outside + aliases.gather(change), counts, fibers.bits)
        charge, far_charge = _charges(aliases, counts * t)
        for_listed = arb((dropped - (-charge * UNIT // exact_weights)).max()) / one
        for_unlisted = far + arb(far_charge) / one
        return Weighting(outer, listed, size, weights, inner, for_listed.max(for_unlisted).sqrt())


def sharpest(
    lattices: Lattices, fibers: Fibers, plain: WorstCase, version: int, tight: Fraction
) -> Weighting | None:
    """Return the frequency weights with the least L₂ error bound that is found, and that bound.

    The format `version` 1 allows no weights, 2 allows them outside the index set A, and 3 inside A
    too. `fibers` has the sums of 1/r over the aliases outside A. Return None if no weights beat
    `plain`, the bounds without weights. No further weights are tried once the upper bound is at
    most `tight` times the lower bound in `plain`.
    """
    kinds = [False] * (version >= 2) + [True] * has_inner_weights(version, len(lattices.z))
    best, upper = None, plain.l2_upper
    for inner in kinds:
        if upper <= ball(tight) * plain.cosine_lower:
            break
        found = weighting(lattices, fibers, inner)
        if found and found.l2_upper < upper:
            best, upper = found, found.l2_upper
    return best
