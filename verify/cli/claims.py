"""`medianlattice verify`."""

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
    from ..engine.verdicts import Result


def _counterexample_files(result: "Result") -> Iterator[tuple[str, str]]:
    from ..certificates.checker import COUNTEREXAMPLES
    from ..certificates.refutations import refutation

    if result.claim.id in COUNTEREXAMPLES:
        cases = filter(None, [result.evidence.found, *result.evidence.known])
        texts = dict.fromkeys(refutation(result.claim, case.inputs).dumps() for case in cases)
        yield from ((f"{n}.json", text) for n, text in enumerate(texts, 1))


def _obligation_files(result: "Result", thorough: bool) -> Iterator[tuple[str, str]]:
    from ..proofs.obligations import Obligation

    for n, step in enumerate(result.claim.proof.steps(thorough) if result.claim.proof else [], 1):
        if isinstance(step, Obligation):
            yield f"{n:02}.smt2", step.smtlib()


def _write_files(folder: Path, result: "Result", files: Iterator[tuple[str, str]]) -> None:
    from ...fast.files import write_text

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
    html: Annotated[Path | None, Option("--html", help="Write the report as one page.")] = None,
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
        bool, Option("--kernel", help="Run Coq on the proofs, instead of relying on the record.")
    ] = False,
    only_list: Annotated[bool, Option("--list", help="Only list the ids.")] = False,
) -> int:
    """Judge the paper's claims. Exits 0 if every verdict is the expected one.

    Name a CLAIM, such as lemma-4.7, to have it explained in full. With a final slash, its parts
    are explained too.
    """
    from hypothesis.configuration import set_hypothesis_home_dir

    from ...fast.files import check_writable, write_text
    from ...reference import InputError
    from ..engine.judging import judge_all
    from ..engine.pool import in_parallel
    from ..engine.seeds import checked_seed
    from ..engine.user_claims import load_claims
    from ..engine.verdicts import select, with_premises
    from ..kernel.evidence import from_record, from_run
    from ..report import overview, text

    seed = checked_seed(seed)
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(sys.stderr):
        set_hypothesis_home_dir(scratch)  # its caches do not belong in the user's folder
        from ..claims import registry

        own = load_claims(claims) if claims else {}
        if taken := sorted(set(own) & set(registry())):
            raise InputError(f"the id {taken[0]} belongs to a claim of the paper: choose another")
        known = registry() | own
        chosen = select(known, names) if names else list(own or known)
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

    wanted, shown = ([results[id] for id in ids] for ids in (chosen, explained))
    for result in wanted:
        if export:
            _write_files(export, result, _counterexample_files(result))
        if smt:
            _write_files(smt, result, _obligation_files(result, thorough))
    if html:
        from ..report.page import page

        write_text(html, page(results, explained, thorough, kernel))
    if names or own:
        parts = list(overview.explanations(results, chosen, known))
        if run_kernel or any(result.formal for result in results.values()):
            parts.append(text.paragraph(kernel.notice()))
        brief = [text.NOTATION, text.paragraph(text.tally(shown))]
        parts += brief if names and not everything else [text.table(shown)]
        parts.append(text.seed_notice(wanted))
    else:
        parts = overview.report(results, kernel, text.table(wanted) if everything else None)
    passed = all(result.as_expected for result in shown) and not (run_kernel and kernel.problem)
    document = {"passed": passed, "seed": seed, "kernel": kernel.as_json()}
    show(as_json, document | {"claims": [r.as_json() for r in wanted]}, "\n\n".join(parts))
    return 0 if passed else 1
