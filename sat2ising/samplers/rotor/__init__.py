"""A classical stand-in for a D-Wave: spin-vector Monte Carlo, in which each qubit is a rotor with an angle θ in [0, π].

With m = cos θ, the energy is −A(s)/2 Σ sin θ + B(s)/2 (Σ h m + Σ J m m'). A move offers one rotor a random angle, under
Metropolis' rule, and moves become rarer as the transverse field A falls. It is a simulation, and proves nothing about
hardware.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sat2ising.samplers.rotor.sampler import RotorSampler

__all__ = ["RotorSampler"]


def __getattr__(name: str) -> object:
    # dimod loads only for those who use the sampler through it.
    if name in __all__:
        from sat2ising.samplers.rotor.sampler import RotorSampler

        return RotorSampler
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
