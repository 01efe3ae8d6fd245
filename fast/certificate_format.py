"""The versions and size limit of certificate files, and the lattices that such a file fixes.

The standalone checker repeats these constants, since it may import nothing of ours.
"""

import json
import os
from typing import Any

from ..reference import InputError, Space, inputs
from .files import read_bytes

VERSIONS = (1, 2, 3)
NEWEST_VERSION = VERSIONS[-1]
MAX_BYTES = 8_000_000


def format_version(version: Any) -> int:
    """Return the version as an integer, or raise InputError if this release does not know it."""
    number = inputs.integer(version, "the format version")
    if number not in VERSIONS:
        raise InputError(f"the format version must be from 1 to {NEWEST_VERSION}, got {number}")
    return number


def from_certificate(source: Any) -> dict[str, Any]:
    """Return the keyword arguments of `design` that a certificate fixes: space, N, z and radius.

    `source` is a certificate of the kind "bounds", as the mapping that `certify` returns or as the
    path of its JSON file. Raise InputError if it is neither. The certificate's error bounds are not
    checked.
    """
    message = f"space must be a Space, or a certificate of bounds, got {inputs.shown(source)}"
    try:
        if isinstance(source, str | os.PathLike):
            message = (
                f"{source} is not a certificate of bounds: make one with medianlattice certify"
            )
            source = json.loads(read_bytes(source, MAX_BYTES))
        space = Space(source["alpha"], source["gamma"])
        if source["kind"] == "bounds" and source["version"] in VERSIONS:
            return {"space": space, "N": source["N"], "z": source["z"], "radius": source["radius"]}
        if source["kind"] == "bounds" and source["version"] > NEWEST_VERSION:
            message = (
                f"the certificate has format version {inputs.shown(source['version'])}, and this "
                f"release reads versions 1 to {NEWEST_VERSION}: install a newer medianlattice"
            )
    except InputError:
        raise
    except (LookupError, TypeError, RecursionError, ValueError):  # also from reading JSON
        pass
    raise InputError(message)
