"""Timings are only ever compared within one run."""

import time
from collections.abc import Callable
from statistics import median

Clock = Callable[[], float]


def seconds_for(work: Callable[[], object], clock: Clock = time.perf_counter) -> float:
    started_s = clock()
    work()
    return clock() - started_s


def race(
    *rivals: Callable[[], object], rounds: int = 15, clock: Clock = time.perf_counter
) -> list[float]:
    """Median seconds of each, taken in turns so that all see the same load."""
    for work in rivals:
        work()
    laps = [[seconds_for(work, clock) for work in rivals] for _ in range(rounds)]
    return [median(times) for times in zip(*laps, strict=True)]
