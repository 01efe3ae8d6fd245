"""A function given by a formula: its values, smoothness, norms and true errors."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, ctx

from .. import inputs
from ..balls import Mpf, Undecided, at_working_precision, ball, precision, to_mpf
from ..inputs import InputError, LimitError, shown
from ..polynomial import Gaussian, to_mp
from ..space import Space, point
from . import closed_forms, products, reading, sampling
from .algebra import Expr, X, limited, proved_zero, sp
from .exponentials import NoClosedForm
from .jumps import Jump, first_jump
from .sums import Sums

LEAST_BITS = 64  # of every result: 19 digits
SPARE_BITS = 48  # for what the first attempt loses
DOUBLINGS = 3  # of the precision, after which a value may be 0
MAX_DPS = 100
MAX_ENTRIES = 50_000_000  # frequencies of an approximation, times the factors of the formula
ORDINALS = {1: "first derivative", 2: "second derivative", 3: "third derivative"}


@contextmanager
def _exact_work() -> Iterator[None]:
    with precision(256), limited(), products.naming(X):
        yield


def _series(approximation: Any, d: int) -> tuple[np.ndarray, list[Gaussian | complex]]:
    """Its frequencies and its coefficients, exactly."""
    coefficients: Any = getattr(approximation, "coefficients", None)
    if isinstance(coefficients, Mapping):
        frequencies, values = (
            np.array(list(coefficients)),
            [*map(Gaussian.of, coefficients.values())],
        )
    elif isinstance(coefficients, np.ndarray) and coefficients.ndim == 1:
        frequencies, values = approximation.frequencies, coefficients.tolist()
    else:
        raise InputError(
            f"l2_error takes a result of `fast` or `reference` with one output, got "
            f"{shown(approximation)}"
        )
    box = getattr(approximation, "bounds", [[0, 1]])
    if not getattr(approximation, "periodic", True) or np.any(box != np.array([0, 1])):
        raise InputError("the true error of a surrogate needs a periodic one, on the unit cube")
    if frequencies.shape[1] != d:
        raise InputError(
            f"the approximation has dimension {frequencies.shape[1]}, but the formula {d}: give "
            "the formula its dimension with d="
        )
    return frequencies, list(values)


class Formula:
    """A function on the unit cube, from a sympy expression or from text in x1, …, xd.

    Any formula can be sampled. Its smoothness, coefficients, norms and errors are proved, and need
    a sum of products of one-variable factors. See docs/formulas.md.

    Args:
        expression: a sympy expression, or text. Text is parsed, and never run.
        d: the dimension; by default the largest index of a variable.
        variables: the symbols or names that stand for x1, x2, …, in that order.

    Returns a function that `fast` and `reference` can approximate.

    >>> from medianlattice import reference as ref
    >>> f = ref.Formula("exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)")
    >>> f.smoothness, f.reason
    (Fraction(7, 2), 'its third derivative jumps at x2 = 0, so it needs α < 7/2')
    >>> round(float(f.norm(ref.Space(2, [1, "1/4"]))), 13)
    1.7659293722251
    """

    def __init__(
        self, expression: Any, d: int | None = None, variables: Sequence[Any] | None = None
    ) -> None:
        named = [] if variables is None else inputs.listed(variables, "variables")
        names = [str(symbol) for symbol in named]
        if len(set(names)) < len(names):
            raise InputError("the variables of a formula must all differ")
        d = len(names) or None if d is None else d
        d = None if d is None else inputs.integer(d, "the dimension", 1, reading.MAX_DIMENSION)
        with limited():
            if isinstance(expression, str):
                self.expression: Expr = reading.from_text(expression, d, names)
            elif isinstance(expression, sp.Expr):
                self.expression = reading.from_sympy(expression, named)
            else:
                raise InputError(
                    f"a formula is text or a sympy expression, got {shown(expression)}"
                )
            sampling.require_computable(self.expression)
        used = max(map(reading.place, self.expression.free_symbols), default=0) + 1
        if d is not None and max(used, len(names)) > d:
            raise InputError(f"the formula has {max(used, len(names))} variables, but d is {d}")
        self.d: int = d or used
        self._text = expression if isinstance(expression, str) else None
        self._sums: dict[tuple[int, Fraction], Sums] = {}

    def __repr__(self) -> str:
        return f"Formula({self._text or str(self.expression)!r}, d={self.d})"

    def __getstate__(self) -> dict[str, Any]:
        return {"expression": self.expression, "d": self.d, "_text": self._text, "_sums": {}}

    @cached_property
    def variables(self) -> list[Expr]:
        """The symbols x1, …, xd of `expression`."""
        return [reading.variable(j) for j in range(1, self.d + 1)]

    def _require_dimension(self, d: int, what: str) -> None:
        if d != self.d:
            way_out = f": make it with d={d}" if d > self.d else ""
            raise InputError(f"{what} has dimension {d}, but the formula {self.d}{way_out}")

    def __call__(self, x: Any) -> Any:
        """The values (n,) at an array of points (n, d). Or at one point, at mpmath's precision."""
        if np.ndim(x) != 2:
            return self._at(x)
        columns = np.asarray(x, float).T
        self._require_dimension(len(columns), "each point")
        with np.errstate(all="ignore"):  # a branch that is not taken may overflow
            values = sampling.value(self.expression, dict(zip(self.variables, columns)), True)
        return values + np.zeros(len(x))

    @at_working_precision
    def _at(self, x: Any) -> Any:
        self._require_dimension(len(inputs.listed(x, "a point")), "the point")
        coordinates = dict(zip(self.variables, map(to_mp, point(x, self.d))))
        try:
            return sampling.value(self.expression, coordinates, False)
        except ZeroDivisionError:
            return mpmath.nan

    @cached_property
    def _terms(self) -> list[products.Term]:
        with _exact_work():
            return products.terms(self.expression)

    @cached_property
    def _jump(self) -> Jump | None:
        terms = self._terms
        with _exact_work():
            return first_jump(terms)

    @property
    def smoothness(self) -> Fraction | float:
        """It lies in the space just for α below this: a Fraction, or math.inf."""
        return math.inf if self._jump is None else self._jump.order + Fraction(1, 2)

    @property
    def reason(self) -> str:
        """Why it has that smoothness, in words."""
        if self._jump is None:
            return "no derivative jumps, so it lies in the space for every α"
        order, j, where = self._jump
        what = ORDINALS.get(order, f"derivative of order {order}") if order else "value"
        place = where.evalf(10) if where.has(sp.CRootOf) else where
        need = f"it needs α < {self.smoothness}" if order else "it lies in no space with α > 1/2"
        return f"its {what} jumps at x{j + 1} = {place}, so {need}"

    def _enclosed(self, compute: Callable[[Sums], Any], alpha: Fraction = Fraction(0)) -> Any:
        """A ball to the working precision, unless its value is 0 or next to it."""
        with precision():
            wanted, value = max(LEAST_BITS, ctx.prec), None
            start = wanted + SPARE_BITS + math.ceil(8 * alpha)  # the weights magnify errors
            for bits in (start << doubling for doubling in range(DOUBLINGS + 1)):
                sums = self._sums.setdefault((bits, alpha), Sums(self._terms, bits, alpha))
                with precision(bits + SPARE_BITS), products.naming(X):
                    try:
                        value = compute(sums)
                    except LimitError:
                        if value is None or not value.contains(0):
                            raise
                        break
                if value.rel_accuracy_bits() > wanted:
                    break
            return value

    def _root(self, square: arb) -> arb:
        with precision(max(LEAST_BITS, ctx.prec) + SPARE_BITS):
            return square.nonnegative_part().sqrt() if square > 0 else _up_to_root(square)

    def _norm(self, alpha: Fraction, gamma: Sequence[Fraction]) -> arb:
        def square(sums: Sums) -> arb:
            if (value := sums.squared_norm(gamma)).contains(0):
                with _exact_work():
                    return arb(0) if proved_zero(self.expression) else value
            return value

        return self._root(self._enclosed(square, alpha))

    def _digits(self, enclose: Callable[[], arb], dps: int) -> Mpf:
        with precision(inputs.integer(dps, "dps", 1, MAX_DPS) * 10 // 3 + 12):
            value = enclose()
            if not value.is_zero() and value.rel_accuracy_bits() >= ctx.prec - 4:
                return to_mpf(lambda: value, dps)
        if value.is_zero():
            return mpmath.mpf(0)
        raise Undecided(f"the norm is {value.str(3)}, but its digits could not be found")

    def norm_ball(self, space: Space) -> arb:
        """The norm in the space, as an Arb ball. It is infinite unless α < `smoothness`."""
        self._require_dimension(space.d, "the space")
        if space.alpha >= self.smoothness:
            return arb.pos_inf()
        return self._norm(space.alpha, space.gamma)

    def norm(self, space: Space, *, dps: int = 20) -> Mpf:
        """The same as an mpf with `dps` correct digits. If it is infinite, `reason` says why."""
        self._require_dimension(space.d, "the space")
        if space.alpha >= self.smoothness:
            return mpmath.inf
        return self._digits(lambda: self.norm_ball(space), dps)

    def l2_norm_ball(self) -> arb:
        return self._norm(Fraction(0), [Fraction(1)] * self.d)

    def l2_norm(self, *, dps: int = 20) -> Mpf:
        return self._digits(self.l2_norm_ball, dps)

    def l2_error(self, approximation: Any) -> arb:
        """The true L₂ distance to a result of `fast` or `reference`, as an Arb ball."""
        frequencies, values = _series(approximation, self.d)
        if len(frequencies) * sum(len(term.factors) for term in self._terms) > MAX_ENTRIES:
            raise LimitError(
                f"a true error is limited to {MAX_ENTRIES} frequencies times factors: use a "
                "smaller radius"
            )

        def square(sums: Sums) -> arb:
            exact = [_gaussian(c) if isinstance(c, Gaussian) else acb(c) for c in values]
            return sums.squared_error(frequencies, exact)

        return self._root(self._enclosed(square))

    def coefficient_ball(self, h: Sequence[int]) -> acb:
        """f̂(h) as a complex Arb ball."""
        row = np.array([inputs.vector(h, "h", self.d)], object)
        return self._enclosed(lambda sums: sums.coefficients(row)[0])

    @at_working_precision
    def coefficient(self, h: Sequence[Any]) -> Any:
        """f̂(h) at mpmath's precision. If h holds sympy symbols, a closed form in them instead."""
        entries = inputs.listed(h, "h")
        if any(getattr(entry, "free_symbols", None) for entry in entries):
            return self._closed_form(entries)
        with precision(mpmath.mp.prec + 8):
            value = self.coefficient_ball(entries)
        parts = (
            part.mid().man_exp() if abs(part) > 0 else (0, 0) for part in (value.real, value.imag)
        )
        return mpmath.mpc(*(mpmath.mpf((int(m), int(e))) for m, e in parts))

    def _closed_form(self, entries: list[Any]) -> Expr:
        self._require_dimension(len(entries), "h")
        h = [c if isinstance(c, sp.Expr) else sp.Integer(inputs.integer(c, "h")) for c in entries]
        terms, whole, forms = self._terms, sp.Dummy("h", integer=True), {}

        def entry(factor: products.Factor | None, j: int) -> Expr:
            if factor is None:
                return sp.KroneckerDelta(h[j], 0)
            for _, shape in factor:
                if shape not in forms:
                    forms[shape] = closed_forms.coefficient(shape, whole)
            return sp.Add(*(c * forms[shape].xreplace({whole: h[j]}) for c, shape in factor))

        try:
            with _exact_work():
                return sp.Add(
                    *(
                        sp.Mul(
                            term.constant, *(entry(term.factors.get(j), j) for j in range(self.d))
                        )
                        for term in terms
                    )
                )
        except NoClosedForm as error:
            raise InputError(
                f"we know no closed form for the coefficients of {error.args[0]}: give h as "
                "integers, and they are computed"
            ) from None


def _up_to_root(square: arb) -> arb:
    """The root of a ball that may hold 0."""
    return arb(0).union(abs(square).upper().sqrt()).nonnegative_part()


def _gaussian(c: Gaussian) -> acb:
    return acb(ball(c.real), ball(c.imag))
