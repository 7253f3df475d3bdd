"""An independent judge of roots: delta matrices of potentials, scanned finely for sign changes.

It shares no code with the solver, and counts nothing. The same source runs in mpmath.
"""

import math
from types import FunctionType

import mpmath
import numpy as np
from numba import njit

SAME_ROOT = 1e-5
TOP = 1 - 1e-7  # of the half-space's Vs


@njit(cache=True, error_model="numpy")
def climb(r2, d):
    """cosh(rd), sinh(rd) / r and 1, all over their growth."""
    r = math.sqrt(abs(r2))
    if r2 > 0:
        less = math.expm1(-r * d)
        sinh = -less * (2 + less) / 2
        return 1 - sinh, sinh / r, 1 + less
    return math.cos(r * d), math.sin(r * d) / r if r else d, 1.0


@njit(cache=True, error_model="numpy")
def dispersion_function(layers, omega, c, love):
    _, vp, vs, density = layers[-1]
    p, q = math.sqrt(1 - (c / vp) ** 2), math.sqrt(1 - (c / vs) ** 2)
    m = 2 * density * vs * vs
    g = m - density * c * c
    motion, stress = 1.0, -m * q
    # Minors of (phi, phi', psi, psi'): phi with phi', psi with psi', and the four across.
    a, b, x00, x01, x10, x11 = 0.0, 0.0, 1.0, -q, -p, p * q
    for i in range(len(layers) - 2, -1, -1):
        thickness, vp, vs, density = layers[i][0], layers[i][1], layers[i][2], layers[i][3]
        d, p2, q2 = omega / c * thickness, 1 - (c / vp) ** 2, 1 - (c / vs) ** 2
        m_below, g_below, m = m, g, 2 * density * vs * vs
        g = m - density * c * c
        cq, sq, one_q = climb(q2, d)
        if love:
            motion, stress = cq * motion - sq * stress / m, cq * stress - m * q2 * sq * motion
            continue
        cp, sp, one_p = climb(p2, d)
        per = 1 / (m - g)
        e, f = (m - g_below) * per, (m - m_below) * per
        h, j = (g_below - g) * per, (m_below - g) * per
        n00, n01, n10, n11 = e * a - f * x11, e * x00 - f * b, h * a - j * x11, h * x00 - j * b
        a, x00 = (n00 * j + n01 * h) * one_p * one_q, n00 * f + n01 * e
        x11, b = -(n10 * j + n11 * h), -(n10 * f + n11 * e) * one_p * one_q
        x01, x10 = x01 * (m_below - g_below) * per, x10 * (m_below - g_below) * per
        x00, x10 = cp * x00 - sp * x10, cp * x10 - p2 * sp * x00
        x01, x11 = cp * x01 - sp * x11, cp * x11 - p2 * sp * x01
        x00, x01 = cq * x00 - sq * x01, cq * x01 - q2 * sq * x00
        x10, x11 = cq * x10 - sq * x11, cq * x11 - q2 * sq * x10
    return stress if love else g * (a * m + x00 * g) - m * (x11 * m + b * g)


@njit(cache=True)
def scan(layers, omega, love, step, most):
    """The first roots, by relative steps from half the least Vs."""
    roots, count = np.empty(most), 0
    c, top = layers[:, 2].min() / 2, layers[-1, 2] * TOP
    sign = dispersion_function(layers, omega, c, love) > 0
    while c < top and count < most:
        low, c = c, min(c * (1 + step), top)
        if (dispersion_function(layers, omega, c, love) > 0) != sign:
            high = c
            while high - low > 1e-9 * low:
                middle = (low + high) / 2
                if (dispersion_function(layers, omega, middle, love) > 0) == sign:
                    low = middle
                else:
                    high = middle
            roots[count], count, sign = low, count + 1, not sign
    return roots[:count]


def precise_sign(layers, omega, c, love):
    names = {"math": mpmath}
    names["climb"] = FunctionType(climb.py_func.__code__, names)
    function = FunctionType(dispersion_function.py_func.__code__, names)
    with mpmath.workdps(60):
        rows = [[mpmath.mpf(value) for value in row] for row in layers.tolist()]
        return function(rows, mpmath.mpf(omega), mpmath.mpf(c), love) > 0


def verdict(layers, frequency_hz, love, claimed, step=5e-4):
    """Of one frequency's roots: "agreed", "upheld" in 60 digits against the scan, or "wrong"."""
    omega, most = 2 * np.pi * frequency_hz, len(claimed)
    claimed = claimed[claimed < layers[-1, 2] * TOP]
    for fineness in (1, 100):
        seen = scan(layers, omega, love, step / fineness, most)
        if len(seen) == len(claimed) and np.allclose(seen, claimed, rtol=SAME_ROOT, atol=0):
            return "agreed"
    if len(claimed) == most:
        seen = seen[seen < claimed[-1]]
    for root in seen:  # rounding shifts the scan's roots a little under a very stiff layer
        if (abs(claimed / root - 1) < 1e-3).sum() < (abs(seen / root - 1) < 5e-4).sum():
            return "wrong"
    between = (claimed[1:] + claimed[:-1]) / 2
    lows = np.maximum(claimed * (1 - SAME_ROOT), np.r_[0, between])
    highs = np.minimum(claimed * (1 + SAME_ROOT), np.r_[between, layers[-1, 2]])
    are_roots = all(
        precise_sign(layers, omega, low, love) != precise_sign(layers, omega, high, love)
        for low, high in zip(lows, highs, strict=True)
    )
    return "upheld" if are_roots else "wrong"
