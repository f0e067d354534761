import os
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

from sat2ising.support import helpers, jit
from sat2ising.support.kernel_cache import KernelCache

SCRIPT = """
import resource, signal, sys
import helpers
from constants import FACTOR
from sat2ising.support import jit
from sat2ising.cli.terminal import Terminal

if sys.argv[1:]:  # files cannot grow, as on a full disk
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

@jit.kernel
def double(number):
    return helpers.plus(FACTOR * number)

with jit.compiling("a kernel", Terminal()):
    print(double(21))
"""
HELPER = "from sat2ising.support import jit\nplus = jit.helper(lambda number: number + {})"


def notes(*arguments, answer=42):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run([sys.executable, "script.py", *arguments], capture_output=True, text=True, env=environment)
    assert result.stdout == f"{answer}\n", result.stderr
    return result.stderr


@pytest.fixture(autouse=True)
def _script(_in_scratch_folder):
    Path("script.py").write_text(SCRIPT)
    Path("constants.py").write_text("FACTOR = 2")
    Path("helpers.py").write_text(HELPER.format(0))


def test_a_cache_that_cannot_be_written_is_no_error_and_no_promise():
    said = notes("full")
    assert "NUMBA_CACHE_DIR" in said and "later runs" not in said


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nb?", lambda content: content[:20]),
        ("*.nbc", lambda content: content[:999] + bytes(500) + content[1499:]),
    ],
)
def test_a_damaged_cache_heals(pattern, damage):
    assert "later runs skip" in notes()
    for path in Path("cache").rglob(pattern):
        path.write_bytes(damage(path.read_bytes()))
    assert "later runs skip" in notes() and notes() == ""


def test_a_change_in_another_file_reaches_the_kernel():
    notes()
    Path("helpers.py").write_text(HELPER.format(1))
    notes(answer=43)
    Path("constants.py").write_text("FACTOR = 3")
    notes(answer=64)


@pytest.mark.parametrize("newest", [(9, 9), (0, 0)], ids=["linked late", "by numba"])
def test_a_bundle_reads_as_its_tuple_either_way(monkeypatch, newest):
    monkeypatch.setattr(helpers, "_NEWEST_TESTED", min(newest, helpers._NEWEST_TESTED))
    Inner, Outer = namedtuple("Inner", "factor shift"), namedtuple("Outer", "table rows inner")
    global _entry  # a kernel finds its helpers by name

    def _entry(outer, row):
        return outer.table[row, 2] * outer.inner.factor + outer.inner.shift + outer.rows[row].size_

    def total(outer):
        outer.table[0, 0] = _entry(outer, 1) + len(outer.table)

    jit.helper(_entry)
    rows = np.array([(1, 0.5), (20, 0.5)], np.dtype([("size_", np.int32), ("other", float)], align=True))
    outer = Outer(np.arange(6.0).reshape(2, 3), rows, Inner(0.5, -300))
    monkeypatch.setattr(KernelCache, "load_overload", lambda *_: None)
    jit.large_kernel(total)(outer)
    assert outer.table[0, 0] == 5 * 0.5 - 300 + 20 + 2
