"""A formula as a sum of products of one-variable factors, each a combination of shapes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..inputs import LimitError
from .algebra import Expr, X, applied, in_the_way, sp, substituted
from .enclosures import NotAnalytic, Unknown, constant
from .pieces import Undecidable, compare
from .reading import place
from .shapes import Shape

MAX_TERMS = 128

Product = dict[Expr | None, Expr]  # a factor for each variable, and a constant under None
Factor = tuple[tuple[Expr, Shape], ...]  # the sum of these constants times these shapes


class Term(NamedTuple):
    constant: Expr
    factors: dict[int, Factor]  # by coordinate; the others are 1
    written: Product


def _multiplied(products: Sequence[Product]) -> Product:
    parts: dict[Expr | None, list[Expr]] = {None: []}
    for product in products:
        for symbol, factor in product.items():
            parts.setdefault(symbol, []).append(factor)
    return {symbol: sp.Mul(*factors) for symbol, factors in parts.items()}


def _collected(products: Sequence[Product]) -> list[Product]:
    """Those that differ only in their constant become one."""
    constants: dict[frozenset[tuple[Expr, Expr]], Expr] = {}
    for product in products:
        scale, factors = product.get(None, sp.S.One), {}
        for symbol, factor in product.items():
            if symbol is not None:
                number, factors[symbol] = factor.as_coeff_Mul()
                scale *= number
        key = frozenset(item for item in factors.items() if item[1] != 1)
        constants[key] = constants.get(key, sp.S.Zero) + scale
    if len(constants) > MAX_TERMS:
        raise LimitError(
            f"the formula expands into more than {MAX_TERMS} products, the limit for a norm or a "
            "coefficient. It can still be sampled"
        )
    return [{None: scale, **dict(key)} for key, scale in constants.items() if scale != 0]


def _times(sums: Sequence[list[Product]]) -> list[Product]:
    result = [_multiplied([terms[0] for terms in sums if len(terms) == 1])]
    for terms in (terms for terms in sums if len(terms) != 1):
        result = _collected([_multiplied([a, b]) for a in result for b in terms])
    return result


def _joins(node: Expr) -> Exception:
    first, second, *_ = sorted(node.free_symbols, key=place)
    return in_the_way(node, f"joins {first} and {second}, and is no product")


def _exponential(exponent: Expr, node: Expr) -> Product:
    """e^exponent, for a sum of one-variable terms."""
    parts: dict[Expr | None, Expr] = {}
    pending = [(sp.S.One, exponent)]
    while pending:
        scale, part = pending.pop()
        if len(symbols := part.free_symbols) <= 1:
            symbol = next(iter(symbols), None)
            parts[symbol] = parts.get(symbol, sp.S.Zero) + scale * part
        elif part.is_Add:
            pending += [(scale, term) for term in part.args]
        elif part.is_Mul and len(varying := [a for a in part.args if a.free_symbols]) == 1:
            pending.append(
                (scale * sp.Mul(*(a for a in part.args if a not in varying)), varying[0])
            )
        else:
            raise _joins(node)
    return {symbol: applied(sp.exp, part) for symbol, part in parts.items()}


def _wave(node: Expr) -> list[Product]:
    """sin, cos, sinh or cosh of a sum, as two exponentials."""
    turn = sp.I if node.func in (sp.sin, sp.cos) else sp.S.One
    odd = node.func in (sp.sin, sp.sinh)
    halves = [(sign, sign / (2 * turn) if odd else sp.S.Half) for sign in (1, -1)]
    return [
        _multiplied([{None: half}, _exponential(sign * turn * node.args[0], node)])
        for sign, half in halves
    ]


def _power(node: Expr) -> list[Product]:
    base, exponent = node.args
    if not base.free_symbols:
        return [_exponential(sp.log(base) * exponent, node)]
    terms = _separated(base)
    if len(terms) > 1 and exponent.is_Integer and exponent > 0:
        return _times([terms] * int(exponent))
    # A fractional power is later confirmed to have factors with positive bases.
    splits = exponent.is_Integer or not (exponent.free_symbols or base.has(sp.I))
    if len(terms) != 1 or not splits:
        raise _joins(node)
    return [{symbol: applied(sp.Pow, factor, exponent) for symbol, factor in terms[0].items()}]


def _branches(node: Expr) -> list[Product]:
    """A Piecewise whose conditions are all about one variable."""
    conditions = [condition for _, condition in node.args]
    if len(symbols := set().union(*(c.free_symbols for c in conditions))) != 1:
        raise _joins(node)
    symbol, products = symbols.pop(), []
    for i, (branch, _) in enumerate(node.args):
        for product in _separated(branch):
            own = product.get(symbol, sp.S.One)
            pairs = ((own if k == i else sp.S.Zero, c) for k, c in enumerate(conditions))
            products.append(product | {symbol: applied(sp.Piecewise, *pairs)})
    return products


def _sum(node: Expr) -> list[Product]:
    alone: dict[Expr | None, list[Expr]] = {}
    products = []
    for term in node.args:
        if len(symbols := term.free_symbols) > 1:
            products += _separated(term)
        else:
            alone.setdefault(next(iter(symbols), None), []).append(term)
    return _collected(products + [{symbol: sp.Add(*terms)} for symbol, terms in alone.items()])


def _separated(node: Expr) -> list[Product]:
    if len(symbols := node.free_symbols) <= 1:
        return [{next(iter(symbols), None): node}]
    if node.is_Add:
        return _sum(node)
    if node.is_Mul:
        return _times([_separated(factor) for factor in node.args])
    if node.is_Pow:
        return _power(node)
    if node.func is sp.exp:
        return [_exponential(node.args[0], node)]
    if node.func in (sp.sin, sp.cos, sp.sinh, sp.cosh):
        return _wave(node)
    if node.func is sp.Piecewise:
        return _branches(node)
    if node.func is sp.Abs and len(terms := _separated(node.args[0])) == 1:
        return [{symbol: applied(sp.Abs, factor) for symbol, factor in terms[0].items()}]
    raise _joins(node)


@contextmanager
def naming(symbol: Expr) -> Iterator[None]:
    """Turns what went wrong with a shape into a refusal that names its variable."""
    try:
        yield
    except NotAnalytic as error:
        cause = "is singular on [0, 1], or too nearly so"
        raise in_the_way(error.args[0], cause, symbol) from None
    except Unknown as error:
        raise in_the_way(error.args[0], "is a function that we cannot enclose", symbol) from None
    except Undecidable as error:
        raise in_the_way(error.args[0], error.args[1], symbol) from None


class _Shapes:
    """Each shape is analysed once, however many coordinates have it."""

    def __init__(self) -> None:
        self.known: dict[Expr, Shape] = {}
        self.points: list[Expr] = [sp.S.Zero, sp.S.One]

    def _same(self, point: Expr) -> Expr:
        if point.is_Rational or point in self.points:
            equal = (p for p in self.points if not p.is_Rational and compare(p, point) == 0)
        else:
            equal = (p for p in self.points if compare(p, point) == 0)
        if (found := next(equal, point)) not in self.points:
            self.points.append(found)
        return found

    def factor(self, expression: Expr, symbol: Expr) -> Factor:
        weights: dict[Expr, Expr] = {}
        for term in sp.Add.make_args(substituted(expression, {symbol: X})):
            parts = sp.Mul.make_args(term)
            shape = sp.Mul(*(part for part in parts if part.free_symbols))
            weight = sp.Mul(*(part for part in parts if not part.free_symbols))
            weights[shape] = weights.get(shape, sp.S.Zero) + weight
        with naming(symbol):
            for shape, weight in weights.items():
                constant(weight)
                if shape not in self.known:
                    self.known[shape] = Shape(shape, self._same)
        return tuple((weight, self.known[shape]) for shape, weight in weights.items())


def terms(expression: Expr) -> list[Term]:
    """Raises `Unsupported`, with the part that is in the way."""
    shapes, found = _Shapes(), []
    for product in _collected(_separated(expression)):
        symbols = sorted((symbol for symbol in product if symbol is not None), key=place)
        with naming(X):
            constant(product[None])
        factors = {place(symbol): shapes.factor(product[symbol], symbol) for symbol in symbols}
        found.append(Term(product[None], factors, product))
    return found
