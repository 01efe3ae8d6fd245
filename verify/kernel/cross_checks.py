"""The reference against the values that Coq confirms in Values.v, read from its statements."""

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

WIDTH = Fraction(1, 10**5)  # an enclosure that is wider, relative to its value, shows nothing
SAMPLED = Fraction(1, 10**40)  # how far 50-digit sampling may be from an exact coefficient


class Setting:
    """The parameters that a theorem of Values.v binds with `let`."""

    def __init__(self, text: str) -> None:
        self.bound = dict(re.findall(r"let (\w+)(?: :[^=]*)? :=\s+(.*?) in\s", text, re.S))
        self.bound |= dict(re.findall(r"is_number (N) (\d+)", text))
        self.space = Space(self.number("alpha"), self.numbers("gamma"), d=int(self.number("d")))

    def numbers(self, name: str) -> list[Fraction]:
        found = re.findall(r"(\d+)(?: # (\d+))?", self.bound[name])
        return [Fraction(int(top), int(bottom or 1)) for top, bottom in found]

    def number(self, name: str) -> Fraction:
        (value,) = self.numbers(name)
        return value

    def lists(self, name: str) -> Any:
        return literal(self.bound[name])

    def level(self, name: str) -> Level:
        return Level(self.space, self.number(name))

    @property
    def N2(self) -> ref.DefaultRadius:
        return ref.DefaultRadius(self.space, int(self.number("N")), tau=self.number("tau"))

    @property
    def R(self) -> int:
        return int(self.number("n"))

    def promised(self) -> bounds.Promised:
        """At N = 101. Any numbers can stand for T, t and λ."""
        T, t, lam = (ball(self.number(name)) for name in ("rho", "p", "q"))
        return bounds.promise_at(self.space, 101, self.R, self.level("L"), T, t, lam)


def literal(text: str) -> Any:
    """Nested Coq lists and pairs of integers."""
    return ast.literal_eval(text.replace("[::", "[").replace(";", ",").replace("%N", ""))


ALL = "d alpha gamma N tau"
# Each term of Values.v, and the reference's value for it.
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
    """One comparison. `fault` is empty if the reference agrees."""

    definition: str
    theorem: str
    fault: str


def definition_in(term: str) -> str:
    return re.findall(r"\w+", term.replace("(size ", ""))[0]


def _enclosure_fault(setting: Setting, term: str, low: Fraction, high: Fraction) -> str:
    if high - low > WIDTH * abs(low):
        return "Coq's enclosure is too wide"
    value = QUANTITIES[term](setting)
    ends: Any = (ball(low), ball(high)) if isinstance(value, arb) else (low, high)
    if ends[0] <= value and value <= ends[1]:
        return ""
    shown = ball(value).str(10, radius=False)
    return f"the reference gives {shown}, outside Coq's [{float(low):.10g}, {float(high):.10g}]"


def _median_fault(setting: Setting) -> str:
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
    gaps = (ref.Gaussian.of((c.real, c.imag)) - expected[h] for h, c in sampled.items())
    if any(gap.squared_size() > SAMPLED**2 for gap in gaps):
        return "approximate gives other coefficients than Coq"
    return ""


def _guarded(compare: Callable[..., str], text: str, *arguments: Any) -> str:
    try:
        with precision(128):
            return compare(Setting(text), *arguments)
    except Exception as error:  # either side may have been changed in any way
        return f"the comparison raised {type(error).__name__}: {error}"


def _checks(theorem: Theorem) -> Iterator[CrossCheck]:
    name, _, text = theorem
    if name.startswith("medians_"):
        yield CrossCheck("coefficient", name, _guarded(_median_fault, text))
    for term, *ends in re.findall(r"within \((.*)\) \(?(-?[\d.e-]+)\)? \(?(-?[\d.e-]*\d)", text):
        fault = _guarded(_enclosure_fault, text, term, *map(Fraction, ends))
        yield CrossCheck(definition_in(term), name, fault)


def compare(theorems: dict[str, Theorem]) -> list[CrossCheck]:
    """Every comparison. Values.v must confirm each quantity at three or more settings."""
    found = [check for t in theorems.values() if t.file == "Values.v" for check in _checks(t)]
    for definition in dict.fromkeys([*map(definition_in, QUANTITIES), "coefficient"]):
        if len({check.theorem for check in found if check.definition == definition}) < 3:
            found.append(
                CrossCheck(definition, "Values.v", "Coq confirms it at fewer than 3 settings")
            )
    return found
