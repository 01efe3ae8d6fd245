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
from ..display import LONGEST
from ..inputs import InputError, LimitError, shown
from ..polynomial import Gaussian
from ..space import Space, point
from . import reading, sampling
from .identities import proved_zero
from .jumps import VALUE, Jump, first_jump
from .printing import written
from .spectra import TooManyDigits
from .spellings import shortened
from .sums import InnerProduct, IntegratedSums, Sums
from .switches import resolved
from .terms import Term, is_zero, terms_of
from .trees import Node, Obstacle
from .work import task

MIN_BITS = 64  # the least accuracy of every result: 19 digits
SPARE_BITS = 48  # guard bits, for the rounding errors of the first attempt
BITS_PER_ALPHA = 8  # the factor |h|^(2α) in a norm magnifies the errors of coefficients
ROUGH_BITS = 32  # of a norm that only steers the choice of a space
SHARED_ALPHAS = 4  # such norms share their slow part, the coefficients, over this range of α
DOUBLINGS = 3  # of the precision; a ball that is still inaccurate after them may hold a true 0
MAX_INTEGRATED = 32  # coefficients; so many quadratures cost about as much as one precise Spectrum
MAX_INTEGRATED_FREQUENCY = 256  # quadrature slows down with the number of oscillations
MAX_DPS = 100
MAX_ENTRIES = 50_000_000  # frequencies of an approximation, times the factors of the formula
MAX_DECADES = 100_000  # of a norm or an error, which is printed as an exact decimal
ORDINALS = {1: "first derivative", 2: "second derivative", 3: "third derivative"}

# The last sentence of an error message, which says what follows from an Obstacle
NO_VALUES = "So the formula '{}' cannot be computed"
NO_PROOFS = (
    "So the formula '{}' has no proved norm, smoothness or coefficients. For these, it must be a "
    "sum of products of one-variable factors, each analytic on closed pieces of [0, 1]"
)
NO_DIGITS = "The formula '{}' can still be sampled"
NO_CLOSED_FORM = "To compute the coefficients of '{}' numerically, give h as integers"


def _frequencies_and_coefficients(
    approximation: Any, d: int
) -> tuple[np.ndarray, list[Gaussian | complex]]:
    """Return the frequencies of an approximation, shape (n, d), and its n coefficients unrounded.

    A result of `reference` gives exact complex rationals (`Gaussian`), and a result of `fast` gives
    Python numbers. Raise InputError unless the approximation is periodic on the unit cube, with one
    output and dimension d.
    """
    coefficients: Any = getattr(approximation, "coefficients", None)
    if isinstance(coefficients, Mapping):
        frequencies = np.array(list(coefficients))
        values = [*map(Gaussian.of, coefficients.values())]
    elif isinstance(coefficients, np.ndarray) and coefficients.ndim == 1:
        frequencies, values = approximation.frequencies, coefficients.tolist()
    else:
        raise InputError(
            f"l2_error takes a result of `fast` or `reference` with one output, got "
            f"{shown(approximation)}"
        )
    box = getattr(approximation, "bounds", [[0, 1]])
    if not getattr(approximation, "periodic", True) or np.any(box != np.array([0, 1])):
        raise InputError("the true error needs a surrogate that is periodic on the unit cube")
    if frequencies.shape[1] != d:
        raise InputError(
            f"the approximation has dimension {frequencies.shape[1]}, but the formula has "
            f"dimension {d}: give the formula its dimension with d="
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
    >>> f.smoothness, f.reason.split(";")[0]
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
        if d is None and names:
            d = len(names)
        d = None if d is None else inputs.integer(d, "the dimension", 1, reading.MAX_DIMENSION)
        if not (isinstance(expression, str) or inputs.is_sympy(expression)):
            raise InputError(f"a formula is text or a sympy expression, got {shown(expression)}")
        self._text = expression if isinstance(expression, str) else "…"
        self._typed: dict[Node, str] = {}
        with self._refusing(NO_VALUES), task(self._typed):
            self._written = _tree(expression, d, names)
            self._text = expression if isinstance(expression, str) else written(self._written)
            self._settled = resolved(self._written)  # with its constants checked, and exact
        used = max(self._written.variables, default=1)
        if d is not None and max(used, len(names)) > d:
            raise InputError(f"the formula has {max(used, len(names))} variables, but d is {d}")
        self.d: int = d or used
        self._sums: dict[tuple[int, Fraction], Sums] = {}
        self._integrated: dict[tuple[int, tuple[int, ...]], acb] = {}  # by precision and h

    def __repr__(self) -> str:
        text = self._text if len(self._text) <= LONGEST else f"{self._text[:LONGEST]}…"
        return f"Formula({text!r}, d={self.d})"

    def __str__(self) -> str:
        """Return the formula as it was read, in our syntax."""
        return written(self._written)

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_text", "_written", "_settled", "d")
        return {name: getattr(self, name) for name in kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _typed={}, _sums={}, _integrated={})

    @contextmanager
    def _refusing(self, consequence: str) -> Iterator[None]:
        """Turn an Obstacle in the block into an InputError that quotes what the user typed.

        `consequence` is the last sentence of the message, with {} where the formula's text goes.
        The Obstacle TooManyDigits becomes a LimitError instead, whose last sentence says that the
        formula can still be sampled.
        """
        try:
            yield
        except Obstacle as obstacle:
            part = obstacle.part or self._written
            text = shortened(self._typed.get(part) or written(part))
            is_limit = isinstance(obstacle, TooManyDigits)
            ending = (NO_DIGITS if is_limit else consequence).format(shortened(self._text))
            error = LimitError if is_limit else InputError
            raise error(f"{text} {obstacle.cause}. {ending}") from None

    @cached_property
    def variables(self) -> list[Any]:
        """The sympy symbols x1, …, xd of `expression`."""
        from .to_sympy import sp

        return [sp.Symbol(f"x{j}") for j in range(1, self.d + 1)]

    @cached_property
    def expression(self) -> Any:
        """The formula as a sympy expression. No result of this class is computed from it."""
        from .to_sympy import to_sympy

        with self._refusing(NO_VALUES):
            return to_sympy(self._settled, dict(enumerate(self.variables, 1)))

    def _require_dimension(self, d: int, what: str) -> None:
        if d != self.d:
            way_out = f": make it with d={d}" if d > self.d else ""
            raise InputError(
                f"{what} has dimension {d}, but the formula has dimension {self.d}{way_out}"
            )

    def __call__(self, x: Any) -> Any:
        """Return the values, shape (n,), in doubles at an array of points x of shape (n, d).

        If x is a single point, return its value at mpmath's precision.
        """
        if np.ndim(x) != 2:
            return self._at(x)
        points = np.asarray(x, float)
        self._require_dimension(points.shape[1], "each point")
        with self._refusing(NO_VALUES):
            return self._sampler.on_arrays(points)

    @cached_property
    def _sampler(self) -> sampling.Sampler:
        return sampling.Sampler(self._written, self._settled, self._typed)

    @at_working_precision
    def _at(self, x: Any) -> Any:
        self._require_dimension(len(inputs.listed(x, "a point")), "the point")
        coordinates = dict(enumerate(point(x, self.d), 1))
        with self._refusing(NO_VALUES), precision(mpmath.mp.prec):
            return sampling.to_mpmath(self._sampler.at_point(coordinates))

    @cached_property
    def _terms(self) -> list[Term]:
        with self._refusing(NO_PROOFS), task(self._typed):
            return terms_of(self._written, self._settled)

    @cached_property
    def _jump(self) -> Jump | None:
        """The jump that limits the smoothness of f, continued periodically, or None without one.

        It is (order of the derivative, hyperplane x_j = b, size). The order −1 means that the value
        of f on the hyperplane differs from its limit.
        """
        terms = self._terms
        with self._refusing(NO_PROOFS), task(self._typed):
            return first_jump(terms)

    @property
    def smoothness(self) -> Fraction | float:
        """The Fraction, or math.inf, such that f is in the Korobov space exactly for α below it.

        It is n + 1/2 if the n-th derivative is the lowest that jumps, with f continued
        periodically. It is 1/2 if f itself is discontinuous.
        """
        return math.inf if self._jump is None else max(self._jump.order, 0) + Fraction(1, 2)

    @property
    def reason(self) -> str:
        """A sentence that explains `smoothness`: which derivative jumps, where, and by how much."""
        if self._jump is None:
            return "no derivative jumps, so it lies in the space for every α"
        order, (j, point), size = self._jump
        where = f"at x{j} = {written(point)}"
        amount = str(mpmath.nstr(sampling.to_mpmath(acb(abs(size))), 3)).removesuffix(".0")
        if len(self._settled.variables) > 1:
            amount += " for some values of the other variables"
        if order == VALUE:
            return (
                f"its value {where} differs from its limit by {amount}, so it lies in no space "
                "with α > 1/2. A lattice can read that value: make the formula continuous there"
            )
        what = ORDINALS.get(order, f"derivative of order {order}") if order else "value"
        need = f"it needs α < {self.smoothness}" if order else "it lies in no space with α > 1/2"
        return f"its {what} jumps {where}, so {need}; the jump is {amount}"

    def _enclosed(
        self,
        compute: Callable[[Sums], Any],
        alpha: Fraction = Fraction(0),
        doublings: int = DOUBLINGS,
    ) -> Any:
        """Return the ball compute(sums), at a precision that makes it accurate enough.

        `sums` is a `Sums`, which computes the formula's Fourier coefficients and norms for the
        smoothness `alpha`. Its precision is doubled at most `doublings` times, until the ball is
        accurate to the working precision and to at least MIN_BITS (64) bits. A value that is 0 or
        tiny may miss that accuracy, and then the last ball is returned.
        """
        with precision():
            wanted, value = max(MIN_BITS, ctx.prec), None
            start = wanted + SPARE_BITS + math.ceil(BITS_PER_ALPHA * alpha)
            for bits in (start << doubling for doubling in range(doublings + 1)):
                sums = self._sums.setdefault((bits, alpha), Sums(self._terms, bits, alpha))
                with precision(bits + SPARE_BITS), self._refusing(NO_PROOFS):
                    try:
                        value = compute(sums)
                    except TooManyDigits:
                        if value is None or not value.contains(0):
                            raise
                        break
                if value.rel_accuracy_bits() > wanted:
                    break
            return value

    def _square_root(self, square: arb) -> arb:
        """Return the square root of the part of the ball that is not negative.

        Raise LimitError if the root is not exactly 0, and its upper end lies beyond
        10^±MAX_DECADES (10^±100,000).
        """
        with precision(max(MIN_BITS, ctx.prec) + SPARE_BITS):
            if not square.is_zero() and not abs(abs(square).upper().log_base(10)) < 2 * MAX_DECADES:
                raise LimitError(
                    f"a norm or an error is limited to 10^±{MAX_DECADES}: scale the formula"
                )
            return square.nonnegative_part().sqrt().nonnegative_part()

    @cached_property
    def _is_zero(self) -> bool:
        """Whether the formula is proved to be 0, except perhaps where two of its pieces meet."""
        with self._refusing(NO_PROOFS), task(self._typed):
            return proved_zero(self._settled) or all(map(is_zero, self._terms))

    def _norm(self, alpha: Fraction, gamma: Sequence[Fraction]) -> arb:
        def square(sums: Sums) -> arb:
            value = sums.squared_norm(gamma)
            if value.contains(0):
                return arb(0) if self._is_zero else value
            return value

        return self._square_root(self._enclosed(square, alpha))

    def _inner_products(self, alpha: Fraction) -> list[InnerProduct]:
        """Return the summands of ‖f‖² for the smoothness `alpha`, to a few digits.

        For any weights γ, a summand (scale, {j: (m_j, E_j)}) stands for scale·∏ (m_j + E_j/γ_j),
        and the real parts of these numbers add up to ‖f‖². There is one summand for each unordered
        pair of the products that make up f.
        """
        largest_alpha = Fraction(SHARED_ALPHAS * math.ceil(alpha / SHARED_ALPHAS))
        bits = ROUGH_BITS + int(BITS_PER_ALPHA * largest_alpha)
        shared = self._sums.setdefault(
            (bits, largest_alpha), Sums(self._terms, bits, largest_alpha)
        )
        with precision(bits + SPARE_BITS), self._refusing(NO_PROOFS):
            return list(shared.with_smaller(alpha).inner_products())

    def _as_mpf(self, enclose: Callable[[], arb], dps: int) -> Mpf:
        """Return the norm that the ball enclose() holds, as an mpf with `dps` correct digits.

        Raise Undecided if the ball is too wide for that.
        """
        with precision(inputs.integer(dps, "dps", 1, MAX_DPS) * 10 // 3 + 12):
            value = enclose()
            if not value.is_zero() and value.rel_accuracy_bits() >= ctx.prec - 4:
                return to_mpf(lambda: value, dps)
        if value.is_zero():
            return mpmath.mpf(0)
        raise Undecided(f"the norm is {value.str(3)}, but its digits could not be found")

    def norm_ball(self, space: Space) -> arb:
        """Return the norm in the space, as an Arb ball. It is infinite unless α < `smoothness`."""
        self._require_dimension(space.d, "the space")
        if space.alpha >= self.smoothness:
            return arb.pos_inf()
        return self._norm(space.alpha, space.gamma)

    def norm(self, space: Space, *, dps: int = 20) -> Mpf:
        """Return the norm in the space, as an mpf with `dps` correct digits.

        It is infinite unless α < `smoothness`, and `reason` then says why.
        """
        self._require_dimension(space.d, "the space")
        if space.alpha >= self.smoothness:
            return mpmath.inf
        return self._as_mpf(lambda: self.norm_ball(space), dps)

    def l2_norm_ball(self) -> arb:
        """Return the L₂ norm on the unit cube, as an Arb ball."""
        return self._norm(Fraction(0), [Fraction(1)] * self.d)

    def l2_norm(self, *, dps: int = 20) -> Mpf:
        """Return the L₂ norm on the unit cube, as an mpf with `dps` correct digits."""
        return self._as_mpf(self.l2_norm_ball, dps)

    def l2_error(self, approximation: Any) -> arb:
        """Return the true L₂ distance on the unit cube from f to `approximation`, as an Arb ball.

        `approximation` is a result of `fast` or `reference`. It must be periodic on the unit cube,
        and have one output.
        """
        frequencies, values = _frequencies_and_coefficients(approximation, self.d)
        if len(frequencies) * sum(len(term.factors) for term in self._terms) > MAX_ENTRIES:
            raise LimitError(
                "for a true error, the number of frequencies times factors of the formula is "
                f"limited to {MAX_ENTRIES}: use a smaller radius"
            )

        def square(sums: Sums) -> arb:
            exact = [_gaussian(c) if isinstance(c, Gaussian) else acb(c) for c in values]
            return sums.squared_error(frequencies, exact)

        return self._square_root(self._enclosed(square))

    @at_working_precision
    def coefficient_ball(self, h: Sequence[int]) -> acb:
        """Return the Fourier coefficient f̂(h), as a complex Arb ball."""
        frequency = inputs.vector(h, "h", self.d)

        def compute(sums: Sums) -> acb:
            return sums.coefficients(np.array([frequency], object))[0]

        # Only the last doubling settles a coefficient that is 0, so quadrature goes there at once.
        bits = (max(MIN_BITS, ctx.prec) + SPARE_BITS) << DOUBLINGS
        first = self._enclosed(compute, doublings=0)
        may_be_zero = first.contains(0) and not first.is_zero()
        is_low = max(map(abs, frequency)) <= MAX_INTEGRATED_FREQUENCY
        if may_be_zero and is_low and len(self._integrated) < MAX_INTEGRATED:
            with precision(bits + SPARE_BITS), self._refusing(NO_PROOFS):
                if (bits, frequency) not in self._integrated:
                    self._integrated[bits, frequency] = compute(IntegratedSums(self._terms, bits))
        known = self._integrated.get((bits, frequency))
        return self._enclosed(compute) if known is None else known

    @at_working_precision
    def coefficient(self, h: Sequence[Any]) -> Any:
        """Return the Fourier coefficient f̂(h), at mpmath's precision.

        If h holds sympy symbols, return a closed form in those symbols instead.
        """
        entries = inputs.listed(h, "h")
        if any(getattr(entry, "free_symbols", None) for entry in entries):
            return self._closed_form(entries)
        with precision(mpmath.mp.prec + 8):
            value = self.coefficient_ball(entries)
        return mpmath.mpc(sampling.to_mpmath(value))

    def _closed_form(self, entries: list[Any]) -> Any:
        from .closed_forms import coefficient, sp

        self._require_dimension(len(entries), "h")
        symbolic = [getattr(c, "free_symbols", None) for c in entries]
        h = [
            c if free else sp.Integer(inputs.integer(c, "h")) for c, free in zip(entries, symbolic)
        ]
        terms = self._terms
        with self._refusing(NO_CLOSED_FORM), task(self._typed):
            return coefficient(terms, h)


def _tree(expression: Any, d: int | None, names: list[str]) -> Node:
    if isinstance(expression, str):
        tree = reading.from_text(expression, d, names)
    else:
        from .from_sympy import from_sympy

        tree = from_sympy(expression, d, names)
    if tree.depth > reading.MAX_DEPTH:
        raise LimitError(f"a formula is limited to {reading.MAX_DEPTH} levels of nesting")
    return tree


def _gaussian(c: Gaussian) -> acb:
    return acb(ball(c.real), ball(c.imag))
