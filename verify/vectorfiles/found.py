"""What a reading gives, what the names in a file mean, and how nested lists become vectors."""

import re
from typing import Any, Literal, NamedTuple

from ...reference import InputError
from .text import ordinal

LAYOUTS = ("auto", "rows", "columns", "indexed")

Role = Literal["vector", "component", "size", "coordinate", "index", "other", "unknown"]
_ROLES: dict[Role, str] = {  # the first that fits counts
    "other": r".*(merit|err|time|second|note|comment|seed|weight|gamma|alpha|tau|shift|rho|cpu"
    r"|wce|date|name|label|source|version|format|quality|score).*|p\d|e2|base",
    "component": r"(z|x|v|g|a|var|col|column|comp|component|gen|)(\d+)",
    "size": r"[nm](s|list|values)?|modul(us|i)|primes|(lattice)?sizes?"
    r"|(n|num|numberof)?(points|pts)|nmax",
    "coordinate": r"j|s|d|dims?|dimensions?|coord(inate)?s?",
    "index": r"|i|r|k|idx|index|id|row|no|nr|number|rep|run|unnamed\d*",
    "vector": r"(z|x|g|a|v)[jsik]?|zs|ans|values?|components?|data|lattices?|.*(gen|vec).*",
}


class Wanted(NamedTuple):
    """What the user has said, if anything."""

    N: int | None
    d: int | None
    layout: str


class Found(NamedTuple):
    vectors: list[list[int]]
    N: int | None = None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def role(name: str) -> Role:
    """What a column, key or variable of this name holds."""
    if name in ("ms", "ns"):  # units of time, unlike Ms and Ns
        return "unknown"
    fitting: list[Role] = [kind for kind in _ROLES if re.fullmatch(_ROLES[kind], _plain(name))]
    return fitting[0] if fitting else "unknown"


def counts(values: list[int]) -> bool:
    """Whether they run 0, 1, 2, … or 1, 2, 3, …"""
    return values[:1] in ([0], [1]) and values == list(range(values[0], values[0] + len(values)))


def in_order(names: list[str]) -> list[int]:
    """The places of z1, z2, … among these names, in the order of their numbers."""
    split = [re.fullmatch(_ROLES["component"], _plain(name)) for name in names]
    numbered = sorted(
        (ordinal(m[2]), i) for i, m in enumerate(split) if m and role(names[i]) != "other"
    )
    if len({m[1] for m in split if m}) > 1 or (numbered and not counts([n for n, _ in numbered])):
        shown = ", ".join(names[i] for _, i in numbered[:8])
        raise InputError(f"the names {shown} do not number the components one after another")
    return [i for _, i in numbered]


def ambiguous(first: str, second: str, way_out: str) -> InputError:
    return InputError(f"it is ambiguous: {first}, or {second}. {way_out}")


def transposed(table: list[list[int]]) -> list[list[int]]:
    return [list(column) for column in zip(*table)]


def of_one_size(entries: list[Found], N: int | None) -> Found:
    """Vectors that may each state their N. If those differ, the user's N selects among them."""
    sizes = {entry.N for entry in entries} - {None}
    if len(sizes) > 1:
        if N not in sizes:
            listed = ", ".join(map(str, sorted(filter(None, sizes))[:8]))
            raise InputError(f"it holds vectors for N = {listed}: choose one with --N")
        entries, sizes = [entry for entry in entries if entry.N == N], {N}
    vectors = [vector for entry in entries for vector in entry.vectors]
    if len(lengths := sorted(set(map(len, vectors)))) > 1:
        raise InputError(f"its vectors have {lengths[0]} and {lengths[-1]} components")
    return Found(vectors, next(iter(sizes), None))


def from_nested(value: list[Any], wanted: Wanted) -> Found:
    """A list of integers is one vector, and a list of such lists is several."""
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
    if layout == "indexed":
        if len(table[0]) == 1:
            raise InputError("it has no column beside the index")
        table, layout = [row[1:] for row in table], "columns" if len(table[0]) == 2 else "rows"
    return Found(transposed(table) if layout == "columns" else table)
