"""`medianlattice study`: its repeats, its JSON, its tables and its plot."""

import csv
import json
import re
import statistics
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from medianlattice.reference import Formula

STUDY = "study bernoulli4 --alpha 3 --gamma 1 --N 101,211,401 --points 500"
SPACE = "--alpha 1 --gamma 1/j^2 --dim 2 --R 3 --points 100"
REPEATED = f"study kink {SPACE} --N 101,307 --repeats 3 --seed 5"


def csv_rows():
    return list(csv.DictReader(Path("t.csv").read_text("ascii").splitlines()))


def test_study_finds_the_known_rate(cli, tmp_path):
    """Coefficients fall like h⁻⁴ and all |h| < N/2 are kept: the L₂ error is about N^(−3.5)."""
    study = json.loads(cli(STUDY, "--json", "-o", "plot.png")[1])
    assert study["norms"]["2"]["slope"] == pytest.approx(-3.5, abs=0.35)
    assert [norm["rate"] for norm in study["norms"].values()] == [-3, -3, -2.75, -2.5]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_study_sets_the_joint_fit_beside_the_median(cli):
    line = "study kink --alpha 1 --gamma 1/4 --dim 2 --N 101,307 --joint --json -o study.svg"
    for run in json.loads(cli(line)[1])["runs"]:
        assert run["joint"]["evaluations"] <= run["R"] * run["N"]
        assert run["joint"]["errors"]["2"]["value"] < run["errors"]["2"]["value"]


def test_each_repeat_is_a_run_of_approximate_and_the_table_sums_them_up(cli):
    study = json.loads(cli(REPEATED, "--json")[1])
    for row in study["table"]:
        line = f"approximate kink {SPACE} --N {row['N']} --radius auto --json --seed"
        alone = [json.loads(cli(line, seed)[1])["errors"]["4"]["value"] for seed in (5, 6, 7)]
        assert len(set(alone)) == 3 and row["evaluations"] == 3 * row["N"]
        assert list(row["errors"]["4"].values()) == [
            statistics.median(alone),
            min(alone),
            max(alone),
        ]


def test_the_json_has_what_it_takes_to_repeat_the_study(cli):
    line = "study kink --alpha 3/4 --gamma 1/16,1/64 --N 307,211 --R 5 --tau 3/2 --shifts --seed 9"
    study = json.loads(cli(line, "--points", 50, "--repeats", 2, "--json")[1])
    again = ["study", study["function"], "--json", "--dim", study["dimension"]]
    for name in ("alpha", "R", "radius", "tau", "seed", "repeats", "points", "workers"):
        again += [f"--{name}", study[name]]
    for name in ("gamma", "N"):
        again += [f"--{name}", ",".join(map(str, study[name]))]
    again += [f"--{name}" for name in ("shifts", "joint") if study[name]]
    assert json.loads(cli("", *again)[1]) == study


def test_both_tables_hold_the_errors(cli):
    study = json.loads(cli(REPEATED, "--json", "-o", "t.csv", "-o", "t.TEX")[1])
    rows, latex = csv_rows(), Path("t.TEX").read_text()
    assert [row["evaluations"] for row in rows] == ["303", "921"]
    for row, own in zip(rows, study["table"]):
        errors = own["errors"]["inf"]
        assert [float(row[f"Linf{end}"]) for end in ("", "_min", "_max")] == list(errors.values())
        last_two = zip(errors.values(), own["errors"]["true"].values())
        assert all(f"& {error:.2e} & {true:.2e} \\\\" in latex for error, true in last_two)
    assert "seed = 5; repeats = 3" in rows[0]["parameters"]


def test_a_formula_stays_text(cli):
    typed = "−sin(2·π·x_1)^{2} - --cos(2*pi*x₂)² * (1 if (x1 < 2) & (x2 < 2) else 0)"
    assert cli(f"study {SPACE} --N 31,61 -o t.csv -o t.tex -o t.svg --function", typed)[0] == 0
    (cell,) = {row["function"] for row in csv_rows()}
    assert cell.startswith("f = ") and str(Formula(cell[4:])) == str(Formula(typed))
    set_text = re.search(r"\\texttt\{(.*?)\}, with", Path("t.tex").read_text("ascii"))[1]
    symbol = r"\{\\symbol\{(\d+)\}\}"
    assert not re.search(r"[\\{}^_&%$#~<]|--", re.sub(symbol, "?", set_text))
    assert re.sub(symbol, lambda match: chr(int(match[1])), set_text) == cell


def test_the_plot_has_the_evaluations_the_bands_and_the_rates(cli, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    study = json.loads(cli(REPEATED, "--json", "-o", "p.pdf")[1])
    (axes,) = drawn[0].axes
    assert all(list(line.get_xdata()) == [303, 921] for line in axes.lines)
    falls = [end / start for start, end in (line.get_ydata() for line in axes.lines[1::2])]
    assert falls == pytest.approx([(307 / 101) ** -rate for rate in (0.5, 0.75, 1, 1)])
    band = set(axes.collections[0].get_paths()[0].vertices[:, 1])
    assert band == {row["errors"]["inf"][end] for row in study["table"] for end in ("min", "max")}


def test_errors_of_zero_have_no_slope(cli):
    status, out, _ = cli("study 0 --alpha 1 --gamma 1 --N 11,31 -o t.csv -o t.tex -o p.png")
    assert status == 0 and re.search(r"fitted slope( +-){4}\n", out)


@pytest.mark.parametrize(
    ("more", "cause"),
    [("--repeats 0", "--repeats"), ("--repeats 1e9", "1000"), ("-o t.csv -o t.xlsx", ".csv, .tex")],
)
def test_refusals_come_before_any_work(cli, more, cause):
    status, _, err = cli(f"{STUDY} {more}")
    assert status == 2 and cause in err and not list(Path().iterdir())
