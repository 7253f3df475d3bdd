"""Keeps the recorder, the analyst and the page running, each in a process of its own."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from firmware_bridge.links.registry import open_link
from onsite.daemon import page_address
from onsite.daemon.child import Child
from onsite.daemon.signals import stop_requests
from onsite.daemon.tether import STOP_WITHIN_S
from onsite.errors import InputError
from onsite.survey.store import Survey

POLL_S = 0.1


def check(sources: Sequence[str], host: str, port: int) -> int:
    """Refuse what no restart could cure, changing nothing. Gives the port, a free one for 0."""
    if not sources:
        raise InputError("There is nothing to record. Give a source, as seedlink://HOST:18000.")
    for url in sources:
        open_link(url)
    return page_address.check_free(host, port)


def supervise(
    db: Path,
    sources: Sequence[str],
    host: str,
    port: int,
    *,
    simulated: bool = False,
    on_ready: Callable[[str], None],
) -> None:
    """Run until Ctrl-C or SIGTERM, in the main thread.

    `on_ready` is given the page's URL once, when the page first answers.
    """
    port = check(sources, host, port)
    Survey.open(db, create=True).close()  # so that no child finds it missing or half made
    children = _children(db, sources, host, port, simulated)
    is_announced = False
    with stop_requests() as should_stop:
        try:
            while not should_stop():
                for child in children:
                    child.keep_running()
                if not is_announced and page_address.answers(host, port):
                    is_announced = True
                    on_ready(page_address.url(host, port))
                time.sleep(POLL_S)
        finally:
            _stop(children)


def _children(
    db: Path, sources: Sequence[str], host: str, port: int, simulated: bool
) -> list[Child]:
    survey = ["--db", str(db.absolute())]
    links = [word for url in sources for word in ("--source", url)]
    page = ["--host", host, "--port", str(port), *(["--simulated"] if simulated else [])]
    return [
        Child("recorder", "onsite.daemon.recorder", [*survey, *links]),
        Child("analyst", "onsite.daemon.analyst", survey),
        Child("page", "webui", [*survey, *page]),
    ]


def _stop(children: Sequence[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    deadline_s = time.monotonic() + STOP_WITHIN_S
    for child in children:
        child.wait_or_kill(deadline_s)
