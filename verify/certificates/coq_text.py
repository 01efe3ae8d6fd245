"""A certificate of bounds as a Coq file. Every number is spelt anew from its parsed value."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from .checker import Space

Fields = Mapping[str, Any]  # from checker.read_bounds

PIECE = 100  # weights in one list, since Coq is slow to read a long one
OUTER_DIGITS = 15  # this close to the least s outside A, the bound is that of format 1
WIDTH = 100

IMPORTS = """From MedianLattice Require Paper.
Require Import Uint63.
From MedianLattice Require Import Definitions.
Require Import QArith_base.
Delimit Scope Z_scope with Z.
"""
HEADER = """(* Bounds on the worst-case error of the algorithm of arXiv:2603.05271v1.

   Read the theorem, and `certified` in Definitions.v. That says error_at_least and error_at_most
   of each stated bound. The proof needs no reading: Coq's kernel checks it.

   In a copy of medianlattice's folder verify/coq, with this file beside Paper.v, run
     coq_makefile -f _CoqProject -o Makefile && make -j2 && coqc -R . MedianLattice THIS_FILE *)
"""


def spelt(x: Fraction) -> str:
    """A decimal if one is exact, else a fraction."""
    places = x.denominator.bit_length()
    if (scaled := x * 10**places).denominator != 1:
        return f"{x.numerator}/{x.denominator}"
    whole, rest = divmod(scaled.numerator, 10**places)
    return f"{whole}.{rest:0{places}}".rstrip("0").rstrip(".")


def _number(x: Fraction) -> str:
    return spelt(x).replace("/", " # ")


def _list(entries: Iterable[object]) -> str:
    return f"[:: {'; '.join(map(str, entries))}]".replace("[:: ]", "[::]")


def _wrapped(text: str) -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent="  ", subsequent_indent="    ", break_long_words=False
    )


def _statement(c: Fields) -> str:
    pairs = (f"({_number(entry['p'])}, {_number(entry['upper'])})" for entry in c["lp"])
    fields = {
        "stated_alpha": _number(c["alpha"]),
        "stated_gamma": _list(map(_number, c["gamma"])) + "%Q",
        "stated_N": c["N"],
        "stated_z": _list(map(_list, c["z"])) + "%Z",
        "stated_radius": _number(c["radius"]),
        **{
            f"{norm}_{end}": _number(c[norm][end])
            for norm in ("l2", "linf")
            for end in ("lower", "upper")
        },
        "lp_upper": _list(pairs) + "%Q",
    }
    return "{|\n" + ";\n".join(_wrapped(f"{k} := {v}") for k, v in fields.items()) + " |}"


def outer_radius(c: Fields) -> Fraction:
    if c.get("alias_weights"):
        return c["alias_weights"]["radius"]
    space = Space(c["alpha"], c["gamma"])
    cheapest = space.level(_cosine(c), "l2.witness.frequency")
    below = cheapest.scale / space.w(cheapest.weight).high
    return max(c["radius"], Fraction(math.floor(below * 10**OUTER_DIGITS), 10**OUTER_DIGITS))


def _cosine(c: Fields) -> list[int]:
    return c["l2"]["witness"]["frequency"] or []


def _hints(c: Fields) -> str:
    weights = c["alias_weights"]["weights"] if c.get("alias_weights") else []
    pieces = (_list(weights[i : i + PIECE]) for i in range(0, len(weights), PIECE))
    parts = f"({_number(outer_radius(c))})", f"{_list(pieces)}%uint63", f"{_list(_cosine(c))}%Z"
    return f"(Checker.Program.Hints\n{_wrapped(' '.join(parts))})"


def theorem(c: Fields) -> str:
    return f"Theorem certificate : certified {_statement(c)}."


def proof_file(c: Fields) -> str:
    """The theorem with its proof, which is one run of the checker."""
    return (
        f"{HEADER}{IMPORTS}\n{theorem(c)}\nProof.\n"
        f"refine (Paper.certificate_checker _ {_hints(c)} _).\n"
        "vm_cast_no_check (erefl true).\nQed.\n"
    )


def findings_file(c: Fields) -> str:
    """Prints the checker's tests one by one, to say why it did not accept."""
    return f"{IMPORTS}Eval vm_compute in Checker.Program.findings {_statement(c)} {_hints(c)}.\n"
