"""Check a medianlattice certificate: `python -I checker.py FILE`.

This file uses the standard library alone and shares no code with the producer. All arithmetic is on
integers and fractions. docs/certificates.md gives the format and the bounds, in this notation:

    r(h)    ∏ |h_j|^(2α)/γ_j over the j with h_j ≠ 0, which form the support of the frequency h
    s(h)    r(h)^(1/(2α)), the level of h
    A       the index set {h : s(h) < L} of the radius L
    z       the generating vector of one of the R lattices of N points
    fiber   all frequencies with the same residue class h·z mod N; they alias with each other
    mass    1/r(h), or its sum over a set of frequencies

A frequency of A is alias-free on a lattice if no other frequency of A lies in its fiber. An
argument `cert` holds the fields of a certificate, as `read_bounds` returns them.
An argument `one` is the scale of fixed-point numbers: the integer x stands for x/one.

Exit status: 0 if every stated fact is confirmed, 1 if one is not, 2 if the file is refused.
"""

from __future__ import annotations

import decimal
import itertools
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

FORMAT, VERSIONS = "medianlattice-certificate", (1, 2, 3)

MAX_BYTES = 8_000_000
MAX_DEPTH = 6
MAX_DIGITS = 400  # in an integer, or in the numerator or denominator of a parameter
MAX_TEXT = 2000  # characters in any other number
MAX_N, MAX_R, MAX_D, MAX_ALPHA = 1 << 20, 1001, 1000, 100
MAX_PRIME = 10**12  # the largest N in a counterexample, which needs no tables of N entries
MAX_SIZE = 500_000  # frequencies in an index set
MAX_PAIRS = 10_000_000  # R·|A|
MAX_STEPS = 10_000_000  # in the search for a dual vector that beats one stated as shortest
MAX_BITS = 2048  # of the fixed-point tables
MAX_TABLE = 1 << 28  # N·bits
MAX_WORK = 1 << 35  # R·d·N·bits
MAX_COSINES, MAX_COEFFICIENT = 800, 10**15  # in the worst function
MAX_BOX = 10_000_000  # ∏(2|m_j| + 1) for each of its frequencies m
MAX_EXPONENT = 10**6  # of |x| in e^x; no number that a file can state needs a larger power

UNIT = 4096  # stands for the weight 1 in alias_weights, which every unlisted frequency has
SHOWN_DIGITS = 5  # significant digits of a printed bound, as in the other commands

Progress = Callable[[int, int], None]  # called with (steps done, their total)
Step = Callable[[], None]  # called to report that one more step is done


class Refused(ValueError):
    """The file is malformed, or past a limit."""


class Unconfirmed(Exception):
    """A stated fact could not be confirmed."""


def require(condition: object, message: str) -> None:
    """Raise Refused with `message` unless `condition` is true."""
    if not condition:
        raise Refused(message)


def confirm(condition: object, fact: str) -> None:
    """Raise Unconfirmed unless `condition` is true. `fact` completes "cannot confirm …"."""
    if not condition:
        raise Unconfirmed(fact)


# ---------------------------------------------------------------------------------------------
# Reading


def parse(content: bytes) -> Any:
    """Return the JSON value in `content`.

    Raise Refused if the text is not JSON, is too large or too deeply nested, or has a float, a very
    long integer or a repeated key.
    """
    require(len(content) <= MAX_BYTES, f"the file is larger than {MAX_BYTES} bytes")

    def parse_integer(text: str) -> int:
        require(len(text) <= MAX_DIGITS, f"an integer has more than {MAX_DIGITS} digits")
        return int(text)

    def refuse_float(text: str) -> None:
        raise Refused(f"the number {text[:20]} must be an integer or an exact string")

    def object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    try:
        text = content.decode(json.detect_encoding(content))
        depth_changes = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", text))
        require(
            max(itertools.accumulate(depth_changes), default=0) <= MAX_DEPTH,
            "it is nested too deeply",
        )
        hooks: Any = {
            "parse_int": parse_integer,
            "parse_float": refuse_float,
            "parse_constant": refuse_float,
        }
        return json.loads(text, object_pairs_hook=object_without_repeats, **hooks)
    except (UnicodeError, json.JSONDecodeError, RecursionError) as error:
        raise Refused(f"it is not complete JSON text: {error}") from None


# A reader takes a JSON value and its path in the file, such as "l2.upper". It returns the parsed
# value, or raises Refused with a message that names the path.
Reader = Callable[[Any, str], Any]


def number(value: Any, path: str) -> Fraction:
    """Return the exact value of a string such as '3/2' or '1.5e-7'. Refuse any other JSON value."""
    pattern = r"[0-9]+(/0*[1-9][0-9]*|(\.[0-9]+)?([eE][-+]?[0-9]{1,4})?)"
    short = isinstance(value, str) and len(value) <= MAX_TEXT
    rule = "a short string such as '3/2' or '1.5e-7', with an exponent of at most 4 digits"
    require(short and re.fullmatch(pattern, value), f"{path} must be {rule}")
    return Fraction(value)


def parameter(rule: str, holds: Callable[[Fraction], bool]) -> Reader:
    """Return a function that parses a JSON string as a Fraction x, and refuses unless `holds(x)`.

    The function takes the JSON value and its path in the file, such as "l2.upper". `rule` states
    the condition in words, for the message "<path> must be <rule>".
    """

    def read(value: Any, path: str) -> Fraction:
        x = number(value, path)
        require(max(x.numerator, x.denominator) < 10**MAX_DIGITS, f"{path} has too many digits")
        require(holds(x), f"{path} must be {rule}")
        return x

    return read


def integer(least: int, most: int | None = None) -> Reader:
    """Return a validator (value, path) -> value that refuses all but integers in [least, most].

    If `most` is None, there is no upper limit.
    """

    def read(value: Any, path: str) -> int:
        fits = type(value) is int and least <= value and (most is None or value <= most)
        require(fits, f"{path} must be an integer from {least}" + (f" to {most}" if most else ""))
        return value

    return read


def one_of(*choices: str) -> Reader:
    """Return a validator (value, path) -> value that refuses all but the strings in `choices`."""

    def read(value: Any, path: str) -> str:
        require(value in choices, f"{path} must be one of: {', '.join(choices)}")
        return value

    return read


def optional(reader: Reader) -> Reader:
    """Return a parser (value, path) that gives None for JSON null, and otherwise calls `reader`."""
    return lambda value, path: None if value is None else reader(value, path)


def array(reader: Reader, least: int, most: int) -> Reader:
    """Return a parser (value, path) of JSON lists that have from `least` to `most` entries.

    The parser returns the list of what `reader` makes of each entry, or raises Refused.
    """

    def read(value: Any, path: str) -> list[Any]:
        fits = isinstance(value, list) and least <= len(value) <= most
        require(fits, f"{path} must be a list of {least} to {most} entries")
        return [reader(entry, f"{path}[{i}]") for i, entry in enumerate(value)]

    return read


def record(**readers: Reader) -> Reader:
    """Return a parser (value, path) of JSON objects that have exactly the keys of `readers`.

    The parser returns a dictionary, with each value parsed by the reader of its key. An extra key
    is refused, because it would be a statement that nobody checked.
    """

    def read(value: Any, path: str) -> dict[str, Any]:
        require(isinstance(value, dict), f"{path} must be an object")
        for key in sorted(set(value) ^ set(readers)):
            raise Refused(
                f"{path} {'lacks' if key in readers else 'has the unknown'} key {key[:40]!r}"
            )
        prefix = "" if path == "the file" else path + "."
        return {key: reader(value[key], prefix + key) for key, reader in readers.items()}

    return read


ALPHA = parameter(f"above 1/2 and at most {MAX_ALPHA}", lambda x: 1 < 2 * x <= 2 * MAX_ALPHA)
GAMMA = array(parameter("in (0, 1]", lambda x: 0 < x <= 1), 1, MAX_D)
TAU = parameter("from 0.001 to 1000000", lambda x: Fraction(1, 1000) <= x <= 10**6)
POSITIVE = parameter("positive", lambda x: x > 0)
MODULUS, COUNT = integer(2, MAX_N), integer(0)
VECTOR = array(integer(-MAX_N, MAX_N), 1, MAX_D)
ENCLOSURE = record(lower=number, upper=number)
HEADER = {"format": one_of(FORMAT), "version": COUNT, "kind": one_of("bounds", "counterexample")}
INSTANCES = ("lemma-4.1", "corollary-4.3", "lemma-4.8", "lemma-4.7/repaired")


def error_bounds(*functions: str) -> Reader:
    """Return a parser (value, path) of the field `l2` or `linf`, with its bounds and its witness.

    The witness is the function whose error gives the lower bound. `functions` are the names that it
    may have, such as "cosine".
    """
    witness = record(function=one_of(*functions), frequency=optional(VECTOR))
    return record(lower=number, upper=number, witness=witness)


WEIGHTS = array(integer(1, UNIT**2), 0, MAX_SIZE)
NEWER_FIELDS = {  # for each version of the format, the fields that it has beyond BOUNDS
    1: {},
    2: {"alias_weights": optional(record(radius=POSITIVE, weights=WEIGHTS))},
    3: {
        "alias_weights": optional(
            record(radius=POSITIVE, weights=WEIGHTS, inner_weights=optional(WEIGHTS))
        ),
        "worst_function": record(
            l2=number,
            frequencies=array(VECTOR, 1, MAX_COSINES),
            coefficients=array(integer(-MAX_COEFFICIENT, MAX_COEFFICIENT), 1, MAX_COSINES),
        ),
    },
}
BOUNDS = dict(
    **HEADER,
    alpha=ALPHA,
    gamma=GAMMA,
    N=MODULUS,
    z=array(VECTOR, 1, MAX_R),
    radius=POSITIVE,
    default_radius=optional(record(tau=TAU, lower=POSITIVE, upper=POSITIVE)),
    size=integer(0, MAX_SIZE),
    lattices=array(
        record(
            alias_free=COUNT,
            shortest=VECTOR,
            rho=ENCLOSURE,
            fiber=optional(record(largest=COUNT, bound=number)),
        ),
        1,
        MAX_R,
    ),
    smallest_majority=COUNT,
    epsilon_1=optional(ENCLOSURE),
    epsilon_2=optional(ENCLOSURE),
    instances=record(**dict.fromkeys(INSTANCES, one_of("holds", "fails", "not applicable"))),
    l2=error_bounds("cosine"),
    linf=error_bounds("cosine", "kernel-tail"),
    lp=array(record(p=parameter("at least 1", lambda x: x >= 1), upper=number), 0, 100),
)


# ---------------------------------------------------------------------------------------------
# Intervals of fractions


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def round_down(x: Fraction, bits: int) -> Fraction:
    """Return x rounded toward −∞ to about `bits` significant binary digits."""
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - bits)
    return x // unit * unit


class Interval:
    """The interval [low, high], rounded outward to `bits` significant bits. bits = 0 is exact."""

    def __init__(
        self, low: Fraction | int, high: Fraction | int | None = None, bits: int = 0
    ) -> None:
        self.low = Fraction(low)
        self.high = Fraction(low if high is None else high)
        self.bits = bits
        if bits:
            self.low, self.high = round_down(self.low, bits), -round_down(-self.high, bits)

    def __add__(self, other: Number) -> Interval:
        other = interval(other)
        return Interval(self.low + other.low, self.high + other.high, max(self.bits, other.bits))

    def __sub__(self, other: Number) -> Interval:
        return self + interval(other) * -1

    def __mul__(self, other: Number) -> Interval:
        other = interval(other)
        corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(min(corners), max(corners), max(self.bits, other.bits))

    def __truediv__(self, other: Number) -> Interval:
        other = interval(other)
        confirm(other.low > 0, "that a divisor is positive")
        return self * Interval(1 / other.high, 1 / other.low, other.bits)


Number = Interval | Fraction | int


def interval(x: Number) -> Interval:
    return x if isinstance(x, Interval) else Interval(x)


def product(factors: Iterator[Interval]) -> Interval:
    return math.prod(factors, start=Interval(1))


def log(x: Number, bits: int) -> Interval:
    """Return an enclosure of the natural logarithm of x > 0, at a precision of `bits` bits.

    It uses ln x = k ln 2 + 2 atanh((y − 1)/(y + 1)), where x = 2^k y and 1 ≤ y < 2.
    """

    def series(y: Fraction) -> Interval:
        """Return an enclosure of ln y for 1 ≤ y ≤ 2, summed in units of 2^(−bits)."""
        top, bottom = ((y - 1) / (y + 1)).as_integer_ratio()
        term, total, n = (top << bits) // bottom, 0, 1
        while term:  # each step, and the rest of the series, loses less than 3 units
            total += term // n
            term, n = term * top**2 // bottom**2, n + 2
        return Interval(2 * total, 2 * total + 3 * (n + 1), bits) / (1 << bits)

    x = interval(x)
    confirm(x.low > 0, "that a logarithm's argument is positive")
    x = Interval(x.low, x.high, bits)
    k = x.low.numerator.bit_length() - x.low.denominator.bit_length()  # rounding left it dyadic
    lowest = series(Fraction(2)) * k + series(x.low / Fraction(2) ** k)
    return Interval(lowest.low, lowest.high + (x.high - x.low) / x.low, bits)  # ln is concave


def exp(x: Number, bits: int) -> Interval:
    """Return an enclosure of e^x, at a precision of `bits` bits.

    It sums the Taylor series at |x|/2^j ≤ 1/2, and squares the sum j times.
    """

    def exp_at(point: Fraction) -> Interval:
        require(abs(point) < MAX_EXPONENT, "a power is too large or too small to compute")
        halvings = math.ceil(abs(point)).bit_length() + 1
        top, bottom = (abs(point) / 2**halvings).as_integer_ratio()
        term, total, n = 1 << bits, 0, 0
        while term:  # each term loses less than 2 units, and the rest of the series less than 4
            total, n = total + term, n + 1
            term = term * top // (bottom * n)
        result = Interval(total, total + 2 * n + 4, bits) / (1 << bits)
        for _ in range(halvings):
            result *= result
        return result if point >= 0 else Interval(1) / result

    x = interval(x)
    return Interval(exp_at(x.low).low, exp_at(x.high).high, bits)


def exact_root(n: int, degree: int) -> int | None:
    """Return the integer whose `degree`-th power is n ≥ 1, or None if there is no such integer."""
    if n == 1 or degree > n.bit_length():
        return 1 if n == 1 else None
    root = 1 << ceil_div(n.bit_length(), degree)
    while True:  # Newton's iteration descends from above to the integer part of the root
        better = ((degree - 1) * root + n // root ** (degree - 1)) // degree
        if better >= root:
            break
        root = better
    return root if root**degree == n else None


def power(base: Number, exponent: Fraction, bits: int) -> Interval:
    """Return an enclosure of base^exponent for a positive base, at a precision of `bits` bits.

    If the base is a fraction or an integer and the power is rational, the enclosure is exact.
    """
    if not isinstance(base, Interval):
        top, bottom = (exact_root(n, exponent.denominator) for n in base.as_integer_ratio())
        if top and bottom:
            return Interval(Fraction(top, bottom) ** exponent.numerator)
    return exp(log(base, bits) * exponent, bits)


def zetas(s: Fraction, bits: int) -> Iterator[Interval]:
    """Yield enclosures of ζ(s), ζ(s + 2), ζ(s + 4), … for s > 1, each to about `bits` bits.

    They come from η(s) = Σ (−1)^j (j + 1)^(−s) = (1 − 2^(1−s)) ζ(s). Euler's transform with n terms
    weighs term j by Pr(Binomial(n, 1/2) > j), and falls short of η(s) by at most 2^(−n).
    """
    n = bits + math.ceil(1 / (s - 1)).bit_length()
    binomials = (math.comb(n, j) for j in range(n))
    weights = [2**n - total for total in itertools.accumulate(binomials)]
    # For j ≥ count, the power (j + 1)^(−s) lies between 0 and one unit of 2^(−n).
    count = min(n, 2 ** min(n.bit_length(), math.ceil(n / s)))
    lows, highs = (bounds[1:] for bounds in inverse_powers(s, count, 2**n))
    lows, highs = lows + [0] * (n - count), highs + [1] * (n - count)
    half_power = power(2, 1 - s, n)
    while True:
        low = sum(w * (-highs[j] if j % 2 else lows[j]) for j, w in enumerate(weights))
        high = sum(w * (-lows[j] if j % 2 else highs[j]) for j, w in enumerate(weights))
        yield Interval(low, high + 2**n, n) / 4**n / (Interval(1) - half_power)
        lows = [x // (j + 1) ** 2 for j, x in enumerate(lows)]
        highs = [ceil_div(x, (j + 1) ** 2) for j, x in enumerate(highs)]
        half_power /= 4


def confirm_encloses(stated: dict[str, Fraction], value: Interval, name: str) -> None:
    """Raise Unconfirmed unless the interval `value` lies in [stated["lower"], stated["upper"]].

    `name` is the certificate's field that holds `stated`, for the message.
    """
    confirm(stated["lower"] <= value.low, f"{name}.lower")
    confirm(value.high <= stated["upper"], f"{name}.upper")


def is_odd_prime(n: int) -> bool:
    return n > 2 and all(n % p for p in range(2, math.isqrt(n) + 1))


# ---------------------------------------------------------------------------------------------
# Index sets: s(h) = ∏|h_j| / (∏γ_j)^(1/(2α)) over the support of h, and A(L) = {h : s(h) < L}


class Level(NamedTuple):
    """The number scale / weight^(1/(2α)), held exactly. It is a rational radius, or some s(h)."""

    scale: Fraction
    weight: Fraction = Fraction(1)


class Frequency(NamedTuple):
    """A frequency h: the coordinates j with h_j ≠ 0, those entries h_j, and ∏γ_j over those j."""

    support: tuple[int, ...]
    entries: tuple[int, ...]
    weight: Fraction


def signed_tuples(length: int, max_product: int) -> Iterator[tuple[int, ...]]:
    """Yield each tuple of `length` nonzero integers with |product| ≤ `max_product`."""
    if length == 0 or max_product == 1:
        yield from itertools.product((1, -1), repeat=length)
        return
    for n in range(1, max_product + 1):
        for rest in signed_tuples(length - 1, max_product // n):
            yield (n, *rest)
            yield (-n, *rest)


class Space:
    """The weighted Korobov space with the smoothness `alpha` and the product weights `gamma`."""

    def __init__(self, alpha: Fraction, gamma: list[Fraction]) -> None:
        self.alpha, self.gamma, self.d = alpha, gamma, len(gamma)
        # The coordinates, in the order of decreasing γ_j.
        self.order = sorted(range(self.d), key=gamma.__getitem__, reverse=True)
        self.roots: dict[tuple[Fraction, int], Interval] = {}  # the cache of `w`

    def w(self, weight: Fraction, bits: int = 128) -> Interval:
        """Return an enclosure of weight^(1/(2α))."""
        if (weight, bits) not in self.roots:
            self.roots[weight, bits] = power(weight, 1 / (2 * self.alpha), bits)
        return self.roots[weight, bits]

    def level(self, h: list[int], name: str) -> Level:
        """Return s(h) = r(h)^(1/(2α)), held exactly, for the integer vector h.

        Raise Refused unless h has d components. `name` is the field that states h, for the message.
        """
        require(len(h) == self.d, f"{name} must have {self.d} components")
        weights = (g for g, c in zip(self.gamma, h) if c)
        return Level(
            Fraction(math.prod(abs(c) for c in h if c)), math.prod(weights, start=Fraction(1))
        )

    def r(self, level: Level) -> Interval:
        """Return an enclosure of level^(2α). For the level s(h) = r(h)^(1/(2α)), that is r(h)."""
        return power(level.scale, 2 * self.alpha, 128) / level.weight

    def largest_product(self, L: Level, weight: Fraction, closed: bool = False) -> int:
        """Return the largest integer n with n / weight^(1/(2α)) < L, or ≤ L if `closed`.

        So a frequency whose nonzero coordinates have ∏γ_j = `weight` lies in the index set A(L)
        just when its ∏|h_j| is at most n. Raise Refused if 8192 bits cannot decide.
        """
        for bits in (128, 512, 2048, 8192):
            x = self.w(weight / L.weight, bits)
            ends = (x.low * L.scale, x.high * L.scale)
            low, high = (math.floor(end) if closed else math.ceil(end) - 1 for end in ends)
            if low == high:
                return low
        raise Refused("a frequency lies too close to a radius to be placed")

    def supports(
        self, L: Level, closed: bool = False
    ) -> Iterator[tuple[tuple[int, ...], Fraction, int]]:
        """Yield (support, ∏γ_j, largest ∏|h_j|) for each support that occurs in the index set A(L).

        A support is the tuple of the coordinates j with h_j ≠ 0, by decreasing γ_j, and both
        products run over it. The empty support comes first. A(L) is {h : r(h) < L^(2α)}, with ≤ if
        `closed`.
        """
        max_products = {Fraction(1): self.largest_product(L, Fraction(1), closed)}
        if max_products[Fraction(1)] < 1:
            return
        yield (), Fraction(1), 1
        stack: list[tuple[tuple[int, ...], Fraction, int]] = [((), Fraction(1), 0)]
        while stack:
            support, weight, i = stack.pop()
            if i < self.d:
                longer, lighter = (*support, self.order[i]), weight * self.gamma[self.order[i]]
                if lighter not in max_products:
                    max_products[lighter] = self.largest_product(L, lighter, closed)
                if max_products[lighter] >= 1:  # otherwise no later coordinate fits either
                    yield longer, lighter, max_products[lighter]
                    stack += [(support, weight, i + 1), (longer, lighter, i + 1)]

    def index_set(self, L: Level, limit: int, closed: bool = False) -> list[Frequency] | None:
        """Return the index set A(L) = {h : r(h) < L^(2α)}, with ≤ in place of < if `closed`.

        Return None if the set has more than `limit` elements.
        """
        found: list[Frequency] = []
        for support, weight, max_product in self.supports(L, closed):
            if max_product > limit or 2 ** len(support) > limit:
                return None
            for entries in signed_tuples(len(support), max_product):
                found.append(Frequency(support, entries, weight))
                if len(found) > limit:
                    return None
        return found

    def has_size(self, L: Level, size: int, closed: bool = False) -> bool:
        """Return whether exactly `size` frequencies have r(h) < L^(2α), with ≤ if `closed`."""
        found = self.index_set(L, size, closed)
        return found is not None and len(found) == size

    def mass(self, q: Fraction, bits: int) -> Interval:
        """Return an enclosure of Σ r(h)^(−q) over all h, which is ∏ (1 + 2 γ_j^q ζ(2αq))."""
        zeta = next(zetas(2 * self.alpha * q, bits))
        return product(zeta * power(g, q, bits) * 2 + 1 for g in self.gamma)

    def default_radius(self, N: int, tau: Fraction, bits: int) -> Interval:
        """Return an enclosure of the paper's radius N₂.

        N₂ = (N − 1) / (e^(1/τ) ∏ (1 + 2 γ_j^(1/(2α)) (1 + τ ln N))).
        """
        growth = log(N, bits) * tau + 1
        divisor = product(growth * self.w(g, bits) * 2 + 1 for g in self.gamma)
        return Interval(N - 1) / divisor / exp(1 / tau, bits)


def entry_product(h: Frequency) -> int:
    """Return ∏|h_j| over the nonzero entries of h."""
    return abs(math.prod(h.entries))


def residues(frequencies: list[Frequency], N: int, z: list[int]) -> list[int]:
    """Return h·z mod N for each of the frequencies h."""
    return [sum(z[j] * c for j, c in zip(h.support, h.entries)) % N for h in frequencies]


def largest_fiber(frequencies: list[Frequency], N: int, z: list[int]) -> int:
    """Return the largest number of these frequencies that have the same residue h·z mod N."""
    return max(Counter(residues(frequencies, N, z)).values())


def confirm_shortest(space: Space, N: int, z: list[int], vector: list[int], name: str) -> Level:
    """Confirm that `vector` is a shortest dual vector of z, and return r(vector)^(1/(2α)).

    The dual vectors are the nonzero h with h·z ≡ 0 (mod N), and a shortest one has the least r(h).
    `name` is the field that states `vector`, for the messages.
    """
    level = space.level(vector, name)
    confirm(any(vector) and sum(a * b for a, b in zip(vector, z)) % N == 0, f"that {name} is dual")
    steps = 0
    for support, _, max_product in itertools.islice(space.supports(level), 1, None):
        # Given the other entries, the first entry x must solve x·z ≡ c (mod N).
        first, factors = z[support[0]], [z[j] for j in support[1:]]
        common = math.gcd(first, N)
        period = N // common
        inverse = pow(first // common, -1, period)
        for entries in signed_tuples(len(factors), max_product):
            steps += 1
            require(steps <= MAX_STEPS, f"the search below {name} exceeds {MAX_STEPS} steps")
            c = -sum(a * b for a, b in zip(entries, factors))
            if c % common == 0:
                x = c // common * inverse % period
                least = min(x, period - x) or period
                confirm(least * abs(math.prod(entries)) > max_product, f"that {name} is shortest")
    return level


# ---------------------------------------------------------------------------------------------
# Fiber totals Σ_{h·z ≡ m} 1/r(h), as integers in units of 1/one, rounded up


def inverse_powers(s: Fraction, count: int, one: int) -> tuple[list[int], list[int]]:
    """Return two lists of integers, whose entries n bound one·n^(−s) from below and from above.

    Here 1 ≤ n ≤ `count`, and entry 0 is 0. Only a prime n needs a power: the bounds for any other n
    are products of earlier ones.
    """
    lows, highs, prime_factor = [0, one], [0, one], [0] * (count + 1)
    for n in range(2, count + 1):
        if p := prime_factor[n]:
            lows.append(lows[p] * lows[n // p] // one)
            highs.append(ceil_div(highs[p] * highs[n // p], one))
        else:
            prime_factor[n * n :: n] = [n] * len(range(n * n, count + 1, n))
            value = power(n, -s, one.bit_length() + 32)
            lows.append(math.floor(value.low * one))
            highs.append(math.ceil(value.high * one))
    return lows, highs


def odd_sums(s: Fraction) -> Iterator[Fraction]:
    """Yield upper bounds on Σ n^(−s−k) over the odd n ≥ 3, for k = 0, 2, 4, …, to 64 bits."""
    k, halves = 0, power(2, -s, 192)
    for zeta in zetas(s, 192) if s < 16 else ():
        if s + k >= 16:
            break
        yield (zeta - zeta * halves - 1).high
        halves, k = halves / 4, k + 2
    terms = {n: power(n, -s - k, 96) for n in range(3, 81, 2)}
    while True:  # an integral bounds the sum of the terms beyond n = 79
        yield (sum(terms.values(), Interval(0, bits=96)) + terms[79] * (79 / (s + k - 1))).high
        terms, k = {n: Interval(x.high / n**2, bits=96) for n, x in terms.items()}, k + 2


def residue_masses(s: Fraction, N: int, highs: list[int], one: int) -> list[int]:
    """Return N integers: entry m is at least one·Σ |h|^(−s) over the integers h ≡ m (mod N), h ≠ 0.

    `highs[n]` must be at least one·n^(−s) for 1 ≤ n ≤ N, and `highs[0]` is 0.

    With t = 2m/N − 1, the terms other than h = m and h = m − N sum to N^(−s) Σ_k c_k t^k over even
    k, where c_k = 2^(1+s) C(s+k−1, k) Σ n^(−s−k) over the odd n ≥ 3.
    """
    scale, coefficients = power(Fraction(2, N), s, 128) * 2 * one, []
    for k, odd_sum in zip(itertools.count(0, 2), odd_sums(s)):
        coefficients.append(math.ceil(scale.high * odd_sum))
        ratio = (s + k) * (s + k + 1) / ((k + 1) * (k + 2))
        # Past this test each term is at most half the one before, so the rest is at most 1 unit.
        if coefficients[-1] <= 1 and 2 * ratio <= 9:
            break
        scale = Interval(scale.high * ratio, bits=128)
    masses = []
    for m in range(N // 2 + 1):
        rest = 0
        for c in reversed(coefficients):
            rest = c + ceil_div(rest * (N - 2 * m) ** 2, N * N)
        masses.append(highs[m] + highs[N - m] + rest + 1)
    return masses + masses[1 : (N + 1) // 2][::-1]


def convolve(a: list[int], b: list[int], one: int) -> list[int]:
    """Return the cyclic convolution of a and b, divided by `one` and rounded up.

    The entries must not be negative. Each list is packed into one long integer, and the two are
    multiplied exactly (Kronecker substitution). They are held as Decimals only because that module
    multiplies long integers quickly.
    """
    N, width = len(a), len(str(max(a) * sum(b)))
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Inexact])

    def packed(entries: list[int]) -> decimal.Decimal:
        return decimal.Decimal("".join(str(c).zfill(width) for c in reversed(entries)))

    text = str(exact.multiply(packed(a), packed(b))).zfill(2 * N * width)
    linear = [int(text[end - width : end]) for end in range(len(text), 0, -width)]
    return [ceil_div(linear[m] + linear[m + N], one) for m in range(N)]


def fiber_totals(space: Space, z: list[int], masses: list[int], one: int, step: Step) -> list[int]:
    """Return a list whose entry m is at least one·Σ 1/r(h) over all h with h·z ≡ m (mod N).

    `one` is the integer that stands for 1 in fixed point. `masses` has N entries: entry m is at
    least one·Σ |n|^(−2α) over the integers n ≠ 0 with n ≡ m (mod N). `step` reports progress, and
    is called once for each coordinate.
    """
    N, totals = len(masses), []
    for gamma, c in zip(space.gamma, z):
        table = [one] + [0] * (N - 1)
        top, bottom = gamma.as_integer_ratio()
        for m, mass in enumerate(masses):
            table[m * c % N] += ceil_div(mass * top, bottom)
        totals = convolve(totals, table, one) if totals else table
        step()
    return totals


def table_bits(space: Space, N: int, R: int, size: int) -> int:
    """Return how many binary places to keep in the fixed-point sums of 1/r over residue classes.

    For R lattices of N points and |A| = `size`, rounding then moves no error bound by more than
    2^(−40) of itself. Raise Refused if tables of such sums would be past the limits.
    """
    zeta_above = 2 * space.alpha / (2 * space.alpha - 1)
    mass = product(Interval(1 + 2 * g * zeta_above, bits=64) for g in space.gamma).high
    loss = math.ceil(mass / max(space.gamma)) * R * size * space.d * N
    bits = math.ceil(2 * space.alpha * N.bit_length()) + loss.bit_length() + 48
    fits = bits <= MAX_BITS and N * bits <= MAX_TABLE and R * space.d * N * bits <= MAX_WORK
    require(fits, f"tables of {bits} bits at this N, R and dimension are past the limit")
    return bits + UNIT.bit_length()  # a weight can shrink a fiber sum by the factor UNIT


# ---------------------------------------------------------------------------------------------
# Certificates of error bounds


class Fibers(NamedTuple):
    """The fibers of one lattice. Each list has one entry for each h in A."""

    classes: list[int]  # the residue h·z mod N
    outside: list[int]  # an upper bound on Σ 1/r over the aliases of h outside A, in fixed point
    free: list[bool]  # whether h is alias-free


def check_default_radius(cert: dict[str, Any], space: Space) -> dict[str, Interval] | None:
    """Confirm the field `default_radius`, which says that the index set is the paper's A(N₂).

    Return enclosures of H = 1 + τ ln N₂ and of the failure probabilities ε₁ and ε₂, under the keys
    "H", "epsilon_1" and "epsilon_2". Return None if the paper's statements do not apply, because
    the field is null or R = 1.
    """
    stated, N, R = cert["default_radius"], cert["N"], len(cert["z"])
    if stated is None:
        return None
    confirm(is_odd_prime(N), "that N is an odd prime, as default_radius needs")
    bits = 192 + max(stated[end].denominator.bit_length() for end in ("lower", "upper"))
    N2 = space.default_radius(N, stated["tau"], bits)
    confirm_encloses(stated, N2, "default_radius")
    confirm(cert["radius"] == stated["lower"], "that radius is default_radius.lower")
    confirm(space.has_size(Level(stated["upper"]), cert["size"], True), "that A(radius) is A(N2)")
    if R == 1:
        return None
    H = log(N2, bits) * stated["tau"] + 1
    epsilon = product(Interval(4) / H for _ in range((R + 1) // 2)) * Fraction(cert["size"], 2)
    return {"H": H, "epsilon_1": epsilon, "epsilon_2": epsilon * 2 ** ((R + 1) // 2)}


def check_fibers(cert: dict[str, Any], space: Space, rhos: list[Level]) -> bool | None:
    """Confirm each lattice's field `fiber`, and return whether the repaired Lemma 4.7 holds on all.

    That lemma bounds how many frequencies with r(h) ≤ radius^(2α) share one residue h·z mod N. The
    field states the largest such number, and the bound. Return None if those frequencies are too
    many to list. `rhos` has r(ℓ)^(1/(2α)) for the shortest dual vector ℓ of each lattice.
    """
    L, d = Level(cert["radius"]), space.d
    closed_set = space.index_set(L, min(MAX_SIZE, MAX_PAIRS // len(rhos)), closed=True)
    m, holds = space.largest_product(L, Fraction(1), True).bit_length() - 1, []
    for r, (z, rho, lattice) in enumerate(zip(cert["z"], rhos, cert["lattices"])):
        fiber = None
        if closed_set is not None:
            n = space.largest_product(rho, Fraction(1), True).bit_length() - 1
            largest = largest_fiber(closed_set, cert["N"], z)
            bound = math.comb(m + d - 1, d - 1) * 2 ** max(0, m + 2 * d - n)
            holds.append(largest <= bound)
            fiber = {"largest": largest, "bound": bound}
        confirm(lattice["fiber"] == fiber, f"lattices[{r}].fiber")
    return all(holds) if holds else None


def check_cosine(cert: dict[str, Any], space: Space, name: str) -> Level:
    """Confirm the lower error bound in the field `name`, "l2" or "linf", which a cosine gives.

    The stated frequency h of the cosine must have the least r(h) outside A. Scaled to norm 1, that
    cosine has an error of at least r(h)^(−1/2) in L₂, and so in L_∞. Return r(h)^(1/(2α)).
    """
    h = cert[name]["witness"]["frequency"]
    require(h is not None, f"{name}.witness.frequency must be given for a cosine")
    level = space.level(h, f"{name}.witness.frequency")
    # Exactly |A| frequencies have a smaller r than h just when r(h) is the least r outside A.
    # For an h in A there are fewer, and for an h with a larger r there are more.
    confirm(space.has_size(level, cert["size"]), f"that {name}.witness is cheapest outside A")
    confirm(cert[name]["lower"] ** 2 * space.r(level).high <= 1, f"{name}.lower")
    return level


def t_bound(sums: Iterable[int], counts: Iterable[bool], one: int) -> int:
    """Return an upper bound on t(h), the term of one frequency h in the squared error bounds.

    For each of the R lattices, `sums` has the sum S of 1/r over the aliases of h, and `counts` says
    whether the bound uses that lattice for h. Put v = 1/S where it does, and v = 0 elsewhere. Then
    t(h) is 1 over the sum of the (R + 1)/2 smallest v. The sums and the result are in units of
    1/`one`.
    """
    inverses = [one**3 // max(S, 1) if counted else 0 for S, counted in zip(sums, counts)]
    smallest = sorted(inverses)[: len(inverses) // 2 + 1]
    return ceil_div(one**3, sum(smallest))


def t_bounds(sums: list[list[int]], counts: list[list[bool]], one: int) -> list[int]:
    """Return `t_bound`, the term of h in the squared error bounds, for each h in the index set.

    Both tables have a row for each lattice and a column for each h. `sums` has the sum of 1/r over
    the aliases of h, and `counts` says whether the bound uses that lattice for h. The sums and the
    results are in units of 1/`one`.
    """
    return [t_bound(column, counted, one) for column, counted in zip(zip(*sums), zip(*counts))]


def by_residue(classes: Iterable[int], values: Iterable[int]) -> Counter[int]:
    """Return, for each residue in `classes`, the sum of the `values` that are paired with it."""
    totals: Counter[int] = Counter()
    for residue, value in zip(classes, values):
        totals[residue] += value
    return totals


def in_certificate_order(frequencies: Iterable[Frequency]) -> list[Frequency]:
    """Return the frequencies sorted lexicographically by their lists of pairs (j, h_j), h_j ≠ 0.

    A certificate lists its `alias_weights` in this order.
    """
    return sorted(frequencies, key=lambda m: sorted(zip(m.support, m.entries)))


def inverse_weights(space: Space, frequencies: list[Frequency], one: int) -> list[tuple[int, int]]:
    """Return a lower and an upper bound on 1/r(h) for each frequency h, in units of 1/`one`."""
    keys = [(entry_product(h), h.weight) for h in frequencies]
    lows, highs = inverse_powers(2 * space.alpha, max((n for n, _ in keys), default=1), one)
    ends = {(n, g): (math.floor(lows[n] * g), math.ceil(highs[n] * g)) for n, g in set(keys)}
    return [ends[key] for key in keys]


def weighted_square(
    cert: dict[str, Any], space: Space, A: list[Frequency], lattices: list[Fibers], one: int
) -> Fraction:
    """Return an upper bound on the squared worst-case L₂ error, from the field `alias_weights`.

    That field gives each frequency below an outer radius its own weight in the bound. The formula
    is in docs/certificates.md, under "The upper end in L₂, with weights". For each lattice,
    `lattices` has the sums of 1/r over the aliases outside A, in units of 1/`one`. The result is
    not scaled. Raise Unconfirmed unless there is one weight for each such frequency.
    """
    outer_radius, weights = cert["alias_weights"]["radius"], cert["alias_weights"]["weights"]
    confirm(outer_radius >= cert["radius"], "that alias_weights.radius is at least radius")
    require(len(lattices) * len(weights) <= MAX_PAIRS, f"R times the weights exceeds {MAX_PAIRS}")
    between_radii = set(space.index_set(Level(outer_radius), len(A) + len(weights)) or A) - set(A)
    sizes_agree = space.has_size(Level(outer_radius), len(A) + len(weights))
    confirm(sizes_agree, "the number of alias_weights")
    listed = in_certificate_order(between_radii)
    masses = inverse_weights(space, listed, one)
    # The fiber sums already include these masses with the weight UNIT, so add only the change.
    changes = [
        ceil_div((high if u > UNIT else low) * (u - UNIT), UNIT)
        for u, (low, high) in zip(weights, masses)
    ]

    # Without weights inside A, only the lattices on which h is alias-free count for h.
    counts = [lattice.free for lattice in lattices]
    inner_weights, inner_masses = [], [0] * len(A)
    stated = cert["alias_weights"].get("inner_weights")
    if stated is not None:
        confirm(len(stated) == len(A), "the number of alias_weights.inner_weights")
        weight_of = dict(zip(in_certificate_order(A), stated))
        counts, inner_weights = [[True] * len(A)] * len(lattices), [weight_of[h] for h in A]
        pairs = zip(inner_weights, inverse_weights(space, A, one))
        inner_masses = [ceil_div(high * u, UNIT) for u, (_, high) in pairs]

    sums, listed_classes = [], [residues(listed, cert["N"], z) for z in cert["z"]]
    for (classes, outside, _), classes_of_listed in zip(lattices, listed_classes):
        added = by_residue([*classes_of_listed, *classes], [*changes, *inner_masses])
        sums.append([S + added[m] - own for S, m, own in zip(outside, classes, inner_masses)])
    t = t_bounds(sums, counts, one)
    loads = [
        by_residue(itertools.compress(lattice.classes, counted), itertools.compress(t, counted))
        for lattice, counted in zip(lattices, counts)
    ]

    # The square must be at least the term of each frequency m. That term is the sum of t(h) over
    # the aliases h of m in A, divided by the weight of m, plus 1/r(m) if m lies outside A.
    worst_listed = 0
    for classes_of_listed, u, (_, high) in zip(zip(*listed_classes), weights, masses):
        charge = sum(load[m] for load, m in zip(loads, classes_of_listed))
        worst_listed = max(worst_listed, high + ceil_div(charge * UNIT, u))
    for i, u in enumerate(inner_weights):
        charge = sum(load[lattice.classes[i]] - t[i] for load, lattice in zip(loads, lattices))
        worst_listed = max(worst_listed, ceil_div(charge * UNIT, u))
    far_charge = sum(max(load.values(), default=0) for load in loads)
    unlisted_term = power(outer_radius, -2 * space.alpha, 128).high + Fraction(far_charge, one)
    return max(unlisted_term, Fraction(worst_listed, one))


def check_worst_function(
    cert: dict[str, Any], space: Space, A: list[Frequency], classes: list[list[int]]
) -> None:
    """Confirm that the stated worst function f has an L₂ error of at least `worst_function.l2`·‖f‖.

    The algorithm is run without shifts on f = Σ 2c cos(2π m·x). The coefficients c are integers, so
    the squared error is an integer too. `classes[i]` lists the residues of A on lattice i.
    """
    stated = cert["worst_function"]
    coefficients: Counter[Frequency] = Counter()
    squared_norm = Interval(0, bits=128)
    for m, coefficient in zip(stated["frequencies"], stated["coefficients"]):
        support = tuple(j for j in space.order if m[j])
        weight = space.level(m, "each of worst_function.frequencies").weight
        for sign in (1, -1):
            entries = tuple(sign * m[j] for j in support)
            coefficients[Frequency(support, entries, weight)] += coefficient
    confirm(any(coefficients.values()), "that worst_function is not 0")
    for m, coefficient in coefficients.items():
        squared_norm += space.r(Level(Fraction(entry_product(m)), m.weight)) * coefficient**2

    # A lattice's estimate at h is the sum of the coefficients that have the residue of h.
    estimates = []
    for z, own_classes in zip(cert["z"], classes):
        totals = by_residue(residues(list(coefficients), cert["N"], z), coefficients.values())
        estimates.append([totals[m] for m in own_classes])
    errors = dict(coefficients)
    for h, column in zip(A, zip(*estimates)):
        errors[h] = coefficients[h] - sorted(column)[len(column) // 2]
    squared_error = sum(error**2 for error in errors.values())
    confirm(stated["l2"] ** 2 * squared_norm.high <= squared_error, "worst_function.l2")


def check_errors(
    cert: dict[str, Any],
    space: Space,
    A: list[Frequency],
    classes: list[list[int]],
    bits: int,
    step: Step,
) -> None:
    """Confirm the bounds on the worst-case error in the fields `l2`, `linf` and `lp`.

    Each h in A must be alias-free on a majority of the lattices. `classes` has, for each lattice,
    the residue of each h in A. The fiber sums are computed with `bits` binary places.
    """
    N, R, one = cert["N"], len(classes), 1 << bits
    truncation = Interval(1) / space.r(check_cosine(cert, space, "l2"))
    by_cosine = cert["linf"]["witness"]["function"] == "cosine"
    if by_cosine:
        check_cosine(cert, space, "linf")
    else:
        require(cert["linf"]["witness"]["frequency"] is None, "linf.witness.frequency must be null")

    lows, highs = inverse_powers(2 * space.alpha, N, one)
    masses = residue_masses(2 * space.alpha, N, highs, one)
    masses_in_A = [lows[entry_product(h)] * h.weight.numerator // h.weight.denominator for h in A]
    total_above = sum(math.ceil(highs[entry_product(h)] * h.weight) for h in A)
    tail = space.mass(Fraction(1), bits + 32) - Interval(sum(masses_in_A), total_above) / one

    lattices = []
    for z, residue in zip(cert["z"], classes):
        totals, fiber_sizes = fiber_totals(space, z, masses, one, step), Counter(residue)
        for m, mass in zip(residue, masses_in_A):
            totals[m] -= mass
        outside = [totals[m] for m in residue]
        free = [fiber_sizes[m] == 1 for m in residue]
        lattices.append(Fibers(residue, outside, free))
    sums = [lattice.outside for lattice in lattices]
    t = t_bounds(sums, [lattice.free for lattice in lattices], one)
    sum_of_medians = sum(sorted(column)[R // 2] for column in zip(*sums))

    half, square = Fraction(1, 2), Fraction(R * max(t), one) + truncation.high
    if cert.get("alias_weights"):
        square = weighted_square(cert, space, A, lattices, one)
    confirm(square <= cert["l2"]["upper"] ** 2, "l2.upper")
    linf = power(Fraction(R * sum(t), one), half, 128) + power(tail, half, 128)
    confirm(linf.high <= cert["linf"]["upper"], "linf.upper")
    if not by_cosine:
        at_origin = (tail - Fraction(sum_of_medians, one)) / power(tail, half, 128)
        confirm(cert["linf"]["lower"] <= at_origin.low, "linf.lower")
    for i, entry in enumerate(cert["lp"]):
        ratio = cert["l2"]["upper"] / cert["linf"]["upper"]
        bound = power(ratio, min(Fraction(1), 2 / entry["p"]), 128) * cert["linf"]["upper"]
        confirm(bound.high <= entry["upper"], f"lp[{i}].upper")


def read_bounds(document: Any) -> dict[str, Any]:
    """Return the fields of a certificate of bounds, with exact numbers in place of its strings.

    `document` is a result of `read`. Raise Refused if a field is malformed. No fact is confirmed.
    """
    cert = record(**BOUNDS, **NEWER_FIELDS[document["version"]])(document, "the file")
    d, N, R = len(cert["gamma"]), cert["N"], len(cert["z"])
    require(R % 2 and len(cert["lattices"]) == R, "z and lattices must have the same odd length")
    for z in cert["z"]:
        require(len(z) == d and min(z) >= 0 and max(z) < N, "z must hold d residues mod N a row")
    if function := cert.get("worst_function"):
        paired = len(function["frequencies"]) == len(function["coefficients"])
        require(paired, "worst_function must have one coefficient for each frequency")
        for i, m in enumerate(function["frequencies"]):
            name = f"worst_function.frequencies[{i}]"
            require(len(m) == d, f"{name} must have {d} components")
            box = math.prod(2 * abs(entry) + 1 for entry in m)
            require(box <= MAX_BOX, f"{name} is too large: the product of 2|m_j| + 1 > {MAX_BOX}")
    return cert


def bracket(error: dict[str, Fraction]) -> str:
    """Return the text "[lower, upper]" for the ends of `error`, rounded outward to 5 digits."""
    down = decimal.Context(SHOWN_DIGITS, decimal.ROUND_FLOOR)
    up = decimal.Context(SHOWN_DIGITS, decimal.ROUND_CEILING)
    lower = down.divide(*error["lower"].as_integer_ratio())
    upper = up.divide(*error["upper"].as_integer_ratio())
    return f"[{lower:g}, {upper:g}]"


def check_bounds(document: Any, progress: Progress) -> str:
    """Confirm every fact in a certificate of bounds, and return a text that states the bounds."""
    cert = read_bounds(document)
    space, N, R, size = Space(cert["alpha"], cert["gamma"]), cert["N"], len(cert["z"]), cert["size"]
    require(R * size <= MAX_PAIRS, f"R times size exceeds {MAX_PAIRS}")
    bits, done = table_bits(space, N, R, size), itertools.count()

    def step() -> None:
        progress(next(done), R * (space.d + 1) + 1)

    step()

    A = space.index_set(Level(cert["radius"]), size) or []
    confirm(len(A) == size > 0, "size")
    paper = check_default_radius(cert, space)
    for name in ("epsilon_1", "epsilon_2"):
        consistent = (cert[name] is None) == (paper is None)
        confirm(consistent, f"that {name} is stated just when it applies")
        if paper:
            confirm_encloses(cert[name], paper[name], name)

    classes, rhos = [residues(A, N, z) for z in cert["z"]], []
    if "worst_function" in cert:
        check_worst_function(cert, space, A, classes)
    # For each h in A, count the lattices on which it is alias-free. The second count, for
    # Lemma 4.8, takes only the lattices whose figure of merit ρ is at least L^(2α).
    votes, merited_votes = [0] * size, [0] * size
    for r, (z, residue, lattice) in enumerate(zip(cert["z"], classes, cert["lattices"])):
        fiber_sizes = Counter(residue)
        K = [i for i, m in enumerate(residue) if fiber_sizes[m] == 1]
        confirm(lattice["alias_free"] == len(K), f"lattices[{r}].alias_free")
        rhos.append(confirm_shortest(space, N, z, lattice["shortest"], f"lattices[{r}].shortest"))
        confirm_encloses(lattice["rho"], space.r(rhos[r]), f"lattices[{r}].rho")
        step()
        for i in K:
            votes[i] += 1
            merited_votes[i] += fiber_sizes[0] == 1  # ρ ≥ L^(2α) just when 0 aliases with nothing
    confirm(cert["smallest_majority"] == min(votes), "smallest_majority")
    confirm(2 * min(votes) > R, "that every frequency is alias-free on a majority of the lattices")

    holds = {"lemma-4.7/repaired": check_fibers(cert, space, rhos)}
    if paper:
        excess = paper["H"] * (size - 1) - (N - 1)
        decided = excess.high <= 0 or excess.low > 0
        confirm(decided, "instances.lemma-4.1, which is too close to call")
        holds["lemma-4.1"] = excess.high <= 0
        holds["corollary-4.3"] = True  # the majority was confirmed above
        holds["lemma-4.8"] = 2 * min(merited_votes) > R
    for name in INSTANCES:
        status = {True: "holds", False: "fails", None: "not applicable"}[holds.get(name)]
        confirm(cert["instances"][name] == status, f"instances.{name}")

    check_errors(cert, space, A, classes, bits, step)
    theorems = "theorem certificate_bound"
    if cert.get("alias_weights"):
        theorems = "certificate_weighted_bound, certificate_bound and certificate_interpolation"
        if cert["alias_weights"].get("inner_weights"):
            theorems = "certificate_inner_bound, certificate_bound and certificate_interpolation"
    l2 = bracket(cert["l2"])
    if "worst_function" in cert and cert["worst_function"]["l2"] > cert["l2"]["lower"]:
        narrow = bracket(cert["l2"] | {"lower": cert["worst_function"]["l2"]})
        l2 = f"{narrow} without shifts and in {l2} with any shifts"
    return (
        f"the worst-case L2 error lies in {l2}, "
        f"and the L-infinity error in {bracket(cert['linf'])}\n"
        f"The upper bounds rest on Coq's {theorems}."
    )


# ---------------------------------------------------------------------------------------------
# Counterexamples: each function confirms the hypotheses and gives both sides of "left ≤ right"

Sides = tuple[Interval, Interval]  # enclosures of the left and the right side


def limited_index_set(space: Space, L: Fraction, closed: bool = False) -> list[Frequency]:
    """Return the index set {h : r(h) < L^(2α)}, with ≤ in place of < if `closed`.

    Raise Refused if it has more than MAX_SIZE (500,000) frequencies.
    """
    found = space.index_set(Level(L), MAX_SIZE, closed)
    require(found is not None, f"the index set has more than {MAX_SIZE} frequencies")
    return found or []


def ordered_space(given: dict[str, Any]) -> Space:
    """Return the space of a counterexample's inputs, after confirming that γ_1 ≥ γ_2 ≥ … holds."""
    confirm(given["gamma"] == sorted(given["gamma"], reverse=True), "that gamma does not increase")
    return Space(given["alpha"], given["gamma"])


def dyadic_ceiling(L: Fraction) -> int:
    """Return the m with 2^(m−1) < L ≤ 2^m, after confirming that L > 1."""
    confirm(L > 1, "that L exceeds 1")
    return (math.ceil(L) - 1).bit_length()


def tail_sides(given: dict[str, Any], claim: str) -> Sides:
    """Return enclosures of both sides of Lemma 4.5: Σ 1/r(h) outside A(M), and its bound.

    `given` has a counterexample's inputs, here alpha, gamma, M and q. `claim` is not used.
    """
    space, M, q, bits = ordered_space(given), given["M"], given["q"], 256
    confirm(
        M >= 1 and 1 < 2 * space.alpha * q < 2 * space.alpha, "that M >= 1 and 1/(2 alpha) < q < 1"
    )
    tail = space.mass(Fraction(1), bits)
    inside = Counter((entry_product(h), h.weight) for h in limited_index_set(space, M))
    for (n, weight), times in inside.items():
        tail -= power(n, -2 * space.alpha, bits) * weight * times
    base = power(space.gamma[0], 1 / (4 * space.alpha), bits) * M
    mass = power(space.mass(q, bits), 1 / q, bits)
    return tail, power(base, 1 - 1 / q, bits) * (q / (1 - q)) * mass


def fiber_sides(given: dict[str, Any], claim: str) -> Sides:
    """Return enclosures of both sides of Lemma 4.7: the size of the largest fiber, and its bound.

    `given` has a counterexample's inputs. A fiber is the set of the h with r(h) ≤ L^(2α) that share
    one residue h·z mod N. The lemma's bound is the minimum of two expressions. If `claim` is
    "lemma-4.7/first-branch" or "lemma-4.7/second-branch", only that expression is taken.
    """
    space, N, z, m = ordered_space(given), given["N"], given["z"], dyadic_ceiling(given["L"])
    confirm(is_odd_prime(N), "that N is an odd prime")
    confirm(len(z) == space.d and min(z) > 0 and max(z) < N, "that z lies in {1, ..., N-1}^d")
    rho = confirm_shortest(space, N, z, given["shortest"], "inputs.shortest")
    confirm(rho != Level(Fraction(1)), "that rho exceeds 1")
    largest = largest_fiber(limited_index_set(space, given["L"], closed=True), N, z)
    first = space.w(rho.weight) * Fraction(2 + m, 2) ** space.d / rho.scale
    second = product(space.w(g) * m + 1 for g in space.gamma)
    least = Interval(min(first.low, second.low), min(first.high, second.high))
    branch = {"lemma-4.7/first-branch": first, "lemma-4.7/second-branch": second}.get(claim, least)
    return Interval(largest), branch * Fraction(2**m, m)


def shell_sides(given: dict[str, Any], claim: str) -> Sides:
    """Return enclosures of both sides of 2^(m+1) L ≤ 2^(m₀+m), from the proof of Theorem 4.9.

    Here 2^(m₀−1) < L ≤ 2^m₀. `given` has a counterexample's inputs: m, and the paper's radius N₂,
    which is L. A file of version 1 states L itself. `claim` is not used.
    """
    L = given["N2"] if "N2" in given else Interval(given["L"])
    m = given["m"]
    confirm(dyadic_ceiling(L.low) == dyadic_ceiling(L.high), "the power of 2 above N2")
    return L * 2 ** (m + 1), Interval(2 ** (dyadic_ceiling(L.low) + m))


def decay_sides(given: dict[str, Any], claim: str) -> Sides:
    """Return enclosures of both sides of Remark 4.10: ε₁ and N/(ln N)^(ln N).

    ε₁ is the paper's failure probability, for R the first odd number from c ln N on. `given` has a
    counterexample's inputs, and `claim` is not used. For c < 2 the ratio of the two sides is
    unbounded as N grows: see docs/certificates.md.
    """
    space, N, R, tau, bits = ordered_space(given), given["N"], given["R"], given["tau"], 256
    confirm(given["c"] < 2, "that c < 2")
    ln_N, N2 = log(N, bits), space.default_radius(N, tau, bits)
    gap = Interval(R) - ln_N * given["c"]
    confirm(
        R % 2 and R > 1 and gap.low >= 0 and gap.high < 2,
        "that R is the first odd number from c ln N",
    )
    size = len(limited_index_set(space, N2.low))
    confirm(space.has_size(Level(N2.high), size), "the size of A(N2)")
    four_over_H = Interval(4) / (log(N2, bits) * tau + 1)
    epsilon = product(four_over_H for _ in range((R + 1) // 2)) * Fraction(size, 2)
    return epsilon, Interval(N) / exp(ln_N * log(ln_N, bits), bits)


def check_standing_hypothesis(given: dict[str, Any]) -> str:
    """Return a clause that says whether the inputs `given` meet N₂ > 1, as Section 4 assumes.

    If `given` has τ, confirm that N is an odd prime and that N₂ > 1, and store an enclosure of N₂
    in `given["N2"]`. Only a file of version 1 can lack τ. The clause then says that the hypothesis
    is not met, and whether every τ is ruled out.
    """
    if "tau" in given:
        confirm(is_odd_prime(given["N"]), "that N is an odd prime")
        given["N2"] = ordered_space(given).default_radius(given["N"], given["tau"], 256)
        confirm(given["N2"].low > 1, "that N2 > 1, as Section 4 assumes")
        return "they meet Section 4's N2 > 1"
    if "N" in given:
        # N₂ is N − 1 divided by e^(1/τ) times a product. That product has the value P and the
        # slope S at τ = 0, so the divisor is at least (1 + 1/τ)(P + τS) ≥ (√P + √S)².
        w = [ordered_space(given).w(g) * 2 for g in given["gamma"]]
        P = product(x + 1 for x in w)
        S = P * sum((x / (x + 1) for x in w), Interval(0)) * log(given["N"], 128)
        least_divisor = P + S + power(P * S, Fraction(1, 2), 128) * 2
        if least_divisor.low >= given["N"] - 1:
            return "they do not meet Section 4's N2 > 1, for any tau"
    return "without tau, the file does not meet Section 4's N2 > 1"


SPACE = {"alpha": ALPHA, "gamma": GAMMA}
LONG_VECTOR = array(integer(-MAX_PRIME, MAX_PRIME), 1, MAX_D)
SETTING = {**SPACE, "N": integer(2, MAX_PRIME), "tau": TAU}  # version 2 gives it for every claim
FIBER = {"z": LONG_VECTOR, "L": POSITIVE, "shortest": LONG_VECTOR}
# For each claim: the readers of its own inputs, the readers that version 1 has in place of SETTING,
# and the function that computes its two sides.
COUNTEREXAMPLES = {
    "lemma-4.5": ({"M": POSITIVE, "q": POSITIVE}, SPACE, tail_sides),
    **{
        f"lemma-4.7{part}": (FIBER, {**SPACE, "N": MODULUS}, fiber_sides)
        for part in ("", "/first-branch", "/second-branch")
    },
    "theorem-4.9/shell-index": ({"m": integer(0, 1000)}, {"L": POSITIVE}, shell_sides),
    "remark-4.10": ({"R": integer(1, MAX_R), "c": POSITIVE}, SETTING, decay_sides),
}


def check_counterexample(document: Any) -> str:
    """Confirm a certificate of a counterexample, and return a sentence on what it refutes."""
    claim = one_of(*COUNTEREXAMPLES)(document.get("claim"), "claim")
    own_readers, version_1_readers, sides = COUNTEREXAMPLES[claim]
    inputs = record(**own_readers, **(version_1_readers if document["version"] == 1 else SETTING))
    reader = record(**HEADER, claim=one_of(claim), inputs=inputs, left=ENCLOSURE, right=ENCLOSURE)
    cert = reader(document, "the file")
    hypothesis = check_standing_hypothesis(cert["inputs"])
    left, right = sides(cert["inputs"], claim)
    confirm_encloses(cert["left"], left, "left")
    confirm_encloses(cert["right"], right, "right")
    confirm(cert["left"]["lower"] > cert["right"]["upper"], "that left exceeds right")
    values = f"{document['left']['lower']} > {document['right']['upper']}"
    if claim == "remark-4.10":
        return (
            f"c < 2, and at these inputs {values}; {hypothesis}. That the ratio is unbounded is "
            "argued, not computed, and it refutes the remark only if that is read for every c"
        )
    return f"{claim} fails at these inputs: {values}; {hypothesis}"


def read(content: bytes) -> Any:
    """Return the JSON document in `content`. Refuse an unknown format, version or kind."""
    document = parse(content)
    has_our_format = isinstance(document, dict) and document.get("format") == FORMAT
    require(has_our_format, f"its format is not {FORMAT!r}")
    version = document.get("version")
    require(type(version) is int, "its version must be an integer")
    require(version in VERSIONS, f"its version is {version!r:.20}; this checker reads 1 to 3")
    HEADER["kind"](document.get("kind"), "kind")
    return document


def check(content: bytes, progress: Progress = lambda done, total: None) -> str:
    """Confirm every fact of the certificate in `content`, and return a text on what it establishes.

    Raise Refused if it is malformed or past a limit, and Unconfirmed at the first fact that fails.
    """
    document = read(content)
    if document["kind"] == "bounds":
        return check_bounds(document, progress)
    return check_counterexample(document)


def print_to_stderr(text: str, end: str = "\n") -> None:
    """Write `text` to standard error, or drop it if that is closed or full.

    A failed write must not change the exit status.
    """
    try:
        if sys.stderr:
            print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        sys.stderr = None  # or Python would fail again at exit


def show_progress(done: int, total: int) -> None:
    """Show the percentage of steps done on standard error, if that is a terminal."""
    if sys.stderr and sys.stderr.isatty():  # the printed result later overwrites this line
        print_to_stderr(f"checking: {100 * done // total}%", end="\r")


def main(arguments: list[str]) -> int:
    """Check the one file that `arguments` names, print the outcome, and return the exit status."""
    try:
        require(len(arguments) == 1, "usage: python -I checker.py FILE")
        with open(arguments[0], "rb") as stream:
            print("confirmed:", check(stream.read(MAX_BYTES + 1), show_progress))
    except (Refused, OSError) as error:
        print_to_stderr(f"refused: {error}")
        return 2
    except Unconfirmed as error:
        print_to_stderr(f"cannot confirm {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
