"""Reduces a scenario's components to the method's few parameters."""

import math

from ...core.constants import HOUR
from ...scenario.model import ScenarioComponent
from .layout import Layout, choice, refusal
from .plant import CollectorLoop, HotWater, Plant, SpaceHeating, Store


def plant_of(layout: Layout) -> Plant:
    """The system's parameters."""
    return Plant(_loop(layout), _store(layout), _heating(layout), _hot_water(layout))


def left_out(layout: Layout) -> list[str]:
    """A warning that lists what the scenario has and the method neglects, if there is any such thing."""
    names = [f"{pump.name}.P_standby" for pump in layout.pumps if pump.value("P_standby")]
    for pipe in layout.pipes:
        if f"{pipe.name}.T_ambient" not in layout.sources:
            names.append(f"{pipe.name}, which is indoors")  # §2.4.3
        elif pipe.value("diameter") or pipe.value("wall_capacity"):
            names.append(f"the heat capacity of {pipe.name}")
    for component, name in ((layout.controller, "dT_off"), (layout.heating, "P_nominal")):
        if component and component.value(name):
            names.append(f"{component.name}.{name}")
    return [f"daysim leaves out {'; '.join(names)}."] if names else []


def mains_of(load: ScenarioComponent, month: int) -> float:
    """The mains temperature that a load sets for a month, counted from 1."""
    return load.value(f"T_mains_monthly[{month}]" if choice(load, "mains") == "monthly" else "T_mains")


def draws_of(load: ScenarioComponent, month: int, weekday: int, T_mains: float) -> dict[float, float]:
    """The m cp of each hour's hot water, drawn at once in the middle of the hour (§2.4.8)."""
    weights = [load.value(f"hourly[{hour}]") for hour in range(1, 25)]
    if not any(weights):
        raise load.location.error("at least one weight in hourly must be above 0. Give one.")
    m_cp = load.value("daily_volume") * load.value("rho") * load.value("cp")
    if load.value("daily_energy"):
        m_cp = load.value("daily_energy") / max(load.value("T_set") - T_mains, 1.0)
    m_cp *= load.value(f"weekday[{weekday}]") * load.value(f"monthly[{month}]") / sum(weights)
    return {(hour + 0.5) * HOUR: m_cp * weight for hour, weight in enumerate(weights) if m_cp * weight}


def _loop(layout: Layout) -> CollectorLoop:
    collector, exchanger = layout.collector, layout.exchanger
    area = collector.value(f"{choice(collector, 'reference_area')}_area")
    area *= collector.value("in_parallel") * collector.value("in_series")
    rates = [pump.value("m_flow_nominal") * pump.value("cp") for pump in layout.pumps]
    W_test, FR_UL = collector.value("test_flow") * collector.value("test_cp"), collector.value("FR_UL")
    if not (area > 0 and 0 < FR_UL < W_test):
        what = "needs an area, and FR_UL between 0 and test_flow × test_cp. Give them"
        raise refusal(collector.location, what)
    W = W_exchanger = rates[0]
    if exchanger and choice(exchanger, "model") == "counterflow":
        W_exchanger = min(rates) and _counterflow_rate(exchanger.value("UA"), *rates)
    elif exchanger:
        W_exchanger = exchanger.value("effectiveness") * min(rates)
    if not W_exchanger:
        raise refusal(layout.pumps[0].location, "needs flow, and an exchanger that passes heat. Give both")
    # From the test's flow to the system's, through F'UL, which depends on neither.
    F_UL = -W_test * math.log1p(-FR_UL / W_test)
    flow_factor = -W / area * math.expm1(-F_UL * area / W) / FR_UL
    outdoors = [pipe for pipe in layout.pipes if f"{pipe.name}.T_ambient" in layout.sources]
    return CollectorLoop(
        area,
        flow_factor * collector.value("FR_tau_alpha"),
        flow_factor * FR_UL,
        W,
        W_exchanger,
        UA_pipes=sum(pipe.value("U") * pipe.value("length") for pipe in outdoors),
        capacity=collector.value("a5"),
        dT_on=layout.controller.value("dT_on"),
        P_pumps=sum(pump.value("P_nominal") for pump in layout.pumps),
        T_start=collector.value("T_start"),
    )


def _store(layout: Layout) -> Store:
    """The store's parameters. A preheat tank counts as part of the store."""
    stores, controller = layout.stores, layout.controller
    capacities = [store.value("volume") * store.value("rho") * store.value("cp") for store in stores]
    losses = [sum(store.value(name) for name in ("UA_top", "UA_side", "UA_bottom")) for store in stores]

    def mean(name: str, weights: list[float]) -> float:
        return sum(s.value(name) * w for s, w in zip(stores, weights, strict=True)) / (sum(weights) or 1.0)

    T_stop = controller.value("T_lower_max")
    if f"{controller.name}.T_check1" in layout.sources:
        T_stop = min(T_stop, controller.value("T_check1_max"))
    T_relief = math.inf
    if relief := layout.relief:
        if f"{relief.name}.T_check" not in layout.sources:
            raise refusal(relief.location, "lets heat off the store only. Connect T_check to the store")
        T_relief = relief.value("T_max")
    T_ambient, T_start = mean("T_ambient", losses), mean("T_start", capacities)
    T_max = min(T_stop, T_relief)
    return Store(sum(capacities), sum(losses), T_ambient, T_start, T_max, relief=T_relief <= T_stop)


def _heating(layout: Layout) -> SpaceHeating | None:
    house, circuit = layout.house, layout.heating
    if not (house and circuit and house.value("UA_heating")):
        return None
    W, auxiliary = circuit.value("m_flow_max") * circuit.value("cp"), choice(circuit, "auxiliary")
    return SpaceHeating(
        house.value("UA_heating"),
        house.value("T_heating"),
        circuit.value("T_room"),
        W,
        _counterflow_rate(circuit.value("UA"), W, circuit.value("W_air") or math.inf),
        series=auxiliary == "series",
        Q_flow_internal=house.value("Q_flow_internal"),
        store_indoors=f"{house.name}.Q_flow_gain" in layout.sources,
        T_store_min=circuit.value("T_store_min"),
        dead_band=circuit.value("band"),
        efficiency=None if auxiliary == "none" else circuit.value("efficiency"),
    )


def _hot_water(layout: Layout) -> HotWater | None:
    load, heater = layout.load, layout.heater
    if load and heater and not math.isclose(heater.value("T_set"), load.value("T_set")):
        raise refusal(heater.location, f"needs this heater's T_set to be that of {load.name}. Set it so")
    return HotWater(load.value("T_set"), heater.value("efficiency") if heater else None) if load else None


def _counterflow_rate(UA: float, *rates: float) -> float:
    """ε W_min of a counterflow exchanger."""
    gap = 1 / min(rates) - 1 / max(rates)
    units = -math.expm1(-UA * gap) / gap if gap else UA
    return units / (1 + units / max(rates))
