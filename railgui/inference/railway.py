"""The steps of the inference, in order."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np

from railgui import progress
from railgui.inference.all_dates import AllDates
from railgui.inference.couplings import find_couplings
from railgui.inference.crossovers import with_crossovers
from railgui.inference.encounters import find_encounters
from railgui.inference.loops import with_loops
from railgui.inference.margins import with_margins_and_parallel_tracks
from railgui.inference.observations import Observations
from railgui.inference.passing_places import PassingPlaces
from railgui.inference.published import with_published_conflicts
from railgui.inference.report import with_report
from railgui.inference.section_tracks import SectionTracks, TrackEvidence
from railgui.inference.stations import with_station_tracks, with_turning_places
from railgui.inference.unpublished_times import unplaced_meets, with_unpublished_times_moved
from railgui.model.days.timetables import every_timetable
from railgui.model.days.views import with_plan_changed
from railgui.model.edits.references import without_broken_links
from railgui.model.infrastructure.evidence import Certainty, Inferable, Reason
from railgui.model.infrastructure.network import (
    DEFAULT_CLEARANCE_S,
    DEFAULT_HEADWAY_S,
    Section,
    Station,
)
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Column


def can_infer(project: Project) -> bool:
    """Whether the project has trains, and assumed values that they could tell something about."""
    network = project.network
    assumed = any(map(_has_assumed_values, network.sections)) or any(
        s.assumed for s in network.stations
    )
    trains = project.scenarios[0].plan.trains.values()
    return assumed and any(not train.cancelled for train in trains)


def infer_railway(project: Project, ignored: Collection[int] = ()) -> Project:
    """Return the project with its assumed values inferred from the base scenario's timetable.

    Values that the file or the user gave are never changed, and neither are published times.
    The evidence is the plan, on all its dates, without the trains with the ids `ignored`. Reported
    delays and closures that do not repeat are no part of it. What an earlier inference proved is
    kept, and so are the operating days.
    """
    if not can_infer(project):
        return project
    return with_plan_changed(project, lambda plan: _inferred(plan, ignored))


def _inferred(project: Project, ignored: Collection[int]) -> Project:
    timetable = as_published(project, ignored)
    if not can_infer(timetable):
        return project
    timetable = timetable.with_scenario(
        replace(timetable.scenario, couplings=find_couplings(timetable))
    )
    timetable = _with_assumptions_reset(timetable)
    with progress.step(0.1, 0.55):
        timetable, places = _with_tracks_and_times(timetable)
    dates = AllDates(timetable)
    timetable = with_margins_and_parallel_tracks(timetable, dates)
    progress.reached(0.75)
    timetable = with_crossovers(with_station_tracks(timetable, places, dates))
    progress.reached(0.85)
    timetable = with_report(with_published_conflicts(timetable, dates))
    return _with_scenarios_restored(timetable, project)


def _with_tracks_and_times(project: Project) -> tuple[Project, PassingPlaces]:
    """Choose the sections' tracks, and move the unpublished times to fit them.

    Meets that each fit a station may not all fit at once. Those that are left over count as meets
    on the open line, and the tracks are chosen again.
    """
    observed = Observations(project)
    encounters = find_encounters(observed)
    evidence = TrackEvidence(observed, encounters, _least_tracks(project))
    project = with_turning_places(project, observed)
    progress.reached(0.3)

    def fit(trains: Project, choice: SectionTracks) -> tuple[Project, PassingPlaces, list[int]]:
        places = PassingPlaces(observed, encounters, np.array(choice.tracks))
        fitted, origins = with_loops(trains.with_places(sections=choice.sections), choice.loops)
        return with_unpublished_times_moved(fitted, places, observed.least_times), places, origins

    # The trial has the trains of one date, so that a meet does not count again for each variant.
    idle = ~observed.on_busiest_date(observed.first_row)
    trial = project
    if idle.any():
        scenario = project.without_trains({t.id for t in compress(observed.trains, idle)}).scenario
        trial = replace(project, scenarios=(without_broken_links(scenario),))
    first = evidence.choose({})
    fitted, places, origins = fit(trial, first)
    unplaced = Counter(origins[index] for index in unplaced_meets(fitted, observed.least_times))
    progress.reached(0.6)
    choice = evidence.choose(unplaced)
    if choice.tracks != first.tracks:
        fitted, places, _ = fit(project, choice)
    elif trial is not project:
        fitted, places, _ = fit(project, first)
    return fitted, places


def _has_assumed_values(section: Section) -> bool:
    return not section.assumed.isdisjoint(("tracks", "headway_s"))


def as_published(project: Project, ignored: Collection[int] = ()) -> Project:
    """Add an active first scenario that holds the base timetable as it was published.

    It has no delays, one-off trains, one-off closures or trains with the ids `ignored`. The
    project's own scenarios follow it, so that changes to the network reach them too.
    """
    base = project.scenarios[0]
    published = Scenario(
        base.name,
        {
            key: train.as_planned() if train.delays else train
            for key, train in base.trains.items()
            if not train.one_off and key not in ignored
        },
        base.links,
        tuple(closure for closure in base.closures if closure.repeats),
        couplings=base.couplings,
    )
    scenarios = (without_broken_links(published), *project.scenarios)
    return replace(project, scenarios=scenarios, active=0, weekday=None)


def _with_scenarios_restored(timetable: Project, project: Project) -> Project:
    """Undo `as_published`, and give its couplings to each scenario that has those trains."""
    published, *scenarios = timetable.scenarios
    given = set(project.scenarios[0].couplings)

    def with_new_couplings(scenario: Scenario) -> Scenario:
        found = (
            coupling
            for coupling in published.couplings
            if coupling not in given
            and all(
                key in scenario.trains and scenario.trains[key].calls == published.trains[key].calls
                for key in (coupling.first, coupling.second)
            )
        )
        return replace(scenario, couplings=tuple(dict.fromkeys((*scenario.couplings, *found))))

    return replace(
        timetable,
        scenarios=tuple(map(with_new_couplings, scenarios)),
        active=project.active,
        weekday=project.weekday,
    )


def _with_assumptions_reset(project: Project) -> Project:
    """Mark stations' unset values as assumed, and reset assumed values that are not proved.

    A station is marked only if it has no evidence yet and ends a section with assumed values.
    """
    network = project.network
    ends_of_assumed = {
        end for s in network.sections if _has_assumed_values(s) for end in (s.a, s.b)
    }

    def reset(station: Station) -> Station:
        assumed = set(station.assumed)
        if station.id in ends_of_assumed and not station.evidence:
            unset = {
                "tracks": station.tracks is None and station.id not in project.layouts.at,
                "clearance_s": station.clearance_s == DEFAULT_CLEARANCE_S,
                "turn_s": station.turn_s is None,
            }
            assumed.update(field for field, is_unset in unset.items() if is_unset)
        unproved = assumed - _proved_fields(station)
        return replace(
            station,
            tracks=None if "tracks" in unproved else station.tracks,
            clearance_s=DEFAULT_CLEARANCE_S if "clearance_s" in unproved else station.clearance_s,
            turn_s=None if "turn_s" in unproved else station.turn_s,
            crossover=None if "crossover" in unproved else station.crossover,
            assumed=frozenset(assumed - (unproved & {"crossover"})),
            evidence=tuple(each for each in station.evidence if each.field not in unproved),
        )

    sections = (
        replace(s, headway_s=DEFAULT_HEADWAY_S)
        if "headway_s" in s.assumed - _proved_fields(s)
        else s
        for s in network.sections
    )
    return project.with_places(map(reset, network.stations), sections)


def _proved_fields(place: Inferable) -> set[str]:
    """Return the fields whose values a map shows, or an earlier inference proved."""
    return {
        each.field
        for each in place.evidence
        if each.reason is Reason.ADDED_LOOP
        or each.certainty is Certainty.MAPPED
        or (each.certainty is Certainty.SEEN and each.reason is not Reason.NO_MEETS)
    }


def _least_tracks(project: Project) -> list[int]:
    """Return, for each section, the tracks inferred before, or the highest one that is named."""
    both = zip(project.network.sections, named_section_tracks(project), strict=True)
    return [section.tracks if section.evidence_for("tracks") else named for section, named in both]


def named_section_tracks(project: Project) -> list[int]:
    """Return, for each section, the highest track that a closure or a train names, or else 1."""
    network = project.network
    least = [1] * len(network.sections)
    for scenario in every_timetable(project):
        named = [
            (closure.a, closure.b, max(2, *map(int, closure.names)))
            for closure in scenario.closures
            if closure.names and not closure.at_station
        ]
        for train in scenario.trains.values():
            table = train.calls.table
            for at in np.flatnonzero(table[:-1, Column.SECTION_TRACK]).tolist():
                a, b = table[at : at + 2, Column.STATION].tolist()
                named.append((a, b, int(table[at, Column.SECTION_TRACK])))
        for a, b, track in named:
            index = network.section_index(a, b)
            least[index] = max(least[index], min(track, network.sections[index].tracks))
    return least
