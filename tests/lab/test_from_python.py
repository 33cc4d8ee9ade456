"""`fit`, `verify`, `build`, `check` and `keymark` as a program calls them."""

import tomllib

import lxml.html
import numpy as np
import pandas as pd
import pint
import pytest

import solarfmu
from solarfmu import InputError
from solarfmu.errors import EvidenceWarning
from solarfmu.lab.sequences.description import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::solarfmu.errors.EvidenceWarning")
DAYS = [f"day{n}" for n in range(1, 7)]
# The data were computed from these.
TRUE = {"eta0_b": 0.78, "b0": 0.16, "Kd": 0.92, "a1": 3.2, "a5": 8000}
LOGGED = {
    **{"G": (1, "W/m2"), "G_beam": (2, "W/m2"), "G_diffuse": (3, "W/m2"), "flow": (9, "kg/(m2.h)")},
    **{"T_air": (5, "degC"), "T_in": (6, "degC"), "T_out": (7, "degC")},
    **{"incidence": (11, "deg"), "wind_speed": (14, "m/s")},
}
ON_THE_ROOF = {"in_parallel": 2, "tilt": "35 deg"}


def keymark_frame(day):
    path = EXAMPLES / f"synthetic-collector-{day}.dat"
    return pd.read_csv(path, sep=r"\s+", comment="#", header=None, na_values=9999)


def logged(index):
    """The example as a logger's DataFrames and their description. `index` makes theirs from seconds."""
    frames = {}
    for day in DAYS:
        raw = keymark_frame(day)
        frames[day] = pd.DataFrame({f"my {name}": raw[n] for name, (n, _) in LOGGED.items()})
        frames[day].index = index(raw[0].to_numpy())
    test = {
        "fluid": "water",
        "component": {"type": "Collector", "gross_area": pint.Quantity(2.5, "m**2")},
        "columns": {name: {"column": f"my {name}", "unit": unit} for name, (_, unit) in LOGGED.items()},
        "sequences": {day: {"use": "fit" if day < "day5" else "verify"} for day in DAYS},
    }
    return test, frames


def elapsed(seconds):
    return pd.to_timedelta(seconds, unit="s")


@pytest.fixture(scope="module")
def from_files():
    return solarfmu.fit("example-collector")


def test_a_fit_finds_what_the_data_were_made_from(from_files):
    assert {name: from_files.parameters[name] for name in TRUE} == pytest.approx(TRUE, rel=0.05)
    assert from_files.estimates.loc["eta0_b", "low"] < 0.78 < from_files.estimates.loc["eta0_b", "high"]
    assert from_files.passed and from_files.errors.index.get_level_values("sequence").tolist() == DAYS[4:]


def test_dataframes_in_the_keymark_layout_are_read_as_their_files(from_files):
    fitted = solarfmu.fit("example-collector", {day: keymark_frame(day) for day in DAYS})
    assert fitted.parameters == pytest.approx(from_files.parameters, rel=1e-9)


def test_a_dataframe_takes_the_place_of_its_own_sequence_alone(from_files):
    frame = keymark_frame("day6")
    frame[7] += 0.1 * (frame[7] - frame[6])  # a tenth more heat
    frame[10] *= 1.1
    judged = solarfmu.verify("example-collector", from_files, {"day6": frame})
    ratios = judged.errors["measured_kWh"] / from_files.errors["measured_kWh"]
    assert ratios.tolist() == pytest.approx([1, 1.1], rel=2e-3) and judged.passed is False


@pytest.mark.parametrize(
    "index",
    [
        elapsed,
        lambda seconds: pd.Timestamp("2024-06-01") + elapsed(seconds),
        lambda seconds: pd.Timestamp("2024-06-01", tz="Europe/Vienna") + elapsed(seconds),
    ],
)
@pytest.mark.slow
def test_a_loggers_dataframes_are_timed_by_their_index(index, from_files):
    assert solarfmu.fit(*logged(index)).parameters == pytest.approx(from_files.parameters, rel=1e-6)


def test_a_parameter_is_held_at_a_quantity():
    fitted = solarfmu.fit("example-collector", hold={"a5": pint.Quantity(8, "kJ/(m**2*K)")})
    assert fitted.estimates.loc["a5", ["value", "status"]].tolist() == [pytest.approx(8000), "held"]


def test_a_fit_without_verification_says_so():
    spare = {f"sequences.{day}.use": "spare" for day in DAYS[4:]}
    with pytest.warns(EvidenceWarning, match="not verified"):
        assert solarfmu.fit("example-collector", overrides=spare).passed is None


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda frames: frames["day1"], "DataFrames by sequence"),
        (lambda frames: frames | {"day7": frames["day1"]}, "no sequence 'day7'"),
        (lambda frames: frames | {"day2": frames["day2"].reset_index(drop=True)}, "day2.*holds no times"),
        (lambda frames: frames | {"day2": frames["day2"].drop(columns="my G")}, "day2.*my G"),
        (lambda frames: frames | {"day3": frames["day3"].assign(**{"my T_in": np.nan})}, "day3.*T_in"),
    ],
)
def test_data_that_will_not_do_are_refused_by_name(spoil, words):
    test, frames = logged(elapsed)
    with pytest.raises(InputError, match=words):
        solarfmu.fit(test, spoil(frames))


def test_a_notebook_shows_the_estimates_and_keeps_text_as_text():
    fitted = solarfmu.fit("example-collector", overrides={"title": "<img src=x>"})
    shown = lxml.html.fromstring(fitted._repr_html_())
    assert shown.findtext("h3") == "<img src=x> (synthetic data)" and not shown.xpath("//img")
    assert "eta0_b" in shown.find("table").text_content()


@pytest.mark.slow
def test_a_fit_from_dataframes_becomes_a_checked_fmu_and_a_component_of_a_system(tmp_path):
    fitted = solarfmu.fit(*logged(elapsed))
    file, page = fitted.write(tmp_path / "plate.toml")
    assert tomllib.loads(file.read_text(encoding="utf-8"))["format"] == 1 and page.suffix == ".html"
    (built,) = (path for path in solarfmu.build(file, tmp_path) if path.suffix == ".fmu")
    assert solarfmu.check(built).passed and not solarfmu.check(built, "0" * 64).passed

    def collected(table):
        scenario = {"extends": "pumped-dhw", "components": {"collector": table | ON_THE_ROOF}}
        return solarfmu.simulate(scenario, days=5).summary["energy_kWh"]["collected"]

    assert collected(fitted.component) == pytest.approx(collected({"type": str(file)}))


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_keymark_benchmarks_pass_and_can_fail():
    assert all(check.passed for check in solarfmu.keymark())
    leaky = solarfmu.keymark(overrides={"store-standby": {"store.UA_side": "20 W/K"}})
    assert not all(check.passed for check in leaky)
