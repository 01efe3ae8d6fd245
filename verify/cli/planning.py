"""`medianlattice plan`."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, progress, show

if TYPE_CHECKING:
    from ...fast import Plan, Promise

AFTERWARDS = (
    "A promise is for random vectors and a prime N. Once lattices are drawn or chosen,\n"
    "`--radius auto` goes further, and `certify` bounds their error outright."
)


def _promised(p: "Promise", space: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The JSON and the text. `space` holds the options that gave the space."""
    from ...fast.promises import PLACES
    from ...reference import display
    from ...reference.balls import rounded

    radius, l2, linf = (f"{rounded(x, PLACES, True):g}" for x in (p.radius, p.l2, p.linf))
    facts = {
        "lattices": f"R = {p.R}, N = {p.N}: {p.R * p.N} evaluations",
        "radius": f"{radius}, with {p.size} frequencies",
        "worst L₂ error": f"at most {display.bound(l2)}",
        "worst L_∞ error": f"at most {display.bound(linf)}",
    }
    options = shlex.join([*space, "--N", str(p.N), "--R", str(p.R), "--radius", radius])
    return vars(p) | {"radius": radius, "failure": str(p.failure), "l2": l2, "linf": linf}, [
        f"Our promise, which is not in the paper. It fails with probability at most {p.failure}.",
        aligned(facts),
        f"To sample with it:\n  medianlattice approximate FUNCTION {options}",
    ]


def _by_the_paper(chosen: "Plan", budget: int | None) -> tuple[dict[str, Any], list[str]]:
    import mpmath

    from ...reference import display

    rounded = {
        name: value and mpmath.nstr(value, 6)
        for name in ("radius", "epsilon_1", "epsilon_2")
        for value in [getattr(chosen, name)]
    }
    exact = {
        "tau": str(chosen.tau),
        "failure": str(chosen.failure),
        "evaluations": chosen.evaluations,
    }
    facts = {"N": chosen.N, "R": chosen.R, "τ": chosen.tau, "evaluations": chosen.evaluations}
    facts |= {"N₂": rounded["radius"], "|A|": chosen.size}
    for name, epsilon in (("ε₁", chosen.epsilon_1), ("ε₂", chosen.epsilon_2)):
        facts[name] = display.bound(epsilon) if epsilon else "undefined"
    if chosen.meets_failure:
        notes = [f"The theorems apply, and fail with probability at most ε₂ ≤ {chosen.failure}."]
    else:
        limit = "the budget" if budget else "the largest N"
        notes = [f"No choice tried within {limit} has ε₂ ≤ {chosen.failure} and |A| > 1."]
    if chosen.size <= 1:
        notes.append(
            f"The theorems are vacuous here: the index set is {'{0}' if chosen.size else 'empty'}."
        )
    elif chosen.linf_vacuous:
        notes.append("The theorems are vacuous here: ε₁ and ε₂ are above 1.")
    elif chosen.l2_vacuous:
        notes.append(
            "Theorems 4.9 and 1.1 are vacuous here, since ε₂ is above 1. Theorem 4.6 applies."
        )
    return vars(chosen) | rounded | exact, ["The paper's own theorems:", aligned(facts), *notes]


def plan(
    alpha: o.Alpha,
    gamma: o.Gamma,
    dim: o.Dim = None,
    budget: Annotated[int | None, o.count("--budget", "The most evaluations of f.")] = None,
    failure: Annotated[
        str | None, Option("--failure", help="The chance that a draw may fail; by default 0.01.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Choose N, R and the radius for a budget, and promise an error before the draw.

    Then say what the paper's own theorems give. Without a budget, it is the least that they need.
    """
    from ... import fast
    from ...reference import InputError, display
    from ..certificates.floors import least_error

    space = o.space_from(alpha, gamma, dim)
    given = ["--alpha", alpha, "--gamma", gamma, *(["--dim", str(dim)] if dim else [])]
    with progress("searching"):
        chosen = fast.plan(space, budget=budget, failure=failure)
        spent = budget or chosen.evaluations
        try:
            promised, lines = _promised(fast.promise(space, budget=spent, failure=failure), given)
        except InputError as refusal:
            promised, lines = None, [f"With {spent} evaluations, {refusal}."]
        floor = (least := least_error(space, spent)) and display.bound(least, up=False)
    if floor:
        lines.append(f"From {spent} evaluations, every method has a worst L₂ error above {floor}.")
    document, more = _by_the_paper(chosen, budget)
    text = "\n".join([*lines, "", *more, "", AFTERWARDS])
    show(as_json, {"promise": promised, "floor": floor} | document, text)
    return 0
