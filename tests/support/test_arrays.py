import numpy as np
import pytest

from sat2ising import Sat2IsingError
from sat2ising.support import highs
from sat2ising.support.arrays import lexical_order, sort_with_order


@pytest.mark.parametrize("bits", [3, 50, 56, 63])
def test_sorting_is_stable_for_keys_of_any_size(bits):
    keys = np.random.default_rng(bits).integers(2**bits, size=300).repeat(3)[::-1]
    ordered, order = sort_with_order(keys)
    assert (order == np.argsort(keys, kind="stable")).all() and (ordered == np.sort(keys)).all()


@pytest.mark.parametrize("most", [2, 1000, 2**33])
def test_rows_are_ordered_as_python_orders_lists(most):
    rng = np.random.default_rng(most)
    symbols = rng.integers(1, most + 1, size=3)
    rows = [rng.choice(symbols, rng.integers(10)).tolist() for _ in range(400)]
    order = lexical_order(np.array([symbol for row in rows for symbol in row]), np.array([len(row) for row in rows]))
    assert order.tolist() == sorted(range(len(rows)), key=rows.__getitem__)


def test_rows_that_highs_drops_are_an_error():
    entries = np.array([0]), np.array([0]), np.array([1e15])
    with pytest.raises(Sat2IsingError, match="HiGHS takes no constraint"):
        highs.program(entries, (np.zeros(1), np.ones(1)), (np.zeros(1), np.ones(1)))
