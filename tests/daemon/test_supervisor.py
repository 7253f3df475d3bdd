import re
import signal
import socket
import urllib.request

import pytest
from click.testing import CliRunner

from firmware_bridge.emulators.registry import open_emulator
from onsite.cli.main import main
from onsite.daemon.child import next_delay_s
from onsite.survey.store import Survey
from tests.support.processes import Background, free_port, is_running, wait_until
from tests.support.surveys import block_at, layout_of

MODULES = ("onsite.daemon.recorder", "onsite.daemon.analyst", "webui")
LAYOUT = "station,x_m,y_m\nS1,0,1\nS2,0.866,-0.5\nS3,-0.866,-0.5\n"


@pytest.fixture
def source():
    blocks = [block_at(second, f"S{i}") for second in range(120) for i in (1, 2, 3)]
    with open_emulator("seedlink://127.0.0.1:0", blocks, backlog_s=2) as emulator:
        yield emulator.url


@pytest.fixture
def run(tmp_path, source):
    (tmp_path / "layout.csv").write_text(LAYOUT)
    (tmp_path / "webui.py").write_text("raise SystemExit('a file of the same name')")
    options = ["--db", "survey.db", "--source", source, "--port", 0]
    site = ["--site", '<b>益城 "3"', "--layout", "layout.csv"]
    with Background("run", *options, *site, cwd=tmp_path) as run:
        run.wait_for_output("The page is at")
        yield run


def seconds_stored(folder):
    with Survey.open(folder / "survey.db") as survey:
        return survey.sites.seconds(survey.sites.find('<b>益城 "3"'))


def test_a_killed_child_is_restarted_alone_and_sigterm_stops_all(run, tmp_path):
    url = re.search(r"The page is at (http://127\.0\.0\.1:\d+/)", run.output)[1]
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
        assert response.status == 200
    recorder, *others = map(run.child, MODULES)
    recorder.kill()
    wait_until(lambda: not is_running(recorder))
    before_s = seconds_stored(tmp_path)
    wait_until(lambda: seconds_stored(tmp_path) > before_s)
    assert "The recorder was killed by signal 9" in run.output
    children = list(map(run.child, MODULES))
    assert children[1:] == others
    assert run.stop() == 0
    assert not any(map(is_running, children))
    assert "Traceback" not in run.output


def test_ctrl_c_stops_all_cleanly(run, tmp_path):
    wait_until(lambda: seconds_stored(tmp_path))
    children = list(map(run.child, MODULES))
    run.signal_all(signal.SIGINT)
    assert run.process.wait(30) == 0
    assert not any(map(is_running, children))
    assert not re.search("Traceback|Aborted|again|killed", run.output)
    with Survey.open(tmp_path / "survey.db") as survey:
        assert survey.health.snapshot().sources[0].detail == "stopped"


def test_killing_the_supervisor_alone_leaves_no_orphans(run):
    children = list(map(run.child, MODULES))
    assert all(map(is_running, children))
    run.process.kill()
    wait_until(lambda: not any(map(is_running, children)), what="the children to end")


def test_restarts_back_off_until_a_child_has_lived_a_while():
    delays_s = [0.0]
    for lived_s in [1] * 8 + [60]:
        delays_s.append(next_delay_s(delays_s[-1], lived_s))
    assert delays_s[1:] == [0.25, 0.5, 1, 2, 4, 8, 10, 10, 0.25]


@pytest.fixture
def refusal(tmp_path, monkeypatch):
    def refusal(*options):
        usual = ["--db", "survey.db", "--source", f"seedlink://127.0.0.1:{free_port()}"]
        result = CliRunner().invoke(main, ["run", *usual, "--port", "0", *options])
        assert result.exit_code != 0 and isinstance(result.exception, SystemExit)
        return result.output

    monkeypatch.chdir(tmp_path)
    (tmp_path / "layout.csv").write_text(LAYOUT)
    return refusal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "ftp://127.0.0.1"], "ftp"),
        (["--site", "A"], "--site and --layout go together"),
        (["--site", "A", "--layout", "absent.csv"], "absent.csv"),
        (["--site", "x" * 101, "--layout", "layout.csv"], "1 to 100 characters"),
        (["--host", "a..b"], "cannot listen on 'a..b'"),
        (["--db", "layout.csv"], "layout.csv is not an onsite survey"),
    ],
)
def test_bad_options_are_refused_before_anything_is_made(refusal, tmp_path, options, message):
    assert message in refusal(*options)
    assert [path.name for path in tmp_path.iterdir()] == ["layout.csv"]


def test_a_refused_run_leaves_the_current_site_open(refusal):
    with Survey.open("survey.db", create=True) as survey:
        site = survey.sites.record("A", layout_of("S1", "S2", "S3", radius_m=5))
        with socket.create_server(("127.0.0.1", 0)) as taken:
            port = str(taken.getsockname()[1])
            output = refusal("--site", "B", "--layout", "layout.csv", "--port", port)
        assert f"Port {port} on 127.0.0.1 is already in use" in output
        assert "different layout" in refusal("--site", "A", "--layout", "layout.csv")
        assert survey.sites.all() == [site] == [survey.sites.current()]
