"""The registry: every claim of arXiv:2603.05271v1, its proof steps and its repairs."""

import re
from dataclasses import replace
from functools import cache
from importlib import import_module

from ..engine.claim import Claim
from ..kernel.evidence import from_record

# In the paper's order. Each module holds the claims of the statement that it is named after.
MODULES = ("theorem_1_1", "dual_lattice", "remark_3_3", "lemma_4_1", "lemma_4_2", "corollary_4_3")
MODULES += ("lemma_4_4", "lemma_4_5", "theorem_4_6", "lemma_4_7", "lemma_4_8", "theorem_4_9")
MODULES += ("theorem_4_9_stronger", "remark_4_10", "remark_4_11", "certificate", "fast")

FURTHER_THEOREMS = {
    "theorem-4.9/repaired": ["theorem_4_9_repaired_logarithm"],
    "certificate/bound": ["certificate_interpolation"],
}


def _with_theorems(claim: Claim) -> Claim:
    """The Coq theorem that is named after the claim, if there is one."""
    name, stated = re.sub(r"[-./]", "_", claim.id), from_record().theorems
    own = [theorem for theorem in (name, f"{name}_is_false") if theorem in stated]
    further = [theorem for theorem in FURTHER_THEOREMS.get(claim.id, ()) if theorem in stated]
    return replace(claim, built_in=True, theorems=(*own, *further) if own else ())


@cache
def registry() -> dict[str, Claim]:
    """All claims by id, in the paper's order, each before its parts."""
    found = []
    for name in MODULES:
        stated = (
            x for x in vars(import_module(f".{name}", __name__)).values() if isinstance(x, Claim)
        )
        found += sorted(stated, key=lambda claim: "/" in claim.id)
    return {claim.id: _with_theorems(claim) for claim in found}
