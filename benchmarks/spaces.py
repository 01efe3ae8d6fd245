"""The space that is chosen for a formula, against the best of a grid of spaces.

It takes about a quarter of an hour.
"""

import itertools
import time
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction

from medianlattice.commands.functions import formula_from
from medianlattice.reference import Formula, InputError, Space
from medianlattice.verify.certificates import Certificate, best_for
from medianlattice.verify.certificates.floors import least_error

BUDGET, GRID_BUDGET = 10_000, 3_000  # the grid needs many searches, so they are smaller
TIMED = [
    ("bernoulli4", 10),
    ("prod(exp(sin(2*pi*xj)/j^2))", 5),
    ("prod(4+sign(xj-1/2)*(sin(2*pi*xj)^3+sin(2*pi*xj)^4))", 4),
]
AGAINST_THE_GRID = [
    ("kink", 3),
    ("bernoulli2", 12),
    ("prod(1 + abs(sin(pi*xj))^3/2^j)", 6),
    ("prod(1 + j^2*(xj^2 - xj + 1/6)/20)", 5),
    ("sum(xj^2*(1 - xj)^2/j)", 8),
    ("sin(2*pi*x1)*exp(cos(2*pi*x2)) + abs(x3 - 1/2)/10", 4),
    ("prod(sin(2*pi*xj)*xj*(1 - xj))", 3),
    ("exp(cos(2*pi*x1) + sin(2*pi*x2)/2 + cos(2*pi*x4)/4)", 4),
    ("cos(2*pi*(x1 + 3*x2)) + sin(2*pi*x3)*cos(4*pi*x4)", 4),
    ("x1^3*(1 - x1)^3*x2*(1 - x2) + abs(cos(pi*x3))^5", 3),
]


def guarantee(f: Formula, certificate: Certificate) -> float:
    space = Space(certificate["alpha"], certificate["gamma"])
    return float(f.norm(space)) * float(certificate["l2"]["upper"])


def timed(search: Callable[[], Certificate]) -> tuple[float, Certificate]:
    start = time.process_time()
    certificate = search()
    return time.process_time() - start, certificate


def short(value: float) -> Fraction:
    return Fraction(f"{value:.2g}")


def grid(f: Formula, chosen: Space) -> Iterator[Space]:
    """Yield spaces with the weights c·j^(−p), and with multiples and powers of the chosen ones."""
    alphas = {Fraction(1), *(short(float(chosen.alpha) * c) for c in (0.7, 0.85, 1, 1.07, 1.4))}
    coordinates = range(1, f.d + 1)
    usual = [[c * j**-p for j in coordinates] for c in (1, 0.1, 0.01, 0.001) for p in (0, 2, 4)]
    nearby = [[c * float(g) for g in chosen.gamma] for c in (1 / 3, 1, 3)]
    nearby += [[float(g) ** power for g in chosen.gamma] for power in (0.7, 1.4)]
    for alpha, weights in itertools.product(sorted(alphas), usual + nearby):
        if alpha < f.smoothness:
            yield Space(alpha, [min(1, short(weight)) for weight in weights])


def best_of_grid(f: Formula, chosen: Space) -> float:
    """Return the least guarantee in the grid. A space is skipped if no method can win in it."""
    spaces = set(grid(f, chosen)) - {chosen}
    lower_bounds = {s: float(f.norm(s)) * float(least_error(s, GRID_BUDGET) or 0) for s in spaces}
    best = float("inf")
    for space in sorted(spaces, key=lower_bounds.__getitem__):
        if lower_bounds[space] >= best:
            break
        try:
            best = min(best, guarantee(f, best_for(space, GRID_BUDGET)))
        except InputError:  # too many weights of 1
            continue
    return best


def compare_times(text: str, d: int) -> None:
    f = formula_from(text, d)
    usual_seconds, usual = timed(lambda: best_for(Space(1, "j^-2", d=d), BUDGET))
    seconds, made = timed(lambda: best_for(None, BUDGET, function=f))
    same_seconds, _ = timed(lambda: best_for(Space(made["alpha"], made["gamma"]), BUDGET))
    print(
        f"{text}, d = {d}: {guarantee(f, usual):.2g} in the usual space, {guarantee(f, made):.2g} "
        f"with α = {made['alpha']}. Time over that of the search alone, in the same space: "
        f"{seconds / same_seconds:.2f}, in the usual space: {seconds / usual_seconds:.2f}",
        flush=True,
    )


def compare_with_grid(text: str, d: int) -> None:
    f = formula_from(text, d)
    made = best_for(None, GRID_BUDGET, function=f)
    ours, best = guarantee(f, made), best_of_grid(f, Space(made["alpha"], made["gamma"]))
    print(f"{text}, d = {d}: α = {made['alpha']}, {ours:.2g}, ratio {ours / best:.2f}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for case in TIMED:
        compare_times(*case)
    for case in AGAINST_THE_GRID:
        compare_with_grid(*case)
