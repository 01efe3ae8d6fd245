"""Counting, certificates and the oracle, in units of one FFT timed in the same run."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from unit import unit_seconds

from medianlattice import fast, reference
from medianlattice.verify.certificates import best_for, certify, cheapest, check, fewest_samples
from medianlattice.verify.comparison import compare

ADAPTER = Path(__file__).parents[1] / "examples/adapters/numpy_adapter.py"
COMMAND = [sys.executable, "-m", "medianlattice"]
REPEATS = 5  # of a command on all cores, whose single times vary twofold on a shared machine
PROMISES = [  # α, γ, d and the budget; the last three are at the limits of `fast`
    (1, "1, 1/2", 2, 100_000),
    (1, "1/4", 5, 1_100_000),
    (2, "j^-3", 6, 10**6),
    (1, "j^-2", 20, 10**7),
    (1, "1", 1, 1001 * 2**24),
    (1, "j^-2", 20, 1001 * 2**24),
    (2, "j^-4", 10_000, 1001 * 2**24),
]
FORMULAS = [
    ("exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)", 2, 2),
    ("prod(max(0, 1/5 - (xj - 1/2)^2))", "5/4", 1000),
]


def timed(run: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = run()
    return time.perf_counter() - start, result


def main() -> None:
    unit = unit_seconds()

    def report(what: str, run: Callable[[], Any], repeats: int = 1) -> Any:
        times, results = zip(*(timed(run) for _ in range(repeats)))
        seconds = statistics.median(times)
        print(f"{what:62}{seconds / unit:7.1f} units  ({seconds:.1f} s)", flush=True)
        return results[0]

    for d, L in ((3, 150_000), (1000, 20_000)):
        space = reference.Space(1, [f"1/{j * j}" for j in range(1, d + 1)] if d > 3 else [1] * d)
        size = report(f"count, d = {d}, L = {L}", lambda s=space, L=L: reference.count(s, L))
        print(f"    {size} elements")
    for alpha, d, N, R in (
        (1, 4, 10007, 11),
        ("3/4", 4, 10007, 11),
        (3, 4, 10007, 11),
        (1, 10, 100003, 15),
    ):
        space = reference.Space(alpha, [f"1/{j * j}" for j in range(1, d + 1)])
        name = f"α = {alpha}, d = {d}, N = {N}, R = {R}, radius auto"
        made = report(
            f"certify {name}", lambda s=space, N=N, R=R: certify(s, N, R, radius="auto", rng=0)
        )
        report("    check it", lambda made=made: check(made))
    space = reference.Space(2, "j^-3", d=6)
    report("compare α = 2, d = 6, N = 10007, R = 11", lambda: compare(space, 10007, 11))
    for target in ("1.75e-3", "1e-4"):
        made = report(f"the cheapest certificate for {target}", lambda E=target: cheapest(space, E))
        print(
            f"    R = {len(made['z'])}, N = {made['N']}, at least {fewest_samples(space, target)}"
        )
    made = report("the best certificate for 30,000 evaluations", lambda: best_for(space, 30_000))
    print(f"    R = {len(made['z'])}, N = {made['N']}, error {made['l2']['upper']}")
    for alpha, gamma, d, budget in PROMISES:
        ask = partial(fast.promise, reference.Space(alpha, gamma, d=d), budget=budget)
        promised = report(f"promise α = {alpha}, γ = {gamma}, d = {d}, budget {budget:.2g}", ask)
        tracemalloc.start()
        ask()
        print(f"    {promised}, in {tracemalloc.get_traced_memory()[1] / 1e9:.2f} GB")
        tracemalloc.stop()
    for text, alpha, d in FORMULAS:
        space = reference.Space(alpha, "1/j^2", d=d)
        report(
            f"norm of {text}, d = {d}", lambda f=text, s=space: reference.Formula(f, s.d).norm(s)
        )
    black_box = ["--black-box", "--", sys.executable, str(ADAPTER.with_name("black_box.py"))]
    for name, line, repeats in (
        ("conform", [*COMMAND, "conform", "--", sys.executable, str(ADAPTER)], 1),
        ("conform --black-box", [*COMMAND, "conform", *black_box], 1),
        ("verify", [*COMMAND, "verify"], REPEATS),
        ("pytest -m paper", [sys.executable, "-m", "pytest", "-m", "paper"], REPEATS),
    ):
        report(name, partial(subprocess.run, line, capture_output=True, check=True), repeats)


if __name__ == "__main__":
    main()
