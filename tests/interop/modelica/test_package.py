"""`solarfmu modelica`: which components go in, and what becomes of the folder."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from openmodelica import needs_omc
from rig import COMPONENTS, Rig

from solarfmu import InputError, modelica_package
from solarfmu.cli import main
from solarfmu.lab.sharing.component_file import read_component_file
from solarfmu.packaging.platforms import TARGETS

COLLECTOR = Path(__file__).parents[2] / "released" / "0.1.0" / "collector.toml"

OWN = r'''
from solarfmu.component import *


class Mode(Choice):
    FIXED = 1
    END = 5


class Média(Component):
    """A "quoted" \\ <b>text</b>"); end; & more."""

    mode = parameter(Mode.FIXED, "", 'Its "mode" \\')
    loop = parameter(2, "", "A reserved word")
    passes = parameter([1.0, 2.0], "W", "A name that every model has")
    doubled = parameter(False, "", "A Boolean")
    on = input_(True, "", "A Boolean input")
    n = input_(3, "", "An Integer input")
    inlet = Inlet()
    outlet = Outlet()
    total = output(0, "", "An Integer output")
    warm = output(False, "", "A Boolean output")
    Q_flow = power("Heat")
    overheated = output(0.0, "s", "Time above 25 °C", role="summary:warning")

    def step(self, time, dt):
        self.total = self.mode * 100 + self.loop * 10 + self.n
        self.Q_flow = self.passes[1] * (1 + self.doubled)
        self.outlet.m_flow = flow(self.inlet)
        self.outlet.forward.T = self.inlet.forward.T + self.on * self.Q_flow / (0.1 * 4180)
        self.warm = self.outlet.forward.T > 298.15
        self.overheated += dt * self.warm
'''


def models_in(folder):
    return (folder / "package.order").read_text().split()


def test_it_holds_every_component_and_the_examples(package):
    families = ["Collectors", "Controls", "HeatPumps", "Hydraulics", "Loads", "Stores", "Thermosyphons"]
    assert models_in(package) == [
        "Examples",
        "Components",
        "Media",
        "Types",
        *families,
        "BaseClasses",
        "Internal",
    ]
    for top in (package / "Components", package):
        assert sorted(name for family in families for name in models_in(top / family)) == list(COMPONENTS)
        assert models_in(top / "Stores") == ["MultiportStore", "PlugFlowStore", "RegisterStore"]
    assert models_in(package / "Examples")[:3] == ["PumpedHeater", "Thermosyphon", "HeatPump"]
    texts = [path.read_text(encoding="utf-8") for path in package.rglob("*.mo")]
    assert not any(re.search(r"OpenModelica\.\w|__\w+\s*[(=]", text) for text in texts)


def test_writing_it_again_replaces_its_own_files_and_keeps_others(package, tmp_path):
    folder = Path(shutil.copytree(package, tmp_path / "SolarFMU"))
    (folder / "Mine.mo").write_text("mine")
    assert modelica_package(tmp_path, ["pump", "Pipe"]) == folder
    assert {path.stem for path in folder.iterdir()} == {
        *(
            "package",
            "Mine",
            "Components",
            "Hydraulics",
            "Media",
            "Types",
            "BaseClasses",
            "Internal",
            "Resources",
        )
    }
    assert {path.stem for path in folder.glob("Resources/Binaries/*/*/*")} == {"Pipe", "Pump"}


def test_a_folder_that_is_something_else_is_left_alone(tmp_path):
    (tmp_path / "SolarFMU").mkdir()
    (tmp_path / "SolarFMU" / "package.mo").write_text("mine")
    with pytest.raises(InputError, match="solarfmu did not write it"):
        modelica_package(tmp_path, ["Pump"])
    assert (tmp_path / "SolarFMU" / "package.mo").read_text() == "mine"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("class Média", "class Pump", "another component is called Pump too"),
        (
            'n = input_(3, "", "An Integer input")',
            'n = temperature_input(0, "T", receives="total")',
            "no power",
        ),
    ],
)
def test_a_component_that_cannot_be_a_model_is_refused(write, tmp_path, old, new, words):
    with pytest.raises(InputError, match=rf"own\.py.*{words}"):
        modelica_package(tmp_path, ["Pump", write("own.py", OWN.replace(old, new))])
    assert not (tmp_path / "SolarFMU").exists()


@needs_omc
@pytest.mark.slow
def test_a_users_file_and_a_fitted_collector_join_the_bundled_ones(plant, write, tmp_path):
    fitted = shutil.copy(COLLECTOR, tmp_path / "flat-plate.toml")
    assert main(["modelica", str(write("own.py", OWN)), str(fitted), "--out", str(tmp_path)]) == 0
    components = tmp_path / "SolarFMU" / "Components"
    assert models_in(components / "Custom") == ["Media"]
    assert {"Collector", "FlatPlate"} < set(models_in(components / "Collectors"))
    assert "&lt;b&gt;text" in (components / "Custom" / "Media.mo").read_text(encoding="utf-8")
    text = """model Own
      SolarFMU.Components.Custom.Media own(mode=SolarFMU.Types.Media.Mode.end_, loop_=4,
        passes_={0, 2090}, doubled=true, use_n_in=true);
      SolarFMU.Components.Collectors.FlatPlate fitted(use_weaBus=false, weather_G_beam=800);
      Bench.Feed feed(m_flow=0.1);
      Bench.Reservoir drain;
      Modelica.Blocks.Interfaces.IntegerOutput n = 7;
    equation
      connect(feed.port, own.port_a); connect(own.port_b, fitted.port_a); connect(fitted.port_b, drain.port);
      connect(n, own.n_in);
    end Own;"""
    own = plant("Own", text, package=tmp_path / "SolarFMU")
    result = own.run(7200, 3600)
    assert (result["own.total"][-1], result["own.warm"][-1]) == (547, 1)
    assert re.search(r"Own.own: Time above 25 °C: \d+ s so far. The output overheated", own.log)
    values = dict(read_component_file(COLLECTOR).model.values) | {"cp": 4180.0}
    inputs = {"weather.G_beam": 800.0, "inlet.m_flow": 0.1, "inlet.forward.T": 303.15}
    assert result["fitted.Q_flow"][-1] == pytest.approx(
        Rig("Collector", values).step(3600, inputs, 2)["Q_flow"]
    )


def test_a_fitted_model_is_short_and_shows_its_origin_as_text(write, tmp_path):
    title = 'Roofline \\"25\\" <b>'
    made_up = f'format = 1\ntitle = "{title}"\ndescription = "A & <i>B</i>"\nsynthetic = true\n'
    plate = write("plate.toml", made_up + '[component]\ntype = "Collector"\neta0_b = 0.78\n')
    folder = modelica_package(tmp_path, [plate, shutil.copy(COLLECTOR, tmp_path / "tested.toml"), "Pump"])
    text, tested = (
        (folder / f"Components/Collectors/{n}.mo").read_text("utf-8") for n in ("Plate", "Tested")
    )
    assert f'model Plate "{title} (from synthetic data)"' in text
    assert re.search(r"extends SolarFMU.Components.Collectors.Collector\(\s+eta0_b=0.78\);", text)
    assert "A &amp; &lt;i&gt;B" in text and "have not been verified" in text and len(text.splitlines()) < 20
    assert all(words in tested for words in ("tested.toml", "<h4>Fit</h4>", "<td>eta0_b</td>"))
    assert "have not been verified" not in tested


@needs_omc
@pytest.mark.slow
def test_a_binary_for_another_platform_is_named_with_the_fix(plant, tmp_path):
    folder = modelica_package(tmp_path, ["Pump"], ["darwin64"])
    pump = plant("SolarFMU.Hydraulics.Pump", package=folder)
    pump.run(60, 60, fails=True)
    assert "its binary for linux64 does not load. Write the package again with --platform all" in pump.log


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
def test_its_c_compiles_for_every_platform_and_looks_where_the_binaries_are(target, tmp_path):
    folder = modelica_package(tmp_path, ["Pump"], list(TARGETS))
    (tmp_path / "ModelicaUtilities.h").write_text(
        "void ModelicaFormatError(const char *, ...); void ModelicaFormatWarning(const char *, ...);"
    )
    (tmp_path / "a.c").write_text(
        '#include "solarfmu_sampler.h"\nvoid *used[] = {solarfmu_new, solarfmu_sample};'
    )
    flags = [
        "-target",
        target.zig,
        "-std=c99",
        "-Wall",
        "-Werror",
        "-Wno-unused-function",
        "-Wno-macro-redefined",
    ]
    includes = [f"-I{path}" for path in (tmp_path, folder / "Resources" / "Include")]
    subprocess.run(
        [sys.executable, "-m", "ziglang", "cc", "-c", "a.c", "-o", "a.o", *flags, *includes],
        cwd=tmp_path,
        check=True,
    )
    assert f"%s/{target.name}/%s{target.suffix}".encode() in (tmp_path / "a.o").read_bytes()
    assert (folder / "Resources" / "Binaries" / "Pump" / target.name / f"Pump{target.suffix}").is_file()
