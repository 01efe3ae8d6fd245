"""Comparing the Python package `reference` with the values that Coq confirms in Values.v.

The parameters and the values are parsed from the statements of that file, so Coq need not run.
"""

import ast
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ... import reference as ref
from ...reference import Space, ball, bounds
from ...reference.balls import precision
from ...reference.cross import total_mass
from ...reference.radius import Level
from .sources import Theorem

MAX_RELATIVE_WIDTH = Fraction(1, 10**5)  # a wider enclosure would confirm too little
# How far a coefficient that is computed from 50-digit samples may be from the exact one.
SAMPLING_TOLERANCE = Fraction(1, 10**40)


class Setting:
    """The parameters that a theorem of Values.v binds with `let`, parsed from its `text`."""

    def __init__(self, text: str) -> None:
        self.bindings = dict(re.findall(r"let (\w+)(?: :[^=]*)? :=\s+(.*?) in\s", text, re.S))
        self.bindings |= dict(re.findall(r"is_number (N) (\d+)", text))
        self.space = Space(self.number("alpha"), self.numbers("gamma"), d=int(self.number("d")))

    def numbers(self, name: str) -> list[Fraction]:
        """Return the rationals in the value that this Coq theorem binds with `let name := …`.

        They are in the order of the text. Coq writes p/q as p # q.
        """
        found = re.findall(r"(\d+)(?: # (\d+))?", self.bindings[name])
        return [Fraction(int(p), int(q or 1)) for p, q in found]

    def number(self, name: str) -> Fraction:
        (value,) = self.numbers(name)
        return value

    def lists(self, name: str) -> Any:
        """Return as Python lists the nested list that this theorem binds with `let name := …`."""
        return literal(self.bindings[name])

    def level(self, name: str) -> Level:
        return Level(self.space, self.number(name))

    @property
    def N2(self) -> ref.DefaultRadius:
        return ref.DefaultRadius(self.space, int(self.number("N")), tau=self.number("tau"))

    @property
    def R(self) -> int:
        return int(self.number("n"))

    def promised(self) -> bounds.Promised:
        """Return the error bounds of `bounds.promise_at` at N = 101 and this theorem's parameters.

        The comparison with Coq only tests the formulas, so any numbers can serve as the arguments
        T, t and λ. The values that the theorem binds to rho, p and q are used, in that order.
        """
        T, t, lam = (ball(self.number(name)) for name in ("rho", "p", "q"))
        return bounds.promise_at(self.space, 101, self.R, self.level("L"), T, t, lam)


def literal(text: str) -> Any:
    """Return the Python value of `text`, which has nested Coq lists and pairs of integers."""
    return ast.literal_eval(text.replace("[::", "[").replace(";", ",").replace("%N", ""))


ALL = "d alpha gamma N tau"  # the arguments that many of the Coq definitions share
# Each term that Values.v encloses, with the function that computes it in `reference`.
QUANTITIES: dict[str, Callable[[Setting], Any]] = {
    "r alpha gamma h": lambda s: s.space.r_ball(s.lists("h")),
    f"weight_product {ALL}": lambda s: bounds.weight_product(s.space, s.N2.N, s.N2.tau),
    f"N2 {ALL}": lambda s: s.N2.ball(),
    f"(size (A d alpha gamma (N2 {ALL})))%:R": lambda s: ref.count(s.space, s.N2),
    f"H {ALL}": lambda s: bounds.H(s.N2),
    f"size_bound {ALL}": lambda s: bounds.size_bound(s.N2),
    f"alias_probability {ALL}": lambda s: bounds.alias_probability(s.N2),
    f"epsilon_1 {ALL} n": lambda s: bounds.epsilon_1(s.N2, s.R),
    f"epsilon_2 {ALL} n": lambda s: bounds.epsilon_2(s.N2, s.R),
    "total_mass d alpha gamma q": lambda s: total_mass(s.space, s.number("q")),
    "tail d alpha gamma L": lambda s: ref.tail_mass(s.space, s.level("L")),
    "tail_bound d alpha gamma L q": lambda s: bounds.tail_bound(
        s.space, s.level("L"), s.number("q")
    ),
    "tail_bound_repaired d alpha gamma L q": lambda s: bounds.tail_bound_repaired(
        s.space, s.level("L"), s.number("q")
    ),
    f"linf_bound {ALL} n q": lambda s: bounds.linf_bound(s.N2, s.R, s.number("q")),
    f"linf_bound_sharpened {ALL} n q": lambda s: bounds.linf_bound(
        s.N2, s.R, s.number("q"), sharpened=True
    ),
    "(dyadic_floor L)%:R": lambda s: bounds.dyadic_floor(s.level("L")),
    "(dyadic_ceiling L)%:R": lambda s: bounds.dyadic_ceiling(s.level("L")),
    "first_branch d L rho": lambda s: bounds.fiber_branches(s.space, s.level("L"), s.level("rho"))[
        0
    ],
    "second_branch d alpha gamma L": lambda s: bounds.fiber_branches(
        s.space, s.level("L"), s.level("rho")
    )[1],
    "fiber_bound d alpha gamma L rho": lambda s: bounds.fiber_bound(
        s.space, s.level("L"), s.level("rho")
    ),
    "fiber_bound_repaired d L rho": lambda s: bounds.fiber_bound_repaired(
        s.space, s.level("L"), s.level("rho")
    ),
    "shell_series d alpha": lambda s: bounds.shell_series(s.space),
    "shell_constant d alpha L": lambda s: bounds.shell_constant(s.space, s.level("L")),
    f"l2_bound_repaired {ALL} n": lambda s: bounds.l2_bound_repaired(s.N2, s.R),
    f"kappa {ALL}": lambda s: bounds.kappa(s.N2),
    f"l2_bound_stronger {ALL} n": lambda s: bounds.l2_bound_stronger(s.N2, s.R),
    "pole alpha": lambda s: bounds.pole(s.space.alpha),
    f"excess {ALL}": lambda s: bounds.excess(s.N2),
    f"l2_bound_chernoff {ALL}": lambda s: bounds.l2_bound_chernoff(s.N2),
    "interpolated q rho (Lp p)": lambda s: bounds.interpolated(
        ball(s.number("q")), ball(s.number("rho")), s.number("p")
    ),
    "interpolated q rho Linf": lambda s: bounds.interpolated(
        ball(s.number("q")), ball(s.number("rho")), None
    ),
    "rate alpha (Lp p)": lambda s: bounds.rate(s.space.alpha, s.number("p")),
    "rate alpha Linf": lambda s: bounds.rate(s.space.alpha, None),
    "sampling_floor d alpha gamma n (Lp p)": lambda s: bounds.sampling_floor(
        s.space, s.R, s.number("p")
    ),
    "pair_floor alpha gamma 0 1 n 4": lambda s: bounds.pair_floor(s.space, 0, 1, s.R, 4),
    "promise_failure d alpha gamma 101 L n rho p q": lambda s: s.promised().failure,
    "promise_l2 alpha L n p": lambda s: s.promised().l2,
    "promise_linf d alpha gamma L n rho p": lambda s: s.promised().linf,
}


class CrossCheck(NamedTuple):
    """The comparison of one Coq `definition` with `reference`, at the setting of one `theorem`.

    `fault` describes the disagreement, and is empty if there is none.
    """

    definition: str
    theorem: str
    fault: str


def definition_in(term: str) -> str:
    """Return the name of the Coq definition that the Coq expression `term` applies.

    That is its first word other than a leading `size`: "pole alpha" gives "pole".
    """
    return re.findall(r"\w+", term.replace("(size ", ""))[0]


def _enclosure_fault(setting: Setting, term: str, low: Fraction, high: Fraction) -> str:
    """Return "" if our Python value of the Coq expression `term` lies in Coq's [low, high].

    Otherwise return a description of the fault. `term` is a key of `QUANTITIES`, and is evaluated
    at the parameters in `setting`. An interval of relative width above 10⁻⁵ is a fault too.
    """
    if high - low > MAX_RELATIVE_WIDTH * abs(low):
        return "Coq's enclosure is too wide"
    value = QUANTITIES[term](setting)
    ends: Any = (ball(low), ball(high)) if isinstance(value, arb) else (low, high)
    if ends[0] <= value and value <= ends[1]:
        return ""
    shown = ball(value).str(10, radius=False)
    return f"the reference gives {shown}, outside Coq's [{float(low):.10g}, {float(high):.10g}]"


def _median_fault(setting: Setting) -> str:
    """Return "" if the Python median algorithm gives the Fourier coefficients that Coq confirms.

    Otherwise return a description of the disagreement. `setting` has the parameters of one theorem
    of Values.v: a trigonometric polynomial, the lattices and the expected coefficients.
    """
    space, N, z = setting.space, int(setting.number("N")), setting.lists("zs")
    f = ref.TrigPolynomial({tuple(h): c for h, c in setting.lists("terms")})
    expected = {tuple(h): ref.Gaussian.of(c) for h, c in setting.lists("expected")}
    shifts = [[Fraction(k, 4) for k in row] for row in setting.lists("shifts")] or None
    radius = setting.number("L")
    if not shifts:
        exact = ref.approximate_exactly(f, space, N, z, radius=radius)
        if (exact - ref.TrigPolynomial(expected)).squared_l2_norm():
            return "approximate_exactly gives other coefficients than Coq"
    sampled = ref.approximate(f, space, N, z, radius=radius, shifts=shifts).coefficients
    if sampled.keys() != expected.keys():
        return "approximate keeps other frequencies than Coq"
    differences = (ref.Gaussian.of((c.real, c.imag)) - expected[h] for h, c in sampled.items())
    if any(difference.squared_size() > SAMPLING_TOLERANCE**2 for difference in differences):
        return "approximate gives other coefficients than Coq"
    return ""


def _guarded(compare: Callable[..., str], text: str, *arguments: Any) -> str:
    """Return `compare(Setting(text), *arguments)`, or a description of any error that it raises.

    `text` is the statement of a theorem of Values.v, and `Setting` parses its parameters. `compare`
    runs at 128 bits, and returns "" for agreement or else a description of the fault.
    """
    try:
        with precision(128):
            return compare(Setting(text), *arguments)
    except Exception as error:  # either side may have been changed in any way
        return f"the comparison raised {type(error).__name__}: {error}"


def _checks(theorem: Theorem) -> Iterator[CrossCheck]:
    """Yield a comparison with our Python code for each value that `theorem` of Values.v confirms.

    Each `CrossCheck` names the Coq definition and the theorem. Its `fault` is "" if they agree.
    """
    name, _, text = theorem
    if name.startswith("medians_"):
        yield CrossCheck("coefficient", name, _guarded(_median_fault, text))
    for term, *ends in re.findall(r"within \((.*)\) \(?(-?[\d.e-]+)\)? \(?(-?[\d.e-]*\d)", text):
        fault = _guarded(_enclosure_fault, text, term, *map(Fraction, ends))
        yield CrossCheck(definition_in(term), name, fault)


def compare(theorems: dict[str, Theorem]) -> list[CrossCheck]:
    """Return a comparison with our Python code for each value that a theorem of Values.v confirms.

    `theorems` maps names to theorems, and those of other files are ignored. The `fault` of a
    `CrossCheck` is "" if Python and Coq agree. A Coq definition that is due for comparison, but is
    evaluated in fewer than three theorems, gets an extra entry with a fault.
    """
    checks = [check for t in theorems.values() if t.file == "Values.v" for check in _checks(t)]
    for definition in dict.fromkeys([*map(definition_in, QUANTITIES), "coefficient"]):
        settings = {check.theorem for check in checks if check.definition == definition}
        if len(settings) < 3:
            checks.append(
                CrossCheck(definition, "Values.v", "Coq confirms it at fewer than 3 settings")
            )
    return checks
