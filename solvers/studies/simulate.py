"""Running a simulation: here or on a cluster, into a file, and from where it was left."""

from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path

from solvers.control import Control
from solvers.studies.batches import in_order
from solvers.studies.cluster import Cluster
from solvers.studies.journal import open_journal
from solvers.studies.simulation import Simulation, Trial
from solvers.studies.workers import LocalCores, Workers


def simulate(
    simulation: Simulation,
    control: Control,
    *,
    cores: int | None = None,
    scheduler: str | None = None,
    csv: Path | None = None,
    resume: bool = False,
    skip: int = 0,
) -> Generator[Trial, None, None]:
    """Each market's trial, in order and the same wherever it runs.

    It runs on the Dask cluster at `scheduler`, or else on so many cores, by default all. With `resume`, the
    trials that `csv` holds are read and not run. The first `skip` are ones that the caller has already.
    """
    simulation.require_sense()
    with ExitStack() as stack:
        journal = stack.enter_context(open_journal(csv, simulation)) if csv else None
        done = 0 if journal else skip
        for done, trial in enumerate(journal.recorded() if journal and resume else (), 1):
            if done > skip:
                yield trial
            control.report(f"Reading market {done:,}", done / simulation.runs)
        if done >= simulation.runs:
            return
        workers = stack.enter_context(_workers(control, cores, scheduler))
        for trial in in_order(simulation.trial, range(done, simulation.runs), workers):
            done += 1
            if journal:
                journal.write(trial)
            if done > skip:
                yield trial
            if done < simulation.runs:
                control.report(f"{done:,} of {simulation.runs:,} markets", done / simulation.runs)


def _workers(control: Control, cores: int | None, scheduler: str | None) -> Workers:
    if scheduler:
        return Cluster(control, scheduler)
    return Workers(control) if cores == 1 else LocalCores(control, cores)
