"""All the figures of a model or a run, as `--report` and `stats` write them and the API returns them."""

from sat2ising.answers import figures
from sat2ising.answers.figures import Figures
from sat2ising.answers.tally import Tally
from sat2ising.compiler.lower.polynomial import polynomial_figures
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.samplers.given import tally_of
from sat2ising.support.monitor import Monitor


def run_report(run: Model | Tally, seed: int | None, monitor: Monitor) -> Figures:
    """Return the figures that `--report` writes: those of the model, of any reads, and the seconds of each stage."""
    model = run.sampled if isinstance(run, Tally) else run
    report = figures.tally_figures(run, monitor) if isinstance(run, Tally) else figures.model_figures(run)
    report |= polynomial_figures(model) if model and model.options.degree else {}
    return report | figures.run_figures((model.seed if model else 0) if seed is None else seed, monitor)


def model_report(model: Model, samples: Samples | None, monitor: Monitor) -> Figures:
    """Return the figures that `stats` prints for a model, and for its samples if there are any."""
    report = figures.model_figures(model) | figures.precision_figures(model) | figures.theory_figures(model)
    report |= polynomial_figures(model) if model.options.degree else {}
    if samples:
        report |= figures.sample_figures(tally_of(model, samples, monitor))
    return report
