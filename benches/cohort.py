"""Many recordings on one worker and on two: Dask on loopback, and local processes."""

import os
from time import perf_counter

from fasthar.cohort import cluster as dask_cluster
from fasthar.cohort import processes
from fasthar.cohort.work import Order
from fasthar.readers import Options
from fasthar.runtime.model import locate
from fasthar.runtime.results import Form

from .end_to_end import csv_file

ORDER = Order(locate("default").read_bytes(), Options(), Form("csv"))


def _seconds(outcomes):
    start = perf_counter()
    assert all(outcome.content for _, outcome in outcomes)
    return perf_counter() - start


def on_dask(workers, seconds, recordings):
    """The cluster is up, and has imported fasthar, before the clock starts."""
    from distributed import LocalCluster

    os.environ["POLARS_MAX_THREADS"] = "1"  # for the workers: one core each
    names = [str(csv_file(seconds))] * recordings
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **quiet) as cluster:
        _seconds(dask_cluster.on_dask(names[:6], ORDER, cluster.scheduler_address, print))
        return _seconds(dask_cluster.on_dask(names, ORDER, cluster.scheduler_address, print))


def in_processes(workers, seconds, recordings):
    """Starting the processes is counted."""
    return _seconds(processes.in_processes([str(csv_file(seconds))] * recordings, ORDER, workers))
