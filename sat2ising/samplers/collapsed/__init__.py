"""The default sampler: simulated annealing in which low-degree spins follow their neighbours at once.

Under single flips, a variable can flip only when its auxiliaries happen to allow it. Collapsing them removes
those barriers, and leaves every least energy as it was. The sampler sees h, J and the chains, nothing else.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sat2ising.samplers.collapsed.sampler import CollapsedSampler

__all__ = ["CollapsedSampler"]


def __getattr__(name: str) -> object:
    # The dimod sampler loads on first use: our own pipeline does without dimod.
    if name == "CollapsedSampler":
        from sat2ising.samplers.collapsed.sampler import CollapsedSampler

        return CollapsedSampler
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
