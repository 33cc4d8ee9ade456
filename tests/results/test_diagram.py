import re
from itertools import combinations

import pytest

from solarfmu.results.diagram import lay_out
from solarfmu.simulation.loading import load_scenario


@pytest.mark.parametrize(
    "name", ["freiburg", "freiburg/type-a", "colorado-heating", "canada-d", "keymark/store-standby"]
)
def test_a_diagram_shows_every_component_and_nothing_hides_another(name):
    scenario = load_scenario(name, {})
    diagram = lay_out(scenario)
    boxes = list(diagram.boxes.values())

    def is_covered(x, y):
        return any(b.x < x < b.x + b.width and b.y < y < b.y + b.height for b in boxes)

    assert {box.name for box in boxes} == set(scenario.components)
    assert len(diagram.pipes) == sum(len(circuit.components) - 1 for circuit in scenario.wiring.circuits)
    for a, b in combinations(boxes, 2):
        assert a.x != b.x or a.y + a.height < b.y or b.y + b.height < a.y
    assert not any(is_covered(x + 1, y) for x, y, _, _ in diagram.labels)
    for pipe in diagram.pipes:
        if straight := re.fullmatch(r"M(\d+) (\d+)H(\d+)", pipe.path):
            start, y, end = map(int, straight.groups())
            assert not any(is_covered(x, y) for x in range(start, end, 10)), pipe.title
