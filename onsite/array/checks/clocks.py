"""Clock errors of a fraction of a sample, from the phases of long waves.

A long wave's phase is a plane across the array. What no plane explains (the closure), if it
grows in step with frequency, is a clock error. That needs four sensors, or three in a line.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from onsite.array.estimators.points import running_median
from onsite.array.geometry import find_rings, is_line
from onsite.array.spectra import CrossSpectra, normalise
from onsite.array.types import Complexes, Floats, Ints, Mask
from onsite.wording.messages import Notice, about, say

LONG_WAVE_COHERENCE = 0.8
MIN_BANDS = 6
# A delay matters in proportion to the time that waves take to cross the array. Good instruments
# differ by a tenth of that time or less; such a closure widens the sigmas but raises no alarm.
TOLERANCE_S_PER_M = 0.4e-3
NEGLIGIBLE_SHARE = 0.3
SLOWEST_LONG_WAVE_M_S = 60.0
FASTEST_FALSE_WAVE_M_S = 700.0
RIVAL_MARGIN = 0.1
WORST_MISFIT = 0.7


@dataclass(frozen=True)
class ClockFindings:
    spectra: CrossSpectra  # without the windows in which a clock was elsewhere
    explanations: list[Floats]  # delays that each fit the record; none if no one clock does
    notices: list[Notice] = field(default_factory=list)
    doubts: list[Floats] = field(default_factory=list)  # possible delays too small to act on
    if_it_matters: "ClockFindings | None" = None  # instead, should the doubts move the curve far


def check_clocks(spectra: CrossSpectra) -> ClockFindings:
    groups = [
        np.array([ring.centre, *ring.sensors])
        for ring in find_rings(spectra.positions_m)
        if ring.centre is not None
    ]
    everyone = np.argsort(spectra.distances_m.max(axis=1), kind="stable")
    findings = ClockFindings(spectra, [np.zeros(len(everyone))])
    if len(everyone) == 3 and not is_line(spectra.positions_m):
        return _check_without_closure(spectra, findings)
    for group in [*groups, *([everyone] if len(everyone) not in map(len, groups) else [])]:
        findings = _check_group(findings.spectra, group, findings)
        if findings.notices or findings.doubts:
            break
    return findings


def _check_group(spectra: CrossSpectra, group: Ints, healthy: ClockFindings) -> ClockFindings:
    """`group` starts with its most central sensor."""
    own = spectra.keeping(group)
    projector = _off_plane(own.positions_m)
    likeness = running_median(np.abs(own.coherence).min(axis=(1, 2)))
    bands = _long_waves(likeness, min(LONG_WAVE_COHERENCE, likeness.max() - 0.1))
    if np.trace(projector) < 0.5 or bands.sum() < MIN_BANDS or likeness.max() < 0.7:
        return healthy
    tolerance_s = TOLERANCE_S_PER_M * max(float(own.distances_m[0].max()), 0.5)
    # In units of the error of the sensor that the closure shows best.
    projector_scale = float(np.diag(projector).max())
    weight = (own.averages * own.frequency_hz**2 / (1.001 - likeness**2))[bands]

    notices = []
    by_window = _delays_s(normalise(own.windows[:, bands]), own.frequency_hz[bands]) @ projector
    steady = _steady_windows(
        np.einsum("wfj,f->wj", by_window, weight / weight.sum()) / projector_scale,
        1.5 * tolerance_s,
    )
    if not steady.all():
        spectra = replace(
            spectra, windows=spectra.windows[steady], averages=spectra.averages * steady.mean()
        )
        own = spectra.keeping(group)
        phrase = say("clock_moved", percent=round(100 * (1 - steady.mean())))
        notices.append(Notice("timing", None, phrase, needs_action=steady.mean() < 0.5))

    by_band = _delays_s(own.coherence[bands], own.frequency_hz[bands]) @ projector
    closure_s = weight @ by_band / weight.sum()
    shown_s = _sure_delay_s(by_band / projector_scale, weight)
    if shown_s < NEGLIGIBLE_SHARE * tolerance_s:
        return ClockFindings(spectra, healthy.explanations, notices)
    suspects = _suspects(own, projector, closure_s, _long_waves(likeness, 0.4), tolerance_s)
    explanations = []
    for sensor, delay_s in suspects.items():
        explanations.append(np.zeros(len(spectra.stations)))
        explanations[-1][group[sensor]] = delay_s
    # The closure also holds the small differences of good instruments, which blur a correction.
    blurred = [d * (1 + 0.6 * tolerance_s / shown_s) for d in explanations[:1]]
    fault = ClockFindings(
        spectra, explanations, [*notices, _notice(own.stations, suspects)], blurred
    )
    if shown_s < tolerance_s:
        return ClockFindings(spectra, healthy.explanations, notices, explanations, fault)
    return fault


def _check_without_closure(spectra: CrossSpectra, healthy: ClockFindings) -> ClockFindings:
    """A triangle sees a clock error as a wave from one side. It gives itself away only if that
    wave is too slow to be real, or delays one sensor alone, equally at all frequencies."""
    likeness = running_median(np.abs(spectra.coherence).min(axis=(1, 2)))
    bands = _long_waves(likeness, LONG_WAVE_COHERENCE)
    frequency_hz = spectra.frequency_hz[bands]
    if bands.sum() < 2 * MIN_BANDS:
        return healthy
    delays_s = _delays_s(spectra.coherence[bands], frequency_hz)
    thirds_s = np.array([np.median(part, axis=0) for part in np.array_split(delays_s, 3)])
    slowness_s_m = np.linalg.norm(
        np.linalg.pinv(spectra.positions_m - spectra.positions_m[0]) @ thirds_s[0]
    )
    odd_s = thirds_s[1] - np.median(thirds_s[1])
    sensor = int(np.abs(odd_s).argmax())
    rest_s = thirds_s - odd_s[sensor] * np.eye(3)[sensor]
    is_one_clock = np.ptp(rest_s, axis=1).max() < 0.1 * abs(odd_s[sensor])
    if slowness_s_m > 1 / SLOWEST_LONG_WAVE_M_S or (
        is_one_clock and slowness_s_m > 1 / FASTEST_FALSE_WAVE_M_S
    ):
        return ClockFindings(spectra, [], [_notice(spectra.stations, dict.fromkeys(range(3), 0.0))])
    return healthy


def _long_waves(likeness: Floats, floor: float) -> Mask:
    """The unbroken range of bands around the most coherent one."""
    breaks = np.cumsum(likeness <= floor)
    return np.asarray((likeness > floor) & (breaks == breaks[likeness.argmax()]))


def _off_plane(positions_m: Floats) -> Floats:
    centred_m = positions_m - positions_m.mean(axis=0)
    axes = np.linalg.svd(centred_m, full_matrices=False)[0][:, : 1 if is_line(positions_m) else 2]
    return np.asarray(np.eye(len(axes)) - 1 / len(axes) - axes @ axes.T)


def _delays_s(coherence: Complexes, frequency_hz: Floats) -> Floats:
    """Of each sensor against the first: [..., band, sensor]."""
    phase = np.unwrap(np.angle(coherence[..., 0]), axis=-2)
    return np.asarray(phase / (2 * np.pi * frequency_hz[:, None]))


def _steady_windows(closures_s: Floats, tolerance_s: float) -> Mask:
    """The windows that agree with one another: those without a closure, if there are enough."""
    apart_s = np.abs(closures_s[:, None] - closures_s).max(axis=2)
    jitter_s = float(np.median(np.diag(apart_s, 1))) if len(apart_s) > 3 else np.inf
    reach_s = max(tolerance_s, 6 * jitter_s)
    closed = np.abs(closures_s).max(axis=1) < reach_s
    agree = apart_s < reach_s
    largest = agree[agree.sum(axis=1).argmax()]
    return np.asarray(closed if closed.mean() >= 0.25 and not largest.all() else largest)


def _sure_delay_s(by_band_s: Floats, weight: Floats) -> float:
    """A clock shows alike at low and high frequencies; coupling and short waves do not."""
    middle = len(weight) // 2
    low_s, high_s = (
        weight[half] @ by_band_s[half] / weight[half].sum()
        for half in (slice(middle), slice(middle, None))
    )
    mean_s = weight @ by_band_s / weight.sum()
    sigma_s = np.sqrt(weight @ (by_band_s - mean_s) ** 2 / weight.sum() * 2 / len(weight))
    least_s = np.minimum(np.abs(low_s), np.abs(high_s)) * (low_s * high_s > 0)
    return float((least_s * (least_s > 4 * sigma_s)).max())


def _suspects(
    spectra: CrossSpectra, projector: Floats, closure_s: Floats, bands: Mask, tolerance_s: float
) -> dict[int, float]:
    """The sensors whose clock alone could explain the record, with the delay that it would take.

    With four sensors any of them can close the phases. But waves of one wavenumber also obey a
    real linear relation between the sensors (the wave equation), which a wrong choice spoils:
    the real part of the matrix then has a larger least eigenvalue than the matrix itself. Waves
    from one side obey such a relation whatever the choice, and leave several suspects.
    """
    floor = np.maximum(np.linalg.eigvalsh(spectra.coherence[bands])[:, 0], 1e-7)
    misfits, delays_s = {}, {}
    for sensor in np.flatnonzero(np.diag(projector) > 1e-3).tolist():
        delay_s = delays_s[sensor] = float(closure_s[sensor] / projector[sensor, sensor])
        left_s = np.abs(closure_s - delay_s * projector[sensor]).max()
        if left_s < max(tolerance_s, 0.1 * np.abs(closure_s).max()):
            trial_s = delay_s * np.eye(len(projector))[sensor]
            mended = spectra.retimed(trial_s).coherence[bands].real
            least = np.maximum(np.linalg.eigvalsh(mended)[:, 0], 1e-7)
            misfits[sensor] = np.average(np.log(least / floor), weights=spectra.averages[bands])
    best = min(misfits.values(), default=np.inf)
    if best > WORST_MISFIT:
        return {}
    return {s: delays_s[s] for s, misfit in misfits.items() if misfit < 2 * best + RIVAL_MARGIN}


def _notice(stations: tuple[str, ...], suspects: dict[int, float]) -> Notice:
    if len(suspects) == 1:
        [(sensor, delay_s)] = suspects.items()
        return about(stations[sensor], "timing", "clock", ms=round(1e3 * delay_s, 2))
    if not suspects:
        return Notice("timing", None, say("clocks"), needs_action=True)
    names = ", ".join(sorted(stations[sensor] for sensor in suspects))
    return Notice("timing", None, say("some_clock", stations=names), needs_action=True)
