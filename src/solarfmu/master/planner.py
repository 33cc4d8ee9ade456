"""Fills the tables of compiled/plan.py from a system."""

import math
from collections.abc import Iterable, Sequence

from ..core.ports import FLOW, carrying_flow
from ..core.variable import Variable
from ..errors import InputError
from .compiled.plan import (
    MAX_ACCELERATED,
    MAX_INPUTS,
    MAX_INSTANCES,
    MAX_TEARS,
    MAX_VALUES,
    NONE,
    Plan,
    Transfer,
)
from .order import controllers, step_order
from .system import Link, Ref, System
from .units import Scale

_TYPE_ORDER = {"Real": 0, "Integer": 1, "Enumeration": 1, "Boolean": 2}
# A controller that only combines other controllers' signals follows them, and is frozen much later.
_LOGIC_SWITCHES = 20
# The most by which a watched value should change from one sub-step to the next: in K, and as a share.
_TEMPERATURE_CHANGE, _MEAN_CHANGE = 2.0, 0.25


class Planner:
    """Gives every value that the loop handles its slot in Plan.values. Boundary conditions come first.

    Linked outputs and `recorded` means are got after every sub-step. The loop holds each output
    as its FMU gives it, which `scale_of` turns into SI.
    """

    def __init__(self, plan: Plan, system: System, recorded: Iterable[Ref] = ()) -> None:
        self.plan, self.system = plan, system
        self.descriptions = {one.name: one.description for one in system.components}
        self.interfaces = {name: description.variables for name, description in self.descriptions.items()}
        self.order = step_order(self.interfaces, system.links)
        _within(len(self.order), MAX_INSTANCES, "components")
        _within(len(system.links) + len(system.boundaries), MAX_INPUTS, "connected inputs")
        self.boundaries = list(dict.fromkeys((one.series, one.column) for one in system.boundaries))
        numbers = {boundary: slot for slot, boundary in enumerate(self.boundaries)}
        self.boundary_slots = {one.target: numbers[one.series, one.column] for one in system.boundaries}
        self.slots: dict[Ref, int] = {}
        self.value_count, self._words, self._inputs = len(self.boundaries), 0, 0
        self._switching = controllers(self.interfaces, system.links)
        self._position = {name: u for u, name in enumerate(self.order)}

        plan.instance_count = len(self.order)
        plan.first_controller = len(self.order) - len(self._switching)
        plan.tolerance, plan.max_passes = system.solver.tolerance, system.solver.max_passes
        plan.divisible = not system.solver.fixed_step and not self.rigid_components()
        plan.resolution = math.inf if system.solver.fixed_step else system.solver.resolution
        wanted = [*(link.source for link in system.links), *(r for r in recorded if self.variable(r).mean)]
        wanted += filter(None, map(self.flow_of, list(wanted)))
        for instance, name in zip(plan.instances, self.order, strict=False):
            self.add_outputs(instance.outputs, [ref for ref in wanted if ref.component == name])
        self.output_end = self.value_count
        switches = [slot for ref, slot in self.slots.items() if ref.component in self._switching]
        plan.first_carried = min(switches, default=self.value_count)
        estimates = self._add_tears()
        plan.last_carried = self.value_count - 1
        for name in self.order:
            self._add_inputs(name, estimates)
        self._add_first_estimates()
        self._add_watches()

    def rigid_components(self) -> list[str]:
        """The components that cannot roll a step back, or cannot take a shorter one."""
        return [name for name, d in self.descriptions.items() if not (d.can_restore and d.can_vary_step)]

    def variable(self, ref: Ref) -> Variable:
        """The variable that a reference names."""
        return self.interfaces[ref.component][ref.variable]

    def scale_of(self, ref: Ref) -> Scale:
        """The scale that converts a variable from its FMU's own unit to SI."""
        return self.descriptions[ref.component].scale(ref.variable)

    def flow_of(self, ref: Ref) -> Ref | None:
        """The output whose mass flow carries a stream's temperature, or None for any other variable."""
        flow = carrying_flow(self.interfaces[ref.component], self.variable(ref))
        return Ref(ref.component, flow.name) if flow and flow.causality == "output" else None

    def gate_of(self, ref: Ref) -> int:
        """The slot of the flow that carries a stream's temperature, or NONE."""
        flow = self.flow_of(ref)
        return self.slots[flow] if flow else NONE

    def add_outputs(self, transfer: Transfer, refs: Sequence[Ref]) -> None:
        """Give a slot to each of a component's outputs that has none yet. `transfer` then gets them."""
        new = [ref for ref in dict.fromkeys(refs) if ref not in self.slots]
        self.slots |= {ref: self._new_value() for ref in self._fill(transfer, new, self.value_count)}

    def _new_value(self) -> int:
        self.value_count += 1
        _within(self.value_count, MAX_VALUES, "connected and recorded values")
        return self.value_count - 1

    def _fill(self, transfer: Transfer, refs: list[Ref], first: int) -> list[Ref]:
        _within(first + len(refs), MAX_VALUES, "connected and recorded values")
        refs = sorted(refs, key=lambda ref: _TYPE_ORDER[self.variable(ref).type])
        kinds = [_TYPE_ORDER[self.variable(ref).type] for ref in refs]
        transfer.first, transfer.references = first, self._words
        transfer.reals, transfer.integers, transfer.booleans = (kinds.count(kind) for kind in range(3))
        numbers = [self.variable(ref).reference for ref in refs]
        reals = [*numbers[: transfer.reals], 0]
        pairs = [low | high << 32 for low, high in zip(reals[:-1:2], reals[1::2], strict=True)]
        for word in pairs + numbers[transfer.reals :]:
            self.plan.references[self._words] = word
            self._words += 1
        return refs

    def _is_torn(self, link: Link) -> bool:
        source, target = link.source.component, link.target.component
        return not self._switching & {source, target} and self._position[source] >= self._position[target]

    def _add_tears(self) -> dict[Ref, int]:
        """Add the tear variables, and return the slots of their estimates.

        Flows and discrete values are not accelerated, since they follow from the others or jump.
        """
        torn = [link for link in self.system.links if self._is_torn(link)]
        sources = list(dict.fromkeys(link.source for link in torn))
        _within(len(sources), MAX_TEARS, "links that close loops")
        smooth = [s for s in sources if not self.variable(s).discrete and not s.variable.endswith(FLOW)]
        self.plan.tear_count, self.plan.accelerated = len(sources), min(len(smooth), MAX_ACCELERATED)
        estimates = {source: self._new_value() for source in dict.fromkeys(smooth + sources)}
        for tear, (source, estimate) in zip(self.plan.tears, estimates.items(), strict=False):
            tear.value, tear.estimate, tear.gate = self.slots[source], estimate, self.gate_of(source)
            links = [link for link in torn if link.source == source]
            tear.may_extrapolate = all(self.descriptions[link.target.component].can_restore for link in links)
            ranges = [self._range_at_source(link) for link in links]
            tear.low, tear.high = max(low for low, _ in ranges), min(high for _, high in ranges)
        return estimates

    def _add_watches(self) -> None:
        """The temperatures that close loops or that controllers read, and the means that controllers read.

        A controller would miss a threshold that is crossed and crossed back within one sub-step.
        """
        allowed: dict[Ref, tuple[float, float]] = {}
        for link in self.system.links:
            source, is_read = self.variable(link.source), link.target.component in self._switching
            if source.unit == "K" and (is_read or self._is_torn(link)):
                allowed[link.source] = _TEMPERATURE_CHANGE / abs(self.scale_of(link.source).factor), 0.0
            elif is_read and source.mean and not source.discrete:
                allowed[link.source] = 0.0, _MEAN_CHANGE
        self.plan.watch_count = len(allowed)
        for watch, (ref, change) in zip(self.plan.watches, allowed.items(), strict=False):
            watch.value, watch.gate = self.slots[ref], self.gate_of(ref)
            watch.absolute, watch.relative = change

    def _range_at_source(self, link: Link) -> list[float]:
        return sorted(map(self._back_along(link).of, self.variable(link.target).bounds))

    def _back_along(self, link: Link) -> Scale:
        """The scale that converts the target's SI value back to the source's own unit."""
        return self.scale_of(link.source).then(Scale(link.factor, link.offset)).inverse()

    def _add_first_estimates(self) -> None:
        """Start each loop from its target's start value, which holds until the source is initialized."""
        values = {component.name: component.values for component in self.system.components}
        for link in self.system.links:
            target = link.target
            if self._position[link.source.component] >= self._position[target.component]:
                start = values[target.component].get(target.variable, self.variable(target).start)
                self.plan.values[self.slots[link.source]] = self._back_along(link).of(start)
                self.plan.has_loops = True

    def _add_inputs(self, name: str, estimates: dict[Ref, int]) -> None:
        instance = self.plan.instances[self._position[name]]
        links = {link.target: link for link in self.system.links if link.target.component == name}
        boundaries = [target for target in self.boundary_slots if target.component == name]
        for target in self._fill(instance.inputs, [*links, *boundaries], self._inputs):
            entry = self.plan.inputs[self._inputs]
            self._inputs += 1
            from_si = self.scale_of(target).inverse()
            if link := links.get(target):
                entry.value = (estimates if self._is_torn(link) else self.slots)[link.source]
                to_si = self.scale_of(link.source).then(Scale(link.factor, link.offset))
                entry.factor, entry.offset = to_si.then(from_si)
                # Only a port ignores the temperature of no flow. A sensor on a stream does not.
                is_port = carrying_flow(self.interfaces[name], self.variable(target)) is not None
                entry.gate = self.gate_of(link.source) if is_port else NONE
            else:
                entry.value = self.boundary_slots[target]
                entry.factor, entry.offset, entry.gate = *from_si, NONE
        instance.can_restore = self.descriptions[name].can_restore
        instance.restorable = instance.can_restore and (bool(links) or self.plan.divisible)
        instance.gives_finite = self.descriptions[name].gives_finite
        instance.starts_from_inputs = bool(links or boundaries) and self.descriptions[name].starts_from_inputs
        # A component without inputs, such as a time series, cannot answer a switch.
        answering = {link.target.component for link in self.system.links} - self._switching
        is_logic = not any(link.source.component in answering for link in links.values())
        instance.switches_allowed = self.system.solver.switches * (_LOGIC_SWITCHES if is_logic else 1)


def _within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the system has {count} {what}, and the limit is {limit}. Split it or simplify it.")
