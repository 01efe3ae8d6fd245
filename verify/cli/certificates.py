"""`medianlattice certify` and `merit`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from . import signals
from .console import aligned, progress, shortened, show, warn
from .functions import as_read, formula_from
from .guarantees import economy, guarantee, norm_in, return_on

if TYPE_CHECKING:
    from ..certificates import Certificate

MERIT_DIGITS = 20
SHOWN = 6  # components of a vector, and half as many vectors


def _read(
    z: list[str], N: int | None, dim: int | None, gamma: str, layout: str
) -> tuple[int, list[list[int]]]:
    from ...reference import weights
    from ..vectorfiles import doubts, read_vectors

    weights.refuse_other_kinds(gamma)
    N, vectors = read_vectors(z, N, dim, len(weights.entries(gamma)), layout)
    for doubt in doubts(N, vectors):
        warn(doubt)
    return N, vectors


def _start(vector: list[int]) -> str:
    return f"({shortened([str(c) for c in vector], SHOWN)})"


def _as_read(N: int, vectors: list[list[int]]) -> dict[str, str]:
    first = {f"vector {r}": _start(z) for r, z in enumerate(vectors[: SHOWN // 2], 1)}
    return {"read": f"N = {N}, d = {len(vectors[0])}, R = {len(vectors)}", **first}


def _searched(
    options: dict[str, Any], goal: str | None, budget: Any, f: Any
) -> tuple["Certificate", bool]:
    """The result of a search, and whether it was interrupted."""
    from ..certificates.construction import Search

    with progress("searching, attempt") as advance:
        search = Search(progress=advance, **options)
        try:
            return search.best_for(budget) if goal is None else search.cheapest(goal, f), False
        except KeyboardInterrupt:
            if search.found:
                warn("interrupted: certifying the best lattices so far; interrupt again to give up")
            if not (made := search.so_far()):
                raise
            signals.settle()
            return made, True


def certify(
    alpha: o.Alpha,
    gamma: o.Gamma,
    output: Annotated[
        Path | None, Option("-o", "--output", help="The certificate to write.")
    ] = None,
    N: o.Modulus = None,
    R: o.Repetitions = None,
    seed: o.Seed = None,
    z: Annotated[list[str] | None, o.VECTORS] = None,
    dim: o.Dim = None,
    layout: o.Layout = "auto",
    tau: o.Tau = None,
    radius: o.Radius = None,
    p: Annotated[
        list[str] | None,
        Option("--p", metavar="P", help="Also bound the L_p error; may be repeated."),
    ] = None,
    version: Annotated[
        int, Option("--format-version", help="2, or 1 for someone who has the older checker.")
    ] = 2,
    function: Annotated[
        str | None,
        Option(
            "--function",
            metavar="FORMULA",
            help="Also give the norm and the guaranteed errors of this formula in x1, x2, ….",
        ),
    ] = None,
    goal: Annotated[
        str | None,
        Option("--target", metavar="E", help="Search for the cheapest lattices with error ≤ E."),
    ] = None,
    budget: Annotated[
        int | None, o.count("--budget", "Search for the least error from so many evaluations.")
    ] = None,
    goal_norm: Annotated[
        str | None, Option("--norm", help="The norm of a search: 2 (the default) or inf.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Bound the worst-case errors of the median: on random lattices, yours, or the best found.

    Exits 1 if the target is out of reach, or if some frequency aliases on most of the lattices.
    It then names a target or a radius that works. An interrupted search keeps its best so far.
    """
    from ...fast.files import check_writable
    from ...reference import InputError
    from .. import certificates
    from ..certificates.document import spelled
    from ..certificates.summary import meaning, summary

    searching = goal is not None or budget is not None
    if goal is not None and budget is not None:
        raise InputError("--target fixes the error and --budget the cost: give one of the two")
    if goal_norm is not None and not searching:
        raise InputError("--norm is the norm of a search: give --target or --budget, or use --p")
    if searching and (z or tau or radius not in (None, "auto")):
        raise InputError("a search chooses the vectors and the radius: drop --z, --tau, --radius")
    target, vectors = output and check_writable(output), None
    if z:
        if seed is not None:
            raise InputError("--seed draws vectors and --z gives them: use one of the two")
        if target in [Path(os.path.realpath(path)) for path in z]:
            raise InputError(f"{output} holds the vectors: write the certificate elsewhere")
        N, vectors = _read(z, N, dim, gamma, layout)
        dim = len(vectors[0])
    elif N is None and not searching:
        raise InputError(
            "give --N to draw vectors, --z to read them, or --target or --budget to search"
        )
    space, choice = o.space_from(alpha, gamma, dim), o.radius_options(tau, radius)
    f = None if function is None else formula_from(function, space.d)
    norm = None if f is None else norm_in(space, f)
    reading, facts = as_read(f)
    read = facts | (_as_read(N, vectors) if vectors and N else {})
    heading = [aligned(read)] if read else []
    exponents = [value for text in p or [] for value in text.split(",")]
    options: dict[str, Any] = {"rng": seed or 0, "p": exponents, "version": version}
    interrupted, goal_norm = False, goal_norm or "2"
    try:
        if searching:
            options |= {"space": space, "N": N, "R": R, "norm": goal_norm}
            made, interrupted = _searched(options, goal, budget, f)
        else:
            with progress("bounding the fibers") as advance:
                made = certificates.certify(
                    space, N, R, z=vectors, progress=advance, **choice, **options
                )
    except certificates.OutOfReach as failure:
        best = {"best": spelled(failure.best), "best_is_certified": bool(failure.certificate)}
        show(as_json, {"certified": False} | best | reading, "\n".join([*heading, str(failure)]))
        return 1
    except certificates.NoMajority as failure:
        largest = failure.largest_radius and str(failure.largest_radius)
        document = {"certified": False, "frequency": failure.frequency, "aliases": failure.aliases}
        text = "\n".join([*heading, str(failure)])
        show(as_json, document | {"largest_radius": largest} | reading, text)
        return 1
    written = {"written to": output or "no file: add -o FILE to keep the certificate"}
    document, text = made, f"{aligned(read | summary(made) | written)}\n\n{meaning(made)}"
    if norm is not None:
        figures, words = guarantee(made, norm)
        document = made | {"function": {"formula": function, **reading, **figures}}
        text = f"{text}\n\n{words}"
    if goal is not None:
        figures, words = economy(space, made, goal, goal_norm, norm)
        document, text = document | {"search": figures}, f"{text}\n\n{words}"
    if budget is not None:
        figures, words = return_on(space, made, budget)
        document, text = document | {"search": figures}, f"{text}\n\n{words}"
    if output:
        made.save(output)
    show(as_json, document, text)
    return signals.stopped_status() if interrupted else 0


def merit(
    alpha: o.Alpha,
    gamma: o.Gamma,
    z: Annotated[list[str], o.VECTORS],
    N: o.Modulus = None,
    dim: o.Dim = None,
    layout: o.Layout = "auto",
    as_json: o.Json = False,
) -> int:
    """Rate generating vectors by two figures of merit.

    The dual sum is the squared worst-case integration error, known as P₂ when α = 1: smaller is
    better. ρ is the least r(h) of a frequency h that aliases with 0: larger is better.
    """
    import mpmath

    from ... import reference as ref

    N, vectors = _read(z, N, dim, gamma, layout)
    ref.inputs.integer(len(vectors), "the number of vectors", most=ref.inputs.MAX_REPETITIONS)
    space, figures, blocks = o.space_from(alpha, gamma, len(vectors[0])), [], []
    for vector in vectors:
        with progress("summing over the coordinates") as advance:
            total = ref.dual_sum(space, N, vector, dps=MERIT_DIGITS, progress=advance)
        figure = {"dual_sum": mpmath.nstr(total, MERIT_DIGITS), "rho": None, "shortest": None}
        try:
            shortest = figure["shortest"] = ref.shortest_dual(space, N, vector)
            rho = ref.to_mpf(lambda h=shortest: space.r_ball(h))
            figure["rho"] = str(mpmath.nstr(rho, MERIT_DIGITS)).removesuffix(".0")
            entries = ", ".join(f"ℓ_{j} = {c}" for j, c in enumerate(shortest, 1) if c)
            note = f"{figure['rho']}, at {entries}"
        except ref.LimitError as error:
            note = f"not computed: {error}"
        figures.append(figure | {"z": vector})
        blocks.append(aligned({"z": _start(vector), "dual sum": figure["dual_sum"], "ρ": note}))
    document = {
        "N": N,
        "dimension": space.d,
        "R": len(vectors),
        **(figures[0] if len(figures) == 1 else {}),
        "vectors": figures,
    }
    show(as_json, document, "\n\n".join([aligned({"read": _as_read(N, vectors)["read"]}), *blocks]))
    return 0
