"""The compiled proofs, kept in the user's cache for `check --kernel`."""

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
from .sources import CHECKER_THEOREM

KEY_LENGTH = 32
UNUSED_DAYS = 60  # a library takes minutes to build again, and some 20 MB to keep


def cache() -> Path:
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (base if base.is_absolute() else Path.home() / ".cache") / "medianlattice" / "coq"


@contextmanager
def _locked(folder: Path, advance: Progress, total: int) -> Iterator[None]:
    """One build at a time. The system frees the lock however its holder ends."""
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
    """The target appears only once it is complete."""
    for abandoned in target.parent.glob("draft-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    if not (theorem := sources.theorems(files).get(CHECKER_THEOREM)):
        raise coq.Rejected(f"they lack {CHECKER_THEOREM}")
    draft = Path(tempfile.mkdtemp(prefix="draft-", dir=target.parent))
    try:
        build.make(files, {"Audit.v": audit.audit(files, [theorem])}, draft, advance)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _mark_use(target: Path) -> None:
    """A library's time is that of its last use. Others that have lain for long are removed."""
    with suppress(OSError):  # it is not built yet, or the cache is read-only
        os.utime(target)
    for other in target.parent.glob("[0-9a-f]" * KEY_LENGTH):
        with suppress(OSError):  # another run may be removing it
            if other != target and time.time() - other.stat().st_mtime > UNUSED_DAYS * 86400:
                discard(other)


def built(advance: Progress) -> Path:
    """The folder of the library for these sources and this Coq. The first call builds it."""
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
    """Remove a library, in such a way that no other run sees half of it."""
    with tempfile.TemporaryDirectory(prefix="draft-", dir=folder.parent) as bin:
        if folder.is_dir():
            folder.rename(Path(bin, "old"))


def axioms(folder: Path) -> list[str]:
    """Those of the checker's soundness theorem, as Coq listed them when the library was built."""
    listed = audit.axioms(folder, CHECKER_THEOREM)
    if foreign := record.foreign_axioms(CHECKER_THEOREM, listed):
        raise coq.Unfinished(
            f"the checker's proof rests on {foreign[0]}, so nothing is decided. Install "
            "medianlattice again"
        )
    return listed
