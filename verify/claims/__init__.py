"""The registry of claims: the statements of arXiv:2603.05271v1, their proof steps and repairs.

A claim is a statement, together with a check that computes its two sides for one set of inputs. The
check returns `at_most(left, right)` or `equal(left, right)`, or None where the hypotheses fail.
Each claim that holds also has a deliberately false `variant`, which the same search must refute. An
`altered` variant changes a keyword argument of the check, whose default gives the true claim.

The notation is that of proofs_notes/README.md. In short, w_j = γ_j^(1/(2α)) and
s(h) = r(h)^(1/(2α)). The index set A(L) holds the h with s(h) < L. N₂ is the paper's radius, and
H = 1 + τ ln N₂. Λ is the dual lattice, and a fiber is a coset of Λ, that is, a set of frequencies
that alias with each other. K(z) holds the alias-free frequencies of A, which alias with no other
element of A.
"""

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

# The false claims whose negation is a theorem in Coq.
REFUTED_BY_COQ = ("lemma-4.5", "lemma-4.7", "lemma-4.7/first-branch", "lemma-4.7/second-branch")
# The Coq theorems that a claim cites in addition to the theorem that is named after it.
FURTHER_THEOREMS = {
    "theorem-1.1": ("theorem_1_1_dimension", "theorem_1_1_explicit"),
    "remark-1.2": ("remark_1_2_evaluations",),
    "theorem-4.9/repaired": ("theorem_4_9_repaired_logarithm",),
    "certificate/bound": ("certificate_interpolation",),
    "certificate/weighted-bound": ("certificate_inner_bound",),
}


def _theorems(claim: Claim) -> tuple[str, ...]:
    """Return the names of the Coq theorems that prove or refute `claim`, if there are any.

    The names follow from the claim's id and are not read from the Coq sources, so that a deleted
    theorem is noticed.
    """
    name = re.sub(r"[-./]", "_", claim.id)
    if claim.expected == "proved":
        return name, *FURTHER_THEOREMS.get(claim.id, ())
    return (f"{name}_is_false",) if claim.id in REFUTED_BY_COQ else ()


@cache
def registry() -> dict[str, Claim]:
    """Return all claims by id, in the paper's order. A statement comes before its parts."""
    found = []
    for name in MODULES:
        module = import_module(f".{name}", __name__)
        stated = (x for x in vars(module).values() if isinstance(x, Claim))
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
