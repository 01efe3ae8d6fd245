"""The result of the joint fit: a Fourier series on a box for each output, and its statistics."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...reference import InputError, Space, display
from .. import archive
from ..arrays import Array, finite, frequency_array, numbers
from ..files import FilePath
from ..series import Series
from . import legendre
from .linear import wave_counts
from .maps import Map

FORMAT, VERSION = "medianlattice-surrogate", 2

# A point this far outside the box was on its face, before it was rounded to six decimals or to
# single precision: shares of the width and of the bound, and the most in all.
ROUNDED, SINGLE, MOST_OUTSIDE = 1e-5, 2.0**-23, 1e-3
NEAR_FACE = 1e-6  # the cosine map stands still on a face, so slopes are taken at this t instead


def _brief(values: Any) -> str:
    """A number or an array of estimates, on one line."""
    text = np.array2string(
        np.asarray(values),
        threshold=2 * display.SHOWN_ENTRIES,
        edgeitems=2,
        separator=", ",
        formatter={"float_kind": "{:.3g}".format},
    )
    return " ".join(text.split())


class _Indices(NamedTuple):
    first: Array
    total: Array


class Sobol(_Indices):
    """Shares of the variance. It unpacks as (first, total).

    `first[j]` is due to x_j alone, and `total[j]` adds all its interactions. `second[i, j]` is due
    to the interaction of just x_i and x_j, and its diagonal is 0.
    """

    second: Array

    def __repr__(self) -> str:
        return display.described(self, first=_brief(self.first), total=_brief(self.total))


class Statistics(NamedTuple):
    mean: float
    deviation: float
    first: Array
    total: Array
    second: Array


@dataclass(frozen=True, eq=False)
class Output:
    """t ↦ constant + Re Σ c_h e^(2πi h·t), with one of each pair ±h ≠ 0."""

    space: Space
    frequencies: Array
    coefficients: Array
    constant: float
    error: float
    chebyshev: bool  # t is not uniform when x is

    @cached_property
    def series(self) -> Series:
        return Series(self.frequencies, self.coefficients, real=True)

    def __getstate__(self) -> dict[str, Any]:
        """`series` holds closures, which do not pickle. It is built again when needed."""
        return {name: value for name, value in vars(self).items() if name != "series"}

    def slope(self, j: int, t: Array) -> Array:
        rows = np.flatnonzero(self.frequencies[:, j])
        h, c = self.frequencies[rows], self.coefficients[rows]
        return Series(h, 2j * np.pi * h[:, j] * c, real=True)(t)

    def _orthonormal(self) -> tuple[float, Array, Array]:
        """The mean, and the indices and sizes of the other terms in an orthonormal basis."""
        h, c = self.frequencies, self.coefficients
        if not self.chebyshev or not len(h):
            return self.constant, h, np.abs(c) / 2**0.5
        plus = (h >= 0).all(axis=1)  # each stands for all the waves of one product of cosines
        h, c = legendre.from_chebyshev(h[plus], c[plus].real * wave_counts(h[plus]))
        varies = h.any(axis=1)
        return self.constant + float(c[~varies].sum()), h[varies], np.abs(c[varies])

    @cached_property
    def statistics(self) -> Statistics:
        """Under the uniform distribution on the box."""
        mean, h, sizes = self._orthonormal()
        largest, used = float(sizes.max(initial=0)), h != 0
        power = (sizes / (largest or 1)) ** 2
        shares, order = power / (power.sum() or 1), used.sum(axis=1)
        first = np.array([shares[column & (order == 1)].sum() for column in used.T])
        total = np.array([shares[column].sum() for column in used.T])
        second, pairs = np.zeros((h.shape[1],) * 2), np.nonzero(used[order == 2])[1]
        np.add.at(second, (pairs[::2], pairs[1::2]), shares[order == 2])
        return Statistics(
            mean, largest * float(power.sum()) ** 0.5, first, total, second + second.T
        )


def checked_bounds(bounds: Any, d: int) -> Array:
    box = np.tile([0.0, 1.0], (d, 1)) if bounds is None else finite(bounds, "bounds", (d, 2)).copy()
    if (box[:, 0] > box[:, 1]).any() or np.abs(box).max() > 1e300:
        raise InputError("each row of bounds must be (low, high) with low < high, within ±1e300")
    if len(fixed := np.flatnonzero(box[:, 0] == box[:, 1])):
        places, values = (fixed - np.arange(len(fixed))).tolist(), box[fixed, 0].tolist()
        raise InputError(
            "each row of bounds needs low < high. Leave fixed variables out of the bounds, take "
            f"d = {d - len(fixed)}, and pass lambda x: f(np.insert(x, {places}, {values}, axis=1))"
        )
    return box


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A fitted function. Call it on points (k, d) for values (k,), or (k, m) with m outputs.

    `error`, `mean` and `variance` are numbers, or arrays (m,), under the uniform distribution on
    the box `bounds`. `smooth` says if the cosine map was used. `converged` is False if the solver
    ran out of steps. See `surrogate`.
    """

    bounds: Array
    periodic: bool
    smooth: bool
    evaluations: int
    converged: bool
    _outputs: tuple[Output, ...]
    _scalar: bool  # f gave shape (n,)

    def __repr__(self) -> str:
        return display.described(
            self,
            d=len(self.bounds),
            evaluations=self.evaluations,
            periodic=self.periodic,
            smooth=self.smooth,
            mean=_brief(self.mean),
            error=_brief(self.error),
            converged=self.converged,
        )

    def _each(self, values: list[Any], axis: int = 0) -> Any:
        return values[0] if self._scalar else np.stack(values, axis)

    @property
    def _map(self) -> Map:
        return Map.chosen(self.periodic, self.smooth)

    def _on_torus(self, x: Array) -> Array:
        low, high = self.bounds.T
        if x.ndim == 1 and len(x) != len(low) == 1:
            raise InputError(f"x must have shape (n, 1), got {x.shape}: pass x[:, None]")
        u = (finite(x[None] if x.ndim == 1 else x, "x", (None, len(low))) - low) / (high - low)
        if self.periodic:
            return u
        slack = ROUNDED + SINGLE * np.abs(self.bounds).max(axis=1) / (high - low)
        if (outside := (np.abs(u - 0.5) > 0.5 + slack.clip(max=MOST_OUTSIDE)).any(axis=1)).any():
            raise InputError(
                f"row {outside.argmax()} of x lies outside the bounds, where nothing is known of "
                "f. For the nearest points inside, pass np.clip(x, *s.bounds.T)"
            )
        return self._map.to_torus(u.clip(0, 1))

    def __call__(self, x: Any) -> Array:
        t = self._on_torus(x := numbers(x, "x"))
        values = self._each([output.constant + output.series(t) for output in self._outputs], 1)
        return values[0] if x.ndim == 1 else values

    def gradient(self, x: Any) -> Array:
        """The gradient at each row of x, in shape (k, d), or (k, m, d) with m outputs."""
        t = self._on_torus(x := numbers(x, "x"))
        t = t.clip(NEAR_FACE, 0.5 - NEAR_FACE) if self.smooth else t
        speeds = self._map.speed(t) * (self.bounds[:, 1] - self.bounds[:, 0])
        slopes = ([output.slope(j, t) for j in range(t.shape[1])] for output in self._outputs)
        gradients = self._each([np.transpose(rows) / speeds for rows in slopes], 1)
        return gradients[0] if x.ndim == 1 else gradients

    @property
    def error(self) -> Any:
        """An estimate of the root-mean-square error. It includes any noise in the values of f."""
        return self._each([output.error for output in self._outputs])

    @property
    def mean(self) -> Any:
        return self._each([output.statistics.mean for output in self._outputs])

    @property
    def variance(self) -> Any:
        return self._each([float(np.square(o.statistics.deviation)) for o in self._outputs])

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        zero = np.zeros((1, len(self.bounds)), np.int64)
        listed = [np.concatenate([zero, o.frequencies, -o.frequencies]) for o in self._outputs]
        frequencies, places = np.unique(np.concatenate(listed), axis=0, return_inverse=True)
        rows = np.split(places.ravel(), np.cumsum([len(h) for h in listed])[:-1])
        columns = [np.zeros(len(frequencies), complex) for _ in listed]
        for output, column, own in zip(self._outputs, columns, rows):
            halves = output.coefficients / 2
            np.add.at(column, own, np.concatenate([[output.constant], halves, halves.conj()]))
        return frequencies, self._each(columns, 1)

    @property
    def frequencies(self) -> Array:
        """The h of the series Σ c_h e^(2πi h·t), sorted, in shape (n, d). See `coefficients`."""
        return self._spectrum[0]

    @property
    def coefficients(self) -> Array:
        """The c_h, in shape (n,) or (n, m). docs/surrogate.md says how t depends on x."""
        return self._spectrum[1]

    def sobol(self) -> Sobol:
        """The Sobol indices `.first` (d,), `.total` (d,) and `.second` (d, d).

        With m outputs, each gains a first axis of length m. A constant has zeros.
        """
        _, _, *kinds = zip(*(output.statistics for output in self._outputs))
        first, total, second = (self._each(list(kind)).copy() for kind in kinds)
        indices = Sobol(first, total)
        indices.second = second
        return indices

    @property
    def spaces(self) -> tuple[Space, ...]:
        """The α and γ that were learnt for each output."""
        return tuple(output.space for output in self._outputs)

    @property
    def space(self) -> Space:
        """The learnt α and γ. With several outputs, the least α and the largest of each γ_j."""
        weights = map(max, zip(*(space.gamma for space in self.spaces)))
        return Space(min(space.alpha for space in self.spaces), list(weights))

    def save(self, path: FilePath) -> None:
        """Write a versioned .npz file, atomically. `load` reads it."""
        outputs = self._outputs
        stored = {"format": FORMAT, "version": VERSION, "scalar": self._scalar}
        for name in ("bounds", "periodic", "smooth", "evaluations", "converged"):
            stored[name] = getattr(self, name)
        stored["alpha"] = [str(space.alpha) for space in self.spaces]
        stored["gamma"] = [list(map(str, space.gamma)) for space in self.spaces]
        stored |= {"mean": [o.constant for o in outputs], "error": [o.error for o in outputs]}
        for i, output in enumerate(outputs):
            stored[f"frequencies_{i}"] = output.frequencies
            stored[f"coefficients_{i}"] = output.coefficients
        archive.write(path, stored)


def stored_map(arrays: dict[str, Any]) -> tuple[bool, bool]:
    """`periodic` and `smooth`. Version 1 had no cosine map."""
    periodic, smooth = bool(arrays["periodic"]), arrays["version"] > 1 and bool(arrays["smooth"])
    if periodic and smooth:
        raise InputError("it is marked both periodic and smooth")
    return periodic, bool(smooth)


def restore(arrays: dict[str, Any]) -> Surrogate:
    periodic, smooth = stored_map(arrays)
    means = finite(arrays["mean"], "mean", (None,))
    errors, scalar = finite(arrays["error"], "error", means.shape), bool(arrays["scalar"])
    alpha, gamma = arrays["alpha"], arrays["gamma"]
    shapes_fit = alpha.shape == gamma.shape[:-1] == means.shape and arrays["evaluations"].ndim == 0
    if not shapes_fit or not len(means) or (scalar and len(means) > 1):
        raise InputError("its entries do not describe the same outputs")
    outputs = []
    for i, (mean, error) in enumerate(zip(means.tolist(), errors.tolist())):
        h = frequency_array(arrays[f"frequencies_{i}"], gamma.shape[1])
        c = finite(arrays[f"coefficients_{i}"], "coefficients", (len(h),), "c")
        if smooth and np.abs(h).max(initial=0) > Map.COSINE.degree:
            raise InputError(f"its degrees exceed {Map.COSINE.degree}, the cosine map's limit")
        outputs.append(Output(Space(alpha[i].item(), gamma[i].tolist()), h, c, mean, error, smooth))
    bounds = checked_bounds(arrays["bounds"], gamma.shape[1])
    evaluations, converged = int(arrays["evaluations"]), bool(arrays["converged"])
    return Surrogate(bounds, periodic, smooth, evaluations, converged, tuple(outputs), scalar)
