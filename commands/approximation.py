"""The command `medianlattice approximate`, which runs the median algorithm on a function."""

import sys
from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from . import options as o
from .console import aligned, progress, show
from .functions import as_read, function_argument, function_from, true_error
from .given_vectors import read_given, refuse_overwriting

Shifts = Annotated[bool, Option("--shifts", help="Shift each lattice at random.")]
Points = Annotated[
    int, o.integer_option("--points", "The number of random points that measure the errors.")
]

NORMS = {"1": "L₁", "2": "L₂", "4": "L₄", "inf": "L_∞"}


def fit_and_measure(
    fit: Callable[..., Any], f: Callable[[Any], Any], points: int, seed: int | None
) -> tuple[Any, dict[str, Any]]:
    """Run fit(f, rng=…), and return (the approximation it gives, a JSON dictionary of its errors).

    The key "errors" maps "1", "2", "4" and "inf" to an estimate of that L_p error from `points`
    random points, with the fields "value", "standard_error" and "method". For a formula or a
    built-in function, "true_l2_error" is added, as by `true_error`. One random generator, seeded
    with `seed` or else with 0, serves both the fit and the points.
    """
    from ..fast.arrays import random_generator
    from ..fast.errors import check_points, measure

    rng = random_generator(seed or 0)
    check_points(points)
    result = fit(f, rng=rng)
    errors = {p: estimate._asdict() for p, estimate in measure(f, result, points, rng).items()}
    return result, {"errors": errors} | true_error(f, result)


def _radius_text(radius: Fraction) -> str:
    """Return the radius with six significant digits, even if it is too large for a float."""
    digits = Context(prec=6).divide(radius.numerator, radius.denominator)
    return f"{float(digits):g}" if digits < sys.float_info.max else f"{digits.normalize():g}"


def result_figures(result: Any) -> dict[str, Any]:
    """Return "N", "R", "radius", "size" and "alias_free" of an approximation, as JSON.

    "size" is the size of the index set. "alias_free" is true if each of its frequencies is
    alias-free on a majority of the lattices.
    """
    return {
        "N": result.N,
        "R": result.R,
        "radius": str(result.radius),
        "size": len(result.frequencies),
        "alias_free": result.alias_free,
    }


def notes_on_errors(run: dict[str, Any]) -> list[str]:
    """Return lines of text that say how the errors in `run`, from `fit_and_measure`, were found."""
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
        Option(
            "--certificate",
            metavar="FILE",
            help="Use the space, lattices and radius of this certificate.",
        ),
    ] = None,
    dim: o.Dim = None,
    R: o.Repetitions = None,
    z: Annotated[list[str] | None, o.VECTORS] = None,
    layout: o.Layout = "auto",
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
    from .. import fast
    from ..fast.certificate_format import from_certificate
    from ..fast.files import check_writable
    from ..reference import InputError

    if output:
        check_writable(output)
    vector_facts = {}
    options: dict[str, Any]
    if certificate:
        if any(given is not None for given in (alpha, gamma, dim, N, R, z, tau, radius)):
            raise InputError(
                "a certificate fixes the space, the lattices and the radius: drop --alpha, "
                "--gamma, --dim, --N, --R, --z, --tau and --radius"
            )
        refuse_overwriting(output, [str(certificate)], "the certificate", "the result")
        options = from_certificate(certificate)
    elif alpha is None or gamma is None or (N is None and not z):
        raise InputError("give --alpha, --gamma and --N or --z, or else --certificate FILE")
    else:
        options = {"N": N, "R": R} | o.radius_options(tau, radius)
        if z:
            refuse_overwriting(output, z, "the vectors", "the result")
            given = read_given(z, N, dim, gamma, layout, as_json)
            options |= {"N": given.N, "z": given.vectors}
            dim, vector_facts = given.d, given.as_read()
        options["space"] = o.space_from(alpha, gamma, dim)
    space = options["space"]
    f = function_from(function_argument(function, named), space.d)
    with progress("sampling lattices") as advance:
        options |= {"shifts": shifts, "workers": workers, "progress": advance}
        result, errors = fit_and_measure(partial(fast.approximate, **options), f, points, seed)
    formula_json, facts = as_read(f)
    figures = formula_json | result_figures(result) | errors
    if output:
        result.save(output)
    majority = (
        "yes" if result.alias_free else "no: the radius is beyond what these lattices support"
    )
    facts |= vector_facts | {"lattices": f"R = {result.R}, N = {result.N}, d = {space.d}"}
    facts |= {
        "radius": f"{_radius_text(result.radius)} ({result.rule})",
        "frequencies": figures["size"],
    }
    facts |= {"majority": majority}
    for p, error in figures["errors"].items():
        spread = "" if error["standard_error"] is None else f" ± {error['standard_error']:.1g}"
        facts[f"{NORMS[p]} error"] = f"{error['value']:.4g}{spread}"
    if enclosed := figures.get("true_l2_error"):
        facts["true L₂ error"] = f"between {enclosed['lower']} and {enclosed['upper']}"
    show(as_json, figures, "\n".join([aligned(facts), *notes_on_errors(figures)]))
    return 0
