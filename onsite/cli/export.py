"""`onsite export`: a survey's data as files for other programs."""

from pathlib import Path

import click

_PATH = click.Path(path_type=Path)


@click.command("export")
@click.option("--db", type=_PATH, required=True, help="The survey database.")
@click.option("--site", metavar="NAME", help="Only this site, with its layout. Default: all data.")
@click.option("--format", "form", metavar="FORMAT", required=True, help="mseed: a file a channel.")
@click.option("--out", type=_PATH, metavar="DIR", required=True, help="The folder to write into.")
@click.option("--overwrite", is_flag=True, help="Replace files that hold something else.")
def command(db: Path, site: str | None, form: str, out: Path, overwrite: bool) -> None:
    """Write a survey's samples as files, even while it is recording."""
    from onsite.exchange.export import export
    from onsite.survey.store import Survey

    with Survey.open(db) as survey:
        report = export(survey, form.lower(), out, site=site, overwrite=overwrite)
    for path, samples in report.samples.items():
        click.echo(path if samples is None else f"{path}  {samples:,} samples")
    for warning in report.warnings:
        click.echo(f"Warning: {warning}", err=True)
