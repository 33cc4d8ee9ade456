import io
import json
import os
import re
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from solarfmu.cli import main
from solarfmu.lab import keymark

RESULTS = {"summary.json", "monthly.csv", "timeseries.csv", "report.html"}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_list(capsys):
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"(?m)^Stores +MultiportStore .*(\n .*)+\nThermosyphons +Sidearm", printed)
    assert "pumped-dhw" in printed.split()


@pytest.mark.slow
def test_the_index_lists_the_pages_in_its_folder_by_family(tmp_path):
    out = ["--out", str(tmp_path)]
    assert main(["build", "Pump", "House", *out]) == 0
    assert not (tmp_path / "README.md").exists()
    assert main(["build", "Pump", "--check", "--index", *out]) == 1
    assert main(["build", "Pipe", "--index", *out]) == 0
    listed = re.findall(r"(?<=## ).*|\w+\.md", (tmp_path / "README.md").read_text(encoding="utf-8"))
    assert listed == ["Hydraulics", "Pipe.md", "Pump.md", "Loads", "House.md"]
    assert main(["build", "Pump", "--check", "--index", *out]) == 0


def test_init_then_run(tmp_path, capsys):
    assert main(["init", "pumped-dhw", "mine.toml"]) == 0
    options = ["--days", "40", "--step", "10min", "--weather", "sand-point", "--set", "load.daily_volume=0"]
    assert main(["run", "mine.toml", *options]) == 0
    assert {"Jan", "Feb", "Total"} <= set(capsys.readouterr().out.split())
    folder = tmp_path / "results" / "mine"
    assert set(contents(folder)) == RESULTS
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["format"], summary["steps"], summary["solar_fraction"]) == (1, 40 * 144, None)
    collected = summary["energy_kWh"]["collected"]
    assert pd.read_csv(folder / "monthly.csv")["collected_kWh"].sum() == pytest.approx(collected)
    assert pd.read_csv(folder / "timeseries.csv")["collector.Q_flow (W)"].sum() / 6000 == pytest.approx(
        collected
    )


def test_init_overwrites_nothing(write):
    path = write("pumped-dhw.toml", "mine")
    assert main(["init", "pumped-dhw"]) == 2
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "pumped"],
        ["run", "pumped-dhw", "--set", "x"],
        ["run", "pumped-dhw", "--step", "fast"],
        ["build", "Pomp"],
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, capsys):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ")


@pytest.mark.parametrize("failure", ["simulation", "interrupt", "disk"])
def test_a_run_that_fails_leaves_earlier_results_whole(tmp_path, monkeypatch, failure):
    command = ["run", "pumped-dhw", "--out", "out", "--days"]
    assert main([*command, "1"]) == 0
    before = contents(tmp_path / "out")
    if failure == "simulation":
        assert main([*command, "2", "--set", "controller.dT_off=9 K"]) == 1
    else:
        errors = iter(
            [None, None, KeyboardInterrupt() if failure == "interrupt" else OSError(28, "disk full")]
        )

        def fsync(_):
            if error := next(errors):
                raise error

        monkeypatch.setattr("os.fsync", fsync)
        assert main([*command, "2"]) == (130 if failure == "interrupt" else 2)
    assert contents(tmp_path / "out") == before


def test_keymark_as_json(capsys):
    assert main(["keymark", "--json"]) == 0
    checks = json.loads(capsys.readouterr().out)
    assert len(checks) == 9
    assert all({"name", "step_s", "expected", "obtained", "tolerance", "passed"} <= set(c) for c in checks)


def test_keymark_exits_with_1_on_a_failure(monkeypatch, capsys):
    monkeypatch.setattr(keymark, "ETA0", 0.81)
    assert main(["keymark"]) == 1
    assert "FAIL" in capsys.readouterr().out


def test_build_writes_an_fmu_and_a_page_that_check_watches(tmp_path):
    assert main(["build", "Pump", "--out", "out"]) == 0
    assert "modelDescription.xml" in zipfile.ZipFile(tmp_path / "out" / "Pump.fmu").namelist()
    assert main(["build", "Pump", "--out", "out", "--check"]) == 0
    (tmp_path / "out" / "Pump.md").write_text("outdated")
    assert main(["build", "Pump", "--out", "out", "--check"]) == 1


def test_output_in_a_code_page_that_lacks_a_character_goes_on(monkeypatch):
    printed = io.BytesIO()  # as when Windows sends it to a file
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed, "cp1252", write_through=True))
    assert main(["fit", "collector", "example-collector"]) == 0
    assert b"Verification passed" in printed.getvalue()


@pytest.mark.platform
@pytest.mark.parametrize(("command", "status"), [("list", 1), ("init pumped-dhw", 1), ("--help", 0)])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_reader_that_has_gone_gets_no_traceback(command, status, unbuffered, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        line = [sys.executable, "-m", "solarfmu", *command.split()]
        done = subprocess.run(line, stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (status, "")


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "solarfmu", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "pandas", "rich", "pydantic", "lxml"}


@pytest.mark.platform
@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("run thermosyphon --days 20", "summary.json"),
        ("sweep pumped-dhw --days 1 --vary store.nodes=1 --jobs 1", "sweep.csv"),
    ],
)
@pytest.mark.slow
def test_results_are_written_though_nobody_reads_the_table_or_the_warnings(command, file, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        line = [sys.executable, "-u", "-m", "solarfmu", *command.split(), "--out", tmp_path]
        subprocess.run(line, stdout=pipe, stderr=pipe)
    assert (tmp_path / file).is_file()


@pytest.mark.parametrize("command", ["build", "modelica"])
@pytest.mark.parametrize("name", ["plate.toml", "plate.py"])
def test_two_files_that_give_one_name_are_both_named(command, name, tmp_path, capsys):
    source = "from solarfmu.models.hydraulics.pump import Pump\nclass Plate(Pump): pass\n"
    files = [tmp_path / lab / name for lab in ("north", "south")]
    for file in files:
        file.parent.mkdir()
        file.write_text(source if name.endswith("py") else 'format = 1\n[component]\ntype = "Collector"\n')
    assert main([command, *map(str, files), "--out", "out"]) == 2
    clash = "gives Plate.fmu" if command == "build" else "is called Plate"
    assert f"{files[1]}: another component {clash} too, in {files[0]}" in capsys.readouterr().err
