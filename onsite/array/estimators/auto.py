"""Picks the estimators that suit a layout, or the one that the settings name."""

from collections.abc import Callable

from onsite.array.estimators import cca
from onsite.array.estimators.points import Points, combine
from onsite.array.geometry import SAME_PLACE_M, find_rings
from onsite.array.messages import Phrase, say
from onsite.array.spectra import CrossSpectra


def estimate(spectra: CrossSpectra, method: str) -> Points | Phrase:
    """The points, or why this layout cannot give any by this method."""
    if spectra.distances_m.max() <= SAME_PLACE_M:
        return say("same_place")
    estimator, refusal = ESTIMATORS[method]
    estimates = estimator(spectra)
    return combine(estimates, spectra) if estimates else say(refusal, method=method)


def _plain_cca(spectra: CrossSpectra) -> list[Points]:
    rings = find_rings(spectra.positions_m)
    return [cca.estimate(spectra, ring, compensate=False) for ring in rings]


def _compensated_cca(spectra: CrossSpectra) -> list[Points]:
    rings = find_rings(spectra.positions_m)
    return [cca.estimate(spectra, ring) for ring in rings if ring.centre is not None]


def _auto(spectra: CrossSpectra) -> list[Points]:
    return [cca.estimate(spectra, ring) for ring in find_rings(spectra.positions_m)]


ESTIMATORS: dict[str, tuple[Callable[[CrossSpectra], list[Points]], str]] = {
    "auto": (_auto, "needs_ring"),
    "cca": (_plain_cca, "needs_ring"),
    "nc-cca": (_compensated_cca, "needs_centre"),
}
