"""`medianlattice compare`."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o
from .console import phases, show

if TYPE_CHECKING:
    from ..comparison import Comparison, Row

MAX_MODULI = 20
JSON_DIGITS, RATIO_DIGITS = 17, 3
KINDS = {"exact": "exact", "bracket": "certified", "confidence": "99.9% sure"}
LEGEND = (
    "exact: counted. certified: the truth surely lies in this bracket. 99.9% sure: a confidence\n"
    "interval from sampled vectors. The fibers and errors are those of one seeded draw of lattices."
)


def _decimal(x: Fraction, up: bool, digits: int) -> str:
    from ...reference.balls import rounded

    return str(x) if x.denominator == 1 and x < 10**7 else f"{rounded(x, digits, up):g}"


def _between(lower: Fraction, upper: Fraction | None, digits: int) -> str:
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
    from ...reference.display import BOUND_DIGITS

    cells = [["quantity", "claim", "bound", "truth", "it is", "bound/truth"]]
    for row in c._best_rows():
        bound = "-" if row.bound is None else _decimal(row.bound, True, BOUND_DIGITS)
        ratio = _between(*row.ratio, RATIO_DIGITS) if row.ratio else "-"
        truth = _between(row.lower, row.upper, BOUND_DIGITS)
        cells.append([row.quantity, row.claim, bound, truth, KINDS[row.kind], ratio])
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
        list[str], Option("--N", metavar="N", help="Points in each lattice; several with commas.")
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

    The radius is N₂, or auto where N₂ gives no index set.
    """
    from ...reference import InputError, inputs
    from .. import comparison
    from ..certificates.produce import MAX_N
    from ..report.plot import check_plot, save_comparison

    texts = (text for listed in moduli for text in listed.split(","))
    sizes = sorted({inputs.modulus(o.whole(text), MAX_N) for text in texts})
    inputs.integer(len(sizes), "the number of values of N", most=MAX_MODULI)
    if output:
        check_plot(output)
        if len(sizes) < 2:
            raise InputError("a plot needs several N, as in --N 1009,10007")
    space, options = o.space_from(alpha, gamma, dim), o.radius_options(tau, radius)
    found = []
    with phases() as phase:
        for N in sizes:  # all get the R of the first, so that they can be compared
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
