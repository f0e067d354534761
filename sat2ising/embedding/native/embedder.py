"""Find native chains, or take given ones, and say why if that cannot be done."""

from dataclasses import replace

from sat2ising.checker.embedding import fault
from sat2ising.compiler.cover.cover import Cover, cover
from sat2ising.compiler.reduce import reduced_for
from sat2ising.compiler.simplify.counts.spelling import WIDEST_CELL, suits_clauses
from sat2ising.core.ising import Embedding, Placed
from sat2ising.core.model import Model
from sat2ising.core.options import EmbedOptions
from sat2ising.core.reduced import Reduced
from sat2ising.core.strategy import Strategy
from sat2ising.embedding.native.build import check_whole, native_model
from sat2ising.embedding.native.clauses import NumberedCover, clauses_of
from sat2ising.machines.device import Device
from sat2ising.support.arrays import derived_seed
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

# A few overlaps that are left on a chip with room to spare are bad luck, so the router tries again with a new seed.
_ATTEMPTS = 3
_NEAR_FAULTS = 3


class NotNative(Sat2IsingError):
    """The error raised when the native embedder does not apply or does not fit. Another embedder may still succeed."""


class OtherGadgets(NotNative):
    """The error raised when the options rule the native gadgets out, on any chip."""


def cover_to_place(
    model: Model, earlier: Reduced | None, device: Device, has_given_chains: bool
) -> Cover | NotNative | None:
    """Return the cover that the native embedder lays out, or the reason why it does not apply, or None if not asked.

    This is the one place that decides whether it applies. Every copy of a model is laid out from the same cover.
    """
    native = model.strategy.native
    if not native.is_tried:
        return None
    if native.obstacle:
        return OtherGadgets(native.obstacle)
    if len(model.labels) > 2 * len(device.qubits) and not model.options.integer:  # relays at most double the spins
        return NotNative(f"the native gadgets cannot fit on {device}: the model has {len(model.labels)} spins")
    is_asked_for = native.is_demanded or has_given_chains
    if not is_asked_for and native.is_call:  # adders would far outgrow the size of the part
        wide = model.formula.select(model.formula.widths > WIDEST_CELL)
        if not suits_clauses(wide):
            return NotNative("the native gadgets would turn these counting constraints into adders")
    reduced = reduced_for(model.formula, native.simplification, earlier)
    if not is_asked_for and not native.relations.cells and not suits_clauses(reduced.formula):
        return NotNative("the native gadgets would spell these counting constraints out as many clauses")
    return cover(reduced, native.relations)


def place(
    covered: Cover,
    strategy: Strategy,
    device: Device,
    given: Embedding | None,
    options: EmbedOptions,
    seed: int,
    monitor: Monitor,
) -> Placed:
    """Return the cover's terms on the chip, on the `given` chains if there are any, or raise `NotNative`."""
    clauses = clauses_of(covered, device, strategy)
    if given is not None and covered.relations.cells_must_pay and given.keys() != set(clauses.labels.tolist()):
        # These may be the chains of `--tie-break full`, which has cells wherever they are found.
        clauses = clauses_of(cover(covered.reduced, replace(covered.relations, cells_must_pay=False)), device, strategy)
    if strategy.options.integer and given is None and options.embedder == "auto":
        check_whole(clauses, device)
    embedding = _find_chains(clauses, device, seed, options.embedder == "auto", monitor) if given is None else given
    embedding = embedding if len(clauses.labels) else {}  # a formula that is decided needs none of the given chains
    if problem := fault(embedding, clauses.labels.tolist(), [], device):
        raise NotNative(f"these are no native chains for this model on {device.name}: {problem}")
    placed = native_model(clauses, embedding, device, options, strategy.options.integer, monitor)
    if placed is None:
        raise NotNative("these chains have no places for the native gadgets")
    return replace(placed, embedder="native" if given is None else None, seed=seed)


def _find_chains(clauses: NumberedCover, device: Device, seed: int, leaves_time: bool, monitor: Monitor) -> Embedding:
    """Run the router, and return the chain of each spin, or raise `NotNative`.

    If `leaves_time` is set, give up halfway to a time limit, so that another embedder may try.
    """
    if not len(clauses.labels):
        return {}
    if len(clauses.labels) > len(device.qubits):
        raise NotNative(f"the native gadgets cannot fit on {device}: they need at least {len(clauses.labels)} qubits")
    from sat2ising.embedding.native.design import NativeDesign
    from sat2ising.embedding.router.schedule import place_and_route

    design = NativeDesign(clauses, device)
    with monitor.aiming_at(0.5 if leaves_time else 1):
        left_over = monitor.remaining() - monitor.allowance() if monitor.is_timed else 0.0
        for attempt in range(_ATTEMPTS):
            outcome = place_and_route(
                design, device, derived_seed(seed + attempt, 3), monitor, persists=not leaves_time
            )
            is_near = (
                not outcome.outgrown and outcome.faults <= _NEAR_FAULTS and outcome.demand < len(device.qubits) / 2
            )
            if outcome.chains or not is_near or monitor.is_hasty or monitor.remaining() <= left_over:
                break
    if outcome.chains is None:
        if monitor.stopped:
            raise KeyboardInterrupt
        if outcome.outgrown:
            raise NotNative(
                f"the native gadgets do not fit on {device}: their chains want some {outcome.demand} qubits, "
                "and room to pass each other"
            )
        ran_out = monitor.is_timed and monitor.remaining() <= left_over
        raise NotNative(f"found no native embedding on {device}" + (" in time" if ran_out else ""))
    chains = design.in_order(outcome.chains)
    return {label: sorted(device.qubits[chain].tolist()) for label, chain in zip(clauses.labels.tolist(), chains)}
