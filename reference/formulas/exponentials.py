"""Functions of X that are sums of terms c·x^n·e^(λx)."""

from typing import NamedTuple

from .identities import MAX_POWER, multiplied_out
from .switches import resolved
from .trees import TURN, ZERO, I, Node, X, add, divide, mul, split_constant, whole
from .values import degree


class Monomial(NamedTuple):
    scale: Node
    n: int
    rate: Node

    def frequency(self) -> int | None:
        """The whole h with λ = 2πih, if there is one."""
        return whole(resolved(divide(self.rate, mul(I, TURN))))


def _monomial(term: Node) -> Monomial | None:
    scale, varying = split_constant(term)
    n, rate = 0, ZERO
    for factor in varying:
        slope, inner = split_constant(factor.args[0] if factor.args else factor)
        if inner != [X]:
            return None
        if factor.op == "exp":
            rate = add(rate, slope)
        elif (n := degree(factor)) is None:
            return None
    return Monomial(scale, n, rate)


def monomials(expression: Node) -> list[Monomial] | None:
    total = multiplied_out(expression)
    found = [_monomial(term) for term in (total.args if total.op == "add" else [total])]
    return None if None in found else [monomial for monomial in found if monomial]


def is_built_of_waves(node: Node) -> bool:
    if not node.variables:
        return True
    if node.op in ("sin", "cos", "exp"):
        return degree(node.args[0]) == 1
    if node.op == "pow":
        return whole(node.args[1]) in range(MAX_POWER + 1) and is_built_of_waves(node.args[0])
    return node.op in ("add", "mul") and all(map(is_built_of_waves, node.args))


def waves(expression: Node) -> dict[int, Node] | None:
    """The coefficients of a trigonometric polynomial, or None if it is not plainly one."""
    if not is_built_of_waves(expression) or (terms := monomials(expression)) is None:
        return None
    found: dict[int, list[Node]] = {}
    for monomial in terms:
        if (h := monomial.frequency()) is None:
            return None
        found.setdefault(h, []).append(monomial.scale)
    return {h: add(*scales) for h, scales in found.items()}
