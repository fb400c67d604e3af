"""Distances in whole thousandths, which are the same on every machine.

Only sums, products and square roots of 64-bit floats are used. IEEE 754 fixes their results to the
last bit, as it does not for a platform's trigonometry. The order of the operations is part of the
definition: the solver repeats it, and stored results depend on it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.floats import Floats
from hitchcock.options import MetricName, Unit

METRICS: tuple[MetricName, ...] = get_args(MetricName)
DECIMALS = 3
MAX_COORDINATE = 10**9
SLACK = 3
"""Rounded distances keep the triangle inequality to within this many thousandths."""

ARCSINE = (
    *(0.46199822589233547, -1.3598109662936784, 1.9220638696118693, -1.6305720803930877),
    *(0.9463589419040818, -0.37072568129848515, 0.11990006943277665, -0.011628264796051082),
    *(0.01748035087431026, 0.01697505056045434, 0.02240003607391128, 0.0303806001538409),
    *(0.044642896196691303, 0.07499999940597536, 0.1666666666702297, 0.9999999999999964),
)
"""asin(x)/x as a polynomial in x**2, highest power first: Chebyshev's, for x**2 up to 1/2.

Its error is under 5e-15, which is 0.0001 mm on the globe.
"""

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))
_DIAMETER = {"km": 12_742_017.6, "mi": 12_742_017.6 / 1.609344}
# Planar coordinates are held in whole billionths, so that decimal ones subtract exactly. The factor
# back to thousandths is rounded up, so that a distance that ends in an exact half is too.
_BILLION, _MILLIONTH = 1e9, math.nextafter(1e-6, 1)


class Metric(NamedTuple):
    name: MetricName
    unit: Unit

    @property
    def is_spherical(self) -> bool:
        return self.name == "great_circle"

    @property
    def headings(self) -> tuple[str, str]:
        return ("latitude", "longitude") if self.is_spherical else ("x", "y")

    @property
    def scale(self) -> float:
        """The thousandths in a radian of half the angle, or in a step of planar points."""
        return _DIAMETER[self.unit] if self.is_spherical else _MILLIONTH

    def points(self, coordinates: Floats) -> Floats:
        """Rows of coordinates as columns of x, y and z. The globe has a diameter of 1."""
        first, second = coordinates.T
        if not self.is_spherical:
            return np.stack([np.rint(axis * _BILLION) for axis in (first, second, 0 * first)])
        (up, out), (east, forward) = _sine_and_cosine(first), _sine_and_cosine(second)
        return np.stack([0.5 * axis for axis in (out * forward, out * east, up)])

    def distances(self, one: Floats, other: Floats) -> NDArray[np.int64]:
        """Between points whose first axis is x, y and z, and whose other axes broadcast."""
        x, y = one[0] - other[0], one[1] - other[1]
        if self.name == "manhattan":
            length = np.abs(x) + np.abs(y)
        elif self.name == "euclidean":
            length = np.sqrt(x * x + y * y)
        else:
            z = one[2] - other[2]
            length = _half_angle(x * x + y * y + z * z)
        rounded: NDArray[np.int64] = (length * self.scale + 0.5).astype(np.int64)
        return rounded


def _half_angle(chord_squared: Floats) -> Floats:
    """Beyond a quarter of the globe it is measured from the antipode, as the polynomial needs."""
    square = np.maximum(np.minimum(chord_squared, 1 - chord_squared), 0)
    angle = _polynomial(ARCSINE, square) * np.sqrt(square)
    return np.where(chord_squared > 0.5, math.pi / 2 - angle, angle)


def _sine_and_cosine(degrees: Floats) -> tuple[Floats, Floats]:
    """Right angles come off exactly, so each pole is one point and the date line has no seam."""
    quarters = np.rint(degrees / 90)
    angle = (degrees - 90 * quarters) * (math.pi / 180)
    sine, cosine = _polynomial(_SINE, angle * angle) * angle, _polynomial(_COSINE, angle * angle)
    turn, cycle = quarters.astype(np.int64), [sine, cosine, -sine, -cosine]
    return np.choose(turn % 4, cycle), np.choose((turn + 1) % 4, cycle)


def _polynomial(coefficients: Sequence[float], x: Floats) -> Floats:
    """Horner's rule. NumPy rounds each product before it adds."""
    total = np.full_like(x, coefficients[0])
    for coefficient in coefficients[1:]:
        total *= x
        total += coefficient
    return total
