"""A simulated slope, as the files that `onsite invert-line` reads."""

import numpy as np

from onsite.earth.soils import SOILS
from onsite.line.forward import respond
from onsite.line.incidence import Illumination
from onsite.line.mesh import Fineness
from onsite.line.section import Section


def write_slope(folder, sites_m, frequency_hz, azimuths_deg=(30.0, 150.0), height_m=3.0):
    """A slope from 0 to 12 m, with softer ground past its middle. Gives the table and the data."""
    edges_m = np.arange(sites_m[0] - 3, sites_m[-1] + 4, 6.0)
    top_m_s = np.where(edges_m[1:] > 6, 150.0, 180.0)
    vs_m_s = np.array([top_m_s, np.full(len(top_m_s), 250.0)])
    surface_m = np.array([[0, 100 + height_m], [12, 100.0]])
    section = Section(
        surface_m,
        edges_m,
        np.array([4.0, 6.0]),
        vs_m_s,
        *vs_m_s.T[[0, -1]],
        400,
        SOILS["dry"],
        0.01,
    )
    light, at_m = Illumination(azimuths_deg), np.array(sites_m, float)
    values = np.transpose(
        [respond(section, at_m, hz, light, Fineness(160, 3)).values for hz in frequency_hz]
    )
    lines = ["name,distance_m,elevation_m,curve,hv"]
    for number, (x_m, (hv, velocity_m_s)) in enumerate(zip(at_m, values, strict=True), 1):
        dense_hz = np.geomspace(frequency_hz[0], frequency_hz[-1], 4 * len(frequency_hz) - 3)
        averaged = np.interp(dense_hz, frequency_hz, hv) / np.sqrt(2)  # as it would be measured
        for file, header, columns in (
            (f"c{number}.csv", "frequency_hz,velocity_m_s", (frequency_hz, velocity_m_s)),
            (f"h{number}.csv", "frequency_hz,ratio", (dense_hz, averaged)),
        ):
            np.savetxt(
                folder / file, np.transpose(columns), "%.6g", ",", header=header, comments=""
            )
        lines.append(f"S{number},{x_m:g},{section.elevation_m(x_m):g},c{number}.csv,h{number}.csv")
    (folder / "line.csv").write_text("\n".join(lines) + "\n")
    return folder / "line.csv", values
