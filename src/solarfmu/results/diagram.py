"""Lays out the diagram of a system.

Each circuit has a lane, along which its fluid runs from left to right and returns above or underneath. A
component in several circuits spans their lanes, and is drawn again where they are not next to each other.
Components in none, such as controllers, stand in a row below.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..scenario.model import Scenario

WIDTH, HEIGHT, COLUMN, LANE, LEFT, TOP = 116, 46, 146, 112, 28, 46
COLOURS = ("#d9730d", "#1f77b4", "#2a9d68", "#8e5bb5", "#b5475b", "#6b7a1f")

# A box: the component's name, and the first lane that it spans.
Key = tuple[str, int]


@dataclass(frozen=True)
class Box:
    """A component."""

    name: str
    kind: str
    x: int
    y: int
    height: int
    width: int = WIDTH


@dataclass(frozen=True)
class Line:
    """An SVG path that ends in an arrow, and what it carries."""

    path: str
    title: str
    colour: str = ""


@dataclass
class Diagram:
    """All that the report's template draws. A label is (x, y, text, colour)."""

    boxes: dict[Key, Box] = field(default_factory=dict)
    pipes: list[Line] = field(default_factory=list)
    signals: list[Line] = field(default_factory=list)
    labels: list[tuple[int, int, str, str]] = field(default_factory=list)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        boxes = self.boxes.values()
        return max(b.x + b.width for b in boxes) + LEFT, max(b.y + b.height for b in boxes) + TOP


def lay_out(scenario: Scenario) -> Diagram:
    """The diagram of a scenario."""
    lanes = _lanes(scenario)
    diagram = Diagram(_piped_boxes(scenario, lanes))
    diagram.boxes |= _other_boxes(scenario, list(diagram.boxes.values()), TOP + len(lanes) * LANE)
    for lane, circuit in enumerate(scenario.wiring.circuits):
        colour, y = COLOURS[lane % len(COLOURS)], TOP + lane * LANE + HEIGHT // 2
        boxes = [diagram.boxes[key] for key in lanes[lane]]
        from_above = {box.x for box in boxes if box.y < y - HEIGHT}
        goes_below = any(box.y + box.height > y + HEIGHT for box in boxes)
        detour = (HEIGHT // 2 + 12) * (-1 if goes_below and not from_above else 1)
        for a, b in pairwise(boxes):
            if b.x > a.x and not any(a.x < other.x < b.x for other in boxes):
                path = f"M{a.x + WIDTH} {y}H{b.x}"
            else:
                path = f"M{a.x + WIDTH} {y}h8v{detour}H{b.x - 18}V{y}H{b.x}"
            diagram.pipes.append(Line(path, f"{circuit.name}: {a.name} to {b.name}", colour))
        x = min(box.x for box in boxes)
        while x in from_above:
            x += COLUMN
        if x > max(box.x for box in diagram.boxes.values()):
            x = max(min(from_above) - COLUMN, LEFT)
        above = min(detour, -HEIGHT // 2) - 6
        diagram.labels.append((x, y + above, f"{circuit.name} ({circuit.fluid})", colour))
    diagram.signals = _signals(scenario, list(diagram.boxes.values()))
    return diagram


def _lanes(scenario: Scenario) -> list[list[Key]]:
    """The boxes that each circuit passes."""
    lanes: list[list[Key]] = []
    for lane, circuit in enumerate(scenario.wiring.circuits):
        above = dict(lanes[-1]) if lanes else {}
        lanes.append([(name, above.get(name, lane)) for name in circuit.components])
    return lanes


def _left_to_right(lanes: list[list[Key]]) -> list[Key]:
    """The boxes in the order of the flow. Where two circuits disagree, the earlier one decides."""
    upstream: dict[Key, list[Key]] = {key: [] for keys in lanes for key in keys}
    for a, b in (pair for keys in lanes for pair in pairwise(keys)):
        upstream[b].append(a)
        try:
            TopologicalSorter(upstream).prepare()
        except CycleError:
            upstream[b].pop()
    return list(TopologicalSorter(upstream).static_order())


def _piped_boxes(scenario: Scenario, lanes: list[list[Key]]) -> dict[Key, Box]:
    next_free = [0] * len(lanes)  # the next column in each lane
    boxes = {}
    for key in _left_to_right(lanes):
        name, first = key
        spanned = sum(key in keys for keys in lanes)
        column = max(next_free[first : first + spanned])
        next_free[first : first + spanned] = [column + 1] * spanned
        again = any(name in dict(keys) for keys in lanes[:first])
        kind = "the same as above" if again else scenario.components[name].kind
        height = HEIGHT + (spanned - 1) * LANE
        boxes[key] = Box(name, kind, LEFT + column * COLUMN, TOP + first * LANE, height)
    return boxes


def _other_boxes(scenario: Scenario, piped: list[Box], y: int) -> dict[Key, Box]:
    """The boxes of components in no circuit. Each takes the free column nearest to its connections."""
    names = [name for name in scenario.components if all(box.name != name for box in piped)]
    pairs = [{link.source.component, link.target.component} for link in scenario.wiring.signals]
    first = 1 if piped else 0  # from the first column, a signal would pass behind every pump
    free = list(range(first, max([first + len(names), *((box.x - LEFT) // COLUMN + 1 for box in piped)])))
    boxes: dict[Key, Box] = {}
    for name in names:
        near = [box.x for box in (*piped, *boxes.values()) if {name, box.name} in pairs] or [LEFT]
        column = min(free, key=lambda c: sum(abs(LEFT + c * COLUMN - x) for x in near))
        free.remove(column)
        boxes[name, -1] = Box(name, scenario.components[name].kind, LEFT + column * COLUMN, y, HEIGHT)
    return boxes


def _signals(scenario: Scenario, boxes: list[Box]) -> list[Line]:
    """One line for each pair of components, between the nearest of their boxes."""
    between: dict[tuple[str, str], list[str]] = defaultdict(list)
    for link in scenario.wiring.signals:
        between[link.source.component, link.target.component].append(f"{link.source} to {link.target}")
    lines = []
    for (source, target), titles in between.items():
        pairs = ((a, b) for a in boxes if a.name == source for b in boxes if b.name == target)
        a, b = min(pairs, key=lambda pair: abs(pair[0].x - pair[1].x) + abs(pair[0].y - pair[1].y))
        (x0, y0, bend0), (x1, y1, bend1) = _anchor(a, b), _anchor(b, a)
        lines.append(Line(f"M{x0} {y0}C{x0} {y0 + bend0} {x1} {y1 + bend1} {x1} {y1}", "\n".join(titles)))
    return lines


def _anchor(box: Box, other: Box) -> tuple[int, int, int]:
    """The point where a signal meets a box, on the side that faces the other box, and the line's bend."""
    x = box.x + WIDTH // 2 + max(-45, min(45, (other.x - box.x) // 8))
    return (x, box.y, -30) if other.y + other.height < box.y else (x, box.y + box.height, 30)
