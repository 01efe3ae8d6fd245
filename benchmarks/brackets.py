"""The width of the certified L₂ bracket at the radius auto: upper over lower, in both formats."""

import math
from fractions import Fraction

from medianlattice import reference
from medianlattice.verify.certificates import certify

CASES = [  # α, γ, d, N, R
    ("1", "1, 1/2", 2, 10007, 11),
    ("2", "1/j^2", 4, 10007, 11),
    ("1", "1/4", 5, 10007, 5),
    ("3/4", "1/j^2", 3, 1024, 5),
    ("2", "1/j^2", 8, 2003, 7),
]
OTHERS = [
    ("3/2", "0.9^j", 3, 4001, 9),
    ("1", "1/j^3", 10, 5003, 7),
    ("3", "1/2", 2, 1009, 3),
    ("5/8", "1/j", 2, 2048, 11),
    ("1", "1", 1, 101, 1),
]


def main() -> None:
    for cases in (CASES, OTHERS):
        rows = []
        for alpha, gamma, d, N, R in cases:
            space = reference.Space(alpha, gamma, d=d)
            brackets = (certify(space, N, R, radius="auto", rng=0, version=v)["l2"] for v in (1, 2))
            rows.append([float(Fraction(b["upper"]) / Fraction(b["lower"])) for b in brackets])
            name = f"α = {alpha}, γ = {gamma}, d = {d}, N = {N}, R = {R}"
            print(f"{name:50}{rows[-1][0]:6.2f}{rows[-1][1]:6.2f}", flush=True)
        means = (math.prod(column) ** (1 / len(rows)) for column in zip(*rows))
        print(f"{'geometric mean':50}" + "".join(f"{mean:6.2f}" for mean in means), end="\n\n")


if __name__ == "__main__":
    main()
