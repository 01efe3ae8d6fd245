"""QMCPy's Lattice generator, which gives the points for N = 2^m up to 2²⁰. Test it with

medianlattice conform -- python examples/adapters/qmcpy_adapter.py
"""

import json
import sys

import numpy as np
from qmcpy import Lattice


def reply(request: dict) -> dict:
    N = request.get("N", 0)
    if request["op"] != "points" or N & (N - 1) or N > 2**20:
        return {"unsupported": True}
    z, shift = np.array(request["z"], np.uint64) % N, request["shift"]
    lattice = Lattice(len(z), generating_vector=z, m_max=N.bit_length() - 1, order="LINEAR", seed=0)
    lattice.shift = np.array([shift or [0.0] * len(z)])  # in place of the one it drew
    return {"points": lattice.gen_samples(N, warn=False)[request["k"]].tolist()}


for line in sys.stdin:
    print(json.dumps(reply(json.loads(line))), flush=True)
