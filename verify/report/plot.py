"""The picture of a convergence study."""

from pathlib import Path
from typing import Any

from ...fast.files import check_writable, replacing
from ...reference import InputError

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
