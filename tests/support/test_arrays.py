import numpy as np
import pytest

from sat2ising.support.arrays import sort_with_order


@pytest.mark.parametrize("bits", [3, 50, 56, 63])
def test_sorting_is_stable_for_keys_of_any_size(bits):
    keys = np.random.default_rng(bits).integers(2**bits, size=300).repeat(3)[::-1]
    ordered, order = sort_with_order(keys)
    assert (order == np.argsort(keys, kind="stable")).all() and (ordered == np.sort(keys)).all()
