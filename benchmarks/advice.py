"""The tutorial's advice on α, γ and τ, against other choices. It prints the median's L₂ errors."""

import math
import statistics
import warnings
from fractions import Fraction

from problems import PROBLEMS, RIDGES, Problem, cube

from medianlattice import fast, reference
from medianlattice.fast.functions import BUILT_IN

N, R, PILOT, SEEDS, POINTS = 10007, 11, 5000, range(5), 5000
FORMULAS = {
    "the tutorial's": ("(1 + x1^2 - x1 + 1/6) * (1 + (x2^2 - x2 + 1/6)/4)", 2),
    "the README's": ("exp(sin(2*pi*x1)) * abs(x2 - 1/2)", 2),
    "exp(Σ sin(2πx_j)/j²)": ("prod(exp(sin(2*pi*xj)/j^2))", 5),
}
CASES = {
    **{name: Problem(reference.Formula(f, d), cube(d), True) for name, (f, d) in FORMULAS.items()},
    "bernoulli2": Problem(BUILT_IN["bernoulli2"], cube(6), True),
    "bernoulli4": Problem(BUILT_IN["bernoulli4"], cube(4), True),
    **{name: PROBLEMS[name] for name in ("kink", "reciprocal")},
    **dict(list(RIDGES.items())[:1]),
}


def error(problem: Problem, space: reference.Space, **options: object) -> float:
    results = (fast.approximate(problem.f, space, N, R, rng=seed, **options) for seed in SEEDS)
    try:
        return statistics.median(problem.error(result, POINTS)[0] for result in results)
    except reference.InputError:  # no radius works
        return math.inf


def spaces(problem: Problem) -> dict[str, reference.Space]:
    d = len(problem.box)
    learnt = fast.surrogate(problem.f, d, PILOT, rng=0).space
    converted = [float(g) ** (1 / learnt.alpha) for g in learnt.gamma]
    return {
        "α = 1, γ = 1": reference.Space(1, 1, d=d),
        "α = 1, γ = 1/j²": reference.Space(1, "1/j^2", d=d),
        "learnt": learnt,
        "learnt γ at α = 1": reference.Space(1, learnt.gamma),
        "γ^(1/α) at α = 1": reference.Space(1, converted),
    }


def main() -> None:
    warnings.simplefilter("ignore")  # of the poor choices
    for name, problem in CASES.items():
        chosen = spaces(problem)
        print(f"{name}, d = {len(problem.box)}, learnt α = {float(chosen['learnt'].alpha)}")
        for how, space in chosen.items():
            print(f"    {how:20}{error(problem, space, radius='auto'):.1e}", flush=True)
    problem, space = CASES["the tutorial's"], reference.Space(1, ["1/4", "1/16"])
    for tau in map(Fraction, ("1/8", "1/4", "1/2", "1", "2", "4")):
        radius = float(reference.default_radius(space, N, tau=tau))
        print(f"τ = {tau}: N₂ = {radius:.1f}, error {error(problem, space, tau=tau):.1e}")


if __name__ == "__main__":
    main()
