"""Answers in the conventions of the SAT competition and the MaxSAT Evaluation, out and in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sat2ising.arrays import Array, run_starts
from sat2ising.decoding import OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, Result
from sat2ising.errors import Sat2IsingError, excerpt
from sat2ising.files import as_utf8, display_name, read_blocks
from sat2ising.formats.tokens import respelled, whole_lines
from sat2ising.formula import Formula

EXIT_CODES = {UNKNOWN: 0, SATISFIABLE: 10, UNSATISFIABLE: 20, OPTIMUM: 30}

_PER_LINE, _PER_CHUNK = 16, 2**16


def write_answer(result: Result, every: bool = False) -> Iterator[bytes]:
    """The `s` line with its comments, and the `v` lines of the first solution or of `every` one."""
    if result.proof:
        yield f"c proof: {result.proof}\n".encode()
    if result.status == UNKNOWN and result.falsified is not None:
        kind = "hard clause" if result.weighted else "clause"
        yield f"c the best assignment falsifies {result.falsified} {kind}{'s' * (result.falsified != 1)}\n".encode()
    elif result.status == UNKNOWN:
        yield b"c stopped before the first read\n"
    yield f"s {result.status}\n".encode()
    count, end = len(result.true_variables), result.num_variables + 1
    for solution in range(count if every else min(count, 1)):
        if every:
            yield f"c solution {solution + 1} of {count}\n".encode()
        chunks = (result.literals(solution, start, min(start + _PER_CHUNK, end)) for start in range(1, end, _PER_CHUNK))
        yield from _bits(chunks) if result.weighted else _literal_lines(chunks)


def _bits(chunks: Iterator[Array]) -> Iterator[bytes]:
    yield b"v "
    yield from (((literals > 0) + np.uint8(ord("0"))).tobytes() for literals in chunks)
    yield b"\n"


def _literal_lines(chunks: Iterator[Array]) -> Iterator[bytes]:
    opening = b"v"
    for literals in chunks:
        words = [str(literal) for literal in literals.tolist()]
        lines = (" ".join(words[start : start + _PER_LINE]) for start in range(0, len(words), _PER_LINE))
        yield opening + b" " + "\nv ".join(lines).encode()
        opening = b"\nv"
    yield b"v 0\n" if opening == b"v" else b" 0\n"


@dataclass(frozen=True)
class Claim:
    """An assignment that a solver printed, as literals sorted by variable, with the cost that it announced."""

    literals: Array
    cost: int | None


def read_answer(path: str, formula: Formula) -> list[Claim]:
    """Every assignment in a solver's output: `v` lines of literals or of bits, or MiniSat's bare literals."""
    name = display_name(path)
    text = respelled(b"".join(whole_lines(as_utf8(read_blocks(path)), name))).rstrip(b"\x1a\n")
    lines = [(number, line.split()) for number, line in enumerate(text.split(b"\n"), 1) if line.strip()]
    bare = not any(words[0] in (b"v", b"V") for _, words in lines)
    claims: list[Claim] = []
    pending: list[int] = []
    cost, status, place, started = None, "", name, False

    def close() -> None:
        nonlocal started
        claims.append(Claim(_assignment(pending, place), cost))
        pending.clear()
        started = False

    for number, words in lines:
        if words[0] == b"o" and len(words) == 2 and re.fullmatch(rb"\d{1,40}", words[1]):
            if started:
                close()
            cost = int(words[1])
        elif words[0] in (b"s", b"S"):
            status = f" (it says {excerpt(b' '.join(words))})"
        elif words[0] in (b"v", b"V") or (bare and re.fullmatch(rb"[-+]?\d+", words[0])):
            words, place = words[not bare :], f"{name}:{number}"
            as_bits = not started and len(words) == 1 and _is_bits(words[0], formula, place)
            started = True
            for literal in _from_bits(words[0]) if as_bits else _literals(words, formula, place):
                if literal:
                    pending.append(literal)
                    started = True
                else:
                    close()
    if started:
        close()
    if not claims:
        raise Sat2IsingError(f"{name}: no 'v' line, so there is no assignment to check{status}")
    return claims


def _is_bits(word: bytes, formula: Formula, place: str) -> bool:
    if word.strip(b"01"):
        return False
    if len(word) == formula.num_variables:
        return True
    if word != b"0" and (word.startswith(b"0") or len(word) > 10 or int(word) > formula.num_variables):
        raise Sat2IsingError(f"{place}: {len(word)} bits for a formula of {formula.num_variables} variables")
    return False


def _from_bits(word: bytes) -> list[int]:
    return [*(variable if bit == ord("1") else -variable for variable, bit in enumerate(word, 1)), 0]


def _literals(words: list[bytes], formula: Formula, place: str) -> list[int]:
    for word in words:
        if not re.fullmatch(rb"[-+]?\d{1,18}", word):
            raise Sat2IsingError(f"{place}: {excerpt(word)} is not a literal")
        if abs(int(word)) > formula.num_variables:
            raise Sat2IsingError(
                f"{place}: the literal {int(word)} is beyond the formula's {formula.num_variables} variables"
            )
    return [int(word) for word in words]


def _assignment(literals: list[int], place: str) -> Array:
    distinct = np.unique(np.array(literals, np.int64))
    distinct = distinct[np.argsort(np.abs(distinct))]
    twice = ~run_starts(np.abs(distinct))
    if twice.any():
        raise Sat2IsingError(f"{place}: variable {abs(distinct[twice][0])} is given as both true and false")
    return distinct
