"""Parts shared by the readers of vector files: their types, and the meaning of names and lists."""

import re
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from ...reference import InputError
from .text import ordinal

LAYOUTS = ("auto", "rows", "columns", "indexed", "korobov")

# What a name in a file says about the value under it:
#   vector      a generating vector, or several: z, gen
#   component   one of several numbered values: z1, z2
#   size        the number of points N: N, modulus
#   coordinate  the number j of a coordinate, or the dimension: j, d
#   index       the number of a row: i, run
#   other       something that is surely not a vector: error, cpu_time
#   vague       perhaps something other than a vector; see `role`
#   unknown     any other name
Role = Literal["vector", "component", "size", "coordinate", "index", "other", "vague", "unknown"]
_OTHER_WORDS = (
    r"merit|err(or)?|time|second|note|comment|seed|weight|gamma|alpha|tau|shift|rho|cpu"
    r"|wce|date|name|label|source|version|format|quality|score"
)
_VECTOR_WORDS = r"gen|generating|generator|(gen|z)?vec|(generating|generator)?vector"
_NAME_PATTERNS: dict[Role, str] = {  # each must match a whole name; the first match decides
    "other": r"p\d|e2|base",
    "component": r"(z|x|v|g|a|var|col|column|comp|component|gen|)(\d+)",
    "size": r"[nm](s|list|values)?|modul(us|i)|primes|(lattice)?sizes?"
    r"|(n|num|numberof)?(points|pts)|nmax",
    "coordinate": r"j|s|d|dims?|dimensions?|coord(inate)?s?",
    "index": r"|i|r|k|idx|index|id|row|no|nr|number|rep|run|unnamed\d*",
    "vector": r"(z|x|g|a|v)[jsik]?|zs|ans|values?|components?|data|lattices?",
}


class Wanted(NamedTuple):
    """What the user asked for: N and the dimension d, or None if not given, and the layout.

    `ignore` is called with the name of each column or list of whole numbers that is not used.
    """

    N: int | None
    d: int | None
    layout: str
    ignore: Callable[[str], None]

    def dimension(self, vectors: list[list[int]]) -> int | None:
        """Return the dimension d of the lattices that the `vectors`, as read from a file, describe.

        That is the length of one vector. In the layout "korobov" the file holds only generators a,
        each for (1, a, a², …), and the result is `self.d`.
        """
        return self.d if self.layout == "korobov" else len(vectors[0])


class Found(NamedTuple):
    """The generating vectors that were read from a file, and N if the file states it."""

    vectors: list[list[int]]
    N: int | None = None


def _normalised(name: str) -> str:
    """Return the name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name.lower())


def _has_word(name: str, words: str) -> bool:
    """Return whether `name` holds a whole word that matches the pattern `words`, or its plural.

    For example, "time" is a whole word in cpu_time and in cpuTime, but not in cputime.
    """
    own_words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return any(re.fullmatch(f"({words})s?", word.lower()) for word in own_words)


def role(name: str) -> Role:
    """Return what a column, key or variable with this name is taken to hold.

    The answer is "vector" (z, gen), "component" (z1, z2), "size" (N, modulus), "coordinate" (j, d),
    "index" (i, run), "other" (error, cpu_time), "vague" or "unknown".

    A name is "vague" if a word for something other than a vector occurs in it, but not as a whole
    word. `relerr` (err) and `updated` (date) are both vague, so such a name alone never rules out
    that it holds a vector.
    """
    if name in ("ms", "ns"):  # units of time, unlike Ms and Ns
        return "unknown"
    if _has_word(name, _OTHER_WORDS):
        return "other"
    for kind, pattern in _NAME_PATTERNS.items():
        if re.fullmatch(pattern, _normalised(name)):
            return kind
    if _has_word(name, _VECTOR_WORDS):
        return "vector"
    return "vague" if re.search(_OTHER_WORDS, _normalised(name)) else "unknown"


def may_name_modulus(name: str) -> bool:
    """Return whether `name` is p or prime, which may mean N, but also a norm's p or a flag."""
    return _normalised(name) in ("p", "prime")


def _is_whole(cell: str) -> bool:
    """Return whether the cell holds a whole number, in any spelling such as 12, 12.0, 1e3 or 0x1f.

    This is more lenient than `text.whole`, which refuses spellings that may hide rounding.
    """
    try:
        return cell.startswith("0x") or float(cell.replace(",", ".")).is_integer()
    except ValueError:
        return False


def all_whole(cells: Sequence[str]) -> bool:
    """Return whether some cell is not empty, and every nonempty cell is a whole number."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and all(map(_is_whole, filled))


def unclear(names: Sequence[str]) -> InputError:
    """Return the error that says that any of these names could be the one with the vectors."""
    return InputError(
        f"which of {', '.join(names[:8])} holds the vectors is not clear: name that one z"
    )


def is_numbering(values: list[int]) -> bool:
    """Return whether the values run 0, 1, 2, … or 1, 2, 3, …. An empty list does not."""
    return values[:1] in ([0], [1]) and values == list(range(values[0], values[0] + len(values)))


def component_order(names: list[str]) -> list[int]:
    """Return the positions in `names` of the numbered names, such as z1, z2, …, sorted by number.

    For ["z2", "N", "z1"], that is [2, 0]. Raise InputError if the numbered names have different
    prefixes, or if their numbers are not consecutive from 0 or 1.
    """
    split = [re.fullmatch(_NAME_PATTERNS["component"], _normalised(name)) for name in names]
    numbered = sorted(
        (ordinal(m[2]), i) for i, m in enumerate(split) if m and role(names[i]) != "other"
    )
    if len({m[1] for m in split if m}) > 1 or (
        numbered and not is_numbering([n for n, _ in numbered])
    ):
        shown = ", ".join(names[i] for _, i in numbered[:8])
        raise InputError(f"the names {shown} do not number the components one after another")
    return [i for _, i in numbered]


def ambiguous(first: str, second: str, way_out: str) -> InputError:
    """Return the error for a file that can be read in two ways, described by `first` and `second`.

    `way_out` is a sentence that tells the user how to settle the matter.
    """
    return InputError(f"it is ambiguous: {first}, or {second}. {way_out}")


def transposed(table: list[list[int]]) -> list[list[int]]:
    return [list(column) for column in zip(*table)]


def of_one_size(entries: list[Found], N: int | None) -> Found:
    """Return the vectors of all the `entries` as one result, with their common N if any.

    If the entries state different numbers of points, keep only the entries whose number is the
    argument N. Raise InputError if that leaves none, or if the vectors differ in length.
    """
    sizes = {entry.N for entry in entries} - {None}
    if len(sizes) > 1:
        if N not in sizes:
            listed = ", ".join(map(str, sorted(filter(None, sizes))[:8]))
            raise InputError(f"it holds vectors for N = {listed}: choose one with --N")
        entries, sizes = [entry for entry in entries if entry.N == N], {N}
    vectors = [vector for entry in entries for vector in entry.vectors]
    lengths = sorted(set(map(len, vectors)))
    if len(lengths) > 1:
        raise InputError(
            f"its vectors have {lengths[0]} and {lengths[-1]} components, but all must have the "
            "same number"
        )
    return Found(vectors, next(iter(sizes), None))


def from_nested(value: list[Any], wanted: Wanted) -> Found:
    """Return the vectors in nested lists: a list of integers is one, and a list of lists several.

    Outer lists of length 1 are dropped first. The inner lists are the rows of a table, whose rows
    are the vectors unless `wanted.layout` is "columns" or "indexed". In the layout "auto", a single
    column is one vector if `wanted.d` is above 1, and is refused as ambiguous if `wanted.d` is
    None.
    """
    while len(value) == 1 and isinstance(value[0], list):
        value = value[0]
    if value and all(isinstance(entry, int) for entry in value):
        return Found([value])
    if not value or not all(
        row and isinstance(row, list) and all(isinstance(c, int) for c in row) for row in value
    ):
        raise InputError("its brackets hold neither one vector nor a list of vectors")
    rows = of_one_size([Found([row]) for row in value], None).vectors
    if wanted.layout == "auto" and len(rows[0]) == 1 and wanted.d != 1:
        if wanted.d:
            return Found(transposed(rows))
        readings = f"it is one vector with d = {len(rows)}", f"{len(rows)} vectors with d = 1"
        raise ambiguous(*readings, "Pass --layout columns or --layout rows")
    return laid_out(rows, wanted.layout)


def laid_out(table: list[list[int]], layout: str) -> Found:
    """Return the vectors of a table: its columns in the layout "columns", and otherwise its rows.

    The layout "indexed" drops the first column, which numbers the rows. If that leaves a single
    column, it is the one vector, and otherwise each row is a vector.
    """
    if layout == "indexed":
        if len(table[0]) == 1:
            raise InputError("it has only one column, so no vector is left beside the index")
        layout = "columns" if len(table[0]) == 2 else "rows"
        table = [row[1:] for row in table]
    return Found(transposed(table) if layout == "columns" else table)
