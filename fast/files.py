"""Reading bounded files and writing files atomically."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..reference import InputError, LimitError

FilePath = str | os.PathLike[str]


def check_writable(path: FilePath) -> Path:
    """The real destination, refused now if writing it after long work would fail."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    return target


def _kept(draft: Path, target: Path) -> Path:
    """A finished draft, under a name that its owner will recognise if the folder allows that."""
    beside = target.with_name(f"{target.stem}-{secrets.token_hex(4)}{target.suffix}")
    try:
        return draft.rename(beside)
    except OSError:
        return draft


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` only once it is complete."""
    target = check_writable(path)
    draft, kept = target.with_name(f".medianlattice-{secrets.token_hex(8)}.tmp"), None
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        try:
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        except OSError as error:
            kept = _kept(draft, target)
            cause = f"{error.strerror or error}. The result is kept as {kept}"
            raise type(error)(error.errno, cause, os.fspath(path)) from None
    except OSError as error:
        if error.filename == str(draft):  # which the user never named
            error.filename = os.fspath(path)
        raise
    finally:
        if kept is None:
            draft.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())


def read_bytes(path: FilePath, limit: int) -> bytes:
    try:
        if stat.S_ISDIR(os.stat(path).st_mode):
            raise InputError(f"cannot read {path}: it is a folder")
        with open(path, "rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > limit:
        raise LimitError(f"{path} is larger than the limit of {limit} bytes")
    return content
