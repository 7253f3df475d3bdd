"""The export formats. A writer's module is imported only when it is used."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from onsite.errors import InputError

if TYPE_CHECKING:
    from onsite.exchange.writers.job import Writer


@dataclass(frozen=True)
class Format:
    writer: str  # "module.function" in this package: a `job.Writer`
    summary: str  # for the command's help


FORMATS = {
    "mseed": Format("mseed.write", "miniSEED, a file a channel, with StationXML"),
    "sac": Format("sac.write", "SAC, a file for each unbroken run of a channel"),
    "saf": Format("saf.write", "SESAME ASCII, for three-component sensors"),
    "geopsy": Format("coordinates.write", "Geopsy's sensor coordinates"),
    "bido": Format("bido.write", "A BIDO project: seism.d and its data files"),
}


def writer_for(form: str) -> "Writer":
    if form not in FORMATS:
        raise InputError(
            f"There is no export format {form[:40]!r}. Use one of: {', '.join(FORMATS)}."
        )
    module, function = FORMATS[form].writer.split(".")
    writer: Writer = getattr(import_module(f"{__package__}.{module}"), function)
    return writer
