"""Compare the copies of a formula that `--copies max` puts on a chip with those that Ocean finds.

Usage: compare_copies.py DATA
"""

import sys
import time
from pathlib import Path
from statistics import fmean

import dimod
import minorminer
import networkx
from minorminer.utils.parallel_embeddings import find_multiple_embeddings
from support import QUICK, files, header, number, row

import sat2ising
from sat2ising.machines.targets import load_device

DATA = Path(sys.argv[1])
SECONDS = 3 if QUICK else 120


def by_ocean(path, device):
    source = dimod.to_networkx_graph(sat2ising.compile(path, gadget="tree").to_bqm())
    chip = networkx.Graph(zip(device.qubits[device.head].tolist(), device.qubits[device.tail].tolist()))
    settings = {"random_seed": 0, "timeout": SECONDS / 8}
    return find_multiple_embeddings(
        source,
        chip,
        max_num_emb=None,
        use_filter=False,
        embedder=minorminer.find_embedding,
        embedder_kwargs=settings,
        one_to_iterable=True,
        timeout=SECONDS,
    )


def cells(embeddings, start):
    qubits = [sum(map(len, embedding.values())) for embedding in embeddings]
    return len(embeddings), number(fmean(qubits or [0])), number(time.perf_counter() - start)


header("Chip", "Found by", "Copies", "Mean qubits", "Seconds", "Certified gap")
(path,) = files(DATA, "uf20-91", 1)
chips = ["pegasus:6"] if QUICK else sorted(map(str, DATA.glob("devices/*.json*"))) or ["pegasus:16"]
for target in chips:
    device = load_device(target)
    start = time.perf_counter()
    model = sat2ising.compile(path, target=target, copies="max", timeout=max(SECONDS, 20))
    row(device.name, "`--copies max`", *cells(model.placed.embeddings, start), number(model.certified_gap or 0))
    start = time.perf_counter()
    row(device.name, "Ocean", *cells(by_ocean(path, device), start), "none")
