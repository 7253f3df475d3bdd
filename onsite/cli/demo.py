"""`onsite demo`: a simulated array, streamed through the real recorder, analyst and page."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

SITE = "simulated"


@click.command("demo")
@click.option(
    "--port", default=8080, show_default=True, type=click.IntRange(0, 65535), help="0 for any."
)
def command(port: int) -> None:
    """Watch a simulated array being recorded and analysed."""
    from firmware_bridge.emulators.registry import open_emulator
    from onsite.daemon import page_address, supervisor
    from onsite.daemon.config import Config
    from onsite.daemon.simulation import BACKLOG_S, LAYOUT, SPEED, simulated_blocks, simulated_gps
    from onsite.survey.store import Survey

    host = "127.0.0.1"
    port = page_address.check_free(host, port)
    click.echo(f"Simulated data: four sensors, 0.6 m apart, played at {SPEED:g} x real time.")
    instrument = open_emulator(
        f"seedlink://{host}:0", simulated_blocks(), speed=SPEED, backlog_s=BACKLOG_S
    )
    with (
        instrument,
        TemporaryDirectory(prefix="onsite-demo-") as folder,
        simulated_gps(folder) as gps,
    ):
        db = Path(folder, "survey.db")
        with Survey.open(db, create=True) as survey:
            survey.sites.record(SITE, LAYOUT)
        supervisor.supervise(
            db,
            Config(sources=(instrument.url,), gps=gps.url, host=host, port=port),
            simulated=True,
            on_ready=lambda url: click.echo(f"The page is at {url} (Ctrl-C stops)"),
        )
