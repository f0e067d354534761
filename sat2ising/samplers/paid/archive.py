"""Fetch answers from the *archive*: the past problems that D-Wave keeps, whatever has become of their solver.

Ocean's `Client.retrieve_answer` decodes an answer through its solver, so it fails once that is offline or has been
recalibrated. `dwave.cloud.api.Problems` needs only a problem's id, and also lists problems by their label.
"""

import time
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import dimod

from sat2ising.samplers.paid.connection import client_of, connection_in, explained
from sat2ising.support.errors import Sat2IsingError, needs_extra

RETENTION = "Leap keeps only your latest 1,000 problems, and none for more than 365 days"

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0  # seconds between requests for a problem that has not ended


class Archive:
    """The problems that D-Wave keeps for one account and region.

    The methods block on the network, and let Ocean's exceptions through.
    """

    def __init__(self, config: Any) -> None:
        self.config = config  # Ocean's ClientConfig, with the endpoint of its region filled in

    def _problems(self) -> Any:
        from dwave.cloud import api

        return api.Problems.from_config(self.config)

    def labelled(self, label: str) -> dict[str, datetime]:
        """Return the time of submission of each problem that has exactly this label, by the problem's id."""
        with self._problems() as problems:
            return {one.id: one.submitted_on for one in problems.list_problems(label=label) if one.label == label}

    def answer(self, problem_id: str) -> Any:
        """Wait until the problem has ended, and return its SampleSet."""
        from dwave.cloud import exceptions

        pause = _FIRST_PAUSE
        with self._problems() as problems:
            while (problem := problems.get_problem(problem_id)).status in ("PENDING", "IN_PROGRESS"):
                time.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)
            if problem.status == "CANCELLED":
                raise exceptions.CanceledFutureError()
            if problem.status != "COMPLETED":
                raise exceptions.SolverFailureError(getattr(problem, "error_message", None) or "it failed")
            answer = problem.answer or problems.get_problem_answer(problem_id)
        return _decoded(problem.type.value, answer.model_dump(mode="json"))


def _decoded(kind: str, answer: dict[str, Any]) -> Any:
    """Return the SampleSet in the answer of a QPU (format `qp`) or of a hybrid solver (`bq`)."""
    from dwave.cloud import coders

    message = {"type": kind, "answer": answer}
    if answer["format"] != "qp":
        return coders.decode_bq(message)["sampleset"]
    reads = coders.decode_qp_numpy(message)
    qubits = reads["active_variables"]
    return dimod.SampleSet.from_samples(
        (reads["solutions"][:, qubits], qubits.tolist()),
        "SPIN" if kind == "ising" else "BINARY",
        reads["energies"],
        info={"timing": reads["timing"]},
        num_occurrences=reads["num_occurrences"],
    )


class _ClientsArchive(Archive):
    """The archive behind a client that is not Ocean's, of which we know only `retrieve_answer`."""

    def __init__(self, client: Any) -> None:
        self.client = client

    def labelled(self, label: str) -> dict[str, datetime]:
        raise LookupError("this sampler's client cannot list its problems")

    def answer(self, problem_id: str) -> Any:
        sampleset = self.client.retrieve_answer(problem_id).sampleset
        sampleset.resolve()
        return sampleset


def archive_of(sampler: Any) -> Archive | None:
    """Return the archive of the account and region that a sampler submits to, or None if it has no connection."""
    client = client_of(sampler)
    if client is None:
        return None
    return Archive(client.config) if hasattr(client, "config") else _ClientsArchive(client)


def configured_archive(params: Mapping[str, Any]) -> Archive:
    """Return the archive that the user's Ocean configuration and `--param`s name. No solver is asked for."""
    with needs_extra("qpu", "--resume"):
        from dwave.cloud import config, regions
    try:
        chosen = config.validate_config_v1(config.load_config(**connection_in(params)))
        if not chosen.token:
            raise ValueError("API token not defined")
        return Archive(regions.resolve_endpoints(chosen))  # `Problems` itself would ignore the region
    except Exception as error:
        raise Sat2IsingError(explained(error)) from None
