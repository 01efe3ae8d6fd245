"""Reading generating vectors of rank-1 lattices from files in many formats.

Every number outside comments and titles must be accounted for: as a component, a size, an index or
a value under another name. If a file can still be read in two ways, it is refused. In the error
messages of this package, "it" is the file: `read_vectors` puts the file's name in front.
"""

import io
import math
import os
import re
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...fast.files import FilePath, read_bytes
from ...reference import InputError, LimitError, inputs
from . import brackets, displays, notation, published, tables
from .found import LAYOUTS, Found, Wanted, from_nested, role
from .text import ARCHIVE, MAX_CELLS, decode

MAX_BYTES = 4_000_000
MAX_LISTED_COMPONENTS = 3  # how many poor components get a warning of their own
LONGEST_WORD = 60  # a message cuts a much longer word from the file to this many characters


def _read_array(content: bytes, wanted: Wanted) -> Found:
    """Return the generating vectors in the `content` of a .npy file with one or two axes.

    `wanted` has the user's options, which say whether the rows or the columns are the vectors.
    """
    stream = io.BytesIO(content)
    version = np.lib.format.read_magic(stream)
    shape, _, dtype = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")(stream)
    if dtype.kind not in "iuf" or len(shape) not in (1, 2):
        raise InputError(f"its array must be integers on one or two axes, not {dtype} {shape}")
    if not 0 < math.prod(shape) <= MAX_CELLS:
        raise LimitError(f"its array must have from 1 to {MAX_CELLS} entries")
    array = np.load(io.BytesIO(content), allow_pickle=False)
    exact = np.array([inputs.integer(entry, "each entry") for entry in array.flat], object)
    return from_nested(exact.reshape(shape).tolist(), wanted)


def _unpacked(content: bytes) -> bytes:
    """Return the content of the one .npy file inside an .npz archive.

    Raise InputError if the archive holds anything else, or if the array's name says that it is not
    a vector.
    """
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


def _read_text(content: str, name: str, wanted: Wanted) -> Found:
    """Return the vectors in the `content` of a text file, with their N if the file states it.

    `name` is the file's name, which gives N in Frances Kuo's files.
    """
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
    return stated.confirm(found, wanted)


def _read_source(path: FilePath, wanted: Wanted) -> Found:
    """Return the vectors in the text, .npy or .npz file at `path`.

    If `path` is itself a list of integers, such as "1,275,421", and no file has that name, return
    the vector that it spells out.
    """
    typed = os.fspath(path)
    if re.fullmatch(r"[][()\s,;-]*\d[][()\d\s,;-]*", typed) and not os.path.exists(typed):
        return brackets.read(typed if typed.lstrip()[0] in "[(" else f"[{typed}]", wanted)
    content = read_bytes(path, MAX_BYTES)
    if not content.startswith((b"PK\x03\x04", b"\x93NUMPY")):
        return _read_text(decode(content), Path(path).name, wanted)
    try:
        return _read_array(_unpacked(content) if content.startswith(b"PK") else content, wanted)
    except InputError:
        raise
    except Exception as error:  # numpy, zipfile and zlib raise many kinds on a damaged file
        raise InputError(
            f"it is not an intact .npy or .npz file ({error}): save it as CSV"
        ) from None


def _korobov(found: Found, N: int | None, d: int) -> Found:
    """Return `found` with each generator a replaced by the vector (1, a, …, a^(d−1)) mod N.

    The generators are the numbers in `found.vectors`, which must be one row or one column.
    `found.N` takes precedence over the argument N. Raise InputError if both are None, if a
    generator is not below N, or if several generators start with 1, as a whole vector would.
    """
    if len(found.vectors) > 1 and len(found.vectors[0]) > 1:
        raise InputError("which column holds the generators is not clear: add a header such as N,a")
    modulus = found.N or N
    if modulus is None:
        raise InputError("it does not state N: pass --N")
    generators = [a for row in found.vectors for a in row]
    inputs.integer(len(generators) * d, "the number of generators times d", most=MAX_CELLS)
    if len(generators) > 1 and generators[0] == 1:
        raise InputError("it starts with 1, like a whole vector: leave out --layout korobov")
    if max(generators) >= modulus:
        raise InputError(
            f"its generator {max(generators)} is not below N = {modulus}. If that number is a "
            "modulus, add a header such as N,a"
        )
    return found._replace(vectors=[[pow(a, j, modulus) for j in range(d)] for a in generators])


def read_vectors(
    paths: Sequence[FilePath],
    N: int | None,
    dim: int | None,
    weights: int,
    layout: str,
    ignore: Callable[[str], None] = lambda name: None,
) -> tuple[int, list[list[int]]]:
    """Return (N, the generating vectors of all the files, in order), or raise InputError.

    A path may also spell out one vector, as "1,275,421" does. N is the user's number of points. It
    may be None if a file states N, and otherwise it must divide any N that a file states. `dim`
    cuts each vector to its first components. `weights` is the number of weights that the user gave;
    without `dim`, a number above 1 fixes the dimension.

    `layout` says how to read a table: "auto", "rows", "columns", "indexed" (the first column
    numbers the rows), or "korobov" (each number a stands for 1, a, a², … mod N). `ignore` is called
    with the name of each column or list of whole numbers that is not used.
    """
    if layout not in LAYOUTS:
        raise InputError(
            f"--layout must be one of {', '.join(LAYOUTS)}, got {inputs.shown(layout)}"
        )
    given_N = None if N is None else inputs.modulus(N)
    dim = None if dim is None else inputs.integer(dim, "--dim", 1)
    d = dim or (weights if weights > 1 else None)
    if layout == "korobov" and not d:
        raise InputError("--layout korobov needs the dimension: pass --dim")
    vectors: list[list[int]] = []
    for path in paths:
        try:
            found = _read_source(path, Wanted(given_N, d, layout, ignore))
            if layout == "korobov" and d:
                found = _korobov(found, N and inputs.modulus(N), d)
            length = len(found.vectors[0])
            if found.N is not None:
                N = N or inputs.modulus(found.N)
                # A divisor of the file's N names one of the lattices embedded in it.
                is_compatible = found.N % N == 0 if given_N else found.N == N
                if not is_compatible:
                    raise InputError(
                        f"it is made for N = {found.N}, which does not go with N = {N}: pass "
                        f"{found.N} or a divisor of it as --N"
                    )
            if d and length < d:
                raise InputError(f"its vectors have {length} components, but the dimension is {d}")
            expected_length = d or len((vectors or found.vectors)[0])
            if not dim and length != expected_length:
                raise InputError(
                    f"its vectors have {length} components, not {expected_length}: "
                    "pass --dim to use only the first components"
                )
        except InputError as error:
            names_the_file = str(error).startswith(("cannot read", f"{path} is larger"))
            cause = re.sub(rf"(\S{{{LONGEST_WORD}}})\S{{4,}}", r"\1...", str(error))
            raise type(error)(str(error) if names_the_file else f"{path}: {cause}") from None
        vectors += [vector[:dim] for vector in found.vectors]
    if N is None:
        raise InputError(f"{paths[0]} does not state N: pass --N")
    return N, vectors


def doubts(N: int, vectors: list[list[int]]) -> list[str]:
    """Return warnings about the components of the vectors that share a factor with N.

    Such a component makes a poor lattice, and often means that the wrong numbers were read. The
    first few get a warning each, and one more warning counts the others.
    """
    poor = []
    for r, vector in enumerate(vectors, 1):
        for j, c in enumerate(vector, 1):
            factor = math.gcd(c, N)
            if factor > 1:
                fault = "is 0 mod" if c % N == 0 else f"shares the factor {factor} with"
                poor.append(f"component {j} of vector {r} is {c}, which {fault} N = {N}")
    if len(poor) > MAX_LISTED_COMPONENTS:
        more = len(poor) - MAX_LISTED_COMPONENTS
        return [*poor[:MAX_LISTED_COMPONENTS], f"{more} more components share a factor with N"]
    return poor
