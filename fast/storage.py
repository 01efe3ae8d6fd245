"""Loading saved designs, approximations, surveys and surrogates. docs/api.md has the formats."""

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


def _restore_design(arrays: dict[str, Any]) -> Design:
    """Return the `Design` in a file's `arrays`, or the `Approximation` if it has coefficients.

    The index set is computed again, and an InputError is raised if the stored one differs.
    """
    alpha, gamma, N, tau, radius, rule = (
        arrays[name].tolist() for name in ("alpha", "gamma", "N", "tau", "radius", "rule")
    )
    z, shifts = arrays["z"], arrays.get("shifts")
    restored = design(Space(alpha, gamma), N, tau=tau, radius=radius, z=z, shifts=shifts)
    if rule not in get_args(Rule) or not np.array_equal(
        restored.frequencies, arrays["frequencies"]
    ):
        raise InputError(
            "its entries do not match: the frequencies are not the index set of its parameters, "
            "or the rule for its radius is unknown"
        )
    restored = replace(restored, rule=rule)
    if "coefficients" not in arrays and "real" not in arrays:
        return restored
    shape = (len(restored.frequencies),)
    coefficients = finite(arrays["coefficients"], "coefficients", shape, "c")
    return restored._with_coefficients(coefficients, bool(arrays["real"]))


READERS = {
    algorithm.FORMAT: (algorithm.VERSION, _restore_design),
    model.FORMAT: (model.VERSION, model.restore),
    surveys.FORMAT: (surveys.VERSION, surveys.restore),
}


def _restore(arrays: dict[str, Any]) -> Any:
    """Return the `Design`, `Approximation`, `Survey` or `Surrogate` that an .npz file holds.

    `arrays` has the file's entries by name. Raise InputError for an unknown format or version.
    """
    kind = str(arrays.get("format"))
    if kind not in READERS:
        raise InputError("it is not a file that medianlattice saved")
    newest, reader = READERS[kind]
    version = arrays["version"].tolist()
    if version not in range(1, newest + 1):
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
        raise InputError(f"cannot load {path}: it is not an intact .npz file ({error})") from None
