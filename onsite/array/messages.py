"""All that the analysis says to the crew. Each sentence has a key, so that it can be translated."""

from dataclasses import dataclass

ENGLISH = {
    # Why a recording gives no curve
    "no_samples": "No samples have come yet. Check that the sensors are on and connected.",
    "too_short": "The record is too short so far. Keep recording.",
    "missing_stations": (
        "No vertical samples from {stations}. Check the cables, and that the layout has the"
        " names that the sensors send."
    ),
    "no_overlap": (
        "The records do not overlap in time. Check the sensors' clocks, and that all were"
        " recorded together."
    ),
    "odd_rates": "Rates of {rates} Hz cannot be analysed together. Set all sensors to 100 Hz.",
    "too_few_sensors": (
        "Only {count} sensors gave usable records at the same time, and three are needed."
        " Fix those named in the warnings."
    ),
    "all_disturbed": (
        "Nearly every segment is disturbed or broken. Keep people and machines away from the"
        " sensors, check their links, and keep recording."
    ),
    "same_place": (
        "The layout puts the sensors at one place. Enter where they stand, or use `onsite huddle`."
    ),
    "needs_ring": (
        "{method} needs sensors on a circle or a well-opened triangle. Use the method auto."
    ),
    "needs_centre": "{method} needs a sensor inside a ring. Use the method auto.",
    "incoherent": (
        "Noise that the sensors do not share hides the waves. Seat them firmly, shield them from"
        " wind, and use a larger array."
    ),
    # Why a value is withheld
    "beyond_reach": (
        "The curve is valid up to a wavelength of {reached_m} m; longer waves are lost in the"
        " sensors' noise or too long for this array. Add a triangle with sides of about {side_m} m."
    ),
    "below_reach": (
        "The curve is valid only from a wavelength of {reached_m} m up; shorter waves are too"
        " short for this array or this rate. Add a smaller array, of about {radius_m} m radius."
    ),
    "hole": (
        "The curve has no valid points near a wavelength of {wavelength_m} m. Add a triangle with"
        " sides of about {side_m} m."
    ),
    "ambiguous": (
        "The curve crosses the {wavelength_m} m line at different velocities, as higher modes or"
        " uneven ground make it do. Add an array of another size, or move a few metres."
    ),
    "uncertain_yet": "{name} is uncertain by {percent} % so far. Keep recording.",
    "uncertain": (
        "{name} is uncertain by {percent} %, and more time would not cure that. Add a triangle"
        " with sides of about {side_m} m."
    ),
    "interval": (
        "Not resolved: {deep} is so far above {shallow} that the rule leaves no clear travel time"
        " for {depths} m. The ground there is much stiffer; invert the curve."
    ),
    # H/V
    "hv_no_band": (
        "Windows of {window_s} s at {rate_hz} Hz leave too little of the H/V band. Use longer"
        " windows, a higher rate or a wider band."
    ),
    "hv_too_short": (
        "The three components share no unbroken window of {window_s} s. Keep recording, or use"
        " shorter windows."
    ),
    "hv_all_rejected": "No H/V window is usable. Fix what the warnings name.",
    "hv_few_windows": (
        "A peak needs {needed} usable windows, and there are {count}. Keep recording, or use"
        " shorter windows."
    ),
    "hv_flat": (
        "H/V has no peak above 2 that stands out at {low_hz}-{high_hz} Hz, so no resonance is given."
    ),
    "hv_edge": (
        "H/V is highest at the edge of the band, near {frequency_hz} Hz, which is not taken for a"
        " resonance. Shield the sensor from wind and tilt, or widen the band."
    ),
    "hv_unreliable": (
        "The H/V curve fails SESAME's reliability criteria. Record longer, or use longer windows."
    ),
    "hv_unclear": "The H/V peak meets {count} of SESAME's 6 clarity criteria; 5 make it clear.",
    "hv_dead": (
        "{station} shows next to no motion beside the other components for {seconds} s, which are"
        " left out. Check its cable and its gain, and that the sensor is level."
    ),
    # Warnings
    "gap": (
        "{station} has no usable samples for {seconds} s, which are left out. Check its cable and"
        " its link."
    ),
    "absent": "{station} is left out: it has samples for too little of the record. Check its link.",
    "flat": "{station} shows no motion for {seconds} s, which are left out. Check its cable.",
    "dead": "{station} is left out: it shows no ground motion. Check its cable and its power.",
    "clipped": (
        "{station} is off scale for {seconds} s, which are left out. Level it or lower its gain."
    ),
    "doubtful_clock": (
        "{station} doubts its clock for {seconds} s, which are left out. Give its GPS antenna a"
        " view of the sky."
    ),
    "disturbed": (
        "{percent} % of the segments are disturbed and left out. Keep people and machines away"
        " from the sensors."
    ),
    "truncated": (
        "Only the last {minutes} min are analysed, to bound memory. All samples are kept; split"
        " the record to analyse the rest."
    ),
}


@dataclass(frozen=True)
class Phrase:
    key: str
    values: tuple[tuple[str, str | float], ...] = ()

    def __str__(self) -> str:
        return ENGLISH[self.key].format_map(dict(self.values))


def say(key: str, **values: str | float) -> Phrase:
    return Phrase(key, tuple(values.items()))


@dataclass(frozen=True)
class Notice:
    """A warning. `needs_action` is false where the analysis has made up for the fault."""

    code: str
    station: str | None
    phrase: Phrase
    needs_action: bool = False


def about(station: str, code: str, key: str, *, act: bool = False, **values: str | float) -> Notice:
    return Notice(code, station, say(key, station=station, **values), act)
