import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from sat2ising.cli import cli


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
