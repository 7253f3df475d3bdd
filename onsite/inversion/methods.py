"""The inversions by name."""

from collections.abc import Callable
from dataclasses import replace

from onsite.array.document import Document
from onsite.earth.soils import SOILS
from onsite.inversion import abic, cho_iwata, ga, joint, na
from onsite.inversion.document import profile_document
from onsite.inversion.prediction import WAVEFIELDS
from onsite.inversion.problem import Observations, Options, Progress
from onsite.inversion.profile import Profile
from onsite.inversion.searches.base import no_progress
from onsite.inversion.site import site_profile_document


def _by_abic(observations: Observations, options: Options, progress: Progress) -> Profile:
    curve, wavefields = observations.curve, WAVEFIELDS
    if options.wavefield:
        wavefields = (options.wavefield,)
    soil = SOILS[options.soil or ("cho-iwata" if options.paper else "saturated")]
    if options.paper:
        a = cho_iwata.GROWTH_A if options.a is None else options.a
        b_m = options.b_m or cho_iwata.FIRST_LAYERS_B_M
        return cho_iwata.invert(curve, soil, wavefields, b_m, a)
    allow_buried = options.allow_buried and not observations.is_measured
    is_known = options.soil is not None and observations.site is None  # a site's is a default
    return abic.invert(curve, soil, wavefields, allow_buried=allow_buried, is_soil_known=is_known)


METHODS: dict[str, Callable[[Observations, Options, Progress], Profile]] = {
    "abic": _by_abic,
    "joint": joint.invert,
    "na": na.invert,
    "ga": ga.invert,
}


def run_method(
    method: str, observations: Observations, options: Options, progress: Progress = no_progress
) -> tuple[Profile, Document]:
    """A survey's site has its own soil, and is reported with the logger's caution."""
    site = observations.site
    if site is None:
        profile = METHODS[method](observations, options, progress)
        return profile, profile_document(profile)
    if not (options.soil or options.paper):
        options = replace(options, soil=site.settings.soil)
    profile = METHODS[method](observations, options, progress)
    soil = options.soil or ("cho-iwata" if method == "abic" else "saturated")  # each paper's own
    return profile, site_profile_document(profile, site) | {"soil": soil}
