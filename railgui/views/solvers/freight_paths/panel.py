"""The panel that chooses paths for the freight demand, or counts the spare capacity."""

from functools import partial

from railgui.controller.document import Change
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.freight.demand import PathKey
from railgui.model.freight.edits import force, release_paths
from railgui.model.timetable.train import Train
from railgui.solvers.freight_paths import messages
from railgui.solvers.freight_paths.baseline import FreightBaseline
from railgui.solvers.freight_paths.independent_set.kernels import KERNELS
from railgui.solvers.freight_paths.request import FreightRequest
from railgui.solvers.freight_paths.result import CandidatePath, CandidateStatus, PathSelection
from railgui.solvers.freight_paths.solve import select
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.freight_paths.request_form import FreightRequestForm
from railgui.views.widgets.basic import CollapsibleSection, button, column, label, row, widget_with

_MAX_LISTED = 60


class FreightPathsPanel(SolverPanel[FreightRequest, PathSelection]):
    """Chooses freight paths. A clicked candidate is explained, and can be forced in or out."""

    apply_text = "Add freight paths"
    preload_modules = ("networkx",)
    kernels = KERNELS

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, select, tr("Choose"))
        self.inputs = FreightRequestForm(workbench, self)
        self._picked: PathKey | None = None
        self._shown: PathSelection | None = None
        self._candidates: tuple[Train, ...] = ()
        self.explanation, self.pairs, self.trains = label(wrap=True), ChoiceList(), ChoiceList()
        self.force_buttons = {
            wanted: button(text, partial(self._force, wanted))
            for wanted, text in (
                (True, tr("Force in")),
                (False, tr("Force out")),
                (None, tr("Release")),
            )
        }
        for each in self.force_buttons.values():
            each.setMinimumWidth(48)
        self._force_box = widget_with(column(self.explanation, row(*self.force_buttons.values())))
        self._hint = label(tr("Click a path on the graph to see why it is in or out."), True, True)
        self._listed = CollapsibleSection(tr("Chosen trains"), widget_with(column(self.trains)))
        self.release = button("", lambda: workbench.attempt(tr("Release the paths"), release_paths))
        for widget in (self._force_box, self._hint, self.pairs, self._listed, self.release):
            self.result_layout.addWidget(widget)
        self.pairs.itemClicked.connect(lambda: self._show_pair(self.pairs.currentRow()))
        self.trains.currentRowChanged.connect(self._show_train)
        workbench.previews.picked.connect(self._pick)
        workbench.document.changed.connect(self._on_change)

    def update_choices(self) -> None:
        self.inputs.update_choices()

    def request(self) -> FreightRequest:
        return self.inputs.read()

    def applied(self) -> None:
        """Solve again to show the remaining demand, or clear a request for spare capacity."""
        self._picked = None
        if self.runner.request and self.runner.request.spare:
            self.clear()
        else:
            self.ask()

    def baseline(self, request: FreightRequest, result: PathSelection) -> FreightBaseline | None:
        return FreightBaseline.of(request, result)

    def preview(self, result: PathSelection) -> Preview:
        chosen, path = tuple(each.train for each in result.chosen), self._path(result)
        if path is None:
            return Preview(chosen, candidates=self._candidates)
        calls = path.train.calls
        return Preview(
            chosen,
            refused=None if path.fate is CandidateStatus.CHOSEN else path.train,
            meets=((calls[0].station, calls.span[0]), (calls[-1].station, calls.span[1])),
            candidates=self._candidates,
            highlighted=tuple(train for train in chosen if train.id in path.excluders),
        )

    def show_result(self, result: PathSelection | None) -> None:
        if result is not self._shown:
            # The graph keeps its drawing of the candidates for as long as they are the same tuple.
            others = (
                (p.train for p in result.paths if p.fate is not CandidateStatus.CHOSEN)
                if result
                else ()
            )
            self._shown, self._candidates = result, tuple(others)
        project, forced = self.runner.solved_project, self.workbench.project.freight.forced
        path = self._path(result) if result else None
        self._force_box.setVisible(path is not None)
        self._hint.setVisible(bool(result and result.paths and not path))
        self._listed.setVisible(bool(result and result.proposal))
        self.release.setVisible(bool(forced))
        self.release.setText(tr("Release the forced paths ({n})", n=len(forced)))
        if result is None or project is None:
            self.pairs.set_choices([])
            self.summary.setText("" if self.runner.request else tr("Press Choose."))
            return
        self.summary.setText("\n".join(messages.headline(result)))
        self.pairs.set_choices(
            [messages.describe_outcome(project, each) for each in result.supplies]
        )
        self.trains.set_choices(
            [messages.describe_train(project, each.train) for each in _listed(result)]
        )
        if path and self._picked:
            self.explanation.setText("\n".join(messages.describe_path(project, result, path)))
            for wanted, each in self.force_buttons.items():
                each.setEnabled(forced.get(self._picked) != wanted)

    def verdict_of(self, result: PathSelection) -> tuple[str, bool]:
        return messages.verdict(result), super().verdict_of(result)[1]

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._picked = None
            self.inputs.reset()
            self.inputs.update_choices()

    def _path(self, result: PathSelection) -> CandidatePath | None:
        """Find the clicked path in a result. Its key identifies it across solves."""
        if (key := self._picked) is None:
            return None
        timed = (path for path in result.paths if path.train.calls.span == key[3:])
        return next((path for path in timed if PathKey.of(path.train) == key), None)

    def _pick(self, train_id: int) -> None:
        if self.isVisible() and (result := self.runner.result):
            trains = (path.train for path in result.paths if path.train.id == train_id)
            self._picked = next(map(PathKey.of, trains), None)
            self.refresh()

    def _show_train(self, index: int) -> None:
        if index >= 0 and (result := self.runner.result):
            self._reveal(_listed(result)[index].train)

    def _show_pair(self, flow: int) -> None:
        if result := self.runner.result:
            for path in [each for each in (*result.chosen, *result.paths) if each.flow == flow][:1]:
                self._reveal(path.train)

    def _reveal(self, train: Train) -> None:
        self._pick(train.id)
        self.workbench.selection.reveal_train(train)

    def _force(self, wanted: bool | None) -> None:
        if key := self._picked:
            text = tr("Release a path") if wanted is None else tr("Force a path")
            self.workbench.attempt(text, lambda project: force(project, key, wanted))


def _listed(result: PathSelection) -> list[CandidatePath]:
    return sorted(result.chosen, key=lambda path: path.train.calls.span)[:_MAX_LISTED]
