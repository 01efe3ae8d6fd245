"""The registry: every claim of arXiv:2603.05271v1, its proof steps and its repairs."""

import re
from dataclasses import replace
from functools import cache
from importlib import import_module

from ..engine.claim import Claim
from .printed_proofs import PRINTED_PROOFS

# In the paper's order. Each module holds the claims of the statement that it is named after.
MODULES = ("theorem_1_1", "remark_1_2", "dual_lattice", "remark_3_2", "remark_3_3")
MODULES += ("lemma_4_1", "lemma_4_2", "corollary_4_3")
MODULES += ("lemma_4_4", "lemma_4_5", "theorem_4_6", "lemma_4_7", "lemma_4_8", "theorem_4_9")
MODULES += ("theorem_4_9_stronger", "remark_4_10", "remark_4_11", "floor", "certificate")
MODULES += ("promise", "fast", "formula")

REFUTED_BY_COQ = ("lemma-4.5", "lemma-4.7", "lemma-4.7/first-branch", "lemma-4.7/second-branch")
FURTHER_THEOREMS = {
    "theorem-1.1": ("theorem_1_1_dimension", "theorem_1_1_explicit"),
    "remark-1.2": ("remark_1_2_evaluations",),
    "theorem-4.9/repaired": ("theorem_4_9_repaired_logarithm",),
    "certificate/bound": ("certificate_interpolation",),
}


def _theorems(claim: Claim) -> tuple[str, ...]:
    """The Coq theorems that a claim cites. The sources have no say, so a deletion is noticed."""
    name = re.sub(r"[-./]", "_", claim.id)
    if claim.expected == "proved":
        return name, *FURTHER_THEOREMS.get(claim.id, ())
    return (f"{name}_is_false",) if claim.id in REFUTED_BY_COQ else ()


@cache
def registry() -> dict[str, Claim]:
    """All claims by id, in the paper's order, each before its parts."""
    found = []
    for name in MODULES:
        stated = (
            x for x in vars(import_module(f".{name}", __name__)).values() if isinstance(x, Claim)
        )
        found += sorted(stated, key=lambda claim: "/" in claim.id)
    return {
        claim.id: replace(
            claim,
            built_in=True,
            theorems=_theorems(claim),
            printed_proof=PRINTED_PROOFS.get(claim.id),
        )
        for claim in found
    }
