import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference recordings, which are not ours to redistribute."""
    folder = os.environ.get("ONSITE_SHARED")
    if not folder:
        pytest.skip("set ONSITE_SHARED to the folder of reference recordings")
    return Path(folder)
