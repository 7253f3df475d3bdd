"""A real scheduler and two workers, all on loopback."""

import socket

import psutil
import pytest

from onsite.batch import cluster as backend
from onsite.batch.pool import open_pool
from onsite.survey.store import Survey
from tests.support.arrays import MINI, as_blocks, motion
from tests.support.batch import CHEAP, cluster, lines_in, records, square, write_curves
from tests.support.processes import Background, run_onsite, wait_until


def listening(members):
    return {
        connection.laddr.ip
        for member in members
        for connection in psutil.Process(member.process.pid).net_connections()
        if connection.status == psutil.CONN_LISTEN
    }


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(
    tmp_path, monkeypatch, request
):
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath))  # for `square`
    sites, far, near = write_curves(tmp_path / "sites", 50), tmp_path / "far", tmp_path / "near"
    with Survey.open(sites / "a.db", create=True) as survey:
        survey.sites.record("A", MINI)
        survey.blocks.append(as_blocks(motion(seconds=160)))
    with cluster(tmp_path / "cluster") as (address, members):
        with Background("batch", sites, "--out", far, "--scheduler", address, *CHEAP) as run:
            wait_until(lambda: lines_in(far) >= 5 or run.process.poll() is not None)
            assert listening([*members, run]) == {"127.0.0.1"}
            members[1].kill_all()
            assert lines_in(far) < 51
            assert run.process.wait(120) == 0

        with open_pool(address) as pool:
            found = dict(pool.map(square, ["crash", 3]))
        assert "signal 9" in found["crash"].message
        assert found[3] == 9
        assert members[2].process.poll() is None

        monkeypatch.setattr(backend, "__version__", "99")
        with pytest.raises(backend.ClusterError, match="and this is 99"), open_pool(address):
            pass
    assert run_onsite("batch", sites, "--out", near, *CHEAP).returncode == 0
    assert len(records(near)) == 51
    assert records(far) == records(near)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(backend, "CONNECT_S", 0.2)
    with socket.socket() as ours:  # bound and not listening, so that it refuses
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(backend.ClusterError, match=f"answers at {address}"), open_pool(address):
            pass
