import os
import signal
from contextlib import suppress
from pathlib import Path

import offline
import psutil
import pytest
from click.testing import CliRunner

from sat2ising.cli import cli

TESTS = Path(__file__).resolve().parent


def pytest_configure():
    _give_children_default_signals()
    offline.refuse_other_hosts()
    # Processes that tests start get this checkout, the stand-in samplers, and the same guard (sitecustomize.py).
    os.environ["PYTHONPATH"] = os.pathsep.join([str(TESTS.parent), str(TESTS)])
    # Without the developer's own Ocean configuration there is no token, so no test can spend anything.
    for name in [name for name in os.environ if name.startswith("DWAVE_")]:
        del os.environ[name]
    os.environ["DWAVE_CONFIG_FILE"] = os.devnull


def _give_children_default_signals():
    """Replace each ignored signal by a handler.

    `nohup` ignores SIGHUP, and a shell's `&` ignores SIGINT and SIGQUIT. A child inherits an ignored signal, but
    starts with the default action for one that has a handler. This process itself still survives a hang-up.
    """
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler if name == "SIGINT" else lambda *_: None)


def pytest_exception_interact(node):
    """Kill the processes that a failed test has left, as it does when it runs into its time limit."""
    if isinstance(node, pytest.Item):
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if "resource_tracker" not in " ".join(child.cmdline()):  # multiprocessing's, which all tests share
                    child.kill()


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    """Run a command in process. It must end with `code`, and never with a traceback."""

    def invoke(*arguments, stdin=None, code=0):
        result = CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert code is None or result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def data():
    """The folder of public test files that SAT2ISING_DATA names."""
    if not os.environ.get("SAT2ISING_DATA"):
        pytest.skip("SAT2ISING_DATA is not set")
    return Path(os.environ["SAT2ISING_DATA"])


@pytest.fixture
def without_exact(monkeypatch):
    """Let the plain `solve` treat a small formula as it does one that is too wide for the exact sampler."""
    monkeypatch.setattr("sat2ising.solving.first_run._MOST_EXACT_SPINS", -1)
