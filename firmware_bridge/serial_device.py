"""Opening a serial device, for links and emulators alike, with its failures put in words."""

import errno
import termios
from typing import Any

import serial

from firmware_bridge.address import SerialAddress
from firmware_bridge.errors import LinkError

PORT_ERRORS = (OSError, termios.error)  # pyserial's own are OSErrors, but it lets termios's through


def open_device(address: SerialAddress, *, read_timeout_s: float, write_timeout_s: float) -> Any:
    """An 8N1 `serial.Serial`, locked: two readers of one port would each get half of the bytes."""
    try:
        return serial.Serial(
            address.path,
            address.baud,
            timeout=read_timeout_s,
            write_timeout=write_timeout_s,
            exclusive=True,
        )
    except (*PORT_ERRORS, ValueError) as error:
        raise LinkError(f"{address.path} {_explain(error)}") from error


def _explain(error: BaseException) -> str:
    match getattr(error, "errno", None):
        case errno.ENOENT | errno.ENODEV | errno.ENXIO:
            return "is not there. Plug the adapter in; `onsite discover` lists the ports"
        case errno.EACCES | errno.EPERM:
            return "may not be opened by this user. Join the group dialout, then log in again"
        case errno.EAGAIN | errno.EBUSY:
            return "is in use by another program. Stop that one (a recorder, gpsd, ModemManager)"
        case _:
            return f"cannot be used as a serial port ({error}). Check the path and the baud rate"
