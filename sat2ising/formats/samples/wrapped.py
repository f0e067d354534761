"""Find the samples in a vendor's reply, among its energies, timings and settings.

Replies differ in their keys and their depth, so the search goes by shape: samples are lists of spin values, or objects
that give such a value for each label. The usual names of keys only rank what is found.
"""

import base64
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.counts import is_counts
from sat2ising.formats.samples.exports import takes_width
from sat2ising.formats.samples.objects import from_array, from_object, is_other_column
from sat2ising.formats.samples.sampleset import IDLE, is_sampleset, label_number, sampleset_from_json
from sat2ising.support.errors import Sat2IsingError, cause, excerpt
from sat2ising.support.monitor import Monitor

# Keys are compared in lower case, and without underscores.
_SAMPLE_KEYS = re.compile(r"(best)?(sample|solution|configuration|spin|state|bit|measurement|assignment|result)s?")
_COUNT_KEYS = re.compile(r"(num)?occurrences?|frequenc(y|ies)|(solution|sample)?counts?")
_LABEL_KEYS = re.compile(r"(active)?variables|(variable)?labels")
_HISTOGRAM_KEYS = re.compile(r"(measurement)?(counts|probabilities)|histogram|quasidists")
_OTHER_KEYS = re.compile(
    r"[hjq]|.*(energ|cost|objective|feasib|tim(e|ing)|initial|guid|fixed|param|input|bias|linear|qubits|metadata).*"
)
_SPIN_VALUES = {-1, 0, 1, IDLE}
_DEEPEST = 12


class _Find(NamedTuple):
    """A candidate for the samples: the values at one path of keys in a reply.

    A path may lead through lists of objects, so `nodes` has one value for each entry of the lists on the way.
    """

    path: tuple[str, ...]
    nodes: list[Any]
    holders: list[Mapping[Any, Any]]  # for each node, the object that holds it, and perhaps its count and labels
    is_complete: bool = False  # True if the only node has a reader of its own: counts, a SampleSet or a qp answer


def unwrapped(given: Any, model: Model, name: str, monitor: Monitor) -> Any:
    """Return the samples within a reply. Anything that is no such reply is returned as it is."""
    given = dict(given) if isinstance(given, Mapping) else given  # dimod's view raises when asked for a key it lacks
    is_records = isinstance(given, list) and bool(given) and isinstance(given[0], Mapping)
    if not (is_records or isinstance(given, Mapping)):
        return given
    outermost = given[0] if is_records else given
    if is_counts(given, model) or _is_table(outermost):
        return given
    finds = list(_search(given if is_records else [given], [], (), model))
    if not finds:
        if not outermost.keys() & {"solutions", "samples"} and any(map(_is_container, outermost.values())):
            keys = ", ".join(excerpt(str(key)) for key in list(outermost)[:5])
            raise Sat2IsingError(
                f"{name}: found no samples under the keys {keys}; a sample is a list of {len(model.labels)} values, "
                "all ±1 or all 0 and 1, or an object with such a value for each label"
            )
        return given
    ranks = [_rank(find, model) for find in finds]
    best, *rivals = [find for find, rank in zip(finds, ranks) if rank == max(ranks)]
    if rival := next((find for find in rivals if _rows(find) != _rows(best)), None):
        raise Sat2IsingError(f"{name}: both {_place(best)} and {_place(rival)} could be the samples; keep one of them")
    if best.path not in ((), ("solutions",), ("samples",)):
        monitor.show_note(f"read the samples under {_place(best)}")
    return _read(best, model, name, monitor)


def _is_container(value: object) -> bool:
    return isinstance(value, Mapping | list)


def _is_table(node: Mapping[Any, Any]) -> bool:
    """Return True for one sample keyed by label, a record with one under `sample`, or a table that pandas wrote."""
    has_labels = any(label_number(key) is not None for key in node)
    is_record = all(is_other_column(key) or key == "sample" for key in node)
    return has_labels or is_record or ("columns" in node and "data" in node)


def _plain(key: object) -> str:
    return str(key).lower().replace("_", "")


def _search(nodes: list[Any], holders: list[Any], path: tuple[str, ...], model: Model) -> Iterator[_Find]:
    """Yield the samples at or below these values, which all stand at the same path."""
    key = _plain(path[-1]) if path else ""
    nodes = [node.tolist() if isinstance(node, np.ndarray) else node for node in nodes]
    if len(path) > _DEEPEST or _OTHER_KEYS.fullmatch(key):
        return
    if all(isinstance(node, Mapping) for node in nodes):
        first = nodes[0]
        is_histogram = _HISTOGRAM_KEYS.fullmatch(key) and is_counts(first, model)
        if is_histogram or is_sampleset(first) or _is_packed_answer(first):
            yield from (_Find(path, [node], [], is_complete=True) for node in nodes)
        elif all(map(_is_sample_by_label, nodes)):
            yield from _if_plausible(_Find(path, nodes, holders or nodes), model)
        else:
            for inner in first:
                having = [node for node in nodes if node.get(inner) is not None]
                if having:
                    yield from _search([node[inner] for node in having], having, (*path, str(inner)), model)
    elif all(isinstance(node, list) and node for node in nodes):
        entries = [entry for node in nodes for entry in node]
        if isinstance(entries[0], Mapping):
            yield from _search(entries, [], path, model)
        elif not (_COUNT_KEYS.fullmatch(key) or _LABEL_KEYS.fullmatch(key)):
            rows = entries if isinstance(entries[0], list) else nodes
            if all(isinstance(row, list) and _are_spin_values(row) for row in rows):
                yield from _if_plausible(_Find(path, nodes, holders), model)


def _are_spin_values(values: Any) -> bool:
    try:
        return bool(values) and set(values) <= _SPIN_VALUES
    except TypeError:  # it holds lists or objects
        return False


def _is_sample_by_label(node: Mapping[Any, Any]) -> bool:
    return _are_spin_values([value for key, value in node.items() if label_number(key) is not None])


def _if_plausible(find: _Find, model: Model) -> Iterator[_Find]:
    """Yield the candidate if its width fits the model, or if its key is a usual name for samples.

    In the second case the width may be wrong, so that reading the samples reports the mismatch.
    """
    if any(_rank(find, model)[:2]):
        yield find


def _rows(find: _Find) -> list[Any]:
    if isinstance(find.nodes[0], list) and isinstance(find.nodes[0][0], list):
        return [row for node in find.nodes for row in node]
    return find.nodes


def _rank(find: _Find, model: Model) -> tuple[bool, bool, int]:
    """Return a candidate's sort key: whether its key names samples, whether its width fits, and its number of rows.

    The last makes a list of all samples win over an entry that holds only the best one.
    """
    if find.is_complete:
        return True, True, np.iinfo(np.int64).max
    rows = _rows(find)
    width = sum(label_number(key) is not None for key in rows[0]) if isinstance(rows[0], Mapping) else len(rows[0])
    fits = takes_width(width, model) or (model.embedding is not None and width > len(model.labels))
    return bool(find.path and _SAMPLE_KEYS.fullmatch(_plain(find.path[-1]))), fits, len(rows)


def _place(find: _Find) -> str:
    return excerpt(".".join(find.path))


def _beside(holder: Mapping[Any, Any], keys: re.Pattern[str]) -> Any:
    """Return the first value in `holder` that is not None and whose key matches the pattern, or else None."""
    return next((value for key, value in holder.items() if keys.fullmatch(_plain(key)) and value is not None), None)


def _read(find: _Find, model: Model, name: str, monitor: Monitor) -> Any:
    if find.is_complete:
        (node,) = find.nodes
        if _is_packed_answer(node):
            return _from_packed_answer(node, model, name)
        return sampleset_from_json(node, name) if is_sampleset(node) else node
    rows = _rows(find)
    counts: list[Any] = []
    for node, holder in zip(find.nodes, find.holders):
        count = _beside(holder, _COUNT_KEYS)
        if rows is find.nodes:
            counts.append(count if np.isscalar(count) else 1)
        else:  # a single number beside several rows is their total
            counts += list(count) if isinstance(count, list | tuple | np.ndarray) else [1] * len(node)
    if isinstance(rows[0], Mapping):
        states = [{key: value for key, value in row.items() if label_number(key) is not None} for row in rows]
        records = [{"sample": state, "num_occurrences": count} for state, count in zip(states, counts)]
        return from_object(records, model, name, monitor)
    labels = _beside(find.holders[0], _LABEL_KEYS)
    # D-Wave lists the active qubits beside rows that have a value for every qubit.
    has_labels = isinstance(labels, list) and len(labels) == len(rows[0])
    return from_array(rows, model, name, labels if has_labels else None, counts)


def _is_packed_answer(node: Mapping[Any, Any]) -> bool:
    """Return True for a D-Wave solver's answer as it is sent. Ocean unpacks the rows, but leaves the format's name."""
    return node.get("format") == "qp" and isinstance(node.get("solutions"), str)


def _from_packed_answer(answer: Mapping[str, Any], model: Model, name: str) -> Samples:
    """Return the samples in D-Wave's `qp` format: base 64, with a bit for each active qubit, in rows of bytes."""
    try:
        qubits = np.frombuffer(base64.b64decode(answer["active_variables"]), "<i4")
        packed = np.frombuffer(base64.b64decode(answer["solutions"]), np.uint8).reshape(-1, (len(qubits) + 7) // 8)
        counts = np.frombuffer(base64.b64decode(answer.get("num_occurrences") or ""), "<i4")
    except (KeyError, TypeError, ValueError) as error:
        raise Sat2IsingError(f"{name}: the answer in D-Wave's qp format is damaged: {cause(error)}") from None
    rows = np.unpackbits(packed, axis=1, count=len(qubits))
    return from_array(rows, model, name, qubits.tolist(), counts if len(counts) else None)
