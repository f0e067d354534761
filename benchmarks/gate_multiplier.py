"""`gate_multiplier.py BITS` prints a multiplier of two-input gates, as circuit tools do, with a fixed product."""

import random
import sys
from itertools import count, product

bits = int(sys.argv[1])
fresh, clauses = count(2 * bits + 1), []


def both(a, b):
    output = next(fresh)
    clauses.extend([[-output, a], [-output, b], [output, -a, -b]])
    return output


def differ(a, b):
    output = next(fresh)
    clauses.extend([[-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]])
    return output


rng = random.Random(1)
wanted = rng.getrandbits(bits) * rng.getrandbits(bits)
columns = [[] for _ in range(2 * bits + 1)]
for one, other in product(range(bits), repeat=2):
    columns[one + other].append(both(1 + one, 1 + bits + other))
for place, column in enumerate(columns[:-1]):
    while len(column) > 1:
        a, b = column.pop(0), column.pop(0)
        total, carry = differ(a, b), both(a, b)
        if column:
            c = column.pop(0)
            total, carry = differ(total, c), -both(-carry, -both(total, c))
        column.append(total)
        columns[place + 1].append(carry)
    clauses += [[bit if wanted >> place & 1 else -bit] for bit in column]
print("p cnf", next(fresh) - 1, len(clauses))
print("\n".join(" ".join(map(str, [*clause, 0])) for clause in clauses))
