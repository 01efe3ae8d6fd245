"""Writing and reading named arrays as .npz files, without pickle."""

import zipfile
from typing import Any

import numpy as np

from ..reference import LimitError
from .files import FilePath, replacing

MAX_BYTES = 1_500_000_000


def write(path: FilePath, arrays: dict[str, Any]) -> None:
    """Write `arrays` to a compressed .npz file at `path`, atomically."""
    with replacing(path) as stream:
        np.savez_compressed(stream, **arrays)


def read(path: FilePath) -> dict[str, Any]:
    """Return the arrays in the .npz file at `path`, by name.

    Raise LimitError if they would unpack to more than MAX_BYTES, which is 1.5 GB.
    """
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise LimitError(f"it unpacks to more than {MAX_BYTES} bytes")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
            for name in archive.namelist()
        }
