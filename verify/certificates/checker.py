"""Check a medianlattice certificate: `python -I checker.py FILE`.

This file uses the standard library alone and shares no code with the producer. All arithmetic is
on integers and fractions. docs/certificates.md gives the format and the bounds.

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

FORMAT, VERSIONS = "medianlattice-certificate", (1, 2)

MAX_BYTES = 8_000_000
MAX_DEPTH = 6
MAX_DIGITS = 400  # in an integer, or in the numerator or denominator of a parameter
MAX_TEXT = 2000  # characters in any other number
MAX_N, MAX_R, MAX_D, MAX_ALPHA = 1 << 20, 1001, 1000, 100
MAX_PRIME = 10**12  # N in a counterexample, which needs no tables
MAX_SIZE = 500_000  # frequencies in an index set
MAX_PAIRS = 10_000_000  # R·|A|
MAX_STEPS = 10_000_000  # in the search below one ρ
MAX_BITS = 2048  # of the fixed-point tables
MAX_TABLE = 1 << 28  # N·bits
MAX_WORK = 1 << 35  # R·d·N·bits
MAX_EXPONENT = 10**6  # of e; no number that a file can state needs a power that large

UNIT = 4096  # the weight of an alias that alias_weights does not list
SHOWN_DIGITS = 5  # of a bound, as in the other commands

Progress = Callable[[int, int], None]
Step = Callable[[], None]


class Refused(ValueError):
    """The file is malformed, or past a limit."""


class Unconfirmed(Exception):
    """A stated fact could not be confirmed."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Refused(message)


def confirm(condition: object, fact: str) -> None:
    if not condition:
        raise Unconfirmed(fact)


# ---------------------------------------------------------------------------------------------
# Reading


def parse(content: bytes) -> Any:
    require(len(content) <= MAX_BYTES, f"the file is larger than {MAX_BYTES} bytes")

    def whole(text: str) -> int:
        require(len(text) <= MAX_DIGITS, f"an integer has more than {MAX_DIGITS} digits")
        return int(text)

    def inexact(text: str) -> None:
        raise Refused(f"the number {text[:20]} must be an integer or an exact string")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    try:
        text = content.decode(json.detect_encoding(content))
        steps = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", text))
        require(max(itertools.accumulate(steps), default=0) <= MAX_DEPTH, "it is nested too deeply")
        hooks: Any = {"parse_int": whole, "parse_float": inexact, "parse_constant": inexact}
        return json.loads(text, object_pairs_hook=unique, **hooks)
    except (UnicodeError, json.JSONDecodeError, RecursionError) as error:
        raise Refused(f"it is not complete JSON text: {error}") from None


Reader = Callable[[Any, str], Any]  # takes a JSON value and its path


def number(value: Any, path: str) -> Fraction:
    pattern = r"[0-9]+(/0*[1-9][0-9]*|(\.[0-9]+)?([eE][-+]?[0-9]{1,4})?)"
    short = isinstance(value, str) and len(value) <= MAX_TEXT
    rule = "a short string such as '3/2' or '1.5e-7', with an exponent of at most 4 digits"
    require(short and re.fullmatch(pattern, value), f"{path} must be {rule}")
    return Fraction(value)


def parameter(rule: str, holds: Callable[[Fraction], bool]) -> Reader:
    def read(value: Any, path: str) -> Fraction:
        x = number(value, path)
        require(max(x.numerator, x.denominator) < 10**MAX_DIGITS, f"{path} has too many digits")
        require(holds(x), f"{path} must be {rule}")
        return x

    return read


def integer(least: int, most: int | None = None) -> Reader:
    def read(value: Any, path: str) -> int:
        fits = type(value) is int and least <= value and (most is None or value <= most)
        require(fits, f"{path} must be an integer from {least}" + (f" to {most}" if most else ""))
        return value

    return read


def one_of(*choices: str) -> Reader:
    def read(value: Any, path: str) -> str:
        require(value in choices, f"{path} must be one of: {', '.join(choices)}")
        return value

    return read


def optional(reader: Reader) -> Reader:
    return lambda value, path: None if value is None else reader(value, path)


def array(reader: Reader, least: int, most: int) -> Reader:
    def read(value: Any, path: str) -> list[Any]:
        fits = isinstance(value, list) and least <= len(value) <= most
        require(fits, f"{path} must be a list of {least} to {most} entries")
        return [reader(entry, f"{path}[{i}]") for i, entry in enumerate(value)]

    return read


def record(**readers: Reader) -> Reader:
    """An object with exactly these keys: an extra one would be a statement nobody checked."""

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
    witness = record(function=one_of(*functions), frequency=optional(VECTOR))
    return record(lower=number, upper=number, witness=witness)


WEIGHTS = optional(record(radius=POSITIVE, weights=array(integer(1, UNIT**2), 0, MAX_SIZE)))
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
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - bits)
    return x // unit * unit


class Interval:
    """[low, high], rounded outward to `bits` significant bits. With bits = 0 it is exact."""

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
    """ln x = k ln 2 + 2 atanh((y − 1)/(y + 1)), where x = 2^k y and 1 ≤ y < 2."""

    def series(y: Fraction) -> Interval:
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
    """The Taylor series at |x|/2^j ≤ 1/2, squared j times."""

    def at(point: Fraction) -> Interval:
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
    return Interval(at(x.low).low, at(x.high).high, bits)


def exact_root(n: int, degree: int) -> int | None:
    if n == 1 or degree > n.bit_length():
        return 1 if n == 1 else None
    root = 1 << ceil_div(n.bit_length(), degree)
    while (better := ((degree - 1) * root + n // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == n else None


def power(base: Number, exponent: Fraction, bits: int) -> Interval:
    """base^exponent. If the base is a fraction and the result is rational, it is exact."""
    if not isinstance(base, Interval):
        top, bottom = (exact_root(n, exponent.denominator) for n in base.as_integer_ratio())
        if top and bottom:
            return Interval(Fraction(top, bottom) ** exponent.numerator)
    return exp(log(base, bits) * exponent, bits)


def zetas(s: Fraction, bits: int) -> Iterator[Interval]:
    """ζ(s), ζ(s + 2), ζ(s + 4), … for s > 1, from η(s) = Σ (−1)^j (j + 1)^(−s).

    Euler's transform with n terms weighs term j by Pr(Binomial(n, 1/2) > j), and falls short of
    η(s) by at most 2^(−n).
    """
    n = bits + math.ceil(1 / (s - 1)).bit_length()
    binomials = (math.comb(n, j) for j in range(n))
    weights = [2**n - total for total in itertools.accumulate(binomials)]
    # Beyond this count, the terms are below one unit.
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


def encloses(stated: dict[str, Fraction], value: Interval, name: str) -> None:
    confirm(stated["lower"] <= value.low, f"{name}.lower")
    confirm(value.high <= stated["upper"], f"{name}.upper")


def is_odd_prime(n: int) -> bool:
    return n > 2 and all(n % p for p in range(2, math.isqrt(n) + 1))


# ---------------------------------------------------------------------------------------------
# Index sets: s(h) = ∏|h_j| / (∏γ_j)^(1/(2α)) over the support of h, and A(L) = {h : s(h) < L}


class Level(NamedTuple):
    """The number scale / weight^(1/(2α)): a rational radius, or some s(h)."""

    scale: Fraction
    weight: Fraction = Fraction(1)


class Frequency(NamedTuple):
    support: tuple[int, ...]
    entries: tuple[int, ...]
    weight: Fraction


def signed_tuples(length: int, budget: int) -> Iterator[tuple[int, ...]]:
    """All tuples of nonzero integers whose product is at most the budget in size."""
    if length == 0 or budget == 1:
        yield from itertools.product((1, -1), repeat=length)
        return
    for n in range(1, budget + 1):
        for rest in signed_tuples(length - 1, budget // n):
            yield (n, *rest)
            yield (-n, *rest)


class Space:
    def __init__(self, alpha: Fraction, gamma: list[Fraction]) -> None:
        self.alpha, self.gamma, self.d = alpha, gamma, len(gamma)
        self.order = sorted(range(self.d), key=gamma.__getitem__, reverse=True)
        self.roots: dict[tuple[Fraction, int], Interval] = {}

    def w(self, weight: Fraction, bits: int = 128) -> Interval:
        if (weight, bits) not in self.roots:
            self.roots[weight, bits] = power(weight, 1 / (2 * self.alpha), bits)
        return self.roots[weight, bits]

    def level(self, h: list[int], name: str) -> Level:
        require(len(h) == self.d, f"{name} must have {self.d} components")
        weights = (g for g, c in zip(self.gamma, h) if c)
        return Level(
            Fraction(math.prod(abs(c) for c in h if c)), math.prod(weights, start=Fraction(1))
        )

    def r(self, level: Level) -> Interval:
        return power(level.scale, 2 * self.alpha, 128) / level.weight

    def budget(self, L: Level, weight: Fraction, closed: bool = False) -> int:
        """The largest ∏|h_j| with s(h) < L (≤ L if closed) on a support with ∏γ_j = weight."""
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
        """Each support that meets A(L), heaviest coordinate first, with its weight and budget."""
        budgets = {Fraction(1): self.budget(L, Fraction(1), closed)}
        if budgets[Fraction(1)] < 1:
            return
        yield (), Fraction(1), 1
        stack: list[tuple[tuple[int, ...], Fraction, int]] = [((), Fraction(1), 0)]
        while stack:
            support, weight, i = stack.pop()
            if i < self.d:
                longer, lighter = (*support, self.order[i]), weight * self.gamma[self.order[i]]
                if lighter not in budgets:
                    budgets[lighter] = self.budget(L, lighter, closed)
                if budgets[lighter] >= 1:  # otherwise no later coordinate fits either
                    yield longer, lighter, budgets[lighter]
                    stack += [(support, weight, i + 1), (longer, lighter, i + 1)]

    def index_set(self, L: Level, limit: int, closed: bool = False) -> list[Frequency] | None:
        """A(L), or None if it has more than `limit` elements."""
        found: list[Frequency] = []
        for support, weight, budget in self.supports(L, closed):
            if budget > limit or 2 ** len(support) > limit:
                return None
            for entries in signed_tuples(len(support), budget):
                found.append(Frequency(support, entries, weight))
                if len(found) > limit:
                    return None
        return found

    def has_size(self, L: Level, size: int, closed: bool = False) -> bool:
        found = self.index_set(L, size, closed)
        return found is not None and len(found) == size

    def mass(self, q: Fraction, bits: int) -> Interval:
        """Σ_h r(h)^(−q) = ∏ (1 + 2 γ_j^q ζ(2αq))."""
        zeta = next(zetas(2 * self.alpha * q, bits))
        return product(zeta * power(g, q, bits) * 2 + 1 for g in self.gamma)

    def default_radius(self, N: int, tau: Fraction, bits: int) -> Interval:
        """N₂ = (N − 1) / (e^(1/τ) ∏ (1 + 2 γ_j^(1/(2α)) (1 + τ ln N)))."""
        growth = log(N, bits) * tau + 1
        divisor = product(growth * self.w(g, bits) * 2 + 1 for g in self.gamma)
        return Interval(N - 1) / divisor / exp(1 / tau, bits)


def magnitude(h: Frequency) -> int:
    return abs(math.prod(h.entries))


def residues(frequencies: list[Frequency], N: int, z: list[int]) -> list[int]:
    return [sum(z[j] * c for j, c in zip(h.support, h.entries)) % N for h in frequencies]


def largest_fiber(frequencies: list[Frequency], N: int, z: list[int]) -> int:
    return max(Counter(residues(frequencies, N, z)).values())


def confirm_shortest(space: Space, N: int, z: list[int], vector: list[int], name: str) -> Level:
    """s(vector), once it is confirmed to be least among the nonzero vectors of the dual lattice."""
    level = space.level(vector, name)
    confirm(any(vector) and sum(a * b for a, b in zip(vector, z)) % N == 0, f"that {name} is dual")
    steps = 0
    for support, _, budget in itertools.islice(space.supports(level), 1, None):
        # Given the other entries, the first entry x must solve x·z ≡ c (mod N).
        first, factors = z[support[0]], [z[j] for j in support[1:]]
        common = math.gcd(first, N)
        period = N // common
        inverse = pow(first // common, -1, period)
        for entries in signed_tuples(len(factors), budget):
            steps += 1
            require(steps <= MAX_STEPS, f"the search below {name} exceeds {MAX_STEPS} steps")
            c = -sum(a * b for a, b in zip(entries, factors))
            if c % common == 0:
                x = c // common * inverse % period
                least = min(x, period - x) or period
                confirm(least * abs(math.prod(entries)) > budget, f"that {name} is shortest")
    return level


# ---------------------------------------------------------------------------------------------
# Fiber totals Σ_{h·z ≡ m} 1/r(h), as integers in units of 1/one, rounded up


def inverse_powers(s: Fraction, count: int, one: int) -> tuple[list[int], list[int]]:
    """Lower and upper bounds on n^(−s) for n ≤ count. Only primes need a power."""
    lows, highs, factor = [0, one], [0, one], [0] * (count + 1)
    for n in range(2, count + 1):
        if p := factor[n]:
            lows.append(lows[p] * lows[n // p] // one)
            highs.append(ceil_div(highs[p] * highs[n // p], one))
        else:
            factor[n * n :: n] = [n] * len(range(n * n, count + 1, n))
            value = power(n, -s, one.bit_length() + 32)
            lows.append(math.floor(value.low * one))
            highs.append(math.ceil(value.high * one))
    return lows, highs


def odd_sums(s: Fraction) -> Iterator[Fraction]:
    """Upper bounds on Σ n^(−s−k) over the odd n ≥ 3, for k = 0, 2, 4, …, to 64 bits."""
    k, halves = 0, power(2, -s, 192)
    for zeta in zetas(s, 192) if s < 16 else ():
        if s + k >= 16:
            break
        yield (zeta - zeta * halves - 1).high
        halves, k = halves / 4, k + 2
    terms = {n: power(n, -s - k, 96) for n in range(3, 81, 2)}
    while True:  # the terms after the last are below an integral
        yield (sum(terms.values(), Interval(0, bits=96)) + terms[79] * (79 / (s + k - 1))).high
        terms, k = {n: Interval(x.high / n**2, bits=96) for n, x in terms.items()}, k + 2


def residue_masses(s: Fraction, N: int, highs: list[int], one: int) -> list[int]:
    """Entry m bounds Σ |h|^(−s) over the nonzero integers h ≡ m (mod N).

    With t = 2m/N − 1, the terms other than h = m and h = m − N sum to N^(−s) Σ_k c_k t^k over
    even k, where c_k = 2^(1+s) C(s+k−1, k) Σ n^(−s−k) over the odd n ≥ 3.
    """
    scale, coefficients = power(Fraction(2, N), s, 128) * 2 * one, []
    for k, odd in zip(itertools.count(0, 2), odd_sums(s)):
        coefficients.append(math.ceil(scale.high * odd))
        ratio = (s + k) * (s + k + 1) / ((k + 1) * (k + 2))
        if coefficients[-1] <= 1 and 2 * ratio <= 9:  # later terms at least halve: 1 unit in all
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
    """The cyclic convolution, as one exact product of long integers.

    They are held as Decimals only because that module multiplies long integers quickly.
    """
    N, width = len(a), len(str(max(a) * sum(b)))
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Inexact])

    def packed(entries: list[int]) -> decimal.Decimal:
        return decimal.Decimal("".join(str(c).zfill(width) for c in reversed(entries)))

    text = str(exact.multiply(packed(a), packed(b))).zfill(2 * N * width)
    linear = [int(text[end - width : end]) for end in range(len(text), 0, -width)]
    return [ceil_div(linear[m] + linear[m + N], one) for m in range(N)]


def fiber_totals(space: Space, z: list[int], masses: list[int], one: int, step: Step) -> list[int]:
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
    """Enough that rounding moves no bound by more than 2^(−40) of itself."""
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
    """For each h in A, on one lattice: its residue, its fiber's mass outside A, and h ∈ K."""

    classes: list[int]
    outside: list[int]
    free: list[bool]


def check_default_radius(c: dict[str, Any], space: Space) -> dict[str, Interval] | None:
    """H and the two ε if the paper's statements apply, that is if L = N₂ and R > 1."""
    stated, N, R = c["default_radius"], c["N"], len(c["z"])
    if stated is None:
        return None
    confirm(is_odd_prime(N), "that N is an odd prime, as default_radius needs")
    bits = 192 + max(stated[end].denominator.bit_length() for end in ("lower", "upper"))
    N2 = space.default_radius(N, stated["tau"], bits)
    encloses(stated, N2, "default_radius")
    confirm(c["radius"] == stated["lower"], "that radius is default_radius.lower")
    confirm(space.has_size(Level(stated["upper"]), c["size"], True), "that A(radius) is A(N2)")
    if R == 1:
        return None
    H = log(N2, bits) * stated["tau"] + 1
    epsilon = product(Interval(4) / H for _ in range((R + 1) // 2)) * Fraction(c["size"], 2)
    return {"H": H, "epsilon_1": epsilon, "epsilon_2": epsilon * 2 ** ((R + 1) // 2)}


def check_fibers(c: dict[str, Any], space: Space, rhos: list[Level]) -> bool | None:
    """The repaired fiber bound at L = radius, unless {s ≤ L} is too large to list."""
    L, d = Level(c["radius"]), space.d
    closed = space.index_set(L, min(MAX_SIZE, MAX_PAIRS // len(rhos)), closed=True)
    m, holds = space.budget(L, Fraction(1), True).bit_length() - 1, []
    for r, (z, rho, lattice) in enumerate(zip(c["z"], rhos, c["lattices"])):
        fiber = None
        if closed is not None:
            n = space.budget(rho, Fraction(1), True).bit_length() - 1
            largest = largest_fiber(closed, c["N"], z)
            bound = math.comb(m + d - 1, d - 1) * 2 ** max(0, m + 2 * d - n)
            holds.append(largest <= bound)
            fiber = {"largest": largest, "bound": bound}
        confirm(lattice["fiber"] == fiber, f"lattices[{r}].fiber")
    return all(holds) if holds else None


def check_cosine(c: dict[str, Any], space: Space, name: str) -> Level:
    """A cosine of norm 1 outside A has an error of at least r(h)^(−1/2) in L₂, and so in L_∞."""
    h = c[name]["witness"]["frequency"]
    require(h is not None, f"{name}.witness.frequency must be given for a cosine")
    level = space.level(h, f"{name}.witness.frequency")
    # Fewer than |A| frequencies are cheaper than a member of A, and more than that beyond r*.
    confirm(space.has_size(level, c["size"]), f"that {name}.witness is cheapest outside A")
    confirm(c[name]["lower"] ** 2 * space.r(level).high <= 1, f"{name}.lower")
    return level


def cost(sums: Iterable[int], free: Iterable[bool], one: int) -> int:
    """t(h), rounded up, from one frequency's fiber sums on all the lattices."""
    inverses = [one**3 // max(S, 1) if alias_free else 0 for S, alias_free in zip(sums, free)]
    smallest = sorted(inverses)[: len(inverses) // 2 + 1]
    return ceil_div(one**3, sum(smallest))


def costs(sums: list[list[int]], lattices: list[Fibers], one: int) -> list[int]:
    """t(h) for each h in A, from the fiber sums of each lattice."""
    flags = [lattice.free for lattice in lattices]
    return [cost(column, free, one) for column, free in zip(zip(*sums), zip(*flags))]


def inverse_weights(space: Space, frequencies: list[Frequency], one: int) -> list[tuple[int, int]]:
    """1/r(h) for each frequency, rounded down and up."""
    keys = [(magnitude(h), h.weight) for h in frequencies]
    lows, highs = inverse_powers(2 * space.alpha, max((n for n, _ in keys), default=1), one)
    ends = {(n, g): (math.floor(lows[n] * g), math.ceil(highs[n] * g)) for n, g in set(keys)}
    return [ends[key] for key in keys]


def weighted_square(
    c: dict[str, Any], space: Space, A: list[Frequency], lattices: list[Fibers], one: int
) -> Fraction:
    """The square of the L₂ bound with alias_weights."""
    outer, weights = c["alias_weights"]["radius"], c["alias_weights"]["weights"]
    confirm(outer >= c["radius"], "that alias_weights.radius is at least radius")
    require(len(lattices) * len(weights) <= MAX_PAIRS, f"R times the weights exceeds {MAX_PAIRS}")
    near = set(space.index_set(Level(outer), len(A) + len(weights)) or A) - set(A)
    confirm(space.has_size(Level(outer), len(A) + len(weights)), "the number of alias_weights")
    listed = sorted(near, key=lambda m: sorted(zip(m.support, m.entries)))
    masses = inverse_weights(space, listed, one)

    # On each lattice, a listed frequency may alias with one alias-free h, its partner there. Its
    # share of that fiber sum is scaled by its weight u. The place -1 collects those without one.
    sums, partners = [], []
    for z, (classes, outside, free) in zip(c["z"], lattices):
        owner = {m: i for i, m in enumerate(classes) if free[i]}
        places = [owner.get(m, -1) for m in residues(listed, c["N"], z)]
        weighted = [*outside, 0]
        for i, u, (low, high) in zip(places, weights, masses):
            mass = high if u > UNIT else low
            weighted[i] += ceil_div(mass * (u - UNIT), UNIT)
        sums.append(weighted)
        partners.append(places)
    t = [*costs(sums, lattices, one), 0]

    # The square must cover each frequency outside A: its own mass, and its partners' costs.
    worst_listed = 0
    for places, u, (_, high) in zip(zip(*partners), weights, masses):
        charge = sum(t[i] for i in places)
        worst_listed = max(worst_listed, high + ceil_div(charge * UNIT, u))
    far = sum(max(itertools.compress(t, lattice.free), default=0) for lattice in lattices)
    beyond = power(outer, -2 * space.alpha, 128).high + Fraction(far, one)
    return max(beyond, Fraction(worst_listed, one))


def check_errors(
    c: dict[str, Any],
    space: Space,
    A: list[Frequency],
    classes: list[list[int]],
    bits: int,
    step: Step,
) -> None:
    N, R, one = c["N"], len(classes), 1 << bits
    truncation = Interval(1) / space.r(check_cosine(c, space, "l2"))
    by_cosine = c["linf"]["witness"]["function"] == "cosine"
    if by_cosine:
        check_cosine(c, space, "linf")
    else:
        require(c["linf"]["witness"]["frequency"] is None, "linf.witness.frequency must be null")

    lows, highs = inverse_powers(2 * space.alpha, N, one)
    masses = residue_masses(2 * space.alpha, N, highs, one)
    own = [lows[magnitude(h)] * h.weight.numerator // h.weight.denominator for h in A]
    at_most = sum(math.ceil(highs[magnitude(h)] * h.weight) for h in A)
    tail = space.mass(Fraction(1), bits + 32) - Interval(sum(own), at_most) / one

    lattices = []
    for z, residue in zip(c["z"], classes):
        totals, members = fiber_totals(space, z, masses, one, step), Counter(residue)
        for m, mass in zip(residue, own):
            totals[m] -= mass
        outside = [totals[m] for m in residue]
        free = [members[m] == 1 for m in residue]
        lattices.append(Fibers(residue, outside, free))
    sums = [lattice.outside for lattice in lattices]
    t = costs(sums, lattices, one)
    medians = sum(sorted(column)[R // 2] for column in zip(*sums))

    half, square = Fraction(1, 2), Fraction(R * max(t), one) + truncation.high
    if c.get("alias_weights"):
        square = weighted_square(c, space, A, lattices, one)
    confirm(square <= c["l2"]["upper"] ** 2, "l2.upper")
    linf = power(Fraction(R * sum(t), one), half, 128) + power(tail, half, 128)
    confirm(linf.high <= c["linf"]["upper"], "linf.upper")
    if not by_cosine:
        at_origin = (tail - Fraction(medians, one)) / power(tail, half, 128)
        confirm(c["linf"]["lower"] <= at_origin.low, "linf.lower")
    for i, entry in enumerate(c["lp"]):
        ratio = c["l2"]["upper"] / c["linf"]["upper"]
        bound = power(ratio, min(Fraction(1), 2 / entry["p"]), 128) * c["linf"]["upper"]
        confirm(bound.high <= entry["upper"], f"lp[{i}].upper")


def read_bounds(document: Any) -> dict[str, Any]:
    """The fields of a certificate of bounds, with exact numbers in place of its strings."""
    newer = {"alias_weights": WEIGHTS} if document["version"] == 2 else {}
    c = record(**BOUNDS, **newer)(document, "the file")
    d, N, R = len(c["gamma"]), c["N"], len(c["z"])
    require(R % 2 and len(c["lattices"]) == R, "z and lattices must have the same odd length")
    for z in c["z"]:
        require(len(z) == d and min(z) >= 0 and max(z) < N, "z must hold d residues mod N a row")
    return c


def bracket(error: dict[str, Fraction]) -> str:
    """Its two ends, rounded outward."""
    down = decimal.Context(SHOWN_DIGITS, decimal.ROUND_FLOOR)
    up = decimal.Context(SHOWN_DIGITS, decimal.ROUND_CEILING)
    lower = down.divide(*error["lower"].as_integer_ratio())
    upper = up.divide(*error["upper"].as_integer_ratio())
    return f"[{lower:g}, {upper:g}]"


def check_bounds(document: Any, progress: Progress) -> str:
    c = read_bounds(document)
    space, N, R, size = Space(c["alpha"], c["gamma"]), c["N"], len(c["z"]), c["size"]
    require(R * size <= MAX_PAIRS, f"R times size exceeds {MAX_PAIRS}")
    bits, done = table_bits(space, N, R, size), itertools.count()

    def step() -> None:
        progress(next(done), R * (space.d + 1) + 1)

    step()

    A = space.index_set(Level(c["radius"]), size) or []
    confirm(len(A) == size > 0, "size")
    paper = check_default_radius(c, space)
    for name in ("epsilon_1", "epsilon_2"):
        confirm((c[name] is None) == (paper is None), f"that {name} is stated just when it applies")
        if paper:
            encloses(c[name], paper[name], name)

    classes, rhos = [residues(A, N, z) for z in c["z"]], []
    votes, merited_votes = [0] * size, [0] * size
    for r, (z, residue, lattice) in enumerate(zip(c["z"], classes, c["lattices"])):
        members = Counter(residue)
        K = [i for i, m in enumerate(residue) if members[m] == 1]
        confirm(lattice["alias_free"] == len(K), f"lattices[{r}].alias_free")
        rhos.append(confirm_shortest(space, N, z, lattice["shortest"], f"lattices[{r}].shortest"))
        encloses(lattice["rho"], space.r(rhos[r]), f"lattices[{r}].rho")
        step()
        for i in K:
            votes[i] += 1
            merited_votes[i] += members[0] == 1  # ρ ≥ L^(2α) just when 0 aliases with nothing
    confirm(c["smallest_majority"] == min(votes), "smallest_majority")
    confirm(2 * min(votes) > R, "that every frequency is alias-free on a majority of the lattices")

    found = {"lemma-4.7/repaired": check_fibers(c, space, rhos)}
    if paper:
        excess = paper["H"] * (size - 1) - (N - 1)
        decided = excess.high <= 0 or excess.low > 0
        confirm(decided, "instances.lemma-4.1, which is too close to call")
        found["lemma-4.1"] = excess.high <= 0
        found["corollary-4.3"] = True  # the majority was confirmed above
        found["lemma-4.8"] = 2 * min(merited_votes) > R
    for name in INSTANCES:
        status = {True: "holds", False: "fails", None: "not applicable"}[found.get(name)]
        confirm(c["instances"][name] == status, f"instances.{name}")

    check_errors(c, space, A, classes, bits, step)
    theorems = "theorem certificate_bound"
    if c.get("alias_weights"):
        theorems = "certificate_weighted_bound, certificate_bound and certificate_interpolation"
    return (
        f"the worst-case L2 error lies in {bracket(c['l2'])}, "
        f"and the L-infinity error in {bracket(c['linf'])}\n"
        f"The upper bounds rest on Coq's {theorems}."
    )


# ---------------------------------------------------------------------------------------------
# Counterexamples: each function confirms the hypotheses and gives both sides of "left ≤ right"

Sides = tuple[Interval, Interval]


def listed(space: Space, L: Fraction, closed: bool = False) -> list[Frequency]:
    found = space.index_set(Level(L), MAX_SIZE, closed)
    require(found is not None, f"the index set has more than {MAX_SIZE} frequencies")
    return found or []


def ordered_space(given: dict[str, Any]) -> Space:
    confirm(given["gamma"] == sorted(given["gamma"], reverse=True), "that gamma does not increase")
    return Space(given["alpha"], given["gamma"])


def dyadic_ceiling(L: Fraction) -> int:
    confirm(L > 1, "that L exceeds 1")
    return (math.ceil(L) - 1).bit_length()


def tail_sides(given: dict[str, Any], claim: str) -> Sides:
    space, M, q, bits = ordered_space(given), given["M"], given["q"], 256
    confirm(
        M >= 1 and 1 < 2 * space.alpha * q < 2 * space.alpha, "that M >= 1 and 1/(2 alpha) < q < 1"
    )
    tail = space.mass(Fraction(1), bits)
    inside = Counter((magnitude(h), h.weight) for h in listed(space, M))
    for (n, weight), times in inside.items():
        tail -= power(n, -2 * space.alpha, bits) * weight * times
    base = power(space.gamma[0], 1 / (4 * space.alpha), bits) * M
    mass = power(space.mass(q, bits), 1 / q, bits)
    return tail, power(base, 1 - 1 / q, bits) * (q / (1 - q)) * mass


def fiber_sides(given: dict[str, Any], claim: str) -> Sides:
    space, N, z, m = ordered_space(given), given["N"], given["z"], dyadic_ceiling(given["L"])
    confirm(is_odd_prime(N), "that N is an odd prime")
    confirm(len(z) == space.d and min(z) > 0 and max(z) < N, "that z lies in {1, ..., N-1}^d")
    rho = confirm_shortest(space, N, z, given["shortest"], "inputs.shortest")
    confirm(rho != Level(Fraction(1)), "that rho exceeds 1")
    largest = largest_fiber(listed(space, given["L"], closed=True), N, z)
    first = space.w(rho.weight) * Fraction(2 + m, 2) ** space.d / rho.scale
    second = product(space.w(g) * m + 1 for g in space.gamma)
    least = Interval(min(first.low, second.low), min(first.high, second.high))
    branch = {"lemma-4.7/first-branch": first, "lemma-4.7/second-branch": second}.get(claim, least)
    return Interval(largest), branch * Fraction(2**m, m)


def shell_sides(given: dict[str, Any], claim: str) -> Sides:
    L, m = given["N2"] if "N2" in given else Interval(given["L"]), given["m"]
    confirm(dyadic_ceiling(L.low) == dyadic_ceiling(L.high), "the power of 2 above N2")
    return L * 2 ** (m + 1), Interval(2 ** (dyadic_ceiling(L.low) + m))


def decay_sides(given: dict[str, Any], claim: str) -> Sides:
    """ε₁ against N/(ln N)^(ln N). For c < 2 their ratio is unbounded: see docs/certificates.md."""
    space, N, R, tau, bits = ordered_space(given), given["N"], given["R"], given["tau"], 256
    confirm(given["c"] < 2, "that c < 2")
    ln_N, N2 = log(N, bits), space.default_radius(N, tau, bits)
    gap = Interval(R) - ln_N * given["c"]
    confirm(
        R % 2 and R > 1 and gap.low >= 0 and gap.high < 2,
        "that R is the first odd number from c ln N",
    )
    size = len(listed(space, N2.low))
    confirm(space.has_size(Level(N2.high), size), "the size of A(N2)")
    odds = Interval(4) / (log(N2, bits) * tau + 1)
    epsilon = product(odds for _ in range((R + 1) // 2)) * Fraction(size, 2)
    return epsilon, Interval(N) / exp(ln_N * log(ln_N, bits), bits)


def standing(given: dict[str, Any]) -> str:
    """Confirm Section 4's N₂ > 1 and note N₂ in `given`, or say why a version 1 file lacks it."""
    if "tau" in given:
        confirm(is_odd_prime(given["N"]), "that N is an odd prime")
        given["N2"] = ordered_space(given).default_radius(given["N"], given["tau"], 256)
        confirm(given["N2"].low > 1, "that N2 > 1, as Section 4 assumes")
        return "they meet Section 4's N2 > 1"
    if "N" in given:
        # The divisor of N₂ is at least (1 + 1/τ)(P + τS) ≥ (√P + √S)², where the product is P
        # at τ = 0 and has the slope S there.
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
COUNTEREXAMPLES = {  # the claim's own inputs, the others in version 1, and its sides
    "lemma-4.5": ({"M": POSITIVE, "q": POSITIVE}, SPACE, tail_sides),
    **{
        f"lemma-4.7{part}": (FIBER, {**SPACE, "N": MODULUS}, fiber_sides)
        for part in ("", "/first-branch", "/second-branch")
    },
    "theorem-4.9/shell-index": ({"m": integer(0, 1000)}, {"L": POSITIVE}, shell_sides),
    "remark-4.10": ({"R": integer(1, MAX_R), "c": POSITIVE}, SETTING, decay_sides),
}


def check_counterexample(document: Any) -> str:
    claim = one_of(*COUNTEREXAMPLES)(document.get("claim"), "claim")
    own, older, sides = COUNTEREXAMPLES[claim]
    inputs = record(**own, **(older if document["version"] == 1 else SETTING))
    reader = record(**HEADER, claim=one_of(claim), inputs=inputs, left=ENCLOSURE, right=ENCLOSURE)
    c = reader(document, "the file")
    hypothesis = standing(c["inputs"])
    left, right = sides(c["inputs"], claim)
    encloses(c["left"], left, "left")
    encloses(c["right"], right, "right")
    confirm(c["left"]["lower"] > c["right"]["upper"], "that left exceeds right")
    values = f"{document['left']['lower']} > {document['right']['upper']}"
    if claim == "remark-4.10":
        return (
            f"c < 2, and at these inputs {values}; {hypothesis}. That the ratio is unbounded is "
            "argued, not computed, and it refutes the remark only if that is read for every c"
        )
    return f"{claim} fails at these inputs: {values}; {hypothesis}"


def read(content: bytes) -> Any:
    """The document, if its format, version and kind are known."""
    document = parse(content)
    ours = isinstance(document, dict) and document.get("format") == FORMAT
    require(ours, f"its format is not {FORMAT!r}")
    version = document.get("version")
    require(type(version) is int, "its version must be an integer")
    require(version in VERSIONS, f"its version is {version!r:.20}; this checker reads 1 and 2")
    HEADER["kind"](document.get("kind"), "kind")
    return document


def check(content: bytes, progress: Progress = lambda done, total: None) -> str:
    """What the certificate establishes. Raises Refused or Unconfirmed."""
    document = read(content)
    if document["kind"] == "bounds":
        return check_bounds(document, progress)
    return check_counterexample(document)


def on_terminal(done: int, total: int) -> None:
    if sys.stderr.isatty():  # the result overwrites it
        print(f"checking: {100 * done // total}%", end="\r", file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 1, "usage: python -I checker.py FILE")
        with open(arguments[0], "rb") as stream:
            print("confirmed:", check(stream.read(MAX_BYTES + 1), on_terminal))
    except (Refused, OSError) as error:
        print("refused:", error, file=sys.stderr)
        return 2
    except Unconfirmed as error:
        print("cannot confirm", error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
