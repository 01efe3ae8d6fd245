"""The function that a command is given: a formula, a test function, or module:function."""

import importlib
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flint import arb

    from ..reference import Formula

DIGITS = 16  # significant digits of a norm or a true error
SHOWN_CHARACTERS = 300  # of a formula as it was read; --json has the whole formula
PYTHON_NAME = r"(?!lambda\s)[^:(\[]*:[^:()\[\]]*"  # module:function, and not x[:, 0]
BUILT_IN_FORMULAS = {
    "kink": "prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))",
    "bernoulli2": "prod(1 + (xj^2 - xj + 1/6)/j^2)",
    "bernoulli4": "prod(1 + (xj^2*(1 - xj)^2 - 1/30)/j^2)",
}


def function_argument(argument: str | None, option: str | None) -> str:
    """Return the function's text, which the user gave as the `argument` or as the `option`.

    The option is --function. Raise InputError unless exactly one of the two is given.
    """
    from ..reference import InputError

    if (argument is None) == (option is None):
        raise InputError("give the function once: as the first argument, or with --function")
    return argument or option or ""


def formula_from(text: str, d: int | None) -> "Formula":
    """Return the Formula in d variables for `text`, a formula or a test function such as "kink".

    If d is None, the formula decides the dimension, and a test function is refused. Raise
    InputError if `text` has the form module:function, since Python code has no known norm.
    """
    from ..reference import Formula, InputError

    if re.fullmatch(PYTHON_NAME, text):
        raise InputError(f"a norm needs a formula in x1, x2, …, but {text} names Python code")
    if re.fullmatch(r"[A-Za-z_][\w.]{2,}", text) and not re.match(r"x_?\d", text):
        if text not in BUILT_IN_FORMULAS:
            raise InputError(
                f"unknown function {text!r}: use {', '.join(BUILT_IN_FORMULAS)}, a formula in "
                "x1, x2, …, or module:function"
            )
        if d is None:
            raise InputError(f"{text} exists in every dimension: give one with --dim")
        text = BUILT_IN_FORMULAS[text]
    return Formula(text, d=d)


@cache  # a formula keeps its Fourier coefficients, which `study` needs for each run
def _built_in_formula(name: str, d: int) -> "Formula":
    return formula_from(name, d)


def function_from(name: str, d: int) -> Callable[[Any], Any]:
    """Return the function that `name` stands for, which maps points (n, d) to their values.

    `name` is a test function such as "kink", a formula in x1, x2, …, or module:function to import.
    If the user's own code raises an exception, on import or in a later call, that becomes an
    InputError. It is then reported as bad input, and not as a bug in this package.
    """
    from ..fast.functions import BUILT_IN
    from ..reference import InputError
    from ..reference.functions import as_function

    if name in BUILT_IN:
        return BUILT_IN[name]
    if not re.fullmatch(PYTHON_NAME, name):
        return formula_from(name, d)
    module, _, attribute = name.partition(":")
    sys.path.append(str(Path.cwd()))
    try:
        loaded = getattr(importlib.import_module(module.removesuffix(".py")), attribute)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    f = as_function(loaded, d)
    if is_formula(f):
        return f

    def guarded(x: Any) -> Any:
        try:
            return f(x)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{name} raised {cause}, on points of shape {x.shape}") from error

    return guarded


def is_formula(f: Any) -> bool:
    """Return whether f is a Formula, without importing the formula package just to find out."""
    module = sys.modules.get("medianlattice.reference.formulas.formula")
    return isinstance(f, getattr(module, "Formula", ()))


def as_read(f: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return ({"read_as": text}, {"f, as read": text}), where the text is the formula f as parsed.

    The first dictionary is for JSON. The second is a line of the printed summary, and cuts a long
    text short. Both are empty if f is not a Formula.
    """
    if not is_formula(f):
        return {}, {}
    text = str(f)
    shown = text if len(text) <= SHOWN_CHARACTERS else f"{text[:SHOWN_CHARACTERS]}…"
    return {"read_as": text}, {"f, as read": shown}


def decimal_enclosure(value: "arb") -> dict[str, str]:
    """Return decimal strings, under "lower" and "upper", that enclose a nonnegative `value`."""
    from ..reference.balls import endpoints, rounded

    low, high = endpoints(value)
    ends = rounded(max(low, Fraction(0)), DIGITS, False), rounded(high, DIGITS, True)
    return {"lower": f"{ends[0]:g}", "upper": f"{ends[1]:g}"}


def true_error(f: Any, result: Any) -> dict[str, Any]:
    """Return the JSON fields for the true L₂ error of `result` as an approximation of f.

    "true_l2_error" has decimal strings under "lower" and "upper" that enclose the error. If they
    cannot be computed, it is None, and "no_true_error" says why. The dictionary is empty unless f
    is a formula or a built-in test function.
    """
    from ..fast.functions import BUILT_IN
    from ..reference import InputError

    name = next((name for name, built_in in BUILT_IN.items() if f is built_in), None)
    if name is None and not is_formula(f):
        return {}
    try:
        formula = _built_in_formula(name, result.frequencies.shape[1]) if name else f
        return {"true_l2_error": decimal_enclosure(formula.l2_error(result))}
    except InputError as refusal:
        return {"true_l2_error": None, "no_true_error": str(refusal)}
