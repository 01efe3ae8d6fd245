"""Loading what `save` wrote. See docs/api.md."""

import zipfile
import zlib
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from ..reference import InputError, Space
from . import archive
from .algorithm import FORMAT, VERSION, Design, Rule, design
from .arrays import finite
from .files import FilePath


def _restore(arrays: dict[str, Any]) -> Design:
    if "format" not in arrays or arrays["format"].tolist() != FORMAT:
        raise InputError("it is not a file that medianlattice saved")
    if (version := arrays["version"].tolist()) != VERSION:
        raise InputError(f"it has format version {version}; this release reads version {VERSION}")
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


def load(path: FilePath) -> Any:
    """The `Approximation` or the `Design` that `save` wrote to this file."""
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
