"""Finds each mode's phase velocity inside a bracket whose mode count proves it to be that mode."""

import math

import numpy as np

from onsite.earth.jit import inner, kernel
from onsite.earth.model import DENSITY, THICKNESS, VS, Floats
from onsite.earth.stiffness import secular

Trial = tuple[float, float, int]  # velocity, secular function, count

CUT_OFF_MARGIN = 1e-9
# A branch that folds back adds two roots and nothing to the count. That takes a soft layer in
# resonance under waves far faster than its Vs; only there is the range also scanned.
FOLD_VELOCITY_RATIO = 2.0
FOLD_PHASE = 2.0
FOLD_STEP = 1.05
DIP_STEPS = 14


@inner
def _try(layers: Floats, omega: float, c: float, love: bool) -> Trial:
    value, count = secular(layers, omega, c, love)
    return c, value, count


@inner
def _polish(
    layers: Floats, omega: float, love: bool, low: Trial, high: Trial, tolerance: float
) -> tuple[float, Trial]:
    """The first root above `low`, and a trial just above it. The ends' counts must differ.

    Muller's parabola copes with the next mode's root lying just outside the bracket.
    """
    spare, last, last_step = low, math.nan, math.inf
    first_low, first_high, margin = low[0], high[0], 2 * tolerance * low[0]
    has_spare = False
    for _ in range(200):
        width = high[0] - low[0]
        c = low[0] + width / 2
        if width < 1e-14 * c:
            break
        if abs(high[2] - low[2]) == 1:
            slope = (high[1] - low[1]) / width
            offset = -low[1] / slope
            if has_spare:
                bend = ((spare[1] - low[1]) / (spare[0] - low[0]) - slope) / (spare[0] - high[0])
                linear = slope - bend * width
                root = math.sqrt(max(linear * linear - 4 * bend * low[1], 0.0))
                offset = -2 * low[1] / (linear + math.copysign(root, slope))
            step = abs(low[0] + offset - last)
            # A first end may lie on a neighbouring mode's root. Only the count can tell that.
            clear = min(max(low[0] + offset, first_low + margin), first_high - margin)
            is_sure = clear == low[0] + offset or width < 3 * margin
            if step < tolerance * c and 0 <= offset <= width and is_sure:
                return low[0] + offset, high
            if low[0] < clear < high[0] and not step > 0.7 * last_step:
                c, last_step = clear, step
            else:
                last_step = math.inf
            last = c
        trial = _try(layers, omega, c, love)
        if trial[2] == low[2]:
            spare, low = low, trial
        else:
            spare, high = high, trial
        has_spare = True
    return c, high


@inner
def _bracket(
    layers: Floats, omega: float, love: bool, low: Trial, top: float, guess: float, reach: float
) -> tuple[Trial, Trial]:
    """Steps out from a guess until the count changes. Both ends are at `top` if it never does."""
    high = _try(layers, omega, min(max(guess, low[0] * (1 + reach)), top), love)
    if high[2] == low[2]:
        while high[2] == low[2] and high[0] < top:
            low, high = high, _try(layers, omega, min(high[0] * (1 + reach), top), love)
            reach *= 3
        return (high, high) if high[2] == low[2] else (low, high)
    while high[0] > low[0] * (1 + reach):
        trial = _try(layers, omega, high[0] / (1 + reach), love)
        if trial[2] == low[2]:
            return trial, high
        high = trial
        reach *= 3
    return _try(layers, omega, low[0], love) if math.isnan(low[1]) else low, high


@inner
def _scan(layers: Floats, omega: float, love: bool, low: Trial, top: float) -> tuple[Trial, Trial]:
    """As `_bracket`, in small steps, and looking into every dip for a pair of close roots."""
    before = low
    while low[0] < top:
        high = _try(layers, omega, min(low[0] * FOLD_STEP, top), love)
        if high[2] != low[2]:
            return low, high
        if abs(low[1]) < min(abs(before[1]), abs(high[1])):
            left, middle, right = before, low, high
            for _ in range(DIP_STEPS):
                is_left = middle[0] - left[0] > right[0] - middle[0]
                c = middle[0] + 0.382 * ((left[0] if is_left else right[0]) - middle[0])
                trial = _try(layers, omega, c, love)
                if trial[2] != low[2]:
                    return left, trial
                if abs(trial[1]) < abs(middle[1]):
                    left, right = (left, middle) if is_left else (middle, right)
                    middle = trial
                else:
                    left, right = (trial, right) if is_left else (left, trial)
                if abs(middle[1]) > 0.7 * max(abs(left[1]), abs(right[1])):
                    break  # a shallow dip
        before, low = low, high
    return low, low


@inner
def _fold_free_below(softest_first: Floats, omega: float) -> float:
    phase = 0.0
    for i in range(len(softest_first)):
        phase += omega * softest_first[i, THICKNESS] / softest_first[i, VS]
        if phase > FOLD_PHASE:
            return float(FOLD_VELOCITY_RATIO * softest_first[i, VS])
    return math.inf


@inner
def _predict(found: Floats, frequency_hz: Floats, at: int) -> tuple[float, float]:
    """A guess from the last frequencies' roots, and its likely relative error."""
    if at == 0 or math.isnan(found[at - 1]):
        return math.nan, 0.05
    if at == 1 or math.isnan(found[at - 2]) or frequency_hz[at - 1] == frequency_hz[at - 2]:
        return found[at - 1], 0.02
    ahead = (frequency_hz[at] - frequency_hz[at - 1]) / (
        frequency_hz[at - 1] - frequency_hz[at - 2]
    )
    change = min(max((found[at - 1] / found[at - 2] - 1) * ahead, -0.3), 0.3)
    return found[at - 1] * (1 + change), 0.4 * abs(change) + 1e-4


@kernel
def find_roots(
    layers: Floats, frequency_hz: Floats, love: bool, tolerance: float, roots: Floats
) -> None:
    """Fills `roots` [mode, frequency], in order of velocity, with NaN where there is no such mode.

    Neighbouring frequencies only lend guesses: any order gives the same roots.
    """
    roots[:] = math.nan
    top = layers[-1, VS] * (1 - CUT_OFF_MARGIN)
    softest_first = layers.copy()
    rigidity, density = math.inf, 0.0
    for i in range(len(layers)):
        rigidity = min(rigidity, layers[i, DENSITY] * layers[i, VS] ** 2)
        density = max(density, layers[i, DENSITY])
        j = i
        while j and softest_first[j - 1, VS] > layers[i, VS]:
            for column in range(4):
                softest_first[j, column] = softest_first[j - 1, column]
            j -= 1
        for column in range(4):
            softest_first[j, column] = layers[i, column]
    # No mode is slower than the Rayleigh wave of a solid as soft and as dense as any layer.
    floor = 0.65 * math.sqrt(rigidity / density)

    for at in range(len(frequency_hz)):
        omega = 2 * np.pi * frequency_hz[at]
        safe = top if love else min(_fold_free_below(softest_first, omega), top)
        low = (floor, math.nan, 0)
        for mode in range(len(roots)):
            high = low
            if low[0] < safe:
                guess, reach = _predict(roots[mode], frequency_hz, at)
                if math.isnan(guess):
                    guess = safe if at else 1.4 * low[0]
                low, high = _bracket(layers, omega, love, low, safe, guess, reach)
            if high[2] == low[2]:
                low, high = _scan(layers, omega, love, low, top)
            if high[2] == low[2]:
                break
            roots[mode, at], low = _polish(layers, omega, love, low, high, tolerance)


@kernel
def find_roots_of_many(
    stack: Floats, frequency_hz: Floats, love: bool, tolerance: float, roots: Floats
) -> None:
    for index in range(len(stack)):
        find_roots(stack[index], frequency_hz, love, tolerance, roots[index])
