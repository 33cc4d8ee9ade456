"""A latitude with the wrong sign, and a horizon that lies below the horizontal."""

from pathlib import Path

import pvlib
import pytest

from solarfmu import simulate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("file", ["723170TYA.CSV", "703165TY.csv"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_seasons_show_the_hemisphere(file, sign):
    data, site = pvlib.iotools.read_tmy3(Path(pvlib.__file__).with_name("data") / file, coerce_year=1990)
    weather = data[["ghi", "temp_air"]], site | {"latitude": sign * site["latitude"]}
    warnings = simulate("ics", weather, "1 h", 1).summary["warnings"]
    assert any("Check the latitude's sign" in warning for warning in warnings) == (sign < 0)


def test_a_horizon_below_the_horizontal_hides_no_sky():
    def light(first):
        overrides = {"ics.field.horizon": [first, "20 deg", "20 deg", first]}
        return simulate("ics", step="1 h", days=2, overrides=overrides).summary["irradiation_kWh_m2"]

    assert light("-1 deg") == light("0 deg") > light("10 deg")
