import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import resource, signal, sys
from sat2ising.support import jit
from sat2ising.cli.terminal import Terminal

if sys.argv[1:]:  # files cannot grow, as on a full disk
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

@jit.kernel
def double(number):
    return 2 * number

with jit.compiling("a kernel", Terminal()):
    print(double(21))
"""


def notes(*arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    result = subprocess.run([sys.executable, "script.py", *arguments], capture_output=True, text=True, env=environment)
    assert result.stdout == "42\n", result.stderr
    return result.stderr


@pytest.fixture(autouse=True)
def _script(_in_scratch_folder):
    Path("script.py").write_text(SCRIPT)


def test_a_cache_that_cannot_be_written_is_no_error_and_no_promise():
    said = notes("full")
    assert "NUMBA_CACHE_DIR" in said and "later runs" not in said


def test_a_cache_is_used_and_its_damage_is_no_error():
    assert "later runs skip" in notes() and notes() == ""
    for path in Path("cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    assert "later runs" not in notes()
