"""The driver of `--sampler command`, which runs another program that gets the model as a file and prints samples."""

import io
import os
import re
import signal
import subprocess
import tempfile
from contextlib import suppress
from typing import IO, Any

from sat2ising.core.options import DecodeOptions, SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.models.table import choose_format, save_model
from sat2ising.formats.samples.table import read_samples
from sat2ising.samplers.driver import Driver, Request
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt, printable
from sat2ising.support.monitor import Monitor
from sat2ising.support.shell import quoted, words_of

_POLL = 0.02
_ERROR_BYTES = 400  # how much of the end of the program's standard error is read for a message
_PLACEHOLDER = re.compile(r"\{(?:seed|reads)?\}")
_GRACE = 0.5  # seconds between SIGTERM, on which many solvers print their best sample, and SIGKILL
_WORD = re.compile(rb"[a-z]{2}|^[-=*]{3}", re.I)
_SAMPLES = re.compile(rb"\s*(\{|\[\s*[-\d{\[\n])|.*\b(index|energy|num_occurrences|true|false)\b.*[,;\t]", re.I)


class CommandDriver(Driver):
    """The driver for an external program.

    The program runs only once, since a program that we do not know may give the same answer every time, or cost money.
    """

    repeats = False

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        run = options.params.get("run")
        if isinstance(run, bool):  # `true` and `false` are programs, as well as JSON
            run = str(run).lower()
        try:
            self.words = [str(word) for word in run] if isinstance(run, list | tuple) else words_of(str(run or ""))
        except ValueError as error:
            raise OptionError(f"--param run={excerpt(str(run))} is not a command: {cause(error)}") from None
        if not self.words:
            example = f"--param run={quoted('PROGRAM {}')}"
            raise OptionError(f"--sampler command needs {example}, where {{}} stands for the model's file")
        self.format = options.params.get("format", "json")
        entry = choose_format(self.format, "")
        self.extension = entry.extension
        self.takes_polynomials = entry.has_degree
        self.how = DecodeOptions(options.params.get("bit_order"), self.format)

    def parameters(self) -> set[str]:
        takes_reads = any("{reads}" in word for word in self.words)
        return {"run", "format", "bit_order", *(["num_reads"] if takes_reads else [])}

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        program = f"the program {excerpt(self.words[0])}"
        with (
            # Windows removes no file that is open, as in a process that the program has left behind.
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            tempfile.TemporaryFile() as output,
            tempfile.TemporaryFile() as errors,
        ):
            path = os.path.join(folder, "model" + self.extension)
            save_model(request.model.with_ising(terms=request.ising), path, self.format, Monitor())
            values = {"{}": path, "{seed}": request.seed, "{reads}": settings.get("num_reads")}
            words = [_PLACEHOLDER.sub(lambda match: str(values[match[0]]), word) for word in self.words]
            try:
                code = self._run(words, path, output, errors, request.monitor)
            except OSError as error:
                raise Sat2IsingError(f"cannot run {program}: {cause(error)}") from None
            if code:
                how = f"was killed ({signal.strsignal(-code)})" if code < 0 else f"failed with exit code {code}"
                raise Sat2IsingError(f"{program} {how}{_end_of(errors)}")
            output.seek(0)
            try:
                return self._samples_in(output.read(), request, was_cut_short=code is None)
            except Sat2IsingError as error:
                if code is not None:
                    raise type(error)(f"{error}{_end_of(errors)}") from None
                if request.monitor.stopped:
                    return None
                killed = "was killed at the --timeout, before it had printed a sample"
                raise Sat2IsingError(f"{program} {killed}{_end_of(errors)}") from None

    def _samples_in(self, printed: bytes, request: Request, was_cut_short: bool) -> Samples:
        """Return the samples in the program's output.

        If the output cannot be read as it is, try it without its opening banner. If the program was killed, also try it
        without its last line, which may be incomplete.
        """
        name = f"the output of {excerpt(self.words[0])}"
        tried = [printed, _without_banner(printed)]
        if was_cut_short:
            tried += [text[: text.rfind(b"\n") + 1] for text in tried]
        refusals = []
        for text in tried:
            try:
                samples = read_samples(io.BytesIO(text), request.model, request.monitor, self.how, name)
            except Sat2IsingError as error:
                refusals.append(error)
                continue
            if was_cut_short:
                request.monitor.show_note(f"{excerpt(self.words[0])} was ended early, after {samples.amount}")
            return samples
        raise refusals[1 if tried[1] else 0]

    def _run(self, words: list[str], path: str, output: IO[bytes], errors: IO[bytes], monitor: Monitor) -> int | None:
        """Run the program, and return its exit code, or None if the time ran out.

        If the command has no `{}`, the model's file is the program's standard input.
        """
        with open(os.devnull if any("{}" in word for word in self.words) else path, "rb") as given:
            process = subprocess.Popen(words, stdin=given, stdout=output, stderr=errors, start_new_session=True)
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(_POLL)
                if monitor.expired():
                    break
            with suppress(OSError, AttributeError, subprocess.TimeoutExpired):
                os.killpg(process.pid, signal.SIGTERM)
                process.wait(_GRACE)
            return None
        finally:
            with suppress(OSError, AttributeError):  # kill its children too, on systems that have process groups
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()


def _without_banner(printed: bytes) -> bytes:
    """Return the output with its opening lines of prose made blank, so that the other lines keep their numbers.

    A table's header is kept. If the output is all prose, the result is empty.
    """
    lines = printed.splitlines(keepends=True)
    for number, line in enumerate(lines):
        if line.strip() and (_SAMPLES.match(line) or not _WORD.search(line)):
            if number and _is_header(lines[number - 1], line):
                number -= 1
            return b"\n" * number + b"".join(lines[number:])
    return b""


def _is_header(line: bytes, row: bytes) -> bool:
    """Return True if `line` looks like the header of the table whose first row is `row`.

    The header must be kept, since without it the table's columns would be read by position.
    """
    return (
        any(line.count(mark) == row.count(mark) > 0 for mark in (b",", b";", b"\t")) and row.lstrip()[:1] not in b"[{"
    )


def _end_of(errors: IO[bytes]) -> str:
    """Return the last lines of the program's standard error as the ending of a message, or "" if there are none."""
    errors.seek(max(errors.seek(0, os.SEEK_END) - _ERROR_BYTES, 0))
    lines = [line.strip() for line in errors.read().decode(errors="replace").splitlines() if line.strip()]
    return f"; its standard error ends: {printable(' | '.join(lines[-3:]))}" if lines else ""
