"""The certificate as a JSON document, and exact numbers as its strings."""

import json
from fractions import Fraction
from typing import Any

from flint import arb

from ...fast.files import FilePath, write_text
from ...reference import display
from ...reference.balls import endpoints, rounded

PLACES = 10
# Stated bounds are looser than ours by this much, so that a checker that rounds otherwise agrees.
SLACK = Fraction(1, 10**PLACES)


class Certificate(dict[str, Any]):
    """The JSON document that docs/certificates.md describes."""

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
        """One field a line, and one entry a line in long lists."""

        def field(value: Any) -> str:
            if isinstance(value, list) and value and isinstance(value[0], list | dict):
                return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
            return json.dumps(value)

        return "{\n" + ",\n".join(f'  "{key}": {field(v)}' for key, v in self.items()) + "\n}\n"

    def save(self, path: FilePath) -> None:
        """Write the file atomically."""
        write_text(path, self.dumps())


def certificate(kind: str, version: int, **fields: Any) -> Certificate:
    return Certificate(format="medianlattice-certificate", version=version, kind=kind, **fields)


def spelled(x: Fraction) -> str:
    """x exactly: as a decimal if it is a long terminating one, else as a fraction."""
    decimal = rounded(x, len(str(x)), up=False)
    return str(decimal).lower() if x.denominator > 999 and decimal == x else str(x)


def below(x: arb) -> str:
    return str(rounded(max(Fraction(0), endpoints(x)[0]) * (1 - SLACK), PLACES, up=False)).lower()


def above(x: arb) -> str:
    return str(rounded(endpoints(x)[1] * (1 + SLACK), PLACES, up=True)).lower()


def enclosure(x: int | Fraction | arb) -> dict[str, str]:
    if isinstance(x, arb):
        return {"lower": below(x), "upper": above(x)}
    if max(x.numerator, x.denominator) < 10**40:
        return {"lower": str(x), "upper": str(x)}
    low, high = (rounded(Fraction(x), PLACES, up) for up in (False, True))
    return {"lower": str(low).lower(), "upper": str(high).lower()}
