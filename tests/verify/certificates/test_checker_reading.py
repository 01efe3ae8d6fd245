"""The checker reads a value at each limit of the format, and refuses the next one."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

from medianlattice.verify.certificates import checker

EXAMPLE = Path(__file__).parents[3] / "examples/certificates/auto-radius.json"
BOUNDS = json.loads(EXAMPLE.read_text("utf-8"))


@pytest.mark.parametrize(
    ("last", "past", "message"),
    [
        ("9" * 400, "9" * 401, "more than 400 digits"),
        ("[" * 6 + "]" * 6, "[" * 7 + "]" * 7, "nested too deeply"),
        ("[" + "[],{}," * 9 + "0]", "[" + "[]," * 9 + "[" * 6 + "]" * 7, "nested too deeply"),
        (" " * 7_999_999 + "0", " " * 8_000_000 + "0", "larger than"),
    ],
    ids=["digits", "depth", "depth after closed brackets", "bytes"],
)
def test_the_limits_of_the_text(last, past, message):
    assert checker.parse(last.encode()) == json.loads(last)
    with pytest.raises(checker.Refused, match=message):
        checker.parse(past.encode())


@pytest.mark.parametrize(
    ("reader", "last", "past"),
    [
        (checker.number, "1" * 2000, "1" * 2001),
        (checker.number, "1e9999", "1e10000"),
        (checker.POSITIVE, "9" * 400, "1e400"),
        (checker.POSITIVE, "1/" + "9" * 400, "1e-400"),
        (checker.POSITIVE, "1e-399", "0"),
        (checker.ALPHA, "0.500001", "1/2"),
        (checker.ALPHA, "100", "100.000001"),
        (checker.TAU, "0.001", "0.000999"),
        (checker.TAU, "1e6", "1000000.1"),
        (checker.MODULUS, 2, 1),
        (checker.MODULUS, 2**20, 2**20 + 1),
        (checker.COUNT, 0, -1),
    ],
    ids=lambda value: str(value)[:12] if isinstance(value, str | int) else "",
)
def test_the_limits_of_a_number(reader, last, past):
    assert reader(last, "x") == F(last)
    with pytest.raises(checker.Refused, match="^x (must be|has too many digits)"):
        reader(past, "x")


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("alpha", 2),
        ("alpha", ["2"]),
        ("size", True),
        ("size", "23"),
        ("gamma", "11"),
        ("gamma", {"1": 1}),
        ("gamma", []),
        ("gamma", ["1"] * 1001),
        ("gamma", ["1", "1.000001"]),
        ("epsilon_1", ["lower", "upper"]),
        ("lp", [{"p": "0.999", "upper": "1"}]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_value_of_another_kind_or_size(field, value):
    with pytest.raises(checker.Refused, match=rf"^{field}\S* must be"):
        checker.read_bounds(BOUNDS | {field: value})


def test_the_ends_of_each_range_are_read():
    ends = {"gamma": ["1"] * 1000, "z": [[0] * 999 + [52]] * 5, "lp": [{"p": "1", "upper": "1"}]}
    cosines = {"frequencies": [[0] * 999 + [2**20]] * 800, "coefficients": [-(10**15)] * 800}
    ends["worst_function"] = cosines | {"l2": "0"}
    assert checker.read_bounds(BOUNDS | ends)["z"] == ends["z"]


@pytest.mark.parametrize("key", ["z", "lattices"])
def test_each_lattice_has_its_facts(key):
    with pytest.raises(checker.Refused, match="same odd length"):
        checker.read_bounds(BOUNDS | {key: BOUNDS[key][:3]})
