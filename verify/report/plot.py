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


def save_plot(study: dict[str, Any], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.4), dpi=110, layout="constrained")
    axes, moduli = figure.subplots(), [run["N"] for run in study["runs"]]
    for i, (p, norm) in reversed(list(enumerate(study["norms"].items()))):
        errors = [run["errors"][p]["value"] for run in study["runs"]]
        slope = "none" if norm["slope"] is None else f"{norm['slope']:.2f}"
        name = "L∞" if p == "inf" else f"L{p}"
        label = f"{name}: fitted slope {slope}, Theorem 1.1 rate {norm['rate']:.2f}"
        axes.plot(moduli, errors, "o-", color=f"C{i}", label=label.replace("-", "−"))
        guide = [errors[0] * (N / moduli[0]) ** norm["rate"] for N in moduli]
        axes.plot(moduli, guide, "--", color=f"C{i}", linewidth=1)
    title = "{function}: d = {dimension}, α = {alpha}, R = {R}, radius {radius}".format_map(study)
    axes.set_title(title, parse_math=False)
    axes.set(xscale="log", yscale="log", xlabel="N, points in each lattice", ylabel="error")
    axes.grid(alpha=0.25)
    axes.legend(loc="lower left")
    figure.supxlabel(
        "Dashed: the theorem's worst-case rate with β = 0, drawn through the first point.\n"
        f"L1, L2, L4: Monte Carlo means over {study['points']} points. "
        "L∞: their maximum, then a local search.",
        fontsize=9,
    )
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower())
