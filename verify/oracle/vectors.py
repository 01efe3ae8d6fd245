"""The cases as portable test vectors: one JSON file for each op, and their schema."""

import json
from dataclasses import asdict
from pathlib import Path

from .cases import cases
from .protocol import OPS

SCHEMA = "vectors.schema.json"


def vector_files() -> dict[str, str]:
    """The text of each file, by name."""
    texts = {SCHEMA: Path(__file__).with_name(SCHEMA).read_text("utf-8")}
    for op in OPS:
        header = json.dumps({"format": "medianlattice-vectors", "version": 1, "op": op})
        lines = ",\n".join(json.dumps(asdict(case)) for case in cases(op))
        texts[f"{op}.json"] = f'{header[:-1]}, "cases": [\n{lines}\n]}}\n'
    return texts
