"""Prove a model's gap. This is the whole argument, from the formula as it was read down to h and J.

1. The steps lead from the formula to the clauses of the gadgets, keeping the solutions and the optimum.
2. Each hard clause has a penalty at which breaking it never pays.
3. Each gadget's terms cost what its clauses do, and each link of a chain costs only when it breaks.
4. No chain break gains as much as it costs.
5. The terms add up to h and J, except for the rounding of floats, which is subtracted from the gap.
"""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from sat2ising.checker import duals
from sat2ising.checker.chains import breaks
from sat2ising.checker.constraints import (
    CONTRADICTION,
    Constraint,
    clause,
    constraint_of,
    described,
    literals_if_clause,
)
from sat2ising.checker.database import Database
from sat2ising.checker.gadgets import Clause, check_gadget
from sat2ising.checker.refusal import NotProved, checking, literal, require, whole
from sat2ising.checker.steps import least_cost, replay, require_same
from sat2ising.checker.terms import PlacedTerm, TermShape, exactly, read_model, read_shapes, read_term, rounding_error

_DIGITS = 12  # the significant digits to which the gap is rounded down
_MOST_DECIMALS = 1000
_EXACT_IN_FLOATS = 2**53

Gadgets = list[list[Clause]]


class Proved(NamedTuple):
    gap: float
    rounding: float  # no state's energy is further than this from the sum of the proof's terms


def proved_gap(document: Any) -> Proved:
    """Return the gap that the proof in a model file's JSON gives, whatever the file claims. Raises `NotProved`."""
    with checking("the model"):
        info = document["info"]["sat2ising"]
        proof = info["certificate"]["proof"]
        model = read_model(document)
        require(info.get("field_spin") is None and "readers" not in info, "it is decoded in a way that has no proof")
        decimals = whole(info["formula"].get("decimals", 0))
        require("weights" in info["formula"] or not decimals, "it has decimal places, and no weights")
        require(0 <= decimals <= _MOST_DECIMALS and exactly(info["scale"]) > 0, "its scale is not positive")
        embeddings = [info["embedding"], *info.get("further_copies", ())]
    with checking("the proof"):
        unit = whole(proof["unit"])  # what a weight of 1 costs, in the whole numbers of the terms
        require(
            unit > 0 and len(proof["copies"]) == len(embeddings), "it does not have a unit, and terms for each copy"
        )
        gadgets, ceiling = _checked_clauses(info, proof)
        layout = _Layout(gadgets, read_shapes(proof["shapes"]), unit, ceiling, has_votes="votes" in info)
        for number, (embedding, written) in enumerate(zip(embeddings, proof["copies"]), 1):
            with checking(f"copy {number}" if len(embeddings) > 1 else "the layout"):
                require(embedding.keys() == embeddings[0].keys(), "it has other spins than the first")
                layout.add_copy(embedding, written)
    with checking("the model"):
        require({part[0] for part in model if len(part) == 1} == layout.taken, "its qubits are not those of its chains")
        if layout.has_votes:
            _require_votes(info["votes"], layout.served)
        energy = exactly(info["scale"]) / 10**decimals / unit  # the model's energy for 1 in the terms
        error = rounding_error(model, layout.terms, energy)
        gap = layout.gap * energy - 2 * error
        require(gap > 0, "the rounding of its floats is larger than its gap")
        return Proved(_rounded_down(gap), float(error))


def _checked_clauses(info: Any, proof: Any) -> tuple[Gadgets, int]:
    """Check the steps, bounds and penalties, and return each gadget's clauses with an upper bound on the optimum.

    The steps must lead to exactly those clauses. The bound excludes the weight of the empty soft clause, which every
    state pays.
    """
    state = replay(info, proof)
    laid = Database()
    gadgets = []
    for number, written in enumerate(proof["gadgets"], 1):
        with checking(f"gadget {number}"):
            clauses = [Clause(kind == "h", whole(w), tuple(map(literal, rest))) for kind, w, *rest in written]
            require(all(one.weight > 0 for one in clauses), "a clause has no positive weight")
        gadgets.append(clauses)
        for one in clauses:
            if one.is_hard:
                laid.add_hard(constraint_of((clause(one.literals),)))
            else:
                laid.soft.add(constraint_of((clause(one.literals),)), one.weight)
    require_same(state.database, laid, "the simplified formula", "the layout")
    bounds = info["bounds"]
    if laid.is_refuted:  # no state decodes to a solution, and there is no optimum to bound
        return gadgets, 0
    paid_by_all = least_cost(laid.soft.amounts)
    floor = max(state.floor, paid_by_all)
    # A ceiling below the floor shows that nothing is feasible. Any number is then a bound, and we take a harmless one.
    ceiling = max(int(min(state.ceiling, sum(laid.soft.amounts.values()))), paid_by_all)
    is_proved = whole(bounds["floor"]) <= floor and whole(bounds["ceiling"]) >= min(ceiling, state.ceiling)
    require(
        is_proved and bounds["refuted"] is None,
        f"the file's bounds do not follow: the proof puts the optimum from {floor} to {ceiling}",
    )
    _require_safe_penalties(gadgets, laid, ceiling, paid_by_all, state.penalties)
    return gadgets, ceiling - laid.soft.amounts[CONTRADICTION]


def _require_safe_penalties(gadgets: Gadgets, laid: Database, ceiling: int, paid_by_all: int, multipliers: Any) -> None:
    """Refuse unless every assignment that breaks a hard clause costs more than the optimum, penalties included.

    A clause's penalty is large enough if any one of these holds:

    - Added to what every assignment pays, it exceeds the ceiling.
    - Added to the lower bound from the `multipliers`, less what breaking the clause can save, it exceeds the ceiling.
    - One of the clause's literals can be made true without breaking a hard clause, and the penalty exceeds the soft
      weight that this can lose.
    """
    penalties: Counter[Constraint] = Counter()
    for one in (one for clauses in gadgets for one in clauses if one.is_hard):
        penalties[constraint_of((clause(one.literals),))] += one.weight
    least, saved = Fraction(paid_by_all), {}
    if multipliers is not None:
        with checking("the multipliers of the penalties"):
            least, saved = duals.lower_bound(laid, *multipliers), duals.savings(laid, *multipliers[:2])
    for constraint, penalty in penalties.items():
        repairs = [true for true in literals_if_clause(constraint) or () if not laid.hard.holding[-true]]
        losses = [sum(laid.soft.amounts[soft] for soft in laid.soft.holding[-true]) for true in repairs]
        too_light: list[Fraction | int] = [
            ceiling - paid_by_all,
            ceiling - least + saved.get(constraint, Fraction(0)),
            *losses,
        ]
        if constraint and all(penalty <= one for one in too_light):
            raise NotProved(f"breaking {described(constraint)} may pay, at a penalty of {penalty}")


class _Layout:
    """The checked terms of all the copies so far, and the least gap that they leave, in the integers of the terms."""

    def __init__(self, gadgets: Gadgets, shapes: list[TermShape], unit: int, ceiling: int, has_votes: bool) -> None:
        self.gadgets = gadgets
        self.shapes = shapes
        self.unit = unit
        self.ceiling = ceiling
        self.has_votes = has_votes
        clauses = [one for some in gadgets for one in some]
        self.has_costs = not all(one.is_hard for one in clauses)
        self.variables = sorted({abs(literal) for one in clauses for literal in one.literals})
        self.gap = unit * (math.gcd(*(one.weight for one in clauses)) or 1)  # no two costs differ by less
        self.terms: list[PlacedTerm] = []
        self.taken: set[int] = set()
        self.served: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0])

    def add_copy(self, embedding: Any, written: Any) -> None:
        """Check the chains, gadgets and links of one copy, and add its terms."""
        every_chain = {int(spin): [whole(qubit) for qubit in chain] for spin, chain in embedding.items()}
        require(
            len(every_chain) == len(embedding) and all(every_chain.values()), "a spin has two chains, or an empty one"
        )
        own = [qubit for chain in every_chain.values() for qubit in chain]
        for qubit in own:
            require(qubit not in self.taken, f"the qubit {qubit} is in two chains")
            self.taken.add(qubit)
        for variable in self.variables:
            require(variable in every_chain, f"the variable {variable} has no chain")
        chains = {variable: every_chain[variable] for variable in self.variables}
        variable_at = {qubit: variable for variable, chain in chains.items() for qubit in chain}
        unused = set(own) - variable_at.keys()
        require(len(written["gadgets"]) == len(self.gadgets), "it does not have terms for each gadget")
        for number, (clauses, written_terms) in enumerate(zip(self.gadgets, written["gadgets"]), 1):
            with checking(f"gadget {number}"):
                self._add_gadget(clauses, [read_term(one, self.shapes) for one in written_terms], variable_at, unused)
        self._add_links(chains, [read_term(one, self.shapes) for one in written["links"]])

    def _add_gadget(
        self, clauses: list[Clause], terms: list[PlacedTerm], variable_at: dict[int, int], unused: set[int]
    ) -> None:
        for qubit in {qubit for term in terms for qubit in term.qubits} - variable_at.keys():
            require(qubit in unused, f"its auxiliary qubit {qubit} is not its own")
            unused.remove(qubit)
        port_of = check_gadget(clauses, terms, variable_at, self.unit, self.has_costs)
        for one in clauses:
            for true in one.literals:
                self.served[port_of[abs(true)]][true < 0] += one.weight
        self.terms += terms

    def _add_links(self, chains: dict[int, list[int]], links: list[PlacedTerm]) -> None:
        """Check the chains' couplers, and lower the gap to the margin that each chain break leaves.

        A break that by itself costs more than the ceiling on the optimum is safe, whatever it gains.
        """
        for one in breaks(chains, links, self.served):
            if not self.has_votes:  # a majority may decode a broken chain wrongly, so every break must lose
                self.gap = min(self.gap, one.cost - self.unit * min(one.gain, self.ceiling))
            elif one.cost < self.unit * one.gain:  # votes choose the better value, so cost ≥ gain is harmless
                self.gap = min(self.gap, one.cost - self.unit * self.ceiling)
            if self.gap <= 0:
                raise NotProved(
                    f"breaking a chain, with qubit {one.true_qubit} true and qubit {one.false_qubit} false, "
                    "may cost no more than it gains"
                )
        self.terms += links


def _require_votes(votes: Any, served: dict[int, list[int]]) -> None:
    """Refuse unless each qubit's votes are the weights of the clauses that it satisfies when true and when false.

    The votes must also be small enough for the decoder to add them up exactly in floats.
    """
    written = {int(qubit): [exactly(weight) for weight in weights] for qubit, weights in votes.items()}
    for qubit in sorted(written.keys() | served.keys()):
        require(
            written.get(qubit) == served.get(qubit), f"the votes of qubit {qubit} are not the weights that it serves"
        )
    require(sum(map(sum, served.values())) < _EXACT_IN_FLOATS, "its votes are too large to be added up exactly")


def _rounded_down(gap: Fraction) -> float:
    """Return a float of at most twelve significant digits that is not above the gap."""
    last_place = Fraction(10) ** (math.floor(math.log10(gap)) + 1 - _DIGITS)
    digits = gap // last_place
    nearest = float(digits * last_place)
    return nearest if nearest <= gap else float((digits - 1) * last_place)
