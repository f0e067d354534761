"""Draw batches of samples from any sampler."""

import time
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from itertools import count
from typing import Any

import numpy as np

from sat2ising.arrays import derived_seed
from sat2ising.errors import OptionError, Sat2IsingError, cause, excerpt
from sat2ising.formats.sampleset import from_sampleset
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.options import Options
from sat2ising.quadratic import Quadratic, to_bqm
from sat2ising.samplers.driver import Driver, ImportedDriver, Request
from sat2ising.samplers.table import SAMPLERS
from sat2ising.samples import Samples

_LONGEST_RUN = 2**20


def open_driver(options: Options) -> Driver:
    """The sampler that the options name, once it is clear that it takes them all."""
    if not isinstance(options.sampler, str):
        driver: Driver = ImportedDriver(options)
    elif options.sampler in SAMPLERS:
        module, name = SAMPLERS[options.sampler].split(".")
        driver = getattr(import_module(f"sat2ising.samplers.{module}"), name)(options)
    elif ":" in options.sampler:
        driver = ImportedDriver(options)
    else:
        raise OptionError(f"unknown sampler {excerpt(options.sampler)}: choose {', '.join(SAMPLERS)}, or module:Class")
    taken = driver.parameters()
    asked = {f"--param {name}": name for name in options.params}
    asked |= {f"--{name}": f"num_{name}" for name in ("reads", "sweeps") if getattr(options, name)}
    for spelling, name in asked.items():
        if name not in taken:
            driver.close()
            known = ", ".join(sorted(taken)) or "none"
            raise OptionError(f"the sampler {options.sampler_name} takes no {spelling}; its parameters are: {known}")
    return driver


def sample_batches(driver: Driver, model: Model, options: Options, monitor: Monitor, needed: bool) -> Iterator[Samples]:
    """Batches, until the time is up. Without a time limit, as many as the driver finds worthwhile.

    If samples are `needed`, the first batch is awaited even past the time limit.
    """
    if not len(model.labels):
        yield Samples(np.zeros((1, 0), np.int8), np.array([options.reads or 1]))
        return
    driver.prepare(model, monitor)
    reads = options.reads or driver.reads
    seed = model.seed if options.seed is None else options.seed
    fixed_sweeps = options.params.get("num_sweeps", options.sweeps)
    sweeps = fixed_sweeps or driver.first_sweeps
    stops_early = not (fixed_sweeps or options.all_solutions or options.noise)
    good_enough = model.unit_energy * (model.bounds.floor + 0.25) if stops_early else None
    bqm, reads_so_far = model.to_bqm(), 0
    for number in count():
        request = Request(model, reads, sweeps, derived_seed(seed, 1, number), monitor, good_enough)
        if options.noise:
            bqm = to_bqm(_with_noise(model.ising, options.noise, derived_seed(seed, 2, number)), model.labels.tolist())
        with monitor.stage("sample"):
            monitor.show_progress(
                f"sample: {reads_so_far} reads done" + (f", now {sweeps} sweeps each" if sweeps else "")
            )
            start = time.perf_counter()
            sampleset = _draw(driver, bqm, request, needed and not number)
            seconds = time.perf_counter() - start
        if sampleset is not None and len(sampleset):
            samples = from_sampleset(sampleset, model, f"the sampler {options.sampler_name}")
            reads_so_far += int(samples.counts.sum())
            ground = (
                float(model.ising.energies(samples.states).min()) if driver.finds_ground and not options.noise else None
            )
            yield replace(samples, ground_energy=ground, sampler=options.sampler_name, sweeps=sweeps, seconds=seconds)
        elif not monitor.expired():
            raise Sat2IsingError(f"the sampler {options.sampler_name} returned no samples")
        if sweeps and not fixed_sweeps:
            sweeps = min(int(sweeps * driver.growth), _LONGEST_RUN)
        if monitor.expired() or not driver.repeats:
            return
        if options.timeout is None and (fixed_sweeps or not driver.persists(model, sweeps or 0)):
            return


def _draw(driver: Driver, bqm: Any, request: Request, wait_for_it: bool) -> Any:
    params = driver.options.params
    try:
        return driver.draw(bqm, driver.settings(request) | dict(params), request, wait_for_it)
    except (Sat2IsingError, MemoryError):
        raise
    except Exception as error:  # other people's samplers raise what they like
        given = "".join(f" {key}={value!r}" for key, value in params.items())
        hint = f" (check --param{given}; a list is written [1,10])" * bool(params)
        raise Sat2IsingError(f"the sampler {driver.options.sampler_name} failed: {cause(error)}{hint}") from None


def _with_noise(ising: Quadratic, sigma: float, seed: int) -> Quadratic:
    """Control errors: independent Gaussians on every h, and on every J that is in use."""
    rng = np.random.default_rng(seed)
    return replace(ising, linear=rng.normal(ising.linear, sigma), couplers=rng.normal(ising.couplers, sigma))
