"""The file of runs: older and re-saved files, two writers, and runs that go on."""

import concurrent.futures as futures
import csv
import logging
import shutil
from pathlib import Path

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hscore
from hscore_simulate import simulate, table, tuning
from hscore_simulate.records import Records
from hscore_simulate.system import Run, system

RELEASED = Path(__file__).parents[2] / "data" / "runs-second-release.csv"
SHORT = {"particles": 200, "collisions": 40000, "equilibration": 100, "seed": 5}


def rows_in(path):
    return table.decoded(path.read_bytes()).rows


def never(done, total):
    raise AssertionError("it ran again")


@pytest.mark.filterwarnings("ignore:.*not equilibrated")
def test_a_released_seed_keeps_its_numbers():
    """The values are the second release's. The run is too short for rounding to grow."""
    settings = {"particles": 2000, "collisions": 1000, "equilibration": 1, "seed": 7}
    (one,) = simulate(2, 0.3, **settings)
    (two,) = simulate(2, 0.3, diameters=[1, 0.5], fractions=[0.25, 0.75], **settings)
    assert [one["Z_N"], two["Z_N"]] == pytest.approx([2.0895837680867464, 2.0898659091278415], 1e-9)
    # A long run's numbers also depend on where its segments end, and where it may stop.
    plan = tuning.plan(Run(system(5, 0.19, 4096, [1], None), 1, 400, None, 1.75e-4))
    released = (0.09847199084431099, 819200, 13016, 1770176, 13328529, 26657059)
    assert attrs.astuple(plan)[:6] == pytest.approx(released, rel=1e-12)


def test_a_released_file_is_read_and_added_to(tmp_path):
    path = Path(shutil.copy(RELEASED, tmp_path))
    before = rows_in(path)
    assert simulate(2, [0.3, 0.4], output=path, progress=never, **SHORT) == before
    simulate(2, 0.5, output=path, **SHORT)
    assert rows_in(path)[:2] == before
    assert hscore.read_simulation(path).eta.tolist() == [0.3, 0.4, 0.5]


@pytest.mark.parametrize(
    ("delimiter", "point", "encoding"),
    [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ".", "utf-16")],
)
def test_a_file_saved_by_a_spreadsheet_is_read(tmp_path, delimiter, point, encoding):
    def shown(cell):
        try:
            return f"{float(cell):.2E}" if cell == "40000" else f"{float(cell):.10g}"
        except ValueError:
            return cell

    lines = list(csv.reader(RELEASED.read_text().splitlines()))
    lines[2].append("remark")
    lines[3].append("très bien")
    path = tmp_path / "runs.csv"
    with path.open("w", newline="", encoding=encoding) as file:
        for line in [*lines, []]:
            cells = [shown(c).replace(".", point) if c[:1] in "-0123456789" else c for c in line]
            csv.writer(file, delimiter=delimiter).writerow(cells + [""] * (21 - len(cells)))
    (row,) = simulate(2, 0.3, output=path, progress=never, **SHORT)
    assert row["Z"] == pytest.approx(rows_in(RELEASED)[0]["Z"], rel=1e-9)
    simulate(2, 0.5, output=path, **SHORT)
    assert [one["remark"] for one in rows_in(path)] == ["très bien", "", ""]
    assert len(hscore.read_simulation(path).eta) == 3


@given(st.floats(allow_nan=False), st.text(st.characters(categories=["L", "N", "P", "Zs"])))
def test_a_row_survives_the_file(z, flags):
    rows = [rows_in(RELEASED)[0] | {"Z": z, "flags": flags}]
    assert table.decoded(table.Table(rows).encoded()).rows == rows


def test_writers_at_once_lose_no_row_and_store_none_twice(tmp_path):
    path, row = tmp_path / "runs.csv", rows_in(RELEASED)[0]
    with futures.ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: Records(path).add(row | {"seed": n // 2}, None), range(16)))
    assert [one["seed"] for one in rows_in(path)] == list(range(8))


def test_a_finished_run_goes_on(tmp_path, caplog):
    path, shares = tmp_path / "runs.csv", []
    (short,) = simulate(2, 0.3, output=path, **SHORT)
    longer = SHORT | {"collisions": 80000}
    with caplog.at_level(logging.INFO, "hscore"):
        (long,) = simulate(
            2, 0.3, output=path, progress=lambda n, all: shares.append(n / all), **longer
        )
    assert "going on" in caplog.text
    assert shares[0] > 0.5
    assert long["collisions"] == 80000
    assert long["extends"] == "collisions=40000 equilibration=100 replicas=1"
    # They share half their collisions, so they differ by about the longer one's error.
    assert 0 < abs(long["Z_N"] - short["Z_N"]) < 4 * long["Z_N_std"]
    assert simulate(2, 0.3, output=path, progress=never, **SHORT) == [long]

    (pooled,) = simulate(2, 0.3, output=path, replicas=3, **longer)
    assert pooled["collisions"] == 240000
    assert rows_in(path) == [pooled]
    assert len(list(tmp_path.glob("*.states/*.npz"))) == 3


def test_a_shorter_run_does_not_replace_a_longer(tmp_path):
    path = tmp_path / "runs.csv"
    simulate(2, 0.3, output=path, **SHORT)
    simulate(2, 0.3, output=path, **SHORT | {"collisions": 20000})
    simulate(2, 0.3, output=path, **SHORT | {"collisions": None, "precision": 0.05})
    assert [row["extends"] for row in rows_in(path)] == ["", "", ""]
