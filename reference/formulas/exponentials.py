"""Recognising trees in one variable X that are sums of terms c·x^n·e^(λx)."""

from typing import NamedTuple

from .identities import MAX_POWER, multiplied_out
from .switches import resolved
from .trees import TWO_PI, ZERO, I, Node, X, add, as_integer, divide, mul, split_constant
from .values import degree


class Monomial(NamedTuple):
    """The term c·x^n·e^(λx), where c is `scale` and λ is `rate`."""

    scale: Node
    n: int
    rate: Node

    def frequency(self) -> int | None:
        """Return the integer h for which this term's rate λ is 2πih, or None if none is proved."""
        return as_integer(resolved(divide(self.rate, mul(I, TWO_PI))))


def _monomial(term: Node) -> Monomial | None:
    scale, varying = split_constant(term)
    n, rate = 0, ZERO
    for factor in varying:
        slope, inner = split_constant(factor.args[0] if factor.args else factor)
        if inner != [X]:
            return None
        if factor.op == "exp":
            rate = add(rate, slope)
        else:
            n = degree(factor)
            if n is None:
                return None
    return Monomial(scale, n, rate)


def monomials(expression: Node) -> list[Monomial] | None:
    """Return the expression as a list of summands c·x^n·e^(λx), each as a tuple (c, n, λ).

    Products, sines and cosines are multiplied out first. Return None if a summand of another form
    remains.
    """
    total = multiplied_out(expression)
    found = [_monomial(term) for term in (total.args if total.op == "add" else [total])]
    return None if None in found else [monomial for monomial in found if monomial]


def is_built_of_waves(node: Node) -> bool:
    """Return whether the tree is a polynomial in sin, cos and exp of linear functions of X.

    Only the written form is examined. A power counts only if its exponent is an integer from 0 to
    MAX_POWER (8).
    """
    if not node.variables:
        return True
    if node.op in ("sin", "cos", "exp"):
        return degree(node.args[0]) == 1
    if node.op == "pow":
        return as_integer(node.args[1]) in range(MAX_POWER + 1) and is_built_of_waves(node.args[0])
    return node.op in ("add", "mul") and all(map(is_built_of_waves, node.args))


def waves(expression: Node) -> dict[int, Node] | None:
    """Return the Fourier coefficients {h: constant tree} of a trigonometric polynomial in X.

    Return None if the expression is not recognised as one of period 1.
    """
    if not is_built_of_waves(expression):
        return None
    terms = monomials(expression)
    if terms is None:
        return None
    found: dict[int, list[Node]] = {}
    for monomial in terms:
        h = monomial.frequency()
        if h is None:
            return None
        found.setdefault(h, []).append(monomial.scale)
    return {h: add(*scales) for h, scales in found.items()}
