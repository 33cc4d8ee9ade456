"""Systems of tiny FMUs, given to the master without a scenario."""

from solarfmu.master.run import run_system
from solarfmu.master.system import Clock, Link, Ref


def ref(text):
    return Ref(*text.split("."))


def link(source, target, *scale):
    return Link(ref(source), ref(target), *scale)


RING = [link("a.y", "b.u"), link("b.y", "a.u")]


def run(system, *names, clock=Clock(10.0, 3)):  # noqa: B008
    recording = run_system(system, clock, [ref(name) for name in names])
    return recording, *(recording.columns[ref(name)][1:].tolist() for name in names)
