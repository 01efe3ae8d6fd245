"""Summarise the runs of a convergence study, and write its table as text, CSV and LaTeX.

An argument `study` is the JSON document of the command `study`.
"""

import csv
import io
import re
import statistics
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ...fast.files import check_writable, write_text
from ...reference import InputError, bounds
from ...reference.parsing import in_ascii
from . import plot

Json = dict[str, Any]

NORMS = ("1", "2", "4", "inf")
COLUMNS = {  # each error's heading as text, in CSV and in LaTeX
    "1": ("L₁", "L1", "$L_1$"),
    "2": ("L₂", "L2", "$L_2$"),
    "4": ("L₄", "L4", "$L_4$"),
    "inf": ("L_∞", "Linf", r"$L_\infty$"),
    "joint": ("L₂, joint", "L2_joint", "$L_2$, joint"),
    "true": ("true L₂", "L2_true", "true $L_2$"),
}
STATISTICS = {"median": statistics.median, "min": min, "max": max}


def _errors(run: Json) -> dict[str, float]:
    """Return the errors of one run, with the estimated L_p errors under "1", "2", "4" and "inf".

    If the run has them, "joint" is the estimated L₂ error of `fast.surrogate` with the same budget,
    and "true" is the upper end of the enclosure of the true L₂ error.
    """
    errors = {p: run["errors"][p]["value"] for p in NORMS}
    if "joint" in run:
        errors["joint"] = run["joint"]["errors"]["2"]["value"]
    if run.get("true_l2_error"):
        errors["true"] = float(run["true_l2_error"]["upper"])
    return errors


def _row(runs: list[Json]) -> Json:
    """Return the table's row for the `runs` of one N, with "N", "evaluations", "size" and "errors".

    "size" is the low median of |A|. "errors" maps each kind of error, such as "2" or "inf", to its
    "median", "min" and "max" over the runs. An error that one of the runs lacks is left out.
    """
    errors_by_run = list(map(_errors, runs))
    errors = {
        column: {
            name: statistic([run[column] for run in errors_by_run])
            for name, statistic in STATISTICS.items()
        }
        for column in COLUMNS
        if all(column in run for run in errors_by_run)
    }
    size = statistics.median_low(run["size"] for run in runs)
    return {
        "N": runs[0]["N"],
        "evaluations": runs[0]["evaluations"],
        "size": size,
        "errors": errors,
    }


def summarised(runs: list[Json], alpha: Fraction) -> Json:
    """Return the fields "table" and "norms" of a study, from its runs in the order of N.

    "table" has a row for each N, with the median, min and max of each error. "norms" maps p = "1",
    "2", "4" and "inf" to three fields. "slope" is the least-squares slope of ln(median L_p error)
    against ln N, or None if a median is 0. "rate" is the negative exponent of N that Theorem 1.1
    gives for `alpha`. "method" says how the error was estimated.
    """
    table = [_row(list(group)) for _, group in groupby(runs, key=lambda run: run["N"])]
    norms, sizes = {}, [row["N"] for row in table]
    for p in NORMS:
        errors = [row["errors"][p]["median"] for row in table]
        slope = float(np.polyfit(np.log(sizes), np.log(errors), 1)[0]) if min(errors) > 0 else None
        rate = bounds.rate(alpha, None if p == "inf" else Fraction(p))
        norms[p] = {"slope": slope, "rate": float(rate), "method": runs[0]["errors"][p]["method"]}
    return {"table": table, "norms": norms}


def _columns(study: Json) -> list[str]:
    """Return the kinds of error that at least one row of the study's table has.

    They come in the order "1", "2", "4", "inf" (estimated L_p errors), "joint" (the L₂ error of
    `fast.surrogate`) and "true" (the true L₂ error).
    """
    return [name for name in COLUMNS if any(name in row["errors"] for row in study["table"])]


def _statistics(study: Json) -> list[str]:
    """Return the names of the statistics to show: the median, and with repeats also min and max."""
    return list(STATISTICS) if study["repeats"] > 1 else ["median"]


def _error_rows(study: Json, digits: int) -> list[list[str]]:
    """Return the body of the study's table, as rows of text cells: N, evaluations, |A|, the errors.

    Each N has a row of medians. If the runs were repeated, two rows follow that start with "", "",
    "min" and "", "", "max". The errors are in scientific notation with `digits` decimals, and a
    missing one is "-".
    """
    rows = []
    for row in study["table"]:
        errors = [row["errors"].get(column) for column in _columns(study)]
        for name in _statistics(study):
            sizes = [str(row[key]) for key in ("N", "evaluations", "size")]
            cells = [f"{error[name]:.{digits}e}" if error else "-" for error in errors]
            rows.append((sizes if name == "median" else ["", "", name]) + cells)
    return rows


def _slope_rows(study: Json) -> list[list[str]]:
    """Return two rows of cells: the fitted slopes of ln(error) on ln N, and Theorem 1.1's rates.

    Each row has a label, and then a cell for each of L₁, L₂, L₄ and L_∞. A missing slope is "-".
    """
    rows = []
    for label, key in (("fitted slope", "slope"), ("Theorem 1.1", "rate")):
        slopes = [norm[key] for norm in study["norms"].values()]
        rows.append([label, *("-" if slope is None else f"{slope:.2f}" for slope in slopes)])
    return rows


def _about_repeats(study: Json) -> str:
    return f"Each N has the median of {study['repeats']} draws, and then their range."


def as_text(study: Json) -> str:
    def line(first: str, second: str, third: str, *errors: str) -> str:
        return f"{first:>12}{second:>12}{third:>8}" + "".join(f"{cell:>11}" for cell in errors)

    body, slopes = _error_rows(study, 3), _slope_rows(study)
    lines = [line("N", "evaluations", "|A|", *(COLUMNS[name][0] for name in _columns(study)))]
    lines += [line(*cells) for cells in body]
    lines += [line(label, "", "", *cells) for label, *cells in slopes]
    return "\n".join(lines + [_about_repeats(study)] * (study["repeats"] > 1))


def _setting(study: Json) -> tuple[str, str]:
    """Return two ASCII texts: the study's function as "f = …", and the list of its parameters.

    Each starts with a name, so that no spreadsheet takes it for a formula or a date.
    """
    given = {"gamma": study["gamma_as_given"], "d": study["dimension"]}
    names = ("R", "radius", "tau", "shifts", "seed", "repeats", "points")
    facts = {"alpha": study["alpha"], **given, **{name: study[name] for name in names}}
    listed = "; ".join(f"{name} = {value}" for name, value in facts.items() if value is not None)
    return in_ascii(f"f = {study['function']}"), in_ascii(listed)


def as_csv(study: Json) -> str:
    wanted = [(column, name) for column in _columns(study) for name in _statistics(study)]
    headings = [COLUMNS[column][1] + f"_{name}" * (name != "median") for column, name in wanted]
    writer = csv.writer(stream := io.StringIO(), lineterminator="\n")
    writer.writerow(["N", "evaluations", "size", *headings, "function", "parameters"])
    for row in study["table"]:
        errors = (row["errors"].get(column, {}).get(name) for column, name in wanted)
        writer.writerow([row["N"], row["evaluations"], row["size"], *errors, *_setting(study)])
    return stream.getvalue()


def _latex_verbatim(text: str) -> str:
    """Return LaTeX that prints `text` in typewriter font, with special characters escaped."""
    escaped = re.sub(
        r"[^A-Za-z0-9 ()+*/.,=:;-]|-(?=-)", lambda sign: rf"{{\symbol{{{ord(sign[0])}}}}}", text
    )
    return rf"\texttt{{{escaped}}}"


def as_latex(study: Json) -> str:
    """Return the study's table as a LaTeX `table` environment that needs no package."""
    columns, body, slopes = _columns(study), _error_rows(study, 2), _slope_rows(study)
    heading = ["$N$", "$RN$", "$|A|$", *(COLUMNS[name][2] for name in columns)]
    ends = [
        [rf"\multicolumn{{3}}{{l}}{{{label}}}", *(f"${cell}$" for cell in cells)]
        for label, *cells in slopes
    ]
    lines = [r"\begin{table}", r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"]
    lines.append(rf"\begin{{tabular}}{{{'r' * len(heading)}}}")
    for rows in ([heading], body, ends):
        lines += [r"\hline", *(" & ".join(cells) + r" \\" for cells in rows)]
    function, parameters = map(_latex_verbatim, _setting(study))
    caption = [
        f"Errors of the median lattice algorithm for {function}, with {parameters}.",
        *[_about_repeats(study).replace("N", "$N$")] * (study["repeats"] > 1),
        r"The columns $L_1$ to $L_\infty$ are estimates from random points.",
        r"The rates of Theorem~1.1 in arXiv:2603.05271v1 are for the worst case as $N \to \infty$.",
    ]
    lines += [r"\hline", r"\end{tabular}", r"\caption{" + "\n".join(caption) + "}", r"\end{table}"]
    return "\n".join(lines) + "\n"


TABLES = {"csv": as_csv, "tex": as_latex}


def check_output(path: Path) -> None:
    """Raise InputError unless a table or a plot, as its suffix says, can be written to `path`."""
    kind = path.suffix[1:].lower()
    if kind in TABLES:
        check_writable(path)
    elif kind in plot.FORMATS:
        plot.check_plot(path)
    else:
        raise InputError(f"{path} must end in one of: .{', .'.join([*TABLES, *plot.FORMATS])}")


def save(study: Json, path: Path) -> None:
    """Write the study to `path` as a table or as a plot, as the suffix of `path` says."""
    if table := TABLES.get(path.suffix[1:].lower()):
        write_text(path, table(study))
    else:
        plot.save_study(study, path)
