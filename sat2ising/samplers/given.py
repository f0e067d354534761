"""Judge samples that were drawn elsewhere. A ground energy that they claim is found again: a file can say anything."""

from sat2ising.answers.tally import Tally
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.samplers.exact import ground_state
from sat2ising.support.monitor import Monitor


def tally_of(model: Model, samples: Samples, monitor: Monitor) -> Tally:
    """Return the best answer and the counts of these samples, as a `Tally`.

    If they claim a ground energy that the verdict needs, it is found anew.
    """
    tally = Tally.of(model)
    tally.add(samples)
    claimed = samples.claimed_ground
    if claimed is None or tally.decided or not model.ising.is_exact:
        return tally
    ground = ground_state(model, monitor)
    found = ground.ground_energy if ground else None
    if ground is None or found is None:
        monitor.warn("the samples state a ground energy, which proves nothing: it could not be found again")
        return tally
    if abs(found - claimed) > 1e-9 * model.terms.magnitude():
        monitor.warn(
            f"the samples state a ground energy of {claimed:.10g}, but the model's is {round(found, 9) + 0:.10g}"
        )
    tally.add_ground_energy(found, ground.least_cost)
    return tally
