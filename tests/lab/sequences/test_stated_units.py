from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.sequence import read_sequence

TEST = """format = 1
component = { type = "Collector", gross_area = "2 m2" }
site = { latitude = "0 deg", longitude = "15 deg", tilt = "0 deg", azimuth = "180 deg" }
data.timezone = "UTC+1"
sequences.a = { file = "a.csv", use = "fit" }
[columns]
time = { column = "when" }
flow = { column = "V", unit = "L/min" }
T_in = { column = "in", unit = "degC" }
T_out = { column = "out", unit = "degC" }
T_air = { column = "air", unit = "degC" }
G = { column = "G", unit = "W/m2" }
G_diffuse = { column = "Gd", unit = "W/m2" }
"""


def test_a_unit_that_the_file_contradicts_is_a_warning(write):
    rows = "".join(f"2025-03-20 15:0{minute},3,40,45,20,800,90\n" for minute in range(4))
    write("a.csv", "when,V,in,out,air,G,Gd\n,l/h,°C,C,deg C,W/m²,\n" + rows)
    notes = read_sequence(load_description(write("test.toml", TEST)), "a").warnings
    assert [n for n in notes if "is read in" in n] == [
        "a.csv gives 'V' in 'l/h', but it is read in 'L/min'. Check columns.flow."
    ]
