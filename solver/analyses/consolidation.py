"""Coupled flow and creep over time. Changes that are not ramped first act undrained."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cimenta.model.arrays import Floats
from cimenta.model.clock import output_times
from cimenta.model.drains import wet_strata
from cimenta.model.record import Snapshot, StageRecord
from cimenta.solver.analyses.task import Task
from cimenta.solver.groundwater.outlets import Outlets
from cimenta.solver.newton import Iterate, Newton
from cimenta.solver.parts import Setting, State, Step
from cimenta.solver.path import Outcome, settle
from cimenta.solver.schedule import Schedule, flow_step
from cimenta.solver.seepage import Seepage
from cimenta.solver.system import Trial

_MOST_HALVINGS = 8
_MOST_REGIMES = 12
_FLOW_WEIGHT = 1e-3  # the first rush of water out of a seepage face is no measure of the stage
_LEAK = 1e-4  # of the water moved so far, that one step may leave unaccounted for


class _Logbook:
    """The curve at every step, and the fields at the times that were asked for."""

    def __init__(self, task: Task) -> None:
        self.problem, self.times = task.problem, set(output_times(task.stage))
        self.rows: list[dict[str, Any]] = []
        self.snapshots: list[Snapshot] = []
        self.history: list[dict[str, Any]] = []

    def note(self, setting: Setting, state: State, time: float) -> None:
        self.rows.append({"time": time} | self.problem.readings(setting, state))
        if time in self.times:
            fields, summary = self.problem.fields(setting, state), self.problem.summary(setting, state)
            summary.pop("water_balance", None)
            self.snapshots.append(Snapshot(time, fields))
            self.history.append({"time": time, "probes": self.problem.probes(setting, state, fields), **summary})

    def enter(self, record: StageRecord) -> StageRecord:
        record.history = self.snapshots
        record.values |= {"history": self.history, "steps": len(self.rows) - 1}
        record.curves = {
            **record.curves,
            "time": {name: np.array([row[name] for row in self.rows]) for name in self.rows[0]},
        }
        return record


class March:
    """Steps through the time of a stage from a state that is in balance."""

    def __init__(self, task: Task, state: State) -> None:
        self.task, self.tangent = task, task.equations("flowing")
        self.system, self.schedule = self.tangent.system, Schedule.of(task.problem.case, task.stage)
        self.start = self.state = self.system.adopt(state)
        self.time, self.residual = 0.0, 0.0
        self.movement = np.zeros(len(state.values))
        self._previous: float | None = None
        self._load = task.load(self.system)
        free = ~self.system.fixed & ~self.system.unknowns.is_pressure & bool(task.stage.ramp)
        self._release = (self._load - self.system.still(self.state, Step()).forces) * free
        self._reference = 0.0

    def share(self, time: float) -> float:
        return min(time / self.task.stage.ramp, 1.0) if self.task.stage.ramp else 1.0

    def load(self, time: float) -> Floats:
        return self._load - (1 - self.share(time)) * self._release

    def advance(self) -> bool:
        """Take the next step, halved as often as needed. False if none converges."""
        regular = self.schedule.block_length(self.time)
        longest = min(regular, 2 * self._previous) if self._previous and not self.system.is_linear else regular
        for halvings in range(_MOST_HALVINGS):
            if self._step_to(self.schedule.next_time(self.time, longest / 2**halvings), regular):
                return True
        return False

    def _step_to(self, time: float, regular: float) -> bool:
        system, tangent, state = self.system, self.tangent, self.state
        length = regular if abs((time - self.time) / regular - 1) < 1e-6 else time - self.time
        step = flow_step(length, self._previous, self.share(time) - self.share(self.time))
        change = system.imposed_change(self.start, state, self.share(time))
        usual = flow_step(regular, regular)
        if system.is_linear and length > regular / 2 and not tangent.is_exact(usual):
            tangent.make(system.trial(state, change, usual), 0.0)
        if self._previous and not tangent.is_exact(step):
            change += system.spread @ self.movement[system.free] * min(length / self._previous, 4.0)
        guess = system.trial(state, change, step)
        if not tangent.is_ready:
            tangent.make_elastic(guess)
        self._reference = max(self._reference, self._forces_at_work(guess))
        found, converged = self._balance(guess, self.load(time))
        if converged:
            state = replace(found.trial.accepted(self.load(time)), time=self.start.time + time)
            self.state, self.time = self.task.at_share(state, self.share(time)), time
            self.residual = max(self.residual, found.error / (self._reference or 1.0))
            self.movement = found.trial.change
            self._previous = None if time == self.task.stage.ramp else length
        return converged

    def _forces_at_work(self, guess: Trial) -> float:
        """The size of the stage's loads, and then of the water's push, which may be all that moves the ground."""
        system = self.system
        if not self._reference:
            forces = [self._load, self._release, self._load - guess.forces]
        else:
            forces = [each.forces for name, each in guess.reactions.items() if name == Seepage.name]
        weights = np.where(system.is_flow, 0.0 if self._reference else _FLOW_WEIGHT, 1.0)
        return max((self.tangent.norm(weights * (system.collect @ each)) for each in forces), default=0.0)

    def _balance(self, guess: Trial, load: Floats) -> tuple[Iterate, bool]:
        """Solve a step, and again for as long as that moves the free surface or changes how a well works."""
        system, tangent = self.system, self.tangent
        for _ in range(_MOST_REGIMES):
            found, converged = Newton(tangent, load).balance(guess, self._reference, 15)
            if converged and self._leaks(found):
                tangent.make(found.trial, 1e-3)
                change = found.trial.change + system.spread @ tangent.solve(found.residual)
                corrected = system.trial(found.trial.start, change, found.trial.step)
                closer, is_closer = Newton(tangent, load).balance(corrected, self._reference, 15)
                found = closer if is_closer else found
            if not converged or (revised := system.revised(found.trial)) is None:
                return found, converged
            tangent.make(guess := revised, 0.0 if system.is_linear else 1e-3)
        return found, False

    def _leaks(self, found: Iterate) -> bool:
        """Empty nodes are so stiff in flow that water lost there hardly shows beside the forces in a long step."""
        reactions = found.trial.reactions
        if self.system.is_linear or Outlets.name not in reactions:
            return False
        moved = reactions[Seepage.name].memory().moved + reactions[Outlets.name].memory().account.moved
        return bool(abs(found.residual[self.system.is_flow].sum()) > _LEAK * moved + 1e-9)


def analyse(task: Task) -> tuple[State, StageRecord]:
    logbook, state = _Logbook(task), task.start
    if not task.stage.ramp:
        tangent, outcome = task.make_changes("undrained")
        if outcome.status != "ok":
            return outcome.state, task.record(tangent, outcome)
        logbook.note(tangent.system.setting, state := outcome.state, 0.0)
        del tangent
    march = March(task, state)
    setting, duration = march.system.setting, march.schedule.stops[-1]
    if task.stage.ramp:
        logbook.note(setting, march.state, 0.0)
    excess = 0.0
    while march.time < duration:
        last = (march.state, march.time)
        if not march.advance() or _has_run_away(march):
            march.state, march.time = last
            return march.state, logbook.enter(_verdict(march))
        logbook.note(setting, march.state, march.time)
        if march.time <= task.stage.ramp:
            excess = _largest_excess(task, march.state)
        task.progress(f"day {march.time:.4g} of {duration:.5g}")
    outcome = Outcome("ok", march.state, 1.0, march.movement, march.residual)
    record = logbook.enter(task.record(march.tangent, outcome))
    del march
    record.warnings += [*_of_balance(record), *_of_quick_loading(task, excess)]
    return outcome.state, record


def _largest_excess(task: Task, state: State) -> float:
    """The largest rise of the excess pore pressure since the stage began."""
    return float((state.values - task.start.values)[task.problem.unknowns.is_pressure].max(initial=0.0))


def _of_balance(record: StageRecord) -> Iterator[str]:
    """Less than a litre does not matter, whatever its share."""
    water = record.values.get("water_balance")
    if water and water["error"] > 0.03 and abs(water["expelled"] - water["volume_lost"]) > 1e-3:
        yield (
            f"The water balance is off by {water['error']:.0%} of the water that moved, so discharges and the pace of "
            "settlement are in doubt; raise time_refinement, and compare."
        )


def _of_quick_loading(task: Task, excess: float) -> Iterator[str]:
    """Once water flows, nothing holds the volume at each point, and frictional soil gains strength that it has not.

    So a ramp is tried undrained too, and counts as quick if it left an `excess` of half that at undrained collapse.
    """
    case = task.problem.case
    if excess < 1.0 or case.model.kind == "column":
        return
    if not any(case.strata[i].has_strength and case.strata[i].su is None for i in wet_strata(case)):
        return
    outcome = task.make_changes("undrained")[1]
    if outcome.status == "collapsed" and excess > _largest_excess(task, outcome.state) / 2:
        yield (
            f"Undrained, the ground carries only {max(outcome.factor, 0.0):.0%} of the stage's changes, and much of "
            "their pore pressure remains at the end of the ramp. Consolidation overstates the strength of frictional "
            "soil that is loaded so quickly, so the ground may in fact collapse; load it more slowly, or in stages."
        )


def _has_run_away(march: March) -> bool:
    """Soil that has failed can flow on for ever while its water holds it back, and every step converges."""
    moved = march.system.largest_move(march.state.values - march.start.values)
    case = march.task.problem.case
    return any(stratum.has_strength for stratum in case.strata) and moved > case.depth / 2


def _verdict(march: March) -> StageRecord:
    """Tell collapse from numerical trouble, by whether the ground can carry the load of a little later."""
    task, status = march.task, "not_converged"
    outcome = Outcome("not_converged", march.state, march.share(march.time), march.movement, march.residual)
    later = march.load(march.time + march.schedule.block_length(march.time))
    for drainage in ("undrained", "drained"):
        tangent = task.equations(drainage)
        test = settle(tangent, tangent.system.adopt(march.state), later, Step())
        if (status := test.status) == "collapsed":
            outcome = replace(outcome, status="collapsed", movement=test.movement)
            break
    record = task.record(march.tangent, outcome)
    record.values["message"] += f" This was on day {march.time:.4g} of the stage" + (
        f"; its {drainage} strength is too low." if status == "collapsed" else "."
    )
    return record
