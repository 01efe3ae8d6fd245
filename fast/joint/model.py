"""The result of the joint fit: a Fourier series on a box for each output, and its statistics."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...reference import InputError, Space
from .. import archive
from ..arrays import Array, finite, frequency_array
from ..files import FilePath
from ..series import Series

FORMAT, VERSION = "medianlattice-surrogate", 1


class Sobol(NamedTuple):
    """The share of the variance that is due to each x_j: alone, and with all its interactions."""

    first: Array
    total: Array


@dataclass(frozen=True, eq=False)
class Output:
    """t ↦ mean + Re Σ c_h e^(2πi h·t), with one of each pair ±h ≠ 0."""

    space: Space
    frequencies: Array
    coefficients: Array
    mean: float
    error: float

    @cached_property
    def series(self) -> Series:
        return Series(self.frequencies, self.coefficients, real=True)

    def slope(self, j: int, t: Array) -> Array:
        rows = np.flatnonzero(self.frequencies[:, j])
        h, c = self.frequencies[rows], self.coefficients[rows]
        return Series(h, 2j * np.pi * h[:, j] * c, real=True)(t)

    def sobol(self) -> Sobol:
        sizes, used = np.abs(self.coefficients), self.frequencies != 0
        power = (sizes / (sizes.max(initial=0) or 1)) ** 2
        shares, alone = power / (power.sum() or 1), used.sum(axis=1) == 1
        first = [shares[column & alone].sum() for column in used.T]
        return Sobol(np.array(first), np.array([shares[column].sum() for column in used.T]))


def checked_bounds(bounds: Any, d: int) -> Array:
    box = np.tile([0.0, 1.0], (d, 1)) if bounds is None else finite(bounds, "bounds", (d, 2)).copy()
    if not (box[:, 0] < box[:, 1]).all() or np.abs(box).max() > 1e300:
        raise InputError("each row of bounds must be (low, high) with low < high, within ±1e300")
    return box


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A fitted function. Call it on points (k, d) for values (k,), or (k, m) with m outputs.

    `error`, `mean` and `variance` are numbers, or arrays (m,), under the uniform distribution on
    the box `bounds`. `converged` is False if the solver ran out of steps. See `surrogate`.
    """

    bounds: Array = field(repr=False)
    periodic: bool
    evaluations: int
    converged: bool
    _outputs: tuple[Output, ...] = field(repr=False)
    _scalar: bool = field(repr=False)  # f gave shape (n,)

    def _each(self, values: list[Any], axis: int = 0) -> Any:
        return values[0] if self._scalar else np.stack(values, axis)

    @property
    def _periods(self) -> Array:
        """The tent map runs through the box and back in one period."""
        return (self.bounds[:, 1] - self.bounds[:, 0]) * (1 if self.periodic else 2)

    def _on_torus(self, x: Any) -> Array:
        t = (finite(x, "x", (None, len(self.bounds))) - self.bounds[:, 0]) / self._periods
        if not self.periodic and (outside := (np.abs(t - 0.25) > 0.25 + 1e-9).any(axis=1)).any():
            raise InputError(
                f"row {outside.argmax()} of x lies outside the bounds, where nothing is known of f"
            )
        return t

    def __call__(self, x: Any) -> Array:
        t = self._on_torus(x)
        return self._each([output.mean + output.series(t) for output in self._outputs], 1)

    def gradient(self, x: Any) -> Array:
        """The gradient at each row of x, in shape (k, d), or (k, m, d) with m outputs."""
        t = self._on_torus(x)
        slopes = ([output.slope(j, t) for j in range(t.shape[1])] for output in self._outputs)
        return self._each([np.transpose(rows) / self._periods for rows in slopes], 1)

    @property
    def error(self) -> Any:
        """An estimate of the root-mean-square error. It includes any noise in the values of f."""
        return self._each([output.error for output in self._outputs])

    @property
    def mean(self) -> Any:
        return self._each([output.mean for output in self._outputs])

    @property
    def variance(self) -> Any:
        return self._each([float(np.sum(np.abs(o.coefficients) ** 2)) / 2 for o in self._outputs])

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        zero = np.zeros((1, len(self.bounds)), np.int64)
        listed = [np.concatenate([zero, o.frequencies, -o.frequencies]) for o in self._outputs]
        frequencies, places = np.unique(np.concatenate(listed), axis=0, return_inverse=True)
        rows = np.split(places.ravel(), np.cumsum([len(h) for h in listed])[:-1])
        columns = [np.zeros(len(frequencies), complex) for _ in listed]
        for output, column, own in zip(self._outputs, columns, rows):
            halves = output.coefficients / 2
            np.add.at(column, own, np.concatenate([[output.mean], halves, halves.conj()]))
        return frequencies, self._each(columns, 1)

    @property
    def frequencies(self) -> Array:
        """The h of the series Σ c_h e^(2πi h·t), sorted, in shape (n, d). See `coefficients`."""
        return self._spectrum[0]

    @property
    def coefficients(self) -> Array:
        """The c_h, in shape (n,) or (n, m). Across the box t runs to 1, or 1/2 if not periodic."""
        return self._spectrum[1]

    def sobol(self) -> Sobol:
        """The Sobol indices `.first` and `.total`, each (d,) or (m, d). A constant has zeros."""
        return Sobol(*(self._each(list(kind)) for kind in zip(*(o.sobol() for o in self._outputs))))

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
        for name in ("bounds", "periodic", "evaluations", "converged"):
            stored[name] = getattr(self, name)
        stored["alpha"] = [str(space.alpha) for space in self.spaces]
        stored["gamma"] = [list(map(str, space.gamma)) for space in self.spaces]
        stored |= {"mean": [o.mean for o in outputs], "error": [o.error for o in outputs]}
        for i, output in enumerate(outputs):
            stored[f"frequencies_{i}"] = output.frequencies
            stored[f"coefficients_{i}"] = output.coefficients
        archive.write(path, stored)


def restore(arrays: dict[str, Any]) -> Surrogate:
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
        outputs.append(Output(Space(alpha[i].item(), gamma[i].tolist()), h, c, mean, error))
    bounds, periodic = checked_bounds(arrays["bounds"], gamma.shape[1]), bool(arrays["periodic"])
    evaluations, converged = int(arrays["evaluations"]), bool(arrays["converged"])
    return Surrogate(bounds, periodic, evaluations, converged, tuple(outputs), scalar)
