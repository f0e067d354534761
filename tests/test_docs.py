"""The manual's examples run. A page's `sh` blocks are one script; `text` blocks need a QPU, a cluster or a shell."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import ROOT, SAMPLES

from sat2ising.cli import cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# An answer's exit code is no failure.
PRELUDE = """set -euo pipefail
sat2ising() { "$PYTHON" -m sat2ising "$@" || { code=$?; [[ $code =~ ^[123]0$ ]] || return $code; }; }
"""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page):
    text = page.read_text()
    shutil.copytree(SAMPLES, "cnf_samples")
    script = PRELUDE + "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S))
    environment = os.environ | {"PYTHON": sys.executable, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    result = subprocess.run(["bash", "-c", script], env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr
    session = "".join(re.findall(r"^```pycon\n(.*?)^```", text, re.M | re.S))
    assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)).failed
    assert all((page.parent / target).exists() for target in re.findall(r"\]\((?!http)([^)#]+)", text))


def test_the_manual_names_every_option():
    manual = "".join(Path(page).read_text() for page in PAGES)
    commands = [cli.get_command(None, name) for name in cli.list_commands(None)]
    commands += cli.get_command(None, "gadget").commands.values()
    flags = {parameter.opts[0] for command in commands for parameter in command.params} - {"-q"}
    assert not [flag for flag in flags if flag.startswith("-") and not re.search(rf"{flag}\b", manual)]
