"""A real Dask cluster, on loopback."""

import os
import socket
import sys

import pandas as pd
import psutil
import pytest

import chaincast as cc
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running import cluster
from tests.pipelines.real_time import GDP, monthly, points
from tests.running import everything, rate, study

pytestmark = [pytest.mark.slow, pytest.mark.versions]

LONG = {"burn_in": 50_000, "keep_draws": True}


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def test_a_worker_killed_midway_changes_no_file(client, tmp_path, monkeypatch):
    undisturbed = study(rate(size=50), tmp_path / "threads", **LONG).folder
    victim, killed = min(client.run(os.getpid).values()), []

    def progress(self, done, total):
        if done == 2:
            psutil.Process(victim).kill()
            killed.append(total)

    monkeypatch.setattr(Listener, "progress", progress)
    on_cluster = study(rate(size=50), tmp_path / "cluster", scheduler=client.scheduler.address, **LONG).folder
    assert killed == [10] and everything(on_cluster) == everything(undisturbed)


def test_a_joint_model_and_its_scenario_give_the_same_files_as_on_threads(client, tmp_path):
    data = [rate("a", 60), rate("b", 59, seed=1)]
    typed = {"model": "var", "threshold": 0, "scenario": pd.DataFrame({"period": ["2005Q1"], "a": [3.0]})}
    on_cluster = study(data, tmp_path / "cluster", scheduler=client, **typed)
    assert len(on_cluster.scenarios)
    assert everything(on_cluster.folder) == everything(study(data, tmp_path / "threads", **typed).folder)


def test_a_worker_of_another_version_is_refused_and_the_user_s_client_stays_open(client, tmp_path):
    def pretend(version):
        import chaincast

        chaincast.__version__ = version

    client.wait_for_workers(2)
    client.run(pretend, "0.0.1", workers=[min(client.nthreads())])
    try:
        with pytest.raises(cc.ChaincastError, match=r"worker tcp://127.* has chaincast version 0\.0\.1"):
            study(rate(), tmp_path / "out", scheduler=client)
    finally:
        client.run(pretend, cc.__version__)
    assert not (tmp_path / "out").exists()


def test_a_unit_that_no_worker_can_hold_is_refused(client, tmp_path):
    with pytest.raises(cc.ChaincastError, match="GB of memory, and each thread of worker"):
        study(rate(), tmp_path, scheduler=client, draws=10**8)


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(cc.ChaincastError, match=f"cannot reach a Dask scheduler at {address}"):
            study(rate(), tmp_path, scheduler=address)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, cluster.__name__)
    with pytest.raises(cc.ChaincastError, match=r"chaincast\[cluster\]"):
        study(rate(), tmp_path, scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize("task", [{"first_origin": "1999Q1"}, {"threshold": 0}], ids=["study", "forecast"])
def test_every_kind_of_forecaster_gives_the_same_files_on_a_cluster(client, tmp_path, task):
    asked = {"model": "robust,ar[predictor=none],no-change,pool", "predictor": monthly(), "rival": points()}
    asked |= task | {"horizons": "1,2", "seasonal": "yes"}
    threads, workers = (
        study(GDP, tmp_path / name, scheduler=where, **asked) for name, where in (("a", None), ("b", client))
    )
    assert everything(workers.folder) == everything(threads.folder) and workers.forecasts.model.nunique() == 5


def test_events_shifts_and_a_backtest_give_the_same_files_on_a_cluster(client, tmp_path):
    asked = {"model": "ar", "horizons": "1,2", "event": "growth < 2 for 2"}
    asked |= {"previous": study(GDP.iloc[:-1, :-1], tmp_path / "then", **asked).folder, "backtest": 2}
    threads, workers = (
        study(GDP, tmp_path / name, scheduler=where, **asked) for name, where in (("a", None), ("b", client))
    )
    assert everything(workers.folder) == everything(threads.folder)
    assert len(workers.events) and len(workers.track_record) and workers.implied_shifts.from_revisions.any()
