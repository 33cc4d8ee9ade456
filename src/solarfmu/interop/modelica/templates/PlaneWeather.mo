within SolarFMU.BaseClasses;
model PlaneWeather "The weather on a plane, from a bus that also gives the site"
  parameter Real tilt(unit="rad"), azimuth(unit="rad"), albedo, wind_factor, samplePeriod(unit="s"), sampleTolerance;
  parameter SolarFMU.Types.TiltedPlane.Sky sky;

  SolarFMU.Internal.WeatherBus weaBus;
  Modelica.Blocks.Interfaces.RealOutput G_beam, G_sky, G_ground, G_plane, incidence, longitudinal, transverse, E_longwave;
  Modelica.Blocks.Interfaces.RealOutput T_air, T_dew, T_sky, wind_speed, G_horizontal;
protected
  constant Real pi = 3.141592653589793;
  parameter Real latitude(unit="rad", fixed=false), longitude(unit="rad", fixed=false), utc_offset(unit="s", fixed=false);
  Modelica.Blocks.Interfaces.RealOutput lat, lon, solTim, winSpe;
  SolarFMU.Components.Collectors.TiltedPlane plane(latitude=latitude, longitude=longitude, utc_offset=utc_offset,
    tilt=tilt, azimuth=azimuth, albedo=albedo, sky=sky, samplePeriod=samplePeriod, sampleTolerance=sampleTolerance,
    use_G_horizontal_in=true, use_G_diffuse_in=true, use_G_direct_in=true, use_E_horizontal_in=true, use_T_air_in=true);

  function timeZone "The bus has no time zone, but solar time gives it to the quarter of an hour"
    input Real longitude(unit="rad"), solarTime(unit="s"), clockTime(unit="s");
    output Real offset(unit="s");
  protected
    Real season = 2*pi*(clockTime/86400 - 80)/365;
    Real equationOfTime = 592*sin(2*season) - 452*cos(season) - 90*sin(season);
  algorithm
    offset := clockTime + longitude*43200/pi + equationOfTime - solarTime;
    offset := mod(900*floor(offset/900 + 0.5) + 43200, 86400) - 43200;
  end timeZone;
initial equation
  latitude = lat;
  longitude = mod(lon + pi, 2*pi) - pi;
  utc_offset = timeZone(lon, solTim, time);
equation
  assert(latitude > -0.2 or tilt < 0.1 or abs(azimuth - pi) > 0.1,
    getInstanceName() + ": the site is south of the equator, and the plane faces south. To face north, set azi to 180 deg.",
    AssertionLevel.warning);
  connect(weaBus.lat, lat);
  connect(weaBus.lon, lon);
  connect(weaBus.solTim, solTim);
  connect(weaBus.HGloHor, plane.G_horizontal_in);
  connect(weaBus.HDifHor, plane.G_diffuse_in);
  connect(weaBus.HDirNor, plane.G_direct_in);
  connect(weaBus.HHorIR, plane.E_horizontal_in);
  connect(weaBus.TDryBul, plane.T_air_in);
  connect(weaBus.HGloHor, G_horizontal);
  connect(weaBus.TDryBul, T_air);
  connect(weaBus.TDewPoi, T_dew);
  connect(weaBus.TBlaSky, T_sky);
  connect(weaBus.winSpe, winSpe);
  wind_speed = wind_factor*winSpe;
  connect(plane.G_beam, G_beam);
  connect(plane.G_sky, G_sky);
  connect(plane.G_ground, G_ground);
  connect(plane.G_plane, G_plane);
  connect(plane.incidence, incidence);
  connect(plane.longitudinal, longitudinal);
  connect(plane.transverse, transverse);
  connect(plane.E_longwave, E_longwave);
end PlaneWeather;
