"""What `native` gives the shared router."""

import numpy as np

from sat2ising.embed.chains import Chains
from sat2ising.embed.native import moves
from sat2ising.embed.native.clauses import Clauses
from sat2ising.embed.native.problem import problem_of
from sat2ising.embed.router.board import NONE, Board
from sat2ising.embed.router.journal import rows_of
from sat2ising.embed.router.schedule import Schedule
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array


class NativeDesign:
    schedule = Schedule(
        first_pressure=0.15,
        last_pressure=1.1,
        first_temperature=0.3,
        last_temperature=0.21,
        stretch=0.006,
        history_growth=0.22,
        effort=1.05,
        reheating=0.012,
        overrun=2.0,
        full=0.85,  # a triangle needs three free neighbours, so less of the chip can be filled
    )

    def __init__(self, clauses: Clauses, device: Device) -> None:
        self.clauses = clauses
        self.unplaced = problem_of(clauses, device)
        self.problem = self.unplaced
        self.size = len(clauses.labels)
        chains = np.append(rows_of(self.problem.terminals)["chain"], NONE)  # NONE indexes the last entry
        gadgets = rows_of(self.problem.gadgets)
        first, second, apex = (chains[gadgets[name]] for name in ("first", "second", "apex"))
        heads = np.concatenate([first, first, second, apex])
        tails = np.concatenate([second, apex, apex, gadgets["spare"]])
        self.heads: Array = heads[(heads != NONE) & (tails != NONE)]
        self.tails: Array = tails[(heads != NONE) & (tails != NONE)]

    def load_kernels(self, board: Board) -> None:
        nothing = np.zeros(0, np.int64)
        moves.start(board, self.problem, nothing, 0.0)
        moves.sweep(board, self.problem, nothing)

    def start(self, board: Board, qubits: Array) -> bool:
        unplaced = self.unplaced
        self.problem = unplaced._replace(
            terminals=unplaced.terminals.copy(), gadgets=unplaced.gadgets.copy(), leans=unplaced.leans.copy()
        )
        return moves.start(board, self.problem, qubits, 10.0 * len(board.visits))  # more than any path can cost

    def sweep(self, board: Board, order: Array) -> None:
        moves.sweep(board, self.problem, order)

    def tables(self) -> list[Array]:
        return [self.problem.terminals, self.problem.gadgets, self.problem.leans]

    def in_order(self, chains: Chains) -> Chains:
        """The router's chains, with each auxiliary after those that it now reads, as `Clauses` numbers them."""
        terminals, gadgets = rows_of(self.problem.terminals), rows_of(self.problem.gadgets)
        order = list(range(self.problem.variables))
        for root in np.flatnonzero(gadgets["apex"] == NONE).tolist():
            downwards = []
            waiting = [root]
            while waiting:
                gadget = gadgets[waiting.pop()]
                for terminal in (gadget["first"], gadget["second"]):
                    chain = int(terminals["chain"][terminal])
                    if terminal != NONE and chain >= self.problem.variables:
                        downwards.append(chain)
                        waiting.append(terminals["gadget"][self.problem.starts[chain]])
            order += reversed(downwards)
        if self.clauses.has_spares:
            order += [aux + self.clauses.aux_count for aux in order[self.problem.variables :]]
        return [chains[chain] for chain in order]
