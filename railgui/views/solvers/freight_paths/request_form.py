"""The inputs of the panel that chooses freight paths."""

from contextlib import suppress

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.freight.edits import freight_category
from railgui.solvers.freight_paths.request import (
    DEFAULT_TIME_LIMIT_S,
    FreightRequest,
    SpareCapacity,
)
from railgui.solvers.freight_paths.result import PathSelection
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.widgets.basic import CollapsibleSection, button, widget_with
from railgui.views.widgets.codecs import DURATION, NUMBER, optional
from railgui.views.widgets.forms import Entry, Form, Picker


class FreightRequestForm:
    """The freight panel's input fields, which ask for the demand's paths or for spare capacity.

    Until the user chooses, it asks for the demand's paths if the project has any demand.
    """

    def __init__(
        self, workbench: Workbench, panel: SolverPanel[FreightRequest, PathSelection]
    ) -> None:
        self._workbench, self._form = workbench, panel.form
        self._user_chose = False
        self.spare = Picker([(tr("Paths for the demand"), False), (tr("Spare capacity"), True)])
        self.spare.changed.connect(self._on_choice)
        self.category, self.line = Picker[str](), Picker[str]()
        self.line.changed.connect(self._offer_directions)
        self.direction = Picker[tuple[int, ...]]()
        self.edit = button("", lambda: workbench.page_asked.emit("demand"))
        self.exact = Picker([(tr("Fast, then exact"), True), (tr("Fast only"), False)])
        self.step = Entry(optional(DURATION), None, tr("automatic"))
        self.step.setToolTip(tr("The time from one candidate to the next of its kind"))
        self.time_limit = Entry(NUMBER, DEFAULT_TIME_LIMIT_S)
        self._form.add(tr("Find"), panel.watch_input(self.spare))
        self._form.add(tr("Category"), panel.watch_input(self.category))
        self._form.add(tr("Line"), panel.watch_input(self.line))
        self._form.add(tr("Direction"), panel.watch_input(self.direction))
        self._form.add("", self.edit)
        more = Form()
        more.add(tr("Method"), panel.watch_input(self.exact))
        more.add(tr("Step"), panel.watch_input(self.step))
        more.add(tr("Time limit, s"), panel.watch_input(self.time_limit))
        self.more = self._form.add("", CollapsibleSection(tr("Method"), widget_with(more)))

    def update_choices(self) -> None:
        """Update the lists of categories, lines and directions from the project."""
        project, line = self._workbench.project, self._workbench.selection.line
        fresh = self.category.value is None
        self.category.set_choices((category.name, category.name) for category in project.categories)
        self.line.set_choices((each.name, each.name) for each in project.network.lines)
        if fresh and line:
            self.line.set(line.name)
            with suppress(InputError):
                self.category.set(freight_category(project))
        if not self._user_chose:
            self.spare.set(not project.freight.demand)
        self.edit.setText(tr("Edit the demand") if project.freight.demand else tr("Add demand"))
        self._offer_directions()

    def reset(self) -> None:
        """Forget the user's choices, so that a newly opened project gets its own defaults."""
        self._user_chose = False
        self.category.set_choices(())

    def read(self) -> FreightRequest:
        """Build a request from the fields, or raise InputError."""
        project, spare = self._workbench.project, None
        if self.spare.value:
            if not (line := project.network.line(self.line.value)) or not self.category.value:
                raise InputError(tr("Spare capacity needs a line and a category. Add them first"))
            routes = tuple(line.stations[::way] for way in self.direction.value)
            spare = SpareCapacity(self.category.value, routes)
        elif not project.freight.demand:
            raise InputError(tr("The project has no freight demand yet."))
        return FreightRequest(
            spare, self.step.value, self.time_limit.value if self.exact.value else 0
        )

    def _offer_directions(self) -> None:
        network = self._workbench.project.network
        ways: list[tuple[str, tuple[int, ...]]] = [(tr("Both"), (1, -1))]
        if line := network.line(self.line.value):
            ends = ((line.stations[-1], 1), (line.stations[0], -1))
            ways += [(tr("To {name}", name=network.name(end)), (way,)) for end, way in ends]
        self.direction.set_choices(ways)
        for field in (self.category, self.line, self.direction):
            self._form.setRowVisible(field, self.spare.value)

    def _on_choice(self) -> None:
        self._user_chose = True
        self._offer_directions()
