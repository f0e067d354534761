"""How long a QPU takes, by the timing data that its solver publishes. Times there are in microseconds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sat2ising.core.samples import QpuTime
from sat2ising.formats.samples.initial_state import is_reverse

_MARGIN = 0.98  # a submission takes at most this share of the longest run that the solver allows
_NO_LIMIT = 1e18
# Advantage's timing data, rounded, for a solver that publishes none.
_TYPICAL: dict[str, Any] = {
    "typical_programming_time": 15_000,
    "readout_time_model_parameters": [0, 235],
    "qpu_delay_time_per_sample": 21,
    "decorrelation_max_nominal_anneal_time": 2000,
    "decorrelation_time_range": [500, 10_000],
}


class Timing:
    """The microseconds that a QPU takes `per_read` and `per_submission`, under given settings.

    The readout is taken to be the slowest, unless the number of `qubits` is given.
    """

    def __init__(self, properties: Mapping[str, Any], settings: Mapping[str, Any], qubits: int | None = None) -> None:
        self.properties = properties
        timing = self.data = properties.get("problem_timing_data") or _TYPICAL

        def setting(name: str) -> float:
            return float(settings.get(name, properties.get(f"default_{name}", 0)))

        anneal = settings["anneal_schedule"][-1][0] if settings.get("anneal_schedule") else setting("annealing_time")
        rest = setting("readout_thermalization")
        if settings.get("reduce_intersample_correlation"):
            span = [0, timing["decorrelation_max_nominal_anneal_time"]]
            rest = max(rest, float(np.interp(anneal, span, timing["decorrelation_time_range"])))
        programming = timing.get("typical_programming_time", 0)
        if is_reverse(settings):  # a solver restores the initial state before each read, unless it is told not to
            kind = "with" if settings.get("reinitialize_state", True) else "without"
            rest += timing.get(f"reverse_annealing_{kind}_reinit_delay_time_delta", 0)
            programming += timing.get(f"reverse_annealing_{kind}_reinit_prog_time_delta", 0)
        self.per_read = anneal + self._readout(qubits) + timing.get("qpu_delay_time_per_sample", 0) + rest
        self.per_submission = programming + setting("programming_thermalization")

    def _readout(self, qubits: int | None) -> float:
        points = self.data.get("readout_time_model_parameters", [0, 0])
        sizes, times = points[: len(points) // 2], points[len(points) // 2 :]
        is_logarithmic = self.data.get("readout_time_model") == "pwl_log_log"
        time = max(times)
        if qubits:
            time = np.interp(np.log10(qubits) if is_logarithmic else qubits, sizes, times)
        return float(10**time if is_logarithmic else time)

    def seconds(self, reads: int, submissions: int) -> float:
        return float(reads * self.per_read + submissions * self.per_submission) / 1e6

    def most_reads(self) -> int:
        """Return the most reads in one submission, within the solver's limits on their number and on the duration."""
        by_time = (_MARGIN * self._limit("problem_run_duration_range") - self.per_submission) / self.per_read
        return max(1, int(min(self._limit("num_reads_range"), by_time)))

    def submissions(self, reads: int) -> int:
        return -(-reads // self.most_reads())

    def _limit(self, name: str) -> float:
        return float(self.properties[name][1]) if name in self.properties else _NO_LIMIT


def simulated_time(properties: Mapping[str, Any], settings: Mapping[str, Any], qubits: int) -> QpuTime:
    """Return what reads with these settings would cost on a solver, or on a typical one if it has no timing data."""
    try:
        timing = Timing(properties, settings, qubits)
        usual = QpuTime.within_usual_limits(timing.per_submission / 1e6, timing.per_read / 1e6)
        return usual._replace(most_reads=timing.most_reads()) if "num_reads_range" in properties else usual
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):  # timing data that we cannot read
        return simulated_time({}, settings, qubits)
