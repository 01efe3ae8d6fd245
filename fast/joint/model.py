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

# A point slightly outside the box is accepted, since it may be a rounded point of a face.
DECIMAL_SLACK = 1e-5  # for rounding to six decimals, relative to the width of the box
SINGLE_SLACK = 2.0**-23  # for rounding to single precision, relative to the size of the bounds
MAX_SLACK = 1e-3  # the limit on the sum of both, relative to the width of the box
# The cosine map has du/dt = 0 on a face, so gradients there are taken at this distance in t.
NEAR_FACE = 1e-6


def _brief(values: Any) -> str:
    """Return a number or an array as one line of text, with three digits and long arrays cut."""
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
    """Sobol indices, which are shares of the variance. The object unpacks as (first, total).

    `first[j]` is due to x_j alone, and `total[j]` adds all its interactions. `second[i, j]` is due
    to the interaction of just x_i and x_j, and its diagonal is 0.
    """

    second: Array

    def __repr__(self) -> str:
        return display.described(self, first=_brief(self.first), total=_brief(self.total))


class Statistics(NamedTuple):
    """The mean, the standard deviation and the Sobol indices (see `Sobol`) of one output."""

    mean: float
    deviation: float
    first: Array
    total: Array
    second: Array


@dataclass(frozen=True, eq=False)
class Output:
    """The fit of one output of f: the function t ↦ constant + Re Σ c_h e^(2πi h·t) on the torus.

    `frequencies` holds one of each pair ±h ≠ 0. `space` has the learnt α and γ, and `error` is the
    estimated root-mean-square error.
    """

    space: Space
    frequencies: Array
    coefficients: Array
    constant: float
    error: float
    chebyshev: bool  # whether the cosine map is used, under which uniform x gives non-uniform t

    @cached_property
    def series(self) -> Series:
        return Series(self.frequencies, self.coefficients, real=True)

    def __getstate__(self) -> dict[str, Any]:
        """Return the attributes to pickle, which are all but the cached `series`.

        `series` holds closures, which do not pickle. It is built again when needed.
        """
        return {name: value for name, value in vars(self).items() if name != "series"}

    def derivative(self, j: int, t: Array) -> Array:
        """Return the partial derivative of the series with respect to t_j at each row of t."""
        rows = np.flatnonzero(self.frequencies[:, j])
        h, c = self.frequencies[rows], self.coefficients[rows]
        return Series(h, 2j * np.pi * h[:, j] * c, real=True)(t)

    def _orthonormal_terms(self) -> tuple[float, Array, Array]:
        """Return the mean of the fit, and the multi-indices and L₂ norms of its other terms.

        The terms are orthogonal under the uniform distribution on the box, so their squared norms
        add up to the variance. Under the cosine map they are products of Legendre polynomials, and
        a multi-index is a row of d degrees. Otherwise they are the Re c_h e^(2πi h·t), and a
        multi-index is the row h.
        """
        h, c = self.frequencies, self.coefficients
        if not self.chebyshev or not len(h):
            return self.constant, h, np.abs(c) / 2**0.5
        plus = (h >= 0).all(axis=1)  # each stands for all the waves of one product of cosines
        h, c = legendre.from_chebyshev(h[plus], c[plus].real * wave_counts(h[plus]))
        varies = h.any(axis=1)
        return self.constant + float(c[~varies].sum()), h[varies], np.abs(c[varies])

    @cached_property
    def statistics(self) -> Statistics:
        """The mean, standard deviation and Sobol indices of the fit, for x uniform on the box."""
        mean, h, sizes = self._orthonormal_terms()
        largest, support = float(sizes.max(initial=0)), h != 0
        squares = (sizes / (largest or 1)) ** 2
        shares, order = squares / (squares.sum() or 1), support.sum(axis=1)
        first = np.array([shares[column & (order == 1)].sum() for column in support.T])
        total = np.array([shares[column].sum() for column in support.T])
        second, pairs = np.zeros((h.shape[1],) * 2), np.nonzero(support[order == 2])[1]
        np.add.at(second, (pairs[::2], pairs[1::2]), shares[order == 2])
        return Statistics(
            mean, largest * float(squares.sum()) ** 0.5, first, total, second + second.T
        )


def checked_bounds(bounds: Any, d: int) -> Array:
    """Return `bounds` as a new array of d rows (low, high), or the unit cube's if it is None.

    Raise InputError unless each row has low < high, within ±1e300.
    """
    box = np.tile([0.0, 1.0], (d, 1)) if bounds is None else finite(bounds, "bounds", (d, 2)).copy()
    if (box[:, 0] > box[:, 1]).any() or np.abs(box).max() > 1e300:
        raise InputError("each row of bounds must be (low, high) with low < high, within ±1e300")
    fixed = np.flatnonzero(box[:, 0] == box[:, 1])
    if len(fixed):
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
    _scalar: bool  # whether f returned shape (n,), and not (n, m)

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

    def _stacked(self, values: list[Any], axis: int = 0) -> Any:
        """Return `values`, which has an entry for each output of f, stacked along the new `axis`.

        If f is scalar, with values in shape (n,) and not (n, m), return `values[0]` itself.
        """
        return values[0] if self._scalar else np.stack(values, axis)

    @property
    def _map(self) -> Map:
        return Map.chosen(self.periodic, self.smooth)

    def _on_torus(self, x: Array) -> Array:
        """Return the arguments t of the Fourier series, in shape (k, d), for points x of the box.

        x has shape (k, d), or (d,) for one point. It is scaled from `bounds` to the unit cube. If f
        is not periodic, the tent or cosine map is then inverted, which gives t in [0, 1/2]. In that
        case, raise InputError for a point that lies further outside the box than rounding explains.
        """
        low, high = self.bounds.T
        if x.ndim == 1 and len(low) == 1 and len(x) != 1:
            raise InputError(f"x must have shape (n, 1), got {x.shape}: pass x[:, None]")
        points = finite(x[None] if x.ndim == 1 else x, "x", (None, len(low)))
        u = (points - low) / (high - low)
        if self.periodic:
            return u
        slack = DECIMAL_SLACK + SINGLE_SLACK * np.abs(self.bounds).max(axis=1) / (high - low)
        outside = (np.abs(u - 0.5) > 0.5 + slack.clip(max=MAX_SLACK)).any(axis=1)
        if outside.any():
            raise InputError(
                f"row {outside.argmax()} of x lies outside the bounds, where nothing is known of "
                "f. For the nearest points inside, pass np.clip(x, *s.bounds.T)"
            )
        return self._map.to_torus(u.clip(0, 1))

    def __call__(self, x: Any) -> Array:
        x = numbers(x, "x")
        t = self._on_torus(x)
        values = self._stacked([output.constant + output.series(t) for output in self._outputs], 1)
        return values[0] if x.ndim == 1 else values

    def gradient(self, x: Any) -> Array:
        """Return the gradient at each row of x, in shape (k, d), or (k, m, d) with m outputs."""
        x = numbers(x, "x")
        t = self._on_torus(x)
        t = t.clip(NEAR_FACE, 0.5 - NEAR_FACE) if self.smooth else t
        speeds = self._map.speed(t) * (self.bounds[:, 1] - self.bounds[:, 0])
        derivatives = (
            [output.derivative(j, t) for j in range(t.shape[1])] for output in self._outputs
        )
        gradients = self._stacked([np.transpose(rows) / speeds for rows in derivatives], 1)
        return gradients[0] if x.ndim == 1 else gradients

    @property
    def error(self) -> Any:
        """An estimate of the root-mean-square error on the box, including any noise in f.

        It is a number, or an array (m,) with m outputs.
        """
        return self._stacked([output.error for output in self._outputs])

    @property
    def mean(self) -> Any:
        return self._stacked([output.statistics.mean for output in self._outputs])

    @property
    def variance(self) -> Any:
        return self._stacked([float(np.square(o.statistics.deviation)) for o in self._outputs])

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        """The frequencies h of all outputs, and the coefficients c_h of Σ c_h e^(2πi h·t).

        The frequencies have shape (n, d), are sorted lexicographically, and include 0 and both of
        ±h. The coefficients have shape (n,), or (n, m) with m outputs. An output has the
        coefficient 0 at a frequency that only other outputs use.
        """
        zero = np.zeros((1, len(self.bounds)), np.int64)
        listed = [np.concatenate([zero, o.frequencies, -o.frequencies]) for o in self._outputs]
        frequencies, places = np.unique(np.concatenate(listed), axis=0, return_inverse=True)
        rows = np.split(places.ravel(), np.cumsum([len(h) for h in listed])[:-1])
        columns = [np.zeros(len(frequencies), complex) for _ in listed]
        for output, column, own in zip(self._outputs, columns, rows):
            halves = output.coefficients / 2
            np.add.at(column, own, np.concatenate([[output.constant], halves, halves.conj()]))
        return frequencies, self._stacked(columns, 1)

    @property
    def frequencies(self) -> Array:
        """The h of the series Σ c_h e^(2πi h·t), in shape (n, d). `coefficients` has the c_h.

        The rows are sorted lexicographically, and include 0 and both of each pair ±h.
        """
        return self._spectrum[0]

    @property
    def coefficients(self) -> Array:
        """The c_h of the series Σ c_h e^(2πi h·t), in shape (n,), or (n, m) with m outputs.

        Row i belongs to `frequencies[i]`. Let u be the point x, scaled from `bounds` to the unit
        cube. Then u = t if f is periodic, u = (1 − cos 2πt)/2 if `smooth`, and otherwise
        u = 1 − |2t − 1|.
        """
        return self._spectrum[1]

    def sobol(self) -> Sobol:
        """Return the Sobol indices `.first` (d,), `.total` (d,) and `.second` (d, d).

        They are shares of the variance. `second[i, j]` is due to the interaction of just x_i and
        x_j, and its diagonal is 0. With m outputs, each array gains a first axis of length m. All
        indices of a constant are 0.
        """
        _, _, *kinds = zip(*(output.statistics for output in self._outputs))
        first, total, second = (self._stacked(list(kind)).copy() for kind in kinds)
        indices = Sobol(first, total)
        indices.second = second
        return indices

    @property
    def spaces(self) -> tuple[Space, ...]:
        """For each output, the Korobov space whose α and γ were learnt from the samples."""
        return tuple(output.space for output in self._outputs)

    @property
    def space(self) -> Space:
        """The Korobov space whose α and γ were learnt from the samples.

        With several outputs, it has the least of their α, and the largest of their γ_j for each j.
        """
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
    """Return the flags (`periodic`, `smooth`) from the `arrays` of a saved survey or surrogate.

    `periodic` says that f needs no change of variable, and `smooth` that the cosine map is used and
    not the tent map. Format version 1 had no cosine map, so `smooth` is then False. Raise
    InputError if both flags are set.
    """
    periodic, smooth = bool(arrays["periodic"]), arrays["version"] > 1 and bool(arrays["smooth"])
    if periodic and smooth:
        raise InputError("it is marked both periodic and smooth")
    return periodic, bool(smooth)


def restore(arrays: dict[str, Any]) -> Surrogate:
    """Return the `Surrogate` in a saved file's `arrays`. Raise InputError if they are bad."""
    periodic, smooth = stored_map(arrays)
    means = finite(arrays["mean"], "mean", (None,))
    errors, scalar = finite(arrays["error"], "error", means.shape), bool(arrays["scalar"])
    alpha, gamma = arrays["alpha"], arrays["gamma"]
    shapes_fit = alpha.shape == gamma.shape[:-1] == means.shape and arrays["evaluations"].ndim == 0
    if not shapes_fit or not len(means) or (scalar and len(means) > 1):
        raise InputError("its entries have shapes that do not agree on the number of outputs")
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
