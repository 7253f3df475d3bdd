"""An observed dispersion curve."""

from dataclasses import dataclass

from onsite.earth.model import Floats


@dataclass(frozen=True, eq=False)
class ObservedCurve:
    """In rising frequency. Sigma is None where the source gives none."""

    frequency_hz: Floats
    velocity_m_s: Floats
    sigma_m_s: Floats | None = None
