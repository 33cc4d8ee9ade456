"""A collector that aims itself, on a bus of the test's own, against pvlib."""

import numpy as np
import pandas as pd
import pytest
from openmodelica import needs_omc

pytestmark = needs_omc
DAY = 86400
COLLECTOR = "SolarFMU.Components.Collectors.Collector"
BIAXIAL = """optics=SolarFMU.Types.Collector.Optics.biaxial, Kb_angles={0, 1.05, 1.57},
    Kb_longitudinal={1, 0.8, 0}, Kb_transverse={1, 1.4, 0}"""

SUN = f"""model Sun "A steady beam, day and night. The equation of time is that of the test's day"
  parameter Real latitude = 0, longitude = 0, zone = 0, equationOfTime = 0, azi = 0;
  expandable connector Bus end Bus;
  Bus bus;
  Modelica.Blocks.Interfaces.RealOutput lat = latitude, lon = longitude, beam = 800, none = 0, air = 293.15,
    longwave = 300, solar = time - zone + longitude*43200/3.141592653589793 + equationOfTime;
  {COLLECTOR} collector(til=0.6, azi=azi, albedo=0, {BIAXIAL});
  Bench.Feed feed(m_flow=0.05);
  Bench.Reservoir drain;
equation
  connect(lat, bus.lat); connect(lon, bus.lon); connect(solar, bus.solTim); connect(longwave, bus.HHorIR);
  connect(beam, bus.HDirNor); connect(none, bus.HDifHor); connect(beam, bus.HGloHor);
  connect(air, bus.TDryBul); connect(air, bus.TDewPoi); connect(air, bus.TBlaSky); connect(none, bus.winSpe);
  connect(bus, collector.weaBus); connect(feed.port, collector.port_a); connect(collector.port_b, drain.port);
end Sun;"""


@pytest.mark.slow
def test_til_and_azi_aim_it_at_the_site_and_in_the_zone_of_the_bus(plant):
    """Kashgar keeps Beijing's time, three hours from its own, and Adelaide's zone has half an hour."""
    import pvlib

    sun, day = plant("Sun", SUN), 40
    sites = {"Kashgar": (39.5, 76.0, 8, -30), "Adelaide": (-34.9, 138.6, 9.5, 160), "Perth": (-32, 116, 8, 0)}
    for site, (latitude, longitude, zone, azi) in sites.items():
        angles = dict(
            zip(("latitude", "longitude", "azi"), np.radians([latitude, longitude, azi]), strict=True)
        )
        of_time = {"zone": zone * 3600, "equationOfTime": -850}
        result = sun.run((day + 16 / 24) * DAY, 600, (day + 12 / 24) * DAY, angles | of_time)
        times = pd.Timestamp("2001-01-01", tz="UTC") + pd.to_timedelta(result["time"] - zone * 3600, unit="s")
        position = pvlib.solarposition.get_solarposition(times, latitude, longitude)
        incidence = pvlib.irradiance.aoi(
            np.degrees(0.6), 180 + azi, position.apparent_zenith, position.azimuth
        )
        expected = 800 * np.cos(np.radians(incidence.to_numpy()))
        assert result["collector.G_plane"][2:] == pytest.approx(expected[2:], abs=15), site
        assert result["collector.G_plane"][2:].mean() == pytest.approx(expected[2:].mean(), rel=0.005), site
        assert np.ptp(result["collector.Kb"][2:]) > 0.02 and "transverse" not in sun.log
        assert ("south of the equator, and the plane faces south" in sun.log) == (site == "Perth")


def test_biaxial_optics_without_their_angles_say_so(plant):
    tubes = plant(
        "Tubes",
        f"""model Tubes
          SolarFMU.Collectors.Collector tubes({BIAXIAL}, weather_G_beam_default=100,
            weather_incidence_default=1.4);
        end Tubes;""",
    )
    tubes.run(600, 60)
    assert "need the longitudinal and transverse angles. First incidence without them: 80 °" in tubes.log
