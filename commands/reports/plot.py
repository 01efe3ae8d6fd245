"""The plots of `study` and `compare`, and the saving of any figure."""

import math
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...fast.files import check_writable, replacing
from ...reference import InputError

if TYPE_CHECKING:
    from ...verify.comparison import Comparison

FORMATS = ("png", "svg", "pdf")
MARGIN = 1.2  # the x-axis extends by this factor beyond the first and the last point
TITLE_LENGTH = 60  # characters of a formula that fit above the plot


def check_plot(path: Path) -> None:
    """Raise InputError unless `path` is writable and ends in .png, .svg or .pdf.

    Raise it too if matplotlib is not installed.
    """
    check_writable(path)
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"the name of the plot must end in one of: .{', .'.join(FORMATS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plots need matplotlib: pip install matplotlib") from None


def save_figure(figure: Any, path: Path) -> None:
    """Write the figure atomically, in the format that the file's suffix names."""
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower())


def _draw_curve(
    axes: Any, study: dict[str, Any], column: str, label: str, **style: Any
) -> list[float]:
    """Draw one error of the JSON document `study` against the evaluations, and return its medians.

    `column` names the error, such as "2" or "inf". The curve has, for each N, the median over the
    repeated runs, in a band from their least to their largest error. An error of 0 becomes NaN,
    also in the returned list, and is not drawn. `style` goes to matplotlib, and must have a
    "color".
    """
    evaluations = [row["evaluations"] for row in study["table"]]
    median, least, most = (
        [row["errors"][column][name] or math.nan for row in study["table"]]
        for name in ("median", "min", "max")
    )
    axes.plot(evaluations, median, label=label, **style)
    axes.fill_between(evaluations, least, most, color=style["color"], alpha=0.2, linewidth=0)
    return median


def save_study(study: dict[str, Any], path: Path) -> None:
    """Plot the errors in the JSON document `study` against the evaluations, and save to `path`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.5), dpi=100, layout="constrained")
    axes = figure.subplots()
    first, last = study["table"][0]["evaluations"], study["table"][-1]["evaluations"]
    axes.set(xscale="log", yscale="log", xlabel="evaluations of $f$", ylabel="error")
    axes.set_xlim(first / MARGIN, last * MARGIN)
    for i, (p, norm) in reversed(list(enumerate(study["norms"].items()))):
        name, colour = r"$L_\infty$" if p == "inf" else f"$L_{p}$", f"C{i}"
        fitted = "" if norm["slope"] is None else f": slope ${norm['slope']:.2f}$"
        start, *_ = _draw_curve(axes, study, p, name + fitted, color=colour, marker="osD^"[i])
        ends = [start, start * (last / first) ** norm["rate"]]
        label = f"Theorem 1.1: slope ${norm['rate']:.2f}$"
        axes.plot([first, last], ends, "--", color=colour, linewidth=1, label=label)
    if study["joint"]:
        _draw_curve(axes, study, "joint", "$L_2$, joint fit", color="black", marker="x")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right center", fontsize=9)
    setting = "d = {dimension}, α = {alpha}, R = {R}, radius {radius}".format_map(study)
    formula = " ".join(study["function"].split())
    axes.set_title(
        f"{formula[:TITLE_LENGTH]}{'…' * (len(formula) > TITLE_LENGTH)}\n{setting}",
        parse_math=False,
        fontsize=11,
    )
    band = f"Medians and ranges of {study['repeats']} draws. "
    figure.supxlabel(
        "The dashed lines start at the first error. They show the rates for the worst case as "
        f"N → ∞, and are not bounds.\n{band * (study['repeats'] > 1)}"
        f"Errors are estimated from {study['points']} random points. A 0 is not drawn.",
        fontsize=9,
    )
    save_figure(figure, path)


def _log10(x: Fraction | None) -> float:
    """Return log₁₀ x, even for an x beyond the range of doubles.

    For 0 or None, return NaN, which a plot leaves out.
    """
    return math.log10(x.numerator) - math.log10(x.denominator) if x else math.nan


def save_comparison(found: list["Comparison"], path: Path) -> None:
    """Plot each bound of the paper and the true value against N, and save the figure to `path`.

    `found` has one comparison for each N. Each quantity that is bounded gets a panel of its own.
    """
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure, moduli = Figure(figsize=(10, 9), dpi=100, layout="constrained"), [c.N for c in found]
    panels: Any = figure.subplots(3, 3, sharex=True)
    for axes, rows in zip(panels.flat, zip(*(c._best_rows() for c in found))):
        lower, upper = [_log10(r.lower) for r in rows], [_log10(r.upper) for r in rows]
        axes.plot(moduli, [_log10(r.bound) for r in rows], "s--", color="C3", label="bound")
        axes.plot(moduli, upper, "v-", color="C0", label="true value, at most")
        axes.plot(moduli, lower, "^-", color="C0", alpha=0.5, label="true value, at least")
        axes.fill_between(moduli, lower, upper, color="C0", alpha=0.15)
        claims = "\n".join(dict.fromkeys(row.claim for row in rows))
        axes.set_title(f"{rows[0].quantity}\n{claims}", fontsize=10)
        axes.set_xscale("log")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter("$10^{{{x:g}}}$")
        axes.grid(alpha=0.25)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    radii = ", ".join(dict.fromkeys("N₂" if c.rule == "default" else c.rule for c in found))
    figure.supxlabel(
        f"N, points in each lattice; R = {found[0].R}, radius {radii}. A 0 or a missing bound is "
        "not drawn.",
        fontsize=10,
    )
    save_figure(figure, path)
