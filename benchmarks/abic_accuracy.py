"""Errors of the default inversion's averages beside the rule's, their coverage, and its time."""

import argparse
import json
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from onsite.array.document import Document
from onsite.earth.curve import ObservedCurve
from onsite.earth.layered import mixture_of
from onsite.earth.model import Model
from onsite.exchange.curves import read_curve
from onsite.inversion import abic
from onsite.inversion.document import profile_document
from onsite.inversion.profile import INTERVALS_M
from tests.support.arrays import as_blocks, document_of, motion
from tests.support.inversion import random_ground, true_averages

Case = tuple[ObservedCurve, Document, Document]  # with the true averages and the rule's
FIRST_SEED = 2000  # the defaults were chosen on lower ones


def measured(folder: Path) -> Iterator[Case]:
    for name, known in json.loads((folder / "truth.json").read_text()).items():
        yield read_curve(folder / f"{name}.csv"), known["avs"], known["by_rule"]


def simulated(records: int) -> Iterator[Case]:
    """15 minutes of four modes on a 0.6 m array. Above a water table at 0-8 m, Vp is 2 Vs."""
    for seed in range(FIRST_SEED, FIRST_SEED + records):
        thickness_m, vs_m_s = random_ground(seed)
        is_dry = np.cumsum(thickness_m) < np.random.default_rng([seed, 2]).uniform(0, 8)
        vp_m_s = np.where(is_dry, 2 * vs_m_s, np.hypot(1500, 1.7 * vs_m_s))
        ground = Model.of(thickness_m, vp_m_s, vs_m_s, 310 * vp_m_s.clip(1000) ** 0.25)
        site = document_of(as_blocks(motion(seconds=900, seed=seed, ground=mixture_of(ground))))
        valid = np.array(site["curve"]["valid"], dtype=bool)
        keys = ("frequency_hz", "velocity_m_s", "sigma_m_s")
        curve = ObservedCurve(*(np.array(site["curve"][key], dtype=float)[valid] for key in keys))
        yield curve, true_averages(ground), {name: e["value"] for name, e in site["avs"].items()}


def report(cases: list[Case], *, allow_buried: bool) -> None:
    abic.invert(cases[0][0])  # compiles
    documents, seconds = [], []
    for curve, _, _ in cases:
        started_s = time.process_time()
        documents.append(profile_document(abic.invert(curve, allow_buried=allow_buried)))
        seconds.append(time.process_time() - started_s)
    for name in INTERVALS_M:
        rows = [
            (document["avs"][name]["value"], document["avs"][name].get("sigma"), t[name], r[name])
            for document, (_, t, r) in zip(documents, cases, strict=True)
        ]
        value, sigma, truth, rule = np.array(rows, dtype=float).T
        covered = np.sum(abs(value - truth) <= 2 * sigma) / np.isfinite(value).sum()
        print(f"{name:6} {_errors(value, truth)}, in 2 sigma {covered:.0%};", end=" ")
        print(f"rule {_errors(rule, truth)}")
    multimode = sum(document["wavefield"] == "multimode" for document in documents)
    warned = sum(bool(document["warnings"]) for document in documents)
    print(f"{len(cases)} curves, {multimode} taken as multimode, {warned} with a warning")
    print(f"CPU a site: median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s")


def _errors(values: np.ndarray, truth: np.ndarray) -> str:
    median, tail = np.nanpercentile(100 * abs(values / truth - 1), [50, 90])
    return f"median {median:.2f} %, 90th {tail:.1f} %, {np.isnan(values).sum()} withheld"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profiles", type=Path, help="curves and truth.json; else simulate")
    parser.add_argument("--records", type=int, default=30)
    asked = parser.parse_args()
    if asked.profiles:
        report(list(measured(asked.profiles)), allow_buried=True)
    else:
        report(list(simulated(asked.records)), allow_buried=False)


if __name__ == "__main__":
    main()
