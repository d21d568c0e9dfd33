"""How the other tables name a train of the timetable, when variants share its number."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project


class TrainNames:
    """`labels` name each train by id: by its number, or like 4712#2 for its second variant."""

    def __init__(self, numbers: Mapping[int, str], left_out: Collection[int] = ()) -> None:
        self._left_out = left_out
        by_number: dict[str, list[int]] = defaultdict(list)
        for key, number in numbers.items():
            by_number[number].append(key)
        self._ids = dict(by_number)
        self.labels: dict[int, str] = {}
        for number, keys in by_number.items():
            for count, key in enumerate(keys, 1):
                label, mark = number, ""
                while len(keys) > 1 and label in self._ids:
                    mark += "#"
                    label = f"{number}{mark}{count}"
                self._ids[label], self.labels[key] = [key], label
        self.labels = {key: label for key, label in self.labels.items() if key not in left_out}

    def __getitem__(self, name: str) -> list[int]:
        """Return the ids of all variants of a number, or of the one that a label names."""
        if name not in self._ids:
            raise InputError(tr('Unknown train "{name}"', name=name))
        if not (keys := [key for key in self._ids[name] if key not in self._left_out]):
            raise InputError(tr("Train {name} is left out", name=name))
        return keys

    def labelled(self, project: Project) -> Project:
        """Return the project with the labels as train numbers."""
        pairs = ((train, self.labels[key]) for key, train in project.trains.items())
        return project.with_trains(replace(t, number=n) for t, n in pairs if n != t.number)
