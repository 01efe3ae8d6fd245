"""A formula as a sum of products of one-variable factors.

No factor is dropped, even if it cancels, since it may have no value somewhere.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb

from ..inputs import LimitError
from .identities import multiplied_out
from .switches import resolved
from .trees import (
    HALF,
    MINUS_ONE,
    ONE,
    ZERO,
    I,
    Node,
    Obstacle,
    add,
    branches,
    call,
    cases,
    mul,
    number,
    power,
    split_constant,
    standing_for,
    whole,
)
from .values import constant, sign_of, value
from .work import spend

MAX_TERMS = 128
LONG_CONSTANT = 200  # parts; powers of sums would double a constant's length at each step
PROBES = (0.381966, 0.707107, 0.141593)  # in [0, 1], where a symmetry is unlikely


class Product(NamedTuple):
    """A constant times powers of factors. Only an exponential has any but a counting exponent."""

    constant: Node
    powers: dict[Node, Fraction]

    def factors(self) -> dict[int, Node]:
        """For each variable, by its index and in order, the product of its factors."""
        grouped: dict[int, list[Node]] = {}
        for factor, n in self.powers.items():
            if factor.op == "exp":
                raised = call("exp", mul(number(n), factor.args[0]))
            else:
                raised = power(factor, number(n))
            grouped.setdefault(min(factor.variables), []).append(standing_for(factor, raised))
        return {j: mul(*grouped[j]) for j in sorted(grouped)}


def _alone(node: Node) -> Product:
    """For a tree in at most one variable."""
    scale, varying = split_constant(node)
    powers: Any = Counter()
    for factor in varying:
        exponent = factor.args[0] if factor.op == "exp" else ONE
        if exponent.op == "mul" and exponent.args[0].op == "number":  # e^(2x) and e^(3x) can join
            n, *rest = exponent.args
            powers.update({standing_for(factor, call("exp", mul(*rest))): n.data})
        else:
            powers.update([factor])
    return Product(scale, dict(powers))


def _multiplied(products: Sequence[Product]) -> Product:
    powers: Any = Counter()
    for product in products:
        spend(len(product.powers))
        powers.update(product.powers)
    return Product(mul(*(product.constant for product in products)), dict(powers))


def _collected(products: Sequence[Product]) -> list[Product]:
    """Those that differ only in their constant become one."""
    groups: dict[frozenset[tuple[Node, Fraction]], list[Product]] = {}
    for product in products:
        groups.setdefault(frozenset(product.powers.items()), []).append(product)
    if len(groups) > MAX_TERMS:
        raise LimitError(
            f"the formula expands into more than {MAX_TERMS} products, the limit for a norm or a "
            "coefficient. It can still be sampled"
        )
    joined = []
    for group in groups.values():
        scale = add(*(product.constant for product in group))
        long = scale.size > LONG_CONSTANT * len(group[0].powers)
        joined.append(Product(multiplied_out(scale) if long else scale, group[0].powers))
    return joined


def _times(sums: Sequence[list[Product]]) -> list[Product]:
    result = [_multiplied([terms[0] for terms in sums if len(terms) == 1])]
    for terms in (terms for terms in sums if len(terms) != 1):
        result = _collected([_multiplied([a, b]) for a in result for b in terms])
    return result


def _joins(node: Node) -> Obstacle:
    first, second, *_ = sorted(node.variables)
    return Obstacle(node, f"joins x{first} and x{second}, and is no sum of products")


def _exponential(exponent: Node, node: Node) -> Product:
    """e^exponent, for a sum of one-variable terms."""
    if len(exponent.variables) <= 1:
        return _alone(standing_for(node, call("exp", exponent)))
    scale, varying = split_constant(exponent)
    if len(varying) > 1 or varying[0].op != "add":
        raise _joins(node)
    return _multiplied([_exponential(mul(scale, term), node) for term in varying[0].args])


def _wave(node: Node) -> list[Product]:
    """sin, cos, sinh or cosh of a sum, as two exponentials."""
    turn = I if node.op in ("sin", "cos") else ONE
    forward = mul(number(Fraction(-1, 2)), I) if node.op == "sin" else HALF
    backward = mul(MINUS_ONE, forward) if node.op in ("sin", "sinh") else forward
    return [
        _multiplied([_alone(weight), _exponential(mul(sign, turn, node.args[0]), node)])
        for sign, weight in ((ONE, forward), (MINUS_ONE, backward))
    ]


def _one_product(u: Node, node: Node) -> Product:
    if len(products := separated(u)) != 1:
        raise _joins(node)
    return products[0]


def _root(node: Node) -> Product:
    """(c·f·g)^r is (±c)^r·(±f)^r·(±g)^r, with the signs that make none of them negative."""
    base, exponent = node.args
    product, roots = _one_product(base, node), []
    scale = product.constant
    for j, factor in product.factors().items():
        signs = (sign_of(value(factor, {j: acb(x)})) for x in PROBES)
        sign = number(next(filter(None, signs), 1))
        scale, factor = mul(sign, scale), mul(sign, factor)
        # Where the sign is another, this has no value, and the formula is refused.
        root = cases(
            (
                standing_for(node, call(">=", factor, ZERO)),
                standing_for(node, power(factor, exponent)),
            )
        )
        roots.append(_alone(standing_for(node, root)))
    if sign_of(constant(scale)) != 1:
        raise _joins(node)
    return _multiplied([_alone(power(scale, exponent)), *roots])


def _each_factor(node: Node) -> Product:
    """For abs, sign or a negative power, which act on a product factor by factor."""
    u, *rest = node.args
    product = _one_product(u, node)
    factors = [product.constant, *product.factors().values()]
    applied = (standing_for(node, Node(node.op, [factor, *rest])) for factor in factors)
    return _multiplied([_alone(resolved(factor)) for factor in applied])


def _power(node: Node) -> list[Product]:
    base, exponent = node.args
    if not base.variables and sign_of(constant(base)) >= 0:
        return [_exponential(mul(resolved(standing_for(node, call("log", base))), exponent), node)]
    if exponent.variables:
        raise _joins(node)
    if (n := whole(exponent)) is None:
        return [_root(node)]
    return _times([separated(base)] * n) if n > 0 else [_each_factor(node)]


def _where(condition: Node, holds: bool, products: list[Product], node: Node) -> list[Product]:
    """The products where the condition holds, or fails, and 0 elsewhere."""
    if len(condition.variables) <= 1:
        return [_guarded(condition, holds, product, node) for product in products]
    if condition.op not in ("and", "or"):
        raise _joins(condition)
    first, second = condition.args
    decisive = condition.op == "or"  # the value of the first that leaves the second unread
    undecided = _where(first, not decisive, _where(second, holds, products, node), node)
    return undecided + (_where(first, decisive, products, node) if holds == decisive else [])


def _guarded(condition: Node, holds: bool, product: Product, node: Node) -> Product:
    """The factor in the condition's variable goes inside, to be read only where it is taken."""
    if not condition.variables:
        return product if (condition is ONE) == holds else _alone(ZERO)
    own = {f: n for f, n in product.powers.items() if f.variables == condition.variables}
    others = {f: n for f, n in product.powers.items() if f not in own}
    taken = mul(*Product(ONE, own).factors().values())
    guarded = cases((condition, taken if holds else ZERO), (ONE, ZERO if holds else taken))
    return Product(product.constant, others | {standing_for(node, guarded): Fraction(1)})


def _cases(node: Node) -> list[Product]:
    (condition, first), *rest = branches(node)
    products = _where(condition, True, separated(first), node)
    if rest:
        otherwise = standing_for(node, rest[0][1] if rest[0][0] is ONE else cases(*rest))
        return _collected(products + _where(condition, False, separated(otherwise), node))
    if len(condition.variables) > 1:
        raise Obstacle(node, "needs a last case, such as (0, True)")
    return _times([products, [_alone(standing_for(node, cases((condition, ONE))))]])


def _is_separate(term: Node) -> bool:
    return len(term.variables) <= 1


def _sum(node: Node) -> list[Product]:
    by_variable: dict[frozenset[int], list[Node]] = {}
    for term in filter(_is_separate, node.args):
        by_variable.setdefault(term.variables, []).append(term)
    products = [_alone(add(*terms)) for terms in by_variable.values()]
    for term in node.args:
        products += [] if _is_separate(term) else separated(term)
    return _collected(products)


def separated(node: Node) -> list[Product]:
    """Raises `Obstacle` at a part that joins two variables."""
    if _is_separate(node):
        return [_alone(node)]
    match node.op:
        case "add":
            return _sum(node)
        case "mul":
            return _times([separated(factor) for factor in node.args])
        case "pow":
            return _power(node)
        case "exp":
            return [_exponential(node.args[0], node)]
        case "sin" | "cos" | "sinh" | "cosh":
            return _wave(node)
        case "abs" | "sign":
            return [_each_factor(node)]
        case "cases":
            return _cases(node)
    raise _joins(node)
