"""Counting, certificates and the oracle, in units of one FFT timed in the same run."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from medianlattice import reference
from medianlattice.verify.certificates import certify, check

ADAPTER = Path(__file__).parents[1] / "examples/adapters/numpy_adapter.py"
COMMAND = [sys.executable, "-m", "medianlattice"]


def timed(run: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = run()
    return time.perf_counter() - start, result


def main() -> None:
    samples = np.random.default_rng(0).random(1_000_003)
    unit = min(timed(lambda: np.fft.rfft(samples))[0] for _ in range(5))
    print(f"unit: numpy's real FFT of length 1000003, {unit:.2f} s")

    def report(what: str, run: Callable[[], Any]) -> Any:
        seconds, result = timed(run)
        print(f"{what:62}{seconds / unit:7.1f} units  ({seconds:.1f} s)", flush=True)
        return result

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
    whole = ["conform", "--black-box", "--", sys.executable, str(ADAPTER.with_name("black_box.py"))]
    for arguments in (["conform", "--", sys.executable, str(ADAPTER)], whole, ["verify"]):
        line = COMMAND + arguments
        report(
            "medianlattice " + " ".join(arguments[:2]),
            lambda line=line: subprocess.run(line, capture_output=True, check=True),
        )


if __name__ == "__main__":
    main()
