"""How large a problem the joint fit takes, and how large a system it builds for it."""

from ...reference import InputError, LimitError, inputs

MAX_DIMENSION, MAX_BUDGET = 100, 4_000_000
LEAST_BUDGET, LEAST_PER_DIMENSION = 100, 10
MAX_VALUES = 40_000_000  # budget·d, and budget·outputs
MAX_MATRIX = 200_000_000  # entries of the system, well within its 32-bit pointers

# Unknowns for each sample. More than there are samples still help, since the prior tells aliases
# apart. That gain is small, so large fits give some of it up to save memory.
UNKNOWNS, UNKNOWNS_IF_LARGE, SPARE_UNKNOWNS = 3, 1.5, 400_000
LOW_SHARE = 0.25  # further unknowns, at the low frequencies of all coordinates
ROUND_SHARE = 0.25  # neighbours in one round: more would only dilute the good guesses
GROWTH, MOST_GROWTH = 6, 300_000  # their waves in all, for each sample and at most


def first_unknowns(samples: int) -> float:
    return min(UNKNOWNS * samples, UNKNOWNS_IF_LARGE * samples + SPARE_UNKNOWNS)


def room_to_grow(samples: int) -> float:
    return min(GROWTH * samples, MOST_GROWTH)


def matrix_entries(samples: int, columns: int) -> int:
    """For a periodic f. Each unknown has an entry on each lattice, or two if that is shifted."""
    return int(first_unknowns(samples) + LOW_SHARE * samples + room_to_grow(samples)) * columns


def check_limit(d: int, samples: int, name: str = "the number of samples") -> None:
    inputs.integer(d, "the dimension", 1, MAX_DIMENSION)
    if samples > (most := min(MAX_BUDGET, MAX_VALUES // d)):
        raise LimitError(f"{name} must be at most {most} in dimension {d}, the limit of the fit")


def check_size(d: int, samples: int, name: str = "the number of samples") -> None:
    check_limit(d, samples, name)
    if samples < (least := max(LEAST_BUDGET, LEAST_PER_DIMENSION * d)):
        raise InputError(f"{name} must be at least {least} in dimension {d}, got {samples}")


def check_outputs(outputs: int, samples: int) -> None:
    most = MAX_VALUES // samples
    if not 0 < outputs <= most:
        raise LimitError(f"f must have from 1 to {most} outputs at this budget")


def check_matrix(R: int, N: int, shifted: bool) -> None:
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
