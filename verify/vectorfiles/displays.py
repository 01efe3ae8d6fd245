"""What interpreters print around a vector: sizes, shapes, row numbers and wrapped blocks.

Lines are blanked and not removed, so that messages give the right line numbers.
"""

import re
from dataclasses import dataclass, field

from ...reference import InputError
from .found import Found, in_order, role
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
_SHORTENED = re.compile(r"[⋮…⋱]|\.\.\.(?!\s*$)|^[^\S\n]*\.\.+\s*$|\d\s*\*\s*$|omitted \d", re.M)
_SERIES_END = re.compile(r"\s*(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+\s*")
_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|and) \d+)?:?\s*")
_R_INDEX = re.compile(r"\s*\[(\d+)(,?)\]\s+([-\d].*)")


@dataclass
class Stated:
    """What the file says about its vectors."""

    N: int | None = None
    d: int | None = None
    shape: list[int] = field(default_factory=list)
    indexed: bool = False

    def note(self, name: str, value: str, line: int) -> None:
        if role(name) == "size":
            if self.N not in (None, N := size(value, line)):
                raise InputError(f"it states both N = {self.N} and N = {N}: keep one in a file")
            self.N = N
        elif role(name) == "coordinate":
            self.d = whole(value, line)

    def confirm(self, found: Found) -> Found:
        R, d = len(found.vectors), len(found.vectors[0])
        if self.d not in (None, d):
            raise InputError(f"it states {self.d} dimensions, but its vectors have {d} components")
        if self.shape and sorted(self.shape) not in ([R], sorted([R, d]), [R * d]):
            announced = "×".join(map(str, self.shape))
            raise InputError(f"it announces {announced} entries, but holds {R}×{d}")
        if self.N and (found.N not in (None, self.N) or max(map(max, found.vectors)) > self.N):
            raise InputError(f"it states the size {self.N}, which its vectors do not fit")
        return Found(found.vectors, self.N or found.N)


def _statements(line: str) -> tuple[list[tuple[str, str]], str]:
    """The leading `name = number` pairs that are not the start of a vector, and the rest."""
    pairs, start = [], 0
    while match := _STATEMENT.match(line, start):
        named = role(match[1]) != "unknown" or not match[2].isdecimal()
        if role(match[1]) == "vector" or not named or re.match(r"\s*[-\d]", line[match.end() :]):
            break
        pairs.append((match[1], match[2]))
        start = match.end()
    return pairs, line[start:]


def take_statements(text: str) -> tuple[str, Stated]:
    """The text without the lines that state a size, a shape, or one component at a time."""
    if cut := _SHORTENED.search(text):
        line = text.count("\n", 0, cut.end() - 1) + 1
        raise InputError(f"line {line} shortens or scales the numbers: print all of them in full")
    stated, lines, singles, depth = Stated(), [], [], 0
    for number, line in enumerate(continued(text).splitlines(), 1):
        if not depth and (shape := _SHAPE.fullmatch(line)):
            stated.shape, line = [ordinal(n) for n in shape.groups() if n], ""
        elif not depth and _SERIES_END.fullmatch(line):
            stated.indexed, line = True, ""
        elif not depth:
            bare = _BARE_SIZE.fullmatch(line)
            pairs, line = ([(bare[1], bare[2])], "") if bare else _statements(line)
            for name, value in pairs:
                stated.note(name, value, number)
            singles += [(n, whole(v, number)) for n, v in pairs if role(n) == "component"]
        depth += len(re.findall(r"[\[({]", line)) - len(re.findall(r"[\])}]", line))
        lines.append(line)
    if singles:
        lines.append(f"z = {[singles[i][1] for i in in_order([name for name, _ in singles])]}")
    return "\n".join(lines), stated


def _unwrapped(lines: list[str]) -> str:
    """A print in blocks. R numbers a line's first entry or its row, and MATLAB a block's column."""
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
            rows[row - 1] += [whole(c, number) for c in (label[3] if label else line).split()]
    return str(rows)


def as_brackets(text: str) -> str:
    """Wrapped prints, and `z = 1, 2, 3`, as the lists that they show."""
    if any(_R_INDEX.fullmatch(line) or _COLUMNS.fullmatch(line) for line in text.splitlines()):
        return _unwrapped(text.splitlines())
    assigned = r"^( *[^\W\d][\w ]{0,40}(?:=|<-|:)) *(-?\d+(?:[ ,\t]+-?\d+)*)[ ;]*$"

    def bracketed(match: re.Match[str]) -> str:
        several = re.search(r"\d[ ,\t]", match[2]) or role(match[1]) == "vector"
        return f"{match[1]} [{match[2]}]" if several else match[0]

    return re.sub(assigned, bracketed, text, flags=re.M)
