"""The command `medianlattice plan`, which bounds the error of random lattices before the draw.

A *promise* is such a bound, with its N, R and radius. It fails with a given small probability.
"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, command_line, progress, show

if TYPE_CHECKING:
    from ..fast import Plan, Promise
    from ..reference import Space

CLOSING_NOTE = (
    "A promise is for random vectors and a prime N. Once lattices are drawn or chosen,\n"
    "`--radius auto` goes further, and `certify` bounds their error outright."
)


def _promise_report(
    p: "Promise", space_options: dict[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """Return (JSON dictionary, lines of text) for p, which bounds the errors of random lattices.

    Both give N, R, the radius, the L₂ and L_∞ bounds, and the probability that the bounds fail. The
    text ends with an `approximate` command, for which `space_options` maps --alpha, --gamma and
    --dim to their values.
    """
    from ..fast.promises import PLACES
    from ..reference import display
    from ..reference.balls import rounded

    radius, l2, linf = (f"{rounded(x, PLACES, True):g}" for x in (p.radius, p.l2, p.linf))
    facts = {
        "lattices": f"R = {p.R}, N = {p.N}: {p.R * p.N} evaluations",
        "radius": f"{radius}, with {p.size} frequencies",
        "worst L₂ error": f"at most {display.bound(l2)}",
        "worst L_∞ error": f"at most {display.bound(linf)}",
    }
    options = space_options | {"--N": p.N, "--R": p.R, "--radius": radius}
    return vars(p) | {"radius": radius, "failure": str(p.failure), "l2": l2, "linf": linf}, [
        f"Our promise, which is not in the paper. It fails with probability at most {p.failure}.",
        aligned(facts),
        f"To sample with it:\n  {command_line('approximate FUNCTION', options)}",
    ]


def _search_advice(
    space: "Space", p: "Promise", space_options: dict[str, Any], target: str | None
) -> tuple[str | None, str]:
    """Return (a `certify` command that searches for lattices, a text that recommends the search).

    p is the error bound for random lattices. The command asks for the error `target`, or for p's L₂
    bound if `target` is None. `space_options` maps --alpha, --gamma and --dim to their values. The
    command is None if the search would likely exceed the size limits of `certify`, and the text
    then says so.
    """
    from ..reference import display
    from ..verify.certificates.search.construction import is_within_limits

    if not is_within_limits(space, p.N, p.size):
        return None, "Chosen lattices for this error are likely past the limits of `certify`."
    command = command_line("certify", space_options | {"--target": target or display.bound(p.l2)})
    return command, (
        "Chosen lattices usually need far fewer evaluations for this error, and their bound "
        f"cannot fail.\nTo search for them:\n  {command}"
    )


def _promise_for_target(
    space: "Space", target: str, failure: str | None
) -> tuple["Promise | None", str | None]:
    """Return (the promise of an L₂ error ≤ `target` with the fewest evaluations, None).

    A promise is a choice of N, R and the radius, with worst-case error bounds for random lattices.
    These fail with a probability of at most `failure`, by default 0.01. If the target is out of
    reach, return (None, a message that says why).
    """
    from ..fast.promises import cheapest_promise
    from ..reference import display
    from ..verify.certificates.floors import positive

    error = positive(target)
    found = cheapest_promise(space, error, failure)
    if found and found.l2 <= error:
        return found, None
    refusal = "The target is out of reach: within the limits, "
    if not found:
        return None, refusal + "no L₂ error below 1 can be promised. Take smaller weights."
    least = display.bound(found.l2)
    return None, refusal + f"the least L₂ error that can be promised is {least}. Ask for that."


def _promise_for_budget(
    space: "Space", budget: int, failure: str | None
) -> tuple["Promise | None", str | None]:
    """Return (the promise with the least L₂ bound from at most `budget` evaluations, None).

    A promise is a choice of N, R and the radius, with worst-case error bounds for random lattices.
    These fail with a probability of at most `failure`, by default 0.01. If there is no promise for
    this budget, return (None, a message that says why).
    """
    from .. import fast
    from ..reference import InputError

    try:
        return fast.promise(space, budget=budget, failure=failure), None
    except InputError as refusal:
        return None, f"With {budget} evaluations, {refusal}."


def _paper_report(chosen: "Plan", budget: int | None) -> tuple[dict[str, Any], list[str]]:
    """Return (JSON dictionary, lines of text) on what the paper's theorems give for `chosen`.

    Both give its N, R and τ, the radius N₂, |A|, and the failure probabilities ε₁ and ε₂, and say
    whether the theorems are vacuous. `budget` is the limit on evaluations under which the
    parameters were chosen, or None. It only affects the wording.
    """
    import mpmath

    from ..reference import display

    values = {name: getattr(chosen, name) for name in ("radius", "epsilon_1", "epsilon_2")}
    rounded = {name: value and mpmath.nstr(value, 6) for name, value in values.items()}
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
    budget: Annotated[
        int | None, o.integer_option("--budget", "The most evaluations of f.")
    ] = None,
    failure: Annotated[
        str | None,
        Option("--failure", help="The probability that a draw may fail; by default 0.01."),
    ] = None,
    target: Annotated[
        str | None,
        Option("--target", metavar="E", help="Find the fewest evaluations that promise L₂ ≤ E."),
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Choose N, R and the radius for a budget or a target, and bound the error of random lattices.

    This bound on the worst-case error is called a promise. It is known before the lattices are
    drawn, and fails with a probability of at most --failure.

    The command also says what the paper's own theorems give. If you give neither --budget nor
    --target, it takes the least budget that those theorems need. Exits 1 if the target is out of
    reach.
    """
    from .. import fast
    from ..fast.planning import MAX_BUDGET, MIN_BUDGET
    from ..reference import InputError, display
    from ..verify.certificates.floors import least_error

    if target is not None and budget is not None:
        raise InputError("--target fixes the error and --budget the cost: give one of the two")
    space = o.space_from(alpha, gamma, dim)
    space_options = {"--alpha": alpha, "--gamma": gamma, "--dim": dim}
    with progress("searching"):
        if target is None:
            chosen = fast.plan(space, budget=budget, failure=failure)
            spent = budget or chosen.evaluations
            promise, refusal = _promise_for_budget(space, spent, failure)
        else:
            promise, refusal = _promise_for_target(space, target, failure)
            budget = spent = max(promise.R * promise.N, MIN_BUDGET) if promise else MAX_BUDGET
            chosen = fast.plan(space, budget=budget, failure=failure)
        least = least_error(space, spent)
    promised, lines, search_command = None, [refusal or ""], None
    if promise:
        promised, lines = _promise_report(promise, space_options)
        search_command, advice = _search_advice(space, promise, space_options, target)
        lines.append(advice)
    lower_bound = least and display.bound(least, up=False)
    if lower_bound:
        lines.append(
            f"From {spent} evaluations, every method has a worst L₂ error above {lower_bound}."
        )
    document, paper_lines = _paper_report(chosen, budget)
    figures = {"promise": promised, "floor": lower_bound, "target": target}
    figures |= {"no_promise": refusal, "certify_command": search_command}
    show(as_json, figures | document, "\n".join([*lines, "", *paper_lines, "", CLOSING_NOTE]))
    return int(target is not None and promise is None)
