"""The arguments of D-Wave's `sample_ising`, as JSON. JSON has no pairs for keys, so J is a list of triples."""

from typing import Any

from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.formats.models.json_arrays import Chunks
from sat2ising.formats.samples.initial_state import check_start, start_of
from sat2ising.formats.samples.sampleset import IDLE
from sat2ising.machines.controls import SolverLimits, check_fast_anneal, offsets_of, points_of
from sat2ising.machines.tuning import machine_for, with_controls
from sat2ising.support.errors import OptionError, printable
from sat2ising.support.files import json_bytes

# What `DWaveSampler.sample_ising` takes, apart from `num_reads`, which the caller gives beside them.
_PARAMETERS = (
    *("anneal_offsets", "anneal_schedule", "annealing_time", "answer_mode", "auto_scale", "fast_anneal", "flux_biases"),
    *("flux_drift_compensation", "h_gain_schedule", "initial_state", "label", "programming_thermalization"),
    *("readout_thermalization", "reduce_intersample_correlation", "reinitialize_state"),
)
_ELSEWHERE = {
    "num_reads": "give it to sample_ising beside the file's params",
    "num_spin_reversal_transforms": "no solver takes it; solve --sampler qpu makes such transforms itself",
}


def write_dwave(model: Model, sampling: SampleOptions) -> Chunks:
    """Return the file's bytes. Its `params` hold the user's own parameters, and the controls of `--anneal tuned`."""
    if model.placed is None:
        raise OptionError(
            "--format dwave is for a D-Wave's own qubits, and this model is not embedded: add --target with the file "
            "of the solver's properties, or write --format bqm for Ocean's EmbeddingComposite"
        )
    ising, labels = model.terms, model.ising.labels
    couplers = zip(labels[ising.head].tolist(), labels[ising.tail].tolist(), ising.couplers.tolist())
    h = dict(zip(labels.tolist(), ising.linear.tolist()))
    parameters = {"auto_scale": False} | _checked_parameters(model, sampling)
    return iter([json_bytes({"h": h, "J": list(couplers), "offset": ising.offset, "params": parameters})])


def _checked_parameters(model: Model, sampling: SampleOptions) -> dict[str, Any]:
    """Return the solver's parameters, or raise if the solver would refuse one of them."""
    for name in sorted(sampling.params.keys() - set(_PARAMETERS)):
        reason = _ELSEWHERE.get(name, f"a solver's parameters are {', '.join(_PARAMETERS)}")
        raise OptionError(f"--format dwave holds no --param {printable(name)}: {reason}")
    check_start(sampling.params)
    check_fast_anneal(sampling.params, model)
    limits, labels = SolverLimits.of(model), model.ising.labels.tolist()
    parameters = with_controls(sampling.params, sampling.anneal, model, limits, machine_for(model))
    if not parameters.get("fast_anneal"):  # a fast anneal has limits of its own
        points = points_of(parameters.get("annealing_time"), parameters.get("anneal_schedule"))
        if parameters.get("anneal_schedule") is not None:
            limits.check_schedule(points)
        elif parameters.get("annealing_time") is not None:
            limits.check_time(points[-1, 0])
    limits.check_offsets(offsets_of(parameters.get("anneal_offsets"), labels, limits.qubits), labels)
    if (start := start_of(model, parameters, limits.qubits or 0)) is not None:
        state = dict(zip(labels, start.tolist()))  # as a list, since the keys of a JSON object would be text
        parameters["initial_state"] = [state.get(qubit, IDLE) for qubit in range(limits.qubits or labels[-1] + 1)]
    return parameters
