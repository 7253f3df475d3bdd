"""The recorder process: every source's blocks into the survey, through one writer."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from queue import Empty, Queue

import click

from firmware_bridge.links.base import Delivery, Link, LinkState
from firmware_bridge.links.registry import open_link
from onsite.daemon.receiver import Event, Receiver
from onsite.daemon.signals import stop_requests
from onsite.errors import OnsiteError, SurveyError
from onsite.survey.health import SourceHealth
from onsite.survey.store import Survey

COMMIT_EVERY_S = 0.5  # what a power cut can cost, against the wear of an SD card
QUEUE_EVENTS = 4096
RETRY_AFTER_S = 0.25
LINKS_END_WITHIN_S = 2.0
FLUSH_WITHIN_S = 8.0

EARLY_SAMPLES = (
    "Samples are arriving, but are timed before the end of what these sensors recorded earlier."
    " They are stored, but are not part of this site. Check the digitiser's clock."
)

log = logging.getLogger(__name__)


class Recorder:
    def __init__(
        self, survey: Survey, links: Mapping[str, Link], should_stop: Callable[[], bool]
    ) -> None:
        self._survey = survey
        self._links = links
        self._should_stop = should_stop
        self._stopped_at_s: float | None = None
        self._stop_links = threading.Event()
        self._queue: Queue[Event] = Queue(QUEUE_EVENTS)
        self._sources = {url: SourceHealth(url, False, "connecting") for url in links}
        self._stored_sources: list[SourceHealth] | None = None
        self._warning = ""

    def run(self) -> None:
        """Record until asked to stop, then store all that was received."""
        cursors = self._survey.blocks.cursors()
        receivers = [
            Receiver(url, link, cursors, self._queue, self._stop_links)
            for url, link in self._links.items()
        ]
        for receiver in receivers:
            receiver.start()
        try:
            while not self._is_finished(receivers):
                self._store(self._collect())
        finally:
            self._stop_links.set()

    def _is_finished(self, receivers: list[Receiver]) -> bool:
        stopping_s = self._stopping_for_s()
        if stopping_s is None:
            return False
        # In this order: a receiver may queue something in its last moment.
        have_ended = not any(receiver.is_alive() for receiver in receivers)
        return (have_ended or stopping_s > LINKS_END_WITHIN_S) and self._queue.empty()

    def _stopping_for_s(self) -> float | None:
        """Seconds since a stop was asked for, if it was. Passes the request on to the links."""
        if self._stopped_at_s is None and self._should_stop():
            self._stopped_at_s = time.monotonic()
            self._stop_links.set()
        return None if self._stopped_at_s is None else time.monotonic() - self._stopped_at_s

    def _collect(self) -> list[Delivery]:
        deliveries: list[Delivery] = []
        deadline_s = time.monotonic() + COMMIT_EVERY_S
        while len(deliveries) < QUEUE_EVENTS and (left_s := deadline_s - time.monotonic()) > 0:
            try:
                url, event = self._queue.get(timeout=left_s)
            except Empty:
                break
            if isinstance(event, Delivery):
                deliveries.append(event)
            else:
                self._note_state(url, event)
        return deliveries

    def _note_state(self, url: str, state: LinkState) -> None:
        source = SourceHealth(url, state.connected, state.detail)
        if source != self._sources[url]:
            log.info("%s: %s", url, state.detail or ("connected" if state.connected else "down"))
        self._sources[url] = source

    def _store(self, deliveries: list[Delivery]) -> None:
        """Commit, however long it takes. Meanwhile the queue fills, and then the sources wait."""
        reported = ""
        while True:
            try:
                self._commit(deliveries)
                break
            except SurveyError as error:
                if (self._stopping_for_s() or 0) > FLUSH_WITHIN_S:
                    raise SurveyError(
                        f"{error} The last samples were not stored; the next run will ask the"
                        " sources for them again."
                    ) from error
                if str(error) != reported:
                    reported = str(error)
                    log.warning("%s Holding the samples and trying again.", reported)
                time.sleep(RETRY_AFTER_S)
        if reported:
            log.info("The survey can be written again.")

    def _commit(self, deliveries: list[Delivery]) -> None:
        blocks = [block for delivery in deliveries for block in delivery.blocks]
        cursors = [delivery.cursor for delivery in deliveries if delivery.cursor]
        sources = list(self._sources.values())
        with self._survey.transaction():
            self._survey.blocks.append(blocks, cursors)
            if sources != self._stored_sources:
                self._survey.health.set_sources(sources)
            warning = EARLY_SAMPLES if self._survey.sites.is_getting_only_early_samples() else ""
            self._survey.health.beat("recorder", warning)
        if warning and warning != self._warning:
            log.warning(warning)
        self._stored_sources, self._warning = sources, warning


@click.command()
@click.option("--db", required=True, type=click.Path(path_type=Path))
@click.option("--source", "sources", required=True, multiple=True, metavar="URL")
@click.argument("more_sources", nargs=-1, metavar="[URL]...")
def main(db: Path, sources: tuple[str, ...], more_sources: tuple[str, ...]) -> None:
    """Record the sources into a survey until SIGTERM."""
    logging.basicConfig(level=logging.INFO, format="recorder: %(message)s")
    try:
        with stop_requests() as should_stop:
            links = {url: open_link(url) for url in sources + more_sources}
            with Survey.open(db, create=True) as survey:
                Recorder(survey, links, should_stop).run()
    except OnsiteError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
