"""Reading files of limited size, and writing files atomically."""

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
    """Return `path` with its links resolved, or raise InputError if no file can be written there.

    Call this before a long computation, so that a bad destination is refused at once.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    return target


def _keep_draft(draft: Path, target: Path) -> Path:
    """Rename the temporary file `draft` to a name like that of `target`, and return its path.

    This saves a finished result that could not replace `target`, under a name that the user will
    recognise. If the renaming fails too, return `draft`.
    """
    visible_name = target.with_name(f"{target.stem}-{secrets.token_hex(4)}{target.suffix}")
    try:
        return draft.rename(visible_name)
    except OSError:
        return draft


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a binary stream whose content replaces the file `path` when the `with` block ends.

    If the block raises an exception, `path` is left unchanged. If only the final replacement fails,
    the content is kept in another file, which the OSError names.
    """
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
            kept = _keep_draft(draft, target)
            cause = f"{error.strerror or error}. The result is kept as {kept}"
            raise type(error)(error.errno, cause, os.fspath(path)) from None
    except OSError as error:
        if error.filename == str(draft):  # report the user's path, not the temporary one
            error.filename = os.fspath(path)
        raise
    finally:
        if kept is None:
            draft.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    """Write `text` to `path` in UTF-8, atomically."""
    with replacing(path) as stream:
        stream.write(text.encode())


def read_bytes(path: FilePath, limit: int) -> bytes:
    """Return the content of the file `path`.

    Raise InputError if it cannot be read, and LimitError if it has more than `limit` bytes.
    """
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
