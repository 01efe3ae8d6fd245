"""`medianlattice surrogate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, progress, show
from .functions import function_from, one_of

SHOWN = 12  # coordinates; --json has them all


def _box(texts: list[str] | None, d: int) -> list[list[float]] | None:
    from ...reference import InputError

    try:
        rows = [[float(end) for end in text.split(",")] for text in texts or []]
    except ValueError:
        rows = [[]]
    if len(rows) not in (0, 1, d) or any(len(row) != 2 for row in rows):
        raise InputError("give --bounds as LOW,HIGH: once for all variables, or once for each")
    return (rows * d)[:d] or None


def _listed(values: Any, style: str) -> str:
    return " ".join(f"{value:{style}}" for value in values[:SHOWN]) + " …" * (len(values) > SHOWN)


def surrogate(
    dim: Annotated[int, o.count("--dim", "The number of variables.")],
    budget: Annotated[int, o.count("--budget", "The most evaluations of the function.")],
    function: o.Function = None,
    named: o.FunctionOption = None,
    periodic: Annotated[
        bool, Option("--periodic/--non-periodic", help="Whether it repeats itself across the box.")
    ] = True,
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
    import numpy as np

    from ... import fast
    from ...fast.files import check_writable
    from ...fast.joint.fitting import check_size

    check_size(dim, budget, "the budget")
    if output:
        check_writable(output)
    with progress("sampling") as advance:
        options = {"bounds": _box(bounds, dim), "rng": seed or 0, "workers": workers}
        f = function_from(one_of(function, named), dim)
        s = fast.surrogate(f, dim, budget, periodic=periodic, progress=advance, **options)
    if output:
        s.save(output)
    figures = (np.atleast_1d(values).tolist() for values in (s.error, s.mean, s.variance))
    indices = (np.atleast_2d(values).tolist() for values in s.sobol())
    parts, outputs = (
        [aligned({"evaluations": s.evaluations, "converged": "yes" if s.converged else "no"})],
        [],
    )
    for space, error, mean, variance, first, total in zip(s.spaces, *figures, *indices):
        alpha, gamma = float(space.alpha), list(map(float, space.gamma))
        outputs.append(
            {"alpha": alpha, "gamma": gamma, "error": error, "mean": mean, "variance": variance}
            | {"sobol": {"first": first, "total": total}}
        )
        facts = {"output": len(outputs)} if len(s.spaces) > 1 else {}
        facts |= {"learnt α": alpha, "learnt γ": _listed(gamma, ".2g")}
        facts |= {"RMS error": f"about {error:.2g}", "mean": f"{mean:.6g}"}
        facts |= {"variance": f"{variance:.6g}", "Sobol, first": _listed(first, ".3f")}
        parts.append(aligned(facts | {"Sobol, total": _listed(total, ".3f")}))
    parts.append(
        "The error is an estimate. The theorems and certificates cover the median, not this fit."
    )
    document = {"evaluations": s.evaluations, "converged": s.converged, "outputs": outputs}
    show(as_json, document, "\n\n".join(parts))
    return 0 if s.converged else 1
