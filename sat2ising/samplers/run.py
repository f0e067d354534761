"""Draw batches of samples from any sampler."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from itertools import count

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import checked_for_repeats
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.table import SAMPLERS
from sat2ising.support.arrays import derived_seed
from sat2ising.support.errors import ConflictError, OptionError, Sat2IsingError, cause, excerpt
from sat2ising.support.monitor import Monitor

_LONGEST_RUN = 2**20
_LEAST_BATCH, _MOST_READS = 64, 10_000  # under --successes
_MARGIN = 0.9  # of the time that is left, for the last batch


def open_driver(options: SampleOptions) -> Driver:
    """Return the driver of the sampler that the options name. Raise if that sampler does not take all the options."""
    if isinstance(options.sampler, str) and options.sampler in SAMPLERS:
        module, _, name = SAMPLERS[options.sampler].rpartition(".")
        driver: Driver = getattr(import_module(f"sat2ising.samplers.{module}"), name)(options)
    elif not isinstance(options.sampler, str) or ":" in options.sampler:
        from sat2ising.samplers.imported import imported_driver

        driver = imported_driver(options)
    else:
        raise OptionError(f"unknown sampler {excerpt(options.sampler)}: choose {', '.join(SAMPLERS)}, or module:Class")
    taken = driver.parameters()
    asked = {f"--param {name}": name for name in options.params}
    asked |= {f"--{name}": f"num_{name}" for name in ("reads", "sweeps") if getattr(options, name)}
    asked |= {"--successes": "num_reads"} if options.successes else {}
    for spelling, name in asked.items():
        if name not in taken:
            driver.close()
            known = ", ".join(sorted(taken)) or "none"
            raise ConflictError(f"the sampler {options.sampler_name} takes no {spelling}; its parameters are: {known}")
    if options.anneal == "tuned" and not driver.takes_controls:
        driver.close()
        raise ConflictError(f"--anneal tuned is for the samplers rotor and qpu, not for {options.sampler_name}")
    return driver


def sample_batches(driver: Driver, model: Model, seed: int, monitor: Monitor, needed: bool) -> Iterator[Samples]:
    """Yield batches of reads until the time is up or, without a time limit, while the driver finds them worthwhile.

    If samples are `needed`, the first batch is awaited even past the time limit.
    """
    options = driver.options
    if not len(model.labels):
        yield Samples(np.zeros((1, 0), np.int8), np.array([options.reads or 1]))
        return
    with monitor.stage("prepare"), blamed_on(options):
        driver.prepare(model, monitor)
    reads = options.reads or driver.reads
    most = (options.reads or _MOST_READS) if options.successes and driver.repeats else None
    fixed_sweeps = options.params.get("num_sweeps", options.sweeps) or (most and driver.first_sweeps)
    sweeps = fixed_sweeps or driver.first_sweeps
    stops_early = (
        not (fixed_sweeps or most or options.all_solutions or options.noise)
        and model.ising.is_exact
        and not model.is_light
    )
    good_enough = (
        model.copies * (model.zero_energy + model.unit_energy * model.decoder.bounds.floor) + model.unit_energy / 4
        if stops_early
        else None
    )
    reads_so_far = 0
    for number in count():
        if most:  # the batches grow by a rule that no outcome changes, as the estimate of the success needs
            reads = min(_LEAST_BATCH * max(reads_so_far // (3 * _LEAST_BATCH), 1), most - reads_so_far)
        ising = with_noise(model.terms, options.noise, derived_seed(seed, 2, number))
        is_needed = needed and number == 0
        request = Request(model, ising, reads, sweeps, derived_seed(seed, 1, number), monitor, good_enough, is_needed)
        with monitor.stage("sample"):
            length = f", now {sweeps} sweeps each" if sweeps else ""
            monitor.show_progress(f"sample: {reads_so_far} reads done{length}")
            samples = draw(driver, request)
        if samples is not None:
            reads_so_far += int(samples.counts.sum())
            yield samples
        if sweeps and not fixed_sweeps:
            # A read that is cut off is still hot, so the last batch is only as long as the time allows.
            fitting = (
                _MARGIN * sweeps * monitor.remaining() / samples.seconds if samples and samples.seconds else math.inf
            )
            sweeps = int(max(min(sweeps * driver.growth, fitting, _LONGEST_RUN), sweeps))
        if monitor.expired() or not driver.repeats or (most and reads_so_far >= most):
            return
        if not (monitor.is_timed or most) and (fixed_sweeps or not driver.persists(model, sweeps or 0)):
            return


def draw(driver: Driver, request: Request) -> Samples | None:
    """Draw one batch, and return it with its sampler, sweeps and seconds, or None if the time ran out first."""
    options = driver.options
    start = _clock(request.monitor)
    with blamed_on(options):
        samples = driver.draw(request, driver.settings(request) | dict(options.params))
    if samples is None:
        if not request.monitor.expired():
            raise Sat2IsingError(f"the sampler {options.sampler_name} returned no samples")
        return None
    if driver.is_foreign and request.start is None:
        samples = checked_for_repeats(samples, f"the sampler {options.sampler_name}", request.monitor)
    seconds = samples.seconds if driver.is_paid else _clock(request.monitor) - start
    ground = None
    if driver.finds_ground and not options.noise:
        ground = float(request.ising.energies(samples.states).min())
    return replace(samples, ground_energy=ground, sampler=options.sampler_name, sweeps=request.sweeps, seconds=seconds)


def _clock(monitor: Monitor) -> float:
    """Return the seconds on a clock that stands still while kernels are compiled or loaded."""
    return time.perf_counter() - monitor.seconds.get("kernels", 0.0)


@contextmanager
def blamed_on(options: SampleOptions) -> Iterator[None]:
    """Turn whatever a sampler raises inside this block into a `Sat2IsingError` that names it and its parameters."""
    try:
        yield
    except (Sat2IsingError, MemoryError):
        raise
    except Exception as error:
        given = "".join(f" {key}={value!r}" for key, value in options.params.items())
        hint = f" (check --param{given}; a list is written [1,10])" if given else ""
        raise Sat2IsingError(f"the sampler {options.sampler_name} failed: {cause(error)}{hint}") from None


def with_noise(ising: Quadratic, sigma: float, seed: int) -> Quadratic:
    """Return the terms with control errors: independent Gaussian noise on every h, and on every J that is in use."""
    if not sigma:
        return ising
    rng = np.random.default_rng(seed)
    return replace(ising, linear=rng.normal(ising.linear, sigma), couplers=rng.normal(ising.couplers, sigma))
