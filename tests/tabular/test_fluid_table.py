import numpy as np
import pytest

from solarfmu import InputError
from solarfmu.simulation.loading import load_scenario
from solarfmu.tabular.fluid_table import read_property

PAIRS = "20,,40,\nX,Y,X,Y\n0,4000,-20,3600\n100,4100,40,3720\n,,100,3840\n"
COLUMNS = "°C;20 %;40 %\n-20;;3600\n0;4000;3640\n100;4100;3840,0\n"


@pytest.mark.parametrize("text", [PAIRS, COLUMNS])
@pytest.mark.parametrize(("concentration", "at_50"), [(20, 4050), (40, 3740), (25, 3972.5)])
def test_a_table_is_linear_in_temperature_and_concentration(write, text, concentration, at_50):
    assert np.interp(50, *read_property(write("cp.csv", text), concentration)) == pytest.approx(at_50)


@pytest.mark.parametrize("text", ["X,Y\n60,3900\n20,3800\n", "20 3800\n60 3900\n", "20;3800\n60;3900\n"])
def test_two_columns_are_one_fluid(write, text):
    assert read_property(write("cp.csv", text)).tolist() == [[20, 60], [3800, 3900]]


@pytest.mark.parametrize(
    ("text", "concentration", "words"),
    [
        (PAIRS, None, "holds the concentrations 20, 40 %"),
        (PAIRS, 50, "Give one within them"),
        (PAIRS.replace("3720", "x"), 20, "line 4: 'x' is not a number"),
        ("20,3800\n60,3900\n", 30, "no header that names concentrations"),
        ("20,3800,3700\n60,3900,3800\n", None, "cp.csv"),
    ],
)
def test_a_table_that_will_not_do_is_refused(write, text, concentration, words):
    with pytest.raises(InputError, match=words):
        read_property(write("cp.csv", text), concentration)


def test_a_scenario_reads_its_fluid_at_one_temperature(write):
    glycol = {"cp": {"file": write("cp.csv", PAIRS), "unit": "J/(kg K)"}, "concentration": "25 %"}

    def cp(**more):
        scenario = load_scenario({"extends": "pumped-dhw", "fluids": {"glycol": glycol | more}})
        return scenario.components["collector"].value("cp")

    assert cp(temperature="50 degC") == pytest.approx(3972.5)
    for more, words in (({}, "Say where to read it"), ({"temperature": "150 degC"}, "do not reach")):
        with pytest.raises(InputError, match=words):
            cp(**more)
