"""What `certify` prints beside a certificate: one formula's errors, and what a search achieved."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .console import aligned
from .functions import interval

if TYPE_CHECKING:
    from ...reference import Formula, Space

SOURCE = (
    "The norm is enclosed by Arb. It is no part of the certificate, and `check` does not see it."
)


def norm_in(space: "Space", f: "Formula") -> dict[str, Any]:
    from ..certificates.construction import require_inside

    require_inside(space, f)
    return {"smoothness": str(f.smoothness), "norm": interval(f.norm_ball(space))}


def guarantee(certificate: dict[str, Any], f: dict[str, Any]) -> tuple[dict[str, Any], str]:
    """The figures for JSON, and the same as text."""
    from ...reference import display

    norm = f["norm"]
    bounds = {"2": certificate["l2"], "inf": certificate["linf"]}
    bounds = {entry["p"]: entry for entry in certificate["lp"]} | bounds
    errors = {
        p: display.bound(Fraction(bound["upper"]) * Fraction(norm["upper"]))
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


def economy(
    space: "Space", certificate: Any, target: str, norm: int | str, f: dict[str, Any] | None
) -> tuple[dict[str, Any], str]:
    """The cost of a certificate that was searched for, beside what any method needs."""
    from ..certificates.construction import evaluations
    from ..certificates.floors import fewest_samples, positive

    scale = Fraction(f["norm"]["lower"]) if f else 1
    cost, least = (
        evaluations(certificate),
        fewest_samples(space, positive(target) / scale, norm=norm),
    )
    facts = {
        "evaluations": f"{cost}, the cheapest found; a cheaper certificate may exist",
        "any method needs": f"at least {least}, to guarantee the target for every function of "
        + ("this norm" if f else "norm 1"),
    }
    return {"target": target, "evaluations": cost, "fewest_samples": least}, aligned(facts)


def return_on(space: "Space", certificate: Any, budget: int) -> tuple[dict[str, Any], str]:
    """The cost of the best certificate for a budget, beside the error that no method passes."""
    from ...reference import display
    from ..certificates.construction import evaluations
    from ..certificates.floors import least_error

    cost, floor = evaluations(certificate), least_error(space, budget)
    least = display.bound(floor, up=False) if floor else None
    facts = {"evaluations": f"{cost}, with the least error found; a better certificate may exist"}
    if least:  # the L_∞ error is at least the L₂ error
        facts["any method"] = f"has a worst error of at least {least} from {budget} evaluations"
    return {"budget": budget, "evaluations": cost, "least_error": least}, aligned(facts)
