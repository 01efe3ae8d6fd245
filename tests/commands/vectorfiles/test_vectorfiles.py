import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.commands.vectorfiles import read_vectors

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
        ("N,z1\n64,1\n", {}, "made for N = 64"),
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


Z, TWO = [[1, 275, 421]], [[1, 275, 421], [1, 433, 229]]
OCTAVE = """# Created by Octave
# name: gamma
# type: matrix
# rows: 1
# columns: 3
 1 0.5 0.25


# name: z
# type: matrix
# rows: 2
# columns: 3
 1 275 421
 1 433 229


# name: tries
# type: scalar
7
"""
LATNET = """Base Lattice: Ordinary Lattice - Modulus = 512 - Generating vector = [1, 275, 421]
Running the task...
Current merit: 0.2 (rejected) with lattice:
Ordinary Lattice - Modulus = 1024 - Generating vector = [1, 3, 5]
======
Result
======
Ordinary Lattice - Modulus = 1024 - Generating vector = [1, 275, 421]
"""
SPELLINGS = {
    "logs and saved variables": [
        (OCTAVE, TWO),
        ("# name: z\n# type: matrix\n# rows: 3\n# columns: 1\n 1\n 275\n 421\n", Z),
        (LATNET, Z),
        (LATNET + LATNET.replace("275, 421", "433, 229"), TWO),
        (LATNET + LATNET.replace("1024", "2048").replace("275", "7"), Z),
    ],
    "Fortran": [
        ("z = (/ 1, 275, 421 /) ! by CBC, 2020", Z),
        ("integer, parameter :: n = 1024\nINTEGER(8) :: z(3) = (/ 1, &\n & 275, 421 /)", Z),
    ],
    "YAML and TOML": [
        ("N: 1024\ngamma:\n- 1\n- 0.5\nz:\n- 1\n- 275\n- 421\ntries: 7", Z),
        ("z:\n- - 1\n  - 275\n  - 421\n- - 1\n  - 433\n  - 229", TWO),
        ("z:\n  - [1, 275, 421]\n\n  - [1, 433, 229]", TWO),
        ("- N: 1024\n  z:\n  - 1\n  - 275\n  - 421\n- N: 2048\n  z: [1, 3, 5]", Z),
        ("[run.1]\nz = [1, 275, 421]\n[[run.2]]\nz = [1, 433, 229]", TWO),
    ],
    "LaTeX": [
        (
            "\\begin{tabular}{*{3}{r}}\n\\toprule\n$z_{1}$ & $z_{2}$ & $z_{3}$ \\\\ \\midrule\n"
            "1 & 275 &\n 421 \\\\\n$1$ & $433$ & $229$\n\\end{tabular}",
            TWO,
        ),
        ("$j$ & $z_j$ \\\\\n1 & 1 \\\\\n2 & 275 \\\\\n3 & 421 \\\\", Z),
    ],
    "a vector with its size": [
        ("(array([  1., 275., 421.]), 1024)", Z),
        ("(1024, [[1, 275, 421], [1, 433, 229]])", TWO),
        ("[1, 275, 421], 1024", Z),
    ],
    "python": [
        ("z = [1, 275, 421]", Z),
        ("(1, 275, 421)", Z),
        ("z = 1, 275, 421", Z),
        ("z: 1 275 421", Z),
        (">>> z\n[1, 275,\n 421]", Z),
        ("Out[12]: [1, 275, 421]", Z),
        ("[[1, 275, 421], [1, 433, 229]]", TWO),
        ("[1, 275, 421]\n[1, 433, 229]", TWO),
        ("z1 = [1, 275, 421]\nz2 = [1, 433, 229]", TWO),
        ("0: [1, 275, 421]\n1: [1, 433, 229]", TWO),
        ("Lattice 1: (1, 275, 421)\nLattice 2: (1, 433, 229)", TWO),
        ("N = 2**10\nd = 3\ngamma = [1, 0.5, 0.25]\nz = [1, 275, 421]", Z),
        ("N=1024, z=[1, 275, 421]", Z),
        ("{'N': 1024, 'z': (1, 275, 421)}", Z),
        ("```\n1,275,421\n1,433,229\n```", TWO),
    ],
    "numpy": [
        ("array([  1, 275, 421])", Z),
        ("z = np.array([1, 275, 421], dtype=np.uint64)", Z),
        ("[np.int64(1), np.int64(275), np.int64(421)]", Z),
        ("[  1. 275. 421.]", Z),
        ("[1.00e+00 2.75e+02 4.21e+02]", Z),
        ("[  1 275 421\n 231  71 453]", [[1, 275, 421, 231, 71, 453]]),
        ("[[  1 275 421]\n [  1 433 229]]", TWO),
        ("[array([  1, 275, 421]), array([  1, 433, 229])]", TWO),
        ("tensor([[  1, 275, 421]], dtype=torch.int32)", Z),
    ],
    "json": [
        ('{\n "N": 1024,\n "alpha": 1.5,\n "z": [\n  1,\n  275,\n  421\n ]\n}', Z),
        ('{"n": 1024, "dim": 3, "generating_vector": [1, 275, 421], "merit": 1e-3}', Z),
        ('[{"N": 1024, "z": [1, 275, 421]}, {"N": 2048, "z": [1, 3, 5]}]', Z),
        ('{"0": 1, "1": 275, "2": 421}', Z),
        ('{"z": {"0": 1, "1": 275, "2": 421}}', Z),
        ('[{"z1": 1, "z2": 275, "z3": 421}, {"z1": 1, "z2": 433, "z3": 229}]', TWO),
    ],
    "pandas": [
        ("0      1\n1    275\n2    421\nName: z, dtype: int64", Z),
        ("   z1   z2   z3\n0   1  275  421\n1   1  433  229", TWO),
        ("   0    1    2\n0  1  275  421\n1  1  433  229\n\n[2 rows x 3 columns]", TWO),
        ("     z\n0    1\n1  275\n2  421", Z),
        (",0\n0,1\n1,275\n2,421", Z),
        ("|    |   z |\n|---:|----:|\n|  0 |   1 |\n|  1 | 275 |\n|  2 | 421 |", Z),
    ],
    "R": [
        ("[1]   1 275 421", Z),
        ("[1]   1 275\n[3] 421", Z),
        ("z <- c(1L, 275L, 421L)", Z),
        ("list(c(1, 275, 421), c(1, 433, 229))", TWO),
        ("[[1]]\n[1]   1 275 421\n\n[[2]]\n[1]   1 433 229", TWO),
        ("     [,1] [,2] [,3]\n[1,]    1  275  421\n[2,]    1  433  229", TWO),
        ("     [,1] [,2]\n[1,]    1  275\n[2,]    1  433\n     [,3]\n[1,]  421\n[2,]  229", TWO),
        ('"","x"\n"1",1\n"2",275\n"3",421', Z),
        ('"V1" "V2" "V3"\n"1" 1 275 421\n"2" 1 433 229', TWO),
    ],
    "Julia": [
        ("3-element Vector{Int64}:\n   1\n 275\n 421", Z),
        ("2×3 Matrix{Int64}:\n 1  275  421\n 1  433  229", TWO),
        ("2-element Vector{Vector{Int64}}:\n [1, 275, 421]\n [1, 433, 229]", TWO),
        ("UInt32[0x00000001, 0x00000113, 0x000001a5]", Z),
        ("[1 275 421; 1 433 229]", TWO),
    ],
    "MATLAB": [
        ("z =\n\n     1   275   421\n", Z),
        ("ans =\n\n  1×3 int32 row vector\n\n     1   275   421\n", Z),
        ("z =\n\n  Columns 1 through 2\n\n  1  275\n  1  433\n\n  Column 3\n\n  421\n  229", TWO),
        ("z = [1; 275; 421]; % CBC, 2020", Z),
        ("z = [1 275 ...\n     421];", Z),
        ("   1.0000000e+00   2.7500000e+02   4.2100000e+02", Z),
    ],
    "C": [
        ("int z[3] = {1, 275, 421};", Z),
        ("int z [ 3 ] =\n{1, 275, 421};", Z),
        ("#define N 1024\nstatic const uint32_t z[] = {\n  1u, 275u, /* 2 */ 421u,\n};", Z),
        ("long z[2][3] = {{1L, 275L, 421L}, {1L, 433L, 229L}};", TWO),
        ("std::array<int, 3> z{1, 275, 421};", Z),
        ("z[0] = 1\nz[1] = 275\nz[2] = 421", Z),
    ],
    "tables": [
        ("s,z\n1,1\n2,275\n3,421", Z),
        ("M,z1,z2,z3\n1024,1,275,421", Z),
        ("N,d,z1,z2,z3,P2\n1024,3,1,275,421,0.001\n2048,3,1,3,5,0.002", Z),
        ("z1,z2,z3,note\n1,275,421,best\n1,433,229,", TWO),
        ("name,z[1],z[2],z[3],year\nours,1,275,421,2020", Z),
        ("j z_j error\n1 1 1e-6\n2 275 7e-5\n3 421 1e-3", Z),
        ("1 1 1.5685e-06\n2 275 7.1e-05\n3 421 1.0229e-03", Z),
        ("j,z1,z2\n1,1,1\n2,275,433\n3,421,229", TWO),
        ("j,1,2,3\nz,1,275,421", Z),
        ("N = 1024\n1\n275\n421", Z),
        ("Ordinary Lattice - Modulus = 1024 - Generating vector = [1, 275, 421]\nMerit: 0.001", Z),
    ],
}


@pytest.mark.parametrize(
    ("content", "vectors"), [row for rows in SPELLINGS.values() for row in rows]
)
def test_what_programs_print(read, content, vectors):
    assert read(content, N=1024) == (1024, vectors)
    assert read(content.replace("\n", " \r\n").encode("utf-16"), N=1024) == (1024, vectors)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\n1\n275\n421", "header that pandas writes, or a component"),
        ("1021,1,374,421\n2053,1,794,609", "could be N, or a component"),
        ("1024\n1\n275\n421", "could be N"),
        ("3\n1\n275\n421", "could be d"),
        ("3 1024 1 275 421", "d and N"),
        ("1 1\n275 433\n421 229", "each column could be a vector"),
        ("1 1 275 421\n2 1 433 229", "could be an index"),
        ("[[1], [275], [421]]", "one vector with d = 3, or 3 vectors"),
        ("z = [1 275 421\n     1 433 229];", "one vector with d = 6, or 2"),
        ("[1, 275, 421], 2048", "2048 beside its vector could be N"),
        ("6\nnote = [1, 2]", "holds no vector"),
        ("1021: [1, 275, 421]", "not a row number"),
        ("(1024, [1, 275, 421], 7)", "neither one vector"),
        ("z = [1, 275]\n421", "421 beside its vector"),
        ("# first\n1\n275\n\n# second\n1\n433", "line 6 starts something new"),
        ("integer :: z(4) = (/ 1, 275, 421 /)", "declared size"),
        ("z = [1, 275, &", "does not go on"),
        ("z:\n- 1\n- 275\n421", "421 beside its vector"),
        ("- 1\n  - 275\n- 421", "neither one vector"),
        ("1 & 275 & 1\\,421 \\\\", "not an integer"),
        (OCTAVE.replace("rows: 2", "rows: 3"), "declared size"),
        ("# name: z\n# type: int32 matrix\n# ndims: 2\n 2 1\n 1\n 275", "save double"),
        (LATNET.split("Result")[0], "has no result"),
        ("[[1, 275, 421], [1, 433]]", "2 and 3 components"),
        ("[1, 275, 421", "ends inside"),
        ("[1, , 421]", "empty entry"),
        ("[  1 275 ... 421]", "in full"),
        ("1.0e+03 *\n\n 0.0010 0.2750", "in full"),
        ("matrix(c(1, 275, 1, 433), nrow = 2)", "not understood"),
        ("[1, 275, 421] * 2", "not understood"),
        ("[1:3]", "not understood"),
        ("[1]   1 275\n[4] 421", "does not follow on"),
        ("4-element Vector{Int64}:\n 1\n 275\n 421", "announces 4"),
        ("int z[4] = {1, 275, 421};", "declared size"),
        ("d = 4\nz = [1, 275, 421]", "states 4 dimensions"),
        ("N = 1021\n1\n275", "made for N = 1021"),
        ("z = [1, 275]\nw = [3, 5]", "not clear"),
        ("z 1 275 421\n1 433 229", "no header"),
        ("first: 1\n275\n421", "no header"),
        ("1 275 421 0.001", "not an integer|ambiguous"),
        ("z1,z3\n1,5", "one after another"),
        ("N,z1,z2\n512,1,5\n2048,1,7", "choose one with --N"),
        ("[" * 100 + "1" + "]" * 100, "too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_no_number_goes_unaccounted(read, content, message):
    with pytest.raises(ref.InputError, match=message):
        read(content, N=1024)


@given(st.lists(st.lists(st.integers(2, 10**6), min_size=40, max_size=40), min_size=1, max_size=3))
def test_long_vectors_as_numpy_and_json_wrap_them(tmp_path_factory, vectors):
    path, array = tmp_path_factory.mktemp("z") / "z.txt", np.array(vectors).squeeze()
    for text in (str(array), repr(array), str(vectors), json.dumps({"z": vectors}, indent=1)):
        path.write_text(text, "utf-8")
        assert read_vectors([path], 2**20, None, 1, "auto")[1] == vectors


def test_arrays(read):
    def saved(array):
        np.save(stream := io.BytesIO(), array)
        return stream.getvalue()

    for array in (np.array(TWO), np.array(TWO, ">u2"), np.asfortranarray(np.array(TWO, float))):
        assert read(saved(array), "z.npy")[1] == TWO
    for content, message in (
        (saved(np.array(Z, object)), "must be integers"),
        (saved(np.array([1, 2.5])), "must be an integer"),
        (saved(np.array([1, 2**25], np.float32)), "must be an integer"),
        (saved(np.ones((1, 1, 2))), "two axes"),
        (saved(np.array(Z))[:-1], "not an intact"),
        (saved(np.array(Z))[:20], "not an intact"),
    ):
        with pytest.raises(ref.InputError, match=message):
            read(content, "z.npy")


def test_kuo_s_name_for_one_N(read):
    assert read("1 1\n2 275\n3 421", "lattice-20001-1024.3", N=None) == (1024, Z)


def test_merit_shows_what_it_read_and_doubts(cli):
    status, out, err = cli("merit --alpha 1 --gamma 0.5 --N 2^10 --z 1,275,421")
    assert (status, err) == (0, "")
    assert "N = 1024, d = 3, R = 1" in out and "(1, 275, 421)" in out and "0.001022945523" in out
    for command in ("merit", "certify -o c.json --radius 9/8"):
        status, out, err = cli(f"{command} --alpha 1 --gamma 0.5 --N 1024 --z 1,0,6")
        assert status == 0 and "(1, 0, 6)" in out
        assert "is 0 mod N" in err and "shares the factor 2" in err


@pytest.mark.parametrize(
    ("content", "vectors"),
    [
        ("3-element Vector{UInt32}:\n 0x00000001\n 0x00000113\n 0x000001a5", Z),
        ("2×3 Matrix{UInt16}:\n 0x0001  0x0113  0x01a5\n 0x0001  0x01b1  0x00e5", TWO),
        ("UInt64[0x0000000000000001, 0x0000000000000113, 0x00000000000001a5]", Z),
        ("z = [1 275 ...\n 421 231];", [[1, 275, 421, 231]]),
        ("z = [1 275 ... % the first\n 421; ...\n 1 433 ...\n 229];", TWO),
        ("vec_base2_m10_z = [1, 275, \\\n   421]", Z),
        ("z = 1, \\\n 275, \\\n 421", Z),
    ],
)
def test_hexadecimal_displays_and_continued_lines(read, content, vectors):
    assert read(content, N=1024) == read(content.replace("\n", "\r\n"), N=1024) == (1024, vectors)


@pytest.mark.parametrize("content", ["z = 1, 275, 421, ...", "1 275 ...\n1 433 ...\n\n"])
def test_dots_that_lead_nowhere_are_a_shortened_list(read, content):
    with pytest.raises(ref.InputError, match="does not go on"):
        read(content)


@pytest.mark.parametrize(
    "form",
    [
        '{"mark": 1, "NAME": [101, 103], "zs": [[1, 27], [1, 39]]}',
        '[{"NAME": 101, "z": [1, 27]}, {"NAME": 103, "z": [1, 39]}]',
        "NAME = [101, 103]\nzs = [[1, 27], [1, 39]]",
    ],
)
def test_a_size_for_each_vector_is_never_dropped(read, form):
    for name in ("Ms", "N", "moduli", "lattice_sizes", "primes"):
        assert read(form.replace("NAME", name), N=103) == (103, [[1, 39]])
        for N in (None, 107):
            with pytest.raises(ref.InputError, match="N = 101, 103: choose one"):
                read(form.replace("NAME", name), N=N)
    with pytest.raises(ref.InputError, match="Q holds a size for each|not clear"):
        read(form.replace("NAME", "Q"), N=103)


@pytest.mark.parametrize(
    "content",
    [
        "z1,z2,ms\n1,275,312",
        '{"ns": 312, "N": 1024, "z": [1, 275]}',
        '{"prime": false, "N": 1024, "z": [1, 275]}',
    ],
)
def test_a_time_or_a_flag_is_no_size(read, content):
    assert read(content, N=1024) == (1024, [[1, 275]])


def test_an_npz_file_with_one_array(read):
    def saved(*unnamed, **arrays):
        np.savez_compressed(stream := io.BytesIO(), *unnamed, **arrays)
        return stream.getvalue()

    assert read(saved(TWO), "z.npz")[1] == read(saved(generating_vector=TWO), "z.npz")[1] == TWO
    for content, message in (
        (saved(z=TWO, N=1024), "it holds z, N: save just the vectors"),
        (saved(weights=[1, 1]), "it holds weights"),
        (saved(z=np.zeros(10**6)), "unpacks to more than"),
        (saved(z=np.array(Z, object)), "must be integers"),
        (saved(TWO)[:-9], "not an intact"),
    ):
        with pytest.raises(ref.InputError, match=message):
            read(content, "z.npz")


@pytest.mark.parametrize("name", ["p", "prime", "P"])
@pytest.mark.parametrize(
    "form",
    [
        "NAME,z1,z2,z3\n127,1,35,82\n509,1,191,342",
        "NAME,z1,z2,z3\n1.27e+02,1.0e0,3.5e1,8.2e1\n5.09e+02,1.0e0,1.91e2,3.42e2",
        "z1 z2 z3 NAME\n1 35 82 127\n1 191 342 509",
        '[{"NAME": 127, "z": [1, 35, 82]}, {"NAME": 509, "z": [1, 191, 342]}]',
        '{"NAME": [127, 509], "z": [[1, 35, 82], [1, 191, 342]]}',
        "NAME = 509\nz = [1, 191, 342]",
    ],
)
def test_a_modulus_named_p(read, form, name):
    assert read(form.replace("NAME", name), N=509) == (509, [[1, 191, 342]])
    with pytest.raises(ref.InputError, match="N = .*509"):
        read(form.replace("NAME", name), N=1021)


@pytest.mark.parametrize(
    ("content", "ignored"),
    [
        ("z1,z2,z3,year,note\n1,275,421,2020,best", "year"),
        ("p,z1,z2,z3\n2,1,275,421", "p"),
        ("N,p,z1,z2,z3\n1024,2000,1,275,421", "p"),
        ("j,z,updated\n1,1,1\n2,275,35\n3,421,82", "updated"),
        ("j,ours,cpuTime,relerr\n1,1,3,0.5\n2,275,4,0.1\n3,421,9,0.1", "cpuTime"),
        ("z,1,275,421\nseeds,4,5,6", "seeds"),
        ("z = [1, 275, 421]\nupdated = [1, 35, 82]", "updated"),
        ('{"z": [1, 275, 421], "old": [1, 35, 82]}', "old"),
        ('[{"z": [1, 275, 421], "run": 7}]', "run"),
        ("i,z1,z2,z3,error\n1,1,275,421,0.5", None),
        ("j,updated\n1,1\n2,275\n3,421", None),
        ("j,z,legend\n1,1,a\n2,275,b\n3,421,c", None),
    ],
)
def test_whole_numbers_are_never_dropped_in_silence(cli, tmp_path, content, ignored):
    (tmp_path / "z.txt").write_text(content)
    line = "merit --alpha 1 --gamma 1 --N 1024 --z z.txt"
    status, out, _ = cli(line)
    assert status == 0 and "(1, 275, 421)" in out
    assert out.splitlines()[0].endswith(f"R = 1; ignored: {ignored}" if ignored else "R = 1")
    assert (f"ignored in the file: {ignored}" in cli(line, "--json")[2]) == bool(ignored)


@pytest.mark.parametrize(
    "content",
    [
        "j,old,updated\n1,1,1\n2,35,191\n3,82,342",
        "old = [1, 35, 82]\nupdated = [1, 191, 342]",
        '{"old": [1, 35, 82], "updated": [1, 191, 342]}',
    ],
)
def test_a_part_of_a_name_rules_nothing_out(read, content):
    with pytest.raises(ref.InputError, match="which of old, updated"):
        read(content, N=509)


@pytest.mark.parametrize(
    "content",
    [
        "191",
        "p,a\n127,35\n509,191",
        "N a merit\n127 35 0.5\n509 191 0.1",
        "N,d,a\n509,2,209\n509,3,191\n127,3,35",
        "N = 509\nd = 3\na = 191",
        '{"N": 509, "d": 3, "generator": 191}',
        '[{"p": 127, "a": 35}, {"p": 509, "a": 191}]',
    ],
)
def test_a_korobov_generator(read, content):
    assert read(content, N=509, dim=3, layout="korobov") == (509, [[1, 191, 342]])


def test_several_korobov_generators(read):
    for content in ("2,3,5", "2\n3\n5", "j,a\n1,2\n2,3\n3,5"):
        vectors = read(content, N=7, weights=3, layout="korobov")[1]
        assert vectors == [[1, 2, 4], [1, 3, 2], [1, 5, 4]]
    assert read("2", N=7, dim=1, layout="korobov")[1] == [[1]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("191", {"dim": None}, "needs the dimension"),
        ("191", {"N": None}, "does not state N"),
        ("127 35\n509 191", {}, "add a header such as N,a"),
        ("509 191", {}, "not below N"),
        ("1,191,342", {}, "like a whole vector"),
        ("N,a1,a2\n509,191,35", {}, "which of a1, a2"),
        ("N,d,a\n509,2,209", {}, "no row for the dimension 3"),
        ("191", {"dim": 10**9}, "limited to"),
    ],
)
def test_korobov_refusals(read, content, options, message):
    with pytest.raises(ref.InputError, match=message):
        read(content, **{"N": 509, "dim": 3, "layout": "korobov"} | options)


def test_a_header_whose_lower_case_is_longer_is_read_like_any_other(read):
    assert read("İ,z\n1,5\n2,7\n") == read("q,z\n1,5\n2,7\n")
