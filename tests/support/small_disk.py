"""A real, small file system that only one process and its children can see."""

import errno
import os
import subprocess
from contextlib import contextmanager

_MOUNT_AND_RUN = 'mount -t tmpfs -o size=48m small "$0" && exec "$@"'


def on_small_disk(folder, command):
    """`command`, changed to run with a tmpfs at `folder`; None if this machine allows none."""
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", _MOUNT_AND_RUN, str(folder)]
    try:
        subprocess.run([*prefix, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return [*prefix, *command]


@contextmanager
def filled(folder):
    """Takes every byte that is left."""
    assert os.path.ismount(folder), "only a disk of our own may be filled"
    filler = folder / "filler"
    try:
        with filler.open("wb", buffering=0) as file:
            try:
                while True:
                    file.write(bytes(2**16))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise
        yield
    finally:
        filler.unlink()
