"""`onsite invert`: an S-wave profile from each dispersion curve."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from onsite.earth.soils import SOILS
from onsite.errors import InputError, OnsiteError

if TYPE_CHECKING:
    from onsite.array.document import Document
    from onsite.inversion.methods import Options
    from onsite.inversion.profile import Profile

METHOD_NAMES = ("abic",)  # those of inversion.methods, which is too slow to import for --help
_PATH = click.Path(path_type=Path, readable=False)


@click.command("invert")
@click.argument("curves", metavar="CURVE...", nargs=-1, required=True, type=_PATH)
@click.option("--method", type=click.Choice(METHOD_NAMES), default="abic", show_default=True)
@click.option(
    "--soil",
    type=click.Choice(list(SOILS)),
    help="How Vp and density follow Vs.  [default: saturated; cho-iwata with --paper]",
)
@click.option(
    "--wavefield",
    type=click.Choice(["fundamental", "multimode"]),
    help="Assume this instead of letting ABIC choose.",
)
@click.option(
    "--buried/--no-buried",
    "allow_buried",
    default=True,
    help="Whether the curve may be of a mode that runs in a buried soft layer. One measured by a"
    " surface array is not.  [default: buried]",
)
@click.option("--paper", is_flag=True, help="Cho and Iwata's (2018) set-up, as published.")
@click.option("--a", type=float, help="With --paper: growth of the layers.  [default: 0.2]")
@click.option(
    "--b",
    "b_m",
    metavar="M",
    type=float,
    multiple=True,
    help="With --paper: a first layer to try; repeatable.  [default: 1 2 5 10 20 30]",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a curve, one a line.")
@click.option("--plot", metavar="PNG", type=_PATH, help="Save a figure.")
@click.option("--model-out", metavar="FILE", type=_PATH, help="Save the model in Geopsy's form.")
def command(
    curves: tuple[Path, ...],
    method: str,
    as_json: bool,
    plot: Path | None,
    model_out: Path | None,
    **choices: Any,
) -> None:
    """Get an S-wave profile and its AVS from each Rayleigh-wave dispersion curve."""
    if curves[1:] and (plot or model_out):
        raise click.UsageError("--plot and --model-out name one file. Give one curve.")
    options, failures = _options(choices), 0
    for path in curves:
        try:
            profile, document = _invert(path, method, options)
        except OnsiteError as error:
            if not curves[1:]:
                raise
            failures += 1
            click.echo(f"Error: {error}", err=True)
            if as_json:  # so that line n still answers curve n
                click.echo(json.dumps({"file": str(path), "error": str(error)}))
            continue
        if as_json:
            click.echo(json.dumps(document, allow_nan=False))
        else:
            _print(document)
        _save(profile, document, plot, model_out)
    if failures:
        raise InputError(f"{failures} of {len(curves)} curves could not be inverted.")


def _options(choices: dict[str, Any]) -> "Options":
    from onsite.inversion.cho_iwata import check_layering
    from onsite.inversion.methods import Options

    given = {name: value for name, value in choices.items() if value not in (None, ())}
    options = Options(**given)
    if given.keys() & {"a", "b_m"} and not options.paper:
        raise click.UsageError("--a and --b belong to the published set-up. Add --paper.")
    check_layering(options.a, options.b_m)
    return options


def _invert(path: Path, method: str, options: "Options") -> tuple["Profile", "Document"]:
    from onsite.exchange.curves import read_curve
    from onsite.inversion.document import profile_document
    from onsite.inversion.methods import METHODS

    notes: list[str] = []
    curve = read_curve(path, notes.append)
    try:
        profile = METHODS[method](curve, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    document = {"file": str(path), **profile_document(profile)}
    document["warnings"] += [{"code": "file", "station": None, "message": n} for n in notes]
    return profile, document


def _save(profile: "Profile", document: "Document", plot: Path | None, model: Path | None) -> None:
    if model:
        from onsite.exchange.models import save_model

        save_model(profile.model, model)
    if plot:
        from onsite.exchange.plot import save_figure
        from onsite.exchange.plot_profile import draw

        save_figure(lambda: draw(document, Path(document["file"]).name), plot)


def _print(document: "Document") -> None:
    from onsite.cli.tables import console, print_warnings, table

    screen, model, top_m, rows = console(), document["model"], 0.0, []
    head = "{file}: {method}, {wavefield}, misfit {misfit:.3g}, resolved to {resolved_depth_m:g} m"
    screen.print(head.format_map(document))
    layers = zip(model["thickness_m"], model["vs_m_s"], model["sigma_m_s"], strict=True)
    for thickness_m, vs_m_s, sigma_m_s in layers:
        depths = f"{top_m:.1f}-{top_m + thickness_m:.1f}" if thickness_m else f"below {top_m:.1f}"
        note = "" if top_m < document["resolved_depth_m"] else "not resolved"
        rows.append((depths, f"{vs_m_s:.0f}", f"{sigma_m_s:.0f}", note))
        top_m += thickness_m
    screen.print(table(("Depth (m)", "Vs (m/s)", "sigma", ""), rows))
    for depths, each in document["avs"].items():
        form = "withheld. {reason}" if each["value"] is None else "{value:.1f} +- {sigma:.1f} m/s"
        screen.print(f"AVS {depths} m: {form.format_map(each)}")
    print_warnings(document)
