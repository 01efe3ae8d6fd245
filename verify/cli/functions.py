"""The function that a command is given: a formula, a test function, or module:function."""

import importlib
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flint import arb

    from ...reference import Formula

DIGITS = 16  # of a norm or a true error
SHOWN = 300  # characters of a formula as it was read; --json has it whole
PYTHON_NAME = r"(?!lambda\s)[^:(\[]*:[^:()\[\]]*"  # module:function, and not x[:, 0]
BUILT_IN_FORMULAS = {
    "kink": "prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))",
    "bernoulli2": "prod(1 + (xj^2 - xj + 1/6)/j^2)",
    "bernoulli4": "prod(1 + (xj^2*(1 - xj)^2 - 1/30)/j^2)",
}


def one_of(argument: str | None, option: str | None) -> str:
    from ...reference import InputError

    if (argument is None) == (option is None):
        raise InputError("give the function once: as the first argument, or with --function")
    return argument or option or ""


def formula_from(text: str, d: int) -> "Formula":
    from ...reference import Formula, InputError

    if re.fullmatch(PYTHON_NAME, text):
        raise InputError(f"a norm needs a formula in x1, x2, …, but {text} names Python code")
    if re.fullmatch(r"[A-Za-z_][\w.]{2,}", text) and not re.match(r"x_?\d", text):
        if text not in BUILT_IN_FORMULAS:
            raise InputError(
                f"unknown function {text!r}: use {', '.join(BUILT_IN_FORMULAS)}, a formula in "
                "x1, x2, …, or module:function"
            )
        text = BUILT_IN_FORMULAS[text]
    return Formula(text, d=d)


def function_from(name: str, d: int) -> Callable[[Any], Any]:
    """What a user's own function raises is bad input, not a fault of ours."""
    from ...fast.functions import BUILT_IN
    from ...reference import InputError
    from ...reference.functions import as_function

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
    if is_formula(f := as_function(loaded, d)):
        return f

    def guarded(x: Any) -> Any:
        try:
            return f(x)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{name} raised {cause}, on points of shape {x.shape}") from error

    return guarded


def is_formula(f: Any) -> bool:
    """Without importing sympy for a function that is none."""
    return isinstance(
        f, getattr(sys.modules.get("medianlattice.reference.formulas.formula"), "Formula", ())
    )


def as_read(f: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """How a formula was read, for JSON and for the text. Other functions have neither."""
    if not is_formula(f):
        return {}, {}
    text = str(f)
    return {"read_as": text}, {"f, as read": text if len(text) <= SHOWN else f"{text[:SHOWN]}…"}


def interval(value: "arb") -> dict[str, str]:
    """Decimals that enclose a ball of numbers that are not negative."""
    from ...reference.balls import endpoints, rounded

    low, high = endpoints(value)
    ends = rounded(max(low, Fraction(0)), DIGITS, False), rounded(high, DIGITS, True)
    return {"lower": f"{ends[0]:g}", "upper": f"{ends[1]:g}"}


def true_error(f: Any, result: Any) -> dict[str, Any]:
    """For a formula: its true L₂ error, or None with the reason."""
    from ...reference import InputError

    if not is_formula(f):
        return {}
    try:
        return {"true_l2_error": interval(f.l2_error(result))}
    except InputError as refusal:
        return {"true_l2_error": None, "no_true_error": str(refusal)}
