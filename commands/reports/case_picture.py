"""The picture of a small case: its lattices, its index set, its worst function and the error.

For d > 2 it shows the first two coordinates. The colour map, cividis, grows steadily lighter, so
it survives greyscale and colour blindness. Whatever else matters has a marker of its own.
"""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ... import fast
from ...fast.arrays import Array
from ...reference import TrigPolynomial, display
from ...verify.certificates.small_case import SmallCase
from .case_table import setting
from .plot import save_figure

COLOURS, INK, ACCENT = "cividis", "#00224e", "#d55e00"
MAX_LATTICES = 16  # that are drawn
# By the number of axes: about the most points of one lattice that are drawn, near the origin,
MAX_POINTS = {1: 100, 2: 1500}
# and the largest |h_j| of a frequency that is drawn.
MAX_REACH = {1: 1000, 2: 60}
MAX_PERIODS = 32  # of a function's main waves that are drawn along an axis
MAIN_ENERGY = 0.9  # the share of the squared error that counts as the main waves
SAMPLES = {1: 2000, 2: 320}  # along each axis, by the number of axes
PANEL_POINTS = 330  # about the width of a panel, in printer's points


def _draw_points_on_lines(case: SmallCase, panel: Any) -> None:
    """Draw the points of each lattice on a horizontal line of its own, for d = 1."""
    N, drawn = case.lattices.N, case.lattices.z[:MAX_LATTICES, 0].tolist()
    side = 1 / math.ceil(N / MAX_POINTS[1])
    axes = panel.subplots()
    for lattice, z in enumerate(drawn, 1):
        x = np.unique(fast.lattice_points(N, [z]))
        axes.plot(x[x <= side], np.full((x <= side).sum(), lattice), "o", color=INK, ms=3)
    labels = [f"#{lattice}: z = {z}" for lattice, z in enumerate(drawn, 1)]
    axes.set_yticks(range(1, len(drawn) + 1), labels)
    axes.set(xlabel="$x$", xlim=(-0.02 * side, side), ylim=(len(drawn) + 0.5, 0.5))


def _draw_points_in_squares(case: SmallCase, panel: Any) -> None:
    """Draw the first two coordinates of each lattice's points in a square of its own, for d ≥ 2."""
    N, drawn = case.lattices.N, case.lattices.z[:MAX_LATTICES, :2].tolist()
    columns = math.ceil(math.sqrt(len(drawn)))
    rows = math.ceil(len(drawn) / columns)
    side = 1 / math.ceil(math.sqrt(N / MAX_POINTS[2]))
    size = min(5, 0.3 * PANEL_POINTS / columns / (side * math.sqrt(N)))
    for lattice, z in enumerate(drawn, 1):
        axes = panel.add_subplot(rows, columns, lattice)
        points = fast.lattice_points(N, z)
        points = points[(points <= side).all(axis=1)]
        axes.plot(*points.T, "o", color=INK, ms=size, mew=0, clip_on=False)
        axes.set(xlim=(0, side), ylim=(0, side), xticks=[], yticks=[], aspect=1)
        axes.set_title(f"#{lattice}: ({z[0]}, {z[1]})", fontsize=12 - columns, pad=3)
        if lattice == (rows - 1) * columns + 1:  # the lower left square labels the axes for all
            axes.set_xticks([0, side], ["0", f"{side:.2g}"])
            axes.set_yticks([0, side], ["0", f"{side:.2g}"])
            axes.set_xlabel("$x_1$", labelpad=-8)
            axes.set_ylabel("$x_2$", labelpad=-6)


def _draw_lattices(case: SmallCase, panel: Any) -> None:
    title = "(a) The points $kz/N$ mod 1 of each lattice, with its $z$"
    if case.R > MAX_LATTICES:
        title += f"\n(the first {MAX_LATTICES} of {case.R})"
    panel.suptitle(title)
    if case.lattices.space.d == 1:
        _draw_points_on_lines(case, panel)
    else:
        _draw_points_in_squares(case, panel)


def _dual_vectors(N: int, z: Array, reach: Array) -> Array:
    """Return, as rows, all integer ℓ with ℓ·z ≡ 0 mod N and |ℓ_j| ≤ reach_j, including ℓ = 0.

    z and `reach` have the same length, which is 1 or 2.
    """
    box = np.indices((2 * reach + 1).tolist()).reshape(len(reach), -1).T - reach
    return box[box @ z % N == 0]


def _aliasing_pair(case: SmallCase, lattice: int, rows: Array) -> Array | None:
    """Return an array (2, d) of two frequencies that alias on one lattice, or None if none do.

    `lattice` counts from 0. Only `case.frequencies[rows]` are considered, where `rows` is
    increasing. The first of the two has the least r(h) among those that alias, and the second is
    its alias with the least r(h).
    """
    residues = case.residues[lattice, rows]
    shared = np.flatnonzero(np.bincount(residues, minlength=1)[residues] > 1)
    if not len(shared):
        return None
    return case.frequencies[rows[residues == residues[shared[0]]][:2]]


def _draw_index_set(case: SmallCase, panel: Any) -> None:
    """Draw panel (b): the index set, coloured by how many lattices leave each frequency alias-free.

    It also marks the dual vectors of the lattice with the most aliasing.
    """
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    axes, h, d = panel.subplots(), case.frequencies, min(case.lattices.space.d, 2)
    lattice = int((case.alias_counts > 0).sum(axis=1).argmax())  # the one with the most aliasing
    in_plane = ~h[:, d:].any(axis=1)
    # By Minkowski's theorem, a box that reaches N^(1/d) holds dual vectors other than 0.
    extent = np.maximum(np.abs(h[in_plane, :d]).max(axis=0), int(case.lattices.N ** (1 / d)))
    reach = np.minimum(extent + 1, MAX_REACH[d])
    rows = np.flatnonzero(in_plane & (np.abs(h[:, :d]) <= reach).all(axis=1))
    duals = _dual_vectors(case.lattices.N, case.lattices.z[lattice, :d], reach)
    size = 6 if d == 1 else min(14, 0.75 * PANEL_POINTS / (2 * reach.max() + 1))

    # For d = 1, the height of a marker repeats what its colour says.
    x, counts, at_fault = h[rows, 0], case.alias_free[rows], case.at_fault[rows]
    y = counts if d == 1 else h[rows, 1]
    colours = {"cmap": colormaps[COLOURS].resampled(case.R + 1), "vmin": -0.5, "vmax": case.R + 0.5}
    outline = {"edgecolors": "black", "linewidths": size / 25, "zorder": 3}
    dots = axes.scatter(x, y, size**2, counts, **colours, **outline)
    if at_fault.any():
        box = {"marker": "s", "facecolors": "none", "edgecolors": ACCENT, "linewidths": size / 9}
        label = f"no majority: alias-free on fewer than {case.majority}"
        axes.scatter(x[at_fault], y[at_fault], (1.1 * size) ** 2, **box, zorder=4, label=label)
    dual_label = f"dual lattice of #{lattice + 1}"
    if d == 1:
        axes.plot(np.sort(x), y[np.argsort(x)], color=INK, linewidth=1)
        axes.vlines(duals[:, 0], -0.5, case.R + 0.5, ACCENT, "dotted", label=dual_label)
        axes.axhline(case.majority - 0.5, color="grey", ls="--", label="a majority lies above")
        axes.set(xlabel="$h$", ylabel="lattices on which $h$ is alias-free")
        axes.set_ylim(-0.5, case.R + 0.5)
    else:
        cross = {"color": ACCENT, "ms": max(size, 7), "mew": 1.5, "zorder": 5}
        axes.plot(*duals.T, "+", **cross, label=dual_label)
        pair = _aliasing_pair(case, lattice, rows)
        if pair is not None:
            arrow = {"arrowstyle": "<->", "connectionstyle": "arc3,rad=0.25", "linewidth": 1.3}
            axes.annotate("", *pair[:, :2], arrowprops=arrow, zorder=6)
            axes.plot([], [], "k", ls="", marker="$↔$", ms=12, label=f"aliases on #{lattice + 1}")
        axes.set(xlabel="$h_1$", ylabel="$h_2$", ylim=(-reach[1] - 0.7, reach[1] + 0.7))
        whole_ticks = MaxNLocator(integer=True)
        panel.colorbar(dots, ticks=whole_ticks, label="lattices on which $h$ is alias-free")
    axes.set_xlim(-reach[0] - 0.7, reach[0] + 0.7)
    axes.locator_params(integer=True)
    panel.legend(loc="outside lower center", ncols=2, fontsize=9, frameon=False)
    part = "" if len(rows) == len(h) else f" ({len(rows)} of its {len(h)} frequencies)"
    panel.suptitle(f"(b) The index set{part}")


def _section(f: TrigPolynomial, unit: Fraction) -> tuple[Array, Array]:
    """Return the frequencies and the real coefficients of f/unit on the plane x₃ = … = x_d = 0.

    For n terms, the arrays have the shapes (n, min(d, 2)) and (n,). Imaginary parts are dropped.
    Each frequency is cut to its first two entries, so the same one may occur more than once.
    """
    terms = {m: c.real for m, c in f.coefficients.items() if c.real} or {(0,) * f.d: Fraction(0)}
    return np.array(list(terms))[:, :2], np.array([float(c / unit) for c in terms.values()])


def _visible_length(frequencies: Array, coefficients: Array) -> float:
    """Return the length 1/n, for an integer n, of the part of one axis on which to draw a function.

    Term i of the function has `coefficients[i]`, and `frequencies[i]` along that axis. Take the
    lowest frequencies that hold MAIN_ENERGY (90%) of the sum of squared coefficients. The length is
    the largest at which the highest of these shows at most MAX_PERIODS (32) periods.
    """
    order = np.argsort(np.abs(frequencies))
    energy = np.cumsum(coefficients[order] ** 2)
    highest = abs(frequencies[order[np.searchsorted(energy, MAIN_ENERGY * energy[-1])]])
    return 1 / math.ceil(max(highest, 1) / MAX_PERIODS)


def _draw_function(panel: Any, section: tuple[Array, Array], sides: list[float], unit: str) -> None:
    """Draw a trigonometric polynomial in `panel`, as a curve in one variable or an image in two.

    `section` is (frequencies, coefficients). Axis j runs from 0 to `sides[j]`. The text `unit`
    labels the axis or colour bar of the values.
    """
    axes, d = panel.subplots(), len(sides)
    ticks = [(np.arange(SAMPLES[d]) + 0.5) * side / SAMPLES[d] for side in sides]
    points = np.stack(np.meshgrid(*ticks), axis=-1)
    values = fast.evaluate(*section, points.reshape(-1, d)).real.reshape(points.shape[:-1])
    if d == 1:
        axes.plot(ticks[0], values, color=INK, linewidth=1)
        axes.set(xlabel="$x$", ylabel=unit, xlim=(0, sides[0]))
        axes.grid(alpha=0.25)
        return
    extent = 0, sides[0], 0, sides[1]
    image = axes.imshow(values, COLOURS, origin="lower", extent=extent, aspect="auto")
    axes.set(xlabel="$x_1$", ylabel="$x_2$", box_aspect=1)
    panel.colorbar(image, label=unit, shrink=0.9)


def _draw_worst_function(case: SmallCase, panels: Any) -> None:
    """Draw the function f of norm 1 with the largest error found, and f minus its approximation.

    The function f goes in `panels[0]`, and the difference in `panels[1]`.
    """
    worst = case.worst
    # Doubles cannot hold the values at a large α, so small values are drawn in a power of ten.
    largest = max(abs(c.real) for c in worst.function.coefficients.values()) / worst.norm
    exponent = min(0, len(str(largest.numerator)) - len(str(largest.denominator)))
    if exponent > -3:
        exponent = 0
    unit, unit_text = worst.norm * Fraction(10) ** exponent, ""
    if exponent:
        unit_text = f"in units of $10^{{{exponent}}}$"
    sections = [_section(f, unit) for f in (worst.function, worst.error)]
    frequencies, coefficients = sections[1]
    sides = [_visible_length(column, coefficients) for column in frequencies.T]
    titles = [
        "(c) The worst function found, $f$, of norm 1",
        f"(d) $f$ minus its approximation: $L_2$ error ≥ {display.bound(worst.l2, up=False)}",
    ]
    for panel, section, title in zip(panels, sections, titles):
        _draw_function(panel, section, sides, unit_text)
        panel.suptitle(title)


def case_figure(case: SmallCase) -> Any:
    """Return a matplotlib figure with four panels, which show the first two coordinates.

    They are (a) the points of the lattices, (b) the index set with its aliasing, (c) the function
    of norm 1 with the largest error found, and (d) that function minus its approximation.
    """
    from matplotlib.figure import Figure

    d = case.lattices.space.d
    figure = Figure(figsize=(11, 7 if d == 1 else 10), dpi=150, layout="constrained")
    panels: Any = figure.subfigures(2, 2, wspace=0.04, hspace=0.03)
    upper, lower = panels
    _draw_lattices(case, upper[0])
    _draw_index_set(case, upper[1])
    _draw_worst_function(case, lower)
    title = setting(case)
    if d > 2:
        title += (
            f"\nOnly the first two of {d} coordinates are shown: (a) is a projection, and "
            "in (b) to (d) all other coordinates are 0."
        )
    figure.suptitle(title)
    return figure


def save_case(case: SmallCase, path: Path) -> None:
    save_figure(case_figure(case), path)
