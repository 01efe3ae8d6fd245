"""The command `medianlattice surrogate`, which fits a function with no parameters to tune."""

import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, progress, shortened, show, warn
from .functions import as_read, function_argument, function_from

if TYPE_CHECKING:
    from ..fast import Surrogate

SHOWN_COORDINATES = 12  # --json has them all
WIDTH = 100


def _parse_bounds(texts: list[str] | None, d: int) -> list[list[float]] | None:
    """Return d pairs [low, high] from the options --bounds, or None if no such option is given.

    A single pair serves for all d variables.
    """
    from ..reference import InputError

    try:
        rows = [[float(end) for end in text.split(",")] for text in texts or []]
    except ValueError:
        rows = [[]]
    if len(rows) not in (0, 1, d) or any(len(row) != 2 for row in rows):
        raise InputError("give --bounds as LOW,HIGH: once for all variables, or once for each")
    return (rows * d)[:d] or None


def _first_values(values: Any, style: str) -> str:
    """Return the values as text, separated by spaces, each in a format `style` such as ".3f".

    Beyond SHOWN_COORDINATES (12) values, the text ends in "…".
    """
    return shortened([f"{value:{style}}" for value in values], SHOWN_COORDINATES, " ")


def _facts(output: dict[str, Any]) -> dict[str, Any]:
    """Return a map from label to printed value, for one output of the fitted function.

    `output` is an entry of `_outputs`. The labels are for the learnt α and γ, the RMS error, the
    mean, the variance, and the first-order and total Sobol indices.
    """
    return {
        "learnt α": output["alpha"],
        "learnt γ": _first_values(output["gamma"], ".2g"),
        "RMS error": f"about {output['error']:.2g}",
        "mean": f"{output['mean']:.6g}",
        "variance": f"{output['variance']:.6g}",
        "Sobol, first": _first_values(output["sobol"]["first"], ".3f"),
        "Sobol, total": _first_values(output["sobol"]["total"], ".3f"),
    }


def _outputs(s: "Surrogate") -> list[dict[str, Any]]:
    """Return a JSON dictionary for each component of the fit s, which may be vector-valued.

    Each has the learnt "alpha" and "gamma", the estimated RMS "error", the "mean" and the
    "variance". "sobol" has d Sobol indices under "first" and under "total", and a d×d matrix under
    "second".
    """
    import numpy as np

    m, d, indices = len(s.spaces), len(s.bounds), s.sobol()
    error, mean, variance = np.reshape([s.error, s.mean, s.variance], (3, m)).tolist()
    first, total = np.reshape(indices, (2, m, d)).tolist()
    second = indices.second.reshape(m, d, d).tolist()
    return [
        {
            "alpha": float(space.alpha),
            "gamma": [float(weight) for weight in space.gamma],
            "error": error[i],
            "mean": mean[i],
            "variance": variance[i],
            "sobol": {"first": first[i], "total": total[i], "second": second[i]},
        }
        for i, space in enumerate(s.spaces)
    ]


def _text(document: dict[str, Any], formula_facts: dict[str, str]) -> str:
    """Return the printed report of `surrogate`, from the `document` that --json would print.

    `formula_facts` maps a label to the formula as it was parsed. It heads the report, and is empty
    if the function is no formula.
    """
    head = formula_facts | {"evaluations": document["evaluations"]}
    if not document["periodic"]:
        head["map"] = "cosine" if document["smooth"] else "tent"
    parts = [aligned(head | {"converged": "yes" if document["converged"] else "no"})]
    for i, output in enumerate(document["outputs"], 1):
        number = {"output": i} if len(document["outputs"]) > 1 else {}
        parts.append(aligned(number | _facts(output)))
    parts += [textwrap.fill(f"Warning: {message}.", WIDTH) for message in document["warnings"]]
    parts.append(
        "The error is an estimate. The theorems and certificates cover the median, not this fit."
    )
    return "\n\n".join(parts)


def surrogate(
    dim: Annotated[int, o.integer_option("--dim", "The number of variables.")],
    budget: Annotated[int, o.integer_option("--budget", "The most evaluations of the function.")],
    function: o.Function = None,
    named: o.FunctionOption = None,
    periodic: Annotated[
        bool,
        Option("--periodic/--non-periodic", help="Whether the function is periodic on the box."),
    ] = True,
    smooth: Annotated[
        bool | None,
        Option(
            "--smooth/--rough",
            help="If the function is not periodic: --smooth takes the cosine map, and --rough the "
            "tent map. By default, samples decide.",
        ),
    ] = None,
    bounds: Annotated[
        list[str] | None,
        Option("--bounds", metavar="LOW,HIGH", help="The box: give it once, or for each variable."),
    ] = None,
    seed: o.Seed = None,
    workers: o.Workers = 1,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Save the result as .npz.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Fit a function from a budget of evaluations, with an error estimate.

    Exits 1 if the solver does not converge.
    """
    from .. import fast
    from ..fast.files import check_writable
    from ..fast.joint.sizes import check_size

    check_size(dim, budget, "the budget")
    if output:
        check_writable(output)
    with progress("sampling") as advance, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", UserWarning)
        options: dict[str, Any] = {
            "bounds": _parse_bounds(bounds, dim),
            "rng": seed or 0,
            "workers": workers,
        }
        f = function_from(function_argument(function, named), dim)
        s = fast.surrogate(
            f, dim, budget, periodic=periodic, smooth=smooth, progress=advance, **options
        )
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    for message in messages:
        warn(message)
    if output:
        s.save(output)
    formula_json, facts = as_read(f)
    document = formula_json | {
        "evaluations": s.evaluations,
        "periodic": s.periodic,
        "smooth": s.smooth,
        "converged": s.converged,
        "outputs": _outputs(s),
        "warnings": messages,
    }
    show(as_json, document, _text(document, facts))
    return 0 if s.converged else 1
