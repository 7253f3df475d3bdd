"""The inversions by name."""

from collections.abc import Callable
from dataclasses import dataclass

from onsite.earth.curve import ObservedCurve
from onsite.earth.soils import SOILS
from onsite.inversion import abic, cho_iwata
from onsite.inversion.prediction import WAVEFIELDS, Wavefield
from onsite.inversion.profile import Profile


@dataclass(frozen=True)
class Options:
    soil: str | None = None  # a key of SOILS; each set-up has its own default
    wavefield: Wavefield | None = None  # None leaves the choice to the method
    allow_buried: bool = True
    paper: bool = False
    a: float = cho_iwata.GROWTH_A
    b_m: tuple[float, ...] = cho_iwata.FIRST_LAYERS_B_M


def _by_abic(curve: ObservedCurve, options: Options) -> Profile:
    wavefields = (options.wavefield,) if options.wavefield else WAVEFIELDS
    soil = SOILS[options.soil or ("cho-iwata" if options.paper else "saturated")]
    if options.paper:
        return cho_iwata.invert(curve, soil, wavefields, options.b_m, options.a)
    return abic.invert(curve, soil, wavefields, allow_buried=options.allow_buried)


METHODS: dict[str, Callable[[ObservedCurve, Options], Profile]] = {"abic": _by_abic}
