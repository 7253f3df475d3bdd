"""`onsite run`: record, analyse and serve the page until stopped."""

from pathlib import Path

import click


@click.command("run")
@click.option(
    "--db",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The survey file; made if it does not exist.",
)
@click.option(
    "--source",
    "sources",
    required=True,
    multiple=True,
    metavar="URL",
    help="A digitiser, such as seedlink://host:18000. Repeat for several.",
)
@click.option("--site", metavar="NAME", help="The site to record. By default, the last one.")
@click.option(
    "--layout",
    "layout_path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The site's table of station,x_m,y_m.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The page's address; 0.0.0.0 lets a phone reach it.",
)
@click.option(
    "--port", default=8080, show_default=True, type=click.IntRange(0, 65535), help="0 for any."
)
def command(
    db: Path,
    sources: tuple[str, ...],
    site: str | None,
    layout_path: Path | None,
    host: str,
    port: int,
) -> None:
    """Record live sensors and show the site's result on a web page."""
    from onsite.daemon import supervisor

    if (site is None) != (layout_path is None):
        raise click.UsageError("--site and --layout go together. Give both, or neither.")
    port = supervisor.check(sources, host, port)
    click.echo(_choose_site(db, site, layout_path), err=True)
    supervisor.supervise(db, sources, host, port, on_ready=_announce)


def _choose_site(db: Path, name: str | None, layout_path: Path | None) -> str:
    """Open the site's recording, and say what will be recorded."""
    from onsite.exchange.layouts import read_layout
    from onsite.survey.sites import check_name
    from onsite.survey.store import Survey

    layout = None if layout_path is None else read_layout(layout_path)
    if name is not None:
        check_name(name)  # before the survey file is made
    with Survey.open(db, create=True) as survey:
        if name is not None and layout is not None:
            survey.sites.record(name, layout)
        site = survey.sites.current()
    if site is None:
        return f"Recording into {db} without a site. For a result, give --site and --layout."
    return f"Recording site '{site.name}' into {db}."


def _announce(url: str) -> None:
    click.echo(f"The page is at {url} (Ctrl-C stops)")
