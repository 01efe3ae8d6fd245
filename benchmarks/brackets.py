"""The width of the certified L₂ bracket at the radius auto, and the time that `certify` takes.

A width is the upper end over the lower end. For format 3 that is the bracket without shifts.
"""

import math
import time
from fractions import Fraction
from typing import NamedTuple

from medianlattice import reference
from medianlattice.verify.certificates import certify
from medianlattice.verify.certificates.document import unshifted_l2

REPEATS = 3  # the least time counts
CASES = {  # α, γ, d, N, R
    "first cases": [
        ("1", "1, 1/2", 2, 10007, 11),
        ("2", "1/j^2", 4, 10007, 11),
        ("1", "1/4", 5, 10007, 5),
        ("2", "1/j^2", 8, 2003, 7),
        ("3/2", "0.9^j", 3, 4001, 9),
        ("1", "1/j^3", 10, 5003, 7),
        ("3", "1/2", 2, 1009, 3),
        ("1", "1", 1, 101, 1),
    ],
    "further cases, not used in tuning": [
        ("1", "1, 1/3", 2, 2003, 7),
        ("1", "1/j^2", 3, 509, 5),
        ("5/4", "1/j", 4, 4096, 9),
        ("2", "1, 1", 2, 61, 3),
        ("2", "0.7^j", 6, 3001, 5),
        ("3", "1/j^3", 12, 8009, 11),
        ("3/2", "1/2", 3, 20011, 7),
        ("1", "1/2", 4, 1499, 1),
        ("5", "1, 1/10", 2, 250, 9),
        ("1", "1/j^2", 2, 127, 15),
    ],
    "α < 1": [
        ("3/4", "1/j^2", 3, 1024, 5),
        ("5/8", "1/j", 2, 2048, 11),
        ("0.9", "1/2", 2, 701, 3),
        ("3/4", "1, 1/2", 2, 1009, 1),
    ],
}


class Measured(NamedTuple):
    upper: Fraction
    width: float
    seconds: float


def measured(space: reference.Space, N: int, R: int, version: int) -> Measured:
    times, bracket = [], {}
    for _ in range(REPEATS):
        start = time.perf_counter()
        bracket = unshifted_l2(certify(space, N, R, radius="auto", rng=0, version=version))
        times.append(time.perf_counter() - start)
    upper = Fraction(bracket["upper"])
    return Measured(upper, float(upper / Fraction(bracket["lower"])), min(times))


def line(name: str, figures: list[float]) -> str:
    return f"{name:48}" + "".join(f"{figure:11.3f}" for figure in figures)


def main() -> None:
    columns = "width in 1", "width in 2", "width in 3", "upper 3/2", "time 3/2"
    for title, cases in CASES.items():
        print(f"{title:48}" + "".join(f"{column:>11}" for column in columns))
        rows = []
        for alpha, gamma, d, N, R in cases:
            space = reference.Space(alpha, gamma, d=d)
            first, second, third = (measured(space, N, R, version) for version in (1, 2, 3))
            ratios = [float(third.upper / second.upper), third.seconds / second.seconds]
            rows.append([first.width, second.width, third.width, *ratios])
            name = f"α = {alpha}, γ = {gamma}, d = {d}, N = {N}, R = {R}"
            print(f"{line(name, rows[-1])}{third.seconds:9.2f} s", flush=True)
        means = [math.prod(column) ** (1 / len(rows)) for column in zip(*rows)]
        print(line("geometric mean", means))
        print(line("largest", [max(column) for column in zip(*rows)]), end="\n\n")


if __name__ == "__main__":
    main()
