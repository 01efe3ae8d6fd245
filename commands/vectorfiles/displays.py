"""Reading what interpreters print around a vector: sizes, shapes, row numbers and wrapped blocks.

Lines are blanked and not removed, so that messages give the right line numbers.
"""

import re
from dataclasses import dataclass, field

from ...reference import InputError
from .found import Found, Wanted, component_order, role
from .notation import continued
from .text import ordinal, size, whole

_TYPES = r"(?:(?:static|const|constexpr|unsigned|long|int|size_t|u?int\d+_t|double|let|var) +)*"
_NAME = r"[^\W\d][\w.]{0,40}(?: [^\W\d]+){0,3}"
_SCALAR = r"[-+]?[\d.]+(?:[eE][-+]?\d+|(?:\^|\*\*)\d+)?"
_STATEMENT = re.compile(
    rf"\s*{_TYPES}({_NAME})\s*(?:=|:=|<-|:)\s*({_SCALAR})[uUlL]*(?:\s*[,;]|\s|$)"
)
_BARE_SIZE = re.compile(r'\s*"?([NM]|[Mm]odulus)"?[\s,;]+"?(\d+)"?[\s,;]*')
_SHAPE = re.compile(
    r"\s*(?:(\d+)-element\b.*:|(\d+) ?[×x] ?(\d+) +[A-Za-z].*|\[(\d+) rows x (\d+) columns\])\s*"
)
# Signs that a display leaves numbers out, or takes out a common factor as MATLAB does.
_SHORTENED = re.compile(r"[⋮…⋱]|\.\.\.(?!\s*$)|^[^\S\n]*\.\.+\s*$|\d\s*\*\s*$|omitted \d", re.M)
_SERIES_END = re.compile(r"\s*(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+\s*")
_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|and) \d+)?:?\s*")
_R_INDEX = re.compile(r"\s*\[(\d+)(,?)\]\s+([-\d].*)")


@dataclass
class Stated:
    """What a file states about its vectors, apart from the vectors themselves."""

    N: int | None = None
    d: int | None = None
    shape: list[int] = field(default_factory=list)  # from a line such as "2×3 Matrix{Int64}:"
    indexed: bool = False  # whether the first column is an index, as in a printed pandas Series

    def note(self, name: str, value: str, line: int) -> None:
        """Set `self.N` or `self.d` from the statement `name = value`, if the name means N or d.

        `line` is the line number, for messages. Raise InputError if the file has already stated a
        different N.
        """
        if role(name) == "size":
            N = size(value, line)
            if self.N not in (None, N):
                raise InputError(
                    f"it states both N = {self.N} and N = {N}: keep only one size in each file"
                )
            self.N = N
        elif role(name) == "coordinate":
            self.d = whole(value, line)

    def confirm(self, found: Found, wanted: Wanted) -> Found:
        """Return the vectors of `found`, with the N that is stated here, or else with their own N.

        Raise InputError if the vectors contradict the dimension, shape or N that the file states.
        `wanted` has the user's options, which give the dimension if the file lists only Korobov
        generators.
        """
        R, d = len(found.vectors), len(found.vectors[0])
        dimension = wanted.dimension(found.vectors)
        if self.d not in (None, dimension):
            raise InputError(
                f"it states {self.d} dimensions, but its vectors have {dimension} components"
            )
        if self.shape and sorted(self.shape) not in ([R], sorted([R, d]), [R * d]):
            announced = "×".join(map(str, self.shape))
            raise InputError(f"it announces {announced} entries, but holds {R}×{d}")
        if self.N and (found.N not in (None, self.N) or max(map(max, found.vectors)) > self.N):
            raise InputError(
                f"it states N = {self.N}, but a component is larger, or its vectors have another N"
            )
        return Found(found.vectors, self.N or found.N)


def _statements(line: str) -> tuple[list[tuple[str, str]], str]:
    """Return (the pairs (name, number as text) that the line starts with, the rest of the line).

    For "N = 89, d = 2, z = 1, 55", the pairs are ("N", "89") and ("d", "2"). They end before a
    statement that may start a vector: one with a name such as z, with an integer under an unknown
    name, or with a further number after it.
    """
    pairs, start = [], 0
    while match := _STATEMENT.match(line, start):
        is_recognised = role(match[1]) != "unknown" or not match[2].isdecimal()
        if (
            role(match[1]) == "vector"
            or not is_recognised
            or re.match(r"\s*[-\d]", line[match.end() :])
        ):
            break
        pairs.append((match[1], match[2]))
        start = match.end()
    return pairs, line[start:]


def take_statements(text: str) -> tuple[str, Stated]:
    """Return (the text without statements such as `N = 1024` or `2×3 Matrix`, what they state).

    What they state is N, the dimension, the shape, and whether the first column is an index. The
    line numbers are kept. Components that are given one at a time, as in `z1 = 1`, are gathered
    into a last line `z = [...]`. Raise InputError if the text leaves out numbers, as with "…", or
    takes out a common factor, as MATLAB does.
    """
    if cut := _SHORTENED.search(text):
        line = text.count("\n", 0, cut.end() - 1) + 1
        raise InputError(f"line {line} shortens or scales the numbers: print all of them in full")
    stated, lines, components, depth = Stated(), [], [], 0
    for number, line in enumerate(continued(text).splitlines(), 1):
        shape = None if depth else _SHAPE.fullmatch(line)
        if shape:
            stated.shape, line = [ordinal(n) for n in shape.groups() if n], ""
        elif not depth and _SERIES_END.fullmatch(line):
            stated.indexed, line = True, ""
        elif not depth:
            bare = _BARE_SIZE.fullmatch(line)
            pairs, line = ([(bare[1], bare[2])], "") if bare else _statements(line)
            for name, value in pairs:
                stated.note(name, value, number)
            components += [(n, whole(v, number)) for n, v in pairs if role(n) == "component"]
        depth += len(re.findall(r"[\[({]", line)) - len(re.findall(r"[\])}]", line))
        lines.append(line)
    if components:
        order = component_order([name for name, _ in components])
        lines.append(f"z = {[components[i][1] for i in order]}")
    return "\n".join(lines), stated


def _joined_blocks(lines: list[str]) -> str:
    """Return a vector or matrix that R or MATLAB printed in blocks, as text: "[[1, 5], [1, 7]]".

    R labels a line with the number of its first entry or of its row. MATLAB heads each block with
    the numbers of its columns. Raise InputError if those numbers leave a gap or an overlap.
    """
    rows: list[list[int]] = []
    row, first = 0, 0
    for number, line in enumerate(lines, 1):
        if heading := _COLUMNS.fullmatch(line):
            row, first = 0, ordinal(heading[1])
        elif re.search(r"(?<![\w,\[])\d|^\$[NnM]\b", line):
            row, column, label = row + 1, first, _R_INDEX.fullmatch(line)
            if label and label[2]:
                row, column = ordinal(label[1]), None
            elif label:
                column = ordinal(label[1])
                row = len(rows) + (column == 1)
            rows += [[]] * (row == len(rows) + 1)
            if not 0 < row <= len(rows) or column not in (None, len(rows[row - 1]) + 1):
                raise InputError(f"line {number} does not follow on from the lines before it")
            cells = (label[3] if label else line).split()
            rows[row - 1] += [whole(cell, number) for cell in cells]
    return str(rows)


def as_brackets(text: str) -> str:
    """Return the text with each line such as `z = 1, 2, 3` rewritten as `z = [1, 2, 3]`.

    If the text is a display of R or MATLAB, with labels such as `[1]` or `Columns 1 through 6`,
    return instead only its numbers, as a bracketed list of rows.
    """
    if any(_R_INDEX.fullmatch(line) or _COLUMNS.fullmatch(line) for line in text.splitlines()):
        return _joined_blocks(text.splitlines())
    assigned = r"^( *[^\W\d][\w ]{0,40}(?:=|<-|:)) *(-?\d+(?:[ ,\t]+-?\d+)*)[ ;]*$"

    def bracketed(match: re.Match[str]) -> str:
        several = re.search(r"\d[ ,\t]", match[2]) or role(match[1]) == "vector"
        return f"{match[1]} [{match[2]}]" if several else match[0]

    return re.sub(assigned, bracketed, text, flags=re.M)
