"""Other languages' notation, rewritten as plain lists and tables. Every line keeps its number."""

import re
from collections.abc import Callable, Mapping

from ...reference import InputError
from .text import ordinal

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,5}[!?])|[,;]##+|(?<!#)##+[,;]")


def _saved_variable(match: re.Match[str]) -> str:
    """Octave gives a name, a type and sizes in comments, and then the numbers."""
    name, header, body = match.groups()
    if not re.match("# type: (matrix\n# rows|(u?int\\d+ )?scalar$)", header, re.M):
        raise InputError(f"its {name} is no plain matrix or number: save double(z), and N")
    shape = [n for n in map(ordinal, re.findall(r": (\d+)", header)) if n != 1]
    value = "[" + body.replace("\n", ";\n") + "] " if "matrix" in header else body
    return "\n" * (header.count("\n") + 1) + f"{name}{''.join(f'[{n}]' for n in shape)} = {value}"


_CODE = {
    r"/\*(?s:.*?)(\*/|\Z)": lambda comment: " " + "\n" * comment[0].count("\n"),
    r"^[^\S\n]*(>>>?|julia>|In \[\d+\]:|Out ?\[\d+\]:)": "",  # prompts
    r"^#define +(\w+) +(\d+)": r"\1 = \2",
    r"^# name: (\w+)\n((?:#.*\n)*+)([^#]*)": _saved_variable,
}
_COMMENT = re.compile(r"(?:#|(?<!:)//|(?<!\S)[%!])(.*)")
_LATEX_TABLE = {
    r"\\(begin|end|caption|label)\b.*|\\(hline|[a-z]{3,6}rule|centering)\b|\$": "",
    r"_\{(\w+)\}": r"_\1",
    r"&( *\n)?": lambda sign: "|\\\n" if sign[1] else "|",  # a row ends only at \\
    r"\\\\ *$": "",
}
_MARKUP = {
    r"^[^\S\n]*+(```\w*|~~~|(?=.*--)[-=|:+ ]++)[^\S\n]*$": "",  # fences and rules
    r"^ *\[\[?[^\W\d][\w. -]*\]\]? *$": "",  # the heading of a section
    r"^ *(?i:integer)\b[^:\n]*::|^ *&(?= *\d)": "",  # Fortran's type, and its second mark
    r"\(/([^()]*)/\)": r"[\1]",
    r"\b([A-Zabd-z])[\[(](\d+)[\])](?!\s*+=?\s*[\[{])": r"\1_\2",  # one component
}


def _rewritten(text: str, rules: Mapping[str, str | Callable[[re.Match[str]], str]]) -> str:
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text, flags=re.M)
    return text


def _bullets_as_brackets(text: str) -> str:
    """Dashes in one column are the entries of a list, as in YAML and Markdown."""
    lines, open_lists = [], []  # the column of each, with the sign that ends its last entry
    for line in [*text.splitlines(), "."]:
        rest = re.sub(r"^ *(- +)*", "", line)
        margin, signs = line[: len(line) - len(rest)], ""
        dashes = [dash.start() for dash in re.finditer("-", margin)]
        while rest and open_lists and open_lists[-1][0] >= (dashes or [len(margin)])[0]:
            column, closing = open_lists.pop()
            signs += closing + ("," if [column] == dashes[:1] else "]")
        for column in dashes:
            record = column == dashes[-1] and re.match(r"\w+:", rest)
            signs += "[" * (not signs.endswith(",") or column != dashes[0]) + "{" * bool(record)
            open_lists.append((column, "}" * bool(record)))
        lines.append(signs + rest if signs else line)
    return "\n".join(lines)[:-1]


def plain(text: str) -> tuple[str, str]:
    """The text in our notation, and its comments on their lines."""
    text = _rewritten(text, _CODE)
    if fault := _SPREADSHEET_ERROR.search(text):
        line = text.count("\n", 0, fault.start()) + 1
        raise InputError(f"line {line} holds the spreadsheet error {fault[0].strip(',;')}")
    comments = "\n".join("".join(_COMMENT.findall(line)) for line in text.splitlines())
    text = _COMMENT.sub("", text)
    if "\\\\" in text and "&" in text:
        text = _rewritten(text, _LATEX_TABLE)
    return _bullets_as_brackets(_rewritten(text, _MARKUP)), comments


def continued(text: str) -> str:
    """Each line that ends in `...`, `&` or a backslash, joined to the next."""
    lines: list[str] = []
    parts: list[str] = []
    for number, line in enumerate([*text.splitlines(), ""], 1):
        if parts and not line.strip():
            raise InputError(f"line {number - 1} does not go on: print all the numbers in full")
        line, marks = re.subn(r"(\.\.\.|[\\&])$", "", line.rstrip())
        parts.append(line)
        if not marks:
            lines += [" ".join(parts)] + [""] * (len(parts) - 1)
            parts = []
    return "\n".join(lines)
