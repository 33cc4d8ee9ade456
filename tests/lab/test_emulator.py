import io
import math
import subprocess
import sys
from pathlib import Path

import pytest
from rig import Rig, kelvin

from solarfmu.cli import main
from solarfmu.lab.sharing.component_file import read_component_file

# The Keymark report's collector output: 501.72 W/m² between 40 and 46 °C.
PARAMETERS = {"eta0_b": 0.8, "a1": 3.5, "a2": 0.01, "Kd": 0.7032, "b0": 0.2852, "a5": 10000.0}
OUTPUT, AREA = 501.72, 2.0
FLOW = OUTPUT * AREA / (4180 * 6)
CONDITIONS = {
    "weather.G_beam": 680,
    "weather.G_sky": 120,
    "weather.incidence": math.radians(30),
    "inlet.m_flow": FLOW,
    "inlet.forward.T": kelvin(40),
    "T_out_measured": kelvin(46),
}
FILE = 'format = 1\n[component]\ntype = "Collector"\ngross_area = 1\nin_parallel = 2\n' + "".join(
    f"{name} = {value}\n" for name, value in PARAMETERS.items()
)
HEADER = "time,flow,T_in,T_out,T_air,G_beam,G_diffuse,incidence\n"


def emulator(alternative, **changes):
    values = PARAMETERS | CONDITIONS | {"alternative": alternative, "area": AREA, "T_start": kelvin(43)}
    return Rig("CollectorEmulator", values | changes)


@pytest.mark.parametrize("alternative", ["power", "outlet", "implicit"])
def test_each_alternative_gives_the_keymark_output(alternative):
    rig = emulator(alternative).step(600, times=3)
    assert rig["Q_flow"] / AREA == pytest.approx(OUTPUT, abs=0.1)
    assert rig["outlet.forward.T"] == pytest.approx(kelvin(46), abs=0.002)


def test_only_the_implicit_alternative_ignores_the_measured_outlet():
    # 1 K more in the mean loses 3.5 + 0.01 (24² − 23²) more, and takes a5 in 100 s.
    expected = OUTPUT - 3.97 - 100
    for alternative, output in (("power", expected), ("outlet", expected), ("implicit", OUTPUT)):
        rig = emulator(alternative, smoothing=0).step(100, {"T_out_measured": kelvin(48)})
        assert rig["Q_flow"] / AREA == pytest.approx(output, abs=0.1)
        assert rig["outlet.forward.T"] == pytest.approx(kelvin(40) + rig["Q_flow"] / (FLOW * 4180))


def test_the_heaters_limits_hold_for_power_alone():
    assert emulator("power", Q_flow_max=700).step(60)["Q_flow"] == pytest.approx(700)
    assert emulator("power", Q_flow_min=0).step(60, {"weather.G_beam": 0, "weather.G_sky": 0})["Q_flow"] == 0
    assert emulator("outlet", Q_flow_max=700).step(60)["Q_flow"] > 1000


def test_smoothing_delays_the_stored_heat_and_loses_none():
    rig, dark = emulator("power", a1=0, a2=0, T_start=kelvin(63)), {"weather.G_beam": 0, "weather.G_sky": 0}
    powers = [rig.step(10, dark)["Q_flow"] for _ in range(300)]
    assert 10 * sum(powers) == pytest.approx(AREA * 10000 * 20)
    assert max(powers) < 0.2 * sum(powers)


@pytest.mark.parametrize("step", [1, 20, 120])
def test_the_implicit_transient_is_the_closed_form(step):
    rig = emulator("implicit", a2=0, T_start=kelvin(40)).step(step, times=120 // step)
    conductance = 3.5 + 2 * FLOW * 4180 / AREA
    gain = OUTPUT + 3.5 * 3 + 0.01 * 23**2  # at 40 °C
    rise = gain / conductance * (1 - math.exp(-120 * conductance / 10000))
    assert rig["T_mean"] - kelvin(40) == pytest.approx(rise, rel=1e-4)


def test_a_rig_that_follows_the_outlet_settles_on_the_implicit_solution():
    rig, T_out = emulator("outlet", T_start=kelvin(40)), kelvin(40)
    for _ in range(500):
        T_out = rig.step(5, {"T_out_measured": T_out})["outlet.forward.T"]
    assert T_out == pytest.approx(kelvin(46), abs=0.002)


@pytest.mark.parametrize("alternative", ["power", "outlet", "implicit"])
def test_without_flow_the_heater_is_off_and_the_collector_stagnates(alternative):
    sun = {"weather.G_beam": 1000, "weather.G_sky": 0, "weather.incidence": 0, "inlet.m_flow": 0}
    rig = emulator(alternative).step(3600, sun, times=8)
    assert (rig["Q_flow"], rig["T_mean"]) == (0, pytest.approx(kelvin(177.6), abs=0.1))


def test_at_a_trickle_the_implicit_outlet_stays_below_stagnation():
    rig = emulator("implicit", m_flow_min=1e-6).step(3600, {"inlet.m_flow": 2e-6}, times=10)
    assert kelvin(40) < rig["outlet.forward.T"] < kelvin(20 + 124.1)  # 3.5 x + 0.01 x² = 587.5


def emulate(monkeypatch, capsys, path, text, *options):
    monkeypatch.setattr(sys, "stdin", io.StringIO(text))
    status = main(["emulate", str(path), *options])
    out, err = capsys.readouterr()
    return status, out.splitlines(), err


def test_the_command_takes_units_and_decimal_commas(write, monkeypatch, capsys):
    header = "\ufeffTIME [min];flow (L/h);T_in;T_out (K);T_air;G_beam;G_diffuse;incidence\r\n"
    text = header + "".join(f"{t};180;40;319,15;20;680;120;30\r\n" for t in (0, 1))
    options = ("--alternative", "outlet", "--fluid", "1000", "4 kJ/(kg K)", "--set", "area=4m2")
    status, lines, _ = emulate(monkeypatch, capsys, write("c.toml", FILE), text, *options)
    assert (status, lines[0]) == (0, "time (s);power (W);T_out (degC);T_mean (degC)")
    expected = [60, 4 * OUTPUT, 40 + 4 * OUTPUT / (0.05 * 4000), 43]
    assert [float(cell) for cell in lines[2].split(";")] == pytest.approx(expected, rel=1e-4)


def test_a_bad_line_is_answered_and_the_test_goes_on(write, monkeypatch, capsys):
    good = "{},0.04,40,46,20,680,120,30\n"
    bad = (
        "1,2\n" + good.format(0) + good.format(5).replace("680", "9999") + good.format(6).replace("46", "nan")
    )
    text = HEADER + good.format(0) + bad + good.format(10)
    status, lines, _ = emulate(monkeypatch, capsys, write("c.toml", FILE), text, "--alternative", "power")
    assert status == 2
    assert [line.split(":")[1] for line in lines[2:6]] == [f" line {n}" for n in range(3, 7)]
    assert float(lines[6].split(",")[1]) == pytest.approx(AREA * OUTPUT, abs=0.2)


def test_a_bad_header_stops_at_once(write, monkeypatch, capsys):
    path = write("c.toml", FILE)
    assert "Did you mean 'T_in'" in emulate(monkeypatch, capsys, path, HEADER.replace("T_in", "Tin"))[2]
    status, lines, err = emulate(
        monkeypatch, capsys, path, HEADER.replace("T_out,", ""), "--alternative", "power"
    )
    assert (status, lines) == (2, [])
    assert "line 1: the header lacks T_out" in err


def test_each_answer_comes_before_the_next_line_is_sent(write):
    command = [sys.executable, "-m", "solarfmu", "emulate", str(write("c.toml", FILE))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for line in (HEADER, *(f"{t},{FLOW},40,0,20,680,120,30\n" for t in (0, 900, 1800))):
            process.stdin.write(line)
            process.stdin.flush()
            answer = process.stdout.readline()
    assert float(answer.split(",")[2]) == pytest.approx(46, abs=0.005)
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set optics=table", "c.toml: optics is table"),
        ("--set optics=table --save rig.toml", "c.toml: optics is table"),
        ("--set weather.T_air=5degC --save rig.toml", "is an input"),
        ("--save c.toml", "the collector's own file"),
    ],
)
def test_bad_options_are_refused_before_the_rig_starts(write, monkeypatch, capsys, options, message):
    monkeypatch.chdir(write("c.toml", FILE).parent)
    status, lines, err = emulate(monkeypatch, capsys, "c.toml", HEADER, *options.split())
    assert (status, lines, list(Path().iterdir())) == (2, [], [Path("c.toml")])
    assert message in err


def test_the_emulator_is_saved_as_a_component_file(write, tmp_path):
    options = ["--alternative", "power", "--save", str(tmp_path / "rig.toml")]
    assert main(["emulate", str(write("c.toml", FILE)), *options]) == 0
    model = read_component_file(tmp_path / "rig.toml").model
    assert (model.component.__name__, model["area"], model["b0"]) == ("CollectorEmulator", 2, 0.2852)
