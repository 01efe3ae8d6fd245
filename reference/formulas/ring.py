"""Rational polynomials in atoms such as x, π, e^x and √2, and proofs that one is exactly 0."""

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
Monomial = tuple[tuple[int, Exponent], ...]  # pairs (index of an atom, exponent), sorted
Polynomial = dict[Monomial, Fraction]  # with no coefficient 0
UNIT: Polynomial = {(): Fraction(1)}


class Atom(NamedTuple):
    """An indeterminate of the polynomials, made from the tree u.

    With the exponent r, it stands for e^(r·u), (log u)^r or (erf u)^r if its kind is exp, log or
    erf. The kinds base and opaque stand for u^r: a base has u as a polynomial too, and an opaque u
    is not looked into.
    """

    kind: str  # exp, log, erf, base or opaque
    u: Node
    form: Polynomial  # u as a polynomial in earlier atoms; empty for an opaque atom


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


def _cost(p: Polynomial) -> int:
    """Return the size of p, which grows with its terms and with the length of its coefficients.

    Multiplying p by q counts as _cost(p)·_cost(q) steps towards the limit on work.
    """
    return sum(1 + len(monomial) // 2 + bits(c) // BITS_PER_STEP for monomial, c in p.items())


def _by_power(p: Polynomial, atom: int) -> dict[Exponent, Polynomial]:
    """Return {r: the sum of the terms of p in which the atom with the index `atom` has exponent r}.

    The terms are unchanged, so they still contain that power of the atom.
    """
    groups: dict[Exponent, Polynomial] = {}
    for monomial, c in p.items():
        groups.setdefault(dict(monomial).get(atom, 0), {})[monomial] = c
    return groups


class Ring:
    """A growing list of atoms, and the arithmetic of polynomials in them."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self._numbers: dict[object, int] = {}

    def atom(self, kind: str, u: Node, form: Polynomial) -> int:
        """Return the index in `self.atoms` of the atom made from the tree u, adding it if new.

        The `kind` "exp", "log" or "erf" makes that function of u. The kind "base" makes u itself,
        as the base of powers, and "opaque" makes u as an indeterminate that obeys no identity.
        `form` is u as a polynomial in earlier atoms. Atoms of the same kind and form are the same
        atom, but opaque atoms are told apart by u.
        """
        name = kind, u if kind == "opaque" else frozenset(form.items())
        if name not in self._numbers:
            if kind != "opaque" and u.variables and self.is_constant(form):
                u = self.tree(form)  # its variables cancel, and it must have a value without them
            self._numbers[name] = len(self.atoms)
            self.atoms.append(Atom(kind, u, form))
        return self._numbers[name]

    def is_constant(self, p: Polynomial) -> bool:
        """Return whether no atom of p has a variable."""
        return not any(self.atoms[atom].u.variables for monomial in p for atom, _ in monomial)

    def term(self, c: Fraction, *factors: tuple[int, Exponent]) -> Polynomial:
        """Return the one-term polynomial c·∏ atom^r, for the pairs (atom's index, r) in `factors`.

        If an atom is a rational number, its integer power goes into c and leaves an exponent in [0,
        1). So 2^(3/2) becomes 2·2^(1/2).
        """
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
        spend(_cost(p) * _cost(q))
        return total(self.term(a * b, *m, *n) for m, a in p.items() for n, b in q.items())

    def power(self, p: Polynomial, n: int) -> Polynomial:
        """Return p^n multiplied out, for n ≥ 0."""
        result = UNIT
        for digit in f"{n:b}":
            result = self.times(result, result)
            result = self.times(result, p) if digit == "1" else result
        return result

    def factor_tree(self, atom: int, r: Exponent) -> Node:
        """Return the expression tree of the atom with the index `atom`, to the power r."""
        kind, u, _ = self.atoms[atom]
        if kind == "exp":
            return call("exp", mul(number(r), u))
        base = call(kind, u) if kind in ("log", "erf") else u
        return base if r == 1 else Node("pow", [base, number(r)])

    def tree(self, p: Polynomial) -> Node:
        return add(*(mul(number(c), *(self.factor_tree(*f) for f in m)) for m, c in p.items()))

    def expanded(self, p: Polynomial, clear: bool = False) -> Polynomial:
        """Return p with its powers u^r, r ≥ 1, multiplied out, where u is itself a polynomial.

        Such a u, like 1 + x in (1 + x)^(5/2), is an atom of kind "base". The fractional part of r
        stays. With `clear`, p is also multiplied by powers of such u, to remove their negative
        exponents. The result is then a multiple of p.
        """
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
        """Return the pseudo-remainder of p divided by `zero`, as polynomials in the atom `atom`.

        `zero` is a polynomial in constant atoms whose numerical value is 0. So the result's value
        is that of p times a nonzero number. Return p itself if the leading coefficient of `zero` is
        not proved nonzero.
        """
        divisor = _by_power(zero, atom) or {0: {}}
        top, span = max(divisor), max(divisor) - min(divisor)
        if not abs(value(self.tree(divisor[top]), {})) > 0:
            return p
        lead = self.times(divisor[top], self.term(Fraction(1), (atom, -top)))
        groups = _by_power(p, atom)
        while groups and max(groups) - min(groups) >= span:
            quotient = self.times(groups[max(groups)], self.term(Fraction(-1), (atom, -top)))
            p = total([self.times(p, lead), self.times(quotient, zero)])
            groups = _by_power(p, atom)
        return p

    def _is_algebraic(self, atom: int) -> bool:
        """Return whether the atom is built from rationals by arithmetic and radicals alone."""
        kind, _, form = self.atoms[atom]
        spend(len(form))
        return kind == "base" and all(self._is_algebraic(inner) for m in form for inner, _ in m)

    def _height(self, p: Polynomial, orders: dict[int, int]) -> Exponent:
        """Return an upper bound, in bits, on the logarithmic Weil height of the algebraic number p.

        Also update `orders` in place: it maps the index of each atom in p, or nested in those
        atoms, to the least common denominator of that atom's exponents.
        """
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
        """Return n such that the algebraic number p is either 0 or has |p| ≥ 2^(−n).

        This is Liouville's inequality: n is a bound on the degree times a bound on the height.
        """
        orders: dict[int, int] = {}
        height = self._height(p, orders)
        return math.ceil(math.prod(orders.values()) * height)

    def _is_algebraic_zero(self, p: Polynomial) -> bool:
        """Return whether the algebraic number p is proved to be 0.

        The proof is a ball that puts |p| below Liouville's lower bound 2^(−n) for a nonzero p.
        Return False without trying if n exceeds MAX_GAP_BITS (2^17).
        """
        node = self.tree(p)
        if abs(value(node, {})) > 0:
            return False
        gap = self.gap_bits(p)
        if gap > MAX_GAP_BITS:
            return False
        spend(node.size * (1 + gap // BITS) ** 2 // 16)
        with precision(2 * gap + BITS):
            return abs(value(node, {})) < arb(2) ** -gap

    def vanishes(self, p: Polynomial) -> bool:
        """Return whether p is proved to be 0.

        p is taken as a polynomial in the atoms that are not radicals. Its coefficients are then
        algebraic numbers, and each must be proved 0.
        """
        coefficients: dict[Monomial, Polynomial] = {}
        for monomial, c in self.expanded(p, clear=True).items():
            algebraic = tuple(factor for factor in monomial if self._is_algebraic(factor[0]))
            other = tuple(factor for factor in monomial if factor not in algebraic)
            coefficients.setdefault(other, {})[algebraic] = c
        return all(map(self._is_algebraic_zero, coefficients.values()))
