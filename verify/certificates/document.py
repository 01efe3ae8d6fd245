"""The certificate as a JSON document, and the strings in which it states numbers."""

import json
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import arb

from ...fast.files import FilePath, write_text
from ...reference import InputError, TrigPolynomial, display
from ...reference.balls import endpoints, rounded

PLACES = 10  # significant digits of a stated bound
# A stated bound is looser than the computed one by this share of its value, so that a checker
# that rounds in another way still confirms it.
SLACK = Fraction(1, 10**PLACES)


class Certificate(dict[str, Any]):
    """A certificate: a dictionary with the JSON fields that docs/certificates.md describes."""

    def __repr__(self) -> str:
        try:
            if self["kind"] == "counterexample":
                sides = {side: display.bracket(**self[side]) for side in ("left", "right")}
                return display.described(self, claim=self["claim"], **sides)
            errors = {
                p: display.bracket(self[p]["lower"], self[p]["upper"]) for p in ("l2", "linf")
            }
            sizes = {
                "d": len(self["gamma"]),
                "N": self["N"],
                "R": len(self["z"]),
                "size": self["size"],
            }
            return display.described(self, **sizes, **errors)
        except (KeyError, TypeError, ValueError):  # someone has edited it
            return display.described(self, keys=display.first_few(list(map(repr, self))))

    def dumps(self) -> str:
        """Return the JSON text, with a line for each field and for each entry of a nested list."""

        def field(value: Any) -> str:
            if isinstance(value, list) and value and isinstance(value[0], list | dict):
                return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
            return json.dumps(value)

        return "{\n" + ",\n".join(f'  "{key}": {field(v)}' for key, v in self.items()) + "\n}\n"

    def worst_function(self) -> TrigPolynomial:
        """Return a real polynomial whose L₂ error, without shifts, is nearly the worst case.

        Its coefficients are whole numbers, so its norm is not 1. Its error divided by its norm is
        at least `self["worst_function"]["l2"]`.
        """
        if "worst_function" not in self:
            raise InputError(
                "only a certificate of bounds in format 3 has a worst function: certify these "
                "lattices again, with the default version"
            )
        return polynomial_from(self["worst_function"])

    def save(self, path: FilePath) -> None:
        """Write the certificate to `path` as JSON, and replace any old file atomically."""
        write_text(path, self.dumps())


def polynomial_from(stated: Mapping[str, Any]) -> TrigPolynomial:
    """Return the trigonometric polynomial that a certificate's field `worst_function` describes."""
    coefficients = Counter[tuple[int, ...]]()
    for m, c in zip(stated["frequencies"], stated["coefficients"]):
        coefficients[tuple(m)] += c
        coefficients[tuple(-entry for entry in m)] += c
    return TrigPolynomial(coefficients)


def unshifted_l2(c: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tightest bounds in the certificate c on the worst-case L₂ error without shifts.

    They are strings, under the keys "lower" and "upper".
    """
    lower_ends = [c["l2"]["lower"]]
    if "worst_function" in c:
        lower_ends.append(c["worst_function"]["l2"])
    return {"lower": max(lower_ends, key=Fraction), "upper": c["l2"]["upper"]}


def certificate(kind: str, version: int, **fields: Any) -> Certificate:
    """Return a Certificate with the header for this `kind` and `version`, followed by `fields`."""
    return Certificate(format="medianlattice-certificate", version=version, kind=kind, **fields)


def spelled(x: Fraction) -> str:
    """Return x as an exact string: a decimal if x has a short one and a denominator above 999.

    Any other x is written as an integer or as p/q.
    """
    decimal = rounded(x, len(str(x)), up=False)
    return str(decimal).lower() if x.denominator > 999 and decimal == x else str(x)


def below(x: arb) -> str:
    """Return a lower bound on the ball x as a decimal string of 10 digits, or 0 if x may be ≤ 0.

    The bound is lowered by 10⁻¹⁰ of itself, so that a checker with other rounding confirms it.
    """
    return str(rounded(max(Fraction(0), endpoints(x)[0]) * (1 - SLACK), PLACES, up=False)).lower()


def above(x: arb) -> str:
    """Return an upper bound on the ball x ≥ 0 as a decimal string of 10 digits.

    The bound is raised by 10⁻¹⁰ of itself, so that a checker with other rounding confirms it.
    """
    return str(rounded(endpoints(x)[1] * (1 + SLACK), PLACES, up=True)).lower()


def enclosure(x: int | Fraction | arb) -> dict[str, str]:
    """Return strings that bound x ≥ 0, under the keys "lower" and "upper".

    Both are x itself if it is a fraction whose two parts have at most 40 digits.
    """
    if isinstance(x, arb):
        return {"lower": below(x), "upper": above(x)}
    if max(x.numerator, x.denominator) < 10**40:
        return {"lower": str(x), "upper": str(x)}
    low, high = (rounded(Fraction(x), PLACES, up) for up in (False, True))
    return {"lower": str(low).lower(), "upper": str(high).lower()}
