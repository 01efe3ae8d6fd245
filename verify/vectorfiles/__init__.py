"""Reading generating vectors from the files in which people have them.

Every number outside comments and titles must be accounted for: as a component, a size, an index or
a value under another name. Where two readings remain, the file is refused.
"""

import io
import math
import os
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...fast.files import FilePath, read_bytes
from ...reference import InputError, LimitError, inputs
from . import brackets, displays, notation, published, tables
from .found import LAYOUTS, Found, Wanted, from_nested, role
from .text import ARCHIVE, MAX_CELLS, decode

MAX_BYTES = 4_000_000
NAMED = 3  # poor components in a warning
LONGEST_WORD = 60  # characters of a name that a message quotes from the file


def _array(content: bytes, wanted: Wanted) -> Found:
    stream = io.BytesIO(content)
    version = np.lib.format.read_magic(stream)
    shape, _, kind = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")(stream)
    if kind.kind not in "iuf" or len(shape) not in (1, 2):
        raise InputError(f"its array must be integers on one or two axes, not {kind} {shape}")
    if not 0 < math.prod(shape) <= MAX_CELLS:
        raise LimitError(f"its array must have from 1 to {MAX_CELLS} entries")
    array = np.load(io.BytesIO(content), allow_pickle=False)
    exact = np.array([inputs.integer(entry, "each entry") for entry in array.flat], object)
    return from_nested(exact.reshape(shape).tolist(), wanted)


def _unpacked(content: bytes) -> bytes:
    """The array in an .npz file, as a .npy file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        first, *more = names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise InputError(ARCHIVE)
        if more or role(first.removesuffix(".npy")) in ("size", "other"):
            raise InputError(
                f"it holds {', '.join(name.removesuffix('.npy') for name in names[:6])}: "
                'save just the vectors, with np.save("z.npy", z), and pass --N'
            )
        if archive.getinfo(first).file_size > MAX_BYTES:
            raise LimitError(f"it unpacks to more than {MAX_BYTES} bytes")
        return archive.read(first)


def _text(content: str, name: str, wanted: Wanted) -> Found:
    text, comments = notation.plain(content)
    published.refuse_other_constructions(text, comments)
    if found := published.latnet_builder(text, wanted.N):
        return found
    text, stated = displays.take_statements(text)
    text = displays.as_brackets(text)
    if brackets.present(text):
        found = brackets.read(text, wanted)
    else:
        found = tables.read(text, comments, name, wanted, stated)
    return stated.confirm(found)


def _source(path: FilePath, wanted: Wanted) -> Found:
    """A file, or the components themselves if no file has that name."""
    typed = os.fspath(path)
    if re.fullmatch(r"[][()\s,;-]*\d[][()\d\s,;-]*", typed) and not os.path.exists(typed):
        return brackets.read(typed if typed.lstrip()[0] in "[(" else f"[{typed}]", wanted)
    content = read_bytes(path, MAX_BYTES)
    if not content.startswith((b"PK\x03\x04", b"\x93NUMPY")):
        return _text(decode(content), Path(path).name, wanted)
    try:
        return _array(_unpacked(content) if content.startswith(b"PK") else content, wanted)
    except InputError:
        raise
    except Exception as error:  # numpy, zipfile and zlib raise many kinds on a damaged file
        raise InputError(f"it is no intact .npy or .npz file ({error}): save it as CSV") from None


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
    d = dim or (weights if weights > 1 else None)
    vectors: list[list[int]] = []
    for path in paths:
        try:
            found = _source(path, Wanted(given, d, layout))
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
            named = str(error).startswith(("cannot read", f"{path} is larger"))
            cause = re.sub(rf"(\S{{{LONGEST_WORD}}})\S{{4,}}", r"\1...", str(error))
            raise type(error)(str(error) if named else f"{path}: {cause}") from None
        vectors += [vector[:dim] for vector in found.vectors]
    if N is None:
        raise InputError(f"{paths[0]} does not state N: pass --N")
    return N, vectors


def doubts(N: int, vectors: list[list[int]]) -> list[str]:
    """The components that make a poor lattice, and often mean that something else was read."""
    poor = [
        f"component {j} of vector {r} is {c}, which "
        + ("is 0 mod" if c % N == 0 else f"shares the factor {math.gcd(c, N)} with")
        + f" N = {N}"
        for r, vector in enumerate(vectors, 1)
        for j, c in enumerate(vector, 1)
        if math.gcd(c, N) > 1
    ]
    if len(poor) > NAMED:
        return [*poor[:NAMED], f"so do {len(poor) - NAMED} more components"]
    return poor
