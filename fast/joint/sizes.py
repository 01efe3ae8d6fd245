"""The limits on the size of a joint fit, and the number of unknowns that it uses."""

from ...reference import InputError, LimitError, inputs

MAX_DIMENSION, MAX_BUDGET = 100, 4_000_000
LEAST_BUDGET, LEAST_PER_DIMENSION = 100, 10
MAX_VALUES = 40_000_000  # the limit on budget·d, and on budget·outputs
MAX_MATRIX = 200_000_000  # entries of the system, well within its 32-bit pointers

# The number of unknowns for each sample. It helps to have more unknowns than samples, since the
# prior tells aliases apart. That gain is small, so large fits give some of it up to save memory.
UNKNOWNS, UNKNOWNS_IF_LARGE, SPARE_UNKNOWNS = 3, 1.5, 400_000
LOW_SHARE = 0.25  # further unknowns for each sample, at the low frequencies of all coordinates
# The neighbouring frequencies that one round may add, for each training sample. More would only
# dilute the good guesses.
ROUND_SHARE = 0.25
# The limit on the neighbours that all rounds add together: for each sample, and in total.
GROWTH, MOST_GROWTH = 6, 300_000


def first_unknowns(samples: int) -> float:
    """Return about how many frequencies a fit to this number of `samples` starts with.

    That is 3 for each sample, or 1.5 for each sample plus 400,000 if that is less.
    """
    return min(UNKNOWNS * samples, UNKNOWNS_IF_LARGE * samples + SPARE_UNKNOWNS)


def room_to_grow(samples: int) -> float:
    """Return how many frequencies h ± e_j may be added in all, next to those h already fitted.

    That is 6 for each of the `samples`, up to 300,000. Under the tent or cosine map, a frequency
    with s non-zero entries counts 2^(s−1) times.
    """
    return min(GROWTH * samples, MOST_GROWTH)


def matrix_entries(samples: int, entries_per_unknown: int) -> int:
    """Return about how many entries the sparse matrix of the fit stores, for a periodic f.

    That is `entries_per_unknown` times the number of unknowns that a fit to so many `samples` may
    reach. `entries_per_unknown` counts 1 for each unshifted lattice, and 2 for each shifted one.
    """
    return (
        int(first_unknowns(samples) + LOW_SHARE * samples + room_to_grow(samples))
        * entries_per_unknown
    )


def check_limit(d: int, samples: int, name: str = "the number of samples") -> None:
    """Raise an error unless 1 ≤ d ≤ 100 and `samples` ≤ min(4·10⁶, 4·10⁷/d).

    `name` is what the message calls the number `samples`.
    """
    inputs.integer(d, "the dimension", 1, MAX_DIMENSION)
    most = min(MAX_BUDGET, MAX_VALUES // d)
    if samples > most:
        raise LimitError(f"{name} must be at most {most} in dimension {d}, the limit of the fit")


def check_size(d: int, samples: int, name: str = "the number of samples") -> None:
    """Raise an error unless 1 ≤ d ≤ 100 and max(100, 10d) ≤ `samples` ≤ min(4·10⁶, 4·10⁷/d).

    `name` is what the message calls the number `samples`.
    """
    check_limit(d, samples, name)
    least = max(LEAST_BUDGET, LEAST_PER_DIMENSION * d)
    if samples < least:
        raise InputError(f"{name} must be at least {least} in dimension {d}, got {samples}")


def check_outputs(outputs: int, samples: int) -> None:
    """Raise LimitError unless f has at least one output, and `outputs`·`samples` ≤ 4·10⁷."""
    most = MAX_VALUES // samples
    if not 0 < outputs <= most:
        raise LimitError(f"f must have from 1 to {most} outputs at this budget")


def check_matrix(R: int, N: int, shifted: bool) -> None:
    """Raise LimitError if the joint fit of R lattices of N points needs over 2·10⁸ matrix entries.

    `shifted` says whether the lattices have shifts, which doubles the entries. The message shows
    how to fit only as many of the lattices as the limit allows.
    """

    def entries(lattices: int) -> int:
        return matrix_entries(lattices * N, 2 * lattices if shifted else lattices)

    if entries(R) > MAX_MATRIX:
        fewer = next(r for r in range(R - 2, 0, -2) if entries(r) <= MAX_MATRIX)
        shifts = f", shifts=design.shifts[:{fewer}]" if shifted else ""
        raise LimitError(
            f"the joint fit of {R} lattices of {N} points needs a matrix of {entries(R):.1e} "
            f"entries, and the limit is {MAX_MATRIX:.0e}. Fit the first {fewer}: fast.design("
            f"design.space, {N}, z=design.z[:{fewer}]{shifts}, radius=design.radius)"
            f".fit_jointly(values[:{fewer}])"
        )
