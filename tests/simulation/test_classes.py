"""A component's type as a class, wherever that was defined."""

import linecache
import math
import sys
import zipfile
from types import ModuleType

import pytest

from solarfmu import InputError, Simulation, build, simulate, sweep
from solarfmu.component import Component, output
from solarfmu.models.hydraulics import pump

CELLS = [
    """
import math
from solarfmu.component import Choice, Component, Group, input_, output, parameter, state
from solarfmu.models.physics.calendar import DAY
HALF_LIFE = DAY / 2
""",
    """
class Way(Choice):
    DOWN = 1
    UP = 2

class Stock(Group):
    amount = output(1.0, "kg", "What is left")

def remaining(seconds, half_life=HALF_LIFE):
    return math.exp(-math.log(2.0) * seconds / half_life)
""",
    '''
class Decay(Component):
    """Halves twice a day."""

    way = parameter(Way.DOWN, "", "Which way", )
    stock = Stock(amount=8.0)

    def step(self, time: float, dt: float) -> None:
        self.stock.amount *= remaining(dt) if self.way == Way.DOWN else 1.0 / remaining(dt)
''',
]


@pytest.fixture
def notebook(monkeypatch):
    """Runs cells as IPython does: in a module without a file, and if asked with their text in linecache."""
    module = ModuleType("notebook")
    monkeypatch.setitem(sys.modules, "notebook", module)

    def run(cells, with_source=True):
        for cell in cells:
            name = f"<cell {len(cell)} {with_source}>"
            if with_source:
                monkeypatch.setitem(linecache.cache, name, (len(cell), None, cell.splitlines(True), name))
            exec(compile(cell, name, "exec"), vars(module))
        return module

    return run


def after_a_day(kind, runtime="native", **values):
    with Simulation({"components": {"x": {"type": kind, **values}}}, step="1 h", runtime=runtime) as sim:
        sim.finish()
        return sim["x.stock.amount"]


@pytest.mark.parametrize("runtime", ["native", "python"])
@pytest.mark.parametrize("with_source", [True, False])
def test_a_class_of_a_notebook_runs_with_all_that_it_uses(notebook, with_source, runtime):
    module = notebook(CELLS, with_source)
    assert after_a_day(module.Decay, runtime) == pytest.approx(2.0)
    assert after_a_day(module.Decay, runtime, way="up") == pytest.approx(32.0)


def test_a_cell_that_is_run_again_changes_the_fmu(notebook):
    module = notebook(CELLS)
    assert after_a_day(module.Decay, "python") == pytest.approx(2.0)
    notebook(["def remaining(seconds):\n    return 0.5 ** (seconds / DAY)\n"])
    assert after_a_day(module.Decay, "python") == pytest.approx(4.0)


def test_a_class_is_built_as_it_was_run_and_not_as_its_file_is_now(notebook):
    module = notebook(CELLS)
    name = module.remaining.__code__.co_filename
    linecache.cache[name] = (0, None, CELLS[1].replace("2.0", "4.0").splitlines(True), name)
    assert after_a_day(module.Decay, "python") == pytest.approx(2.0)


def counter(rate):
    class Counter(Component):
        total = output(0.0, "J", "So far", role="energy:stored")

        def step(self, time, dt):
            self.total += rate * dt * math.cos(0.0)

    return Counter


def test_a_sweep_compares_classes_that_a_function_made():
    scenario = {"components": {"x": {"type": "Pump"}}}
    table = sweep(
        scenario, {"x.type": [counter(1000.0)], "step": [1800, 3600]}, runtime="python", jobs=1
    ).table
    assert table["x.type"].tolist() == ["Counter"] * 2
    assert table["stored_change_kWh"].tolist() == pytest.approx([24.0, 24.0])


def test_a_bundled_class_is_its_name_and_a_subclass_keeps_its_physics():
    class Pump(pump.Pump):
        pass

    def parasitic(kind, **values):
        scenario = {"components": {"x": {"type": kind, "m_flow_nominal": 0.1, **values}}}
        return simulate(scenario, step="1 h", runtime="python").summary["energy_kWh"]["parasitic"]

    assert parasitic(Pump, P_nominal=50) == parasitic(pump.Pump, P_nominal=50) == pytest.approx(1.2)
    same = simulate("pumped-dhw", days=1, overrides={"pump.type": pump.Pump})
    assert same.summary == simulate("pumped-dhw", days=1).summary


def test_a_class_builds_an_fmu_that_holds_its_source(notebook, tmp_path):
    written = build(notebook(CELLS).Decay, tmp_path, runtime="python")
    assert written == [tmp_path / "Decay.fmu", tmp_path / "Decay.md"]
    source = zipfile.ZipFile(written[0]).read("resources/physics/user_component.py").decode()
    assert "def remaining(seconds, half_life=43200" in source
    assert after_a_day(written[0]) == pytest.approx(2.0)


def test_what_cannot_go_into_an_fmu_is_named(notebook):
    module = notebook([*CELLS, "remaining = open(__import__('os').devnull)"])
    with (
        module.remaining,
        pytest.raises(InputError, match=r"x\.type: the class uses 'remaining', a TextIOWrapper"),
    ):
        after_a_day(module.Decay)
