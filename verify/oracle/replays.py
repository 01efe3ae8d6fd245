"""A failing call of a whole solver, saved as a file that the user can inspect."""

import json
import os
import tempfile
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...fast.arrays import Array
from ...fast.files import write_text
from .protocol import Json
from .report import OpReport

FORMAT, VERSION = "medianlattice-replay", 1


@dataclass
class Call:
    """The record of one call of a solver: its parameters, where it sampled f, and its reply."""

    parameters: Json
    samples: Array = field(default_factory=lambda: np.empty((0, 1)))  # rows (x, f(x))
    refused_points: Any = None  # an argument that f could not take, as it was given
    reply: Any = None
    # If the test of the draw failed: the generating vectors of all the calls with these parameters.
    vectors: Array | None = None


def _for_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else repr(value)


def save(call: Call, stage: str, report: OpReport) -> str:
    """Write the failing call to a new temporary JSON file, and return the file's path.

    `stage` names the test that failed, and `report` is that test's report. If the file cannot be
    written, return a message that says why.
    """
    document = {
        "format": FORMAT,
        "version": VERSION,
        "stage": stage,
        "problem": report.problem,
        "request": {"op": "solve", **call.parameters},
        "reply": call.reply,
        "expected": report.expected,
        "vectors": call.vectors,
        "refused_points": call.refused_points,
        "points": call.samples[:, :-1],
        "values": call.samples[:, -1],
    }
    encode = json.JSONEncoder(default=_for_json, skipkeys=True).encode
    lines = (f'"{key}": {encode(value)}' for key, value in document.items())
    try:
        descriptor, path = tempfile.mkstemp(prefix=f"{FORMAT}-{stage}-", suffix=".json")
        os.close(descriptor)
        write_text(path, "{" + ",\n ".join(lines) + "}\n")
    except OSError as error:  # the verdict does not depend on the file
        return f"not saved: {error.strerror}. Set TMPDIR to a folder with free space"
    return path
