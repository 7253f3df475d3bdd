from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

from onsite.earth.modes import phase_velocities
from onsite.earth.soils import SOILS
from onsite.errors import InputError
from onsite.line import incidence, scattering
from onsite.line.elements import element_matrices, materials
from onsite.line.forward import respond
from onsite.line.incidence import Illumination, incident_waves
from onsite.line.mesh import Fineness, make_mesh
from onsite.line.scattering import Equations, Incident
from onsite.line.strips import Strip
from tests.support.sections import (
    FINENESS,
    differences,
    energy_shares,
    flat,
    flat_errors,
    slope,
    uneven,
)

SITES_M = np.array([-9.0, 1.0, 9.0])
OBLIQUE = Illumination((30.0, 120.0), (1.0, 2.0))
COARSE = Fineness(150, 2)


@pytest.mark.parametrize(
    ("soil", "hz", "azimuth_deg", "modes"),
    [
        ("saturated", 4, 0, 1),
        ("saturated", 6, 0, 1),
        ("saturated", 10, 180, 1),
        ("saturated", 15, 60, 1),
        ("dry", 8, 135, 1),
        ("saturated", 12, 0, 2),
        ("dry", 15, 150, 3),
    ],
)
def test_flat_layers_match_the_one_dimensional_solver(soil, hz, azimuth_deg, modes):
    assert np.abs(flat_errors(flat(soil=soil), hz, azimuth_deg, modes)).max() < 0.01


def test_rayleigh_and_love_modes_cross_flat_ground_unchanged():
    section, hz, azimuth = flat(), 12, np.radians(40)
    equations = Equations(section, hz, FINENESS)
    waves = incident_waves(equations, Illumination((40.0,), modes=2))
    kinds = [
        (c, kind)
        for kind in ("rayleigh", "love")
        for c in phase_velocities(section.column(0), [hz], 2, kind)[:, 0]
    ]
    for wave, (velocity_m_s, kind) in zip(waves, kinds, strict=True):
        u, v, w = equations.solve(wave).reshape(-1, equations.mesh.boundary_size)[:, :3].T
        radial = u * np.cos(azimuth) + 1j * v * np.sin(azimuth)
        transverse = 1j * v * np.cos(azimuth) - u * np.sin(azimuth)
        moving, still = (w, transverse) if kind == "rayleigh" else (transverse, radial)
        phase = np.unwrap(np.angle(moving))
        kx = -np.polyfit(equations.mesh.node_x_m, phase, 1)[0]
        assert equations.omega / np.hypot(kx, wave.ky) == pytest.approx(velocity_m_s, rel=0.01)
        assert np.abs(moving) == pytest.approx(np.abs(moving).mean(), rel=0.01)
        assert np.abs(still).max() < 0.01 * np.abs(moving).mean()


@pytest.mark.parametrize("section", [slope(), uneven()])
def test_energy_across_a_step_balances(section):
    shares = energy_shares(section, 8, (0.0, 45.0, 120.0))
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert shares.min() >= 0 and shares[:, 0].max() > 0.05


def test_refining_the_mesh_converges():
    *rough, fine = (
        respond(slope(), SITES_M, 8, Illumination((45.0,)), Fineness(150, count)).values
        for count in (2, 4, 6, 10)
    )
    errors = np.abs(np.array(rough) / fine - 1).max(axis=(1, 2))
    assert np.all(np.diff(errors) < 0) and errors[-1] < 0.01


def test_sensitivities_match_finite_differences():
    section, cells = replace(uneven(), damping=0.02), [0, 5, 6, 11]
    found = respond(section, SITES_M, 7, OBLIQUE, COARSE, derivatives=True).by_log_vs
    expected = differences(section, lambda s: respond(s, SITES_M, 7, OBLIQUE, COARSE).values, cells)
    assert found[..., cells] == pytest.approx(expected, rel=1e-3, abs=1e-5)


def test_factorisations_that_do_not_fit_are_made_again(monkeypatch):
    kept = respond(uneven(), SITES_M, 7, OBLIQUE, COARSE, derivatives=True)
    monkeypatch.setattr(scattering, "KEPT_BYTES", 0)
    remade = respond(uneven(), SITES_M, 7, OBLIQUE, COARSE, derivatives=True)
    assert remade.by_log_vs == pytest.approx(kept.by_log_vs)


def test_a_sheared_element_holds_the_energy_of_a_uniform_strain_and_none_of_a_rotation():
    width_m, height_m, tilt = 2.0, 1.5, -0.8
    soil = materials(SOILS["dry"], np.array([200.0]), np.zeros(1))
    stiffness = element_matrices(*np.array([[width_m], [height_m], [tilt]]), soil, 0.0)[0, 0]
    x_m = np.repeat([0, 0.5, 1], 3) * width_m
    nodes_m = np.column_stack([x_m, 0 * x_m, np.tile([0, 0.5, 1], 3) * height_m - tilt * x_m])
    turned = (nodes_m @ [[0, 0, 1], [0, 0, 0], [-1, 0, 0]] + [1, 2, 3]).ravel()
    assert np.abs(stiffness @ turned).max() < 1e-12 * np.abs(stiffness).max()

    gradient = np.random.default_rng(0).normal(size=(3, 3)) * [[1], [0], [1]]
    strain, motion = (gradient + gradient.T) / 2, (nodes_m @ gradient).ravel()
    density = soil.lame_lambda[0] * np.trace(strain) ** 2 + 2 * soil.mu[0] * np.sum(strain**2)
    assert motion @ stiffness @ motion == pytest.approx(density * width_m * height_m)


@pytest.mark.parametrize("ky", [0.0, 0.2])
def test_tilted_layers_guide_the_waves_of_level_ones(ky):
    """One strip, repeated without end, is a plane that dips at 45 degrees."""
    section, hz, width_m, cosine = flat(), 10, 2.0, np.sqrt(0.5)
    mesh = make_mesh(section, hz, FINENESS)
    soil = materials(section.soil, section.padded_vs_m_s[mesh.layer, 0], mesh.damping)
    ones = np.ones(len(mesh.layer))
    k0, k1, k2 = element_matrices(width_m * ones, np.diff(mesh.depth_m), ones, soil, 2 * np.pi * hz)
    strip = Strip(k0 + ky * k1 + ky**2 * k2)
    onward = -np.linalg.solve(strip.across, np.hstack([strip.across.T, strip.left + strip.right]))
    steps = scipy.linalg.eigvals(np.vstack([np.eye(*onward.shape, len(onward)), onward]))
    k = np.sqrt(ky**2 - (np.log(steps) * cosine / width_m) ** 2)
    level = replace(section, thickness_m=section.thickness_m * cosine).column(0)
    for kind in ("rayleigh", "love"):
        exact = 2 * np.pi * hz / phase_velocities(level, [hz], 1, kind).item()
        assert np.abs(k / exact - 1).min() < 0.01


def test_a_stiff_block_passes_a_love_wave_as_a_slab_does():
    """On rigid rock both soils have the one mode shape, so the answer is that of a string."""
    section = replace(flat(2), vs_m_s=np.full((3, 2), 300.0), half_space_vs_m_s=2e4)
    equations = Equations(section, 8, FINENESS)
    vs_m_s = np.array([150.0, 300.0])
    k = np.sqrt((equations.omega / vs_m_s) ** 2 - (np.pi / 24) ** 2)
    side = equations.sides[1]
    mode = side.rayleigh_count + np.abs(side.wavenumbers[side.rayleigh_count :] - k[0]).argmin()
    _, motion, traction = (each[..., mode] for each in side.waves(0.0, 1))
    passed = equations.solve(Incident(0.0, 1, motion, traction))[equations.entry(-1)][1] / motion[1]
    ratio = np.divide(*(k * section.soil.columns(vs_m_s)[1] * vs_m_s**2))
    expected = 1 / (np.cos(12 * k[1]) + 0.5j * (ratio + 1 / ratio) * np.sin(12 * k[1]))
    assert abs(passed) == pytest.approx(abs(expected), rel=0.01)


def test_source_and_receiver_can_change_places():
    equations = Equations(replace(uneven(), damping=0.02), 7, COARSE)
    nodes, places = len(equations.mesh.node_x_m), [3, 4, 5, 24, 25, 26]
    motion = equations.surface_loaded(0.15, np.eye(3 * nodes)[:, places].reshape(nodes, 3, -1))
    green = motion.reshape(nodes, -1, len(places))[:, :3].reshape(3 * nodes, -1)[places]
    assert np.abs(green - green.T).max() < 1e-7 * np.abs(green).max()


def test_the_mirrored_section_gives_the_same_values():
    one = replace(uneven(), damping=0.02)
    other = replace(
        one,
        surface_m=one.surface_m[::-1] * [-1, 1],
        vs_m_s=one.vs_m_s[:, ::-1],
        left_vs_m_s=one.right_vs_m_s,
        right_vs_m_s=one.left_vs_m_s,
    )
    mirrored = respond(other, -SITES_M, 7, replace(OBLIQUE, azimuths_deg=(150.0, -60.0)), COARSE)
    assert mirrored.values == pytest.approx(respond(one, SITES_M, 7, OBLIQUE, COARSE).values)


def test_damping_loses_no_mode():
    equations = Equations(replace(flat(), damping=0.1), 7, FINENESS)
    assert len(incident_waves(equations, Illumination((0.0,)))) == 2


def test_a_mode_that_the_mesh_does_not_hold_is_an_error(monkeypatch):
    monkeypatch.setattr(incidence, "SAME_MODE", 1e-9)
    with pytest.raises(InputError, match="start has a Rayleigh mode"):
        respond(flat(), np.zeros(1), 7, Illumination((0.0,)), COARSE)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: make_mesh(flat(), 1e12, FINENESS), "800 MB"),
        (lambda: make_mesh(flat(500), 15, FINENESS), "800 MB"),
        (lambda: make_mesh(flat(), 0, FINENESS), "frequency"),
        (lambda: respond(flat(), np.array([99.0]), 7, OBLIQUE, COARSE), "on the section"),
        (lambda: respond(flat(), np.zeros(1), 7, OBLIQUE, COARSE, radius_m=9), "ring of 9 m"),
        (
            lambda: respond(
                replace(flat(), half_space_vs_m_s=140.0), np.zeros(1), 7, OBLIQUE, COARSE
            ),
            "guides no",
        ),
        (lambda: Illumination(()), "azimuth"),
        (lambda: Illumination((0.0,), (0.0,)), "power"),
        (lambda: Fineness(np.nan), "velocity"),
        (lambda: flat().with_cells(np.zeros(9)), "above 0"),
        (lambda: replace(flat(), left_vs_m_s=np.ones(2)), "each layer"),
        (lambda: replace(flat(), surface_m=np.zeros((2, 2))), "rising distance"),
    ],
)
def test_what_cannot_be_modelled_is_refused(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()
