"""Times a controller in Python round a Simulation, beside a plain FMPy loop over the same component FMUs."""

from typing import Any

import numpy as np
from fmpy import read_model_description
from fmpy.fmi2 import FMU2Slave
from timing import print_table, side_by_side

import solarfmu
from solarfmu.simulation import prepare
from solarfmu.simulation.loading import load_scenario

ORDER = ("pump", "riser", "collector", "downcomer", "load", "store", "heater")  # along the flow


def with_simulation() -> float:
    with solarfmu.Simulation("pumped-dhw", step="5 min", inputs=["pump.signal"]) as sim:
        while not sim.finished:
            sim["pump.signal"] = float(sim["collector.T_sensor"] > sim["store.sensor[2].T"] + 6)
            sim.advance()
        return float(sim.result().summary["energy_kWh"]["auxiliary"])


def with_fmpy() -> float:
    """One pass in each step, with one call to set and one to get for each FMU. It closes no loop, records
    nothing, and has its weather averaged beforehand."""
    system, clock, _ = prepare(load_scenario("pumped-dhw", {"simulation.step": "5 min"}, ["pump.signal"]))
    times = clock.start + np.arange(clock.steps + 1) * clock.step
    fed = {
        boundary.target: boundary.series.means([boundary.column], times)[:, 0].tolist()
        for boundary in system.boundaries
    }
    sources = {link.target: link.source for link in system.links}
    wanted = {*sources.values(), ("heater", "Q_flow")}
    members, values, units = {member.name: member for member in system.components}, {}, []
    for name in ORDER:
        fmu, references = started(members[name], clock.start)
        linked, boundaries, outputs = (
            [ref for ref in refs if ref[0] == name] for refs in (sources, fed, wanted)
        )
        inputs, gotten = ([references[ref[1]] for ref in refs] for refs in (linked + boundaries, outputs))
        values.update(zip(outputs, fmu.getReal(gotten), strict=True))
        units.append(
            (fmu, inputs, [sources[ref] for ref in linked], [fed[ref] for ref in boundaries], gotten, outputs)
        )

    joules, signal = 0.0, fed["pump", "signal"]
    for i, time in enumerate(times[:-1].tolist()):
        signal[i] = float(values["collector", "T_sensor"] > values["store", "sensor[2].T"] + 6)
        for fmu, inputs, linked, boundaries, gotten, outputs in units:
            fmu.setReal(inputs, [values[ref] for ref in linked] + [boundary[i] for boundary in boundaries])
            fmu.doStep(time, clock.step)
            values.update(zip(outputs, fmu.getReal(gotten), strict=True))
        joules += values["heater", "Q_flow"] * clock.step
    for fmu, *_ in units:
        fmu.terminate()
        fmu.freeInstance()
    return joules / 3.6e6


def started(member: Any, start: float) -> tuple[FMU2Slave, dict[str, int]]:
    description = read_model_description(member.folder, validate=False)
    variables = {variable.name: variable for variable in description.modelVariables}
    fmu = FMU2Slave(
        guid=description.guid,
        unzipDirectory=str(member.folder),
        modelIdentifier=description.coSimulation.modelIdentifier,
    )
    fmu.instantiate()
    fmu.setupExperiment(startTime=start)
    for name, value in member.values.items():
        reference, kind = variables[name].valueReference, variables[name].type
        if kind == "Real":
            fmu.setReal([reference], [value])
        else:
            (fmu.setBoolean if kind == "Boolean" else fmu.setInteger)([reference], [int(value)])
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu, {name: variable.valueReference for name, variable in variables.items()}


def with_simulate() -> float:
    return float(solarfmu.simulate("pumped-dhw", step="5 min").summary["energy_kWh"]["auxiliary"])


if __name__ == "__main__":
    loops = {
        "Simulation": with_simulation,
        "Plain FMPy": with_fmpy,
        "simulate, with its controller": with_simulate,
    }
    energies, seconds = [loop() for loop in loops.values()], side_by_side(*loops.values(), rounds=3)
    rows = [
        [name, f"{time:.2f} s", f"{time / seconds[0]:.2f}", f"{kWh:.0f}"]
        for name, time, kWh in zip(loops, seconds, energies, strict=True)
    ]
    print_table(["A year of 5-minute steps", "Time", "Over Simulation's", "Auxiliary, kWh"], rows)
