"""Proofs by z3 of the inequalities for medians.

Each inequality is proved for every odd R by induction over the R values. Some are proved again
directly for each small R. An `Obligation` lists its name, its hypotheses, its goal, and a false
variant of the goal.
"""

from collections.abc import Callable, Iterator, Sequence

from ..engine.proof import proof
from .obligations import Formula, Obligation, Step, absolute, indicator, induction, z3

And, If, Implies, Sum = z3.And, z3.If, z3.Implies, z3.Sum

SCOPE = "all reals and every odd R; again directly for each odd R ≤ 11"
AXIOMS = ["of R = 2k − 1 reals, at least k are ≥ their median and at least k are ≤ it"]
LEFT_TO_READER = "Induction over the R values."
TRANSLATION_STEP = " The median commutes with subtracting the true coefficient."

# x, or x + iy with the modulus t, is one of the R values. a, b and m are medians.
x, y, t, a, b, m, total = z3.Reals("x y t a b m total")
in_J = z3.Bool("inJ")  # whether the value belongs to J, a set of at least ⌈R/2⌉ of the R values


def majorities_overlap(
    name: str,
    first: Formula,
    second: Formula,
    goal: Formula,
    wrong: Formula,
    given: Sequence[Formula] = (),
    term: Formula = 0,
) -> Iterator[Obligation]:
    """Yield the steps that prove `goal` from the fact that two majorities have a common member.

    `first` and `second` are z3 conditions on a variable that stands for any one of 2k − 1 values,
    and each holds for at least k of the values. So both hold for some value, and that must imply
    the goal. The goal may use the variable `total`, which is the sum of the non-negative `term`
    over the values.

    `given` is assumed of every value, and `name` labels the steps. `wrong` is a false variant of
    the goal, which z3 must fail to prove.
    """
    # Of the n values so far, p meet the first condition and q meet the second.
    n, p, q, k = z3.Ints("n p q k")
    state = [
        (n, 0, n + 1),
        (p, 0, p + indicator(first)),
        (q, 0, q + indicator(second)),
        (total, 0, total + term),
    ]
    invariant = And(total >= 0, Implies(p + q > n, goal))
    yield from induction(name, state, invariant, given)
    yield Obligation(
        f"{name}: end", [invariant, k >= 1, n == 2 * k - 1, p >= k, q >= k], goal, wrong
    )


def is_beyond(value: Formula, median: Formula) -> Formula:
    """Return the z3 condition `value` ≥ `median` if the median is ≥ 0, and else `value` ≤ `median`.

    At least k of 2k − 1 values meet this condition for their median.
    """
    return If(median >= 0, value >= median, value <= median)


def more_than_half(conditions: Sequence[Formula]) -> Formula:
    """Return the formula that more than half of the `conditions` hold."""
    return Sum([indicator(c) for c in conditions]) >= len(conditions) // 2 + 1


def is_median(median: Formula, values: Sequence[Formula]) -> Formula:
    """Return the formula that `median` is the median of an odd number of `values`."""
    return And(
        more_than_half([v >= median for v in values]), more_than_half([v <= median for v in values])
    )


def for_small_R(
    thorough: bool, make: Callable[[int], tuple[list[Formula], Formula, Formula]]
) -> Iterator[Step]:
    """Yield a proof step for z3 for each odd number R of values from 3 to 11, or 15 if `thorough`.

    `make(R)` returns the step's hypotheses, its goal, and a false variant of the goal, which z3
    must fail to prove.
    """
    for R in range(3, 16 if thorough else 12, 2):
        yield Obligation(f"R = {R}", *make(R))


@proof(SCOPE, axioms=AXIOMS, reader=LEFT_TO_READER)
def median_to_sum(thorough: bool) -> Iterator[Step]:
    yield from majorities_overlap(
        "every R", x >= m, in_J, m <= total, m < total, [x >= 0], If(in_J, x, 0)
    )

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        xs, J = z3.RealVector("x", R), z3.BoolVector("J", R)
        chosen = Sum([If(j, v, 0) for j, v in zip(J, xs)])
        given = [*(v >= 0 for v in xs), is_median(m, xs), more_than_half(J)]
        return given, m <= chosen, 2 * m <= chosen

    yield from for_small_R(thorough, direct)


@proof(SCOPE, axioms=AXIOMS, reader=LEFT_TO_READER)
def real_median(thorough: bool) -> Iterator[Step]:
    yield from majorities_overlap(
        "every R", is_beyond(x, a), absolute(x) <= m, absolute(a) <= m, absolute(a) == m
    )

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        xs = z3.RealVector("x", R)
        return (
            [is_median(a, xs), is_median(m, [absolute(v) for v in xs])],
            absolute(a) <= m,
            absolute(a) == m,
        )

    yield from for_small_R(thorough, direct)


def _part_bounds() -> Iterator[Step]:
    """Yield the steps that prove |a| ≤ m and |b| ≤ m for the median a + ib of complex values.

    a is the median of the values' real parts, b of their imaginary parts, and m of their moduli.
    """
    modulus = [t >= 0, t * t == x * x + y * y]
    parts = And(absolute(x) <= t, absolute(y) <= t)
    yield Obligation(
        "a part is at most the modulus", modulus, parts, absolute(x) + absolute(y) <= t
    )
    for name, part, median in (("real part", x, a), ("imaginary part", y, b)):
        goal = absolute(median) <= m
        yield from majorities_overlap(
            name, is_beyond(part, median), t <= m, goal, 2 * absolute(median) <= m, [parts]
        )


@proof(SCOPE, axioms=AXIOMS, reader=LEFT_TO_READER + TRANSLATION_STEP)
def complex_median(thorough: bool) -> Iterator[Step]:
    yield from _part_bounds()
    # Here a is the median of the absolute values of the real parts, or of the imaginary parts.
    yield from majorities_overlap(
        "a median of sizes", absolute(x) >= a, t <= m, a <= m, a < m, [absolute(x) <= t]
    )
    given = [absolute(a) <= m, absolute(b) <= m, t >= 0, t * t == a * a + b * b]
    yield Obligation("the modulus", given, And(t <= absolute(a) + absolute(b), t <= 2 * m), t <= m)

    def direct(R: int) -> tuple[list[Formula], Formula, Formula]:
        # xs are the real parts, or the imaginary parts, and ts are the moduli.
        xs, ts = z3.RealVector("x", R), z3.RealVector("t", R)
        given = [*(absolute(u) <= w for u, w in zip(xs, ts)), is_median(a, xs), is_median(m, ts)]
        return given, absolute(a) <= m, 2 * absolute(a) <= m

    yield from for_small_R(thorough, direct)


@proof(
    "all complex numbers and every odd R",
    axioms=AXIOMS,
    reader=LEFT_TO_READER
    + TRANSLATION_STEP
    + " It also commutes with squaring non-negative numbers.",
)
def complex_median_squared(thorough: bool) -> Iterator[Step]:
    yield from _part_bounds()
    squared = a * a + b * b
    given = [absolute(a) <= m, absolute(b) <= m]
    yield Obligation("the square", given, squared <= 2 * m * m, squared <= m * m)


@proof(
    "all complex numbers and every odd R", axioms=AXIOMS, reader=LEFT_TO_READER + TRANSLATION_STEP
)
def complex_median_to_sum(thorough: bool) -> Iterator[Step]:
    goal, wrong = a * a <= total, a * a < total
    yield from majorities_overlap(
        "each part", is_beyond(x, a), in_J, goal, wrong, term=If(in_J, x * x, 0)
    )
    # t is the sum of the moduli over J, and `total` the sum of their squares.
    state = [(t, 0, t + x), (total, 0, total + x * x)]
    yield from induction("squares to moduli", state, And(t >= 0, total <= t * t), [x >= 0])


@proof(
    "all non-negative reals and weights, and every odd R",
    axioms=AXIOMS,
    reader=LEFT_TO_READER,
)
def weighted_median(thorough: bool) -> Iterator[Step]:
    # `heavy` sums the weights of the values that are at least the median m.
    weight, heavy = z3.Reals("weight heavy")
    state = [(heavy, 0, heavy + If(x >= m, weight, 0)), (total, 0, total + weight * x)]
    invariant = total >= m * heavy
    yield from induction("every R", state, invariant, [x >= 0, weight >= 0])
    yield Obligation("every R: end", [invariant, m >= 0, heavy >= 1], m <= total, 2 * m <= total)
