"""Have Coq prove the bounds that a certificate states, for `check --kernel`.

In this module, `c` holds the fields of a certificate of bounds, from `checker.read_bounds`.
"""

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

MAX_SECONDS = 1800  # a certificate is refused if Coq's estimated time is longer
# Coq is stopped after TIMEOUT_FACTOR times its estimated time, plus GRACE_SECONDS.
TIMEOUT_FACTOR, GRACE_SECONDS = 5, 120
MAX_ENTRIES = 1_000_000  # in Coq's tables and lists; at about 1 kB each, Coq stays within 2 GB
# Squares of the bounds must stay well inside the range of doubles, and so must every denominator.
SMALLEST, LARGEST, MAX_DENOMINATOR = Fraction(1, 10**130), 10**130, 2**1000
ROUNDING = Fraction(1, 2**48)  # generously, what one term of a sum can add to its relative error

# The fields that the Coq theorem does not speak of, so that only the Python checker confirms them.
PYTHON_ONLY = ("size", "default_radius", "lattices", "smallest_majority")
PYTHON_ONLY += ("epsilon_1", "epsilon_2", "instances", "l2.witness", "linf.witness")
PYTHON_ONLY += ("worst_function.frequencies", "worst_function.coefficients")
WITHOUT_KERNEL = "That does not make it false: `medianlattice check` without --kernel takes it"


class Proved(NamedTuple):
    """A certificate whose bounds Coq has proved, with the axioms on which that proof rests."""

    fields: Fields
    coq: str  # the version of Coq
    axioms: list[str]

    @property
    def python_only(self) -> list[str]:
        """Return the names of the certificate's fields that only the Python checker confirms."""
        return [name for name in PYTHON_ONLY if self.fields.get(name.split(".")[0]) is not None]

    def words(self) -> str:
        """Return the proved theorem in plain English."""
        c = self.fields
        l2, linf = (
            f"[{spelt(c[norm]['lower'])}, {spelt(c[norm]['upper'])}]" for norm in ("l2", "linf")
        )
        lp = (f" The L_{spelt(e['p'])} error is at most {spelt(e['upper'])}." for e in c["lp"])
        unshifted = ""
        if "worst_function" in c:
            lower = spelt(c["worst_function"]["l2"])
            unshifted = f" Without shifts, the worst-case L2 error is at least {lower}."
        return (
            f"On these {len(c['z'])} lattices of {c['N']} points, at this radius and for any "
            f"shifts, the worst-case L2 error over the unit ball lies in {l2}, and the L-infinity "
            f"error in {linf}.{''.join(lp)}{unshifted}"
        )

    def in_coq(self) -> str:
        """Return the proved theorem as Coq text, followed by the definitions of its predicates."""
        names = ["certified", "attained"] if "worst_function" in self.fields else ["certified"]
        meaning = "\n\n".join(sources.definition(sources.read(), name) for name in names)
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


def _listed_entries(c: Fields) -> int:
    """Return how many frequencies Coq's checker lists, plus how many powers n^(−2α) it keeps."""
    weights = c.get("alias_weights") or {"weights": [], "radius": c["radius"]}
    return c["size"] + len(weights["weights"]) + math.ceil(weights["radius"])


def seconds(c: Fields) -> int:
    """Return an estimate of the seconds that Coq takes to check the certificate c.

    The rates in the formula were fitted on the machine of docs/benchmarks.md.
    """
    d, N, R = len(c["gamma"]), c["N"], len(c["z"])
    evaluated = (d - 2) * N + c["size"] if d > 1 else 0  # entries of convolutions, each of N terms
    convolving = Fraction(R * evaluated * N, 18_000_000)
    grouping = Fraction(R * d * (3 * N + _listed_entries(c)), 120_000)
    powers = Fraction(20 * N + _listed_entries(c), 12_000)
    cosines = len(c["worst_function"]["frequencies"]) if "worst_function" in c else 0
    comparing = Fraction(cosines**2 * d, 400_000)
    return math.ceil(3 + convolving + grouping + powers + comparing)


def require_feasible(c: Fields) -> None:
    """Raise LimitError if Coq would need too much time or memory for the certificate c."""
    estimate = seconds(c)
    if estimate > MAX_SECONDS:
        raise LimitError(
            f"this certificate is too large for Coq, which would take about "
            f"{shown(estimate // 60)} minutes; the limit is {MAX_SECONDS // 60}. {WITHOUT_KERNEL}"
        )
    if len(c["z"]) * (c["N"] + c["size"]) + _listed_entries(c) > MAX_ENTRIES:
        raise LimitError(
            f"this certificate is too large for Coq, whose tables would pass {MAX_ENTRIES} "
            f"entries. {WITHOUT_KERNEL}"
        )


def _beyond_doubles(cause: str) -> LimitError:
    return LimitError(
        f"this certificate is beyond the doubles that Coq computes with: {cause}. {WITHOUT_KERNEL}"
    )


def require_doubles(c: Fields) -> None:
    """Raise LimitError if a number in c is out of range for the doubles that Coq computes with."""
    bounds = [c[norm][end] for norm in ("l2", "linf") for end in ("lower", "upper")]
    if max(bounds[:2]) < SMALLEST or max(bounds) > LARGEST:
        raise _beyond_doubles("its bounds do not lie between 1e-130 and 1e130")
    numbers = [c["alpha"], *c["gamma"], c["radius"], coq_text.outer_radius(c), *bounds]
    numbers += [x for entry in c["lp"] for x in entry.values()]
    if "worst_function" in c:
        numbers.append(c["worst_function"]["l2"])
    if any(max(x.numerator, x.denominator) >= MAX_DENOMINATOR for x in numbers):
        raise _beyond_doubles("one of its numbers has over 300 digits")


def _compile(text: str, built: Path, estimate: int, progress: Progress) -> str:
    """Run coqc on the source `text`, with the library in the folder `built`, and return its output.

    Raise coq.Rejected if Coq finds an error, and LimitError if it takes far longer than `estimate`
    seconds.
    """

    def watch(output: str, elapsed: float) -> None:
        if elapsed > TIMEOUT_FACTOR * estimate + GRACE_SECONDS:
            raise LimitError(
                f"Coq was too slow, and was stopped after {elapsed:.0f} s. {WITHOUT_KERNEL}"
            )
        progress(int(elapsed), max(estimate, int(elapsed) + 1))

    with tempfile.TemporaryDirectory(prefix="medianlattice-coq-") as scratch:
        Path(scratch, "Certificate.v").write_text(text, "utf-8")
        command = ["coqc", "-q", "-w", "-all", "-R", str(built), "MedianLattice", "Certificate.v"]
        return coq.run(command, Path(scratch), watch)


def _findings(output: str) -> list[tuple[bool, float]]:
    """Return a pair (passed, value) for each test of Coq's checker, parsed from coqc's `output`.

    `output` comes from compiling a `coq_text.findings_file`. The value is the double that Coq
    computed in that test, or NaN if it is not finite.
    """
    found = re.findall(r"\(\s*(true|false),\s*\(?([-+.\w]+)", output)
    return [(passed == "true", _double(number)) for passed, number in found]


def _double(text: str) -> float:
    """Return the double that Coq printed as `text`, or NaN if it is not finite."""
    if text.endswith(("infinity", "nan")):
        return math.nan
    return float.fromhex(text) if "x" in text else float(text)


def _reason_for_rejection(c: Fields, findings: list[tuple[bool, float]]) -> Exception:
    """Return the exception that explains why Coq did not accept the certificate c.

    It is Unconfirmed if a stated fact fails, LimitError if doubles cannot decide, and
    coq.Unfinished if every test passed. `findings` has a pair (passed, the value that Coq computed)
    for each test, in the order of Checker/Program.v: that the parameters are valid, that each
    frequency is alias-free on a majority of the lattices, that the sums are finite, and then each
    stated bound.
    """
    first_failed = next((i for i, (passed, _) in enumerate(findings) if not passed), None)
    if first_failed is None:
        return coq.Unfinished("Coq did not accept the theorem although its checker did")
    if first_failed == 0:
        return Unconfirmed("in Coq that the radii exceed 1 and the upper bounds are positive")
    if first_failed == 1:
        return Unconfirmed(
            "in Coq that every frequency is alias-free on a majority of the lattices"
        )
    if first_failed == 2:
        return _beyond_doubles("a sum overflows or underflows")
    stated = [
        (f"{norm}.{end}", c[norm][end]) for norm in ("l2", "linf") for end in ("lower", "upper")
    ]
    stated += [(f"lp[{i}].upper", entry["upper"]) for i, entry in enumerate(c["lp"])]
    if "worst_function" in c:
        stated.append(("worst_function.l2", c["worst_function"]["l2"]))
    (name, bound), reached = stated[first_failed - 3], findings[first_failed][1]
    if not math.isfinite(reached):
        if name == "l2.lower":
            return Unconfirmed("in Coq that l2.witness lies outside A")
        if name == "worst_function.l2" and not any(c["worst_function"]["coefficients"]):
            return Unconfirmed("in Coq that worst_function is not 0")
        return _beyond_doubles(f"the value for {name} overflows")
    terms = len(c["gamma"]) * c["N"] + _listed_entries(c) + 1000
    if abs(Fraction(reached) - bound) <= ROUNDING * terms * bound:
        return _beyond_doubles(f"{name} is within rounding error of Coq's {reached!r}")
    return Unconfirmed(f"{name} in Coq, which reaches only {reached:.10g}")


def _attempt(c: Fields, built: Path, progress: Progress) -> None:
    """Have Coq prove the bounds of the certificate c, with the compiled library in `built`.

    If the proof fails, run the tests of Coq's checker one by one, and raise an exception that names
    the first failure. coq.Rejected is raised only if those tests cannot run either.
    """
    try:
        _compile(coq_text.proof_file(c), built, seconds(c), progress)
    except coq.Rejected:
        output = _compile(coq_text.findings_file(c), built, seconds(c), progress)
        raise _reason_for_rejection(c, _findings(output)) from None


def prove(c: Fields, building: Progress, checking: Progress) -> Proved:
    """Have Coq prove the bounds of the certificate c, and return what was proved.

    `building` and `checking` get the progress of building Coq's library, and of the check. Raise
    Unconfirmed if Coq refuses a fact, and InputError if Coq decides nothing.
    """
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
