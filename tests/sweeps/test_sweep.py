"""Whole sweeps, on this machine's cores and on a cluster."""

import csv
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import html
from tiny import write_tiny

from solarfmu import InputError, simulate
from solarfmu.cli import main
from solarfmu.simulation.loading import load_scenario
from solarfmu.storage import digests
from solarfmu.sweeps import packed_case, pools, sweep
from solarfmu.sweeps.packed_case import Packer
from solarfmu.weather.readers import weather_path

COMPONENT = '''from solarfmu.component import Component, input_, parameter, power


class Lamp(Component):
    """Takes power."""

    factor = parameter(1.0, "1", "Multiplies the power", min=0.0, max=100.0)
    demand = input_(0.0, "W", "Power", min=0.0, max=1e6)
    P = power("Electric power", "parasitic")

    def step(self, time, dt):
        if self.factor == 13.0:
            raise ValueError("13 is <b>unlucky</b>")
        self.P = self.factor * self.demand
'''
BASE = """format = 1
simulation = { step = "1 h", days = 1 }
weather.file = "site.csv"
series.use = { file = "use.csv", interval = "12 h", columns = { watts = "W" } }
components.lamp.type = "lamp.py"
components.collector = { type = "Collector", file.modifier_table = "iam.dat", inlet.m_flow = 0.03 }
components.other.type = "tiny.fmu"
connections.lamp.demand = "use.watts"
"""
KWH = 12 * (100 + 300) / 1000  # that the lamp takes in the day


@pytest.fixture
def project(tmp_path):
    """A scenario that reads every kind of file, one of them by its absolute path."""
    folder = tmp_path / "mon système"
    (folder / "base").mkdir(parents=True)
    texts = {
        "base/base.toml": BASE,
        "base/lamp.py": COMPONENT,
        "base/use.csv": "watts\n100\n300\n",
        "base/iam.dat": "0 60 90\n1 0.8 0\n",
        "top.toml": f"format = 1\ntitle = '<i>Mine</i>'\nextends = '''{folder / 'base' / 'base.toml'}'''\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    shutil.copy(weather_path("greensboro"), folder / "base" / "site.csv")
    write_tiny(folder / "base" / "tiny.fmu")
    return folder / "top.toml"


def test_the_command_writes_a_row_for_each_case_and_keeps_text_as_text(project, monkeypatch, capsys):
    monkeypatch.chdir(project.parent)
    Path("=2+3").write_text("not weather")
    vary = ["--vary", "weather=miami,=2+3", "--vary", "lamp.factor=1,13,2"]
    assert main(["sweep", "top.toml", *vary, "--jobs", "2"]) == 1
    printed = capsys.readouterr()
    assert "6 cases, 0 finished before, 4 failed" in printed.out and "Finished 6/6" in printed.err

    out = Path("results", "top-sweep")
    rows = list(csv.DictReader((out / "sweep.csv").read_text(encoding="utf-8").splitlines()))
    assert [(r["weather"], r["lamp.factor"]) for r in rows] == [
        (weather, factor) for weather in ("miami", "'=2+3") for factor in ("1", "13", "2")
    ]
    assert [float(rows[i]["parasitic_kWh"]) for i in (0, 2)] == pytest.approx([KWH, 2 * KWH])
    alone = simulate(project, weather="miami").summary
    assert float(rows[0]["collected_kWh"]) == pytest.approx(alone["energy_kWh"]["collected"], rel=1e-9)
    assert rows[1]["status"] == "failed" and "unlucky" in rows[1]["reason"] and not rows[1]["load_kWh"]
    assert rows[3]["reason"].startswith("'=2+3, line 1")

    stored = json.loads((out / "sweep.json").read_text())
    assert stored["format"] == 1 and stored["cases"][3]["weather"] == "=2+3"
    page = html.fromstring((out / "report.html").read_text(encoding="utf-8"))
    assert page.findtext(".//h1") == "<i>Mine</i>" and not page.xpath("//b | //i | //*[@src]")
    assert "<b>unlucky</b>" in page.find(".//tbody").text_content()
    axes = json.loads(page.get_element_by_id("sweep").text)["axes"]
    assert [axis["numbers"] for axis in axes] == [None, [1, 13, 2]]


def test_an_interrupted_sweep_resumes(project, tmp_path, monkeypatch):
    def interrupt(task, done, total, detail):
        if task == "Sweeping" and done == 2:
            raise KeyboardInterrupt

    vary, out = {"lamp.factor": [13, 1, 2, 3]}, tmp_path / "out"
    with pytest.raises(KeyboardInterrupt):
        sweep(project, vary, jobs=1, out=out, progress=interrupt)
    cached = sorted((out / "cases").iterdir())
    assert len(cached) in (2, 3) and not (out / "sweep.csv").exists()
    cached[0].write_text('{"format": 1, "summ')

    started, submit = [], pools.LocalPool.submit
    monkeypatch.setattr(pools.LocalPool, "submit", lambda *given: started.append(1) or submit(*given))
    result = sweep(project, vary, jobs=1, out=out)
    assert (result.reused, len(started)) == (len(cached) - 1, 5 - len(cached))
    assert list(result.table["parasitic_kWh"]) == pytest.approx(
        [math.nan, KWH, 2 * KWH, 3 * KWH], nan_ok=True
    )

    again = sweep(project, {"lamp.factor": [3, 13]}, out=out)
    assert (again.reused, again.failed) == (2, 1)
    cached[0].write_text('{"format": 2}')
    with pytest.raises(InputError, match="format 2 is not known"):
        sweep(project, vary, out=out)


@pytest.mark.parametrize(
    "name", ["../top.toml", "base.toml", "lamp.py", "use.csv", "iam.dat", "site.csv", "tiny.fmu"]
)
def test_a_changed_file_changes_the_fingerprint_and_stops_a_running_sweep(project, name):
    packer = Packer("native")
    before = packer.fingerprint(load_scenario(project))
    assert Packer("native").fingerprint(load_scenario(project)) == before
    with (project.parent / "base" / name).open("ab") as file:
        file.write(b"\n")
    assert Packer("native").fingerprint(load_scenario(project)) != before
    with pytest.raises(InputError, match="changed while the sweep ran"):
        packer.fingerprint(load_scenario(project))


def test_two_files_that_swap_their_content_change_the_fingerprint(write):
    text = "format = 1\ncomponents.pump.type = 'Pump'\nconnections.pump.signal = 'a.x'\n"
    text += "".join(f"series.{n} = {{ file = '{n}.csv', interval = '1 d', columns.x = '1' }}\n" for n in "ab")
    found = set()
    for a, b in ((0, 1), (1, 0)):
        write("a.csv", f"x\n{a}\n"), write("b.csv", f"x\n{b}\n")
        found.add(Packer("native").fingerprint(load_scenario(write("s.toml", text))))
    assert len(found) == 2


def test_changed_code_or_runtime_changes_the_fingerprint(tmp_path, monkeypatch):
    scenario = load_scenario("pumped-dhw")
    found = {Packer(runtime).fingerprint(scenario) for runtime in ("native", "python")}
    copies = {name: shutil.copytree(folder, tmp_path / name) for name, folder in digests._FOLDERS.items()}
    monkeypatch.setattr(digests, "_FOLDERS", copies)
    for name in ("bundled_file", "imported_files"):  # without their caches
        monkeypatch.setattr(digests, name, getattr(digests, name).__wrapped__)
    monkeypatch.setattr(packed_case, "source_digest", digests.source_digest.__wrapped__)
    assert Packer("native").fingerprint(scenario) in found
    for name in (
        "solarfmu/master/compiled/loop.py",
        "solarfmu/packaging/c/native.c",
        "solarfmu.models/hydraulics/pump.py",
    ):
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes() + b"\n")
        found.add(Packer("native").fingerprint(scenario))
    assert len(found) == 5


@pytest.mark.slow
def test_a_crash_costs_one_case_and_a_script_needs_no_main_guard(project, tmp_path):
    crashing = "import os\nprint('noise')\n" + COMPONENT.replace("raise ValueError", "os._exit(7) or str")
    (project.parent / "base" / "lamp.py").write_text(crashing)
    (tmp_path / "script.py").write_text(
        "import sys\nfrom solarfmu.sweeps import sweep\n"
        "sweep(sys.argv[1], {'lamp.factor': [13, 2]}, overrides={'collector.type': 'Pump'},\n"
        "      runtime='python', jobs=1, out=sys.argv[2])\n"
    )
    subprocess.run([sys.executable, tmp_path / "script.py", project, tmp_path], check=True)
    crashed, good = json.loads((tmp_path / "sweep.json").read_text())["cases"]
    assert "ended with status 7" in crashed["reason"]
    assert good["parasitic_kWh"] == pytest.approx(2 * KWH + 24 * 0.040)  # with the pump's 40 W
    assert len(list((tmp_path / "cases").iterdir())) == 1


@pytest.mark.usefixtures("shared_workers")
def test_scenarios_are_compared_and_a_combination_that_does_not_load_is_a_row(write):
    text = "format = 1\ncomponents.a.type = 'Pump'\nsimulation.days = "
    scenarios = [write("one.toml", text + "1"), write("two.toml", text + "2")]
    table = sweep(scenarios, {"a.P_nominal": [10, 30]}, jobs=1).table
    assert list(table["scenario"]) == [str(path) for path in scenarios for _ in range(2)]
    assert list(table["parasitic_kWh"] * 1000 / 24) == pytest.approx([10, 30, 20, 60])

    vary = {"a.type": ["Pump", "Pipe"], "a": [{"P_nominal": 10}, {"length": 1}]}
    table = sweep(scenarios[0], vary, jobs=1).table
    assert list(table["status"]) == ["ok", "failed", "failed", "ok"]
    assert "no parameter or input 'length'" in table["reason"][1]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
        n_workers=2,
        threads_per_worker=1,
    ) as cluster:
        yield cluster


@pytest.mark.slow
def test_a_cluster_needs_none_of_the_callers_files(project, cluster, monkeypatch):
    expected = simulate(project).summary["energy_kWh"]["collected"]
    submit, hidden = pools.ClusterPool.submit, project.parent.with_name("hidden")

    def submit_without_files(*given):
        project.parent.rename(hidden)
        future = submit(*given)
        future.result()
        hidden.rename(project.parent)
        return future

    monkeypatch.setattr(pools.ClusterPool, "submit", submit_without_files)
    table = sweep(project, {"lamp.factor": [1, 13, 2]}, scheduler=cluster.scheduler_address).table
    assert list(table["parasitic_kWh"]) == pytest.approx([KWH, math.nan, 2 * KWH], nan_ok=True)
    assert table["collected_kWh"][0] == pytest.approx(expected, rel=1e-9) and expected != 0
    assert "unlucky" in table["reason"][1]

    monkeypatch.setattr(packed_case, "code_digest", lambda: "another")
    with pytest.raises(InputError, match="has another solarfmu"):
        sweep(project, {"lamp.factor": [1]}, scheduler=cluster.scheduler_address)


def test_a_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"solarfmu\[dask\]"):
        sweep("pumped-dhw", {"store.nodes": [1]}, scheduler="unused")
