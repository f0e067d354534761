"""The encodings that papers compare against. Their spins stand for literals, and no spin is a variable."""

from collections.abc import Callable

from sat2ising.compiler.lower.baselines.choi import choi
from sat2ising.compiler.lower.baselines.nusslein import nusslein_2nm
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.support.arrays import Array

# Each encoding takes compacted OR clauses. It returns the Max2XOR problem and, for each node from 1, the literal that
# the node decodes to, or 0.
BASELINES: dict[str, Callable[[Formula], tuple[Max2Xor, Array]]] = {"choi": choi, "nusslein-2nm": nusslein_2nm}
