import hashlib
import json
import re
import struct
import zipfile
from contextlib import chdir
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from rig import COMPONENTS

from solarfmu.cli import main
from solarfmu.lab.documents import Model
from solarfmu.lab.fitting.replay import native_folder
from solarfmu.lab.sharing.component_file import read_component_file
from solarfmu.lab.sharing.component_fmu import (
    COMPONENT,
    DATASHEET,
    MANIFEST,
    REFERENCE,
    model_name,
    with_defaults,
)
from solarfmu.lab.sharing.reference_run import STEPS, reference_run
from solarfmu.packaging.interface import variables_of
from solarfmu.packaging.sources import source_file


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The first two of the example's three commands."""
    with chdir(folder := tmp_path_factory.mktemp("Prüf stand")):
        assert main(["fit", "collector", "example-collector", "--out", "flat-plate.toml"]) == 0
        assert main(["build", "flat-plate.toml"]) == 0
    return folder / "fmus" / "FlatPlate.fmu", read_component_file(folder / "flat-plate.toml").model


def changed(source, target, pattern, change, *, sign=False):
    """A copy of an FMU with some files changed. With `sign`, its manifest is brought up to date."""
    with zipfile.ZipFile(source) as zipped:
        files = {name: zipped.read(name) for name in zipped.namelist()}
    edited = {name: change(content) for name, content in files.items() if re.search(pattern, name)}
    assert edited
    assert all(content != files[name] for name, content in edited.items())
    if sign:
        manifest = json.loads(files[MANIFEST])
        manifest["sha256"] |= {name: hashlib.sha256(content).hexdigest() for name, content in edited.items()}
        edited[MANIFEST] = json.dumps(manifest)
    with zipfile.ZipFile(target, "w") as zipped:
        for name, content in (files | edited).items():
            if content is not None:
                zipped.writestr(name, content)
    return target


def failure(capsys, path, *options):
    capsys.readouterr()
    assert main(["check", str(path), "--json", *options]) == 1
    *earlier, last = json.loads(capsys.readouterr().out)["findings"]
    assert all(finding["passed"] for finding in earlier)
    return f"{last['name']}: {last['detail']}"


@pytest.mark.slow
def test_the_third_command_says_that_it_reproduces(built, capsys):
    assert main(["check", str(built[0]), "--sha256", hashlib.sha256(built[0].read_bytes()).hexdigest()]) == 0
    out, err = capsys.readouterr()
    assert "FlatPlate.fmu reproduces" in out
    assert "Verification passed" in out
    assert "synthetic" in err


@pytest.mark.slow
def test_another_host_finds_the_fitted_defaults_and_the_datasheet(built):
    path, model = built
    assert validate_fmu(str(path)) == []
    start = {"weather.G_beam": 1000, "inlet.m_flow": 1000}
    result = fmpy.simulate_fmu(path, stop_time=120, output_interval=60, start_values=start, output=["Q_flow"])
    assert result["Q_flow"][-1] == pytest.approx(2.5 * 1000 * model["eta0_b"], rel=1e-5)
    assert "The data are synthetic" in zipfile.ZipFile(path).read(DATASHEET).decode()


@pytest.mark.parametrize("sign", [False, True])
@pytest.mark.slow
def test_a_changed_parameter_fails_wherever_it_is_changed(built, tmp_path, capsys, sign):
    path, model = built
    eta, other = model["eta0_b"], model["eta0_b"] + 1e-6
    for pattern, old, new, finding in (
        ("modelDescription", repr(eta).encode(), repr(other).encode(), "in the model description"),
        (COMPONENT, repr(eta).encode(), repr(other).encode(), "in the binary"),
        ("binaries", struct.pack("d", eta), struct.pack("d", other), "in the binary"),
    ):
        copy = changed(path, tmp_path / "x.fmu", pattern, lambda c, a=old, b=new: c.replace(a, b), sign=sign)
        assert re.search(
            f"^parameters: .*{finding}" if sign else f"^files: '{pattern}", failure(capsys, copy)
        )


@pytest.mark.slow
def test_changed_physics_fails_the_replay_even_with_a_new_manifest(built, tmp_path, capsys):
    zero, other = struct.pack("d", -273.15), struct.pack("d", -273.16)
    copy = changed(built[0], tmp_path / "x.fmu", "binaries", lambda c: c.replace(zero, other), sign=True)
    assert re.match(r"reference run: '\w+' deviates by", failure(capsys, copy))


@pytest.mark.slow
def test_other_changes_fail(built, tmp_path, capsys):
    path, copy = built[0], tmp_path / "x.fmu"
    assert "is missing" in failure(capsys, changed(path, copy, REFERENCE, lambda _: None))
    assert "manifest is damaged" in failure(capsys, changed(path, copy, MANIFEST, lambda _: b"[]"))
    assert "does not load" in failure(capsys, changed(path, copy, "binaries", lambda _: b"text", sign=True))
    changed(path, copy, DATASHEET, lambda _: b"better figures", sign=True)
    assert main(["check", str(copy)]) == 0  # only the sender's digest can tell
    assert failure(capsys, copy, "--sha256", hashlib.sha256(path.read_bytes()).hexdigest()).startswith(
        "archive"
    )
    with zipfile.ZipFile(copy, "a") as zipped:
        zipped.writestr("resources/more.txt", "")
    assert "is added" in failure(capsys, copy)


@pytest.mark.slow
def test_a_file_that_cannot_be_checked_is_bad_input(built, tmp_path, write, capsys):
    plain = changed(built[0], tmp_path / "x.fmu", MANIFEST, lambda _: None)
    for path, message in ((plain, "holds no reference run"), (write("y.fmu", "text"), "not a zip archive")):
        assert main(["check", str(path)]) == 2
        assert message in capsys.readouterr().err


def test_a_store_is_built_for_the_python_runtime_and_checked(write, tmp_path):
    path = write(
        "2 coils.toml", 'format = 1\n[component]\ntype = "MultiportStore"\nnodes = 3\nhx.2.UA = 77\n'
    )
    assert main(["build", str(path), "--runtime", "python", "--out", str(tmp_path)]) == 0
    assert main(["check", str(tmp_path / "MultiportStore2Coils.fmu")]) == 0


@pytest.mark.slow
def test_a_component_file_is_built_for_all_platforms_with_its_values_in_each_binary(write, tmp_path):
    path = write("my pump.toml", 'format = 1\n[component]\ntype = "Pump"\nP_nominal = 12.345\n')
    assert main(["build", str(path), "--platform", "all", "--out", str(tmp_path)]) == 0
    assert main(["check", str(tmp_path / "MyPump.fmu")]) == 0
    with zipfile.ZipFile(tmp_path / "MyPump.fmu") as zipped:
        listed = json.loads(zipped.read(MANIFEST))["sha256"]
        for binary in (
            "linux64/MyPump.so",
            "win64/MyPump.dll",
            "darwin64/MyPump.dylib",
            "aarch64-linux/MyPump.so",
            "aarch64-darwin/MyPump.dylib",
        ):
            assert f"binaries/{binary}" in listed
            assert struct.pack("d", 12.345) in zipped.read(f"binaries/{binary}")


@pytest.mark.parametrize(("file", "message"), [("pump.toml", "gives Pump.fmu too"), ("no.toml", "be read")])
def test_a_build_writes_all_of_its_fmus_or_none(write, tmp_path, capsys, file, message):
    write("pump.toml", 'format = 1\n[component]\ntype = "Pump"\n')
    assert main(["build", "Pump", str(tmp_path / file), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", COMPONENTS)
def test_every_component_gives_a_reference_run(name):
    model = Model(COMPONENTS[name])
    rows = np.genfromtxt(reference_run(model, native_folder(model.component)).splitlines()[1:], delimiter=",")
    assert len(rows) == STEPS and np.isfinite(rows).all()


def test_values_that_do_not_go_together_are_refused_before_the_build(write, tmp_path, capsys):
    path = write("c.toml", 'format = 1\n[component]\ntype = "Collector"\noptics = "table"\n')
    assert main(["build", str(path), "--out", str(tmp_path)]) == 2
    assert "c.toml: optics is table" in capsys.readouterr().err


@pytest.mark.parametrize("name", COMPONENTS)
def test_every_parameter_of_every_component_can_take_another_default(name):
    before = variables_of(COMPONENTS[name])
    parameters = [v for v in before.values() if v.causality == "parameter"]
    values = {v.name: 1.0 - v.start if v.type == "Boolean" else v.max for v in parameters[::2]}
    after = variables_of(with_defaults(Model(COMPONENTS[name], values), "Other"))
    assert {n: (v.type, v.start) for n, v in after.items()} == {
        n: (v.type, values.get(n, v.start)) for n, v in before.items()
    }


@pytest.mark.parametrize(
    ("stem", "name"),
    [
        ("capteur été", "CapteurEte"),
        ("none", "PumpNone"),
        ("aux", "PumpAux"),
        ("集热器", "Pump"),
        ("a'):#", "A"),
    ],
)
def test_a_files_name_becomes_a_plain_identifier(stem, name):
    model = Model(COMPONENTS["Pump"], {"import os": 1.0})
    assert model_name(Path(f"{stem}.toml"), model) == name
    assert "import os" not in source_file(with_defaults(model, name)).read_text()
