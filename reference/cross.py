"""Listing and counting the index set A(L) = {h : r(h) < L^(2α)}, a weighted hyperbolic cross.

The support of a frequency h is the set of the j with h_j ≠ 0. On a fixed support, h lies in A(L)
(Section 3) exactly when ∏|h_j| is at most an integer, which we call the budget of the support. Only
finding the budgets needs irrational numbers. The rest is integer arithmetic.

Wherever `closed` is true, A(L) also includes the h with r(h) = L^(2α).
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from flint import arb, ctx

from . import inputs
from .balls import accurate, at_working_precision, ball, endpoints, rounded
from .inputs import Exact, LimitError, Vector
from .radius import Level, Radius, as_radius, certain_floor, largest_product, level
from .space import Space

MAX_LISTED = 5_000_000
MAX_LISTED_ENTRIES = 100_000_000
MAX_COUNTED_PRODUCT = 10**9
MAX_FAMILIES = 1 << 24
FEW_TERMS = 100  # a sum of up to this many terms is quicker to add up than to get from Hurwitz's ζ


class Family(NamedTuple):
    """A family of supports whose coordinates have the same weights, and so the same budget."""

    groups: tuple[int, ...]  # indices into Space.groups, ascending, one for each coordinate
    budget: int  # the largest ∏|h_j| in the index set on these supports
    size: int  # the number of supports


def family_weight(space: Space, groups: Sequence[int]) -> Fraction:
    """Return the product of the weights that the indices in `groups` select, with repetitions.

    Index 0 selects the largest of the distinct weights of `space`, index 1 the next, and so on.
    """
    return math.prod((space.groups[g][0] for g in groups), start=Fraction(1))


def families(space: Space, L: Radius, closed: bool = False) -> Iterator[Family]:
    """Yield the supports {j : h_j ≠ 0} of the h in A(L), in families with the same weights γ_j.

    A `Family` has the weights as indices `groups` into `space.groups`, the largest ∏|h_j| in A(L)
    on its supports as `budget`, and the number of its supports as `size`. If `closed`, A(L) also
    includes the h with r(h) = L^(2α).

    The empty support comes first. The search is depth first, and adds one coordinate at a time. If
    a family has no frequency in A(L), then neither have its extensions, so they are skipped.
    """
    budget = largest_product(L, Fraction(1), closed)
    if budget < 1:
        return
    yield Family((), budget, 1)
    w = [space.w(weight) for weight, _ in space.groups]
    # Each entry has a family's groups, L·∏w_j over them, its size, and the next group to try.
    stack: list[tuple[tuple[int, ...], arb, int, int]] = [((), L.ball(), 1, 0)]
    while stack:
        groups, bound, size, g = stack.pop()
        if g == len(w):
            continue
        used = groups.count(g)
        free = len(space.groups[g][1]) - used
        if not free:
            stack.append((groups, bound, size, g + 1))
            continue
        child, child_bound = (*groups, g), bound * w[g]
        budget = certain_floor(child_bound)
        if budget is None:
            budget = largest_product(L, family_weight(space, child), closed)
        if budget >= 1:  # otherwise every smaller weight fails too
            child_size = size * free // (used + 1)
            yield Family(child, budget, child_size)
            stack.append((groups, bound, size, g + 1))
            stack.append((child, child_bound, child_size, g))


def supports(space: Space, family: Family) -> Iterator[Vector]:
    """Yield each set of coordinates that has exactly the weights which `family.groups` selects.

    These sets are the supports {j : h_j ≠ 0} in the family. Each is a tuple of coordinates, counted
    from 0, in order of decreasing weight.
    """

    def extend(start: Vector, remaining: list[tuple[int, int]]) -> Iterator[Vector]:
        if not remaining:
            yield start
            return
        group, times = remaining[0]
        for chosen in itertools.combinations(space.groups[group][1], times):
            yield from extend(start + chosen, remaining[1:])

    return extend((), list(Counter(family.groups).items()))


def magnitudes(length: int, budget: int) -> Iterator[Vector]:
    """Yield every tuple of `length` positive integers whose product is at most `budget`."""
    if length == 0 or budget == 1:
        yield (1,) * length
        return
    for first in range(1, budget + 1):
        for rest in magnitudes(length - 1, budget // first):
            yield (first, *rest)


@lru_cache(maxsize=1 << 18)
def _count_factor_tuples(length: int, budget: int) -> int:
    """Return the number of tuples of `length` integers ≥ 2 with a product of at most `budget`."""
    if length <= 1:
        return budget - 1 if length else 1
    total, first = 0, 2
    largest_first = budget >> (length - 1)  # since each other factor is at least 2
    while first <= largest_first:
        rest = budget // first
        last = budget // rest  # all first factors up to `last` leave the same budget `rest`
        total += (last - first + 1) * _count_factor_tuples(length - 1, rest)
        first = last + 1
    return total


@lru_cache(maxsize=1 << 16)
def _count_on_support(length: int, budget: int) -> int:
    """Return the number of tuples h of `length` nonzero integers with ∏|h_j| ≤ `budget`."""
    if length > 1 and budget > MAX_COUNTED_PRODUCT:
        raise LimitError(
            f"the index set is too large to count, since ∏|h_j| exceeds {MAX_COUNTED_PRODUCT} "
            "in it: lower the radius"
        )
    # n entries have |h_j| ≥ 2, and the others have |h_j| = 1. The shift counts the signs.
    possible_n = range(min(length, budget.bit_length()) + 1)
    return sum(math.comb(length, n) * _count_factor_tuples(n, budget) for n in possible_n) << length


def count_up_to(space: Space, L: Radius, limit: int | None, closed: bool = False) -> int | None:
    """Return the size of A(L), or None as soon as the size is seen to exceed `limit`.

    A `limit` of None means no limit. If `closed`, the h with r(h) = L^(2α) count too. Raise
    `LimitError` if counting would take too long.
    """
    total = 0
    for seen, (groups, budget, size) in enumerate(families(space, L, closed)):
        if limit is not None and groups and 2 * budget > limit:
            return None
        total += size * _count_on_support(len(groups), budget)
        if limit is not None and total > limit:
            return None
        # Each subset of a family's groups is a family too.
        if seen > MAX_FAMILIES or (len(groups) > 24 and 1 << len(set(groups)) > MAX_FAMILIES):
            raise LimitError(
                f"the index set has over {MAX_FAMILIES} kinds of support to count (sets of nonzero "
                "coordinates with different weights): lower the radius or the weights"
            )
    return total


def count(space: Space, L: Exact | Radius, *, closed: bool = False) -> int:
    """Count the index set A(L) without listing it.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        L: the radius. A(L) holds the frequencies h with r(h) < L^(2α).
        closed: also count the frequencies with r(h) = L^(2α).

    Returns the number of frequencies.

    >>> from medianlattice import reference as ref
    >>> ref.count(ref.Space(1, [1]), 10**6)
    1999999
    """
    return count_up_to(space, as_radius(space, L), None, closed) or 0


def size_within(space: Space, L: Radius, limit: int, closed: bool = False) -> int:
    """Return the size of A(L). Raise `LimitError` if it exceeds `limit`.

    If `closed`, the h with r(h) = L^(2α) count too.
    """
    size = count_up_to(space, L, limit, closed)
    if size is None:
        raise LimitError(
            f"the index set has more than {limit} frequencies, the limit here in dimension "
            f"{space.d}: lower the radius or the weights"
        )
    return size


def index_set(space: Space, L: Exact | Radius, *, closed: bool = False) -> list[Vector]:
    """List the index set A(L): the frequencies h with r(h) < L^(2α), decided exactly.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        L: the radius.
        closed: also include the frequencies with r(h) = L^(2α).

    Returns a sorted list of tuples.

    >>> from medianlattice import reference as ref
    >>> ref.index_set(ref.Space(1, [1, "1/4"]), 2)
    [(-1, 0), (0, 0), (1, 0)]
    """
    radius = as_radius(space, L)
    size_within(space, radius, min(MAX_LISTED, MAX_LISTED_ENTRIES // space.d), closed)
    found = []
    for family in families(space, radius, closed):
        for support in supports(space, family):
            h = [0] * space.d
            for sizes in magnitudes(len(support), family.budget):
                for values in itertools.product(*((-n, n) for n in sizes)):
                    for j, value in zip(support, values):
                        h[j] = value
                    found.append(tuple(h))
    return sorted(found)


def contains(space: Space, L: Exact | Radius, h: Sequence[int], *, closed: bool = False) -> bool:
    """Return whether h lies in A(L). If `closed`, r(h) = L^(2α) counts as inside."""
    product, weight = space.split(inputs.vector(h, "h", space.d))
    return product <= largest_product(as_radius(space, L), weight, closed)


def cheapest_outside(space: Space, L: Radius) -> Vector:
    """Return a frequency h outside A(L) with the least r(h).

    Lowering any |h_j| of such a frequency leads into A(L). So there are two kinds of candidates.
    Either h has the same nonzero coordinates as some frequencies of A(L), and ∏|h_j| exceeds their
    largest product by 1. Or h has one more nonzero coordinate, and its nonzero entries are all 1.
    """

    def candidates(family: Family) -> Iterator[tuple[Vector, int]]:
        """Yield the h just outside A(L) on one support of `family`, or on one more coordinate.

        Each h is a pair: its nonzero coordinates, and its entry at the first of them. Its other
        nonzero entries are 1.
        """
        support = next(supports(space, family))
        if support:
            yield support, family.budget + 1
        for g in range(max(family.groups, default=0), len(space.groups)):
            free = [j for j in space.groups[g][1] if j not in support]
            if free and not largest_product(L, family_weight(space, (*family.groups, g))):
                yield (*support, free[0]), 1
                return

    def frequency(support: Vector, first: int) -> Vector:
        h = [0] * space.d
        for j in support:
            h[j] = first if j == support[0] else 1
        return tuple(h)

    found = (frequency(*c) for family in families(space, L) for c in candidates(family))
    return min(found, key=lambda h: level(space, h), default=(0,) * space.d)


def rational_near(space: Space, L: Radius, above: bool = False) -> Fraction:
    """Return a rational radius at or just below L that has the same index set as L.

    If L is known to be rational, the result is L itself. With `above`, return instead a rational L′
    just above L with A(L′) = {h : r(h) ≤ L^(2α)}.
    """
    if not above and isinstance(L, Level):
        exact = L.exact()
        if exact is not None:
            return exact
    size, places = count(space, L, closed=above), 20
    while True:
        low, high = endpoints(accurate(L.ball, 4 * places))
        end = high + high / 16**places if above else low
        near = Fraction(rounded(end, places, above))
        if count_up_to(space, Level(space, near), size) == size:
            return near
        places *= 2


def total_mass(space: Space, q: Fraction = Fraction(1)) -> arb:
    """Return the sum of r(h)^(−q) over all h, which is ∏ (1 + 2 γ_j^q ζ(2αq)) for 2αq > 1."""
    zeta = ball(2 * space.alpha * q).zeta()
    factors = ((1 + 2 * ball(g) ** ball(q) * zeta) ** len(js) for g, js in space.groups)
    return math.prod(factors, start=arb(1))


def _mass_inside(space: Space, found: list[Family]) -> arb:
    """Return Σ 1/r(h) over the h in an index set A(L).

    `found` is the list of all that `families` yields for L, which describes the index set.
    """
    s = ball(2 * space.alpha)
    zeta, weights = s.zeta(), [2 * ball(weight) for weight, _ in space.groups]  # for both signs

    @cache
    def mass(length: int, budget: int) -> arb:
        """Return Σ (n_1 ⋯ n_length)^(−2α) over the positive integers n_i with ∏ n_i ≤ `budget`."""
        if length == 0 or budget <= 1:
            return arb(min(budget, 1))
        if length == 1 and budget > FEW_TERMS:
            return zeta - s.zeta(arb(budget + 1))
        if length == 1:
            return mass(1, budget - 1) + arb(budget) ** -s
        total, first = arb(0), 1
        while first <= budget:
            rest = budget // first
            last = budget // rest  # all first factors up to `last` leave the same budget `rest`
            total += (mass(1, last) - mass(1, first - 1)) * mass(length - 1, rest)
            first = last + 1
        return total

    terms = (
        math.prod((weights[g] for g in groups), start=size * mass(len(groups), budget))
        for groups, budget, size in found
    )
    return sum(terms, arb(0))


@at_working_precision
def tail_mass(space: Space, L: Exact | Radius) -> arb:
    """Return the tail T = Σ_{h∉A(L)} 1/r(h), as a ball accurate to the working precision."""
    radius = as_radius(space, L)
    found = list(itertools.islice(families(space, radius), MAX_LISTED + 1))
    largest_budget = max((family.budget for family in found if len(family.groups) > 1), default=0)
    if len(found) > MAX_LISTED or largest_budget > MAX_COUNTED_PRODUCT:
        raise LimitError("the index set is too large to sum over: lower the radius or the weights")
    # T exceeds its first term on the axis with the largest weight. That limits the number of
    # bits that the subtraction can lose.
    outside = found[0].budget + 2 if found else 2
    lost = math.ceil(2 * space.alpha * outside.bit_length())
    lost += int(1 / max(space.gamma)).bit_length()
    return accurate(lambda: total_mass(space) - _mass_inside(space, found), ctx.prec, lost)
