"""The time to sample a formula, over that of the same formula in doubles with no check at all."""

import timeit

import numpy as np

from medianlattice import fast, reference
from medianlattice.reference.formulas.doubles import Doubles

N = 10007
FORMULAS = [
    ("exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)", 2),
    ("prod(1 + (xj^2 - xj + 1/6)/j^2)", 100),
    ("prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))", 10),
    ("prod((abs(4*xj - 2) + j)/(1 + j))", 20),
    ("1/(2 + sum(cos(2*pi*xj)/j^3))", 10),
    ("x1 if x1 < 1/2 else (1 - x1)*cos(x2)", 2),
    ("abs(sin(pi*x1))^(3/2) * log(2 + x2)", 2),
    ("sqrt(x1*(1 - x1)) * x2", 2),
    ("prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))", 100),
]


def main() -> None:
    for text, d in FORMULAS:
        f = reference.Formula(text, d)
        points = fast.lattice_points(N, [pow(1487, j, N) for j in range(d)])
        runs = (lambda f=f, x=points: f(x), lambda f=f, x=points: Doubles(x).of(f._written))
        checked, plain = (min(timeit.repeat(run, number=3, repeat=15)) for run in runs)
        bound = "one for the cube" if f._sampler._doubles_suffice else "one at each point"
        print(f"{checked / plain:5.1f}  error bound: {bound:19}{text}, d = {d}")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
