"""Advice for the user when a radius gives no usable index set.

Advice is given only if it is known to work for the user's parameters.
"""

from fractions import Fraction

from ..reference import DefaultRadius, InputError, Space, inputs
from ..reference.cross import count_up_to
from ..reference.radius import Level, working_modulus
from .aliasing import votes
from .arrays import Array
from .cross import index_set

AUTO = 'the radius "auto" (--radius auto)'
WASTEFUL_RATIO = 200  # more lattice points than this for each kept frequency get a warning


def _auto_works(space: Space, N: int, z: Array, limit: int) -> bool:
    """Return whether the radius "auto" keeps any frequency on the lattices with vectors `z`.

    It does if the smallest non-empty index set, {h : r(h) = 1}, has at most `limit` frequencies,
    and each of them is alias-free on more than half of the lattices.
    """
    if count_up_to(space, Level(space, Fraction(1)), min(limit, 2 * N), closed=True) is None:
        return False
    return bool(2 * votes(index_set(space, 1, closed=True), N, z).min() > len(z))


def remedy(space: Space, N: int, z: Array, limit: int) -> str:
    """Return advice, for an error message, on options that give a usable index set.

    The advice reads 'take the radius "auto" …'. It also names smaller weights if that radius alone
    would keep no frequency on the lattices with the vectors `z`, in shape (R, d). `limit` is the
    largest allowed size of the index set.
    """
    if _auto_works(space, N, z, limit):
        return f"take {AUTO}"
    decaying_weights_work = _auto_works(Space(space.alpha, "1/j^2", d=space.d), N, z, limit)
    weights = "1/j^2" if decaying_weights_work else "1/2"
    return f"take smaller weights, such as --gamma {weights}, with {AUTO}"


def default_radius_error(
    space: Space, N: int, z: Array, tau: Fraction, limit: int, most_N: int | None
) -> InputError:
    """Return an error that says why the paper's radius N₂ gives no index set, and what to do.

    The cause is that N is not an odd prime, or else that N₂ ≤ 1. The message also suggests a prime
    N that works, if it finds one up to `most_N`. With `most_N` None, it suggests no other N.
    `limit` is the largest allowed size of the index set.
    """
    if inputs.is_odd_prime(N):
        value = DefaultRadius(space, N, tau=tau).shown()
        cause = f"N₂ = {value} ≤ 1 at N = {N}, so the index set is empty"
    else:
        cause = f"N must be an odd prime for the paper's radius N₂, got {N}"
    other_N_advice = ""
    sufficient_N = working_modulus(space, tau) if most_N else None
    if most_N and sufficient_N:
        prime = inputs.next_prime(max(N, sufficient_N))
        if prime <= most_N and count_up_to(space, DefaultRadius(space, prime, tau=tau), limit):
            other_N_advice = f". With N₂, N = {prime} would work"
    return InputError(f"{cause}: {remedy(space, N, z, limit)}{other_N_advice}")


def waste_warning(size: int, N: int, R: int) -> str | None:
    """Return a warning's text if A(N₂), which has `size` frequencies, is tiny compared with N.

    N₂ is the paper's radius. Return None if `size` is at least N/200 (see WASTEFUL_RATIO).
    """
    if size * WASTEFUL_RATIO >= N:
        return None
    kept = f"{size} frequenc{'y' if size == 1 else 'ies'}"
    return f"the paper's radius N₂ keeps only {kept} from {R * N} evaluations: {AUTO} keeps more"
