"""Spin-reversal transforms: the same problem with some qubits negated, so that a chip's own biases average out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.embedding.chains import fitted
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError

TRANSFORMS = "num_spin_reversal_transforms"


def transforms_in(params: Mapping[str, Any]) -> int:
    """Return the number of spin-reversal transforms that the user asks for, or raise if they cannot be made."""
    transforms = params.get(TRANSFORMS, 0)
    if not isinstance(transforms, int | np.integer) or isinstance(transforms, bool) or transforms < 0:
        raise OptionError(f"--param {TRANSFORMS} must be a whole number from 0 up")
    if transforms and "flux_biases" in params:
        raise OptionError("spin-reversal transforms cannot be combined with flux_biases")
    return int(transforms)


def random_transform(
    model: Model, ising: Quadratic, device: Device | None, rng: np.random.Generator
) -> tuple[Quadratic, Array]:
    """Return the terms with some of the model's chains negated, and the sign of each spin.

    A chain is negated whole, since a coupler of −2 has no opposite in range. The signed sums of J change, so the terms
    may have to shrink to suit the `device`.
    """
    signs: Array = rng.choice(np.array([-1, 1], np.int8), len(model.ising.chains[0]))[model.ising.owners]
    ising = ising.with_signs(signs)
    if device is None:
        return ising, signs
    smaller, factor = _scaled_to(device, model, ising)
    return (smaller if factor < 1 else ising), signs


def suits(model: Model, device: Device) -> bool:
    """Return True if the model's terms are within the ranges of this chip."""
    return _scaled_to(device, model, model.terms)[1] >= 1 - 1e-9


def _scaled_to(device: Device, model: Model, ising: Quadratic) -> tuple[Quadratic, float]:
    """Return the terms scaled to fill the chip's ranges, and the factor.

    With `auto_scale` off, every coupler may use the extended range, as if it were in a chain.
    """
    return fitted(model.ising.labels, ising, np.ones(len(ising.couplers), bool), device)
