"""The analyst process: keeps every site's stored result in step with its samples."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

import click

from onsite.array.document import Document, pending_document
from onsite.array.report import site_document
from onsite.array.settings import Settings
from onsite.daemon import notify
from onsite.daemon.config import SETTING_NAMES, stored_settings
from onsite.daemon.signals import stop_requests
from onsite.daemon.watch import SiteWatch
from onsite.errors import InputError, OnsiteError, SurveyError
from onsite.survey import analysis
from onsite.survey.sites import Recording, Site
from onsite.survey.store import Survey
from onsite.wording.messages import say

UPDATE_EVERY_S = 1.0
SITES_CHECKED_PER_STEP = 10
LATEST_RECORDINGS_CHECKED = 3  # at every step, as late blocks are most likely theirs

log = logging.getLogger(__name__)


class Analyst:
    def __init__(self, survey: Survey, settings: Settings | None = None) -> None:
        """Without `settings` it follows the survey's own."""
        self._survey = survey
        self._fixed_settings = settings
        self._settings = settings or Settings()
        self._stored: dict[str, object] = {}
        self._live: dict[int, SiteWatch] = {}
        self._unchecked: deque[Site] = deque()

    def run(self, should_stop: Callable[[], bool]) -> None:
        notify.ready()
        while not should_stop():
            notify.alive()
            started_s = time.monotonic()
            try:
                with notify.computing():
                    self.step()
            except SurveyError as error:
                log.warning("%s Trying again.", error)
                self._live = {}
            time.sleep(max(UPDATE_EVERY_S - (time.monotonic() - started_s), 0.1))

    def step(self) -> None:
        """Updates the site being recorded, then at most one other whose result is out of date."""
        try:
            self._follow_settings()
        except InputError as error:
            self._survey.health.beat("analyst", str(error))
            self._withhold_current(str(error))
            return
        current = self._survey.sites.current()
        if current:
            watch = self._live.get(current.id) or self._watch(current)
            self._live = {current.id: watch}
            self._update(current, watch)
        else:
            self._live = {}
        if stale := self._next_stale(current):
            self._update(stale, self._watch(stale))
        self._survey.health.beat("analyst")

    def up_to_date(self, site: Site) -> Document:
        """The stored result if it still holds, or else a new one. Nothing is written."""
        self._follow_settings()
        # In this order, the result is no older than the basis that vouches for it.
        basis, stored = self._survey.results.basis(site), self._survey.results.load(site)
        if stored and (self._survey.sites.freed_to(site.id) or basis == self._basis(site)):
            return stored.document
        in_use = [each for each in self._survey.sites.recordings(site) if not each.set_aside]
        watch = self._watch(site)
        watch.catch_up(in_use)
        return self._document(site, watch) if in_use else _all_set_aside()

    def finish(self, sites: Iterable[Site]) -> None:
        for site in sites:
            self.refresh(site, is_outdated=False)

    def _watch(self, site: Site) -> SiteWatch:
        return SiteWatch(self._survey, self._settings_of(site))

    def _settings_of(self, site: Site) -> Settings:
        own = None if self._fixed_settings else self._survey.sites.own_settings(site)
        return self._settings if own is None else stored_settings(own)

    def refresh(self, site: Site, *, is_outdated: bool) -> None:
        """Bring one site's result up to date now, with no heartbeat: this is not the process."""
        self._follow_settings()
        if is_outdated or self._is_stale(site, None):
            self._update(site, self._watch(site))

    def _follow_settings(self) -> None:
        if self._fixed_settings or (stored := self._survey.choices.settings()) == self._stored:
            return
        self._settings = stored_settings(stored)
        self._stored, self._live = stored, {}
        if unknown := sorted(stored.keys() - set(SETTING_NAMES)):
            log.warning("Ignoring settings that this version lacks: %s.", ", ".join(unknown))

    def _withhold_current(self, reason: str) -> None:
        if current := self._survey.sites.current():
            self._survey.results.save(current, pending_document(reason))

    def _next_stale(self, current: Site | None) -> Site | None:
        """Late blocks, a new version or new settings all outdate a finished site's result."""
        for site in self._survey.results.awaited():
            if site != current:
                return site
        for site in self._survey.sites.latest(LATEST_RECORDINGS_CHECKED):
            if self._is_stale(site, current):
                return site
        if not self._unchecked:
            self._unchecked.extend(reversed(self._survey.sites.all()))
        for _ in range(min(SITES_CHECKED_PER_STEP, len(self._unchecked))):
            site = self._unchecked.popleft()
            if self._is_stale(site, current):
                return site
        return None

    def _is_stale(self, site: Site, current: Site | None) -> bool:
        if self._survey.sites.freed_to(site.id):
            return False
        is_current = current is not None and site.id == current.id
        return not is_current and self._survey.results.basis(site) != self._basis(site)

    def _basis(self, site: Site) -> str:
        return analysis.basis(self._survey, site, self._settings_of(site))

    def _update(self, site: Site, watch: SiteWatch) -> None:
        basis, recordings = self._basis(site), self._survey.sites.recordings(site)
        in_use = [recording for recording in recordings if not recording.set_aside]
        if not watch.catch_up(in_use) and self._survey.results.basis(site) == basis:
            return
        document = self._document(site, watch) if in_use else _all_set_aside()
        with self._survey.transaction():
            # A site corrected meanwhile must not get the old layout's numbers.
            if _layouts(self._survey.sites.recordings(site)) == _layouts(recordings):
                self._survey.results.save(site, document, basis)

    def _document(self, site: Site, watch: SiteWatch) -> Document:
        """One site that cannot be analysed must neither stop the rest nor keep an old number."""
        try:
            return site_document(watch.result())
        except OnsiteError as error:
            reason = str(error)
        except (ArithmeticError, ValueError, IndexError) as error:
            log.exception("The analysis of %r failed.", site.name)
            reason = f"The analysis failed ({error}). The samples are kept; please report this."
        self._live.pop(site.id, None)
        return pending_document(reason)


def _layouts(recordings: list[Recording]) -> list[object]:
    return [(recording.layout, recording.set_aside) for recording in recordings]


def _all_set_aside() -> Document:
    return pending_document(say("all_set_aside"))


@click.command()
@click.option("--db", required=True, type=click.Path(path_type=Path))
def main(db: Path) -> None:
    """Analyse a survey as it is recorded, until SIGTERM."""
    logging.basicConfig(level=logging.INFO, format="analyst: %(message)s")
    try:
        with stop_requests() as should_stop, Survey.open(db, create=True) as survey:
            Analyst(survey).run(should_stop)
    except OnsiteError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
