"""A real Dask scheduler and two workers, on loopback."""

import json
import subprocess

import pytest
from distributed import Client

from tests.support import (
    BIN,
    HEADER,
    INSTANCES,
    PAPER_FILE,
    csv_rows,
    queuectl,
    start,
    untimed,
    wait_until,
)

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "5s")  # for a killed worker

    def launch(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(
            subprocess.Popen([BIN / "dask", *arguments, *LOCAL], cwd=tmp_path, **quiet)
        )

    processes = []
    card = tmp_path / "scheduler.json"
    try:
        launch("scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            launch("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(cluster, save):
    address, (_, victim, _) = cluster
    inputs = [INSTANCES / "suite.csv", save(HEADER + "bad,6,x,15,3,1\n")]
    command = ["batch --method bnb --method p1 --format csv", *inputs]
    run = start(*command, "--scheduler", address)
    early = "".join(run.stdout.readline() for _ in range(10))
    assert run.poll() is None
    victim.kill()
    rows = csv_rows(early + run.stdout.read())
    assert run.wait(100) == 2
    assert untimed(rows) == untimed(csv_rows(queuectl(*command, status=2).stdout))


def test_other_versions_are_refused_in_one_line_and_days_run_on_a_cluster(
    cluster, cli, monkeypatch
):
    address, _ = cluster
    day = [
        "plan --service-time 4m --back-room-hours 9 --no-carry-over --format json --scheduler",
        address,
        INSTANCES / "day-staffed.csv",
    ]
    assert json.loads(cli(*day)[0])[0]["status"] == "optimal"

    def refusal():
        [line] = cli("batch --scheduler", address, PAPER_FILE, status=2)[1].splitlines()
        return line

    with monkeypatch.context() as patch:
        patch.setattr("queuectl.running.cluster.__version__", "0.0.1")
        assert "but this machine has 0.0.1" in refusal()
    with monkeypatch.context() as patch:
        real = Client.get_versions
        old = {"packages": {"dask": "2020.1", "distributed": "2020.1"}}
        patch.setattr(Client, "get_versions", lambda self: real(self) | {"scheduler": old})
        assert "the scheduler has dask version 2020.1" in refusal()
    with monkeypatch.context() as patch:
        patch.setattr("distributed.Client", lambda *given, **more: 1 / 0)
        assert "cannot talk to" in refusal()
