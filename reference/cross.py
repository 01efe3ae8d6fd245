"""The weighted hyperbolic cross A(L) = {h : r(h) < L^(2α)} of Section 3, listed and counted.

On a fixed support, h lies in A(L) exactly when ∏|h_j| is at most an integer budget. All that is
irrational is spent on finding the budgets; the rest is integer arithmetic.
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
FEW_TERMS = 100  # up to here, adding terms is quicker than Hurwitz's ζ


class Family(NamedTuple):
    """The supports that share their weights, and so their budget."""

    groups: tuple[int, ...]  # indices into Space.groups, ascending, one for each coordinate
    budget: int
    size: int  # how many supports


def family_weight(space: Space, groups: Sequence[int]) -> Fraction:
    return math.prod((space.groups[g][0] for g in groups), start=Fraction(1))


def families(space: Space, L: Radius, closed: bool = False) -> Iterator[Family]:
    """Every family that meets A(L), depth first. A family that misses it ends its branch."""
    budget = largest_product(L, Fraction(1), closed)
    if budget < 1:
        return
    yield Family((), budget, 1)
    w = [space.w(weight) for weight, _ in space.groups]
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
        if budget >= 1:  # otherwise every lighter weight fails too
            child_size = size * free // (used + 1)
            yield Family(child, budget, child_size)
            stack.append((groups, bound, size, g + 1))
            stack.append((child, child_bound, child_size, g))


def supports(space: Space, family: Family) -> Iterator[Vector]:
    """The supports of a family, each with its heaviest coordinate first."""

    def extend(start: Vector, remaining: list[tuple[int, int]]) -> Iterator[Vector]:
        if not remaining:
            yield start
            return
        group, times = remaining[0]
        for chosen in itertools.combinations(space.groups[group][1], times):
            yield from extend(start + chosen, remaining[1:])

    return extend((), list(Counter(family.groups).items()))


def magnitudes(length: int, budget: int) -> Iterator[Vector]:
    """Tuples of positive integers whose product is at most the budget."""
    if length == 0 or budget == 1:
        yield (1,) * length
        return
    for first in range(1, budget + 1):
        for rest in magnitudes(length - 1, budget // first):
            yield (first, *rest)


@lru_cache(maxsize=1 << 18)
def _factorings(length: int, budget: int) -> int:
    """How many tuples of `length` integers ≥ 2 have a product of at most the budget."""
    if length <= 1:
        return budget - 1 if length else 1
    total, first = 0, 2
    while (rest := budget // first) >> (length - 1):
        last = budget // rest  # all first factors up to here leave the same rest
        total += (last - first + 1) * _factorings(length - 1, rest)
        first = last + 1
    return total


@lru_cache(maxsize=1 << 16)
def _per_support(length: int, budget: int) -> int:
    if length > 1 and budget > MAX_COUNTED_PRODUCT:
        raise LimitError(f"the radius is too large to count: ∏|h_j| exceeds {MAX_COUNTED_PRODUCT}")
    large = range(min(length, budget.bit_length()) + 1)
    return sum(math.comb(length, n) * _factorings(n, budget) for n in large) << length


def count_up_to(space: Space, L: Radius, limit: int | None, closed: bool = False) -> int | None:
    """|A(L)|, or None as soon as it is seen to exceed the limit."""
    total = 0
    for seen, (groups, budget, size) in enumerate(families(space, L, closed)):
        if limit is not None and groups and 2 * budget > limit:
            return None
        total += size * _per_support(len(groups), budget)
        if limit is not None and total > limit:
            return None
        # Each subset of a family's groups is a family too.
        if seen > MAX_FAMILIES or (len(groups) > 24 and 1 << len(set(groups)) > MAX_FAMILIES):
            raise LimitError(f"the index set has over {MAX_FAMILIES} kinds of support to count")
    return total


def count(space: Space, L: Exact | Radius, *, closed: bool = False) -> int:
    """Count the index set A(L) without listing it.

    Args:
        space, L, closed: as for `index_set`.

    Returns the number of frequencies.

    >>> from medianlattice import reference as ref
    >>> ref.count(ref.Space(1, [1]), 10**6)
    1999999
    """
    return count_up_to(space, as_radius(space, L), None, closed) or 0


def size_within(space: Space, L: Radius, limit: int, closed: bool = False) -> int:
    """|A(L)|, refused if it exceeds the limit."""
    size = count_up_to(space, L, limit, closed)
    if size is None:
        raise LimitError(
            f"the index set has more than {limit} frequencies, the limit here in dimension "
            f"{space.d}: lower the radius or the weights"
        )
    return size


def index_set(space: Space, L: Exact | Radius, *, closed: bool = False) -> list[Vector]:
    """The index set A(L): the frequencies h with r(h) < L^(2α), decided exactly.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        L: the radius.
        closed: also take those with r(h) = L^(2α).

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
    """Whether h lies in A(L)."""
    product, weight = space.split(inputs.vector(h, "h", space.d))
    return product <= largest_product(as_radius(space, L), weight, closed)


def cheapest_outside(space: Space, L: Radius) -> Vector:
    """A frequency outside A(L) with the least r(h).

    Lowering any entry of it leads into A(L). So it is one past the budget on a support that
    meets A(L), or it adds one entry 1 to such a support.
    """

    def candidates(family: Family) -> Iterator[tuple[Vector, int]]:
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
    """A rational just below L with the same index set, or just above L with the closed one.

    A rational L is its own stand-in from below.
    """
    if not above and isinstance(L, Level) and (exact := L.exact()) is not None:
        return exact
    size, places = count(space, L, closed=above), 20
    while True:
        low, high = endpoints(accurate(L.ball, 4 * places))
        near = Fraction(rounded(high + high / 16**places if above else low, places, above))
        if count_up_to(space, Level(space, near), size) == size:
            return near
        places *= 2


def total_mass(space: Space, q: Fraction = Fraction(1)) -> arb:
    """Σ_h r(h)^(−q) = ∏ (1 + 2 γ_j^q ζ(2αq)), for 2αq > 1."""
    zeta = ball(2 * space.alpha * q).zeta()
    factors = ((1 + 2 * ball(g) ** ball(q) * zeta) ** len(js) for g, js in space.groups)
    return math.prod(factors, start=arb(1))


def _mass_inside(space: Space, found: list[Family]) -> arb:
    s = ball(2 * space.alpha)
    zeta, weights = s.zeta(), [2 * ball(weight) for weight, _ in space.groups]  # for both signs

    @cache
    def mass(length: int, budget: int) -> arb:
        """Σ (n_1 ⋯ n_length)^(−2α) over positive integers whose product is at most the budget."""
        if length == 0 or budget <= 1:
            return arb(min(budget, 1))
        if length == 1 and budget > FEW_TERMS:
            return zeta - s.zeta(arb(budget + 1))
        if length == 1:
            return mass(1, budget - 1) + arb(budget) ** -s
        total, first = arb(0), 1
        while first <= budget:
            rest = budget // first
            last = budget // rest  # all first factors up to here leave the same rest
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
    """T = Σ 1/r(h) over the h outside A(L), as a ball that is accurate to the working precision."""
    radius = as_radius(space, L)
    found = list(itertools.islice(families(space, radius), MAX_LISTED + 1))
    widest = max((family.budget for family in found if len(family.groups) > 1), default=0)
    if len(found) > MAX_LISTED or widest > MAX_COUNTED_PRODUCT:
        raise LimitError("the index set is too large to sum over: lower the radius or the weights")
    # T exceeds the first term beyond the radius on the heaviest axis, so no more can cancel.
    reach = found[0].budget + 2 if found else 2
    lost = math.ceil(2 * space.alpha * reach.bit_length()) + int(1 / max(space.gamma)).bit_length()
    return accurate(lambda: total_mass(space) - _mass_inside(space, found), ctx.prec, lost)
