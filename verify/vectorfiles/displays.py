"""What interpreters print around a vector: sizes, shapes, row numbers and wrapped blocks.

Lines are blanked and not removed, so that messages give the right line numbers.
"""

import re
from dataclasses import dataclass, field

from ...reference import InputError
from .found import Found, in_order, role
from .text import continued, ordinal, size, whole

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
_R_INDEX = re.compile(r"\s*\[(\d+)(,?)\]\s+(\S.*)")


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
    text = re.sub(r"\b([A-Zabd-z])[\[(](\d+)[\])](?!\s*+=?\s*[\[{])", r"\1_\2", text)
    stated, lines, singles, depth = Stated(), [], [], 0
    for number, line in enumerate(continued(text).splitlines(), 1):
        if depth:
            pass
        elif shape := _SHAPE.fullmatch(line):
            stated.shape, line = [ordinal(n) for n in shape.groups() if n], ""
        elif _SERIES_END.fullmatch(line):
            stated.indexed, line = True, ""
        elif bare := _BARE_SIZE.fullmatch(line):
            stated.note(bare[1], bare[2], number)
            line = ""
        else:
            pairs, line = _statements(line)
            for name, value in pairs:
                stated.note(name, value, number)
            singles += [(n, whole(v, number)) for n, v in pairs if role(n) == "component"]
        depth += len(re.findall(r"[\[({]", line)) - len(re.findall(r"[\])}]", line))
        lines.append(line)
    if singles:
        lines.append(f"z = {[singles[i][1] for i in in_order([name for name, _ in singles])]}")
    return "\n".join(lines), stated


def _r_print(lines: list[str]) -> str:
    """`[1]` numbers the first entry of its line, and `[1,]` a row, which may come in blocks."""
    rows: list[list[str]] = []
    for number, line in enumerate(lines, 1):
        if match := _R_INDEX.fullmatch(line):
            index, cells = ordinal(match[1]), [str(whole(c, number)) for c in match[3].split()]
            if index == (len(rows) + 1 if match[2] else 1):
                rows.append(cells)
            elif match[2] and 1 <= index <= len(rows):
                rows[index - 1] += cells
            elif not match[2] and rows and index == len(rows[-1]) + 1:
                rows[-1] += cells
            else:
                raise InputError(f"line {number} starts with [{index}], which does not follow on")
        elif re.search(r"(?<![\w,\[])\d|^\$[NnM]\b", line):
            raise InputError(f"line {number} does not belong to R's print of vectors")
    return "[" + ",".join(f"[{','.join(row)}]" for row in rows) + "]"


def _matlab_blocks(lines: list[str]) -> str:
    rows: list[list[str]] = []
    first, r = 0, 0
    for number, line in enumerate(lines, 1):
        if heading := _COLUMNS.fullmatch(line):
            first, r = ordinal(heading[1]), 0
        elif re.search(r"\b\d", line):
            if first == 1:
                rows.append([])
            if r >= len(rows) or len(rows[r]) != first - 1:
                raise InputError(f"line {number} does not continue the columns before it")
            rows[r] += [str(whole(cell, number)) for cell in line.split()]
            r += 1
    return "[" + ",".join(f"[{','.join(row)}]" for row in rows) + "]"


def as_brackets(text: str) -> str:
    """R's and MATLAB's wrapped prints, and `z = 1, 2, 3`, as the lists that they show."""
    lines = text.splitlines()
    if any((match := _R_INDEX.fullmatch(line)) and match[3][0] in "-0123456789" for line in lines):
        return _r_print(lines)
    if any(map(_COLUMNS.fullmatch, lines)):
        return _matlab_blocks(lines)
    assigned = r"^( *[^\W\d][\w ]{0,40}(?:=|<-|:)) *(-?\d+(?:[ ,\t]+-?\d+)*)[ ;]*$"

    def bracketed(match: re.Match[str]) -> str:
        several = re.search(r"\d[ ,\t]", match[2]) or role(match[1]) == "vector"
        return f"{match[1]} [{match[2]}]" if several else match[0]

    return re.sub(assigned, bracketed, text, flags=re.M)
