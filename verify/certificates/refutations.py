"""Write counterexamples to the paper's claims as certificates that the checker can confirm."""

from flint import arb

from ...reference.balls import precision
from ..engine.claim import Claim, Inputs
from ..engine.verdicts import plain
from .document import Certificate, certificate, enclosure


def refutation(claim: Claim, inputs: Inputs) -> Certificate:
    """Return the certificate that `claim` fails at `inputs`.

    The claim is an inequality left ≤ right, and the certificate has enclosures of both sides.
    """
    with precision(256):
        sides = claim.check(**inputs)
    assert sides is not None
    given = {**inputs, **sides.details}.items()
    named = {name: plain(value) for name, value in given if not isinstance(value, arb)}
    left, right = enclosure(sides.left), enclosure(sides.right)
    return certificate("counterexample", 2, claim=claim.id, inputs=named, left=left, right=right)
