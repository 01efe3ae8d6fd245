"""Read the generating vectors that a command is given with --z, and report what was read."""

import os
from pathlib import Path
from typing import NamedTuple

from .console import shortened, vector_text, warn

SHOWN_VECTORS, SHOWN_NAMES = 3, 6


class GivenVectors(NamedTuple):
    """The generating vectors from the options --z, and the number N of points in each lattice."""

    N: int
    vectors: list[list[int]]
    ignored: list[str]  # the names of the file's other columns of whole numbers

    @property
    def d(self) -> int:
        return len(self.vectors[0])

    def as_read(self) -> dict[str, str]:
        """Return N, d, R and the first few vectors, as a map from label to text.

        They let the user see whether the file was read as intended.
        """
        sizes = f"N = {self.N}, d = {self.d}, R = {len(self.vectors)}"
        if self.ignored:
            sizes += f"; ignored: {shortened(self.ignored, SHOWN_NAMES)}"
        first = enumerate(self.vectors[:SHOWN_VECTORS], 1)
        return {"read": sizes} | {f"vector {r}": vector_text(z) for r, z in first}


def read_given(
    z: list[str], N: int | None, dim: int | None, gamma: str, layout: str, as_json: bool
) -> GivenVectors:
    """Return the generating vectors, with their N, that the options --z give.

    Each entry of `z` is a file name, or one vector such as "1,275,421". N may be None if a file
    states it. `dim` keeps only the first components. Without `dim`, the text `gamma` fixes the
    dimension if it lists several weights. `layout` says how to read a table, such as "auto" or
    "rows".

    A component that shares a factor with N gets a warning. If `as_json`, so do the columns of whole
    numbers that were ignored.
    """
    from ..reference import weights
    from .vectorfiles import doubts, read_vectors

    weights.refuse_other_kinds(gamma)
    ignored: list[str] = []
    N, vectors = read_vectors(z, N, dim, len(weights.entries(gamma)), layout, ignored.append)
    for doubt in doubts(N, vectors):
        warn(doubt)
    ignored = list(dict.fromkeys(ignored))
    if ignored and as_json:  # the JSON lacks the summary's line "read", which would list them
        warn(f"ignored in the file: {shortened(ignored, SHOWN_NAMES)}")
    return GivenVectors(N, vectors, ignored)


def refuse_seed(seed: int | None) -> None:
    """Raise InputError if `seed` is given. Call it where --z leaves nothing to draw at random."""
    from ..reference import InputError

    if seed is not None:
        raise InputError("--seed draws vectors and --z gives them: use one of the two")


def refuse_overwriting(output: Path | None, sources: list[str], held: str, written: str) -> None:
    """Raise InputError if `output` is one of the input files in `sources`.

    For the message, `held` names what those files hold, and `written` what would be written.
    """
    from ..reference import InputError

    if output and os.path.realpath(output) in map(os.path.realpath, sources):
        raise InputError(f"{output} holds {held}: write {written} elsewhere")
