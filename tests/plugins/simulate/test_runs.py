"""Executors, interruptions and the command."""

import concurrent.futures as futures
import json
import logging
import subprocess
import sys
import time

import pytest

import hscore
from hscore_simulate import estimate, runs, simulate, workers

SHORT = {"particles": 200, "collisions": 40000, "equilibration": 100, "seed": 5}
OPTIONS = [f"--{name}={value}" for name, value in SHORT.items()]
ETAS = [0.3, 0.4, 0.5]


def numbers(rows):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]


@pytest.fixture(scope="module")
def expected():
    return numbers(simulate(2, ETAS, workers=1, **SHORT))


def test_a_run_depends_on_its_seed_and_not_on_its_company(expected):
    assert numbers(simulate(2, ETAS[::-1], workers=3, **SHORT)) == expected[::-1]
    assert simulate(2, 0.3, **SHORT | {"seed": 6})[0]["Z_N"] != expected[0]["Z_N"]


def test_an_interrupted_call_goes_on_in_the_middle_of_a_run(expected, tmp_path, caplog):
    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    path, shares = tmp_path / "runs.csv", []
    with pytest.raises(KeyboardInterrupt) as caught, caplog.at_level(logging.INFO, "hscore"):
        simulate(2, ETAS, workers=1, output=path, progress=interrupt, **SHORT)
    assert numbers(caught.value.rows) == expected[:1]
    assert "runs.csv keeps all the work" in caplog.text
    assert len(hscore.read_simulation(path).eta) == 1
    rows = simulate(2, ETAS, output=path, progress=lambda n, all: shares.append(n / all), **SHORT)
    assert numbers(rows) == expected
    assert shares[0] > 0.5
    assert shares[-1] == 1
    assert sorted(one.name for one in tmp_path.iterdir()) == ["runs.csv", "runs.csv.states"]


def test_a_killed_command_is_taken_up_again(expected, cli, tmp_path):
    arguments = ["simulate", "-d", "2", "--eta", "0.3:0.5:0.1", *OPTIONS, "-o", "runs.csv"]
    arguments += ["--workers", "2", "--format", "json"]
    with subprocess.Popen([sys.executable, "-m", "hscore", *arguments], cwd=tmp_path) as process:
        while process.poll() is None and not list(tmp_path.glob("*.states/*.npz")):
            time.sleep(0.002)
        process.kill()
    assert numbers(json.loads(cli(*arguments).stdout)) == expected
    assert "consistent" in cli("check", "runs.csv").stdout


def test_a_cluster_survives_the_loss_of_a_worker(expected, cli):
    from distributed import Client, LocalCluster

    def kill_one(done, total):
        if done > total / 3 and not killed:
            killed.append(next(iter(cluster.workers.values())).process.process)
            killed[0]._process.kill()

    killed = []
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        rows = simulate(2, ETAS, executor=client.get_executor(), progress=kill_one, **SHORT)
        assert killed
        assert numbers(rows) == expected
        address = cluster.scheduler_address
        done = cli(
            "simulate", "-d", 2, "--eta", 0.3, *OPTIONS, "--scheduler", address, "--format=json"
        )
        assert numbers(json.loads(done.stdout)) == expected[:1]


def test_a_state_that_jams_spoils_no_other(tmp_path):
    with pytest.raises(hscore.InputError, match="jam"):
        simulate(2, [0.89, 0.3], workers=1, output=tmp_path / "runs.csv", **SHORT)
    assert hscore.read_simulation(tmp_path / "runs.csv").eta.tolist() == [0.3]


def test_the_command_prints_the_states_that_did_not_jam(cli):
    done = cli("simulate", "-d", 2, "--eta", "0.3,0.89", *OPTIONS, "--workers=1", status=2)
    assert done.stdout.splitlines()[1].startswith("0.3 ")
    assert "jam" in done.stderr


def test_a_file_that_cannot_be_written_at_the_end_loses_no_row(expected, tmp_path):
    def block(done, total):
        (tmp_path / "last.nc").mkdir(exist_ok=True)

    with pytest.raises(hscore.FileError) as caught:
        simulate(2, 0.3, save=tmp_path / "last.nc", progress=block, **SHORT)
    assert numbers(caught.value.rows) == expected[:1]


def test_the_cost_is_stated_first_and_what_cannot_fit_is_refused(caplog, monkeypatch):
    monkeypatch.setattr(runs, "carry_out", lambda *_: None)
    with caplog.at_level(logging.INFO, "hscore"):
        simulate(2, 0.3, **SHORT | {"collisions": 1e12})
    assert "days and 250 MB of memory" in caplog.text
    monkeypatch.setattr(estimate, "machine_memory", lambda: 16e9)
    with pytest.raises(hscore.InputError, match=r"needs about \d+ GB"):
        simulate(16, 3e-4)


def test_a_lost_cluster_says_what_was_kept(tmp_path):
    class Dying(futures.Executor):
        tasks = 0

        def submit(self, task, *arguments):
            future, self.tasks = futures.Future(), self.tasks + 1
            future.set_result(task(*arguments)) if self.tasks < 15 else future.cancel()
            return future

    with pytest.raises(hscore.HscoreError, match=r"1 of 3 states.*runs\.csv keeps") as caught:
        simulate(2, ETAS, executor=Dying(), workers=1, output=tmp_path / "runs.csv", **SHORT)
    assert [row["eta"] for row in caught.value.rows] == ETAS[:1]


def test_a_scheduler_without_workers_is_said_to_wait(capsys):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    said, deadline = "", time.monotonic() + 60
    with LocalCluster(n_workers=0, **local) as empty, workers.cluster(empty.scheduler_address):
        while "waiting" not in said and time.monotonic() < deadline:
            time.sleep(0.05)
            said += capsys.readouterr().err
    assert "no workers; waiting" in said


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    assert workers.local_count(100, runs=80) == 80
    monkeypatch.setattr(sys, "platform", "win32")
    assert workers.local_count(100, runs=80) == 61


def test_a_foreign_file_is_left_alone(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("eta,Z\n0.1,1.5\n")
    done = cli("simulate", "-d", 2, "--eta", 0.3, "-o", "mine.csv", status=2)
    assert "not a file of hscore simulate" in done.stderr
    assert (tmp_path / "mine.csv").read_text() == "eta,Z\n0.1,1.5\n"


def test_the_rest_of_hscore_needs_no_numba(cli, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['numba'] = None")
    assert "simulate" in cli("--help", PYTHONPATH=str(tmp_path)).stdout
    done = cli("simulate", "-d", 3, "--eta", 0.3, status=2, PYTHONPATH=str(tmp_path))
    assert "[simulate]" in done.stderr
