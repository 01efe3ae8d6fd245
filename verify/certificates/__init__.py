"""Certificates of worst-case error bounds, and their independent checker."""

import json
from collections.abc import Mapping
from typing import Any

from ...fast.certificate_format import MAX_BYTES
from ...fast.files import FilePath, read_bytes
from ...reference import InputError
from . import checker
from .checker import Unconfirmed
from .document import Certificate
from .floors import fewest_samples
from .produce import NoMajority, certify
from .search.construction import OutOfReach, best_for, cheapest

__all__ = [
    "Certificate",
    "NoMajority",
    "OutOfReach",
    "Unconfirmed",
    "best_for",
    "certify",
    "cheapest",
    "check",
    "fewest_samples",
]


def _as_json(certificate: Mapping[str, Any]) -> bytes:
    try:
        return json.dumps(dict(certificate)).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"refused the certificate: it is not a JSON document: {error}") from None


def check(source: Mapping[str, Any] | FilePath, *, progress: checker.Progress | None = None) -> str:
    """Derive every fact in a certificate again, with code that `certify` does not share.

    Args:
        source: a certificate, or the path of a file that holds one.
        progress: called with (steps done, their total).

    Returns a text that says what the certificate establishes. Raises `Unconfirmed` with the first
    fact that fails, or `InputError` if the certificate is malformed or past a limit.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import certify, check
    >>> check(certify(reference.Space(1, [1]), 101, 3, rng=0))[:31]
    'the worst-case L2 error lies in'
    """
    in_memory = isinstance(source, Mapping)
    content = _as_json(source) if in_memory else read_bytes(source, MAX_BYTES)
    try:
        return checker.check(content, progress or (lambda done, total: None))
    except checker.Refused as error:
        name = "the certificate" if in_memory else source
        raise InputError(f"refused {name}: {error}") from None
