"""The problem, the moves and the schedule that the native embedder hands to the shared router."""

import numpy as np

from sat2ising.embedding.chains import Chains
from sat2ising.embedding.native import cell_moves, moves
from sat2ising.embedding.native.cell_sites import new_search
from sat2ising.embedding.native.clauses import NumberedCover
from sat2ising.embedding.native.problem import problem_of
from sat2ising.embedding.native.shapes import shape_of
from sat2ising.embedding.router.board import NONE, Board
from sat2ising.embedding.router.journal import rows_of
from sat2ising.embedding.router.schedule import NOTHING, RouterSchedule
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array

_CELL_ROUNDS = 200


class NativeDesign:
    schedule = RouterSchedule(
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

    def __init__(self, clauses: NumberedCover, device: Device) -> None:
        self.clauses = clauses
        self.unplaced = problem_of(clauses, device)
        self.problem = self.unplaced
        self.search = new_search(self.problem, device)
        # A cell's move takes several times as long as a triangle's, and a cell settles in fewer of them.
        in_cells = sum(instance.cell.k for instance in clauses.cells) / max(len(rows_of(self.problem.terminals)), 1)
        rounds = round(np.interp(in_cells, [0, 1], [self.schedule.most_rounds, _CELL_ROUNDS]))
        self.schedule = self.schedule._replace(most_rounds=rounds)
        self.size = len(clauses.labels)
        chains = np.append(rows_of(self.problem.terminals)["chain"], NONE)  # NONE indexes the last entry
        gadgets = rows_of(self.problem.gadgets)[: len(rows_of(self.problem.gadgets)) - len(clauses.cells)]
        first, second, apex = (chains[gadgets[name]] for name in ("first", "second", "apex"))
        heads = np.concatenate([first, first, second, apex])
        tails = np.concatenate([second, apex, apex, gadgets["spare"]])
        heads, tails = np.append(np.array([heads, tails]), self._cell_pairs(), axis=1)
        self.heads: Array = heads[(heads != NONE) & (tails != NONE)]
        self.tails: Array = tails[(heads != NONE) & (tails != NONE)]

    def _cell_pairs(self) -> Array:
        """Return the pairs of chains that the cells couple, as a (2, pairs) array."""
        pairs = [np.zeros((2, 0), np.int64)]
        for instance, first_aux in zip(self.clauses.cells, self.clauses.cell_starts.tolist()):
            ising = shape_of(instance.cell).ising
            chains = np.append(np.abs(instance.literals) - 1, first_aux + np.arange(instance.cell.aux))
            pairs.append(chains[[ising.head, ising.tail]])
        return np.concatenate(pairs, axis=1)

    def load_kernels(self, board: Board) -> None:
        moves.work(board, self.problem, NOTHING, 0.0, NOTHING)
        if self.clauses.cells:
            cell_moves.work(board, self.problem, self.search, 0, 0.0)

    def start(self, board: Board, qubits: Array) -> bool:
        unplaced = self.unplaced
        self.problem = unplaced._replace(
            terminals=unplaced.terminals.copy(), gadgets=unplaced.gadgets.copy(), leans=unplaced.leans.copy()
        )
        limit = 10.0 * len(board.visits)  # more than any path can cost
        if not moves.work(board, self.problem, qubits, limit, NOTHING):
            return False
        cells = len(self.clauses.cells)
        return not cells or cell_moves.work(board, self.problem, self.search, cells, limit)

    def sweep(self, board: Board, order: Array) -> None:
        moves.work(board, self.problem, NOTHING, 0.0, order)
        if self.clauses.cells:
            cell_moves.work(board, self.problem, self.search, len(self.clauses.cells), 0.0)

    def tables(self) -> list[Array]:
        return [self.problem.terminals, self.problem.gadgets, self.problem.leans]

    def in_order(self, chains: Chains) -> Chains:
        """Return the router's chains in the order of `NumberedCover`, with each auxiliary after its inputs.

        The router reshapes the clauses' trees, so its own numbering may no longer have that order.
        """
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
        return [chains[chain] for chain in order] + chains[len(order) :]
