"""The registry: every claim of arXiv:2603.05271v1, its proof steps and its repairs."""

import re
from dataclasses import replace
from functools import cache
from importlib import import_module

from ..engine.claim import Claim
from ..kernel.evidence import from_record

MODULES = ("dual", "aliasing", "size", "majority", "medians", "linf", "fibers", "l2", "stronger")
MODULES += ("remarks", "lp", "certificate", "fast_path")
ORDER = ("theorem-1.1", "dual-lattice", "remark-3.3", "lemma-4.1", "lemma-4.2", "corollary-4.3")
ORDER += ("lemma-4.4", "lemma-4.5", "theorem-4.6", "lemma-4.7", "lemma-4.8", "theorem-4.9")
ORDER += ("remark-4.10", "remark-4.11", "certificate", "fast")

FURTHER_THEOREMS = {
    "theorem-4.9/repaired": ["theorem_4_9_repaired_logarithm"],
    "certificate/bound": ["certificate_weighted_bound", "certificate_interpolation"],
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
    modules = (import_module(f".{name}", __name__) for name in MODULES)
    found = [x for module in modules for x in vars(module).values() if isinstance(x, Claim)]
    found.sort(key=lambda claim: (ORDER.index(claim.id.split("/")[0]), "/" in claim.id))
    return {claim.id: _with_theorems(claim) for claim in found}
