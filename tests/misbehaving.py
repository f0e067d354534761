"""Samplers that stand in for a crash and for a hang."""

import os
import signal
import time
from pathlib import Path

import dimod


class Dies(dimod.RandomSampler):
    def sample(self, bqm, **_):
        os.kill(os.getpid(), signal.SIGKILL)


class Hangs(dimod.RandomSampler):
    def sample(self, bqm, **_):
        time.sleep(60)


class Freezes(dimod.RandomSampler):
    """With its whole process, so that no time limit within it can act."""

    def sample(self, bqm, **_):
        os.kill(os.getpid(), signal.SIGSTOP)


class WaitsForGo(dimod.RandomSampler):
    """Stops on the model of `pigeons.cnf`, and says so in the file `waiting`, until the file `go` exists."""

    def sample(self, bqm, **settings):
        folder = Path(os.environ["SIGNALS"])
        if 12 in bqm.variables and 30 not in bqm.variables and not (folder / "go").exists():
            (folder / "waiting").write_text(str(os.getpid()))
            while not (folder / "go").exists():
                time.sleep(0.05)
        return dimod.RandomSampler().sample(bqm)
