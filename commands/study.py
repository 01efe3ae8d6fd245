"""The command `medianlattice study`, which measures how the error falls as N grows."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from . import options as o
from .approximation import Points, Shifts, fit_and_measure, notes_on_errors, result_figures
from .console import aligned, progress, show
from .functions import as_read, function_argument, function_from

MODULI = "1009,3001,10369,30241,100801,302401"
MAX_MODULI, MAX_REPEATS = 50, 1000


def _parse_moduli(moduli: str) -> list[int]:
    """Return the distinct values of N in the comma-separated text `moduli`, in increasing order."""
    from ..fast.transform import MAX_MODULUS
    from ..reference import InputError, inputs

    sizes = sorted(
        {inputs.modulus(o.parse_integer(text), MAX_MODULUS) for text in moduli.split(",")}
    )
    if not 2 <= len(sizes) <= MAX_MODULI:
        raise InputError(f"--N must list from 2 to {MAX_MODULI} different sizes")
    return sizes


def _run(f: Any, options: dict[str, Any], points: int, seed: int, joint: bool) -> dict[str, Any]:
    """Run `fast.approximate` on f with `options` and `seed`, and return a JSON record of the run.

    The record has N, R, the radius, the size of the index set, the evaluations R·N, the seed, and
    the errors, which are measured at `points` random points. If `joint`, `fast.surrogate` also fits
    f with the budget R·N, and its evaluations and errors are under the key "joint".
    """
    from .. import fast

    budget = options["R"] * options["N"]
    result, figures = fit_and_measure(partial(fast.approximate, **options), f, points, seed)
    run = result_figures(result) | {"evaluations": budget, "seed": seed} | figures
    if joint:
        fit = partial(fast.surrogate, d=result.space.d, budget=budget, workers=options["workers"])
        result, figures = fit_and_measure(fit, f, points, seed)
        run["joint"] = {"evaluations": result.evaluations} | figures
    return run


def study(
    alpha: o.Alpha,
    gamma: o.Gamma,
    function: o.Function = None,
    named: o.FunctionOption = None,
    dim: o.Dim = None,
    moduli: Annotated[
        str, Option("--N", help="Two or more lattice sizes N, separated by commas.")
    ] = MODULI,
    R: Annotated[int, Option("--R", help="The number of lattices, which must be odd.")] = 11,
    tau: o.Tau = None,
    radius: Annotated[
        str | None, Option("--radius", help="auto (the default), N2, or a number.")
    ] = None,
    shifts: Shifts = False,
    seed: o.Seed = None,
    repeats: Annotated[
        int,
        o.integer_option(
            "--repeats",
            "Runs for each N, with consecutive seeds. The median and the range are shown.",
        ),
    ] = 1,
    workers: o.Workers = 1,
    points: Points = 8192,
    joint: Annotated[
        bool, Option("--joint", help="Also run the joint fit, with the same budget R·N.")
    ] = False,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="A table (.csv, .tex) or a plot (.png, .svg, .pdf); may be repeated.",
        ),
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Measure how the errors fall as the evaluations grow, and compare with Theorem 1.1's rates."""
    from ..fast.joint.sizes import check_size
    from ..reference import inputs
    from .reports import convergence

    for path in outputs or []:
        convergence.check_output(path)
    function, seed = function_argument(function, named), seed or 0
    radius = radius or ("auto" if tau is None else "N2")
    space, options = o.space_from(alpha, gamma, dim), o.radius_options(tau, radius)
    sizes, repeats = _parse_moduli(moduli), inputs.integer(repeats, "--repeats", 1, MAX_REPEATS)
    for N in sizes if joint else []:
        check_size(space.d, R * N, "with --joint, R·N")
    with progress("approximating") as advance:
        f, runs = function_from(function, space.d), []
        options |= {"space": space, "R": R, "shifts": shifts, "workers": workers}
        for N in sizes:
            for k in range(repeats):
                runs.append(_run(f, options | {"N": N}, points, seed + k, joint))
                advance(len(runs), len(sizes) * repeats)
    formula_json, facts = as_read(f)
    document = {
        "function": function,
        **formula_json,
        "alpha": str(space.alpha),
        "gamma": list(map(str, space.gamma)),
        "gamma_as_given": gamma,
        "dimension": space.d,
        "N": sizes,
        "R": R,
        "radius": radius,
        "tau": str(inputs.tuning(options["tau"])) if options["radius"] is None else None,
        "shifts": shifts,
        "seed": seed,
        "repeats": repeats,
        "points": points,
        "joint": joint,
        "workers": workers,
        "medianlattice": import_module("medianlattice").__version__,
        "runs": runs,
        **convergence.summarised(runs, space.alpha),
    }
    for path in outputs or []:
        convergence.save(document, path)
    heading = [aligned(facts), ""] if facts else []
    lines = [*heading, convergence.as_text(document), *notes_on_errors(runs[-1])]
    show(as_json, document, "\n".join(lines))
    return 0
