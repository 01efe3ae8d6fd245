"""`medianlattice approximate`."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, progress, show
from .functions import as_read, function_from, one_of, true_error

Shifts = Annotated[bool, Option("--shifts", help="Shift each lattice at random.")]
Points = Annotated[int, o.count("--points", "Random points at which the errors are measured.")]

NORMS = {"1": "L₁", "2": "L₂", "4": "L₄", "inf": "L_∞"}


def measured(
    fit: Callable[..., Any], f: Callable[[Any], Any], points: int, seed: int | None
) -> tuple[Any, dict[str, Any]]:
    """The result of fit(f, rng=…), and its errors."""
    from ...fast.arrays import random_generator
    from ...fast.errors import check_points, measure

    rng = random_generator(seed or 0)
    check_points(points)
    result = fit(f, rng=rng)
    errors = {p: estimate._asdict() for p, estimate in measure(f, result, points, rng).items()}
    return result, {"errors": errors} | true_error(f, result)


def described(result: Any) -> dict[str, Any]:
    return {
        "N": result.N,
        "R": result.R,
        "radius": str(result.radius),
        "size": len(result.frequencies),
        "alias_free": result.alias_free,
    }


def methods(run: dict[str, Any]) -> list[str]:
    errors = run["errors"]
    lines = ["", f"L₁, L₂, L₄: {errors['1']['method']}.", f"L_∞: {errors['inf']['method']}."]
    if run.get("true_l2_error"):
        lines.append("True L₂: from the formula's Fourier coefficients, enclosed by Arb.")
    if "no_true_error" in run:
        lines.append(f"No true L₂ error: {run['no_true_error']}.")
    return lines


def approximate(
    function: o.Function = None,
    named: o.FunctionOption = None,
    alpha: Annotated[str | None, o.ALPHA] = None,
    gamma: Annotated[str | None, o.GAMMA] = None,
    N: o.Modulus = None,
    certificate: Annotated[
        Path | None,
        Option("--certificate", metavar="FILE", help="Take its space, lattices and radius."),
    ] = None,
    dim: o.Dim = None,
    R: o.Repetitions = None,
    tau: o.Tau = None,
    radius: o.Radius = None,
    shifts: Shifts = False,
    seed: o.Seed = None,
    workers: o.Workers = 1,
    points: Points = 4096,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Save the result as .npz.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Approximate a periodic function by the median algorithm, and estimate the error."""
    from ... import fast
    from ...fast.algorithm import from_certificate
    from ...fast.files import check_writable
    from ...reference import InputError

    target = output and check_writable(output)
    if certificate:
        if any(given is not None for given in (alpha, gamma, dim, N, R, tau, radius)):
            raise InputError(
                "a certificate fixes the space, the lattices and the radius: drop --alpha, "
                "--gamma, --dim, --N, --R, --tau and --radius"
            )
        if target == Path(os.path.realpath(certificate)):
            raise InputError(f"{output} holds the certificate: write the result elsewhere")
        options = from_certificate(certificate)
    elif alpha is None or gamma is None or N is None:
        raise InputError("give --alpha, --gamma and --N, or else --certificate FILE")
    else:
        options = {"space": o.space_from(alpha, gamma, dim), "N": N, "R": R}
        options |= o.radius_options(tau, radius)
    space = options["space"]
    f = function_from(one_of(function, named), space.d)
    with progress("sampling lattices") as advance:
        options |= {"shifts": shifts, "workers": workers, "progress": advance}
        result, errors = measured(partial(fast.approximate, **options), f, points, seed)
    reading, facts = as_read(f)
    figures = reading | described(result) | errors
    if output:
        result.save(output)
    majority = (
        "yes" if result.alias_free else "no: the radius is beyond what these lattices support"
    )
    facts |= {"lattices": f"R = {result.R}, N = {result.N}, d = {space.d}"}
    facts |= {
        "radius": f"{float(min(result.radius, 1e300)):.6g} ({result.rule})",
        "frequencies": figures["size"],
    }
    facts |= {"majority": majority}
    for p, error in figures["errors"].items():
        spread = "" if error["standard_error"] is None else f" ± {error['standard_error']:.1g}"
        facts[f"{NORMS[p]} error"] = f"{error['value']:.4g}{spread}"
    if true := figures.get("true_l2_error"):
        facts["true L₂ error"] = f"between {true['lower']} and {true['upper']}"
    show(as_json, figures, "\n".join([aligned(facts), *methods(figures)]))
    return 0
