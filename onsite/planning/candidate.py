"""Apart from the rest, so that reading a file of places needs no scipy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Candidate:
    """A place where the crew plans to measure."""

    name: str
    latitude_deg: float
    longitude_deg: float
