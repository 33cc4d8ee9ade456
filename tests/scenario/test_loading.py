import math

import pytest

from solarfmu import InputError, simulate
from solarfmu.config.quantities import to_si
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.simulation.loading import load_scenario

PUMPED = bundled_scenarios()["pumped-dhw"].read_text(encoding="utf-8")
SOLAR_PATH = '"downcomer", "store.hx[1]", "pump"]'


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("300 L", "m3", 0.3),
        ("300L", "m3", 0.3),
        ("60 degC", "K", 333.15),
        ("60 °C", "K", 333.15),
        ("60 ℃", "K", 333.15),
        ("140 degF", "K", 333.15),
        ("5 degC", "dK", 5),
        ("9 degF", "dK", 5),
        ("50 kg/h", "kg/s", 50 / 3600),
        ("30 deg", "rad", math.pi / 6),
        ("30°", "rad", math.pi / 6),
        ("3.6 kJ/(h m² K)", "W/(m2.K)", 1),
        ("0.017 W/(m2 K2)", "W/(m2.K2)", 0.017),
        ("2 W/m^2/K", "W/(m2.K)", 2),
        ("75 %", "1", 0.75),
        ("5min", "s", 300),
        ("22:30", "s", 81000),
        (0.3, "m3", 0.3),
    ],
)
def test_quantities(text, unit, expected):
    assert to_si(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["9**9**9 m", "1 m**9**9**9", "__import__('os')", "1 (m", "nan", "1,5 m", True, "1e999"]
)
def test_what_is_not_a_quantity_is_refused(text):
    with pytest.raises(InputError):
        to_si(text, "m")


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"Collector"', '"Colector"', "Did you mean 'Collector'"),
        ('volume = "300 L"', 'volumne = "300 L"', "Did you mean 'volume'"),
        ('"300 L"', '"300 kg"', "'kg' does not convert to m3"),
        ('"300 L"', '"300 Ltres"', "'Ltres' is not known"),
        ('"300 L"', "300 L", "go in quotes"),
        ('T_start = "30 degC"', "T_start = 30", "meant: degC or K"),
        ('tilt = "35 deg"', "tilt = 35", "meant: deg or rad"),
        ('tilt = "35 deg"', 'tilt = "35 %"', "does not convert"),
        ("nodes = 20", "nodes = 201", "Give 1 to 200"),
        ("nodes = 20", "nodes = 2.5", "not a whole number"),
        ("sensor.2.height = 0.2", "sensor.2.height = 1.2", r"sensor\[2\].height: 1.2 is out of range"),
        ("tempering = true", 'tempering = "yes"', "true or false"),
        ("tempering = true", "hourly = [1, 2]", "Give 24"),
        ("tempering = true", 'pattern = "as2831"', "Did you mean 'as2813'"),
        ('sky = "perez"', 'sky = "peres"', "Did you mean 'perez'"),
        ('sky = "perez"', 'skye = "perez"', "Did you mean 'sky'"),
        ('"greensboro"', '"greenboro"', "Did you mean 'greensboro'"),
        ('"5 min"', '"7 min"', 'The nearest is "432 s"'),
        ("[circuits.tap]", "[circuit.tap]", "Did you mean 'circuits'"),
        ('fluid = "glycol"', 'fluid = "glykol"', "Did you mean 'glycol'"),
        (SOLAR_PATH, '"downcomer", "store.hx[1]"]', "the circuit is open"),
        (SOLAR_PATH, '"downcomer", "store.xh[1]", "pump"]', r"Did you mean 'store.hx\[1\]'"),
        (SOLAR_PATH, '"downcomr", "store.hx[1]", "pump"]', "Did you mean 'downcomer'"),
        ('"store.port[1]", "heater"', '"store.port[1]", "store.port[1]", "heater"', "leads elsewhere"),
        ('"collector.T_sensor"', '"collector.T_sensr"', "Did you mean 'T_sensor'"),
        ('"collector.T_sensor"', '"collector.Q_flow"', "'W' does not convert to K"),
        ('"collector.T_sensor"', '["collector.T_sensor", "riser.T_sensor"]', "2 sources"),
        ('riser.T_ambient = "weather.T_air"', 'riser.T_ambient = "weather.Tair"', "Did you mean 'T_air'"),
        ('riser.T_ambient = "weather.T_air"', 'pump.signal = "controller.signal"', "given twice"),
        ('riser.T_ambient = "weather.T_air"', 'store.T_ambient = "weather.T_air"', "has two sources"),
        ('riser.T_ambient = "weather.T_air"', 'riser.inlet.forward.T = "weather.T_air"', "has two sources"),
        ("format = 1", "format = 2", "Upgrade solarfmu"),
    ],
)
def test_a_mistake_is_named_with_its_line_before_anything_is_built(
    write, monkeypatch, tmp_path, right, wrong, words
):
    assert PUMPED.count(right) == 1
    line = PUMPED[: PUMPED.index(right)].count("\n") + 1
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path / "cache"))
    with pytest.raises(InputError, match=rf"mine\.toml, line {line}\b.*{words}"):
        simulate(write("mine.toml", PUMPED.replace(right, wrong)))
    assert {path.name for path in tmp_path.glob("cache/*")} <= {"values"}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"circuits.solar.path": ["pump", "collector", "store.port[2]", "pump"]}, "two fluids meet in store"),
        ({"pump.cp": 4180}, "two fluids meet in pump"),
        ({"circuits.solar.path": ["riser", "collector", "riser"]}, "nothing sets the flow"),
        ({"circuits.solar.path": ["pump", "load", "pump"]}, "load.outlet already leads elsewhere"),
        ({"stor.volume": "1 L"}, "Did you mean 'store'"),
        ({"store.volume": "1 mL"}, "the override store.volume: .* out of range"),
        ({"simulation.days": -1}, "greater than 0"),
        ({"weather.file": ""}, "needs weather"),
    ],
)
def test_a_mistake_in_an_override(overrides, words):
    with pytest.raises(InputError, match=words):
        load_scenario("pumped-dhw", overrides)


def test_a_refusal_by_the_component_names_its_place():
    with pytest.raises(InputError, match=r"pumped-dhw.toml, line \d+, components.collector: .*aperture_area"):
        simulate("pumped-dhw", days=1, overrides={"collector.reference_area": "aperture"})


def test_circuits_set_the_fluids():
    parts = load_scenario("pumped-dhw", {"fluids.glycol.cp": "3.5 kJ/(kg K)"}).components
    assert [parts["store"].value(name) for name in ("cp", "hx[1].cp")] == [4180, 3500]
    assert [parts["riser"].value(name) for name in ("cp", "rho")] == [3500, 1020]


def test_a_scenario_extends_another(write):
    write("base.toml", 'format = 1\nextends = "pumped-dhw"\ncomponents.store.hx.1.UA = "1 kW/K"')
    child = """
        format = 1
        extends = "base.toml"
        remove = ["components.riser", "connections.riser"]
        circuits.solar.path = ["pump", "collector", "downcomer", "store.hx.1", "pump"]
        connections.store.T_ambient = "weather.T_air"
        [[components.store.hx]]
        capacity = 5
        """
    scenario = load_scenario(write("child.toml", child), {"downcomer.T_ambient": "10 degC"})
    store = scenario.components["store"]
    assert [store.value(name) for name in ("hx[1].UA", "hx[1].capacity", "nodes")] == [1000, 5, 20]
    assert "riser" not in scenario.components
    assert {f.target.component for f in scenario.wiring.weather if f.target.variable == "T_ambient"} == {
        "store"
    }


def test_files_that_extend_each_other_are_refused(write):
    write("a.toml", 'format = 1\nextends = "b.toml"')
    with pytest.raises(InputError, match="leads back"):
        load_scenario(write("b.toml", 'format = 1\nextends = "a.toml"'))


def test_a_list_sets_its_count():
    table = {"collector.Kb_angles": {"values": [30, 60], "unit": "deg"}, "collector.Kb_values": [0.9, 0.7]}
    collector = load_scenario("pumped-dhw", table).components["collector"]
    assert (collector.value("Kb_points"), collector.value("Kb_angles[2]")) == pytest.approx((2, math.pi / 3))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1251", "gbk", "cp932", "cp949", "cp950"]
)
def test_a_scenario_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "mon système.toml"
    path.write_bytes(PUMPED.replace('"30 degC"', '"30 °C"').replace("\n", "\r\n").encode(encoding))
    assert load_scenario(path).components["store"].value("T_start") == pytest.approx(303.15)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"simulation.days": 40_000}, "less than or equal to 36600"),
        ({"simulation.days": 5000, "simulation.step": 1}, "the limit is 400,000,000"),
        ({"simulation.step": 1, "simulation.record": 1}, "Record less often"),
        ({f"components.pump{i}": {"type": "Pump"} for i in range(300)}, "the limit is 256"),
    ],
)
def test_a_run_beyond_the_limits_is_refused(overrides, words):
    with pytest.raises(InputError, match=words):
        simulate("pumped-dhw", overrides=overrides)


LAYERS = {
    "constant": {"riser.T_ambient": "5 degC"},
    "connection": {"connections.riser.T_ambient": "store.sensor[1].T"},
    "weather": {"connections.riser.T_ambient": "weather.T_sky"},
}


@pytest.mark.parametrize("given", [*LAYERS, "program"])
def test_each_input_ends_with_the_source_of_the_latest_layer_and_no_other(given):
    """The file connects it to the air's temperature."""
    scenario = load_scenario("pumped-dhw", LAYERS.get(given, {}), ["riser.T_ambient"] * (given == "program"))
    wiring, target = scenario.wiring, ("riser", "T_ambient")
    sources = {
        "constant": [
            s.value for name, s in scenario.components["riser"].values.items() if name == "T_ambient"
        ],
        "connection": [str(link.source) for link in wiring.links if link.target == target],
        "weather": [one.signal for one in wiring.weather if one.target == target],
        "program": list(wiring.driven),
    }
    expected = {"constant": 278.15, "connection": "store.sensor[1].T", "weather": "T_sky", "program": target}
    assert {kind: found for kind, found in sources.items() if found} == {given: [expected[given]]}


def test_the_released_name_of_max_switches_is_the_same_key(write):
    path = write("old.toml", 'format = 1\nextends = "pumped-dhw"\nsimulation.max_flips = 5')
    assert load_scenario(path).simulation.max_switches == 5
    assert load_scenario(path, {"simulation.max_switches": 7}).simulation.max_switches == 7
    with pytest.raises(InputError, match="given too"):
        load_scenario(path, {"simulation.max_switches": 7, "simulation.max_flips": 9})


@pytest.mark.parametrize(
    ("kind", "rate"), [("../fans.py:Fan", 5), ("./../fans.py:Fan", 5), ("../fans.py:Other", 1)]
)
def test_another_path_to_the_same_class_is_the_same_type(write, tmp_path, kind, rate):
    fan = "class Fan(Component):\n    rate = parameter(1.0, '1', '')\n    def step(self, time, dt): pass\n"
    write("fans.py", f"from solarfmu.component import *\n{fan}class Other(Fan): pass\n")
    write("base.toml", 'format = 1\ncomponents.fan = { type = "fans.py:Fan", rate = 5 }')
    (tmp_path / "variants").mkdir()
    variant = write(
        "variants/v.toml", f'format = 1\nextends = "../base.toml"\ncomponents.fan.type = "{kind}"'
    )
    assert load_scenario(variant).components["fan"].value("rate") == rate
