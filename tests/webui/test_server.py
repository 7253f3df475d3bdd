import json
import socket
import subprocess
import sys
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

from tests.support import staged


def command(db, port, *options):
    return [sys.executable, "-m", "webui", "--db", str(db), "--port", str(port), *options]


def refusal(db, port):
    finished = subprocess.run(command(db, port), capture_output=True, text=True, timeout=60)
    assert finished.returncode == 1
    assert "Traceback" not in finished.stderr
    return finished.stderr


def get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=30) as response:
        return json.load(response)


def test_it_serves_on_loopback_and_exits_cleanly_on_sigterm(db, survey):
    name = '/益城//"3"'
    staged.record(survey, name)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command(db, 0, "--simulated"), **pipes) as server:
        try:
            url = server.stdout.readline().split()[-1]
            assert url.startswith("http://127.0.0.1:")
            assert get(f"{url}api/status")["simulated"] is True
            assert get(f"{url}api/sites/{quote(name, safe='')}")["site"] == name
        finally:
            server.terminate()
        assert server.communicate(timeout=30) == ("", "")
        assert server.returncode == 0


def test_a_port_in_use_is_named(db, survey):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        assert f"Port {port} on 127.0.0.1 is already in use" in refusal(db, port)


def test_a_missing_survey_is_named(db):
    assert f"{db} does not exist" in refusal(db, 0)
