"""A known place, and Debian's gpsd kept apart from the host's time service."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from firmware_bridge.fix import Fix
from tests.support.surveys import START_NS

HERE = Fix(START_NS, 34.70123, 135.49876, 12.5, 9)


def _isolation():
    """gpsd offers its time to NTP through shared memory, so it gets memory of its own."""
    for prefix in (["unshare", "--ipc"], ["unshare", "--map-current-user", "--ipc"]):
        if shutil.which("unshare") and not subprocess.run([*prefix, "true"]).returncode:
            return prefix, {}
    if not os.environ.get("CI"):
        pytest.skip("gpsd cannot be given shared memory of its own here")
    # Without root it cannot reach the segments that NTP reads by default.
    return [], {"user": "nobody"} if os.geteuid() == 0 else {}


@contextmanager
def real_gpsd(terminal, port):
    program = shutil.which("gpsd", path=os.environ["PATH"] + ":/usr/sbin")
    if not program and not os.environ.get("CI"):
        pytest.skip("install Debian's gpsd to test against it")
    assert program, "gpsd must be installed in CI"
    prefix, options = _isolation()
    device = terminal.resolve()
    device.chmod(0o666)  # gpsd gives up root
    command = [*prefix, program, "--foreground", "--nowait", "--readonly", f"-S{port}", device]
    no_bus = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={terminal.parent}/no-bus"}
    with subprocess.Popen(command, env=os.environ | no_bus, **options) as gpsd:
        try:
            yield
        finally:
            gpsd.terminate()
