"""The library of compiled Coq proofs, which is kept in the user's cache for `check --kernel`."""

import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...reference.inputs import Progress
from . import audit, build, coq, record, sources
from .sources import CHECKER_THEOREMS

KEY_LENGTH = 32  # the hexadecimal digits in the name of a library's folder
UNUSED_DAYS = 60  # a library takes minutes to build again, and some 20 MB to keep


def cache() -> Path:
    """Return the folder that holds the compiled libraries, under XDG_CACHE_HOME or ~/.cache."""
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (base if base.is_absolute() else Path.home() / ".cache") / "medianlattice" / "coq"


@contextmanager
def _locked(folder: Path, advance: Progress, total: int) -> Iterator[None]:
    """Hold the lock of the cache `folder` inside the block, so that one build runs at a time.

    While waiting for the lock, report the progress 0 of `total` to `advance`. The system frees the
    lock however its holder ends.
    """
    import fcntl

    with open(folder / "lock", "w") as lock:
        while True:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                advance(0, total)
                time.sleep(coq.POLL_SECONDS)
        yield


def _build(files: dict[str, bytes], target: Path, advance: Progress) -> None:
    """Compile the Coq sources `files` into the new folder `target`.

    The build also checks the statements of the certificate checker's soundness theorems, and lists
    their axioms. `advance` is called with the number of files compiled and their total. `target`
    appears only once it is complete. Folders left by interrupted builds are removed.
    """
    for abandoned in target.parent.glob("draft-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    stated = sources.theorems(files)
    for name in CHECKER_THEOREMS:
        if name not in stated:
            raise coq.Rejected(f"the sources lack the theorem {name}")
    theorems = [stated[name] for name in CHECKER_THEOREMS]
    draft = Path(tempfile.mkdtemp(prefix="draft-", dir=target.parent))
    try:
        build.make(files, {"Audit.v": audit.audit(files, theorems)}, draft, advance)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _mark_use(target: Path) -> None:
    """Set the modification time of the library folder `target` to now, and remove old libraries.

    Any other library in the same cache is removed if it was last marked over 60 days ago.
    """
    with suppress(OSError):  # it is not built yet, or the cache is read-only
        os.utime(target)
    for other in target.parent.glob("[0-9a-f]" * KEY_LENGTH):
        with suppress(OSError):  # another run may be removing it
            if other != target and time.time() - other.stat().st_mtime > UNUSED_DAYS * 86400:
                discard(other)


def built(advance: Progress) -> Path:
    """Return the folder of the compiled proofs for the installed sources and version of Coq.

    If the cache lacks that folder, build it first and report the progress to `advance`. Raise
    Unfinished if the build fails.
    """
    coq.require_programs()
    files = sources.read()
    key = hashlib.sha256(f"{sources.digest(files)} {coq.version()}".encode()).hexdigest()
    target = cache() / key[:KEY_LENGTH]
    _mark_use(target)
    if target.is_dir():
        return target
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _locked(target.parent, advance, len(files)):
            if not target.is_dir():
                _build(files, target, advance)
    except OSError as error:
        raise coq.Unfinished(
            f"cannot build Coq's library in {target.parent}: {error.strerror}. Set XDG_CACHE_HOME "
            "to a folder that you can write to"
        ) from None
    except coq.Rejected as error:
        raise coq.Unfinished(
            f"Coq rejected this installation's own proofs, so nothing is decided: {error}. "
            "Install medianlattice again"
        ) from None
    return target


def discard(folder: Path) -> None:
    """Remove the compiled library in `folder`, in such a way that no other run sees half of it."""
    with tempfile.TemporaryDirectory(prefix="draft-", dir=folder.parent) as trash:
        if folder.is_dir():
            folder.rename(Path(trash, "old"))


def axioms(folder: Path) -> list[str]:
    """Return the axioms of the certificate checker's soundness theorems, in the library `folder`.

    Coq listed them during the build. Raise Unfinished if one of them is not an allowed axiom.
    """
    listed = sorted({axiom for name in CHECKER_THEOREMS for axiom in audit.axioms(folder, name)})
    if foreign := record.foreign_axioms(CHECKER_THEOREMS[0], listed):
        raise coq.Unfinished(
            f"the checker's proof rests on {foreign[0]}, so nothing is decided. Install "
            "medianlattice again"
        )
    return listed
