"""All the figures of a model or a run, as `--report` and `stats` write them and the API returns them."""

from sat2ising.answers import figures
from sat2ising.answers.figures import Figures
from sat2ising.answers.tally import Tally
from sat2ising.compiler.lower.polynomial import polynomial_figures
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.samplers.given import tally_of
from sat2ising.support.monitor import Monitor


def run_report(model: Model, tally: Tally | None, seed: int | None, monitor: Monitor) -> Figures:
    """Return the figures that `--report` writes: those of the model, of any reads, and the seconds of each stage."""
    report = figures.tally_figures(tally, monitor) if tally else figures.model_figures(model)
    report |= polynomial_figures(model) if model.options.degree else {}
    return report | figures.run_figures(model.seed if seed is None else seed, monitor)


def model_report(model: Model, samples: Samples | None, monitor: Monitor) -> Figures:
    """Return the figures that `stats` prints for a model, and for its samples if there are any."""
    report = figures.model_figures(model) | figures.precision_figures(model) | figures.theory_figures(model)
    report |= polynomial_figures(model) if model.options.degree else {}
    if samples:
        report |= figures.sample_figures(tally_of(model, samples, monitor))
    return report
