import gzip

import numpy as np
import pytest

from solarfmu.errors import InputError
from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.periods import read_periods, sequence_warnings
from solarfmu.lab.sequences.sequence import read_sequence

KEYMARK = (
    'format = 1\n[component]\n{}\n[data]\nlayout = "keymark"\n[sequences.a]\nfile = "a.dat"\nuse = "fit"\n'
)
COLLECTOR = 'type = "Collector"\ngross_area = "2 m2"'
LOGGER = f"""format = 1
[component]
{COLLECTOR}
[site]
latitude = "0 deg"
longitude = "15 deg"
tilt = "0 deg"
azimuth = "180 deg"
[data]
timezone = "UTC+1"
[filter]
average = "2 min"
settling = "0 s"
[columns]
time = {{ column = "when" }}
flow = {{ column = "V", unit = "L/min" }}
T_in = {{ column = "in", unit = "degF" }}
T_out = {{ column = "out", unit = "degC" }}
T_air = {{ column = "air", unit = "K" }}
G = {{ column = "G", unit = "kW/m2" }}
G_diffuse = {{ column = "Gd", unit = "W/m2" }}
[sequences.a]
file = "a.csv"
use = "fit"
"""


def logger_rows(stamps):
    return "when,V,in,out,air,G,Gd\n" + "".join(
        f"{stamp},3,140,{65 + i},290,0.8,100\n" for i, stamp in enumerate(stamps)
    )


def minutes(*numbers):
    return [f"2025-03-20 15:{number:02}" for number in numbers]


@pytest.fixture
def logged(write):
    def load(rows, *replacements):
        text = LOGGER
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        write("a.csv", rows)
        return load_description(write("test.toml", text))

    return load


def test_the_keymark_collector_layout(write):
    write(
        "a.dat", "".join(f"{t} 800 9999 120 9999 20 40 46 43 72 501.6 30 25 -15 2 0\n" for t in (0, 30, 60))
    )
    sequence = read_sequence(load_description(write("t.toml", KEYMARK.format(COLLECTOR))), "a")
    (loop,), first = sequence.loops, {name: values[0] for name, values in sequence.channels.items()}
    assert (sequence.step, sequence.warnings) == (30, [])
    assert (loop.m_flow[0], loop.T_in[0], loop.T_out[0]) == pytest.approx((0.04, 313.15, 319.15))
    angles = dict(zip(("incidence", "transverse", "longitudinal"), np.radians([30, 25, -15]), strict=True))
    assert first == pytest.approx(
        {"G_beam": 680, "G_diffuse": 120, "T_air": 293.15, "wind_speed": 2} | angles
    )


def test_a_stated_power_that_the_fluid_cannot_give_is_noted(write):
    write("a.dat", "".join(f"{t} 800 680 120 9999 20 40 46 43 72 456 30 0 0 2 0\n" for t in (0, 30, 60)))
    test = load_description(write("t.toml", KEYMARK.format(COLLECTOR)))
    assert "110.0% of the power" in read_sequence(test, "a").warnings[0]


def test_the_keymark_store_layout_converts_volume_at_the_inlet(write):
    write("a.dat", "".join(f"{t} 19 10 60 1e-4 80 40 5e-5 0 9999 9999 9999 9999\n" for t in (0, 0.025, 0.05)))
    sequence = read_sequence(
        load_description(write("t.toml", KEYMARK.format('type = "MultiportStore"'))), "a"
    )
    assert sequence.step == 90
    assert [(loop.name, loop.passage) for loop in sequence.loops] == [
        ("tap", "port[1]."),
        ("solar", "hx[1]."),
    ]
    # Water has 999.70 kg/m³ at 10 °C, and 971.79 at 80 °C.
    assert [loop.m_flow[0] for loop in sequence.loops] == pytest.approx([0.099970, 0.0485895], rel=2e-5)


def test_a_row_of_the_wrong_length_is_refused(write):
    write("a.dat", "0 1 2\n")
    with pytest.raises(InputError, match=r"a\.dat, line 1: the row has 3 numbers.* 16"):
        read_sequence(load_description(write("t.toml", KEYMARK.format(COLLECTOR))), "a")


def test_a_loggers_units_zone_and_sun(logged, tmp_path):
    test = logged("", ("a.csv", "a.csv.gz"))
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(logger_rows(minutes(7, 8)).encode()))
    sequence = read_sequence(test, "a")
    assert (sequence.loops[0].T_in[0], sequence.channels["G_beam"][0]) == pytest.approx((333.15, 700))
    assert sequence.loops[0].m_flow[0] == pytest.approx(3 / 60 * 0.9832, rel=1e-4)
    # On the equator at the equinox, with the sun 7.4 minutes late, this is three hours after noon.
    assert np.degrees(sequence.channels["incidence"][0]) == pytest.approx(44.9, abs=0.1)


@pytest.mark.parametrize(("stamp", "first"), [("start", 2), ("middle", 2.5), ("end", 3)])
def test_the_sun_of_averaged_rows_is_that_of_the_middle_of_their_step(logged, stamp, first):
    stamps = [f"2025-03-20 15:{int(first) + i:02}:{int(first % 1 * 60):02}" for i in range(20)]
    test = logged(logger_rows(stamps), ("[filter]", f'step = "10 min"\nstamp = "{stamp}"\n[filter]'))
    # The first step runs from 15:02 to 15:12, so its sun is that of the test above.
    assert np.degrees(read_sequence(test, "a").channels["incidence"][0]) == pytest.approx(44.9, abs=0.1)


def test_gaps_and_rejected_rows_are_counted_and_never_averaged(logged):
    rows = logger_rows(minutes(0, 1, 2, 3, 4, 5, 5, 6, 9, 10, 11, 12, 13))
    rows = rows.replace(",67,", ",9999,").replace(",68,", ",Err,").replace(",75,", ",850,")
    (periods,) = read_periods(logged(rows), ["a"])
    sequence = periods.sequence
    assert sequence.rejected == {"missing value": 2, "implausible value": 1, "repeated time": 1}
    assert (sequence.rows, sequence.gaps) == (13, 3)
    assert periods.steps.tolist() == [[0, 1], [4, 5], [9, 10], [12, 13]]
    assert periods.left_out == {"gap": 5, "part of a period": 1}


def test_rows_in_any_order_with_jitter_give_the_same_steps(logged):
    header, *rows = logger_rows(
        f"2025-03-20 15:{t}" for t in ("00:00", "01:02", "01:59", "03:00")
    ).splitlines()
    sequence = read_sequence(logged("\n".join([header, *rows[::-1]])), "a")
    assert (sequence.step, sequence.gaps) == (60, 0)
    assert sequence.loops[0].T_out - 273.15 == pytest.approx([65, 66, 67, 68])


def test_the_hour_that_occurs_twice(logged):
    stamps = [f"2025-10-26 {t}" for t in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")]
    sequence = read_sequence(logged(logger_rows(stamps), ("UTC+1", "Europe/Vienna")), "a")
    assert (len(sequence.times), sequence.step, sequence.rejected) == (6, 1800, {})
    assert "sun behind the plane" in sequence.warnings[0]


def test_settling_selection_and_exclusion(logged):
    rows = logger_rows(minutes(*range(12))).replace(",3,140,65", ",0,140,65").replace("Gd\n", "Gd,shade\n")
    rows = rows.replace("100\n", "100,False\n").replace("76,290,0.8,100,False", "76,290,0.8,100,True")
    changes = [('"0 s"', '"3 min"'), ("[columns]", '[columns]\nexclude = { column = "shade" }')]
    (periods,) = read_periods(logged(rows, *changes), ["a"])
    assert periods.steps.tolist() == [[4, 5], [6, 7], [8, 9]]
    assert periods.left_out == {"excluded": 1, "no flow": 1, "settling": 3, "part of a period": 1}
    with pytest.raises(InputError, match=r"no step is left to use \(not selected: 12"):
        read_periods(logged(rows, ('"fit"', '"fit"\ndays = "odd"')), ["a"])


def test_a_long_gap_in_a_store_test_is_noted(write):
    write("a.dat", "".join(f"{t} 19 10 60 1e-4 0 0 0 0 0 0 0 0\n" for t in (0, 0.025, 0.05, 0.575)))
    test = load_description(write("t.toml", KEYMARK.format('type = "MultiportStore"')))
    assert "gap of 30 min" in sequence_warnings(read_periods(test, ["a"]))[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "Upgrade solarfmu"),
        ('"Collector"\ngross_area = "2 m2"', '"Pump"', "line 3, component.type: this cannot be fitted"),
        ('gross_area = "2 m2"', "", "the area is missing"),
        ("[site]", "[sight]", "no key 'sight' here. Did you mean 'site'"),
        ('latitude = "0 deg"', "latitude = 47", "needs its unit.* deg or rad"),
        ('latitude = "0 deg"', "", "Give latitude"),
        ('timezone = "UTC+1"', "", "the sun's position needs dates and their zone"),
        ("UTC+1", "Europe/Viena", "Did you mean 'Europe/Vienna'"),
        ("T_air = ", "Tair = ", "Did you mean 'T_air'"),
        ('"L/min"', '"kW"', "line 17, columns.flow: 'kW' is not a unit of flow"),
        ('"air", unit = "K"', '"air"', "columns.T_air: the unit is missing"),
        ('"out", unit = "degC"', '"out", unit = "K"', r"a\.csv, line 2, column 'out': 65 is impossible"),
        ('"air"', '"aire"', r"a\.csv, line 1: there is no column 'aire'"),
        ('G = { column = "G", unit = "kW/m2" }', "", "two of G, G_beam and G_diffuse"),
        ('"a.csv"', '"b.csv"', r"b\.csv: cannot be read"),
        ('"fit"', '"train"', "sequences.a.use: 'train' will not do"),
        ("format = 1", 'format = 1\nfluid = "oil"', "no such fluid"),
        ("[site]", "[fluid]\ncp = 3.8\ndensity = 1000\n[site]", "fluid.cp: this is not between"),
        ("[site]", "[fluid]\ncp = 3800\n[site]", "density is missing"),
    ],
)
def test_a_mistake_in_a_description_is_named(logged, old, new, message):
    with pytest.raises(InputError, match=message):
        read_sequence(logged(logger_rows(minutes(0, 1)), (old, new)), "a")


def test_a_wild_time_is_refused_by_line(logged):
    with pytest.raises(InputError, match="line 5: the time jumps"):
        read_sequence(logged(logger_rows([*minutes(0, 1, 2), "2099-01-01 00:00"])), "a")
