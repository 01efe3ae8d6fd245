"""Functions that only sympy knows. They can be sampled, but no proof may rest on them."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import mpmath
import numpy as np
from flint import acb, arb, ctx

from .. import inputs
from ..balls import precision
from ..inputs import InputError
from .sampling import TOLERANCE, to_mpmath
from .to_sympy import Expr, sp
from .values import NO_VALUE

MAX_TABULATED = 1000  # sympy's exact values, such as factorials, are taken up to this argument
CHECKED_DIGITS = 20  # of the value with which a double is compared


@functools.cache
def _library_function(function: Any, count: int, arrays: bool) -> Callable[..., Any]:
    """Return a numerical version of a sympy function with `count` arguments, by lambdify.

    It uses scipy and numpy if `arrays` is true, and otherwise mpmath.
    """
    arguments = sp.symbols(f"a:{count}", cls=sp.Dummy)
    modules = ["scipy", "numpy"] if arrays else "mpmath"
    return sp.lambdify(arguments, function(*arguments) if count else function, modules)


def _in_sympy(number: Any) -> Expr:
    """Return an mpmath number as a sympy number.

    An integer of modulus at most MAX_TABULATED (1000) becomes an exact sympy Integer, since an
    argument such as the degree of a polynomial must be exact. Other numbers stay floating-point.
    """
    is_whole = abs(number) <= MAX_TABULATED and mpmath.isint(number)
    return sp.Integer(int(number.real)) if is_whole else sp.sympify(number)


class Foreign(NamedTuple):
    """A function or constant that sympy has and our trees lack, such as besselj."""

    function: Any

    def __str__(self) -> str:
        return str(self.function)

    def _at(self, numbers: Sequence[Any]) -> Any:
        """Return the function's value at the arguments `numbers`, at mpmath's precision.

        sympy's evalf is tried before mpmath's function, because the translation to mpmath may drop
        an argument, as it does for euler(n, x).
        """
        applied = self.function(*map(_in_sympy, numbers)) if numbers else self.function
        value = applied.evalf(mpmath.mp.dps)
        if value.is_Atom and not value.is_finite:
            return mpmath.mpc("nan")
        if not value.has(sp.Function):
            return mpmath.mpc(*(sp.Float(part, mpmath.mp.dps) for part in value.as_real_imag()))
        return mpmath.mpc(_library_function(self.function, len(numbers), False)(*numbers))

    def guess(self, balls: Sequence[acb]) -> acb:
        """Return the function's value at the midpoints of `balls`, as a ball that is not rigorous.

        `balls` has one ball for each argument. Return a NaN ball at a pole, or if an argument is
        accurate to less than half of the working precision.
        """
        if not all(ball.rad() < (1 + abs(ball)) * arb(2) ** -(ctx.prec // 2) for ball in balls):
            return NO_VALUE
        with precision(), mpmath.workprec(min(ctx.prec, 4 * inputs.MAX_DPS)):
            try:
                result = self._at([to_mpmath(ball) for ball in balls])
            except (ValueError, ArithmeticError):  # a pole
                return NO_VALUE
            except Exception:  # sympy, and the code that it generates, can fail in any way
                raise InputError(
                    f"the formula's part {self} cannot be computed: write it with other functions"
                ) from None
            return acb(arb(result.real), arb(result.imag))

    def _contradicts_sympy(self, arguments: Sequence[Any], values: Any) -> bool:
        """Return whether the last finite entry of `values` differs from sympy's value there.

        `values` are doubles that were computed from the arrays `arguments`. Return False if no
        entry is finite, or if sympy fails.
        """
        *arguments, values = np.broadcast_arrays(*arguments, values)
        for i in np.flatnonzero(np.isfinite(values))[-1:]:
            try:
                with precision(dps=CHECKED_DIGITS):
                    sympy_value = complex(
                        self._at([mpmath.mpmathify(each[i]) for each in arguments])
                    )
            except Exception:
                return False
            return abs(values[i] - sympy_value) > TOLERANCE * (1 + abs(sympy_value))
        return False

    def on_arrays(self, arguments: Sequence[Any]) -> Any:
        """Return the function's values in doubles, from scipy or numpy, for one array per argument.

        Return a single NaN if those libraries fail, or if a spot check disagrees with sympy. The
        caller then recomputes each point with the slower `guess`.
        """
        try:
            values = np.asarray(_library_function(self.function, len(arguments), True)(*arguments))
            values = values.astype(complex if np.iscomplexobj(values) else float)
        except Exception:
            return np.float64("nan")
        return np.float64("nan") if self._contradicts_sympy(arguments, values) else values
