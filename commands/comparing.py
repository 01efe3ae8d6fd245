"""The command `medianlattice compare`, which shows the paper's bounds beside the true values."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from .console import phases, show

if TYPE_CHECKING:
    from ..verify.comparison import Comparison, Row

MAX_MODULI = 20
JSON_DIGITS, RATIO_DIGITS = 17, 3
KINDS = {"exact": "exact", "bracket": "certified", "confidence": "99.9% sure"}
LEGEND = (
    "exact: counted. certified: the true value surely lies in this bracket.\n"
    "99.9% sure: a confidence interval from sampled vectors.\n"
    "The fibers and errors are for one seeded draw of lattices.\n"
    "A bound is exceeded only if its whole ratio is below 1. A range around 1 decides nothing."
)


def _decimal(x: Fraction, up: bool, digits: int) -> str:
    """Return x as text with `digits` significant digits, rounded up if `up` and otherwise down.

    An integer below 10⁷ is written in full.
    """
    from ..reference.balls import rounded

    return str(x) if x.denominator == 1 and x < 10**7 else f"{rounded(x, digits, up):g}"


def _range_text(lower: Fraction, upper: Fraction | None, digits: int) -> str:
    """Return the text "lower to upper", rounded outward to `digits` significant digits.

    If the ends agree to about three more digits than that, return only the upper end. If `upper` is
    None, there is no upper bound, and the text is "over lower".
    """
    if upper is None:
        return f"over {_decimal(lower, False, digits)}"
    if upper - lower <= lower / 10 ** (digits + 3):
        return _decimal(upper, True, digits)
    return f"{_decimal(lower, False, digits)} to {_decimal(upper, True, digits)}"


def _json_row(row: "Row", N: int) -> dict[str, Any]:
    def number(x: Fraction | None, up: bool) -> str | None:
        return None if x is None else _decimal(x, up, JSON_DIGITS)

    least, most = row.ratio or (None, None)
    return {
        "N": N,
        "claim": row.claim,
        "quantity": row.quantity,
        "bound": number(row.bound, True),
        "lower": number(row.lower, False),
        "upper": number(row.upper, True),
        "kind": row.kind,
        "exact": str(row.lower) if row.kind == "exact" and row.lower.denominator < 10**99 else None,
        "ratio_lower": number(least, False),
        "ratio_upper": number(most, True),
        "note": row.note,
    }


def _table(c: "Comparison") -> str:
    """Return the comparison at one N as text: a heading, a table of the bounds, and notes."""
    from ..reference.display import BOUND_DIGITS

    cells = [["quantity", "claim", "bound", "true value", "it is", "bound/true"]]
    for row in c._best_rows():
        bound = "-" if row.bound is None else _decimal(row.bound, True, BOUND_DIGITS)
        ratio = _range_text(*row.ratio, RATIO_DIGITS) if row.ratio else "-"
        true_value = _range_text(row.lower, row.upper, BOUND_DIGITS)
        cells.append([row.quantity, row.claim, bound, true_value, KINDS[row.kind], ratio])
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    rule = "N₂" if c.rule == "default" else c.rule
    heading = f"N = {c.N}, R = {c.R}, radius {_decimal(c.radius, False, 6)} ({rule})"
    notes = [f"{row.claim}: {row.note}." for row in c._best_rows() if row.note]
    return "\n".join([heading, *c.notes, "", *lines, "", *notes])


def compare(
    alpha: o.Alpha,
    gamma: o.Gamma,
    moduli: Annotated[
        list[str],
        Option("--N", metavar="N", help="Points in each lattice, or several N with commas."),
    ],
    R: o.Repetitions = None,
    dim: o.Dim = None,
    tau: o.Tau = None,
    radius: o.Radius = None,
    seed: o.Seed = None,
    output: Annotated[
        Path | None, Option("-o", "--output", help="For several N, a plot: .png, .svg or .pdf.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Show each bound of the paper beside the true value, for your parameters.

    By default the radius is the paper's N₂. Where N₂ gives no index set, the radius is that of
    --radius auto: the largest at which no frequency aliases on most of the lattices.
    """
    from ..reference import InputError, inputs
    from ..verify import comparison
    from ..verify.certificates.produce import MAX_N
    from .reports.plot import check_plot, save_comparison

    texts = (text for listed in moduli for text in listed.split(","))
    sizes = sorted({inputs.modulus(o.parse_integer(text), MAX_N) for text in texts})
    inputs.integer(len(sizes), "the number of values of N", most=MAX_MODULI)
    if output:
        check_plot(output)
        if len(sizes) < 2:
            raise InputError("a plot needs several N, as in --N 1009,10007")
    space, options = o.space_from(alpha, gamma, dim), o.radius_options(tau, radius)
    found = []
    with phases() as phase:
        for N in sizes:  # every N gets the R of the first N, so that the results can be compared
            advance = phase(f"comparing at N = {N}")
            found.append(
                comparison.compare(space, N, R, rng=seed or 0, progress=advance, **options)
            )
            R = found[0].R
    if output:
        save_comparison(found, output)
    settings = [
        {"N": c.N, "R": c.R, "radius": str(c.radius), "rule": c.rule, "notes": c.notes}
        for c in found
    ]
    document = {
        "settings": settings,
        "rows": [_json_row(row, c.N) for c in found for row in c.rows],
    }
    hint = ["Add -o plot.png to draw them against N."] if len(sizes) > 1 and not output else []
    show(as_json, document, "\n\n".join([*map(_table, found), LEGEND, *hint]))
    return 0
