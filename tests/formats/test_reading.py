import bz2
import gzip
import json
import lzma
import random
import tracemalloc
import warnings
from pathlib import Path

import pytest
from oracles import random_clauses, without_lines, write_formula

import sat2ising
from sat2ising import Sat2IsingError
from sat2ising.formats.models import json_arrays
from sat2ising.support import files

CLEAN = "c a comment\np cnf 4 3\n1 -2 3 0\n-1 4 0\n2 3 -4 0\n"
ROWS = [[1, -2, 3], [-1, 4], [2, 3, -4]]

SILENT = {
    "across lines": "p cnf 4 3\n1 -2\n3 0 -1 4 0 2\nc inside\n3 -4\n0",
    "tabs and blanks": "\n\np\tcnf  4\t3 \n\n\t1\t-2 3 0\n\n-1 4 0 c why\n2 3 -4 0\n\n",
    "satlib trailer": CLEAN + "%\n0\n\n",
    "stray zero": CLEAN + "0\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    "capitals": CLEAN.upper(),
    "unicode": CLEAN.replace(" ", "\u00a0").replace("-", "\u2212"),
    "plus": CLEAN.replace("-2 3", "-2 +3"),
    "header twice": CLEAN.replace("p cnf 4 3\n", "p cnf 4 3\nc again\np  cnf 4 3\n"),
    "header again below": CLEAN.replace("-1 4", "p cnf 4 3\n-1 4"),
    "pysat's header": CLEAN.replace("cnf", "cnf+"),
    "comments in clauses": "p cnf 4 3 c sizes\n1 -2 c goes on 0\n3 0\n-1 4 0c tight\n2c\n3 -4 0\n",
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "legacy": ("c Nüßlein …\n" + CLEAN.replace("4 0", "4\u00a00")).encode("cp1252"),
    **{
        module.__name__: module.compress(CLEAN[:25].encode()) + module.compress(CLEAN[25:].encode())
        for module in (gzip, bz2, lzma)
    },
}
WARNED = {
    "title": "problem 7, by p. 12\n" + CLEAN,
    "no last zero": CLEAN[:-3],
    "no header": CLEAN.replace("p cnf 4 3\n", ""),
    "few clauses": CLEAN.replace("4 3\n", "4 2\n"),
    "counting weights": "w 3 1e-2\n" + CLEAN.replace("4 3\n", "4 3\nw 1 0.25\nw -2 0.6 0\n"),
    "padded": CLEAN.replace("-1 4 0", "-1 4 0 0").replace("-4 0", "-4 0 0 0"),
    "padded, on one line": "p cnf 4 3\n1 -2 3 0 0 -1 4 0 0 2 3 -4 0 0\n",
    "zeros between clauses": CLEAN.replace(" 0\n", " 0\n0\n"),
    "no zeros": CLEAN.replace(" 0\n", "\n"),
    "no zeros, no header": "1 -2 3\n-1 4\n2 3 -4\n",
    "few variables": CLEAN.replace("4 3\n", "2 3\n"),
}


def saved(content, name="input.cnf"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def clauses_of(content, name="input.cnf", **options):
    return list(sat2ising.compile(saved(content, name), gadget="tree", **options).formula.clauses())


@pytest.mark.parametrize("kind", SILENT | WARNED)
def test_respellings_give_the_same_model(run, kind):
    content, expected = (SILENT | WARNED)[kind], run("compile", stdin=CLEAN).stdout
    for result in (run("compile", "-q", saved(content)), run("compile", "-q", stdin=Path("input.cnf").read_bytes())):
        assert without_lines(result.stdout) == without_lines(expected)
        assert result.stderr.startswith("warning: ") == (kind in WARNED)
    run("compile", "--strict", "input.cnf", code=int(kind in WARNED))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c\np sat 2 1\n1 2 0\n", ":2: the header 'p sat 2 1'"),
        ("p cnf 2\n1 0\n", ":1: the header"),
        ("p cnf 2 1\n\n1 or 2 0\n", ":3: 'or' is not a literal"),
        ("p cnf 2 1\n1-2 0\n", ":2: '1-2'"),
        ("p cnf 2 1\n1 - 2 0\n", ":2: '-'"),
        ("p cnf 2 1\n1 -0\n", ":2: '-0'"),
        ("p cnf 2 1\n1.5 0\n", ":2: '1.5'"),
        ("p cnf 2 1\np cnf 2 2\n1 0\n", ":2: a second header, which differs"),
        ("p wcnf 2 1\n1.5 1.0 0\n", ":2: '1.0' is not a literal"),
        ("p wcnf 2 1\n1e-99 1 0\n", ":2: the weight 1e-99 has over 40 decimal places"),
        ("p wcnf 2 1\n1e99 1 0\n", ":2: the weight 1e99 is above"),
        ("p cnf 2 3\n1 0\n2 0\n", ":3: the header declares 3 clauses, but the file holds 2.*--allow-truncated"),
        ("p cnf 2 1\n1 0\np cnf 2 1\n2 0\n", ":3: a second header"),
        ("1 0\np cnf 2 1\n2 0\n", ":1: '1 0' stands above the header"),
        ("p cnf 2 1\n1 0\n%\n2 0\n", ":4: '2 0' follows the end mark"),
        ("p cnf 2 1\n1 x2 0\n", ":2: 'x' stands inside a clause"),
        ("p cnf 2 1\nh 1 0\n", ":2: 'h' marks a hard clause"),
        ("p cnf 2 1\n18446744073709551617 0\n", ":2: the literal 18446744073709551617 is too large"),
        ("p cnf 2000000000 1\n1 0\n", ":1: .*--max-variables"),
        ("p wcnf 2 1\n9223372036854775809 1 0\n", ":2: .* above 2"),
        ("h 1 0\n5", ":2: .*cut off"),
        ("", ":1: no header and no clauses"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], ": the compressed data is damaged"),
        (b"\x7fELF\0\0\0\0", ": not a text file"),
    ],
)
def test_errors_name_the_place_and_the_cause(content, message):
    with pytest.raises(Sat2IsingError, match="^input.cnf" + message):
        clauses_of(content)


def test_truncated_files_can_be_read_on_request():
    with pytest.warns(UserWarning, match="declares 9"):
        assert clauses_of(CLEAN.replace("4 3\n", "4 9\n"), allow_truncated=True) == ROWS


@pytest.mark.parametrize(
    ("text", "weights", "hard"),
    [
        ("p wcnf 2 3 10\n10 1 2 0\n3 -1 0\n11 -2 0\n", [1, 3, 1], [1, 0, 1]),
        ("p wcnf 2 2\n10 1 2 0\n3 -1 0\n", [10, 3], [0, 0]),
        ("h 1 2 0\n0 -1 0\n0 0\n7 0\nh 0\n", [1, 0, 0, 7, 1], [1, 0, 0, 0, 1]),
        ("0 1 0\n9223372036854775808 2 0\n", [0, 2**63], [0, 0]),
        ("p wcnf 1 2 18446744073709551615\n18446744073709551615 1 0\n4 -1 0\n", [1, 4], [1, 0]),
    ],
)
def test_wcnf(text, weights, hard):
    formula = sat2ising.compile(saved(text, "input.wcnf")).formula
    assert (formula.weights.tolist(), formula.hard.tolist()) == (weights, hard)


def test_huge_costs_are_exact(run):
    text = f"h 1 0\nh 2 0\n{2**63 - 1} -1 0\n{2**63 - 2} -2 0\n1 3 0\n"
    result = run("solve", saved(text, "big.wcnf"), "--optimize", "gap", code=10)
    assert "rounding of floats" in result.stderr
    cost = 2**64 - 3 + result.stdout.endswith("v 110\n")
    assert (
        f"o {cost}\n" in result.stdout
        and f"the cost is {cost}" in run("verify", "big.wcnf", stdin=result.stdout).stdout
    )
    assert "OPTIMUM" not in run("solve", "big.wcnf", "--sampler", "exact", code=None).stdout
    assert f"o {2**64 - 3}\n" in run("solve", "big.wcnf", code=30).stdout  # presolve counts in whole numbers


def test_limits():
    for option, limit in (("max_variables", 3), ("max_literals", 7), ("max_bytes", 20)):
        with pytest.raises(Sat2IsingError, match=option.replace("_", "-")):
            clauses_of(gzip.compress(CLEAN.encode(), mtime=0), **{option: limit})


def test_declared_variables_cost_no_memory():
    tracemalloc.start()
    model = sat2ising.compile(saved("p cnf 2000000000 1\n2000000000 -7 5 0\n"), max_variables=2_000_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.labels.tolist() == [5, 7, 2_000_000_000, 2_000_000_001] and peak < 2**24


@pytest.mark.parametrize("seed", range(40))
def test_any_respelling_reads_the_same(seed, monkeypatch):
    rng, rows = random.Random(seed), [clause.literals for clause in random_clauses(seed, 30, 20)]
    monkeypatch.setattr(files, "BLOCK", rng.choice([16, 17, 64, 2**18]))
    newline = rng.choice(["\n", "\r\n", "\r"])
    gaps = [" ", " ", "\t", "\u00a0", "  ", newline, newline * 2, f"{newline}c 1 2 ü 0{newline}"]
    spellings = {True: ["{}", "+{}", "0{}"], False: ["-{}", "\u2212{}"]}
    words = [rng.choice(spellings[x > 0]).format(abs(x)) if x else "0" for row in rows for x in [*row, 0]]
    text = f"c title{newline}{rng.choice(['p cnf', 'P CNF', ' p  Cnf'])} 30 {len(rows)}{newline}"
    text += "".join(word + rng.choice(gaps) for word in words) + rng.choice(["", "\x1a", f"{newline}%{newline}0"])
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))
    assert clauses_of(rng.choice([bytes, gzip.compress, bz2.compress, lzma.compress])(content)) == rows


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice(
            [b"", b"0", b"-", b" ", b"\n", b"9" * 20, b"x", b"h", b"p", b"%", b"[", b'"', rng.randbytes(1)]
        )
        content[at : at + rng.choice([0, 1, 1, 9])] = piece
    return bytes(content)


@pytest.mark.parametrize("kind", ["cnf", "wcnf", "gzip", "model"])
def test_any_mutation_gives_a_model_or_a_clean_error(kind):
    path = write_formula(random_clauses(1, weighted=kind == "wcnf", xors=kind == "cnf"), 6, kind == "wcnf")
    original, rng, errors = sat2ising.compile(path, presolve=kind == "model"), random.Random(0), 0
    sat2ising.save(original, "model.json")
    content = {"gzip": gzip.compress(path.read_bytes(), mtime=0), "model": Path("model.json").read_bytes()}.get(
        kind, path.read_bytes()
    )
    for _ in range(400):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                model = sat2ising.compile(saved(mutated(content, rng), path.name))
            except Sat2IsingError as error:
                assert str(error).startswith(path.name) and "\n" not in str(error)
                errors += 1
            else:
                assert kind != "model" or model.checksum == original.checksum
    assert errors > 100


def test_damaged_and_newer_models(run):
    text = run("compile", stdin=CLEAN).stdout
    assert "cut off" in run("solve", stdin=text[:-40], code=1).stderr
    assert "upgrade" in run("solve", stdin=text.replace('"format_version":', '"format_version":9'), code=1).stderr
    assert "not a sat2ising model" in run("solve", stdin="{}", code=1).stderr
    document = json.loads(text)
    run("solve", stdin=json.dumps(document, indent=1, sort_keys=True), code=10)
    document["info"]["sat2ising"]["formula"]["literals"][0] *= -1
    assert "checksum" in run("solve", stdin=json.dumps(document), code=1).stderr


@pytest.mark.parametrize("weighted", [False, True])
def test_long_lists_of_a_model_are_read_in_pieces(monkeypatch, weighted):
    monkeypatch.setattr(json_arrays, "_BYTES_AT_ONCE", 7)
    model = sat2ising.compile(
        write_formula(random_clauses(3, 9, 30, weighted=weighted), 9, weighted), h_range=(-1, 0.3)
    )
    sat2ising.save(model, "m.json")
    text = Path("m.json").read_text()
    for spelling in (text, json.dumps(json.loads(text), indent=1, sort_keys=True)):
        assert sat2ising.load(saved(spelling)).checksum == model.checksum
    for damaged in (text.replace("],", ",],", 3), text.replace('ses":[', 'ses":["a",'), text[: len(text) // 2]):
        with pytest.raises(Sat2IsingError):
            sat2ising.load(saved(damaged))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("1 2 1\n2 3 -1\n1 3 1\n", "edges of a graph"),
        ("0 0 -1.5\n0 1 2\n1 1 3\n", "edges of a graph"),
        ("1 2\n2 3\n", "edges of a graph"),
        ("5 1 0\n3 -1 2 0\n", "may be a weight"),
        ("1 1 0\n1 -1 0\n", "may be a weight"),
    ],
)
def test_a_file_without_a_header_is_cnf_only_if_nothing_else_fits(run, text, doubt):
    assert doubt in run("solve", stdin=text, code=1).stderr
    if "." not in text:
        run("solve", "--input-format", "cnf", stdin=text, code=10)
