"""A plant that OpenModelica exports as an FMU, run in FMPy."""

import zipfile
from pathlib import Path

import pytest
from fmpy import simulate_fmu
from openmodelica import needs_library, needs_omc, omc

pytestmark = [needs_omc, pytest.mark.slow]
WEEK = 7 * 86400

SUNNY = """model Sunny "A collector under a sun that rises and sets in six hours"
  SolarFMU.Components.Collectors.Collector collector(use_weaBus=false, use_weather_G_beam_in=true,
    weather_G_beam_in=800*sin(time*3.141592653589793/21600));
  Bench.Feed feed(m_flow=0.04, T=303.15);
  Bench.Reservoir drain;
  output Real collected(start=0, fixed=true), got = (feed.H + drain.H)/3.6e6;
equation
  connect(feed.port, collector.port_a); connect(collector.port_b, drain.port);
  der(collected) = collector.Q_flow/3.6e6;
end Sunny;"""


def exported(plant, package, before=""):
    """The FMU of a compiled plant, of both kinds, and the names of the package's binaries in it."""
    files = (package / "package.mo", Path(__file__).with_name("Bench.mo"), "plant.mo")
    loads = "".join(f'loadFile("{path}");' for path in files)
    log = omc(f'{before} {loads} buildModelFMU({plant.name}, "2.0", "me_cs");', plant.folder)
    path = plant.folder / f"{plant.name}.fmu"
    assert path.exists(), log[-3000:]
    with zipfile.ZipFile(path) as file:
        return path, {Path(name).stem for name in file.namelist() if "Binaries" in name and ".so" in name}


def test_it_links_without_flags_holds_its_own_binaries_and_samples_at_any_interval(plant, package):
    sunny = plant("Sunny", SUNNY)
    result = sunny.run(21600, 600)
    in_omc = [result["collected"][-1], result["got"][-1]]
    fmu, binaries = exported(sunny, package)
    assert binaries == {"Collector"} and in_omc[0] > 3
    for kind, interval in [*(("ModelExchange", dt) for dt in (10, 60, 600, 3600)), ("CoSimulation", 10)]:
        last = simulate_fmu(fmu, fmi_type=kind, stop_time=21600, output_interval=interval)[-1]
        assert [last["collected"], last["got"]] == pytest.approx(in_omc, rel=0.002), (kind, interval)


@needs_library("Modelica", "IBPSA")
@pytest.mark.parametrize(("ramps", "flags"), [("true", "--fmiFlags=s:cvode"), ("false", "")])
def test_a_combi_plant_closes_its_week_and_gives_the_same_when_exported(plant, package, ramps, flags):
    """Without flags, a co-simulation takes Euler's method, for which IBPSA's ramps are too stiff."""
    text = Path(__file__).with_name("Combi.mo").read_text(encoding="utf-8")
    combi = plant("Combi", text.replace("ramps = true", f"ramps = {ramps}"), "loadModel(IBPSA);")
    terms = ("collected", "bought", "heating", "hotWater", "lost")
    for period in (60, 600, 1800):
        result = combi.run(WEEK, 3600, parameters={"samplePeriod": period})
        kWh = {term: result[term][-1] for term in terms}
        net = kWh["collected"] + kWh["bought"] - kWh["heating"] - kWh["hotWater"] - kWh["lost"]
        imbalance = (net - result["stored"][-1] + result["stored"][0]) / kWh["collected"]
        print(f"{period} s: {kWh['collected']:.1f} kWh collected, and an imbalance of {imbalance:.4%} of it")
        assert abs(imbalance) < 0.001 and "combi." not in combi.log.lower()

    options = f'setCommandLineOptions("{flags}");' if flags else ""
    fmu, binaries = exported(combi, package, f"loadModel(IBPSA); {options}")
    assert binaries == {"Collector", "MultiportStore", "TiltedPlane"}
    for kind, interval in (("ModelExchange", 600), ("CoSimulation", 10)):
        last = simulate_fmu(fmu, fmi_type=kind, stop_time=WEEK, output_interval=interval)[-1]
        print(kind, *(f"{term} {last[term] / kWh[term] - 1:+.2%}" for term in terms))
        assert {term: last[term] for term in terms} == pytest.approx(kWh, rel=0.01), kind
