"""The worker's side of the simulation, which reads the file of records there."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from railgui.controller.jobs.forecast_jobs import read_history
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal
from railgui.solvers.forecast.kernels import KERNELS as FORECAST_KERNELS
from railgui.solvers.simulation.added_delay import added_delays
from railgui.solvers.simulation.days import Estimate
from railgui.solvers.simulation.kernels import KERNELS
from railgui.solvers.simulation.request import Simulation, SimulationRequest
from railgui.solvers.simulation.solve import solve

LIBRARIES = KERNELS, FORECAST_KERNELS


class SimulationJob(NamedTuple):
    """A request, and the file of records that is its history."""

    request: SimulationRequest
    history: Path | None


class PathsJob(NamedTuple):
    """The alternatives for a new path, and the file of records to price them with."""

    proposals: tuple[Proposal, ...]
    history: Path | None


def simulate_plan(traffic: Traffic, job: SimulationJob) -> Simulation:
    history, notes = read_history(job.history)
    result = solve(traffic.project, replace(job.request, history=history))
    return replace(result, notes=(*notes, *result.notes))


def price_paths(traffic: Traffic, job: PathsJob) -> list[Estimate]:
    return list(added_delays(traffic.project, job.proposals, read_history(job.history)[0]))
