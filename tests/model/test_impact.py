import numpy as np
import pytest
from scipy.integrate import quad

from bankrun.model import Exponential, Linear, Tabulated

CURVES = [
    Linear(price=0.9, slope=0.004),
    Exponential(price=0.9, slope=0.02),
    Exponential(price=0.9),
    Tabulated([(0, 0.95), (10, 0.95), (30, 0.8), (50, 0.78)]),
]


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("sold", [0, 5, 10, 42, 80])
def test_proceeds_are_the_area_under_the_curve_and_can_be_inverted(curve, sold):
    area, _ = quad(curve.price_after, 0, sold, points=[10, 30, 50])
    assert curve.proceeds(sold) == pytest.approx(area)
    assert curve.quantity_for(area) == pytest.approx(sold)


@pytest.mark.parametrize("curve", CURVES)
def test_a_resumed_curve_carries_on_where_the_sale_stopped(curve):
    more = np.linspace(0, 60, 13)
    expected = 0.9 * curve.price_after(20 + more)
    assert curve.resumed(20, 0.9).price_after(more) == pytest.approx(expected)


@pytest.mark.parametrize("points", [[], [(1, 1)], [(0, 0.9), (5, 1)], [(0, 1), (0, 0.9)]])
def test_a_table_must_start_at_zero_and_fall(points):
    with pytest.raises(ValueError, match="must"):
        Tabulated(points)
