"""The problem, the moves and the schedule that the `route` embedder hands to the shared router."""

from sat2ising.embedding.route import moves
from sat2ising.embedding.route.problem import problem_of
from sat2ising.embedding.route.shapes import Shapes
from sat2ising.embedding.router.board import Board
from sat2ising.embedding.router.journal import rows_of
from sat2ising.embedding.router.schedule import NOTHING, RouterSchedule
from sat2ising.support.arrays import Array


class MinorDesign:
    schedule = RouterSchedule(
        first_pressure=0.2, last_pressure=2.0, first_temperature=0.25, last_temperature=0.15, stretch=0.01
    )

    def __init__(self, shapes: Shapes) -> None:
        self.unplaced = problem_of(shapes)
        self.problem = self.unplaced
        edges = rows_of(self.problem.edges)
        needed = edges[edges["weight"] != 0]
        self.size = shapes.terms.nodes - 1
        self.heads: Array = needed["head"]
        self.tails: Array = needed["tail"]

    def load_kernels(self, board: Board) -> None:
        self.sweep(board, NOTHING)

    def start(self, board: Board, qubits: Array) -> bool:
        self.problem = self.unplaced._replace(edges=self.unplaced.edges.copy(), spins=self.unplaced.spins.copy())
        return moves.work(board, self.problem, qubits, NOTHING)

    def sweep(self, board: Board, order: Array) -> None:
        moves.work(board, self.problem, NOTHING, order)

    def tables(self) -> list[Array]:
        return [self.problem.edges, self.problem.spins]
