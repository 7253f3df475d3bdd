"""A survey's data as files for other programs: one writer for each format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path

from firmware_bridge.block import Block, Channel
from firmware_bridge.codecs import mseed
from firmware_bridge.errors import CodecError
from onsite.array.layout import Layout
from onsite.errors import InputError
from onsite.exchange.layouts import layout_csv
from onsite.exchange.output import Output
from onsite.exchange.stitch import Tally, within, without_repeats
from onsite.survey.store import Survey

_EARLIEST_NS, _LATEST_NS = -(2**63) + 1, 2**63 - 1


@dataclass(frozen=True)
class Selection:
    """What goes into one folder: a recording, or all that a survey holds."""

    channels: list[Channel]
    start_ns: int = _EARLIEST_NS
    end_ns: int = _LATEST_NS
    layout: Layout | None = None
    subfolder: str = ""


@dataclass
class Report:
    samples: dict[Path, int | None] = field(default_factory=dict)  # None: a file of another kind
    warnings: list[str] = field(default_factory=list)


def export(
    survey: Survey, form: str, folder: Path, *, site: str | None = None, overwrite: bool = False
) -> Report:
    """Write a site, or without one the whole survey. On any error no file is changed."""
    if form not in WRITERS:
        raise InputError(f"There is no export format {form!r}. Use one of: {', '.join(WRITERS)}.")
    selections = [Selection(survey.blocks.channels())] if site is None else _select(survey, site)
    report = Report()
    with Output(folder, overwrite=overwrite) as output:
        for selection in selections:
            WRITERS[form](survey, selection, output, report)
        if not report.samples:
            holder = "The survey" if site is None else f"Site {site!r}"
            raise InputError(f"{holder} has no samples yet. Export it once some are recorded.")
    return report


def _select(survey: Survey, name: str) -> list[Selection]:
    site = survey.sites.find(name)
    if site is None:
        names = [repr(site.name) for site in survey.sites.all()]
        known = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
        cure = f"Its sites are {known}." if names else "It has none: leave out --site."
        raise InputError(f"The survey has no site {name!r}. {cure}")
    channels, recordings = survey.blocks.channels(), survey.sites.recordings(site)
    return [
        Selection(
            [channel for channel in channels if recording.layout.station_of(channel)],
            recording.start_ns,
            _LATEST_NS if recording.end_ns is None else recording.end_ns,
            recording.layout,
            # The same sensors stand elsewhere in each recording, so they cannot share a file.
            f"recording-{number}" if len(recordings) > 1 else "",
        )
        for number, recording in enumerate(recordings, start=1)
        if recording.start_ns is not None
    ]


def _write_mseed(survey: Survey, selection: Selection, output: Output, report: Report) -> None:
    written = []
    for channel in selection.channels:
        tally = Tally()
        blocks = _blocks(survey, selection, channel, tally)
        if (first := next(blocks, None)) is None:
            continue
        path = output.place(str(channel), ".mseed", selection.subfolder)
        version = _mseed_version(channel, path, report)
        records = (mseed.encode(block, version=version) for block in chain([first], blocks))
        output.write(path, chain.from_iterable(records))
        report.samples[path] = tally.samples
        report.warnings += _disputes(path, tally)
        written.append(channel)
    if written and selection.layout is not None:
        path = output.place("layout", ".csv", selection.subfolder)
        output.write(path, [layout_csv(selection.layout).encode()])
        report.samples[path] = None
        present = {selection.layout.station_of(channel) for channel in written}
        absent = [station for station in selection.layout.stations if station not in present]
        report.warnings += [f"{path}: station {station} has no samples." for station in absent]


def _blocks(survey: Survey, span: Selection, channel: Channel, tally: Tally) -> Iterator[Block]:
    stored = survey.blocks.read([channel], span.start_ns, span.end_ns)
    return without_repeats(within(stored, span.start_ns, span.end_ns), tally)


def _mseed_version(channel: Channel, path: Path, report: Report) -> int:
    try:
        mseed.check_codes(channel, 2)
    except CodecError:
        report.warnings.append(
            f"{path} is miniSEED 3, because its codes do not fit version 2. "
            "ObsPy and other older readers cannot open it."
        )
        return 3
    return 2


def _disputes(path: Path, tally: Tally) -> list[str]:
    if tally.first_dispute_ns is None:
        return []
    time = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=tally.first_dispute_ns // 1000)
    return [
        f"{path}: {tally.disputed} samples, the first at {time.isoformat()}, overlap others and "
        "disagree with them. Both versions are in the file. Check that sensor's clock, and that "
        "no two sensors share its name."
    ]


WRITERS: dict[str, Callable[[Survey, Selection, Output, Report], None]] = {"mseed": _write_mseed}
