import json
from dataclasses import replace

import numpy as np
import pytest

from onsite.earth.curve import ObservedCurve
from onsite.errors import InputError
from onsite.inversion import abic
from onsite.inversion.document import profile_document
from onsite.inversion.prediction import predict
from onsite.wording.translation import translate
from tests.support.inversion import SATURATED, curve_of, true_averages

GRADED = SATURATED.model([3, 5, 8, 12], [120, 160, 220, 300, 420])
CRUSTED = SATURATED.model([5, 9, 12], [220, 110, 260, 400])


def quick_document(curve):
    document = profile_document(abic.invert(curve, wavefields=["fundamental"]))
    return json.loads(json.dumps(document, allow_nan=False))


def reasons(document):
    return {name: e["phrase"]["key"] for name, e in document["avs"].items() if e["value"] is None}


@pytest.mark.parametrize(
    ("ground", "wavefield"),
    [(GRADED, "fundamental"), (CRUSTED, "fundamental"), (CRUSTED, "multimode")],
)
def test_known_ground_and_its_wavefield_are_recovered(ground, wavefield):
    document = profile_document(abic.invert(curve_of(ground, wavefield, noise=0.015)))
    assert (document["wavefield"], document["warnings"]) == (wavefield, [])
    for name, truth in true_averages(ground).items():
        assert abs(document["avs"][name]["value"] - truth) < 3 * document["avs"][name]["sigma"]
    assert document["avs"]["0-30"]["value"] == pytest.approx(true_averages(ground)["0-30"], 0.05)


def test_a_dense_curve_without_sigmas_is_predicted_at_every_point():
    frequency_hz = np.geomspace(4, 30, 500)
    exact = predict(GRADED, SATURATED, frequency_hz, "fundamental")[0]
    curve = quick_document(ObservedCurve(frequency_hz, exact))["curve"]
    assert curve["sigma_m_s"] is None
    np.testing.assert_allclose(curve["predicted_m_s"], exact, rtol=0.02)


def test_depths_that_the_waves_miss_are_withheld():
    short = quick_document(curve_of(GRADED, waves_m=(4, 20)))
    assert reasons(short) == dict.fromkeys(["10-20", "20-30", "0-30"], "profile_too_deep")
    assert short["resolved_depth_m"] < 17
    assert "アレイ" in translate(short, "ja")["avs"]["0-30"]["reason"]
    assert reasons(quick_document(curve_of(GRADED, waves_m=(28, 90)))) == {
        "0-10": "profile_too_shallow"
    }


def test_an_uncertain_average_is_withheld():
    profile = abic.invert(curve_of(GRADED), wavefields=["fundamental"])
    vague = replace(profile, average_sigma=profile.average_sigma | {"20-30": 0.3})
    assert reasons(profile_document(vague)) == {"20-30": "profile_uncertain"}


@pytest.mark.parametrize(("zigzag", "withheld"), [(0.08, 0), (0.3, 4)])
def test_a_curve_that_no_ground_gives_warns_and_then_withholds(zigzag, withheld):
    curve = curve_of(GRADED)
    jagged = curve.velocity_m_s * (1 + zigzag * (-1) ** np.arange(32))
    document = quick_document(replace(curve, velocity_m_s=jagged))
    assert [warning["code"] for warning in document["warnings"]] == ["misfit"]
    assert list(reasons(document).values()).count("profile_poor_fit") == withheld


@pytest.mark.parametrize(
    ("frequency_hz", "velocity_m_s", "cause"),
    [
        (np.arange(1.0, 4), 200, "3 points"),
        (np.linspace(1, 30, 2001), 200, "2001 points"),
        (np.arange(1.0, 9), 0.2, "units"),
        (np.arange(1.0, 9) * 1e4, 200, "units"),
        (np.arange(1.0, 9), np.nan, "units"),
        (np.linspace(10, 11, 8), 200, "too little"),
    ],
)
def test_bad_curves_are_refused(frequency_hz, velocity_m_s, cause):
    with pytest.raises(InputError, match=cause):
        abic.invert(ObservedCurve(frequency_hz, np.full(len(frequency_hz), velocity_m_s)))
