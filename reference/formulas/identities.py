"""Algebraic proofs that an expression tree is exactly 0, which no small ball can show.

Every function is written with exp, log and powers, and the tree becomes a polynomial in atoms.
Balls propose that two numbers are equal, but only algebra confirms it. sympy is not asked: it
settles signs and zeros with a few digits, and its work cannot be counted.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce

from flint import acb, arb, fmpz

from .ring import UNIT, Polynomial, Ring, scaled, total
from .trees import (
    HALF,
    MINUS_ONE,
    ONE,
    PI,
    I,
    Node,
    X,
    add,
    as_integer,
    at,
    call,
    divide,
    mul,
    number,
    parts,
    power,
    subtract,
)
from .values import middle, value
from .work import BITS, cached_in_task, spend

MAX_POWER = 8  # a higher power of a sum is multiplied out only if it does not cancel as it is
MAX_DENOMINATOR = 2 ** (BITS // 4)  # of a proposed rational; a ball rarely holds one by chance
MAX_ORDER = 10_000  # of a proposed root of unity
SMALL_PRIME_BITS = 16  # larger primes are not split off a logarithm's argument
MAX_FACTORED_BITS = 1024  # even trial division is slow on a longer number
TWO = number(2)


def _exp(*factors: Node) -> Node:
    return call("exp", mul(*factors))


def _cosine_of_asin(u: Node) -> Node:
    return power(subtract(ONE, power(u, TWO)), HALF)


def _log_of_one_plus(*factors: Node) -> Node:
    return call("log", add(ONE, mul(*factors)))


DEFINITIONS: dict[str, Callable[[Node], Node]] = {  # with Arb's branches
    "sinh": lambda u: divide(subtract(_exp(u), _exp(MINUS_ONE, u)), TWO),
    "cosh": lambda u: divide(add(_exp(u), _exp(MINUS_ONE, u)), TWO),
    "tanh": lambda u: divide(call("sinh", u), call("cosh", u)),
    "sin": lambda u: divide(call("sinh", mul(I, u)), I),
    "cos": lambda u: call("cosh", mul(I, u)),
    "tan": lambda u: divide(call("sin", u), call("cos", u)),
    "asin": lambda u: divide(call("log", add(mul(I, u), _cosine_of_asin(u))), I),
    "acos": lambda u: subtract(divide(PI, TWO), call("asin", u)),
    "atan": lambda u: mul(
        I, HALF, subtract(_log_of_one_plus(MINUS_ONE, I, u), _log_of_one_plus(I, u))
    ),
}


def simple_rational(x: arb, largest: int = MAX_DENOMINATOR) -> Fraction | None:
    """Return a rational in the ball x with a denominator up to `largest`, or None if none is found.

    It is only a guess at the exact value, which the caller must prove. By default `largest` is
    2^64.
    """
    if not abs(x) < 2**BITS:
        return None
    guess = Fraction(0) if abs(x.mid()) * largest < 1 else middle(x).limit_denominator(largest)
    return guess if (x * guess.denominator).contains(guess.numerator) else None


def _proposed_radical(ball: acb) -> Iterator[Node]:
    """Yield at most one guess at the ball's exact value, of the form √q·e^(iπr).

    q and r are rationals with small denominators.
    """
    square = simple_rational(abs(ball) * abs(ball))
    if square == 0:
        yield number(0)
    elif square is not None:
        flip = ball.real < 0  # keeps the argument away from its jump at the negative axis
        turn = simple_rational((-ball if flip else ball).arg() / arb.pi(), MAX_ORDER)
        if turn is not None:
            yield mul(power(number(square), HALF), power(MINUS_ONE, number(turn + flip)))


def _two_factors(product: Node) -> tuple[Node, Node]:
    """Return two trees whose product is `product`, each with about half of its factors.

    `product` must be a node "mul", or a power with an integer exponent above 1.
    """
    if product.op == "mul":
        half = len(product.args) // 2
        return mul(*product.args[:half]), mul(*product.args[half:])
    base, n = product.args[0], int(product.args[1].data)
    return power(base, number(n // 2)), power(base, number(n - n // 2))


def _outer_derivative(node: Node) -> Node:
    """Return the tree f′(u), for a node f(u) that is exp, log, erf or a constant power of u."""
    u = node.args[0]
    match node.op:
        case "exp":
            return node
        case "log":
            return divide(ONE, u)
        case "erf":
            return divide(mul(TWO, _exp(MINUS_ONE, u, u)), power(PI, HALF))
    return divide(mul(node.args[1], node), u)


class Algebra(Ring):
    """Converts trees to polynomials in atoms, and decides whether those are 0."""

    def __init__(self) -> None:
        super().__init__()
        self.arguments: dict[complex, list[Node]] = {}  # constants met so far, by their rough value
        self.relations: dict[Node, Polynomial] = {}  # u(θ), for each zero θ of some u
        self.minus_one = self.atom("base", MINUS_ONE, {(): MINUS_ONE.data})  # for roots of unity
        self.i_pi = self.form(mul(I, PI))

    def _atom_polynomial(self, kind: str, u: Node, form: Polynomial) -> Polynomial:
        return self.term(Fraction(1), (self.atom(kind, u, form), 1))

    @cached_in_task
    def _canonical(self, u: Node) -> Node:
        """Return a tree equal to u. Constants that are proved equal all get the same tree.

        So f(a) and f(b) become the same indeterminate in our polynomials if a = b is proved. A tree
        whose variables do not cancel is returned unchanged.
        """
        if u.variables and self.is_constant(self.form(u)):
            u = self.tree(self.form(u))
        if u.variables or u.op == "number":
            return u
        spend(10 * u.size)
        ball, form = value(u, {}), self.form(u)
        rough = complex(round(float(ball.real), 9), round(float(ball.imag), 9))
        earlier = self.arguments.setdefault(rough, [])
        for other in [*_proposed_radical(ball), *earlier]:
            spend(other.size)
            gap = total([form, scaled(self.form(other), -1)])
            if ball.overlaps(value(other, {})) and self.is_zero(gap):
                return other
        earlier.append(u)
        return u

    def _exp(self, exponent: Polynomial) -> Polynomial:
        """Return e^exponent as a polynomial of one term, in atoms such as e^x and √2.

        Each summand r·m of `exponent`, with r rational, gives the factor (e^m)^r. The special cases
        are e^(iπr) = (−1)^r and e^(r log u) = u^r.
        """
        factors = []
        for monomial, r in self.expanded(exponent).items():
            unit = {monomial: Fraction(1)}
            is_one_atom = len(monomial) == 1 and monomial[0][1] == 1
            lone = self.atoms[monomial[0][0]] if is_one_atom else None
            if unit == self.i_pi:
                atom = self.minus_one
            elif lone and lone.kind == "log":
                atom = self.atom("base", lone.u, lone.form)
            else:
                atom = self.atom("exp", self.tree(unit), unit)
            factors.append((atom, r))
        return self.term(Fraction(1), *factors)

    def _log_of_atom(self, atom: int) -> Polynomial:
        kind, u, form = self.atoms[atom]
        if kind == "exp":
            return form
        if kind == "base":
            return self.i_pi if u is MINUS_ONE else self._atom_polynomial("log", u, form)
        return self._atom_polynomial(
            "log", self.factor_tree(atom, 1), self._atom_polynomial(kind, u, form)
        )

    @cached_in_task
    def _log(self, u: Node) -> Polynomial:
        """Return log u as a polynomial in atoms: indeterminates such as π and log 2.

        If u is a product of constants, the result is the sum of the logarithms of the factors, plus
        an integer multiple of iπ that Arb determines. Otherwise it is the single atom log u.
        """
        form = self.expanded(self.form(u))
        if not u.variables and len(form) == 1:
            [(monomial, c)] = form.items()
            summands = [scaled(self._log_of_atom(atom), r) for atom, r in monomial]
            for n, sign in ((abs(c.numerator), 1), (c.denominator, -1)):
                for prime, count in _prime_factors(n):
                    alone = self._atom_polynomial("log", number(prime), scaled(UNIT, prime))
                    summands.append(scaled(alone, sign * count))
            split = total(summands)
            gap = value(u, {}).log() - value(self.tree(split), {})
            turns = (gap.imag / arb.pi()).unique_fmpz()
            if turns is not None:
                return total([split, scaled(self.i_pi, int(turns))])
        return self._atom_polynomial("log", u, form)

    def _whole_power(self, base: Node, n: int) -> Polynomial:
        form = self.form(base)
        if 0 <= n <= MAX_POWER or (n > 0 and not form):
            return self.power(form, n)
        if not form:  # it has no value, and so an atom that cancels nothing else
            return self._opaque(power(base, number(n)))
        monomial, c = min(form.items())
        scale = power(number(c), number(n)).data
        if len(form) == 1:
            return self.term(scale, *((atom, r * n) for atom, r in monomial))
        monic = self.atom("base", divide(base, number(c)), scaled(form, 1 / c))
        return self.term(scale, (monic, n))

    def _power(self, base: Node, exponent: Node) -> Polynomial:
        n = as_integer(exponent)
        if n is not None:
            return self._whole_power(base, n)
        if base is MINUS_ONE and exponent.op == "number":
            return self.term(Fraction(1), (self.minus_one, exponent.data))
        base = self._canonical(base)
        if not self.form(base):  # 0 has no logarithm
            positive = not exponent.variables and value(exponent, {}).real > 0
            return {} if positive else self._opaque(power(base, exponent))
        return self._exp(self.times(self.form(exponent), self._log(base)))

    def _opaque(self, node: Node) -> Polynomial:
        """Return the tree as a polynomial that is one indeterminate, which obeys no identity."""
        return self._atom_polynomial("opaque", node, {})

    def _erf(self, u: Node) -> Polynomial:
        form = self.expanded(self.form(u))
        if not form:
            return {}
        sign = 1 if min(form.items())[1] > 0 else -1  # erf is odd
        return scaled(self._atom_polynomial("erf", mul(number(sign), u), scaled(form, sign)), sign)

    @cached_in_task
    def form(self, node: Node) -> Polynomial:
        """Return the tree as a rational polynomial in atoms: indeterminates such as x, π and e^x.

        The two are equal wherever the tree has a value. Exponents may be negative or fractional.
        """
        match node.op:
            case "number":
                return scaled(UNIT, node.data)
            case "add":
                return total([self.form(term) for term in node.args])
            case "mul":
                return reduce(self.times, [self.form(factor) for factor in node.args])
            case "pow":
                return self._power(*node.args)
            case "exp":
                return self._exp(self.form(self._canonical(node.args[0])))
            case "log":
                return self._log(self._canonical(node.args[0]))
            case "erf":
                return self._erf(self._canonical(node.args[0]))
            case "coefficient":
                u, point, n = node.data  # the lower ones first, which keeps the recursion shallow
                return [self._taylor(u, point, k) for k in range(n + 1)][n]
            case "zero" if node not in self.relations:
                self.relations[node] = {}
                self.relations[node] = self.form(at(node.data[0], node))
            case op if op in DEFINITIONS:
                return self.form(DEFINITIONS[op](self._canonical(node.args[0])))
        return self._opaque(node)

    @cached_in_task
    def _taylor(self, node: Node, point: Node, n: int) -> Polynomial:
        """Return the n-th Taylor coefficient at `point` of a tree in the one variable X, exactly.

        The result is a polynomial in constants such as π and √2. The tree must be analytic at the
        point.
        """

        def of(part: Node, k: int) -> Polynomial:
            return self._taylor(part, point, k)

        spend(1 + n)
        if n == 0:
            return self.form(at(node, point))
        if node is X or not node.variables:
            return UNIT if node is X and n == 1 else {}
        if node.op == "add":
            return total([of(term, n) for term in node.args])
        if node.op in DEFINITIONS:
            return of(DEFINITIONS[node.op](node.args[0]), n)
        if node.op == "pow" and node.args[1].variables:
            return of(_exp(node.args[1], call("log", node.args[0])), n)
        if node.op == "mul" or (
            node.op == "pow" and (as_integer(node.args[1]) or 0) > 1
        ):  # Leibniz
            left, right = _two_factors(node)
            return total([self.times(of(left, k), of(right, n - k)) for k in range(n + 1)])
        u, slope = node.args[0], _outer_derivative(node)  # the chain rule
        summands = [scaled(self.times(of(u, k), of(slope, n - k)), k) for k in range(1, n + 1)]
        return scaled(total(summands), Fraction(1, n))

    def _reductions(self, p: Polynomial) -> Iterator[Polynomial]:
        """Yield p, and then its remainders modulo each known relation u(θ) = 0.

        There is a relation for each constant θ met so far that has no closed form, and is known
        only as a zero of some function u. If any yielded polynomial has the value 0, so has p.
        """
        yield p
        for zero, relation in self.relations.items():
            for atom in dict.fromkeys(atom for monomial in relation for atom, _ in monomial):
                spend(self.atoms[atom].u.size)
                if zero in parts(self.atoms[atom].u):
                    yield self.remainder(p, relation, atom)
                    yield self.remainder(
                        self.expanded(p, True), self.expanded(relation, True), atom
                    )

    def is_zero(self, p: Polynomial) -> bool:
        """Return whether the polynomial p is proved to be 0. False means that no proof was found.

        The proof may use u(θ) = 0, for each constant θ that is defined as a zero of a function u.
        """
        return any(map(self.vanishes, self._reductions(p)))


def _prime_factors(n: int) -> list[tuple[int, int]]:
    """Return pairs (factor, exponent) such that n = ∏ factor^exponent.

    The factors are coprime. Only primes of up to about 16 bits are sought, so a larger factor may
    be composite. An n of more than MAX_FACTORED_BITS (1024) bits gives [(n, 1)].
    """
    if n.bit_length() > MAX_FACTORED_BITS:
        return [(n, 1)]
    spend(100)
    return [(int(p), count) for p, count in fmpz(n).factor_smooth(SMALL_PRIME_BITS, proved=0)]


@cached_in_task
def _algebra() -> Algebra:
    return Algebra()


def proved_zero(node: Node) -> bool:
    """Return whether the tree is proved to be 0 wherever it has a value.

    False means only that no proof was found.
    """
    return _algebra().is_zero(_algebra().form(node))


def multiplied_out(node: Node) -> Node:
    """Return the tree as a sum of products of powers and exponentials, with like terms joined."""
    return _algebra().tree(_algebra().expanded(_algebra().form(node)))
