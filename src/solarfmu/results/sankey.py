"""Where the energy went, as a Sankey diagram."""

from html import escape

from ..core.roles import ENERGY_IN, ENERGY_OUT
from .balance import energy_by_component
from .charts import COLOURS, LAYOUT, Figure
from .contents import Recorded

_SMALLEST = 1e-6  # of all the heat; less is round-off
_MOST_NAMED = 6  # components in one term
# term: its name where it runs as usual, and where it runs backwards
_NAMES = {
    "collected": ("Collected", "Lost by collecting"),
    "auxiliary": ("Auxiliary", "Auxiliary, taken back"),
    "gains": ("Gains", "Gains, given back"),
    "load": ("Load", "Heat from the load"),
    "losses": ("Losses", "Heat from the surroundings"),
    "dumped": ("Dumped", "Dumped, taken back"),
    "stored_change": ("Stored", "From storage"),
}
_GREY = "#7b8794"


def energy_chart(result: Recorded) -> Figure | None:
    """The diagram of each component's share in each term of the balance, or None if no heat flows."""
    components, total = energy_by_component(result.recording), result.summary["energy_kWh"]
    least = _SMALLEST * max(abs(total[term]) for term in _NAMES)
    nodes, links = {"Heat": _GREY}, list[tuple[str, str, float, str]]()

    def link(source: str, target: str, kWh: float, colour: str) -> None:
        if kWh > least:
            nodes.update({name: colour for name in (source, target) if name not in nodes})
            links.append((source, target, kWh, colour))

    for term in (*ENERGY_IN, *ENERGY_OUT, "stored_change"):
        shares = {"": total[term]} if term == "stored_change" else {c: e[term] for c, e in components.items()}
        for component, kWh in _grouped({c: kWh for c, kWh in shares.items() if abs(kWh) > least}).items():
            name = _NAMES[term][kWh < 0] + f": {component}" * bool(component)
            colour = COLOURS.get(term, _GREY)
            link(*((name, "Heat") if (term in ENERGY_IN) == (kWh > 0) else ("Heat", name)), abs(kWh), colour)
            # A cold absorber gains from the air too. So the loss is a net one, and there may be none.
            is_collector = term == "collected" and component in components
            sunlight = components[component]["incident"] if is_collector else 0.0
            if 0 < kWh <= sunlight:
                link("Sunlight", name, kWh, COLOURS[term])
                link("Sunlight", "To the surroundings, net", sunlight - kWh, "#e3d3ab")
    if not links:
        return None

    def passing(name: str) -> str:
        kWh = max(sum(one[2] for one in links if one[end] == name) for end in (0, 1))
        return f"{kWh:.0f}" if kWh >= 100 else f"{kWh:.3g}"

    number = {name: i for i, name in enumerate(nodes)}
    trace = {
        "type": "sankey",
        "valueformat": ".1f",
        "valuesuffix": " kWh",
        "node": {
            "label": [f"{escape(name)}, {passing(name)}" for name in nodes],
            "color": list(nodes.values()),
            "pad": 16,
            "thickness": 14,
            "line": {"width": 0},
            "align": "center",
        },
        "link": {
            "source": [number[source] for source, *_ in links],
            "target": [number[target] for _, target, *_ in links],
            "value": [kWh for *_, kWh, _ in links],
            "color": [_pale(colour) for *_, colour in links],
        },
    }
    return {"data": [trace], "layout": LAYOUT | {"margin": {"l": 10, "r": 10, "t": 30, "b": 20}}}


def _grouped(shares: dict[str, float]) -> dict[str, float]:
    """The largest shares by name, and the sum of the others."""
    ranked = sorted(shares.items(), key=lambda item: -abs(item[1]))
    if len(ranked) <= _MOST_NAMED:
        return dict(ranked)
    others = ranked[_MOST_NAMED - 1 :]
    return dict(ranked[: _MOST_NAMED - 1]) | {f"{len(others)} others": sum(kWh for _, kWh in others)}


def _pale(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.4)"
