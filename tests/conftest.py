import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it
# A shell's `&` leaves Ctrl-C ignored, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compiles the solver once, before the workers would each do it."""
    if getattr(session.config.option, "numprocesses", None):
        subprocess.run([sys.executable, "-m", "onsite.inversion.warm"], check=True)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference recordings, which are not ours to redistribute."""
    folder = os.environ.get("ONSITE_SHARED")
    if not folder:
        pytest.skip("set ONSITE_SHARED to the folder of reference recordings")
    return Path(folder)
