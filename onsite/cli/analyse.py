"""`onsite analyse`: phase velocities and AVS from files."""

import json
from pathlib import Path

import click

from onsite.array.settings import METHODS, Settings


@click.command("analyse")
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--layout",
    "layout_path",
    required=True,
    type=click.Path(path_type=Path),
    help="A table of station,x_m,y_m.",
)
@click.option("--rate", "rate_hz", metavar="HZ", type=float, help="Sampling rate of text files.")
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of tables.")
@click.option(
    "--plot", "plot_path", metavar="PNG", type=click.Path(path_type=Path), help="Save a figure."
)
def command(
    files: tuple[Path, ...],
    layout_path: Path,
    rate_hz: float | None,
    method: str,
    as_json: bool,
    plot_path: Path | None,
) -> None:
    """Get the dispersion curve and AVS from an array's files."""
    from onsite.array.recording import analyse_blocks
    from onsite.array.report import site_document
    from onsite.array.site import site_result
    from onsite.cli.tables import print_site
    from onsite.exchange.arrays import read_array

    settings = Settings(method=method)
    blocks, layout = read_array(files, layout_path, rate_hz)
    document = site_document(site_result([analyse_blocks(blocks, layout, settings)], settings))
    if plot_path:
        from onsite.exchange.plot import save_plot

        save_plot(document, plot_path, files[0].absolute().parent.name)
    if as_json:
        click.echo(json.dumps(document, allow_nan=False))
    else:
        print_site(document)
