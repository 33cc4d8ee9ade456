"""Lays out the diagram of a system.

Each circuit has a lane, along which its fluid runs from left to right and returns underneath. A component
in several circuits spans their lanes. Components in none, such as controllers, stand in a row below.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from ..master.order import step_order
from ..scenario.model import Scenario

WIDTH, HEIGHT, COLUMN, LANE, LEFT, TOP = 116, 46, 146, 104, 28, 30
COLOURS = ("#d9730d", "#1f77b4", "#2a9d68", "#8e5bb5", "#b5475b", "#6b7a1f")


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

    boxes: dict[str, Box] = field(default_factory=dict)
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
    diagram = Diagram(_boxes(scenario))
    for lane, circuit in enumerate(scenario.wiring.circuits):
        colour, y = COLOURS[lane % len(COLOURS)], TOP + lane * LANE + HEIGHT // 2
        for a, b in pairwise(diagram.boxes[name] for name in circuit.parts):
            if b.x > a.x:
                path = f"M{a.x + WIDTH} {y}H{b.x}"
            else:
                path = f"M{a.x + WIDTH} {y}h12v{HEIGHT // 2 + 16}H{b.x - 20}V{y}H{b.x}"
            diagram.pipes.append(Line(path, f"{circuit.name}: {a.name} to {b.name}", colour))
        x = min(diagram.boxes[name].x for name in circuit.parts)
        diagram.labels.append((x, y - HEIGHT // 2 - 7, f"{circuit.name} ({circuit.fluid})", colour))

    between: dict[tuple[str, str], list[str]] = defaultdict(list)
    for link in scenario.wiring.signals:
        between[link.source.member, link.target.member].append(f"{link.source} to {link.target}")
    for (source, target), titles in between.items():
        a, b = diagram.boxes[source], diagram.boxes[target]
        (x0, y0, bend0), (x1, y1, bend1) = _anchor(a, b), _anchor(b, a)
        path = f"M{x0} {y0}C{x0} {y0 + bend0} {x1} {y1 + bend1} {x1} {y1}"
        diagram.signals.append(Line(path, "\n".join(titles)))
    return diagram


def _anchor(box: Box, other: Box) -> tuple[int, int, int]:
    """Where a signal meets a box, on the side and towards the end that face the other, and how it bends."""
    x = box.x + WIDTH // 2 + max(-45, min(45, (other.x - box.x) // 8))
    return (x, box.y, -30) if other.y + other.height < box.y else (x, box.y + box.height, 30)


def _boxes(scenario: Scenario) -> dict[str, Box]:
    circuits, parts = scenario.wiring.circuits, scenario.parts
    next_free = [0] * (len(circuits) + 1)  # the next column in each lane
    boxes = {}
    for name in step_order({part.name: part.variables for part in parts.values()}, scenario.wiring.links):
        lanes = [i for i, circuit in enumerate(circuits) if name in circuit.parts] or [len(circuits)]
        first, last = min(lanes), max(lanes)
        column = max(next_free[first : last + 1])
        next_free[first : last + 1] = [column + 1] * (last + 1 - first)
        kind = parts[name].kind
        boxes[name] = Box(
            name, kind, LEFT + column * COLUMN, TOP + first * LANE, HEIGHT + (last - first) * LANE
        )
    return boxes
