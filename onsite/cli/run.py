"""`onsite run`: record, analyse and serve the page until stopped."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from onsite.array.layout import Layout
from onsite.array.settings import Settings
from onsite.cli.options import config_options
from onsite.daemon.config import Config, make_settings, stored_settings
from onsite.errors import InputError
from onsite.survey.sites import Sites, check_name


@click.command("run")
@click.option(
    "--db",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The survey file; made if it does not exist.",
)
@click.option(
    "--source",
    "sources",
    multiple=True,
    metavar="URL",
    help="A digitiser, such as seedlink://host:18000. Repeat for several.",
)
@click.option("--site", metavar="NAME", help="The site to record. By default, the last one.")
@click.option(
    "--layout",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The site's table of station,x_m,y_m.",
)
@click.option(
    "--host",
    help="The page's address, 127.0.0.1 by default; 0.0.0.0 lets a phone reach it.",
)
@click.option("--port", type=click.IntRange(0, 65535), help="8080 by default; 0 for any.")
@click.option("--add-array", is_flag=True, help="The layout is a further array at a known site.")
@config_options
def command(config: Config, add_array: bool, **options: Any) -> None:
    """Record live sensors and show the site's result on a web page."""
    from onsite.daemon import supervisor
    from onsite.survey.lock import sole_supervisor

    config = replace(config, **{k: v for k, v in options.items() if v not in (None, ())})
    if config.db is None:
        raise click.UsageError("Name the survey with --db, or with db in the --config file.")
    if (config.site is None) != (config.layout is None):
        raise click.UsageError("--site and --layout go together. Give both, or neither.")
    if add_array and config.site is None:
        raise click.UsageError("--add-array needs the --site and the new array's --layout.")
    port = supervisor.check(config.sources, config.host, config.port)
    is_restart = options["layout"] is None and not add_array
    click.get_current_context().with_resource(sole_supervisor(config.db))
    click.echo(_prepare(config.db, config, add_array, is_restart), err=True)
    supervisor.supervise(config.db, config.sources, config.host, port, on_ready=_announce)


def _prepare(db: Path, config: Config, add_array: bool, is_restart: bool) -> str:
    """Store the settings, open the site's recording, and say what will be recorded."""
    from onsite.exchange.layouts import read_layout
    from onsite.survey.store import Survey

    layout = None if config.layout is None else read_layout(config.layout)
    if config.site is not None:
        check_name(config.site)  # before the survey file is made
    with Survey.open(db, create=True) as survey, survey.transaction():
        # Defaults are stored too, as a later version may have others.
        if config.analysis is not None or not survey.choices.settings():
            survey.choices.set_settings(asdict(make_settings(config.analysis or {})))
        note = _settings_note(survey.choices.settings())
        if is_restart and layout and _has_moved_on(survey.sites, config.site, layout):
            note += f"\nCarrying on with the array that was added, not with {config.layout}."
        elif config.site is not None and layout is not None:
            survey.sites.record(config.site, layout, add_array=add_array)
        site = survey.sites.current()
    if site is None:
        return f"Recording into {db} without a site. For a result, give --site and --layout.{note}"
    return f"Recording site '{site.name}' into {db}.{note}"


def _has_moved_on(sites: Sites, name: str | None, layout: Layout) -> bool:
    """Whether the configuration still names an earlier array of the site being recorded."""
    site = sites.current()
    if site is None or site.name != name:
        return False
    matches = [set(each.layout.sensors) == set(layout.sensors) for each in sites.recordings(site)]
    return any(matches) and not matches[-1]


def _settings_note(stored: dict[str, Any]) -> str:
    try:
        chosen, usual = asdict(stored_settings(stored)), asdict(Settings())
    except InputError as error:  # which is no reason to record nothing
        return f"\n{error}"
    changed = [f"{name}={value}" for name, value in chosen.items() if value != usual[name]]
    return f"\nSettings: {', '.join(changed)}" if changed else ""


def _announce(url: str) -> None:
    click.echo(f"The page is at {url} (Ctrl-C stops)")
