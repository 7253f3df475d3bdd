import re
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from onsite.cli.main import main
from tests.support.seedlink import Listener, joined

SAMPLES = np.random.default_rng(0).normal(size=1000)
ANY_PORT = "seedlink://127.0.0.1:0"


def text_file(folder, name="S01.txt"):
    np.savetxt(folder / name, SAMPLES)
    return str(folder / name)


@pytest.mark.parametrize(
    ("options", "start_ns", "stop"),
    [([], 0, signal.SIGTERM), (["--start", "2001-09-09T10:46:40+09:00"], 10**18, signal.SIGINT)],
)
def test_serves_text_losslessly_until_stopped(tmp_path, options, start_ns, stop):
    command = [sys.executable, "-m", "onsite", "replay", text_file(tmp_path), *options]
    command += ["--to", ANY_PORT, "--rate", "100", "--speed", "1000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as replay:
        try:
            serving, channel, ended = (replay.stdout.readline() for _ in range(3))
            heard = Listener().take(re.search(r"seedlink://\S+", serving)[0], len(SAMPLES))
            replay.send_signal(stop)
            assert replay.wait(20) == 0
        finally:
            replay.kill()
    assert "XX.S01..HNZ  100 Hz  10 s" in channel
    assert "still being served" in ended
    assert joined(heard.blocks) == {"XX.S01..HNZ": SAMPLES.tolist()}
    assert heard.blocks[0].start_ns == start_ns


def refusal(file, *options):
    result = CliRunner().invoke(main, ["replay", file, "--to", ANY_PORT, "--rate", "100", *options])
    assert isinstance(result.exception, SystemExit)
    assert result.exit_code != 0
    return result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--to", "127.0.0.1:18000"], "must start with seedlink://"),
        (["--to", "seedlink://127.0.0.1:port"], "bad host or port"),
        (["--speed", "0"], "speed of 0"),
        (["--speed", "nan"], "speed of nan"),
        (["--speed", "inf"], "speed of inf"),
        (["--start", "noon"], "not a time"),
        (["--start", "0001-01-01"], "1970"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    assert cause in refusal(text_file(tmp_path), *options)


def test_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = refusal(text_file(tmp_path), "--to", f"seedlink://127.0.0.1:{port}")
    assert f"port {port} is already in use" in message


def test_a_station_name_too_long(tmp_path):
    message = refusal(text_file(tmp_path, "centre.txt"))
    assert "too long for miniSEED 2" in message
    assert "centre.txt" in message
