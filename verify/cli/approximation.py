"""`medianlattice approximate` and `study`."""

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

STUDY_MODULI = "1009,3001,10369,30241,100801,302401"
MAX_STUDY_RUNS = 50
NORMS = {"1": "L₁", "2": "L₂", "4": "L₄", "inf": "L_∞"}


def _measured(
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


def _described(result: Any) -> dict[str, Any]:
    return {
        "N": result.N,
        "R": result.R,
        "radius": str(result.radius),
        "size": len(result.frequencies),
        "alias_free": result.alias_free,
    }


def _methods(run: dict[str, Any]) -> list[str]:
    errors = run["errors"]
    lines = ["", f"L₁, L₂, L₄: {errors['1']['method']}.", f"L_∞: {errors['inf']['method']}."]
    if run.get("true_l2_error"):
        lines.append("True L₂: from the formula's Fourier coefficients, enclosed by Arb.")
    if "no_true_error" in run:
        lines.append(f"No true L₂ error: {run['no_true_error']}.")
    return lines


def _true(run: dict[str, Any]) -> str:
    return f"{float(error['upper']):.3e}" if (error := run["true_l2_error"]) else "-"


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
        result, errors = _measured(partial(fast.approximate, **options), f, points, seed)
    reading, facts = as_read(f)
    figures = reading | _described(result) | errors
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
    show(as_json, figures, "\n".join([aligned(facts), *_methods(figures)]))
    return 0


def study(
    alpha: o.Alpha,
    gamma: o.Gamma,
    function: o.Function = None,
    named: o.FunctionOption = None,
    dim: o.Dim = None,
    moduli: Annotated[str, Option("--N", help="Two or more N, with commas.")] = STUDY_MODULI,
    R: Annotated[int, Option("--R", help="Lattices: odd.")] = 11,
    tau: o.Tau = None,
    radius: Annotated[
        str | None, Option("--radius", help="auto (the default), N2, or a number.")
    ] = None,
    shifts: Shifts = False,
    seed: o.Seed = None,
    workers: o.Workers = 1,
    points: Points = 8192,
    joint: Annotated[
        bool, Option("--joint", help="Also run the joint fit, with the same budget R·N.")
    ] = False,
    output: Annotated[
        Path | None, Option("-o", "--output", help="The plot: .png, .svg or .pdf.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Measure the errors against N, beside the rates of Theorem 1.1."""
    from fractions import Fraction

    import numpy as np

    from ... import fast
    from ...fast.joint.sizes import check_size
    from ...fast.transform import MAX_MODULUS
    from ...reference import InputError, bounds, inputs
    from ..report.plot import check_plot, save_plot

    if output:
        check_plot(output)
    function = one_of(function, named)
    radius = radius or ("auto" if tau is None else "N2")
    space, options = o.space_from(alpha, gamma, dim), o.radius_options(tau, radius)
    sizes = sorted({inputs.modulus(o.whole(text), MAX_MODULUS) for text in moduli.split(",")})
    if not 2 <= len(sizes) <= MAX_STUDY_RUNS:
        raise InputError(f"--N must list from 2 to {MAX_STUDY_RUNS} different sizes")
    if joint:
        for N in sizes:
            check_size(space.d, R * N, "with --joint, R·N")
    with progress("approximating") as advance:
        f, runs = function_from(function, space.d), []
        options |= {"shifts": shifts, "workers": workers}
        for N in sizes:
            median = partial(fast.approximate, space=space, N=N, R=R, **options)
            result, figures = _measured(median, f, points, seed)
            runs.append(_described(result) | figures)
            if joint:
                jointly = partial(fast.surrogate, d=space.d, budget=R * N, workers=workers)
                result, figures = _measured(jointly, f, points, seed)
                runs[-1]["joint"] = {"evaluations": result.evaluations} | figures
            advance(len(runs), len(sizes))
    norms = {}
    for p in NORMS:
        errors = [run["errors"][p]["value"] for run in runs]
        slope = float(np.polyfit(np.log(sizes), np.log(errors), 1)[0]) if min(errors) > 0 else None
        rate = bounds.rate(space.alpha, None if p == "inf" else Fraction(p))
        norms[p] = {"slope": slope, "rate": float(rate), "method": runs[0]["errors"][p]["method"]}
    reading, facts = as_read(f)
    document = {"function": function, **reading}
    document |= {"alpha": str(space.alpha), "dimension": space.d, "R": R}
    document |= {"radius": radius, "points": points, "runs": runs, "norms": norms}
    if output:
        save_plot(document, output)

    def row(first: object, second: object, cells: Any) -> str:
        return f"{first:>13}{second:>9}" + "".join(f"{cell:>11}" for cell in cells)

    lines = [row("N", "|A|", NORMS.values())]
    lines += [
        row(r["N"], r["size"], (f"{e['value']:.3e}" for e in r["errors"].values())) for r in runs
    ]
    if joint:
        cells = ["L₂, joint", *(f"{r['joint']['errors']['2']['value']:.3e}" for r in runs)]
        lines = [f"{line}{cell:>11}" for line, cell in zip(lines, cells)]
    if any(run.get("true_l2_error") for run in runs):
        cells = ["true L₂", *map(_true, runs)]
        lines = [f"{line}{cell:>11}" for line, cell in zip(lines, cells)]
    for label, key in (("fitted slope", "slope"), ("Theorem 1.1", "rate")):
        lines.append(
            row(label, "", ("-" if n[key] is None else f"{n[key]:.2f}" for n in norms.values()))
        )
    heading = [aligned(facts), ""] if facts else []
    show(as_json, document, "\n".join(heading + lines + _methods(runs[-1])))
    return 0
