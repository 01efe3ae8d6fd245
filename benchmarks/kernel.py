"""`check --kernel`, and the build that its first call needs."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from unit import unit_seconds

from medianlattice import reference
from medianlattice.verify.certificates import certify, checker, in_kernel
from medianlattice.verify.kernel import library

CASES = [  # α, d, N, R
    ("0.51", 2, 101, 5),
    ("0.7", 1, 1009, 7),
    ("1", 2, 1009, 7),
    ("3/4", 3, 1024, 5),
    ("0.6", 3, 1009, 11),
    ("2", 4, 10007, 11),
]


def measured(path: Path) -> tuple[float, float]:
    """The seconds of the whole command, and the gigabytes of its largest process."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "medianlattice", "check", str(path), "--kernel"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("Coq did not accept the certificate")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def check_all(unit: float) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for alpha, d, N, R in CASES:
            space = reference.Space(alpha, [f"1/{j * j}" for j in range(1, d + 1)])
            made = certify(space, N, R, radius="auto", rng=0, p=[4])
            made.save(path := Path(scratch, "c.json"))
            seconds, gigabytes = measured(path)
            print(
                f"α = {alpha:5} d = {d}  N = {N:5}  R = {R:2} {seconds / unit:6.0f} units "
                f"{seconds:6.1f} s  {gigabytes:.2f} GB  "
                f"(estimate {in_kernel.seconds(checker.read_bounds(made))} s)",
                flush=True,
            )


def main() -> None:
    unit = unit_seconds()
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"], start = cache, time.perf_counter()
        library.built(lambda done, total: None)
        print(f"building the library: {(time.perf_counter() - start) / unit:.0f} units")
        check_all(unit)


if __name__ == "__main__":
    main()
