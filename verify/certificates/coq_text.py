"""Write a certificate of bounds as a Coq file that states and proves its bounds.

Every number is written anew from its parsed value, so no text of the certificate is copied. In this
module, `c` holds the fields of the certificate.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from .checker import Space

Fields = Mapping[str, Any]  # a certificate's fields, as checker.read_bounds returns them

WEIGHTS_PER_LIST = 100  # Coq is slow to read a long list, so the weights come in short ones
# Without alias weights, the outer radius is the least s(h) outside A, rounded down to this many
# decimals. That is close enough for Coq's weighted bound to be the plain bound of format 1.
OUTER_DIGITS = 15
WIDTH = 100

IMPORTS = """From MedianLattice Require Paper.
Require Import Uint63.
From MedianLattice Require Import Definitions.
Require Import QArith_base.
Delimit Scope Z_scope with Z.
"""
HEADER = """(* Bounds on the worst-case error of the algorithm of arXiv:2603.05271v1.

   Read the theorem, and `certified` in Definitions.v. That says error_at_least and error_at_most
   of each stated bound. If the theorem has `attained` too, that says unshifted_error_at_least of
   its last number. The proof needs no reading: Coq's kernel checks it.

   In a copy of medianlattice's folder verify/coq, with this file beside Paper.v, run
     coq_makefile -f _CoqProject -o Makefile && make -j2 && coqc -R . MedianLattice THIS_FILE *)
"""


def spelt(x: Fraction) -> str:
    """Return x ≥ 0 as a decimal if its decimal expansion ends, and otherwise as "p/q"."""
    places = x.denominator.bit_length()
    scaled = x * 10**places
    if scaled.denominator != 1:
        return f"{x.numerator}/{x.denominator}"
    whole, rest = divmod(scaled.numerator, 10**places)
    return f"{whole}.{rest:0{places}}".rstrip("0").rstrip(".")


def _number(x: Fraction) -> str:
    """Return x ≥ 0 as a Coq literal of the rational type Q."""
    return spelt(x).replace("/", " # ")


def _list(entries: Iterable[object]) -> str:
    """Return the entries as a MathComp list, such as "[:: 1; 2]"."""
    return f"[:: {'; '.join(map(str, entries))}]".replace("[:: ]", "[::]")


def _wrapped(text: str) -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent="  ", subsequent_indent="    ", break_long_words=False
    )


def _statement(c: Fields) -> str:
    """Return the Coq record of the certificate's space, lattices, radius and stated bounds."""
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
    """Return the radius below which Coq's checker lists the frequencies one by one.

    That is the radius in the field `alias_weights` of the certificate c. If c has no such weights,
    it is the least r(h)^(1/(2α)) outside the index set, rounded down, but at least c["radius"].
    """
    if c.get("alias_weights"):
        return c["alias_weights"]["radius"]
    space = Space(c["alpha"], c["gamma"])
    cheapest = space.level(_witness_frequency(c), "l2.witness.frequency")
    below = cheapest.scale / space.w(cheapest.weight).high
    return max(c["radius"], Fraction(math.floor(below * 10**OUTER_DIGITS), 10**OUTER_DIGITS))


def _witness_frequency(c: Fields) -> list[int]:
    """Return the frequency of the cosine whose error gives `l2.lower`, or [] if c states none."""
    return c["l2"]["witness"]["frequency"] or []


def _weight_lists(weights: list[int]) -> str:
    """Return the weights as the text of a Coq list of lists, each of up to 100 machine integers."""
    pieces = (
        _list(weights[i : i + WEIGHTS_PER_LIST]) for i in range(0, len(weights), WEIGHTS_PER_LIST)
    )
    return f"{_list(pieces)}%uint63"


def _hints(c: Fields) -> str:
    """Return the hints for Coq's checker, as a Coq term. They help the proof but are not trusted.

    They are the radius below which Coq lists the frequencies, the certificate's `alias_weights`
    outside and inside the index set, and the frequency of the cosine whose error gives `l2.lower`.
    """
    listing = c.get("alias_weights") or {}
    weights = (_weight_lists(listing.get(name) or []) for name in ("weights", "inner_weights"))
    parts = f"({_number(outer_radius(c))})", *weights, f"{_list(_witness_frequency(c))}%Z"
    return f"(Checker.Program.AllHints\n{_wrapped(' '.join(parts))})"


def _function_arguments(c: Fields) -> str:
    """Return, as Coq source text, the three arguments that describe c's worst function to Coq.

    The Coq program `worst_function_checker` takes them. The first is a hint that it does not trust:
    the radius up to which to list frequencies. The second is the function, as a list of cosine
    terms (frequency, coefficient). The third is the lower bound that the certificate c states for
    the function's L₂ error divided by its norm.
    """
    function = c["worst_function"]
    pairs = zip(function["frequencies"], function["coefficients"])
    cosines = _list(f"({_list(m)}, {coefficient})" for m, coefficient in pairs)
    hints = f"(Checker.Program.Hints ({_number(c['radius'])}) [::] [::])"  # only A is listed
    return f"{hints}\n{_wrapped(cosines)}%Z ({_number(function['l2'])})"


def theorem(c: Fields) -> str:
    """Return the Coq theorem, without its proof, that says that the certificate's bounds hold."""
    if "worst_function" not in c:
        return f"Theorem certificate : certified {_statement(c)}."
    lower = _number(c["worst_function"]["l2"])
    return (
        f"Theorem certificate : let c := {_statement(c)} in\n"
        f"  certified c /\\ attained c ({lower})."
    )


def proof_file(c: Fields) -> str:
    """Return a Coq file with the certificate's theorem and a proof that runs each checker once."""
    runs = [f"certificate_checker _ {_hints(c)}"]
    if "worst_function" in c:
        runs.append(f"worst_function_checker _ {_function_arguments(c)}")
    steps = [f"refine (Paper.{run} _).\nvm_cast_no_check (erefl true).\n" for run in runs]
    split = "split.\n" if len(steps) > 1 else ""
    return f"{HEADER}{IMPORTS}\n{theorem(c)}\nProof.\n{split}{''.join(steps)}Qed.\n"


def findings_file(c: Fields) -> str:
    """Return a Coq file that prints the outcome of each test in Coq's checkers.

    It is run after the proof has failed, to find out which test did not pass.
    """
    calls = [f"findings {_statement(c)} {_hints(c)}"]
    if "worst_function" in c:
        calls.append(f"function_finding {_statement(c)} {_function_arguments(c)}")
    return IMPORTS + "".join(f"Eval vm_compute in Checker.Program.{call}.\n" for call in calls)
