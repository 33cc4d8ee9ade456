import json
import re
import tomllib

import numpy as np
import pandas as pd
import pvlib
import pytest
from lab.synthetic import COLLECTOR, write_sequences

import solarfmu
from solarfmu import InputError
from solarfmu.cli import main
from solarfmu.lab.documents import toml_text
from solarfmu.weather.readers import weather_path

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DATASHEET = {
    "type": "Collector",
    "gross_area": 2.2,
    "eta0_b": 0.739,
    "Kd": 0.91,
    "a1": 3.51,
    "a2": 0.017,
    "b0": 0.1,
}
# The layout of SAM's library, with made-up collectors
LIBRARY = """Name,SRCC Number,Type,Test Fluid,Test Flow Rate,Area,FRta,FRUL,IAM
Units,,,,kg/s,m2,,W/m2-C,
[0],srcc_num,srcc_type,srcc_test_fluid,srcc_test_flow,srcc_area,srcc_FRta,srcc_FRUL,srcc_iam
Example  Inc. Plate 20,2001001A ,Glazed Flat-Plate,0,0.04,2,0.7,4,0.19
Example  Inc. Plate 200,2001001B ,Glazed Flat-Plate,1,0.04,3,0.7,4,0.19
Example  Inc. Tubes,2001002Ai ,Tubular,0,0,1.6,0.4,1.2,-1.3
"""


def file_of(write, component, name="sheet.toml"):
    return write(name, toml_text({"format": 1, "component": component}))


@pytest.mark.parametrize(("site", "tilt"), [("greensboro", 20), ("sand-point", 40)])
def test_the_year_is_an_hour_by_hour_sum_and_the_powers_are_the_datasheets(site, tilt, write):
    rows, about = pvlib.iotools.read_tmy3(weather_path(site))
    middles = rows.index - pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(middles, about["latitude"], about["longitude"]).set_axis(
        rows.index
    )
    plane = tilt, 180, sun.apparent_zenith, sun.azimuth
    extra = pvlib.irradiance.get_extra_radiation(rows.index)
    light = pvlib.irradiance.get_total_irradiance(
        *plane, rows.dni, rows.ghi, rows.dhi, extra, albedo=0.2, model="perez"
    ).fillna(0)
    absorbed = 0.739 * (
        pvlib.iam.ashrae(pvlib.irradiance.aoi(*plane), 0.1) * light.poa_direct + 0.91 * light.poa_diffuse
    )
    air = (rows.temp_air + rows.temp_air.shift().bfill()) / 2
    rating = solarfmu.rate_collector(file_of(write, DATASHEET), site)
    for found, celsius in zip(rating.rows, (25, 50, 75), strict=True):
        gains = absorbed - 3.51 * (celsius - air) - 0.017 * (celsius - air) * abs(celsius - air)
        assert found["output_kWh"] == pytest.approx(2.2 * gains.clip(lower=0).sum() / 1000, rel=0.005)
        assert (found["tilt_deg"], found["T_mean_degC"]) == (tilt, celsius)
    assert rating.tables()[-1][1][1:] == ["729", "692", "608", "511", "400"]


def test_a_collector_of_the_library_is_taken_by_name_or_number(write, tmp_path, capsys):
    library = write("SRCC Collectors.csv", LIBRARY)
    rated = [
        solarfmu.rate_collector(f"{library}:{name}").rows for name in ("example inc. plate 20", "2001001A")
    ]
    W = 0.02 * 4180  # the mean temperature's coefficients are the inlet's over FR/F'
    factor = -W / 4 * np.log(1 - 4 / W)
    assert rated[0] == rated[1] and rated[0][0]["area_m2"] == 2
    powers = rated[0][0]["power_W_m2"]
    assert powers["0 K"] - powers["50 K"] == pytest.approx(200 * factor, abs=0.1)
    assert main(["rate", "Tubes", "--library", str(library), "--out", str(tmp_path)]) == 0
    assert "test_flow = 0.02" in capsys.readouterr().err
    overrides = {"collector.type": f"{library}:Plate 200", "collector.tilt": "30 deg"}
    energy = solarfmu.simulate("pumped-dhw", days=2, overrides=overrides).summary
    assert energy["energy_kWh"]["incident"] == pytest.approx(3 * energy["irradiation_kWh_m2"])


@pytest.mark.parametrize(
    ("name", "words"),
    [("Plate", "2 collectors match"), ("Example Inc. Tubs", "Did you mean"), ("Units", "no collector")],
)
def test_an_unclear_name_is_refused(name, words, write):
    with pytest.raises(InputError, match=words):
        solarfmu.rate_collector(f"{write('library.csv', LIBRARY)}:{name}")


def test_what_is_no_collector_is_refused(write):
    for subject, words in (
        ("pumped-dhw", "--procedure"),
        (file_of(write, {"type": "MultiportStore"}), "no Collector"),
    ):
        with pytest.raises(InputError, match=words):
            solarfmu.rate_collector(subject)


def uncertain(write, correlation):
    """A file whose fit has two estimates. Without a `correlation`, it is as releases wrote it."""
    estimates = [
        {"name": "eta0_b", "value": 0.739, "standard_error": 0.004},
        {"name": "a1", "value": 3.51, "standard_error": 0.02},
    ]
    fit = {
        "method": "",
        "solarfmu": "0.1.0",
        "rms_residual_W": 1.0,
        "warnings": [],
        "estimates": estimates,
        "sequences": [],
    }
    if correlation is not None:
        matrix = [[1.0, correlation], [correlation, 1.0]]
        fit["covariance"] = {"parameters": ["eta0_b", "a1"], "correlation": matrix, "quantile": 1.96}
    return write("fitted.toml", toml_text({"format": 1, "component": DATASHEET, "fit": fit}))


@pytest.mark.parametrize("correlation", [0.9, None])
def test_the_interval_is_that_of_the_propagation_of_errors(correlation, write):
    def output(**change):
        return solarfmu.rate_collector(file_of(write, DATASHEET | change)).rows[1]["output_kWh_m2"]

    a, b = output(eta0_b=0.743) - output(), output(a1=3.53) - output()
    rating = solarfmu.rate_collector(uncertain(write, correlation), samples=8)
    found, variance = rating.rows[1], a * a + b * b + 2 * (correlation or 0) * a * b
    assert np.diff(found["interval_95"]) == pytest.approx(2 * 1.96 * variance**0.5, rel=0.01)
    assert found["largest_contributor"] == "collector.eta0_b"
    assert found["contributor_share"] == pytest.approx((a + (correlation or 0) * b) ** 2 / variance, abs=0.01)
    assert any("keeps no covariance" in note for note in rating.warnings) == (correlation is None)


def test_a_value_that_is_overruled_is_not_sampled_and_that_is_said(write):
    rating = solarfmu.rate_collector(uncertain(write, 0.5), overrides={"collector.eta0_b": 0.7}, samples=2)
    assert rating.rows[0]["largest_contributor"] == "collector.a1"
    assert any("leaves out eta0_b" in note for note in rating.warnings)


def test_a_damaged_covariance_is_refused(write):
    path = uncertain(write, 0.5)
    path.write_text(re.sub(r"correlation = .*", "correlation = [[1.0]]", path.read_text()))
    with pytest.raises(InputError, match=r"fit\.covariance"):
        solarfmu.rate_collector(path)


@pytest.mark.slow
def test_the_interval_covers_the_truth_as_often_as_it_claims(tmp_path, write):
    """benchmarks/rating.py has more draws, and a whole heater."""
    true = file_of(write, {"type": "Collector", "gross_area": 2.5, **COLLECTOR})
    truth, scores = solarfmu.rate_collector(true).table["output_kWh_m2"], []
    for seed in range(12):
        write_sequences("collector", tmp_path, seed)
        file, _ = solarfmu.fit("example-collector", tmp_path).write(tmp_path / "fitted.toml")
        assert len(tomllib.loads(file.read_text(encoding="utf-8"))["fit"]["covariance"]["parameters"]) >= 7
        table = solarfmu.rate_collector(file, samples=2).table
        scores += list(
            (table["output_kWh_m2"] - truth) / (table["interval_95"].str[1] - table["output_kWh_m2"])
        )
    assert np.mean(np.abs(scores) <= 1) >= 0.8 and 0.6 < 1.96 * np.sqrt(np.mean(np.square(scores))) < 1.4


def test_the_power_table_states_its_wind_and_sky(write, tmp_path, capsys):
    sheet = file_of(write, DATASHEET | {"a3": 2.0, "a4": 0.5})
    assert main(["rate", str(sheet), "--out", str(tmp_path)]) == 0
    files = (tmp_path / name for name in ("report.html", "rating.json"))
    printed, page, stored = capsys.readouterr().out, *(file.read_text(encoding="utf-8") for file in files)
    assert all("3 m/s of wind, and air and sky at 20" in text for text in (printed, page, stored))
    # A sky at the air's temperature takes nothing by a4, and a wind of 3 m/s is the equation's reference.
    optical = 0.739 * (850 + 0.91 * 150)
    assert json.loads(stored)["rows"][0]["power_W_m2"]["0 K"] == pytest.approx(optical, abs=0.2)
