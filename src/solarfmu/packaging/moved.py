"""Modules that a release had under another name. Importing the old name gives the module itself."""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# By old and new package, the modules that moved under their own names
_MOVED_ALONG = {
    ("models", "models.loads"): (
        "absorption_chiller heat_sink heating_circuit hot_water_load house process_heat_load"
    ),
    ("models", "models.hydraulics"): (
        "auxiliary_heater circulation_loop drain_back_loop heat_exchanger pipe pump valves"
    ),
    ("models", "models.collectors"): "collector collector_emulator integral_collector_storage",
    ("models", "models.stores"): "multiport_store plug_flow_store register_store",
    ("models", "models.thermosyphons"): "sidearm_heat_exchanger thermosyphon_loop",
    ("models.physics", "models.collectors"): "absorber_nodes collector_array efficiency gain_curve",
    ("models.physics", "models.thermosyphons"): "buoyancy flow_search loop_pipe",
    ("models.physics", "models.heat_pumps"): "compressor evaporator",
    ("models.physics", "models.stores"): (
        "exchanger_rate heater immersed_exchanger layers sensor store vessel"
    ),
    ("models.physics", "models.loads"): "heat_user taps",
    ("lab", "lab.sharing"): "check component_file datasheet defaults",
    ("lab", "lab.fitting"): "collector_fit evidence least_squares replay store_fit verification",
    ("lab", "lab.sequences"): "description fluid periods readers sequence",
    ("master", "master.compiled"): "batch loop plan",
    ("scenario", "config"): "data_files field quantities",
    ("weather", "weather.formats"): "epw tmy",
}
# The other modules: their old name and today's
_RENAMED = {
    "catalog": "packaging.catalog",
    "export.tables": "interop.system_fmu.tables",
    "kept": "storage.cache",
    "lab.exchange": "lab.sharing.component_fmu",
    "lab.reference": "lab.sharing.reference_run",
    "lab.tables": "lab.fitting.evidence_tables",
    "master.feeds": "master.compiled.input_series",
    "master.guesses": "master.compiled.tears",
    "models.physics.bracket": "models.physics.false_position",
    "models.physics.cascade": "models.collectors.tanks_in_series",
    "models.physics.decay": "models.stores.stack.quick_exponential",
    "models.physics.memo": "models.thermosyphons.change_detection",
    "models.physics.pipe_run": "models.hydraulics.pipe_run",
    "models.physics.quick_exponential": "models.stores.stack.quick_exponential",
    "models.physics.reversible": "models.physics.reversible_ports",
    "models.physics.stack": "models.stores.stack.segments",
    "models.physics.stack_exchanger": "models.stores.stack.exchanger",
    "models.physics.stack_readings": "models.stores.stack.readings",
    "models.physics.stack_step": "models.stores.stack.step",
    "models.physics.stack_store": "models.stores.stack.variables",
    "models.physics.tables": "models.physics.interpolation",
    "models.solar_heat_pump": "models.heat_pumps.solar_heat_pump",
    "packaging.page": "packaging.documentation.page",
    "packaging.tables": "packaging.record_tables",
    "packaging.units": "core.units",
    "results.table": "results.monthly_table",
    "scenario.document": "scenario.read.layers",
    "sweeps.parcel": "sweeps.packed_case",
}
MOVED = {f"solarfmu.{old}": f"solarfmu.{new}" for old, new in _RENAMED.items()} | {
    f"solarfmu.{old}.{name}": f"solarfmu.{new}.{name}"
    for (old, new), names in _MOVED_ALONG.items()
    for name in names.split()
}


def forwarding_source(old: str) -> str:
    """The source of a module that replaces itself with today's. It also works inside a Python FMU."""
    relative = "." * old.count(".") + MOVED[old].removeprefix("solarfmu.")
    found = f"importlib.import_module({relative!r}, __package__)"
    return f"import importlib, sys\nsys.modules[__name__] = {found}\n"


class _OldNames:
    """The import system's finder and loader for the moved modules."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        exec(forwarding_source(module.__name__), vars(module))


def serve_old_names() -> None:
    """Let `import` find the moved modules under their old names."""
    sys.meta_path.insert(0, _OldNames())
