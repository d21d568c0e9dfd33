"""Giving a project what a published feed needs: an operator, a time zone and coordinates."""

import re
from collections.abc import Mapping
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import Agency, zone_named
from railgui.model.validation import within


def is_web_address(text: str) -> bool:
    """Whether the text is a whole address, such as https://example.org/trains."""
    return re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+(:\d+)?([/?#]\S*)?", text, re.I) is not None


def with_agency(project: Project, name: str = "", url: str = "", time_zone: str = "") -> Project:
    """Set the values that are not blank.

    Where there are several agencies, only those that lack a name or a web address get these.
    """
    name, url, time_zone = name.strip(), url.strip(), time_zone.strip()
    url = url if not url or "://" in url else f"https://{url}"
    if url and not is_web_address(url):
        raise InputError(tr('"{text}" is not a web address such as https://example.org', text=url))
    if time_zone and not zone_named(time_zone):
        raise InputError(tr('"{text}" is not a time zone such as Europe/Oslo', text=time_zone))
    agencies = project.feed.agencies or ((Agency("1", ""),) if name or url else ())
    is_alone = len(agencies) == 1
    agencies = tuple(
        each._replace(
            name=name if name and (is_alone or not each.name) else each.name,
            url=url if url and (is_alone or not is_web_address(each.url)) else each.url,
        )
        for each in agencies
    )
    zone = time_zone or project.feed.time_zone
    return replace(project, feed=replace(project.feed, agencies=agencies, time_zone=zone))


def with_coordinates(project: Project, positions: Mapping[int, tuple[float, float]]) -> Project:
    """Give the stations with these ids a latitude and a longitude."""
    stations = []
    for station in project.network.stations:
        latitude, longitude = positions.get(station.id, (station.latitude, station.longitude))
        with within(station.name):
            stations.append(replace(station, latitude=latitude, longitude=longitude))
    return project.with_places(stations) if positions else project
