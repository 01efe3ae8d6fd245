"""The space that `certify` chooses for a formula when --alpha or --gamma is left out."""

from typing import TYPE_CHECKING, Any

from . import options as o
from .console import SHOWN_COMPONENTS, command_line, progress, shortened
from .functions import formula_from

if TYPE_CHECKING:
    from ..reference import Formula, Space


def choose_space(
    function: str, alpha: str | None, gamma: str | None, dim: int | None, search: dict[str, Any]
) -> tuple["Space", "Formula"]:
    """Return (a Korobov space chosen for a small error bound on `function`, the parsed formula).

    `function` is the formula's text. `alpha`, `gamma` and `dim` are the user's options. α and γ are
    kept if given, and chosen if None. `search` describes the search for lattices that follows, by
    the keys "budget", "target", "N", "R" and "norm".
    """
    from ..reference import weights
    from ..verify.certificates.space_choice import space_for

    if dim is None and gamma is not None and len(weights.entries(gamma)) > 1:
        dim = len(weights.entries(gamma))
    f = formula_from(function, dim)
    # The value 1 stands in for an option that is left out, so that the other one can be parsed.
    alpha_text = "1" if alpha is None else alpha
    gamma_text = "1" if gamma is None else gamma
    given = o.space_from(alpha_text, gamma_text, f.d)
    kept_alpha = None if alpha is None else given.alpha
    kept_gamma = None if gamma is None else given.gamma
    with progress("choosing the space"):
        return space_for(f, alpha=kept_alpha, gamma=kept_gamma, **search), f


def choice_report(
    space: "Space", alpha: str | None, gamma: str | None, other_options: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, str], str]:
    """Return (JSON fields, lines of the summary, advice), which report the chosen `space`.

    The JSON has α, γ and a `certify` command under "chosen_space". The lines map the labels "chosen
    α" and "chosen γ" to text, for just the values that were chosen. The advice is a text with the
    same command, which repeats the search in this space.

    `alpha` and `gamma` are the user's options, which are None where the value was chosen.
    `other_options` maps the search's other flags to their values.
    """
    from ..reference.balls import rounded
    from ..verify.certificates.space_choice import SHORT_DIGITS

    lines = {}
    if alpha is None:
        alpha = lines["chosen α"] = f"{float(space.alpha):g}"
    if gamma is None:
        weights = [
            f"{rounded(weight, SHORT_DIGITS, False).normalize():g}" for weight in space.gamma
        ]
        gamma, lines["chosen γ"] = ",".join(weights), shortened(weights, SHOWN_COMPONENTS)
    options = {"--alpha": alpha, "--gamma": gamma, "--dim": space.d} | other_options
    command = command_line("certify", options)
    figures = {"alpha": str(space.alpha), "gamma": list(map(str, space.gamma)), "command": command}
    return (
        {"chosen_space": figures},
        lines,
        f"To repeat this search in the same space:\n  {command}",
    )
