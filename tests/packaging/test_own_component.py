"""A user's component in a file of its own."""

import math
import os
import re
import shutil
import subprocess
import sys

import pytest
from fmpy import simulate_fmu
from fmpy.fmi1 import FMICallException
from rig import Rig

from solarfmu import InputError, SimulationError, build, simulate
from solarfmu.master.instance import Instance
from solarfmu.master.system import FmuComponent
from solarfmu.packaging.build import RUNTIMES, fmu
from solarfmu.packaging.catalog import find_component

SOURCE = '''import math

from solarfmu.component import Component, output, parameter


def decay(dt, tau):
    return math.exp(-dt / tau)


class Cooling(Component):
    """Something that cools."""

    tau = parameter(3600.0, "s", "Time constant", min=1.0, max=1e6)
    x = output(1.0, "1", "What is left")

    def step(self, time, dt):
        self.x *= decay(dt, self.tau)
'''
STEP = "self.x *= decay(dt, self.tau)"
SCENARIO = """format = 1
simulation = { step = "10 min", duration = "1 h" }
components.mine = { type = "refroidi à l'air.py", tau = "30 min" }
components.pump = { type = "Pump", m_flow_nominal = 1.0 }
connections.pump.signal = "mine.x"
"""

each_runtime = pytest.mark.parametrize("runtime", RUNTIMES)


def result_of(write, source, runtime="native"):
    write("refroidi à l'air.py", source)
    return simulate(write("s.toml", SCENARIO), runtime=runtime)


def run(write, source, runtime="native"):
    return result_of(write, source, runtime).timeseries["pump.outlet.m_flow (kg/s)"].iloc[-1]


@each_runtime
def test_it_runs_in_a_scenario(write, runtime):
    assert run(write, SOURCE, runtime) == pytest.approx(math.exp(-2))


OLD_PATHS = """from solarfmu.component import output, parameter
from solarfmu.models import pump
from solarfmu.models.physics import (
    tables as look_up,
    water,
)
from solarfmu.models.physics.decay import decayed
from solarfmu.models.pipe import Pipe

assert pump.Pump.__name__ == "Pump" and water.GRAVITY > 9


class Level(Pipe):
    x = output(1.0, "1", "What is left")
    at = parameter([0.0, 1.0], "1", "Points")
    level = parameter([0.0, 0.5], "1", "Values")
    tau = parameter(3600.0, "s", "Time constant")

    def step(self, time, dt):
        self.x = look_up.interpolate(self.at, self.level, 2, decayed((time + dt) / self.tau))
"""


@each_runtime
def test_it_may_import_modules_by_the_names_that_a_release_had(write, runtime):
    assert run(write, OLD_PATHS, runtime) == pytest.approx(0.5 * (1 - math.exp(-2)))


@pytest.mark.slow
def test_a_negative_index_counts_from_the_end_as_in_python(write):
    source = SOURCE.replace("    x = ", '    table = parameter([0.1, 0.2, 0.3], "1", "Levels")\n    x = ')
    assert run(write, source.replace(STEP, "self.x = self.table[-int(dt / 300)]")) == 0.2


@each_runtime
def test_two_builds_of_one_name_run_side_by_side(write, runtime):
    sources = (SOURCE, SOURCE.replace("-dt / tau", "-2 * dt / tau"))
    rigs = [
        Rig(find_component(str(write(f"{i}.py", text))), runtime=runtime) for i, text in enumerate(sources)
    ]
    for _ in range(2):
        left = [rig.step(1800)["x"] for rig in rigs]
    assert left == pytest.approx([math.exp(-1), math.exp(-2)])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import math", "import maths", r"air\.py, line 1: ModuleNotFoundError"),
        ("dt):\n        self", "dt)\n        self", r"air\.py, line 16: SyntaxError"),
        ("(Component)", "", r"air\.py holds no component"),
        ("parameter(3600.0", "parameter('long'", r"air\.py: TypeError: a default is a float"),
        ('"s"', '"min"', r"air\.py: Cooling: the unit 'min' is not SI"),
        (
            "    x = ",
            "    sample_period = parameter(1.0, 's', 'Mine')\n    x = ",
            "has a sample_period already",
        ),
        (
            "self.tau)",
            "self.tua)",
            r"Cooling does not compile: .*air\.py, line 17: .*'tua'. Did you mean 'tau'",
        ),
        (
            STEP,
            "self.x = sum([self.x] * int(dt))",
            r"air\.py: Cooling (does not compile|needs more than the C)",
        ),
        pytest.param(
            STEP,
            "self.x = math.factorial(dt)",
            r"air\.py, line 17: .* types: factorial\(float64\)",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            STEP, "self.x = math.fsum(dt)", r"does not compile: .*air\.py, line 17", marks=pytest.mark.slow
        ),
        pytest.param(
            STEP,
            "print(self.x)",
            r"air\.py: Cooling (does not compile|needs more than the C library)",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_mistake_in_it_gets_a_clear_message(write, old, new, words):
    assert old in SOURCE
    with pytest.raises(InputError, match=words) as error:
        run(write, SOURCE.replace(old, new))
    assert len(str(error.value)) < 700


def test_the_python_runtime_takes_what_does_not_compile_and_names_the_line_that_fails(write):
    assert run(write, SOURCE.replace(STEP, "self.x = {600.0: 0.25}[dt]"), "python") == 0.25
    with pytest.raises(SimulationError, match=r"components\.mine failed on day 1.*AttributeError.*line 17"):
        run(write, SOURCE.replace("self.tau)", "self.tua)"), "python")


WHOLE = SOURCE.replace(
    "    x = ", '    n = output(3, "1", "Count")\n    ns = output([0, 0], "1", "Counts")\n    x = '
)
WHOLE_NUMBERS = WHOLE.replace(
    STEP,
    """if dt == 1: self.x = 10**-self.n
        if dt == 2: self.x = pow(2, 2 - self.n)
        if dt == 3: self.x = 7 // (self.n - 3)
        if dt == 4: self.x = divmod(7, self.n - 3)[1]
        if dt == 5: self.n += 1.5
        if dt == 6: self.ns[self.n - 2] = dt / 4
        self.n += 2**self.n + 7 % self.n + 1**-self.n + dt / 7""",
)


@pytest.mark.parametrize(
    ("dt", "words"),
    [(1, "real base"), (2, "real base"), (3, "by zero"), (4, "by zero"), (5, "fraction"), (6, "fraction")],
)
def test_whole_numbers_give_an_error_where_numba_would_give_a_wrong_result(write, dt, words):
    rig = Rig(find_component(str(write("whole.py", WHOLE_NUMBERS))))
    with pytest.raises(FMICallException):
        rig.step(dt)
    assert re.search(f"line {18 + dt}: .*{words}", rig.instance.last_message())
    assert Rig(find_component(str(write("whole.py", WHOLE_NUMBERS)))).step(7)["n"] == 3 + 8 + 1 + 1 + 1


@pytest.mark.slow
def test_a_slice_that_python_would_copy_is_a_warning(write, tmp_path):
    source = WHOLE.replace(STEP, "old = self.ns[:]\n        self.x = old[0]")
    assert not any("no copy" in warning for warning in result_of(write, source).summary["warnings"])
    with pytest.warns(UserWarning, match=r"air\.py, line 19: in a native FMU, old is no copy"):
        result = result_of(write, source.replace("self.x = old[0]", "self.ns[1] = old[0]"))
    assert any("no copy" in warning for warning in result.summary["warnings"])
    with pytest.warns(UserWarning, match="no copy"):
        build(tmp_path / "refroidi à l'air.py", tmp_path)


@pytest.mark.slow
def test_a_number_from_outside_the_file_is_never_stale(write, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write("own.py", "import ours\n" + SOURCE.replace(STEP, "self.x = ours.K"))
    script = "import fmpy, solarfmu; print(fmpy.simulate_fmu(solarfmu.build('own.py')[0])['x'][-1])"
    for number in (3.0, 44.0):
        write("ours.py", f"K = {number}")
        done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
        assert float(done.stdout.split()[-1]) == number


def test_a_python_fmu_takes_edited_physics_but_not_an_edited_declaration(write, tmp_path):
    built = fmu(find_component(str(write("own.py", SOURCE))), "python").folder()
    physics = shutil.copytree(built, tmp_path / "fmu") / "resources" / "physics" / "user_component.py"
    source = physics.read_text()
    physics.write_text(source.replace(STEP, "self.x = 0.25"))
    assert simulate_fmu(str(tmp_path / "fmu"), stop_time=60)["x"][-1] == 0.25
    physics.write_text(re.sub(r"(    tau = .*\n)(    x = .*\n)", r"\2\1", source))
    with pytest.raises(SimulationError, match="the declared variables have changed"):
        Instance(FmuComponent("edited", tmp_path / "fmu"))


def test_a_python_fmu_holds_the_source(write):
    path = write("gone.py", SOURCE)
    product = fmu(find_component(str(path)), "python")
    assert (
        (product.folder() / "resources" / "physics" / "user_component.py").read_text().endswith(f"{STEP}\n")
    )
