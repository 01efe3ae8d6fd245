"""Claims about formulas: a certificate bounds their error, and sympy's bounds agree with Arb's."""

from fractions import Fraction

from flint import ctx
from hypothesis import strategies as st

from ... import fast
from ... import reference as ref
from ...reference import DefaultRadius, Space, ball, bounds
from ...reference.balls import precision
from ...reference.inputs import rational
from ..certificates import certify
from ..engine.claim import Inputs, Sides, altered, at_most, claim, scaled
from ..experiments.cases import SPACES, merged, odd_integers, rows, space_inputs
from ..strategies import formula_texts, spaces

DIGITS = 30  # to which sympy and Arb must agree
# The error of a cosine just outside the index set comes near the bound, which that of a random
# formula seldom does. The weight below 1 would expose a norm that multiplies by γ where it should
# divide.
WORST_WAVES = [
    {"alpha": 1, "gamma": [weight], "N": 17, "z": [[1]], "f": "cos(18*pi*x1)"}
    for weight in (Fraction(1), Fraction(1, 4))
]


@st.composite
def formulas_on_lattices(draw: st.DrawFn) -> Inputs:
    """Draw a space, R ≤ 5 lattices of N ≤ 64 points, and a function in the space, given as text.

    The keys are "alpha", "gamma", "N", "z" (R vectors) and "f", a formula such as "cos(2*pi*x1)".
    """
    space, N = draw(spaces(max_d=2)), draw(st.integers(16, 64))
    z = draw(rows(rows(st.integers(1, N - 1), space.d), draw(odd_integers(1, 5))))
    return {
        **space_inputs(space),
        "N": N,
        "z": z,
        "f": draw(formula_texts(space.d, space.alpha, 2)),
    }


@claim(
    "formula/guarantee",
    "For a formula f in the space, the true L₂ error of its approximation is at most the "
    "certificate's bound times the norm of f.",
    formula=r"\|f - \tilde f\|_2 \le \mathrm{bound}_2 \cdot \|f\|",
    inputs=formulas_on_lattices(),
    scope=f"{SPACES}, d ≤ 2, 16 ≤ N ≤ 64, R ≤ 5, the radius auto; sums of up to two products or "
    "waves, approximated by the fast path",
    examples=25,
    cases=lambda thorough: WORST_WAVES,
    depends=["certificate/weighted-bound"],
    expected="checked",
    variant=scaled("1/2"),
)
def guarantee(
    alpha: Fraction, gamma: list[Fraction], N: int, z: list[list[int]], f: str
) -> Sides | None:
    space = Space(alpha, gamma)
    try:
        design = fast.design(space, N, z=z, radius="auto")
    except ref.InputError:  # at no radius is each frequency alias-free on most of the lattices
        return None
    function = ref.Formula(f, d=space.d)
    result = design.fit(function(design.points(r)) for r in range(design.R))
    bound = ball(Fraction(certify(result, version=2)["l2"]["upper"])) * function.norm_ball(space)
    if not bound > 0:  # the terms of f cancel, and ball arithmetic cannot decide 0 ≤ 0
        return None
    return at_most(function.l2_error(result), bound)


# For each expression of reference.symbolic, a function that encloses the same quantity in a ball.
QUANTITIES = {
    "N2": lambda N2, R, q: N2.ball(),
    "P": lambda N2, R, q: bounds.weight_product(N2.space, N2.N, N2.tau),
    "H": lambda N2, R, q: bounds.H(N2),
    "size_bound": lambda N2, R, q: bounds.size_bound(N2),
    "epsilon_1": lambda N2, R, q: bounds.epsilon_1(N2, R),
    "epsilon_2": lambda N2, R, q: bounds.epsilon_2(N2, R),
    "tail_bound": lambda N2, R, q: bounds.tail_bound(N2.space, N2, q),
    "linf_bound": bounds.linf_bound,
    "l2_bound": lambda N2, R, q: bounds.l2_bound(N2, R),
    "l2_bound_repaired": lambda N2, R, q: bounds.l2_bound_repaired(N2, R),
    "l2_bound_chernoff": lambda N2, R, q: bounds.l2_bound_chernoff(N2),
}


@claim(
    "formula/symbolic",
    f"Each expression of reference.symbolic agrees with reference.bounds to {DIGITS} digits.",
    inputs=merged(
        st.builds(
            dict,
            alpha=st.sampled_from([Fraction(n, 8) for n in (8, 5, 12, 24)]),
            gamma=st.lists(
                st.integers(1, 16).map(lambda n: Fraction(n, 16)), min_size=1, max_size=3
            ),
        ),
        N=st.sampled_from([1000003, 100003]),
        R=st.sampled_from([3, 1, 7]),
        tau=st.sampled_from([Fraction(1), Fraction(1, 2), Fraction(5, 4)]),
        q=st.sampled_from([Fraction(9, 10), Fraction(5, 6)]),
    ),
    scope="α in {5/8, 1, 3/2, 3}, d ≤ 3, weights from 1/16 to 1, two N, three R, three τ, two q",
    examples=8,
    expected="checked",
    variant=altered("sympy is given the next odd R", step=2),
)
def symbolic(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    R: int,
    tau: Fraction,
    q: Fraction,
    step: int = 0,
) -> Sides | None:
    space, expressions = Space(alpha, gamma), ref.symbolic
    N2 = DefaultRadius(space, N, tau=tau)
    if not N2.exceeds_one():
        return None
    largest_relative_error = ball(0)
    # Start with enough bits, since a retry at a higher precision would repeat sympy's slow work.
    with precision(max(ctx.prec, 8 * DIGITS)):
        for name, enclosure in QUANTITIES.items():
            exact = expressions.at(getattr(expressions, name), space, N=N, R=R + step, tau=tau, q=q)
            value = ball(rational(exact.evalf(DIGITS + 10), name))
            largest_relative_error = largest_relative_error.max(
                abs(value / enclosure(N2, R, q) - 1)
            )
    return at_most(largest_relative_error, Fraction(1, 10**DIGITS))
