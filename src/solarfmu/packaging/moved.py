"""Modules that a release had under another name. Importing the old name gives the module itself."""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# old name: today's, both within solarfmu
_NAMES = {
    "models.absorption_chiller": "models.loads.absorption_chiller",
    "models.auxiliary_heater": "models.hydraulics.auxiliary_heater",
    "models.circulation_loop": "models.hydraulics.circulation_loop",
    "models.collector": "models.collectors.collector",
    "models.collector_emulator": "models.collectors.collector_emulator",
    "models.drain_back_loop": "models.hydraulics.drain_back_loop",
    "models.heat_exchanger": "models.hydraulics.heat_exchanger",
    "models.heat_sink": "models.loads.heat_sink",
    "models.heating_circuit": "models.loads.heating_circuit",
    "models.hot_water_load": "models.loads.hot_water_load",
    "models.house": "models.loads.house",
    "models.integral_collector_storage": "models.collectors.integral_collector_storage",
    "models.multiport_store": "models.stores.multiport_store",
    "models.pipe": "models.hydraulics.pipe",
    "models.plug_flow_store": "models.stores.plug_flow_store",
    "models.process_heat_load": "models.loads.process_heat_load",
    "models.pump": "models.hydraulics.pump",
    "models.register_store": "models.stores.register_store",
    "models.sidearm_heat_exchanger": "models.thermosyphons.sidearm_heat_exchanger",
    "models.solar_heat_pump": "models.heat_pumps.solar_heat_pump",
    "models.thermosyphon_loop": "models.thermosyphons.thermosyphon_loop",
    "models.valves": "models.hydraulics.valves",
    "models.physics.absorber_nodes": "models.collectors.absorber_nodes",
    "models.physics.bracket": "models.physics.false_position",
    "models.physics.buoyancy": "models.thermosyphons.buoyancy",
    "models.physics.cascade": "models.collectors.tanks_in_series",
    "models.physics.collector_array": "models.collectors.collector_array",
    "models.physics.compressor": "models.heat_pumps.compressor",
    "models.physics.decay": "models.stores.stack.quick_exponential",
    "models.physics.efficiency": "models.collectors.efficiency",
    "models.physics.evaporator": "models.heat_pumps.evaporator",
    "models.physics.exchanger_rate": "models.stores.exchanger_rate",
    "models.physics.flow_search": "models.thermosyphons.flow_search",
    "models.physics.gain_curve": "models.collectors.gain_curve",
    "models.physics.heat_user": "models.loads.heat_user",
    "models.physics.heater": "models.stores.heater",
    "models.physics.immersed_exchanger": "models.stores.immersed_exchanger",
    "models.physics.layers": "models.stores.layers",
    "models.physics.loop_pipe": "models.thermosyphons.loop_pipe",
    "models.physics.memo": "models.thermosyphons.change_detection",
    "models.physics.pipe_run": "models.hydraulics.pipe_run",
    "models.physics.quick_exponential": "models.stores.stack.quick_exponential",
    "models.physics.reversible": "models.physics.reversible_ports",
    "models.physics.sensor": "models.stores.sensor",
    "models.physics.stack": "models.stores.stack.segments",
    "models.physics.stack_exchanger": "models.stores.stack.exchanger",
    "models.physics.stack_readings": "models.stores.stack.readings",
    "models.physics.stack_step": "models.stores.stack.step",
    "models.physics.stack_store": "models.stores.stack.variables",
    "models.physics.store": "models.stores.store",
    "models.physics.tables": "models.physics.interpolation",
    "models.physics.taps": "models.loads.taps",
    "models.physics.vessel": "models.stores.vessel",
    "catalog": "packaging.catalog",
    "export.tables": "interop.system_fmu.tables",
    "kept": "storage.cache",
    "lab.check": "lab.sharing.check",
    "lab.collector_fit": "lab.fitting.collector_fit",
    "lab.component_file": "lab.sharing.component_file",
    "lab.datasheet": "lab.sharing.datasheet",
    "lab.defaults": "lab.sharing.defaults",
    "lab.description": "lab.sequences.description",
    "lab.evidence": "lab.fitting.evidence",
    "lab.exchange": "lab.sharing.component_fmu",
    "lab.fluid": "lab.sequences.fluid",
    "lab.least_squares": "lab.fitting.least_squares",
    "lab.periods": "lab.sequences.periods",
    "lab.readers": "lab.sequences.readers",
    "lab.reference": "lab.sharing.reference_run",
    "lab.replay": "lab.fitting.replay",
    "lab.sequence": "lab.sequences.sequence",
    "lab.store_fit": "lab.fitting.store_fit",
    "lab.tables": "lab.fitting.evidence_tables",
    "lab.verification": "lab.fitting.verification",
    "master.batch": "master.compiled.batch",
    "master.feeds": "master.compiled.input_series",
    "master.guesses": "master.compiled.tears",
    "master.loop": "master.compiled.loop",
    "master.plan": "master.compiled.plan",
    "packaging.page": "packaging.documentation.page",
    "packaging.tables": "packaging.record_tables",
    "packaging.units": "core.units",
    "results.table": "results.monthly_table",
    "scenario.data_files": "config.data_files",
    "scenario.document": "scenario.read.layers",
    "scenario.field": "config.field",
    "scenario.quantities": "config.quantities",
    "sweeps.parcel": "sweeps.packed_case",
    "weather.epw": "weather.formats.epw",
    "weather.tmy": "weather.formats.tmy",
}
MOVED = {f"solarfmu.{old}": f"solarfmu.{new}" for old, new in _NAMES.items()}


def forwarding_source(old: str) -> str:
    """A module that puts today's in its own place. It works inside a Python FMU too, whatever its package."""
    relative = "." * old.count(".") + MOVED[old].removeprefix("solarfmu.")
    found = f"importlib.import_module({relative!r}, __package__)"
    return f"import importlib, sys\nsys.modules[__name__] = {found}\n"


class _OldNames:
    """The finder and the loader of those modules."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        exec(forwarding_source(module.__name__), vars(module))


def serve_old_names() -> None:
    """Let `import` find them."""
    sys.meta_path.insert(0, _OldNames())
