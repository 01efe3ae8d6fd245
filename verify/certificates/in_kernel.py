"""`check --kernel`: Coq proves the bounds that a certificate states."""

import math
import re
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ...reference import LimitError
from ...reference.inputs import Progress, shown
from ..kernel import coq, library, record, sources
from . import coq_text
from .checker import Unconfirmed
from .coq_text import Fields, spelt

MAX_SECONDS = 1800  # by the estimate
PATIENCE, GRACE_SECONDS = 5, 120  # Coq is stopped after so many times the estimate, plus the grace
MAX_ENTRIES = 1_000_000  # in its tables and lists; at about 1 kB each, Coq stays within 2 GB
# Squares of the bounds must stay well inside the range of doubles, and so must every denominator.
SMALLEST, LARGEST, MAX_DENOMINATOR = Fraction(1, 10**130), 10**130, 2**1000
ROUNDING = Fraction(1, 2**48)  # generously, what one term of a sum can add to its relative error

# What the Coq theorem does not speak of.
PYTHON_ONLY = ("size", "default_radius", "lattices", "smallest_majority")
PYTHON_ONLY += ("epsilon_1", "epsilon_2", "instances", "l2.witness", "linf.witness")
OTHERWISE = "That does not make it false: `medianlattice check` without --kernel takes it"


class Proved(NamedTuple):
    fields: Fields
    coq: str  # its version
    axioms: list[str]

    @property
    def python_only(self) -> list[str]:
        return [name for name in PYTHON_ONLY if self.fields[name.split(".")[0]] is not None]

    def words(self) -> str:
        c = self.fields
        l2, linf = (
            f"[{spelt(c[norm]['lower'])}, {spelt(c[norm]['upper'])}]" for norm in ("l2", "linf")
        )
        lp = (f" The L_{spelt(e['p'])} error is at most {spelt(e['upper'])}." for e in c["lp"])
        return (
            f"On these {len(c['z'])} lattices of {c['N']} points, at this radius and for any "
            f"shifts, the worst-case L2 error over the unit ball lies in {l2}, and the L-infinity "
            f"error in {linf}.{''.join(lp)}"
        )

    def in_coq(self) -> str:
        meaning = sources.definition(sources.read(), "certified")
        return f"{coq_text.theorem(self.fields)}\n\nwhere, in Definitions.v,\n\n{meaning}"

    def axioms_text(self) -> str:
        return record.described(self.axioms)

    def as_json(self) -> dict[str, Any]:
        return {
            "coq": self.coq,
            "theorem": coq_text.theorem(self.fields),
            "axioms": self.axioms,
            "python_only": self.python_only,
        }


def _listed(c: Fields) -> int:
    """The frequencies that the checker lists, and the powers that it keeps."""
    weights = c.get("alias_weights") or {"weights": [], "radius": c["radius"]}
    return c["size"] + len(weights["weights"]) + math.ceil(weights["radius"])


def seconds(c: Fields) -> int:
    """About how long Coq takes on the machine of docs/benchmarks.md. The rates are fitted there."""
    d, N, R = len(c["gamma"]), c["N"], len(c["z"])
    evaluated = (d - 2) * N + c["size"] if d > 1 else 0  # entries of convolutions, each of N terms
    convolving = Fraction(R * evaluated * N, 18_000_000)
    grouping = Fraction(R * d * (3 * N + _listed(c)), 120_000)
    powers = Fraction(20 * N + _listed(c), 12_000)
    return math.ceil(3 + convolving + grouping + powers)


def require_feasible(c: Fields) -> None:
    if (estimate := seconds(c)) > MAX_SECONDS:
        raise LimitError(
            f"this certificate is too large for Coq, which would take about "
            f"{shown(estimate // 60)} minutes; the limit is {MAX_SECONDS // 60}. {OTHERWISE}"
        )
    if len(c["z"]) * (c["N"] + c["size"]) + _listed(c) > MAX_ENTRIES:
        raise LimitError(
            f"this certificate is too large for Coq, whose tables would pass {MAX_ENTRIES} "
            f"entries. {OTHERWISE}"
        )


def _beyond_doubles(cause: str) -> LimitError:
    return LimitError(
        f"this certificate is beyond the doubles that Coq computes with: {cause}. {OTHERWISE}"
    )


def require_doubles(c: Fields) -> None:
    bounds = [c[norm][end] for norm in ("l2", "linf") for end in ("lower", "upper")]
    if max(bounds[:2]) < SMALLEST or max(bounds) > LARGEST:
        raise _beyond_doubles("its bounds do not lie between 1e-130 and 1e130")
    numbers = [c["alpha"], *c["gamma"], c["radius"], coq_text.outer_radius(c), *bounds]
    numbers += [x for entry in c["lp"] for x in entry.values()]
    if any(max(x.numerator, x.denominator) >= MAX_DENOMINATOR for x in numbers):
        raise _beyond_doubles("one of its numbers has over 300 digits")


def _compile(text: str, built: Path, estimate: int, progress: Progress) -> str:
    def watch(output: str, passed: float) -> None:
        if passed > PATIENCE * estimate + GRACE_SECONDS:
            raise LimitError(f"Coq was too slow, and was stopped after {passed:.0f} s. {OTHERWISE}")
        progress(int(passed), max(estimate, int(passed) + 1))

    with tempfile.TemporaryDirectory(prefix="medianlattice-coq-") as scratch:
        Path(scratch, "Certificate.v").write_text(text, "utf-8")
        command = ["coqc", "-q", "-w", "-all", "-R", str(built), "MedianLattice", "Certificate.v"]
        return coq.run(command, Path(scratch), watch)


def _findings(output: str) -> list[tuple[bool, float]]:
    found = re.findall(r"\(\s*(true|false),\s*\(?([-+.\w]+)", output)
    return [(passed == "true", _double(number)) for passed, number in found]


def _double(text: str) -> float:
    if text.endswith(("infinity", "nan")):
        return math.nan
    return float.fromhex(text) if "x" in text else float(text)


def _refusal(c: Fields, findings: list[tuple[bool, float]]) -> Exception:
    """Why Coq did not accept: a fact fails, or doubles cannot tell. The order is Program.v's."""
    place = next((i for i, (passed, _) in enumerate(findings) if not passed), None)
    if place is None:
        return coq.Unfinished("Coq did not accept the theorem although its checker did")
    if place == 0:
        return Unconfirmed("in Coq that the radii exceed 1 and the upper bounds are positive")
    if place == 1:
        return Unconfirmed(
            "in Coq that every frequency is alias-free on a majority of the lattices"
        )
    if place == 2:
        return _beyond_doubles("a sum overflows or underflows")
    stated = [
        (f"{norm}.{end}", c[norm][end]) for norm in ("l2", "linf") for end in ("lower", "upper")
    ]
    stated += [(f"lp[{i}].upper", entry["upper"]) for i, entry in enumerate(c["lp"])]
    (name, bound), reached = stated[place - 3], findings[place][1]
    if not math.isfinite(reached):
        if name == "l2.lower":
            return Unconfirmed("in Coq that l2.witness lies outside A")
        return _beyond_doubles(f"the value for {name} overflows")
    terms = len(c["gamma"]) * c["N"] + _listed(c) + 1000
    if abs(Fraction(reached) - bound) <= ROUNDING * terms * bound:
        return _beyond_doubles(f"{name} is within rounding error of Coq's {reached!r}")
    return Unconfirmed(f"{name} in Coq, which reaches only {reached:.10g}")


def _attempt(c: Fields, built: Path, progress: Progress) -> None:
    try:
        _compile(coq_text.proof_file(c), built, seconds(c), progress)
    except coq.Rejected:
        output = _compile(coq_text.findings_file(c), built, seconds(c), progress)
        raise _refusal(c, _findings(output)) from None


def prove(c: Fields, building: Progress, checking: Progress) -> Proved:
    """Raises Unconfirmed if Coq refuses a fact, and InputError if it decides nothing."""
    require_feasible(c)
    require_doubles(c)
    built = library.built(building)
    try:
        _attempt(c, built, checking)
    except coq.Rejected:  # not even the checker runs, so the library is damaged or out of date
        library.discard(built)
        built = library.built(building)
        try:
            _attempt(c, built, checking)
        except coq.Rejected as error:
            raise coq.Unfinished(f"Coq could not run the checker: {error}") from None
    return Proved(c, coq.version().split()[0], library.axioms(built))
