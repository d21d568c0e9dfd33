"""The Profiles tab of the page Profiles and traction."""

from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import Section
from railgui.model.infrastructure.profile import Profile
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.course import CourseSection, course_of
from railgui.model.rolling_stock.edits import profile_along, put_profile, put_profile_along
from railgui.views.solvers.running import plots
from railgui.views.solvers.running.pair_editor import PairEditor, Pairs
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    column,
    icon_button,
    label,
    row,
    widget_with,
)
from railgui.views.widgets.forms import FormDialog, Picker

# Each table's title, the value of a new row, and what a blank value means.
_TABLES = {
    "gradients": ("Gradient ‰", 0.0, "level"),
    "curves": ("Radius m", 1000.0, "straight"),
    "limits": ("Limit km/h", 80.0, "line speed"),
}
_UNLIMITED_KMH = 200.0  # the limit that is drawn for a section without one


class ProfileEditor(QWidget):
    """Edits, plots and imports the gradients, curves and speed limits of a section."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.section, self._state = Picker[tuple[int, int] | None](min_chars=22), label(faint=True)
        self.section.setAccessibleName(tr("Section"))
        self.tables = {name: self._table(name) for name in _TABLES}
        self.load = icon_button("import", tr("Import…"), self._import, named=True)
        self.load.setToolTip(tr("A TTOBench track or a railtoolkit path"))
        self.switch = icon_button("slope-uphill", "", self._toggle_profile, named=True)
        self.speeds, self.heights = (
            plots.distance_chart(tr("Limit, km/h"), False),
            plots.distance_chart(tr("Height, m")),
        )
        self.heights.setXLink(self.speeds)
        charts = column(self.speeds, self.heights)
        charts.setSpacing(0)
        charts.setStretch(0, 2)
        charts.setStretch(1, 3)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(widget_with(charts))
        parts.addWidget(widget_with(row(*self.tables.values())))
        parts.setSizes([1000, 1000])
        self.setLayout(
            column(row(self.section, self._state, STRETCH, self.switch, self.load, margin=3), parts)
        )
        refresher = Refresher(self, workbench.document, self._refresh)
        refresher.follows_drags = False
        self.heights.restyled.connect(refresher.update)
        for each in (refresher, *(table.sheet.refresher for table in self.tables.values())):
            self.section.changed.connect(each.update)

    def _section(self, project: Project) -> Section | None:
        step = self.section.value or next(((s.a, s.b) for s in project.network.sections), None)
        return project.network.section(*step) if step and project.network.joins(*step) else None

    def _profile(self, project: Project) -> Profile | None:
        section = self._section(project)
        return project.physics.profiles.get((section.a, section.b)) if section else None

    def _table(self, name: str) -> PairEditor:
        title, fresh, blank = _TABLES[name]

        def store(project: Project, steps: Pairs) -> Project:
            if (section := self._section(project)) is None:
                raise InputError(tr("A profile needs a section. Add stations first"))
            if steps and steps[-1][0] >= 1000 * section.km:
                raise InputError(tr("The section ends at {m:g} m", m=1000 * section.km))
            return put_profile(
                project,
                section.a,
                section.b,
                replace(self._profile(project) or Profile(), **{name: steps}),
            )

        def new(project: Project, steps: Pairs) -> tuple[float, float]:
            end = 1000 * section.km if (section := self._section(project)) else 0
            return (min(steps[-1][0] + 1000, (steps[-1][0] + end) / 2) if steps else 0.0), fresh

        return PairEditor(
            self._workbench,
            (tr("From m"), tr(title)),
            lambda project: getattr(self._profile(project) or Profile(), name),
            store,
            new,
            blank=tr(blank),
        )

    def _refresh(self) -> None:
        project, network = self._workbench.project, self._workbench.project.network
        self.section.set_choices(
            (network.section_name(s.a, s.b), (s.a, s.b)) for s in network.sections
        )
        section, profile = self._section(project), self._profile(project)
        self.switch.setText(tr("Take it as level") if profile is None else tr("Remove the profile"))
        self.speeds.clear()
        self.heights.clear()
        for each in (self.switch, self.load):
            each.setEnabled(section is not None)
        self._state.setText(tr("There is no section yet."))
        if section:
            text = "{km:g} km, with no profile yet" if profile is None else "{km:g} km"
            self._state.setText(tr(text, km=section.km))
            stretch = CourseSection(profile or Profile(), 1000 * section.km, section.speed_kmh)
            top = max(
                [
                    _UNLIMITED_KMH,
                    *(kmh for _, kmh in stretch.profile.limits),
                    section.speed_kmh or 0,
                ]
            )
            course = course_of([stretch], Consist(engine_m=0, max_kmh=top), stretch.length_m)
            plots.draw_limits(
                self.speeds, course, (network.name(section.a), network.name(section.b))
            )
            plots.draw_heights(self.heights, course)
            plots.draw_curves(self.heights, stretch, course)

    def _toggle_profile(self) -> None:
        """Give the section a level profile if it has none, and otherwise remove its profile."""
        project = self._workbench.project
        if section := self._section(project):
            profile = Profile() if self._profile(project) is None else None
            self._workbench.attempt(
                self.switch.text(), lambda p: put_profile(p, section.a, section.b, profile)
            )

    def _import(self) -> None:
        """Import a track profile, and lay it along a line from this section on."""
        if (
            found := file_dialogs.project_to_take_from(
                self,
                tr("Import a track"),
                lambda p: p.physics.profiles and p.network.lines,
                tr("It holds no track profile."),
            )
        ) is None:
            return
        track, network = found.network.lines[0].stations, self._workbench.project.network
        length_m, section = (
            1000 * sum(found.network.lengths_km(track)),
            self._section(self._workbench.project),
        )
        assert section
        steps = ((section.a, section.b), (section.b, section.a))
        routes: dict[tuple[int, int], tuple[int, ...]] = {step: step for step in steps}
        for stations in (line.stations[::way] for line in network.lines for way in (1, -1)):
            for at, step in enumerate(pairwise(stations)):
                if step in routes:
                    routes[step] = max(routes[step], stations[at:], key=len)
        dialog = FormDialog(self, tr("Import a track"), tr("Import"))
        text = "The track is {km:.1f} km long. It is laid over the sections as far as it reaches."
        dialog.form.add("", label(tr(text, km=length_m / 1000), wrap=True))
        choices = (
            (
                "{} → {}, {:.1f} km".format(
                    *map(network.name, (r[0], r[-1])), sum(network.lengths_km(r))
                ),
                r,
            )
            for r in routes.values()
        )
        route = dialog.form.add(tr("Along"), Picker(choices))
        profile = profile_along(found, track)
        dialog.ask(
            lambda: self._workbench.edit(
                tr("Import a track"), lambda p: put_profile_along(p, route.value, profile, length_m)
            )
        )
