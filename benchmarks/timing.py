"""Timings are only ever compared within one run."""

import time
from collections.abc import Callable
from statistics import median


def seconds_for(work: Callable[[], object]) -> float:
    started_s = time.perf_counter()
    work()
    return time.perf_counter() - started_s


def race(*rivals: Callable[[], object], rounds: int = 15) -> list[float]:
    """Median seconds of each, taken in turns so that all see the same load."""
    for work in rivals:
        work()
    laps = [[seconds_for(work) for work in rivals] for _ in range(rounds)]
    return [median(times) for times in zip(*laps, strict=True)]
