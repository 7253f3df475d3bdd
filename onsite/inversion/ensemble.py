"""From the trials of several runs to a profile, with the spread of the models that fit as well."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from onsite.earth.curve import ObservedCurve
from onsite.earth.model import THICKNESS, VS, Floats, Model
from onsite.inversion.abic import LEAST_SIGMA, SOIL_SIGMA
from onsite.inversion.profile import (
    INTERVALS_M,
    UNSTATED_SIGMA,
    Profile,
    resolved_depth_m,
    wavelengths_m,
)
from onsite.inversion.searches.base import Trials
from onsite.inversion.spaces.base import Space
from onsite.inversion.targets.base import Target

# Points spread evenly within this rise of chi-squared have a Gaussian's sigma, if the curve
# resolves five unknowns.
CHI_SQUARED_RISE = 7.0
INDEPENDENT_POINTS = 20  # closer points on a curve share their errors
MOST_CANDIDATES = 20_000
CELL = 0.08  # in ln Vs: models that are closer at every depth count as one
MOST_MEMBERS = 1000
LISTED_MODELS = 100
HISTORY_STEPS = 50


def ensemble_profile(
    method: str,
    target: Target,
    space: Space,
    runs: Sequence[Trials],
    *,
    choice: Literal["best", "mean"] = "best",
    wavefield: str = "fundamental",
    noise_misfit: float | None = None,
    details: dict[str, Any] | None = None,
) -> Profile:
    """`mean` averages the runs' best models layer by layer.

    `noise_misfit` is what the data's errors alone would give. The default suits equation 2 of
    Wathelet et al.; a target in other units gives its own.
    """
    winners = space.stack(np.array([run.best for run in runs]))
    least = [float(run.misfits.min()) for run in runs]
    model = Model(winners.mean(axis=0) if choice == "mean" else winners[np.argmin(least)])
    noise = max(min(least), expected_misfit(target.curve) if noise_misfit is None else noise_misfit)
    points = min(len(target.curve.frequency_hz), INDEPENDENT_POINTS)
    limit = float(np.sqrt(min(least) ** 2 + noise**2 * CHI_SQUARED_RISE / points))
    members, misfits = _members(target.curve, space, runs, limit)

    def sigma_of(top_m: float, base_m: float) -> float:
        ratios = average_vs_m_s(members, top_m, base_m) / model.average_vs_m_s(top_m, base_m)
        return float(np.sqrt(np.mean(np.log(ratios) ** 2) + SOIL_SIGMA**2))

    bases_m = np.append(model.top_m[1:], max(1.5 * model.top_m[-1], 1.0))
    summary = {
        "tried": sum(len(run.misfits) for run in runs),
        "members": len(members),
        "misfit_limit": _rounded(limit),
        "vs30_m_s": _distribution(average_vs_m_s(members, 0, 30)),
        "runs": [_history(run, Model(best)) for run, best in zip(runs, winners, strict=True)],
        "models": _listed(target, members, misfits),
    }
    return Profile(
        method=method,
        curve=target.curve,
        model=model,
        vs_sigma=np.array(list(map(sigma_of, model.top_m, bases_m))),
        average_sigma={name: sigma_of(*depths_m) for name, depths_m in INTERVALS_M.items()},
        resolved_depth_m=resolved_depth_m(target.curve, sigma_of),
        predicted_m_s=target.predict(model),
        wavefield=wavefield,
        details={**(details or {}), "ensemble": summary},
    )


def expected_misfit(curve: ObservedCurve) -> float:
    if curve.sigma_m_s is None:
        return UNSTATED_SIGMA
    floor = np.maximum(1, LEAST_SIGMA * curve.velocity_m_s / curve.sigma_m_s)
    return float(np.sqrt(np.mean(floor**2)))


def average_vs_m_s(stack: Floats, top_m: float, base_m: float) -> Floats:
    """Of each model, by travel time."""
    edges_m = np.pad(np.cumsum(stack[..., THICKNESS], axis=1), ((0, 0), (1, 0)))
    edges_m[:, -1] = np.inf
    within_m = np.diff(np.clip(edges_m, top_m, base_m))
    return np.asarray((base_m - top_m) / (within_m / stack[..., VS]).sum(axis=1))


def _members(
    curve: ObservedCurve, space: Space, runs: Sequence[Trials], limit: float
) -> tuple[Floats, Floats]:
    """The acceptable models and their misfits, best first, without near copies.

    A search spends most of its trials beside its best one. Counted alike, they would pass off
    its convergence as certainty.
    """
    points = np.vstack([run.points[run.misfits <= limit] for run in runs])
    misfits = np.concatenate([run.misfits[run.misfits <= limit] for run in runs])
    order = _evenly(np.argsort(misfits, kind="stable"), MOST_CANDIDATES)
    stack, waves_m = space.stack(points[order]), wavelengths_m(curve)
    edges_m = np.append(0, np.geomspace(waves_m.min() / 2, waves_m.max() / 2, 6))
    averages = [average_vs_m_s(stack, *edges_m[at : at + 2]) for at in range(len(edges_m) - 1)]
    firsts = np.unique(np.round(np.log(averages) / CELL), axis=1, return_index=True)[1]
    kept = _evenly(np.sort(firsts), MOST_MEMBERS)
    return stack[kept], misfits[order][kept]


def _evenly(items: Any, most: int) -> Any:
    """The first and the last are among them."""
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def _distribution(values: Floats) -> dict[str, Any]:
    counts, edges = np.histogram(values, 20)
    percentiles = {f"p{p}": _rounded(np.percentile(values, p)) for p in (5, 16, 50, 84, 95)}
    return percentiles | {"bin_edges": _rounded(edges), "counts": counts.tolist()}


def _history(run: Trials, best: Model) -> dict[str, Any]:
    tried = np.unique(np.geomspace(1, len(run.misfits), HISTORY_STEPS).round().astype(int))
    return {
        "misfit": _rounded(run.misfits.min()),
        "vs30_m_s": _rounded(best.average_vs_m_s(0, 30)),
        "tried": tried.tolist(),
        "least_misfit": _rounded(np.minimum.accumulate(run.misfits)[tried - 1]),
    }


def _listed(target: Target, members: Floats, misfits: Floats) -> list[dict[str, Any]]:
    return [
        {
            "misfit": _rounded(misfits[at]),
            "layers": _rounded(members[at]),
            "predicted_m_s": _rounded(target.predict(Model(members[at]))),
        }
        for at in _evenly(np.arange(len(members)), LISTED_MODELS)
    ]


def _rounded(values: Any) -> Any:
    """Five digits, in lists as deep as the array."""
    return [_rounded(each) for each in values] if np.ndim(values) else float(f"{values:.5g}")
