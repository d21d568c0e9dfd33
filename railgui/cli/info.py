"""Count what a file holds, and list what its import assumed or left out."""

import argparse

from railgui.cli.command import CommandOutput, load
from railgui.i18n import tr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The common ones are enough."""


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    network = project.network
    counts = {
        "stations": len(network.stations),
        "sections": len(network.sections),
        "trains": len(project.trains),
    }
    date = project.date.isoformat() if project.date else None
    text = [
        ", ".join(filter(None, [project.name, date])),
        tr("{stations} stations, {sections} sections, {trains} trains", **counts),
        *(
            tr(
                "Line {name}: {n} stations, {km:.1f} km",
                name=line.name,
                n=len(line.stations),
                km=sum(network.lengths_km(line.stations)),
            )
            for line in network.lines
        ),
        *(f"- {note}" for note in project.notes),
    ]
    data: dict[str, object] = {
        "name": project.name,
        "date": date,
        **counts,
        "lines": [line.name for line in network.lines],
        "warnings": list(project.notes),
    }
    return CommandOutput(data, "\n".join(filter(None, text)))
