"""`--sampler command`: another program, which gets the model as a file and prints samples."""

import os
import shlex
import signal
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from sat2ising.core.samples import Samples
from sat2ising.formats.models.table import choose_format, save_model
from sat2ising.formats.samples.table import read_samples
from sat2ising.options import SampleOptions
from sat2ising.samplers.driver import Driver, Request
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt, printable
from sat2ising.support.monitor import Monitor

_POLL = 0.02
_ERROR_BYTES = 400  # of the end of its standard error


class CommandDriver(Driver):
    """It runs once: a program that we do not know may give the same answer every time, or cost money."""

    repeats = False

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        run = options.params.get("run")
        if isinstance(run, bool):  # `true` and `false` are programs, as well as JSON
            run = str(run).lower()
        try:
            self.words = [str(word) for word in run] if isinstance(run, list | tuple) else shlex.split(str(run or ""))
        except ValueError as error:
            raise OptionError(f"--param run={excerpt(str(run))} is not a command: {cause(error)}") from None
        if not self.words:
            raise OptionError("--sampler command needs --param run='PROGRAM {}', where {} stands for the model's file")
        self.format = options.params.get("format", "json")
        entry = choose_format(self.format, "")
        self.extension = entry.extension
        self.takes_polynomials = entry.has_degree

    def parameters(self) -> set[str]:
        return {"run", "format"}

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        program = f"the program {excerpt(self.words[0])}"
        with (
            tempfile.TemporaryDirectory() as folder,
            tempfile.TemporaryFile() as output,
            tempfile.TemporaryFile() as errors,
        ):
            path = os.path.join(folder, "model" + self.extension)
            save_model(replace(request.model, ising=request.ising), path, self.format, Monitor())
            try:
                code = self._run(path, output, errors, request.monitor)
            except OSError as error:
                raise Sat2IsingError(f"cannot run {program}: {cause(error)}") from None
            if code is None and request.monitor.stopped:
                return None
            if code is None:
                raise Sat2IsingError(f"{program} was still running at the --timeout, and was killed{_end_of(errors)}")
            if code:
                how = f"was killed ({signal.strsignal(-code)})" if code < 0 else f"failed with exit code {code}"
                raise Sat2IsingError(f"{program} {how}{_end_of(errors)}")
            output.seek(0)
            try:
                return read_samples(output, request.model, request.monitor, f"the output of {excerpt(self.words[0])}")
            except Sat2IsingError as error:
                raise Sat2IsingError(f"{error}{_end_of(errors)}") from None

    def _run(self, path: str, output: IO[bytes], errors: IO[bytes], monitor: Monitor) -> int | None:
        """Its exit code, or None if the time ran out. Without a `{}`, the model is its standard input."""
        words = [word.replace("{}", path) for word in self.words]
        with open(path if words == self.words else os.devnull, "rb") as given:
            process = subprocess.Popen(words, stdin=given, stdout=output, stderr=errors, start_new_session=True)
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(_POLL)
                if monitor.expired():
                    return None
        finally:
            with suppress(OSError, AttributeError):  # whatever it started goes too, where there are process groups
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()


def _end_of(errors: IO[bytes]) -> str:
    errors.seek(max(errors.seek(0, os.SEEK_END) - _ERROR_BYTES, 0))
    lines = [line.strip() for line in errors.read().decode(errors="replace").splitlines() if line.strip()]
    return f"; its standard error ends: {printable(' | '.join(lines[-3:]))}" if lines else ""
