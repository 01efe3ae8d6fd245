"""The command `medianlattice verify`, which judges the paper's claims or the user's own."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .console import progress, show
from .options import Json

if TYPE_CHECKING:
    from ..verify.engine.verdicts import Result


def _counterexample_files(result: "Result") -> Iterator[tuple[str, str]]:
    """Yield (end of the file name, JSON text) for each distinct counterexample in `result`.

    The names end in 1.json, 2.json, …, and each text is a certificate for `medianlattice check`.
    Nothing is yielded for a claim whose counterexamples that command cannot confirm.
    """
    from ..verify.certificates.checker import COUNTEREXAMPLES
    from ..verify.certificates.refutations import refutation

    if result.claim.id in COUNTEREXAMPLES:
        cases = filter(None, [result.evidence.found, *result.evidence.known])
        texts = dict.fromkeys(refutation(result.claim, case.inputs).dumps() for case in cases)
        yield from ((f"{n}.json", text) for n, text in enumerate(texts, 1))


def _obligation_files(result: "Result", thorough: bool) -> Iterator[tuple[str, str]]:
    """Yield (end of the file name, SMT-LIB text) for each solver step in the claim's proof.

    The names end in the step's number, as in 03.smt2. `thorough` is the option --thorough, with
    which a proof may cover more sizes, and so have more steps.
    """
    from ..verify.proofs.obligations import Obligation

    for n, step in enumerate(result.claim.proof.steps(thorough) if result.claim.proof else [], 1):
        if isinstance(step, Obligation):
            yield f"{n:02}.smt2", step.smtlib()


def _write_files(folder: Path, result: "Result", files: Iterator[tuple[str, str]]) -> None:
    """Write each (end of the name, content) of `files` to `folder`, named after the claim's id."""
    from ..fast.files import write_text

    for ending, content in files:
        write_text(folder / f"{result.claim.id.replace('/', '_')}-{ending}", content)


def verify(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[CLAIM ...]", hidden=True),
    ] = None,
    as_json: Json = False,
    everything: Annotated[
        bool, Option("--all", help="List every claim, also the steps of proofs.")
    ] = False,
    html: Annotated[
        Path | None, Option("--html", help="Write the report as one HTML page.")
    ] = None,
    thorough: Annotated[
        bool, Option("--thorough", help="Search 20 times as far, and prove more sizes.")
    ] = False,
    seed: Annotated[
        int, Option("--seed", help="Another seed searches other cases, and draws other lattices.")
    ] = 0,
    claims: Annotated[
        Path | None, Option("--claims", help="Run this Python file, and judge its claims.")
    ] = None,
    export: Annotated[
        Path | None,
        Option("--export", help="Write the counterexamples to this folder, for `check`."),
    ] = None,
    smt: Annotated[
        Path | None, Option("--smt", help="Write the proof obligations to this folder, as SMT-LIB.")
    ] = None,
    run_kernel: Annotated[
        bool, Option("--kernel", help="Run Coq on the proofs, and do not rely on its recorded run.")
    ] = False,
    only_list: Annotated[bool, Option("--list", help="Only list the ids of the claims.")] = False,
) -> int:
    """Judge the paper's claims. Exits 0 if every verdict is the expected one.

    Name a CLAIM, such as lemma-4.7, to have it explained in full. With a final slash, its parts
    are explained too. With --kernel, the command also exits 1 if Coq does not accept the proofs.
    """
    from hypothesis.configuration import set_hypothesis_home_dir

    from ..fast.files import check_writable, write_text
    from ..reference import InputError
    from ..verify.engine.judging import judge_all
    from ..verify.engine.pool import in_parallel
    from ..verify.engine.seeds import checked_seed
    from ..verify.engine.user_claims import load_claims
    from ..verify.engine.verdicts import select, with_premises
    from ..verify.kernel.evidence import from_record, from_run
    from ..verify.report import overview, text

    seed = checked_seed(seed)
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(sys.stderr):
        set_hypothesis_home_dir(scratch)  # its caches do not belong in the user's folder
        from ..verify.claims import registry

        user_claims = load_claims(claims) if claims else {}
        if taken := sorted(set(user_claims) & set(registry())):
            raise InputError(f"the id {taken[0]} belongs to a claim of the paper: choose another")
        known = registry() | user_claims
        chosen = select(known, names) if names else list(user_claims or known)
        explained = overview.with_both_readings(chosen)
        ordered = [] if only_list else with_premises(known, explained)
        if html:
            check_writable(html)
        for folder in filter(None, (export, smt)):
            folder.mkdir(parents=True, exist_ok=True)
        kernel = from_record()
        if run_kernel and not only_list:
            with progress("building the proofs") as advance:
                kernel = from_run(advance)
        with (
            in_parallel(ordered, registry, thorough, scratch, seed) as arriving,
            progress("judging claims") as advance,
        ):
            results = judge_all(ordered, thorough, kernel, arriving, advance, seed)
    if only_list:
        show(as_json, {"claims": [{"id": id} for id in chosen]}, "\n".join(chosen))
        return 0

    chosen_results, explained_results = ([results[id] for id in ids] for ids in (chosen, explained))
    for result in chosen_results:
        if export:
            _write_files(export, result, _counterexample_files(result))
        if smt:
            _write_files(smt, result, _obligation_files(result, thorough))
    if html:
        from ..verify.report.page import page

        write_text(html, page(results, explained, thorough, kernel))
    if names or user_claims:
        parts = list(overview.explanations(results, chosen, known))
        if run_kernel or any(result.formal for result in results.values()):
            parts.append(text.paragraph(kernel.notice()))
        brief = [text.NOTATION, text.paragraph(text.tally(explained_results))]
        parts += brief if names and not everything else [text.table(explained_results)]
        parts.append(text.seed_notice(chosen_results))
    else:
        parts = overview.report(results, kernel, text.table(chosen_results) if everything else None)
    passed = all(result.as_expected for result in explained_results) and not (
        run_kernel and kernel.problem
    )
    document = {"passed": passed, "seed": seed, "kernel": kernel.as_json()}
    show(as_json, document | {"claims": [r.as_json() for r in chosen_results]}, "\n\n".join(parts))
    return 0 if passed else 1
