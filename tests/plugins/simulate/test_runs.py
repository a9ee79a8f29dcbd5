"""Executors, interruptions and the command."""

import json
import subprocess
import sys
import time

import pytest

import hscore
from hscore_simulate import simulate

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


def test_an_interrupted_call_goes_on_in_the_middle_of_a_run(expected, tmp_path):
    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    path, shares = tmp_path / "runs.csv", []
    with pytest.raises(KeyboardInterrupt):
        simulate(2, ETAS, workers=1, output=path, progress=interrupt, **SHORT)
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
