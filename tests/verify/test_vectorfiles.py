import io

import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.verify.vectorfiles import read_vectors

ONE, THREE = [[1, 1877, 4099]], [[1, 1877, 4099], [1, 33, 5], [7, 1, 2]]


@pytest.fixture
def read(tmp_path):
    def call(content, name="z.txt", N=8192, dim=None, weights=1, layout="auto"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_vectors([tmp_path / name], N, dim, weights, layout)

    return call


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("# lattice\n# a sample\n3 # coordinates\n8192 # points\n# z:\n1\n1877\n4099\n", "z.txt"),
        ("# lattice # a sample\n3\n8192\n1\n1877\n4099\n", "z.txt"),
        (
            "# Merit: 0.5\n# Parameters for a lattice rule\n3  # d\n8192  # n\n1\n1877\n4099",
            "z.txt",
        ),
        (
            "Ordinary // kind\n8192 // n\n3 // d\n0\n0\n1\n1877\n4099\n-nan // merit\n0.01\n",
            "z.txt",
        ),
        ("   1       1\n   2    1877\n   3    4099\n", "lattice-1-16-8192.3"),
    ],
)
def test_layouts_that_state_N(read, content, name):
    assert read(content, name, N=None) == (8192, ONE)
    assert read(content, name, N=1024, dim=2) == (1024, [[1, 1877]])
    with pytest.raises(ref.InputError, match="made for N = 8192"):
        read(content, name, N=8191)


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", ", ", "|"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_spreadsheet_tables(read, separator, encoding):
    rows = [["Größe 3"], [], ["z1", "z2", "z3"], *THREE, [""] * 3]
    text = "".join(separator.join(map(str, row)) + "\r\n" for row in rows)
    assert read(text.encode(encoding))[1] == THREE


@pytest.mark.parametrize(
    "options", [{}, {"fmt": "%d"}, {"fmt": "%8.3f"}, {"delimiter": ",", "header": "a,b,c"}]
)
@pytest.mark.parametrize(("array", "vectors"), [(THREE, THREE), (ONE[0], ONE)])
def test_savetxt(read, options, array, vectors):
    np.savetxt(stream := io.BytesIO(), array, **options)
    assert read(stream.getvalue())[1] == vectors


@pytest.mark.parametrize(
    ("content", "options", "vectors"),
    [
        ("z\n1\n\n1877\n4099\n", {}, ONE),
        ("[1, 1877, 4099]", {}, ONE),
        ("z3,z1,z2\n4099,1,1877", {}, ONE),
        ('"1";"1877,0";"4099"', {}, ONE),
        ("j,z\n1,1\n2,1877\n3,4099\n", {}, ONE),
        ("1 1\n2 1877\n3 4099\n", {"weights": 3}, ONE),
        ("1 1\n2 1877\n3 4099\n", {"layout": "indexed"}, ONE),
        ("1 1\n2 1877\n", {"layout": "rows"}, [[1, 1], [2, 1877]]),
        (",0,1,2\n0,1,1877,4099\n1,1,33,5\n2,7,1,2\n", {}, THREE),
        ("a,1,1877,4099\nb,1,33,5\nc,7,1,2\n", {}, THREE),
        ("1 1 7\n1877 33 1\n4099 5 2\n", {"layout": "columns"}, THREE),
        ("3\n8192\n1\n1877\n4099\n", {}, ONE),
        ("1\n4099\n1877\n", {}, [[1, 4099, 1877]]),
    ],
)
def test_other_plain_forms(read, content, options, vectors):
    assert read(content, **options)[1] == vectors


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("# Parameters for a polynomial lattice rule\n2\n4\n19\n1\n5\n", {}, "polynomial lattice"),
        ("# plattice\n2\n2\n4\n19\n1\n5\n", {}, "polynomial lattice"),
        ("Polynomial // kind\n16\n2\n", {}, "polynomial lattice"),
        ("# dnet\n2\n", {}, "digital net"),
        ("1\n5\n", {"N": None}, "does not state N"),
        ("# lattice\n3\n8192\n1\n5\n", {}, "3 dimensions, but 2"),
        ("2\n99\n1\n5\n", {}, "ambiguous: 2 and 99"),
        ("1 1\n2 1877\n3 4099\n", {}, "ambiguous: the first column"),
        ("0,1\n1,5\n1,7\n", {}, "could be a header"),
        ("l,5\n1,7\n1,9\n", {}, "line 1 starts with 'l'"),
        (",5\n1,7\n1,9\n", {}, "line 1 starts with ''"),
        ("#N/A,5\n1,7\n", {}, "spreadsheet error #N/A"),
        ("z1,z2,z3\n1,7,\n", {}, "3 names"),
        ("nan\n5\n7\n", {}, "line 1 starts with 'nan'"),
        ("N,z1\n64,1\n", {}, "column named N"),
        ("1,5\n1\n", {}, "line 2 has 1 entries"),
        ("1,,5\n", {}, "empty cell"),
        ("1,5.5\n", {}, "line 1: '5.5' is not an integer"),
        ("1,5x\n", {}, "not an integer"),
        ("1;1.877\n", {}, "thousands separator"),
        ("1;2.000\n", {}, "thousands separator"),
        ("1,1.83E+05\n", {}, "rounded"),
        ("1,5\n", {"dim": 3}, "2 components, but the dimension is 3"),
        ("1,5,7\n", {"weights": 2}, "--dim"),
        ("", {}, "no rows"),
        ("just words", {}, "no rows"),
        (b"PK\x03\x04", {}, "save it as CSV"),
        (bytes(range(256)), {}, "not a text file"),
        (b"1 " * 300_001, {}, "more than 50000 lines or"),
        (b"1 " * 2_000_001, {}, "larger than"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(read, content, options, message):
    with pytest.raises(ref.InputError, match=message):
        read(content, **options)
