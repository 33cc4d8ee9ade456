"""The search for the flow at which buoyancy equals friction.

    begin_search(search, low, high)
    while search.running:
        narrow(search, buoyancy less friction at search.m_flow)

It sets out from the last flow that it found, and moves as the surplus pressure pushes. So where several flows
balance, it finds a stable one on the side to which the real flow would move. Once the surplus has changed
sign, every trial lies inside the bracket: a secant step, or a bisection if those stop shrinking. The flow
that it ends with is the last one tried.
"""

from solarfmu.component import NO_FLOW, Group, state, work

LARGEST_FLOW = 1e3  # kg/s
BALANCED = 1e-10  # Pa; a hundred times the round-off in the weight of a metre of water
FIRST_MOVE = 1e-3  # kg/s; the most by which the second trial differs, besides half of the first


class FlowSearch(Group):
    """The flow to try next, and what the trials have shown."""

    m_flow = state(0.0)
    slope = state(1e4)  # the fall of the surplus with the flow, in Pa s/kg, to size the next first move

    running = work(False)
    trials = work(0)
    low = work(0.0)
    high = work(0.0)
    low_tried = work(False)
    high_tried = work(False)
    last_flow = work(0.0)
    last_surplus = work(0.0)
    earlier_move = work(0.0)


def begin_search(search: FlowSearch, low: float, high: float) -> None:
    """Look between two flows. If the surplus pushes beyond one of them, that one is the result."""
    search.m_flow = min(max(search.m_flow, low), high)
    search.low, search.high, search.trials = low, high, 0
    search.low_tried = search.high_tried = False
    search.running = True


def narrow(search: FlowSearch, surplus: float) -> None:
    """Take in the surplus pressure at search.m_flow, and choose the next flow or stop."""
    m_flow = search.m_flow
    if surplus > 0.0:
        search.low, search.low_tried = m_flow, True
    else:
        search.high, search.high_tried = m_flow, True
    width = search.high - search.low
    if not abs(surplus) > BALANCED or width <= 1e-14 * abs(m_flow):
        search.running = False
        return

    moved = m_flow - search.last_flow if search.trials > 0 else 0.0
    slope = (search.last_surplus - surplus) / moved if search.trials > 0 else search.slope
    if search.trials == 1 and slope > 0.0:
        search.slope = slope
    reach = 4.0 * abs(moved) + (FIRST_MOVE + 0.5 * abs(m_flow) if search.trials < 4 else 0.0)
    if search.trials > 0 and slope <= 0.0:
        reach = 2.0 * abs(moved)
    size = min(abs(surplus) / slope, reach) if slope > 0.0 else reach
    following = m_flow + size if surplus > 0.0 else m_flow - size
    if search.low_tried and search.high_tried:
        is_slow = search.trials > 2 and size > 0.5 * search.earlier_move
        if slope <= 0.0 or is_slow or not search.low < following < search.high:
            following = 0.5 * (search.low + search.high)
    following = min(max(following, search.low), search.high)
    if abs(following) <= NO_FLOW:
        following = 0.0

    search.trials += 1
    search.running = following != m_flow and search.trials < 300
    if search.running:
        search.last_flow, search.last_surplus, search.earlier_move = m_flow, surplus, abs(moved)
        search.m_flow = following
