"""A whole system as one FMU: which of its components' variables a host sees, and under what names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.ports import port_of
from ...core.roles import TERMS
from ...core.series import Series
from ...core.variable import Variable, element_of
from ...errors import InputError
from ...master.batches import plan_batch
from ...master.description import read_description
from ...master.system import BoundaryCondition, Clock, FmuComponent, Ref, System
from ...packaging.build import files_in
from ...packaging.interface import SAMPLE_PERIOD
from ...packaging.modelica_names import identifier
from ...packaging.platforms import TARGETS, Target
from .container import Container
from .signals import qualified, signals_of
from .tables import Tables

_MAX_STEP = "Longest step of the components. A longer communication step is divided evenly"
_UNCONVERGED = "Steps so far in which the loops did not converge"


def system_fmu(
    name: str,
    summary: str,
    system: System,
    clock: Clock,
    recorded: Sequence[Ref],
    names: Mapping[Ref, str],
    targets: Sequence[Target],
    *,
    series_inside: bool,
) -> Container:
    """Plan the FMU of a system.

    Its inputs are the loads' unconnected inputs and, unless `series_inside` is set, the boundary conditions.
    Its outputs are those `recorded` and the energy totals. `names` names boundary conditions by their
    targets.
    """
    given = len(signals_of(system, names))
    system = replace(system, boundaries=[*system.boundaries, *_load_boundaries(system)])
    batch, planner, columns = plan_batch(system, recorded)
    components = {component.name: component for component in system.components}

    tables = Tables()
    for i, signal in enumerate(signals_of(system, names)):
        if series_inside and i < given:
            tables.add_series(signal.variable.name, signal.series, signal.column, clock)
        elif any(planner.descriptions[target.component].starts_from_inputs for target in signal.targets):
            first = signal.series.means([signal.column], clock.start + np.arange(2.0))[0, 0]
            tables.add_input(replace(signal.variable, start=float(first)))
        else:
            tables.add_input(signal.variable)

    totals = {term: tables.expose(_total(term)) for term in TERMS}
    counter = Variable("unconverged_steps", 0, "Integer", "output", 0, "", _UNCONVERGED, discrete=True)
    tables.unconverged_steps = tables.expose(counter)
    for ref in columns:
        variable = planner.variable(ref)
        term = variable.role_in("energy")
        total = totals.get("stored_change" if term == "stored" else term)
        slot = tables.expose(qualified(variable, components[ref.component]))
        tables.add_result(slot, planner.scale_of(ref), total, stored=term == "stored")

    tables.value_names = {slot: ref.variable for ref, slot in planner.slots.items()}
    limits = min(clock.step, 1.0), max(clock.step, 3600.0)
    max_step = Variable("max_step", 0, "Real", "parameter", clock.step, "s", _MAX_STEP, *limits)
    tables.max_step = tables.expose(max_step)
    folders = folder_names(system)
    for component in map(components.__getitem__, planner.order):
        description = planner.descriptions[component.name]
        if description.needs_tool:
            raise InputError(
                f"{component.label}: this FMU needs Python or another tool to run, so it "
                "cannot be part of a native FMU. Export to an .ssp file instead."
            )
        tables.add_component(component.name, folders[component.folder], description)
        _add_settings(tables, component, _connected(system, component))

    wanted = {folder for target in targets for folder in target.folders}
    unwanted = tuple(f"binaries/{other}/" for other in TARGETS.keys() - wanted)
    resources: dict[str, bytes] = {}
    for folder, inner in folders.items():
        files = files_in(folder).items()
        resources |= {f"{inner}/{path}": data for path, data in files if not path.startswith(unwanted)}
    descriptions = list(planner.descriptions.values())
    return Container(name, summary, clock, tables, batch, planner.value_count, resources, descriptions)


def folder_names(system: System, taken: Sequence[str] = ()) -> dict[Path, str]:
    """A name for each distinct FMU, which differs from the others' in more than case."""
    names: dict[Path, str] = {}
    for folder in dict.fromkeys(component.folder for component in system.components):
        name = identifier(read_description(folder).identifier)
        while name.casefold() in (other.casefold() for other in (*names.values(), *taken)):
            name += f"_{len(names) + 1}"
        names[folder] = name
    return names


def _total(term: str) -> Variable:
    return Variable(f"energy.{term}", 0, "Real", "output", 0.0, "J", f"The balance term '{term}' so far")


def _connected(system: System, component: FmuComponent) -> set[str]:
    targets = [*(link.target for link in system.links), *(boundary.target for boundary in system.boundaries)]
    return {target.variable for target in targets if target.component == component.name}


def _load_boundaries(system: System) -> Iterator[BoundaryCondition]:
    """A constant boundary condition for each unconnected input of a load, so that a host can set it."""
    for component in system.components:
        variables = component.description.variables.values()
        connected = _connected(system, component)
        if any(variable.role == "energy:load" for variable in variables):
            for v in variables:
                if v.causality == "input" and v.name not in connected and not port_of(v.name):
                    value = np.full(2, component.values.get(v.name, v.start))
                    constant = Series(np.arange(2.0), {"value": value})
                    yield BoundaryCondition(constant, "value", Ref(component.name, v.name))


def _add_settings(tables: Tables, component: FmuComponent, connected: set[str]) -> None:
    """Expose a component's parameters and constant inputs as parameters, where a host can sensibly change
    them.

    A host cannot change a count, which decides what variables there are; a fluid, which a whole circuit
    shares; or a plane, for which the irradiance is given. Unused array elements and ports are left out. A
    state keeps the start value that it was given.
    """
    description, variables = component.description, component.description.variables
    counts = {variable.count for variable in variables.values()}
    used = {element_of(name) for name in (*component.values, *connected)} | {""}
    left_out = {*connected, SAMPLE_PERIOD}
    for v in variables.values():
        is_state = v.name in description.states
        if not (is_state or v.causality in ("parameter", "input")) or v.name in left_out:
            continue
        is_constant = v.name in description.misdeclared  # its FMU may refuse or ignore another value
        fixed = is_state or is_constant or v.name in counts or v.role_in("fluid") or v.role_in("plane")
        beyond = v.count in variables and v.index > component.values.get(v.count, variables[v.count].start)
        is_port = port_of(v.name) or v.role_in("heat")
        idle = beyond or element_of(v.name) not in used or (is_port and v.name not in component.values)
        if not fixed and not idle:
            slot = tables.expose(replace(qualified(v, component), causality="parameter"))
        elif v.name in component.values:
            slot = tables.hide(v.type, component.values[v.name])
        else:
            continue
        tables.add_setting(v, slot, description.scale(v.name).inverse())
    for name, text in component.texts.items():
        tables.add_text(description.texts[name], text)
