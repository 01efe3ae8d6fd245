"""The pictures of a convergence study, and of a comparison."""

import math
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...fast.files import check_writable, replacing
from ...reference import InputError

if TYPE_CHECKING:
    from ..comparison import Comparison

FORMATS = ("png", "svg", "pdf")


def check_plot(path: Path) -> None:
    check_writable(path)
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"the name of the plot must end in one of: .{', .'.join(FORMATS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plots need matplotlib: pip install matplotlib") from None


def _name(p: str) -> str:
    return "L∞" if p == "inf" else f"L{p}"


def _rates(axes: Any, norms: dict[str, Any]) -> None:
    """Rates get their own panel: as lines among the errors they would look like bounds."""
    for i, norm in enumerate(norms.values()):
        if norm["slope"] is not None:
            axes.bar(i, -norm["slope"], 0.6, color=f"C{i}", alpha=0.6)
    rates = [-norm["rate"] for norm in norms.values()]
    axes.plot(rates, "kD", label="Theorem 1.1")
    axes.set_xticks(range(len(norms)), list(map(_name, norms)))
    axes.set(title="Rates (higher is faster)", ylabel="k in error ∝ N^(−k); bars are measured")
    axes.margins(y=0.15)
    axes.legend(loc="upper right")


def save_plot(study: dict[str, Any], path: Path) -> None:
    from matplotlib.figure import Figure

    figure, runs = Figure(figsize=(9, 5), dpi=100, layout="constrained"), study["runs"]
    (axes, beside), moduli = figure.subplots(1, 2, width_ratios=[5, 2]), [r["N"] for r in runs]
    for i, p in reversed(list(enumerate(study["norms"]))):
        errors = [run["errors"][p]["value"] for run in runs]
        axes.plot(moduli, errors, "o-", color=f"C{i}", label=f"median, {_name(p)}")
    if "joint" in runs[0]:
        errors = [run["joint"]["errors"]["2"]["value"] for run in runs]
        axes.plot(moduli, errors, "s-", color="black", label="joint fit at the same cost, L2")
    title = "{function}: d = {dimension}, α = {alpha}, R = {R}, radius {radius}".format_map(study)
    axes.set_title(title, parse_math=False)
    axes.set(xscale="log", yscale="log", xlabel="N, points in each lattice", ylabel="error")
    axes.grid(alpha=0.25)
    axes.legend(fontsize=9)
    _rates(beside, study["norms"])
    figure.supxlabel(
        "The theorem's rates hold for the worst case as N → ∞. They bound no error shown here.\n"
        f"L1, L2, L4: Monte Carlo means over {study['points']} points. "
        "L∞: their maximum, then a local search.",
        fontsize=9,
    )
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower())


def _log10(x: Fraction | None) -> float:
    """Also beyond the range of doubles. What has no logarithm is left out of a plot."""
    return math.log10(x.numerator) - math.log10(x.denominator) if x else math.nan


def save_comparison(found: list["Comparison"], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure, moduli = Figure(figsize=(10, 9), dpi=100, layout="constrained"), [c.N for c in found]
    panels: Any = figure.subplots(3, 3, sharex=True)
    for axes, rows in zip(panels.flat, zip(*(c._best_rows() for c in found))):
        lower, upper = [_log10(r.lower) for r in rows], [_log10(r.upper) for r in rows]
        axes.plot(moduli, [_log10(r.bound) for r in rows], "s--", color="C3", label="bound")
        axes.plot(moduli, upper, "v-", color="C0", label="truth, at most")
        axes.plot(moduli, lower, "^-", color="C0", alpha=0.5, label="truth, at least")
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
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower())
