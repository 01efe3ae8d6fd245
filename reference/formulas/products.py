"""Separating the variables: a formula as a sum of products of one-variable factors.

No factor is dropped, even if it cancels, since it may be undefined somewhere.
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
    as_integer,
    branches,
    call,
    cases,
    mul,
    number,
    power,
    split_constant,
    standing_for,
)
from .values import constant, sign_of, value
from .work import spend

MAX_TERMS = 128
LONG_CONSTANT = 200  # parts; powers of sums would double a constant's length at each step
PROBES = (0.381966, 0.707107, 0.141593)  # in [0, 1], where a symmetry is unlikely


class Product(NamedTuple):
    """A constant times powers of one-variable factors.

    The exponents are positive integers, except that an exponential may have any rational exponent.
    """

    constant: Node
    powers: dict[Node, Fraction]

    def factors(self) -> dict[int, Node]:
        """Return {j: the product of the factors in x_j}, in increasing order of j."""
        grouped: dict[int, list[Node]] = {}
        for factor, n in self.powers.items():
            if factor.op == "exp":
                raised = call("exp", mul(number(n), factor.args[0]))
            else:
                raised = power(factor, number(n))
            grouped.setdefault(min(factor.variables), []).append(standing_for(factor, raised))
        return {j: mul(*grouped[j]) for j in sorted(grouped)}


def _as_product(node: Node) -> Product:
    """Return a tree in at most one variable as a `Product`: (constant, {factor: exponent}).

    A factor e^(r·u) with a rational r is stored as e^u with the exponent r.
    """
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
    """Return a list of products with the same sum, in which like terms are joined.

    Products are alike if only their constants differ. Raise LimitError if more than MAX_TERMS (128)
    products remain.
    """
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
        is_long = scale.size > LONG_CONSTANT * len(group[0].powers)
        joined.append(Product(multiplied_out(scale) if is_long else scale, group[0].powers))
    return joined


def _product_of_sums(sums: Sequence[list[Product]]) -> list[Product]:
    """Return the product of several sums of products, multiplied out into one sum of products."""
    result = [_multiplied([terms[0] for terms in sums if len(terms) == 1])]
    for terms in (terms for terms in sums if len(terms) != 1):
        result = _collected([_multiplied([a, b]) for a in result for b in terms])
    return result


def _not_separable(node: Node) -> Obstacle:
    """Return the Obstacle to raise for a part whose variables cannot be separated."""
    first, second, *_ = sorted(node.variables)
    return Obstacle(
        node, f"joins x{first} and x{second}, and is not recognised as a sum of products"
    )


def _exponential(exponent: Node, node: Node) -> Product:
    """Return e^exponent as a `Product`, if the exponent is a sum of one-variable terms.

    Otherwise raise Obstacle. `node` is the part of the formula that error messages quote.
    """
    if len(exponent.variables) <= 1:
        return _as_product(standing_for(node, call("exp", exponent)))
    scale, varying = split_constant(exponent)
    if len(varying) > 1 or varying[0].op != "add":
        raise _not_separable(node)
    return _multiplied([_exponential(mul(scale, term), node) for term in varying[0].args])


def _as_exponentials(node: Node) -> list[Product]:
    """Return two products of one-variable exponentials that add up to `node`, by Euler's formula.

    `node` is sin, cos, sinh or cosh of a sum of one-variable terms.
    """
    turn = I if node.op in ("sin", "cos") else ONE
    forward = mul(number(Fraction(-1, 2)), I) if node.op == "sin" else HALF
    backward = mul(MINUS_ONE, forward) if node.op in ("sin", "sinh") else forward
    return [
        _multiplied([_as_product(weight), _exponential(mul(sign, turn, node.args[0]), node)])
        for sign, weight in ((ONE, forward), (MINUS_ONE, backward))
    ]


def _one_product(u: Node, node: Node) -> Product:
    """Return u as a single product of one-variable factors.

    If it is not one, raise an Obstacle that quotes `node`, the part of the formula that contains u.
    """
    products = separated(u)
    if len(products) != 1:
        raise _not_separable(node)
    return products[0]


def _root(node: Node) -> Product:
    """Return a fractional power of a product of one-variable factors as a `Product`.

    (c·f·g)^r is (±c)^r·(±f)^r·(±g)^r, with the signs that make none of the bases negative.
    """
    base, exponent = node.args
    product, roots = _one_product(base, node), []
    scale = product.constant
    for j, factor in product.factors().items():
        signs = (sign_of(value(factor, {j: acb(x)})) for x in PROBES)
        sign = number(next(filter(None, signs), 1))
        scale, factor = mul(sign, scale), mul(sign, factor)
        # Where the factor has the other sign, this root is undefined, and the formula is refused.
        root = cases(
            (
                standing_for(node, call(">=", factor, ZERO)),
                standing_for(node, power(factor, exponent)),
            )
        )
        roots.append(_as_product(standing_for(node, root)))
    if sign_of(constant(scale)) != 1:
        raise _not_separable(node)
    return _multiplied([_as_product(power(scale, exponent)), *roots])


def _each_factor(node: Node) -> Product:
    """Return `node`, which is F(c·f·g·…), as the product F(c)·F(f)·F(g)·….

    F is abs, sign or a power with an integer exponent ≤ 0. Raise Obstacle unless its argument is a
    single product of a constant c and one-variable factors f, g, ….
    """
    u, *rest = node.args
    product = _one_product(u, node)
    factors = [product.constant, *product.factors().values()]
    applied = (standing_for(node, Node(node.op, [factor, *rest])) for factor in factors)
    return _multiplied([_as_product(resolved(factor)) for factor in applied])


def _power(node: Node) -> list[Product]:
    base, exponent = node.args
    if not base.variables and sign_of(constant(base)) >= 0:
        return [_exponential(mul(resolved(standing_for(node, call("log", base))), exponent), node)]
    if exponent.variables:
        raise _not_separable(node)
    n = as_integer(exponent)
    if n is None:
        return [_root(node)]
    return _product_of_sums([separated(base)] * n) if n > 0 else [_each_factor(node)]


def _restricted(condition: Node, holds: bool, products: list[Product], node: Node) -> list[Product]:
    """Return products whose sum is that of `products` where the condition's truth equals `holds`.

    Elsewhere their sum is 0. `node` is the part of the formula that error messages quote.
    """
    if len(condition.variables) <= 1:
        return [_guarded(condition, holds, product, node) for product in products]
    if condition.op not in ("and", "or"):
        raise _not_separable(condition)
    first, second = condition.args
    decisive = condition.op == "or"  # if `first` has this truth value, `second` does not matter
    undecided = _restricted(first, not decisive, _restricted(second, holds, products, node), node)
    return undecided + (_restricted(first, decisive, products, node) if holds == decisive else [])


def _guarded(condition: Node, holds: bool, product: Product, node: Node) -> Product:
    """Return `product` where a one-variable condition's truth equals `holds`, and 0 elsewhere.

    The factor in the condition's variable moves inside the cases, so that it is evaluated only
    where its branch is taken. `node` is the part of the formula that error messages quote.
    """
    if not condition.variables:
        return product if (condition is ONE) == holds else _as_product(ZERO)
    own = {f: n for f, n in product.powers.items() if f.variables == condition.variables}
    others = {f: n for f, n in product.powers.items() if f not in own}
    taken = mul(*Product(ONE, own).factors().values())
    if_true, if_false = (taken, ZERO) if holds else (ZERO, taken)
    guarded = cases((condition, if_true), (ONE, if_false))
    return Product(product.constant, others | {standing_for(node, guarded): Fraction(1)})


def _cases(node: Node) -> list[Product]:
    (condition, first), *rest = branches(node)
    products = _restricted(condition, True, separated(first), node)
    if rest:
        otherwise = standing_for(node, rest[0][1] if rest[0][0] is ONE else cases(*rest))
        return _collected(products + _restricted(condition, False, separated(otherwise), node))
    if len(condition.variables) > 1:
        raise Obstacle(node, "needs a last case, such as (0, True)")
    return _product_of_sums([products, [_as_product(standing_for(node, cases((condition, ONE))))]])


def _is_univariate(term: Node) -> bool:
    return len(term.variables) <= 1


def _sum(node: Node) -> list[Product]:
    by_variable: dict[frozenset[int], list[Node]] = {}
    for term in filter(_is_univariate, node.args):
        by_variable.setdefault(term.variables, []).append(term)
    products = [_as_product(add(*terms)) for terms in by_variable.values()]
    for term in node.args:
        products += [] if _is_univariate(term) else separated(term)
    return _collected(products)


def separated(node: Node) -> list[Product]:
    """Return products of one-variable factors that add up to the tree.

    Raise Obstacle at a part whose variables cannot be separated.
    """
    if _is_univariate(node):
        return [_as_product(node)]
    match node.op:
        case "add":
            return _sum(node)
        case "mul":
            return _product_of_sums([separated(factor) for factor in node.args])
        case "pow":
            return _power(node)
        case "exp":
            return [_exponential(node.args[0], node)]
        case "sin" | "cos" | "sinh" | "cosh":
            return _as_exponentials(node)
        case "abs" | "sign":
            return [_each_factor(node)]
        case "cases":
            return _cases(node)
    raise _not_separable(node)
