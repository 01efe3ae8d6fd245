"""The commands `medianlattice certify` and `merit`, which judge concrete lattices."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from . import options as o
from . import signals
from .chosen_space import choice_report, choose_space
from .console import aligned, command_line, progress, show, vector_text, warn
from .functions import as_read, formula_from
from .given_vectors import GivenVectors, read_given, refuse_overwriting, refuse_seed
from .guarantees import (
    budget_report,
    guarantee,
    norm_figures,
    target_report,
    true_error_on,
    why_useless,
)

if TYPE_CHECKING:
    from ..reference import Formula, Space
    from ..verify.certificates import Certificate, NoMajority, OutOfReach

MERIT_DIGITS = 20


class _Request(NamedTuple):
    """The options of `certify`, as the user gave them."""

    alpha: str | None
    gamma: str | None
    output: Path | None
    N: int | None
    R: int | None
    seed: int | None
    z: list[str] | None
    dim: int | None
    layout: str
    tau: str | None
    radius: str | None
    p: list[str] | None
    version: int | None
    function: str | None
    target: str | None
    budget: int | None
    norm: str | None
    as_json: bool

    @property
    def is_search(self) -> bool:
        return self.target is not None or self.budget is not None

    @property
    def search_norm(self) -> str:
        return self.norm or "2"


class _Problem(NamedTuple):
    """What `certify` is to bound, once the files are read and the space is known."""

    space: "Space"
    N: int | None  # None if a search chooses it
    vectors: list[list[int]] | None  # None unless --z gives them
    radius_options: dict[str, Any]  # the arguments `tau` and `radius`
    f: "Formula | None"
    f_norm: dict[str, Any] | None  # the result of `norm_figures` for f
    facts: dict[str, Any]  # the report's first lines: what was read, and what was chosen
    formula_json: dict[str, Any]  # how f was read; empty without f
    choice_json: dict[str, Any]  # the chosen space; empty if the user gave the space
    closing: list[str]  # the advice on repeating the search, if the space was chosen

    @property
    def heading(self) -> list[str]:
        return [aligned(self.facts)] if self.facts else []


def _refuse_conflicts(request: _Request) -> None:
    """Raise InputError if the options contradict each other, or do not determine a space."""
    from ..reference import InputError

    if request.target is not None and request.budget is not None:
        raise InputError("--target fixes the error and --budget the cost: give one of the two")
    if request.norm is not None and not request.is_search:
        raise InputError("--norm is the norm of a search: give --target or --budget, or use --p")
    fixes_lattices = request.z or request.tau or request.radius not in (None, "auto", "best")
    if request.is_search and fixes_lattices:
        raise InputError("a search chooses the vectors and the radius: drop --z, --tau, --radius")
    can_choose_space = request.is_search and request.function is not None
    if (request.alpha is None or request.gamma is None) and not can_choose_space:
        raise InputError(
            "give --alpha and --gamma. Or give --function with --budget or --target, and they are "
            "chosen for that function"
        )


def _given_vectors(request: _Request) -> GivenVectors | None:
    """Return the generating vectors of --z, or None if they are to be drawn or searched for."""
    from ..reference import InputError

    z, N, gamma = request.z, request.N, request.gamma
    if z and gamma is not None:
        refuse_seed(request.seed)
        refuse_overwriting(request.output, z, "the vectors", "the certificate")
        return read_given(z, N, request.dim, gamma, request.layout, request.as_json)
    if N is None and not request.is_search:
        raise InputError(
            "give --N to draw vectors, --z to read them, or --target or --budget to search"
        )
    return None


def _problem_from(request: _Request) -> _Problem:
    """Return what `certify` is to bound: the space, with any given vectors and formula read in.

    If --alpha or --gamma is left out, the space is chosen to suit the formula.
    """
    alpha, gamma, function = request.alpha, request.gamma, request.function
    N, vectors, dim, facts = request.N, None, request.dim, {}
    given = _given_vectors(request)
    if given is not None:
        N, vectors, dim, facts = given.N, given.vectors, given.d, given.as_read()
    radius_options = o.radius_options(request.tau, request.radius)

    choice_json, closing = {}, []
    if alpha is not None and gamma is not None:
        space = o.space_from(alpha, gamma, dim)
        f = None if function is None else formula_from(function, space.d)
    else:
        search = {"budget": request.budget, "target": request.target, "N": N, "R": request.R}
        search |= {"norm": request.search_norm}
        space, f = choose_space(function or "", alpha, gamma, dim, search)
        choice_json, facts, advice = choice_report(space, alpha, gamma, _search_flags(request))
        closing = [advice]
    f_norm = None if f is None else norm_figures(space, f)
    formula_json, formula_facts = as_read(f)
    facts = formula_facts | facts
    return _Problem(
        space, N, vectors, radius_options, f, f_norm, facts, formula_json, choice_json, closing
    )


def _search_flags(request: _Request) -> dict[str, Any]:
    """Return a map from flag to value with which `certify` repeats this search.

    The flags of the space, which are --alpha, --gamma and --dim, are left out. None marks a flag
    that the user did not give.
    """
    return {
        "--function": request.function,
        "--budget": request.budget,
        "--target": request.target,
        "--N": request.N,
        "--R": request.R,
        "--norm": request.norm,
        "--seed": request.seed,
        "--p": request.p,
        "--format-version": request.version,
    }


def _lattice_flags(request: _Request) -> dict[str, Any]:
    """Return a map from flag to value that gives the command `show` the same lattices as `request`.

    The flags of the space and the radius are included. None marks a flag that is not needed.
    """
    return {
        "--alpha": request.alpha,
        "--gamma": request.gamma,
        "--dim": request.dim,
        "--N": request.N,
        "--R": request.R,
        "--seed": request.seed,
        "--z": request.z,
        "--tau": request.tau,
        "--radius": request.radius,
        "--layout": None if request.layout == "auto" else request.layout,
    }


def _make_certificate(request: _Request, problem: _Problem) -> tuple["Certificate", bool]:
    """Return (the certificate that is asked for, whether a search for it was interrupted).

    Raise OutOfReach if a search finds no certificate, and NoMajority if some frequency of the index
    set aliases on most of the lattices.
    """
    from ..fast.certificate_format import NEWEST_VERSION
    from ..verify import certificates

    exponents = [value for text in request.p or [] for value in text.split(",")]
    version = NEWEST_VERSION if request.version is None else request.version
    options: dict[str, Any] = {"space": problem.space, "N": problem.N, "R": request.R}
    options |= {"rng": request.seed or 0, "p": exponents, "version": version}
    if request.is_search:
        options["norm"] = request.search_norm
        return _searched(options, request.target, request.budget, problem.f)
    options |= problem.radius_options
    with progress("bounding the fibers") as advance:
        return certificates.certify(z=problem.vectors, progress=advance, **options), False


def _searched(
    options: dict[str, Any], target: str | None, budget: Any, f: Any
) -> tuple["Certificate", bool]:
    """Search for lattices, and return (their certificate, whether the search was interrupted).

    With a `target`, seek the fewest evaluations that guarantee that error: for the formula f, or in
    the worst case if f is None. If `target` is None, seek the least worst-case error from `budget`
    evaluations. `options` are the keyword arguments of `Search`, such as the space and the norm.

    After an interrupt, the best lattices so far are certified. If there are none, or they miss the
    target, KeyboardInterrupt is raised again.
    """
    from ..verify.certificates.search.construction import Search

    with progress("searching, attempt") as advance:
        search = Search(progress=advance, **options)
        try:
            if target is None:
                return search.best_for(budget), False
            return search.cheapest(target, f), False
        except KeyboardInterrupt:
            if search.found:
                warn("interrupted: certifying the best lattices so far; interrupt again to give up")
            certificate = search.so_far()
            if not certificate:
                raise
            signals.stop_repeating()
            return certificate, True


def _out_of_reach_report(failure: "OutOfReach", problem: _Problem) -> tuple[dict[str, Any], str]:
    """Return the JSON document and the text for a search that found no certificate."""
    from ..verify.certificates.document import spelled

    document = {
        "certified": False,
        "best": failure.best and spelled(failure.best),
        "best_is_certified": bool(failure.certificate),
    }
    text = "\n".join([*problem.heading, str(failure), *problem.closing])
    return document | problem.formula_json | problem.choice_json, text


def _no_majority_report(
    failure: "NoMajority", request: _Request, problem: _Problem
) -> tuple[dict[str, Any], str]:
    """Return (JSON document, text) to report that a frequency aliases on most of the lattices.

    The text ends with a `show` command that displays the aliasing.
    """
    document = {
        "certified": False,
        "frequency": failure.frequency,
        "aliases": failure.aliases,
        "largest_radius": failure.largest_radius and str(failure.largest_radius),
    }
    command = command_line("show", _lattice_flags(request))
    pointer = f"To see which frequencies alias, run\n  {command}"
    return document | problem.formula_json, "\n".join([*problem.heading, str(failure), pointer])


def _certificate_report(
    certificate: "Certificate", request: _Request, problem: _Problem
) -> tuple[dict[str, Any], str]:
    """Return the JSON document and the text for a certificate that `certify` has made.

    Both hold the certificate's bounds, the guaranteed errors of the formula if one was given, and
    the number of evaluations if the lattices were searched for. If the L₂ bound is no better than
    the error of approximating by 0, the text has a warning. With --json, that warning is printed
    here on standard error, since the document has no place for it.
    """
    from ..verify.certificates.summary import meaning, summary

    space, f, f_norm = problem.space, problem.f, problem.f_norm
    written = {"written to": request.output or "no file: add -o FILE to keep the certificate"}
    document = certificate
    paragraphs = [aligned(problem.facts | summary(certificate) | written), meaning(certificate)]
    if f is not None and f_norm is not None:
        figures, text = guarantee(certificate, f_norm | true_error_on(certificate, f))
        function = {"formula": request.function, **problem.formula_json, **figures}
        document = certificate | {"function": function}
        paragraphs.append(text)
    if warning := why_useless(certificate, f, bool(problem.choice_json)):
        paragraphs.append(warning)
        if request.as_json:
            warn(warning)
    if request.is_search:
        target, norm = request.target, request.search_norm
        if target is not None:
            figures, text = target_report(space, certificate, target, norm, f_norm)
        else:
            figures, text = budget_report(space, certificate, request.budget or 0)
        document = document | {"search": figures} | problem.choice_json
        paragraphs.append(text)
    return document, "\n\n".join(paragraphs + problem.closing)


def certify(
    alpha: Annotated[str | None, o.ALPHA] = None,
    gamma: Annotated[str | None, o.GAMMA] = None,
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
    radius: o.CertifiedRadius = None,
    p: Annotated[
        list[str] | None,
        Option("--p", metavar="P", help="Also bound the L_p error; may be repeated."),
    ] = None,
    version: Annotated[
        int | None,
        Option(
            "--format-version",
            help="The version of the certificate's format; by default the newest. Give 1 or 2 for "
            "someone who has an older checker.",
        ),
    ] = None,
    function: Annotated[
        str | None,
        Option(
            "--function",
            metavar="FORMULA",
            help="Also give the guaranteed errors of this formula in x1, x2, …. In a search, "
            "--alpha and --gamma may then be left out, and are chosen for the formula.",
        ),
    ] = None,
    goal: Annotated[
        str | None,
        Option("--target", metavar="E", help="Search for the cheapest lattices with error ≤ E."),
    ] = None,
    budget: Annotated[
        int | None,
        o.integer_option("--budget", "Search for the least error from this many evaluations."),
    ] = None,
    goal_norm: Annotated[
        str | None, Option("--norm", help="The norm of a search: 2 (the default) or inf.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Bound the worst-case errors of the median algorithm on concrete lattices.

    The lattices are drawn at random (--N), read from a file (--z), or searched for (--target or
    --budget). An interrupted search keeps the best lattices that it has found.

    Exits 1 if the target is out of reach, or if some frequency aliases on most of the lattices. The
    command then says what to change.
    """
    from ..fast.files import check_writable
    from ..verify.certificates import NoMajority, OutOfReach

    request = _Request(
        alpha=alpha,
        gamma=gamma,
        output=output,
        N=N,
        R=R,
        seed=seed,
        z=z,
        dim=dim,
        layout=layout,
        tau=tau,
        radius=radius,
        p=p,
        version=version,
        function=function,
        target=goal,
        budget=budget,
        norm=goal_norm,
        as_json=as_json,
    )
    _refuse_conflicts(request)
    if output:
        check_writable(output)
    problem = _problem_from(request)
    try:
        certificate, interrupted = _make_certificate(request, problem)
    except OutOfReach as failure:
        show(as_json, *_out_of_reach_report(failure, problem))
        return 1
    except NoMajority as failure:
        show(as_json, *_no_majority_report(failure, request, problem))
        return 1
    if output:
        certificate.save(output)
    show(as_json, *_certificate_report(certificate, request, problem))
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

    The dual sum is the squared worst-case integration error, known as P₂ when α = 1. A smaller dual
    sum is better. ρ is the least r(h) of a frequency h ≠ 0 that aliases with 0. A larger ρ is
    better.
    """
    import mpmath

    from .. import reference as ref

    given = read_given(z, N, dim, gamma, layout, as_json)
    N, vectors = given.N, given.vectors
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
        blocks.append(
            aligned({"z": vector_text(vector), "dual sum": figure["dual_sum"], "ρ": note})
        )
    document = {
        "N": N,
        "dimension": space.d,
        "R": len(vectors),
        **(figures[0] if len(figures) == 1 else {}),
        "vectors": figures,
    }
    heading = aligned({"read": given.as_read()["read"]})
    show(as_json, document, "\n\n".join([heading, *blocks]))
    return 0
