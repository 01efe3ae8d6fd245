"""Concrete lattices, their aliasing and their worst function, as the text and JSON of `show`."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...fast.arrays import Array
from ...reference import LimitError, Space, display
from ...reference.balls import endpoints, precision
from ...verify.certificates.document import enclosure, spelled
from ...verify.certificates.small_case import SmallCase
from ...verify.report.text import grid, paragraph

SHOWN_ROWS = 40  # about one screen
SHOWN_ALIASES = 2  # of one frequency on one lattice
LATTICES_PER_LINE = 2  # in the column of aliases
SHOWN_TERMS = 8  # of the worst function
LONGEST_VECTOR = 6  # a frequency with more entries is shown by its nonzero entries alone
MAX_JSON_NUMBERS = 5_000_000  # some 60 MB of text
FAULT = "NO MAJORITY"


def frequency_text(h: Sequence[int]) -> str:
    """Return the frequency h as text, such as "3" if d = 1, and otherwise "(3, 0)".

    If d exceeds LONGEST_VECTOR (6), only the nonzero entries are named, as in "(h_1 = 3)", and the
    zero vector is "0".
    """
    if len(h) == 1:
        return str(h[0])
    if len(h) <= LONGEST_VECTOR:
        return f"({', '.join(map(str, h))})"
    entries = [f"h_{j} = {entry}" for j, entry in enumerate(h, 1) if entry]
    return f"({', '.join(entries)})" if entries else "0"


def setting(case: SmallCase) -> str:
    """Return α, γ, d, N, R and the radius of the case, as one line of text."""
    space, N, _, L, _ = case.lattices
    return (
        f"α = {display.number(space.alpha)}, γ = ({display.first_few(space.gamma)[1:-1]}), "
        f"d = {space.d}, N = {N}, R = {case.R}, radius L = {display.number(L)}"
    ).replace("= ≈", "≈ ")


def _r_text(space: Space, h: Sequence[int]) -> str:
    exact = space.r(h)
    if isinstance(exact, Fraction):
        return display.number(exact)
    with precision(64):
        return display.number(endpoints(space.r_ball(h))[1])


def _r_json(space: Space, h: Sequence[int]) -> dict[str, str]:
    exact = space.r(h)
    with precision(64):
        return enclosure(exact if isinstance(exact, Fraction) else space.r_ball(h))


def _probability_text(probability: Fraction) -> str:
    if probability.denominator == 1:
        return str(probability)
    return f"{probability} ≈ {float(probability):.2g}"


def _shown_rows(case: SmallCase) -> Array:
    """Return the indices in `case.frequencies` of the table's frequencies, in increasing order.

    These are the SHOWN_ROWS (40) frequencies that are alias-free on the fewest lattices, or all if
    there are no more. Ties go to the smaller r(h).
    """
    return np.sort(np.argsort(case.alias_free, kind="stable")[:SHOWN_ROWS])


def _alias_lines(aliases: Iterable[Array]) -> list[str]:
    """Return the lines of the column "aliases with" for one frequency, or [""] if it has no alias.

    `aliases` has, for each lattice, an array whose rows are the aliases of that frequency. A line
    reads like "(1, 2) on #1; (0, 3), (4, 1) and 2 more on #3", where # numbers the lattices.
    """
    parts = []
    for lattice, others in enumerate(aliases, 1):
        named = ", ".join(map(frequency_text, others[:SHOWN_ALIASES].tolist()))
        if len(others) > SHOWN_ALIASES:
            named += f" and {len(others) - SHOWN_ALIASES} more"
        if named:
            parts.append(f"{named} on #{lattice}")
    starts = range(0, len(parts), LATTICES_PER_LINE)
    return ["; ".join(parts[i : i + LATTICES_PER_LINE]) for i in starts] or [""]


def _table(case: SmallCase) -> str:
    rows = _shown_rows(case).tolist()
    frequencies = case.frequencies[rows].tolist()
    columns = {
        "h": [frequency_text(h) for h in frequencies],
        "r(h)": [_r_text(case.lattices.space, h) for h in frequencies],
    }
    for lattice, (residues, counts) in enumerate(zip(case.residues, case.alias_counts), 1):
        columns[f"#{lattice}"] = [f"{residues[i]}{'*' if counts[i] else ''}" for i in rows]
    marks = np.where(case.at_fault, f" {FAULT}", "")
    columns[f"alias-free (needs {case.majority})"] = [
        f"{case.alias_free[i]} of {case.R}{marks[i]}" for i in rows
    ]
    probabilities = case.probabilities
    if not isinstance(probabilities, LimitError):
        columns["P(aliasing)"] = [_probability_text(probabilities[i]) for i in rows]
        if bound := case.probability_bound:
            title = "Lemma 4.2" if bound.claim == "lemma-4.2" else "union bound"
            columns[title] = [display.bound(bound.value)] * len(rows)
    lines = [[*columns, "aliases with"]]
    for row, cells in zip(rows, zip(*columns.values())):
        first, *further = _alias_lines(case.aliases(row))
        lines.append([*cells, first])
        lines += [[""] * len(cells) + [line] for line in further]
    return grid(lines)


def _majority_note(case: SmallCase) -> str:
    size, at_fault = len(case.frequencies), int(case.at_fault.sum())
    need = (
        f"The index set A = {{h : r(h) < L^(2α)}} has the size {size}. The median needs each of "
        "its frequencies to be alias-free on a majority of the lattices, that is on "
        f"{case.majority} of {case.R}."
    )
    if not at_fault:
        return f"{need} Every frequency has that majority."
    return (
        f"{need} The majority is missing for {at_fault} of the {size}, marked {FAULT}, so these "
        "lattices have no certificate at this radius."
    )


def _left_out_note(case: SmallCase) -> str:
    """Return a note on the frequencies that the table leaves out, or "" if it has them all."""
    left_out = np.delete(case.alias_free, _shown_rows(case))
    if not len(left_out):
        return ""
    return (
        f"The table has the {SHOWN_ROWS} frequencies that are alias-free on the fewest lattices. "
        f"It leaves out {len(left_out)} more, each alias-free on at least {left_out.min()} of "
        f"{case.R}. With --json you get all rows."
    )


def _probability_note(case: SmallCase) -> str:
    if isinstance(case.probabilities, LimitError):
        return f"The exact probabilities of aliasing are left out, because {case.probabilities}."
    meaning = (
        "P(aliasing) is the exact probability that h aliases on one random lattice, whose z has "
        "components coprime to N."
    )
    bound = case.probability_bound
    if bound is None:
        return f"{meaning} Lemma 4.2 does not apply: it needs an odd prime N and the radius N₂."
    if bound.claim == "lemma-4.2":
        return f"{meaning} Lemma 4.2 bounds it by 1/(1 + τ ln N₂), here with τ = {case.tau}."
    return (
        f"{meaning} Lemma 4.2 applies only at the paper's radius N₂, but the union bound "
        "(|A| − 1)/(N − 1) from its proof holds here too."
    )


def _dual_table(case: SmallCase) -> str:
    space, cells = case.lattices.space, [["lattice", "z", "shortest dual vector ℓ", "ρ = r(ℓ)"]]
    for lattice, (z, shortest) in enumerate(zip(case.lattices.z.tolist(), case.shortest), 1):
        vector = f"({display.first_few(z)[1:-1]})"
        cells.append([f"#{lattice}", vector, frequency_text(shortest), _r_text(space, shortest)])
    return grid(cells)


def _cosines(case: SmallCase) -> list[tuple[tuple[int, ...], Fraction]]:
    """Return the pairs (m, c) of `case.worst.function` = Σ c·cos(2π m·x), the largest |c| first.

    That is the function with the largest error found, not scaled to norm 1. Of the frequencies m
    and −m, only the lexicographically larger is listed.
    """
    zero = (0,) * case.lattices.space.d
    terms = case.worst.function.coefficients.items()
    cosines = [(m, c.real if m == zero else 2 * c.real) for m, c in terms if m >= zero and c.real]
    return sorted(cosines, key=lambda cosine: -abs(cosine[1]))


def _worst_function(case: SmallCase) -> list[str]:
    """Return [a paragraph, a table] on the function of norm 1 with the largest error found.

    The paragraph gives a lower bound on its L₂ error. The table lists its largest cosine terms.
    """
    cosines, worst = _cosines(case), case.worst
    shown = cosines[:SHOWN_TERMS]
    inside = case.lattices.holds(np.array([m for m, _ in shown]))
    cells = [["m", "c_m", "r(m)", "m lies"]]
    for (m, c), in_A in zip(shown, inside):
        coefficient = display.number(c / worst.norm).removeprefix("≈")
        place = "in A" if in_A else "outside A"
        cells.append([frequency_text(m), coefficient, _r_text(case.lattices.space, m), place])
    introduction = (
        "The worst function found is f(x) = Σ c_m cos(2π m·x), scaled to norm 1. Without shifts, "
        f"the algorithm's L₂ error on f is at least {display.bound(worst.l2, up=False)}."
    )
    if len(cosines) > len(shown):
        introduction += f" These are the largest {len(shown)} of its {len(cosines)} terms."
    return [paragraph(introduction), grid(cells)]


def case_text(case: SmallCase) -> str:
    """Return the text of `show`: the frequencies, the shortest dual vectors, the worst function."""
    legend = (
        "Column #i has the residue h·z mod N on lattice i. A star means that h aliases there: "
        "another frequency of A has the same residue."
    )
    duals = (
        "Two frequencies alias when their difference ℓ is a dual vector: ℓ·z ≡ 0 mod N. The "
        "shortest dual vector has the least r(ℓ), which is the paper's figure of merit ρ."
    )
    parts = [
        setting(case),
        paragraph(_majority_note(case)),
        paragraph(legend),
        _table(case),
        paragraph(_left_out_note(case)),
        paragraph(_probability_note(case)),
        paragraph(duals),
        _dual_table(case),
        *_worst_function(case),
    ]
    return "\n\n".join(part for part in parts if part)


def _json_row(case: SmallCase, row: int) -> dict[str, Any]:
    h, probabilities = case.frequencies[row].tolist(), case.probabilities
    probability = None
    if not isinstance(probabilities, LimitError):
        probability = f"{probabilities[row].numerator}/{probabilities[row].denominator}"
    alias_free = int(case.alias_free[row])
    return {
        "h": h,
        "r": _r_json(case.lattices.space, h),
        "residues": case.residues[:, row].tolist(),
        "aliases": [others.tolist() for others in case.aliases(row)],
        "alias_free": alias_free,
        "has_majority": alias_free >= case.majority,
        "probability": probability,
    }


def case_json(case: SmallCase) -> dict[str, Any]:
    """Return the JSON document of `show`, with all frequencies and the whole worst function.

    The worst function is the one with the largest error found, relative to its norm. Raise
    LimitError if the frequencies, their residues and their aliases come to more than
    MAX_JSON_NUMBERS (5 million) numbers.
    """
    space, N, z, L, A = case.lattices
    numbers = A.size + case.residues.size + space.d * int(case.alias_counts.sum())
    if numbers > MAX_JSON_NUMBERS:
        raise LimitError(
            f"the rows would hold {numbers} numbers, and the JSON is limited to "
            f"{MAX_JSON_NUMBERS}: take a smaller radius, or leave out --json"
        )
    bound, probabilities, cosines = case.probability_bound, case.probabilities, _cosines(case)
    return {
        "alpha": str(space.alpha),
        "gamma": [str(weight) for weight in space.gamma],
        "N": N,
        "z": z.tolist(),
        "radius": spelled(L),
        "majority": case.majority,
        "has_majority": not case.at_fault.any(),
        "frequencies": [_json_row(case, row) for row in range(len(A))],
        "no_probabilities": str(probabilities) if isinstance(probabilities, LimitError) else None,
        "probability_bound": bound
        and {"claim": bound.claim, "value": enclosure(bound.value)["upper"]},
        "lattices": [{"shortest": list(m), "rho": _r_json(space, m)} for m in case.shortest],
        "worst_function": {
            "l2": enclosure(case.worst.l2)["lower"],
            "cosines": [{"m": list(m), "coefficient": int(c)} for m, c in cosines],
        },
    }
