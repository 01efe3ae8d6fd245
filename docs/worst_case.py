"""Draws worst_case.png, the first picture in the README. Run `python docs/worst_case.py`.

Every marker is one computation, and is printed too. It takes about a quarter of an hour.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from medianlattice import fast, reference
from medianlattice.reference import Space, bounds, inputs
from medianlattice.verify.certificates import Certificate, NoMajority, best_for, certify
from medianlattice.verify.certificates.floors import least_error
from medianlattice.verify.certificates.produce import MAX_N

ALPHA, GAMMA, DIMENSIONS, R = 1, "j^-2", (2, 5), 11
BUDGETS = [1_100, 3_300, 11_000, 33_000, 110_000, 330_000, 1_000_000, 3_300_000, 11_000_000]

Point = tuple[int, Any]  # evaluations, and the error


def promised(space: Space, budget: int) -> Point:
    promise = fast.promise(space, budget=budget)
    return promise.N * promise.R, promise.l2


@cache
def _median_certificate(space: Space, budget: int) -> Certificate:
    return certify(space, inputs.prime_up_to(budget // R), R, radius="auto", rng=0)


def median_upper(space: Space, budget: int) -> Point:
    made = _median_certificate(space, budget)
    return made["N"] * R, made["l2"]["upper"]


def median_lower(space: Space, budget: int) -> Point:
    made = _median_certificate(space, budget)
    return made["N"] * R, made["worst_function"]["l2"]


def chosen(space: Space, budget: int) -> Point:
    made = best_for(space, inputs.modulus(budget, MAX_N), R=1)  # refused beyond the limit on N
    return made["N"], made["l2"]["upper"]


CURVES: dict[str, tuple[Callable[[Space, int], Point], str]] = {
    "the median's promise, for 99 draws in 100": (promised, "^-C1"),
    f"the median of {R} random lattices, certified": (median_upper, "o-C3"),
    "the same, on its worst function found": (median_lower, "x:C3"),
    "one chosen lattice, certified": (chosen, "s-C0"),
    "lower bound for one lattice": (lambda s, n: (n, bounds.lattice_floor(s, n).lower()), ".--C0"),
    "lower bound for any method": (lambda s, n: (n, least_error(s, n)), ".--k"),
}


def computed(d: int, name: str) -> list[tuple[int, float]]:
    points = []
    for budget in BUDGETS:
        try:
            evaluations, error = CURVES[name][0](reference.Space(ALPHA, GAMMA, d=d), budget)
        except (reference.InputError, NoMajority) as refusal:
            print(f"d = {d}, {name}: nothing for {budget}, as {refusal}", flush=True)
            continue
        points.append((evaluations, float(error)))
        print(f"d = {d}, {name}: {points[-1]}", flush=True)
    return points


def draw(results: dict[tuple[int, str], list[tuple[int, float]]]) -> None:
    figure = Figure(figsize=(9, 5), dpi=100, layout="constrained")
    panels = dict(zip(DIMENSIONS, figure.subplots(1, len(DIMENSIONS), sharey=True)))
    for (d, name), points in results.items():
        panels[d].loglog(*zip(*points), CURVES[name][1], label=name, markersize=5)
    for d, axes in panels.items():
        axes.set(title=f"d = {d}, α = {ALPHA}, $γ_j = 1/j^2$", xlabel="evaluations")
        axes.grid(alpha=0.25)
    first = panels[DIMENSIONS[0]]
    first.set_ylabel("worst-case $L_2$ error")
    figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(Path(__file__).with_suffix(".png"))


if __name__ == "__main__":
    draw({(d, name): computed(d, name) for d in DIMENSIONS for name in CURVES})
