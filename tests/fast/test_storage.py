import errno
import hashlib
import os
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast import files
from medianlattice.fast.files import replacing
from medianlattice.fast.functions import kink

SPACE = ref.Space("3/4", [1, "1/3"])
X = np.random.default_rng(0).random((9, 2))


@pytest.mark.parametrize("factor", [1, 1j])
@pytest.mark.parametrize("radius", [None, "auto", "7/2"])
def test_round_trip(tmp_path, factor, radius):
    saved = fast.approximate(
        lambda x: factor * kink(x), SPACE, 2003, 3, radius=radius, shifts=True, rng=0
    )
    saved.save(tmp_path / "result")
    loaded = fast.load(tmp_path / "result")
    assert repr(loaded) == repr(saved)
    assert np.array_equal(loaded(X), saved(X))
    assert np.array_equal(loaded.points(2), saved.points(2))


def test_a_design_can_be_fitted_later(tmp_path):
    fast.design(SPACE, 128, 3, radius=4, rng=0).save(tmp_path / "design.npz")
    design = fast.load(tmp_path / "design.npz")
    fitted = design.fit([kink(design.points(r)) for r in range(3)])
    assert np.array_equal(fitted(X), fast.approximate(kink, SPACE, 128, 3, radius=4, rng=0)(X))


def test_a_version_1_file_opens():
    """The file holds 2 + cos 2π(x₁ − x₂)."""
    loaded = fast.load(Path(__file__).with_name("version1.npz"))
    assert loaded(X) == pytest.approx(2 + np.cos(2 * np.pi * (X[:, 0] - X[:, 1])))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format version 2"),
        ({"format": "other"}, "not a file that medianlattice saved"),
        ({"radius": "9"}, "do not match"),
        ({"coefficients": np.zeros(2, complex)}, "coefficients must have shape"),
        ({"z": np.array([{}], object)}, "pickle"),
        ({"N": "x"}, "N must be an integer"),
        ({"z": None}, "lacks the entry 'z'"),
    ],
)
def test_damaged_entries(tmp_path, change, message):
    with np.load(Path(__file__).with_name("version1.npz")) as stored:
        arrays = {name: v for name, v in (dict(stored) | change).items() if v is not None}
    np.savez(tmp_path / "bad.npz", **arrays)
    with pytest.raises(ref.InputError, match=message):
        fast.load(tmp_path / "bad.npz")


def test_truncated_and_missing_files(tmp_path):
    (tmp_path / "cut").write_bytes(Path(__file__).with_name("version1.npz").read_bytes()[:900])
    for name in ("cut", "missing", ""):
        with pytest.raises(ref.InputError, match="cannot load"):
            fast.load(tmp_path / name)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out") as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["out"]
    assert (tmp_path / "out").read_text("utf-8") == "old"


@pytest.mark.parametrize("calls", [["replace"], ["replace", "rename"]])
def test_a_denied_rename_loses_nothing(tmp_path, monkeypatch, calls):
    def denied(source, target):
        raise PermissionError(errno.EPERM, "Operation not permitted", str(source), None, target)

    (path := tmp_path / "c.json").write_text("old")
    for call in calls:
        monkeypatch.setattr(os, call, denied)
    with pytest.raises(PermissionError) as raised, replacing(path) as stream:
        stream.write(b"new")
    (kept,) = set(tmp_path.iterdir()) - {path}
    assert (path.read_text(), kept.read_text()) == ("old", "new")
    assert raised.value.filename == str(path) and raised.value.strerror.endswith(f"kept as {kept}")
    assert "rename" in calls or kept.match("c-*.json")


def test_an_error_names_the_users_file_and_not_the_draft(tmp_path, monkeypatch):
    def full(file, mode):
        raise OSError(errno.ENOSPC, "No space left on device", str(file))

    monkeypatch.setattr(files, "open", full, raising=False)
    with pytest.raises(OSError, match=r"No space.*c\.json"):
        files.write_text(tmp_path / "c.json", "new")


@pytest.mark.parametrize(
    ("N", "shifts", "first", "digest"),
    [
        (1009, False, [953, 631, 690], "4088e4146e56c6db"),
        (1024, True, [967, 841, 135], "0aa547dc740c2a21"),
    ],
)
def test_a_seed_gives_the_design_that_was_released(N, shifts, first, digest):
    design = fast.design(ref.Space(1, [1, "1/2", "1/4"]), N, 5, radius=3, shifts=shifts, rng=7)
    points = np.array([design.points(r) for r in range(5)])
    assert design.z[0].tolist() == first
    assert hashlib.sha256(points.tobytes()).hexdigest().startswith(digest)
