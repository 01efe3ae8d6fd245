"""Counterexamples as certificates for the checker."""

from flint import ctx

from ..engine.claim import Claim, Inputs
from ..engine.verdicts import plain
from .document import Certificate, certificate, enclosure


def refutation(claim: Claim, inputs: Inputs) -> Certificate:
    with ctx.workprec(256):
        sides = claim.check(**inputs)
    assert sides is not None
    named = {name: plain(value) for name, value in {**inputs, **sides.details}.items()}
    left, right = enclosure(sides.left), enclosure(sides.right)
    return certificate("counterexample", claim=claim.id, inputs=named, left=left, right=right)
