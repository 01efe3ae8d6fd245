"""Reading generating vectors from the files in which people have them."""

from collections.abc import Sequence
from pathlib import Path

from ...fast.files import FilePath, read_bytes
from ...reference import InputError, inputs
from .layouts import LAYOUTS, interpret
from .text import decode, split

MAX_BYTES = 4_000_000


def read_vectors(
    paths: Sequence[FilePath], N: int | None, dim: int | None, weights: int, layout: str
) -> tuple[int, list[list[int]]]:
    """N and the vectors of all the files. `weights` is how many the user gave."""
    if layout not in LAYOUTS:
        raise InputError(
            f"--layout must be one of {', '.join(LAYOUTS)}, got {inputs.shown(layout)}"
        )
    given = None if N is None else inputs.modulus(N)
    dim = None if dim is None else inputs.integer(dim, "--dim", 1)
    vectors: list[list[int]] = []
    for path in paths:
        content, d = read_bytes(path, MAX_BYTES), dim or (weights if weights > 1 else None)
        try:
            found = interpret(*split(decode(content)), Path(path).name, layout, given, d)
            length = len(found.vectors[0])
            if found.N is not None:
                N = N or inputs.modulus(found.N)
                # A divisor of the file's N names one of the lattices embedded in it.
                if found.N % N if given else found.N != N:
                    raise InputError(
                        f"it is made for N = {found.N}, which does not go with N = {N}"
                    )
            if d and length < d:
                raise InputError(f"its vectors have {length} components, but the dimension is {d}")
            if not dim and length != (wanted := d or len((vectors or found.vectors)[0])):
                raise InputError(
                    f"its vectors have {length} components, not {wanted}: "
                    "--dim takes the first ones"
                )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        vectors += [vector[:dim] for vector in found.vectors]
    if N is None:
        raise InputError(f"{paths[0]} does not state N: pass --N")
    return N, vectors
