"""What `certify` prints beside a certificate: one formula's errors, and what a search achieved."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .console import aligned
from .functions import decimal_enclosure, true_error

if TYPE_CHECKING:
    from ..reference import Formula, Space

NORM_NOTE = (
    "Arb encloses the norm. The norm is not part of the certificate, so `check` does not see it."
)
TRUE_ERROR_NOTE = "The true error is that of `approximate` on these lattices, without shifts."
ROUNDING_NOTE = "Rounding in doubles puts it above the guarantee, which is for exact arithmetic."


def norm_figures(space: "Space", f: "Formula") -> dict[str, Any]:
    """Return the JSON fields "smoothness" and "norm" of the formula f.

    f lies in the Korobov spaces whose α is below "smoothness", a string that may be "inf". "norm"
    has decimal strings under "lower" and "upper" that enclose the norm of f in `space`. Raise
    InputError if f is not smooth enough to lie in `space`.
    """
    from ..verify.certificates.space_choice import require_inside

    require_inside(f, space.alpha)
    return {"smoothness": str(f.smoothness), "norm": decimal_enclosure(f.norm_ball(space))}


def true_error_on(certificate: dict[str, Any], f: "Formula") -> dict[str, Any]:
    """Approximate f on the certificate's unshifted lattices, and return the true L₂ error as JSON.

    "true_l2_error" has decimal strings under "lower" and "upper" that enclose the error. If they
    cannot be computed, it is None, and "no_true_error" says why.
    """
    from .. import fast
    from ..reference import InputError

    try:
        return true_error(f, fast.approximate(f, certificate))
    except InputError as refusal:
        return {"true_l2_error": None, "no_true_error": str(refusal)}


def guarantee(certificate: dict[str, Any], figures: dict[str, Any]) -> tuple[dict[str, Any], str]:
    """Return (JSON dictionary, text) with upper bounds on the errors of approximating one formula.

    Each bound is the formula's Korobov norm times a worst-case bound of the certificate. `figures`
    has the formula's "smoothness", "norm" and "true_l2_error", from `norm_figures` and
    `true_error_on`. The dictionary extends `figures`, and maps each p, such as "2" or "inf", to the
    bound on the L_p error under "errors_at_most".
    """
    from ..reference import display

    norm = figures["norm"]
    bounds = {"2": certificate["l2"], "inf": certificate["linf"]}
    bounds = {entry["p"]: entry for entry in certificate["lp"]} | bounds
    errors = {
        p: display.bound(Fraction(bound["upper"]) * Fraction(norm["upper"]))
        for p, bound in bounds.items()
    }
    smoothness = figures["smoothness"]
    alphas = "for every α" if smoothness == "inf" else f"for α < {smoothness}"
    facts = {"f lies in the space": alphas}
    facts["‖f‖"] = f"between {norm['lower']} and {norm['upper']}"
    for p, error in errors.items():
        name = {"2": "L₂", "inf": "L_∞"}.get(p, f"L_{p}")
        facts[f"{name} error of f"] = f"at most {error}"
    notes = [NORM_NOTE]
    if enclosed := figures["true_l2_error"]:
        facts["true L₂ error of f"] = f"between {enclosed['lower']} and {enclosed['upper']}"
        notes.append(TRUE_ERROR_NOTE)
        if Fraction(enclosed["lower"]) > Fraction(errors["2"]):
            notes.append(ROUNDING_NOTE)
    else:
        notes.append(f"No true L₂ error: {figures['no_true_error']}.")
    text = "\n".join([aligned(facts), "", *notes])
    return figures | {"errors_at_most": errors, "note": NORM_NOTE}, text


def why_useless(certificate: dict[str, Any], f: "Formula | None", is_chosen: bool) -> str | None:
    """Return a warning if approximating by 0 is as good as the certified L₂ bound, or else None.

    With a formula f, the guarantee for f is tested too. `is_chosen` says that the command chose the
    space, so that the warning does not advise letting it choose.
    """
    from ..reference import Space
    from ..reference.balls import ball

    bound = Fraction(certificate["l2"]["upper"])
    space = Space(certificate["alpha"], certificate["gamma"])
    if bound >= 1:
        cause = "A worst-case L₂ bound of 1 or more says nothing: the approximation 0 achieves 1."
    elif f is not None and ball(bound) * f.norm_ball(space) > f.l2_norm_ball():
        cause = "The L₂ guarantee for f says nothing: the approximation 0 has a smaller error."
    else:
        return None
    advice = "More evaluations would help."
    if f is None:
        advice += " So would smaller weights, a larger α, or fewer variables."
    elif not is_chosen:
        advice += " So might the space that --budget chooses without --alpha and --gamma."
    return f"{cause}\n{advice}"


def target_report(
    space: "Space", certificate: Any, target: str, norm: int | str, f_norm: dict[str, Any] | None
) -> tuple[dict[str, Any], str]:
    """Return (JSON dictionary, text) with the cost R·N of a certificate for the error `target`.

    Both also give a lower bound on the evaluations that any method needs for that error. `norm` is
    2 or "inf", for the L₂ or L_∞ error. `f_norm` is None if the target is the worst-case error over
    functions of norm 1. If the target is the error of a formula, `f_norm` is its result of
    `norm_figures`, and the lower bound is for all functions with the formula's Korobov norm.
    """
    from ..verify.certificates.floors import fewest_samples, positive
    from ..verify.certificates.search.construction import evaluations

    scale = Fraction(f_norm["norm"]["lower"]) if f_norm else 1
    cost = evaluations(certificate)
    least = fewest_samples(space, positive(target) / scale, norm=norm)
    facts = {
        "evaluations": f"{cost}, the cheapest found; a cheaper certificate may exist",
        "any method needs": f"at least {least}, to guarantee the target for every function of "
        + ("this norm" if f_norm else "norm 1"),
    }
    return {"target": target, "evaluations": cost, "fewest_samples": least}, aligned(facts)


def budget_report(space: "Space", certificate: Any, budget: int) -> tuple[dict[str, Any], str]:
    """Return (JSON dictionary, text) with the cost R·N of the certificate found for `budget`.

    Both also give a lower bound on the worst-case L₂ error of any method with `budget` evaluations.
    Its key is "least_error", and its value is None if no such bound can be computed.
    """
    from ..reference import display
    from ..verify.certificates.floors import least_error
    from ..verify.certificates.search.construction import evaluations

    cost, lower_bound = evaluations(certificate), least_error(space, budget)
    least = display.bound(lower_bound, up=False) if lower_bound else None
    facts = {"evaluations": f"{cost}, with the least error found; a better certificate may exist"}
    if least:  # the L_∞ error is at least the L₂ error
        facts["any method"] = f"has a worst error of at least {least} from {budget} evaluations"
    return {"budget": budget, "evaluations": cost, "least_error": least}, aligned(facts)
