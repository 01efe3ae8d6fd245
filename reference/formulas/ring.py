"""Polynomials in atoms such as x, π, e^x and √2, and the proof that one of them is 0."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ..balls import precision
from .trees import BITS_PER_STEP, MINUS_ONE, Node, add, bits, call, mul, number
from .values import value
from .work import BITS, spend

MAX_GAP_BITS = 2**17  # Arb evaluates a root of unity to so many bits in a fraction of a second

Exponent = int | Fraction
Monomial = tuple[tuple[int, Exponent], ...]  # atoms, by their number and in order, with exponents
Polynomial = dict[Monomial, Fraction]  # with no coefficient 0
UNIT: Polynomial = {(): Fraction(1)}


class Atom(NamedTuple):
    """With the exponent r it stands for e^(r·u), (log u)^r, (erf u)^r, or else u^r."""

    kind: str  # exp, log, erf, base or opaque
    u: Node
    form: Polynomial  # of u, in earlier atoms; empty if it is opaque


def scaled(p: Polynomial, c: Exponent) -> Polynomial:
    spend(len(p))
    return {monomial: c * own for monomial, own in p.items() if c}


def total(polynomials: Iterable[Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for p in polynomials:
        spend(len(p))
        for monomial, c in p.items():
            result[monomial] = result[monomial] + c if monomial in result else c
    return {monomial: c for monomial, c in result.items() if c}


def _length(p: Polynomial) -> int:
    """A measure of the work that multiplying by p takes."""
    return sum(1 + len(monomial) // 2 + bits(c) // BITS_PER_STEP for monomial, c in p.items())


def _by_power(p: Polynomial, atom: int) -> dict[Exponent, Polynomial]:
    """The terms of p, grouped by their exponent of the atom."""
    groups: dict[Exponent, Polynomial] = {}
    for monomial, c in p.items():
        groups.setdefault(dict(monomial).get(atom, 0), {})[monomial] = c
    return groups


class Ring:
    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self._numbers: dict[object, int] = {}

    def atom(self, kind: str, u: Node, form: Polynomial) -> int:
        """Its number. Atoms of one kind and form are the same."""
        name = kind, u if kind == "opaque" else frozenset(form.items())
        if name not in self._numbers:
            self._numbers[name] = len(self.atoms)
            self.atoms.append(Atom(kind, u, form))
        return self._numbers[name]

    def term(self, c: Fraction, *factors: tuple[int, Exponent]) -> Polynomial:
        """c times these powers of atoms. A rational base keeps an exponent in (0, 1)."""
        exponents: dict[int, Exponent] = {}
        for atom, r in factors:
            exponents[atom] = exponents.get(atom, 0) + r
        for atom, r in exponents.items():
            kind, u, _ = self.atoms[atom]
            if kind == "base" and u.op == "number":
                n, exponents[atom] = divmod(r, 1)
                spend(0 if u is MINUS_ONE else (n * bits(u.data) // BITS_PER_STEP) ** 2)
                c *= u.data**n
        return {tuple(sorted(item for item in exponents.items() if item[1])): c}

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        spend(_length(p) * _length(q))
        return total(self.term(a * b, *m, *n) for m, a in p.items() for n, b in q.items())

    def power(self, p: Polynomial, n: int) -> Polynomial:
        """Multiplied out, for n ≥ 0."""
        result = UNIT
        for digit in f"{n:b}":
            result = self.times(result, result)
            result = self.times(result, p) if digit == "1" else result
        return result

    def factor_tree(self, atom: int, r: Exponent) -> Node:
        kind, u, _ = self.atoms[atom]
        if kind == "exp":
            return call("exp", mul(number(r), u))
        base = call(kind, u) if kind in ("log", "erf") else u
        return base if r == 1 else Node("pow", [base, number(r)])

    def tree(self, p: Polynomial) -> Node:
        return add(*(mul(number(c), *(self.factor_tree(*f) for f in m)) for m, c in p.items()))

    def expanded(self, p: Polynomial, clear: bool = False) -> Polynomial:
        """With whole powers of bases multiplied out. To `clear`, p is scaled to have no divisor."""
        while True:
            powers = (factor for m in p for factor in m if self.atoms[factor[0]].kind == "base")
            pending = [atom for atom, r in powers if r >= 1 or (clear and r < 0)]
            if not pending:
                return p
            atom = max(pending)  # the outermost, as its form holds only earlier atoms
            groups = _by_power(p, atom)
            shift = -math.floor(min(groups)) if clear else 0
            summands = []
            for r, group in groups.items():
                n = max(0, math.floor(r + shift))
                rest = self.times(group, self.term(Fraction(1), (atom, shift - n)))
                summands.append(self.times(rest, self.power(self.atoms[atom].form, n)))
            p = total(summands)

    def remainder(self, p: Polynomial, zero: Polynomial, atom: int) -> Polynomial:
        """Long division of p by a constant `zero` that is 0, as polynomials in one atom.

        The remainder is p times a number other than 0.
        """
        divisor = _by_power(zero, atom) or {0: {}}
        top, span = max(divisor), max(divisor) - min(divisor)
        if not abs(value(self.tree(divisor[top]), {})) > 0:
            return p
        lead = self.times(divisor[top], self.term(Fraction(1), (atom, -top)))
        while (groups := _by_power(p, atom)) and max(groups) - min(groups) >= span:
            quotient = self.times(groups[max(groups)], self.term(Fraction(-1), (atom, -top)))
            p = total([self.times(p, lead), self.times(quotient, zero)])
        return p

    def _is_algebraic(self, atom: int) -> bool:
        kind, _, form = self.atoms[atom]
        spend(len(form))
        return kind == "base" and all(self._is_algebraic(inner) for m in form for inner, _ in m)

    def _height(self, p: Polynomial, orders: dict[int, int]) -> Exponent:
        """A bound on the Weil height of an algebraic p, in bits. `orders` collects its roots."""
        common = math.lcm(*(c.denominator for c in p.values()))
        height: Exponent = max(common, int(common * sum(map(abs, p.values())))).bit_length()
        for atom in dict.fromkeys(atom for monomial in p for atom, _ in monomial):
            exponents = [0, *_by_power(p, atom)]
            orders[atom] = math.lcm(orders.get(atom, 1), *(r.denominator for r in exponents))
            if self.atoms[atom].u is not MINUS_ONE:  # a root of unity has height 0
                inner = self._height(self.atoms[atom].form, orders)
                height += (max(exponents) - min(exponents)) * inner
        return height

    def gap_bits(self, p: Polynomial) -> int:
        """Liouville's inequality: an algebraic p other than 0 is at least 2^(−degree·height)."""
        orders: dict[int, int] = {}
        height = self._height(p, orders)
        return math.ceil(math.prod(orders.values()) * height)

    def _is_algebraic_zero(self, p: Polynomial) -> bool:
        node = self.tree(p)
        if abs(value(node, {})) > 0 or (gap := self.gap_bits(p)) > MAX_GAP_BITS:
            return False
        spend(node.size * (1 + gap // BITS) ** 2 // 16)
        with precision(2 * gap + BITS):
            return abs(value(node, {})) < arb(2) ** -gap

    def vanishes(self, p: Polynomial) -> bool:
        """Whether, as a polynomial in the other atoms, its algebraic coefficients are all 0."""
        coefficients: dict[Monomial, Polynomial] = {}
        for monomial, c in self.expanded(p, clear=True).items():
            algebraic = tuple(factor for factor in monomial if self._is_algebraic(factor[0]))
            other = tuple(factor for factor in monomial if factor not in algebraic)
            coefficients.setdefault(other, {})[algebraic] = c
        return all(map(self._is_algebraic_zero, coefficients.values()))
