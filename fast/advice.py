"""What to do when a radius does not work. Each piece of advice is tried before it is given."""

from fractions import Fraction

from ..reference import DefaultRadius, InputError, Space, inputs
from ..reference.cross import count_up_to
from ..reference.radius import Level, working_modulus
from .aliasing import votes
from .arrays import Array
from .cross import index_set

AUTO = 'the radius "auto" (--radius auto)'
WASTEFUL = 200  # points on a lattice for each frequency that is kept


def _auto_works(space: Space, N: int, z: Array, limit: int) -> bool:
    """Whether the smallest index set that is not empty, {s ≤ 1}, has its majority."""
    if count_up_to(space, Level(space, Fraction(1)), min(limit, 2 * N), closed=True) is None:
        return False
    return bool(2 * votes(index_set(space, 1, closed=True), N, z).min() > len(z))


def way_out(space: Space, N: int, z: Array, limit: int) -> str:
    """Options with which these lattices give an approximation."""
    if _auto_works(space, N, z, limit):
        return f"take {AUTO}"
    decaying = _auto_works(Space(space.alpha, "1/j^2", d=space.d), N, z, limit)
    return f"take smaller weights, such as --gamma {'1/j^2' if decaying else '1/2'}, with {AUTO}"


def default_fails(
    space: Space, N: int, z: Array, tau: Fraction, limit: int, most_N: int | None
) -> InputError:
    """Why N₂ gives no index set. Another N is named only up to `most_N`."""
    if inputs.is_odd_prime(N):
        value = DefaultRadius(space, N, tau=tau).shown()
        cause = f"N₂ = {value} ≤ 1 at N = {N}, so the index set is empty"
    else:
        cause = f"N must be an odd prime for the paper's radius N₂, got {N}"
    other = ""
    if most_N and (needed := working_modulus(space, tau)):
        prime = inputs.next_prime(max(N, needed))
        if prime <= most_N and count_up_to(space, DefaultRadius(space, prime, tau=tau), limit):
            other = f". With N₂, N = {prime} would work"
    return InputError(f"{cause}: {way_out(space, N, z, limit)}{other}")


def waste(size: int, N: int, R: int) -> str | None:
    """A warning for an index set A(N₂) that is tiny beside the lattices."""
    if size * WASTEFUL >= N:
        return None
    kept = f"{size} frequenc{'y' if size == 1 else 'ies'}"
    return f"the paper's radius N₂ keeps only {kept} from {R * N} evaluations: {AUTO} keeps more"
