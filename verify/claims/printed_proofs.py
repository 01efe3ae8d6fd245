"""The claims that the paper's own proofs use.

Our proof of a claim may take another route. The claim's `depends` lists what our proof uses.
"""

from ..engine.claim import PrintedProof


def _uses(*ids: str) -> PrintedProof:
    return PrintedProof(ids)


# For statements that the paper does not prove: it cites another work, or it gives no argument.
QUOTED = PrintedProof((), absent="quoted")
NONE_GIVEN = PrintedProof((), absent="none given")

PRINTED_PROOFS = {
    "theorem-1.1": _uses(
        "theorem-4.6",
        "theorem-4.9",
        "theorem-1.1/interpolation",
        "theorem-1.1/exponent",
        "theorem-1.1/radius-growth",
    ),
    "remark-1.2": QUOTED,
    "remark-3.2": NONE_GIVEN,
    "remark-3.3": _uses("remark-3.3/aliasing", "remark-3.3/shifted-aliasing"),
    "lemma-4.1": QUOTED,
    "lemma-4.2": _uses("lemma-4.1", "lemma-4.2/projection", "lemma-4.2/collision-probability"),
    "corollary-4.3": _uses("lemma-4.2", "corollary-4.3/binomial-tail"),
    "lemma-4.4": _uses(),
    "lemma-4.5": QUOTED,
    "theorem-4.6": _uses(
        "remark-3.3",
        "corollary-4.3",
        "lemma-4.4",
        "lemma-4.5/above-one",  # it takes M = N₂ > 1, where the lemma is true
        "theorem-4.6/real-median",
        "theorem-4.6/complex-median",
        "theorem-4.6/injectivity",
    ),
    "lemma-4.7": QUOTED,
    "lemma-4.8": _uses("lemma-4.2", "lemma-4.8/merit", "corollary-4.3/binomial-tail"),
    "theorem-4.9": _uses(
        "lemma-4.7",
        "theorem-4.9/shell-index",
        "remark-3.3",
        "lemma-4.4",
        "lemma-4.8",
        "theorem-4.6/injectivity",
        "theorem-4.9/complex-median",
        "theorem-4.9/truncation",
        "theorem-4.9/cauchy-schwarz",
        "theorem-4.9/dyadic-shells",
        "theorem-4.9/series",
    ),
    "remark-4.10": NONE_GIVEN,
    "remark-4.11": _uses("lemma-4.7/second-branch", "theorem-4.9/shell-index", "theorem-4.6"),
}


def _all_uses(id: str) -> set[str]:
    """Return the ids of the claims that the printed proof of `id` uses, directly or indirectly."""
    uses = PRINTED_PROOFS[id].uses if id in PRINTED_PROOFS else ()
    return {*uses, *(further for used in uses for further in _all_uses(used))}


def users(id: str) -> list[str]:
    """Return the ids of the statements whose proofs in the paper use the claim `id` at any depth.

    For "lemma-4.7", a use of its part "lemma-4.7/second-branch", which is false too, also counts.
    """
    used_ids = {id, "lemma-4.7/second-branch"} if id == "lemma-4.7" else {id}
    return [user for user in PRINTED_PROOFS if used_ids & _all_uses(user)]
