"""`certify --function`: a certificate's bounds, times the norm of one formula."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .console import aligned
from .functions import formula_from, interval

if TYPE_CHECKING:
    from ...reference import Space

DIGITS = 5  # of a guaranteed error, which is rounded up
SOURCE = (
    "The norm is enclosed by Arb. It is no part of the certificate, and `check` does not see it."
)


def norm_in(space: "Space", text: str) -> dict[str, Any]:
    """The formula's smoothness and norm. Outside the space, nothing can be guaranteed."""
    from ...reference import InputError

    f = formula_from(text, space.d)
    if space.alpha >= f.smoothness:
        raise InputError(f"the function is outside the space with α = {space.alpha}: {f.reason}")
    return {"smoothness": str(f.smoothness), "norm": interval(f.norm_ball(space))}


def guarantee(certificate: dict[str, Any], f: dict[str, Any]) -> tuple[dict[str, Any], str]:
    """The figures for JSON, and the same as text."""
    from ...reference.balls import rounded

    norm = f["norm"]
    bounds = {"2": certificate["l2"], "inf": certificate["linf"]}
    bounds = {entry["p"]: entry for entry in certificate["lp"]} | bounds
    errors = {
        p: f"{rounded(Fraction(bound['upper']) * Fraction(norm['upper']), DIGITS, True):g}"
        for p, bound in bounds.items()
    }
    facts = {
        "f lies in the space": "for every α"
        if f["smoothness"] == "inf"
        else f"for α < {f['smoothness']}"
    }
    facts["‖f‖"] = f"between {norm['lower']} and {norm['upper']}"
    for p, error in errors.items():
        name = {"2": "L₂", "inf": "L_∞"}.get(p, f"L_{p}")
        facts[f"{name} error of f"] = f"at most {error}"
    return f | {"errors_at_most": errors, "note": SOURCE}, f"{aligned(facts)}\n\n{SOURCE}"
