"""Write the Ising model as a coordinate list (COO) for dimod, whose own writer would keep only six decimals."""

from collections.abc import Iterator

from sat2ising.core.model import Model
from sat2ising.formats.models.lines import decimal, lines


def write_coo(model: Model) -> Iterator[bytes]:
    is_numbered = model.labels.dtype != object and model.labels.min(initial=0) >= 0
    ising, labels = model.terms, model.labels if is_numbered else model.ising.labels
    yield f"# vartype=SPIN\n# offset={decimal(ising.offset)}\n".encode()
    yield from lines("{0} {0} {1}\n", labels, ising.linear)
    yield from lines("{} {} {}\n", labels[ising.head], labels[ising.tail], ising.couplers)
