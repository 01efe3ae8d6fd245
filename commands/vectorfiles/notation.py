"""Rewriting the notation of other languages as plain lists and tables, with line numbers kept."""

import re
from collections.abc import Callable, Mapping

from ...reference import InputError
from .text import ordinal

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,5}[!?])|[,;]##+|(?<!#)##+[,;]")


def _octave_variable(match: re.Match[str]) -> str:
    """Return a variable from a file of Octave's `save` as an assignment, such as z[3] = [1 5 7].

    Octave gives the name, and then the type and sizes, in comments above the numbers. These three
    parts are the groups of `match`. Raise InputError unless it is a plain matrix or number.
    """
    name, header, body = match.groups()
    if not re.match("# type: (matrix\n# rows|(u?int\\d+ )?scalar$)", header, re.M):
        raise InputError(
            f"its variable {name} is not a plain matrix or number: save double(z) and N only"
        )
    shape = [n for n in map(ordinal, re.findall(r": (\d+)", header)) if n != 1]
    value = "[" + body.replace("\n", ";\n") + "] " if "matrix" in header else body
    return "\n" * (header.count("\n") + 1) + f"{name}{''.join(f'[{n}]' for n in shape)} = {value}"


# Rules of rewriting, from a pattern to its replacement. Those of _CODE apply before the comments
# are removed.
_CODE = {
    r"/\*(?s:.*?)(\*/|\Z)": lambda comment: " " + "\n" * comment[0].count("\n"),
    r"^[^\S\n]*(>>>?|julia>|In \[\d+\]:|Out ?\[\d+\]:)": "",  # prompts
    r"^#define +(\w+) +(\d+)": r"\1 = \2",
    r"^# name: (\w+)\n((?:#.*\n)*+)([^#]*)": _octave_variable,
}
_COMMENT = re.compile(r"(?:#|(?<!:)//|(?<!\S)[%!])(.*)")
_LATEX_TABLE = {
    r"\\(begin|end|caption|label)\b.*|\\(hline|[a-z]{3,6}rule|centering)\b|\$": "",
    r"_\{(\w+)\}": r"_\1",
    r"&( *\n)?": lambda sign: "|\\\n" if sign[1] else "|",  # a row ends only at \\
    r"\\\\ *$": "",
}
_MARKUP = {
    r"^[^\S\n]*+(```\w*|~~~|(?=.*--)[-=|:+ ]++)[^\S\n]*$": "",  # code fences and ruled lines
    r"^ *\[\[?[^\W\d][\w. -]*\]\]? *$": "",  # the heading of a section
    r"^ *(?i:integer)\b[^:\n]*::|^ *&(?= *\d)": "",  # Fortran's type, and its leading &
    r"\(/([^()]*)/\)": r"[\1]",  # Fortran's (/ … /)
    r"\b([A-Zabd-z])[\[(](\d+)[\])](?!\s*+=?\s*[\[{])": r"\1_\2",  # a component z[1] becomes z_1
}


def _rewritten(text: str, rules: Mapping[str, str | Callable[[re.Match[str]], str]]) -> str:
    """Return the text after each rule's pattern, in turn, is replaced wherever it matches."""
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text, flags=re.M)
    return text


def _bullets_as_brackets(text: str) -> str:
    """Return the text with the bulleted lists of YAML and Markdown rewritten in brackets.

    Dashes in the same column start the entries of one list. An entry that starts with `name:` is
    put in braces, as a record.
    """
    lines = []
    open_lists = []  # for each: the column of its dashes, and what closes its latest entry
    for line in [*text.splitlines(), "."]:  # the extra line closes all lists, and is cut off below
        rest = re.sub(r"^ *(- +)*", "", line)
        margin, signs = line[: len(line) - len(rest)], ""
        dashes = [dash.start() for dash in re.finditer("-", margin)]
        while rest and open_lists and open_lists[-1][0] >= (dashes or [len(margin)])[0]:
            column, closing = open_lists.pop()
            signs += closing + ("," if [column] == dashes[:1] else "]")
        for column in dashes:
            starts_record = column == dashes[-1] and re.match(r"\w+:", rest)
            starts_list = not signs.endswith(",") or column != dashes[0]
            signs += "[" * starts_list + "{" * bool(starts_record)
            open_lists.append((column, "}" * bool(starts_record)))
        lines.append(signs + rest if signs else line)
    return "\n".join(lines)[:-1]


def plain(text: str) -> tuple[str, str]:
    """Return (the text without comments and markup, the text of its line comments).

    Prompts, LaTeX tables, bulleted lists and the like become plain lists and tables. Both parts
    keep the file's line numbers. Raise InputError for a spreadsheet error such as #N/A.
    """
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
    """Return the text with each line that ends in `...`, `&` or a backslash joined to the next.

    Blank lines are added to keep the line numbers. Raise InputError if no text follows such a line.
    """
    lines: list[str] = []
    parts: list[str] = []
    for number, line in enumerate([*text.splitlines(), ""], 1):
        if parts and not line.strip():
            raise InputError(
                f"line {number - 1} ends in ..., & or \\, but does not go on in the next line: "
                "print all the numbers in full"
            )
        line, marks = re.subn(r"(\.\.\.|[\\&])$", "", line.rstrip())
        parts.append(line)
        if not marks:
            lines += [" ".join(parts)] + [""] * (len(parts) - 1)
            parts = []
    return "\n".join(lines)
