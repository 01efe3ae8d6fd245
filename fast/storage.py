"""Loading what `save` wrote. See docs/api.md."""

import zipfile
import zlib
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from ..reference import InputError, Space
from . import algorithm, archive
from .algorithm import Design, Rule, design
from .arrays import finite
from .files import FilePath
from .joint import model, surveys


def _design(arrays: dict[str, Any]) -> Design:
    alpha, gamma, N, tau, radius, rule = (
        arrays[name].tolist() for name in ("alpha", "gamma", "N", "tau", "radius", "rule")
    )
    z, shifts = arrays["z"], arrays.get("shifts")
    restored = design(Space(alpha, gamma), N, tau=tau, radius=radius, z=z, shifts=shifts)
    if rule not in get_args(Rule) or not np.array_equal(
        restored.frequencies, arrays["frequencies"]
    ):
        raise InputError("its frequencies or its rule do not match its parameters")
    restored = replace(restored, rule=rule)
    if "coefficients" not in arrays and "real" not in arrays:
        return restored
    shape = (len(restored.frequencies),)
    coefficients = finite(arrays["coefficients"], "coefficients", shape, "c")
    return restored._fitted(coefficients, bool(arrays["real"]))


READERS = {
    algorithm.FORMAT: (algorithm.VERSION, _design),
    model.FORMAT: (model.VERSION, model.restore),
    surveys.FORMAT: (surveys.VERSION, surveys.restore),
}


def _restore(arrays: dict[str, Any]) -> Any:
    if (kind := str(arrays.get("format"))) not in READERS:
        raise InputError("it is not a file that medianlattice saved")
    newest, reader = READERS[kind]
    if (version := arrays["version"].tolist()) not in range(1, newest + 1):
        raise InputError(
            f"it has format version {version}; this release reads version {newest} and earlier"
        )
    return reader(arrays)


def load(path: FilePath) -> Any:
    """Read a file that `save` wrote.

    Args:
        path: an .npz file.

    Returns the `Approximation`, `Design`, `Surrogate` or `Survey` in it.

    >>> from medianlattice import fast
    >>> fast.survey(2, 1000, rng=0).save("survey.npz")
    >>> fast.load("survey.npz").periodic
    True
    """
    try:
        return _restore(archive.read(path))
    except KeyError as error:
        raise InputError(f"cannot load {path}: it lacks the entry {error}") from None
    except InputError as error:
        raise type(error)(f"cannot load {path}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot load {path}: {error.strerror or error}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        EOFError,
        RuntimeError,
        MemoryError,
    ) as error:
        raise InputError(f"cannot load {path}: it is no intact .npz file ({error})") from None
