"""The oracle's cases as portable test vectors: a JSON file for each op (stage), and a schema."""

import json
from dataclasses import asdict
from pathlib import Path

from .cases import cases
from .protocol import OPS

SCHEMA = "vectors.schema.json"


def vector_files() -> dict[str, str]:
    """Return a dictionary from the name of each file to its text, the schema included."""
    texts = {SCHEMA: Path(__file__).with_name(SCHEMA).read_text("utf-8")}
    for op in OPS:
        header = json.dumps({"format": "medianlattice-vectors", "version": 1, "op": op})
        lines = ",\n".join(json.dumps(asdict(case)) for case in cases(op))
        texts[f"{op}.json"] = f'{header[:-1]}, "cases": [\n{lines}\n]}}\n'
    return texts
