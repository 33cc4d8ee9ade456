"""The ground between long, parallel rows, by the model of pvlib's `infinite_sheds`.

The view factors are Hottel's crossed strings between two neighbouring rows. Over a whole pitch, none of them
depends on the rows' height above the ground.
"""

import numpy as np

from ..core.series import Floats


def ground_between_rows(cover: float, tilt: Floats | float, sun: Floats) -> tuple[Floats, Floats, Floats]:
    """How the ground between two rows is lit, and how much of it a row sees.

    Args:
        cover: The width of a row divided by the pitch along the ground.
        tilt: The angle between the rows and the ground, in radians.
        sun: The sun's angle from the ground's normal, projected across the rows, in the sense of `tilt`.

    Returns:
        The sunlit share of the ground, the view factor from the ground to the sky, and the view factor from
        the front of a row to the ground.
    """
    shadow = cover * np.abs(np.cos(sun - tilt)) / np.maximum(np.cos(sun), 1e-9)
    # From the top of a row to the foot of the one behind it and of the one in front of it, in pitches
    back, front = (np.hypot(1 + side * cover * np.cos(tilt), cover * np.sin(tilt)) for side in (-1, 1))
    sky_view = np.maximum((back + front) / 2 - cover, 0.0)
    return np.maximum(1 - shadow, 0.0), sky_view, np.maximum(1 + cover - front, 0.0) / (2 * cover)
