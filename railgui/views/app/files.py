"""The commands that open and save projects, with their questions, progress and error messages."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from railgui.controller.jobs.file_jobs import read_file, read_map, survey_file
from railgui.controller.jobs.inference_jobs import merged_project
from railgui.controller.storage.project_storage import Storage, backup_of
from railgui.controller.storage.recovery import Autosave, recoverable_copies
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.text.encoding_choice import EncodingChoice
from railgui.formats.other_formats import Choice
from railgui.formats.registry import PROJECT_ENDING, ReadOptions
from railgui.i18n import tr, tr_count
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.views.editors.importing.encoding_dialog import EncodingDialog
from railgui.views.editors.importing.source_dialogs import ask_read_options
from railgui.views.editors.network.dialogs import new_railway
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.fonts import font_warning
from railgui.views.widgets.preferences import Preferences
from railgui.views.widgets.progress import edit_with_progress, later_edit, run_with_progress

if TYPE_CHECKING:
    from railgui.inference.map.changes import MapChanges


class FileCommands(QObject):
    """New, Open, Add, Save and crash recovery. A failure leaves the open project unchanged.

    `source` is the file that the open project came from or was last saved to, in any format.
    """

    closing = Signal()  # another project is about to be opened
    opened = Signal()
    saved = Signal()

    def __init__(
        self, window: QWidget, workbench: Workbench, preferences: Preferences, recovery: Path
    ) -> None:
        super().__init__(window)
        self._window, self._workbench, self._preferences = window, workbench, preferences
        self._document, self._recovery = workbench.document, recovery
        self.source: Path | None = None
        self.example: Path | None = None  # the open project's file, if that is an example
        self.storage = Storage(workbench.document)
        self.autosave = Autosave(workbench.document, self.storage, workbench.pool, recovery)
        self.autosave.failed.connect(workbench.refused)
        workbench.project_offered.connect(self._open_offered)
        self.storage.changed_on_disk.connect(self._offer_reload)

    def new(self) -> None:
        """Ask for a new railway, and open it in place of the current project."""
        if self.may_close():
            new_railway(self._window, lambda project: self._show(project, modified=True))

    def open(
        self, path: Path | None, options: ReadOptions | None = None, maps: Sequence[Path] = ()
    ) -> None:
        """Open a file in any format. Without `options`, ask for them if the file needs any.

        The `maps` are then laid under it, each as an undo step.
        """
        if path is not None and self.may_close():
            self._with_options(path, options, partial(self._load, path, maps=maps))

    def add(self, path: Path | None) -> None:
        """Add a file's contents to the open project, as one undo step."""

        def on_read(other: Project) -> None:
            added = tr_count(len(other.scenario.plan.trains), "Added {n} train", "Added {n} trains")
            edit_with_progress(
                self._window,
                self._workbench,
                tr("Add a file"),
                merged_project,
                other,
                lambda _: self._workbench.announced.emit(added),
                partial(file_dialogs.warn, self._window, tr("Nothing was added.")),
            )

        if path is not None and registry.is_map(path):
            self._add_maps([path], reviews=True)
        elif path is not None:
            self._with_options(
                path, None, lambda options: self.read(path, options, on_read, replaces=False)
            )

    def _add_maps(self, paths: Sequence[Path], reviews: bool = False) -> None:
        """Lay each extract under the project. If the user `reviews` it, show the changes first."""
        if not paths:
            return
        window, workbench = self._window, self._workbench

        def on_edited(_: Project) -> None:
            workbench.announced.emit(tr("Added the map {name}", name=paths[0].name))
            self._add_maps(paths[1:], reviews)

        def on_read(found: "MapChanges") -> None:
            from railgui.views.editors.importing.map_dialog import MapDialog

            if reviews:
                MapDialog(window, workbench, found, lambda: commit(found.project))
            else:
                commit(found.project)

        refuse = partial(file_dialogs.warn, window, tr("The map was not added."))
        commit = later_edit(workbench, tr("Add a map"), on_edited, refuse)
        text = tr("Reading {name}…", name=paths[0].name)
        run_with_progress(window, workbench, text, read_map, paths[0], on_read, refuse)

    def _with_options(
        self, path: Path, options: ReadOptions | None, then: Callable[[ReadOptions], None]
    ) -> None:
        def survey(encoding: str | None) -> None:
            self._in_background(path, survey_file, (path, encoding), partial(ask, encoding))

        def ask(encoding: str | None, choice: Choice | None) -> None:
            if isinstance(choice, EncodingChoice):
                EncodingDialog(self._window, choice, survey)
            elif choice:
                ask_read_options(
                    self._window, choice, lambda chosen: then(replace(chosen, encoding=encoding))
                )
            else:
                then(ReadOptions(encoding=encoding))

        if options or registry.is_project_file(path):
            then(options or ReadOptions())
        else:
            survey(None)

    def open_example(self, path: Path) -> None:
        """Open an example as a project with no file, so that Save cannot overwrite it."""
        if self.may_close():
            self.read(path, ReadOptions(), partial(self._show, example=path))

    def read(
        self,
        path: Path,
        options: ReadOptions,
        on_read: Callable[[Project], None],
        replaces: bool = True,
    ) -> None:
        """Read a file in a worker, and pass the project to `on_read`.

        If it `replaces` the open project, and that was edited meanwhile, offer to save it first.
        """
        before = self._document.committed

        def done(project: Project) -> None:
            if self._document.committed is before or not replaces or self.may_close():
                on_read(project)
                self._workbench.pool.warm(self._workbench.project)
                if warning := font_warning(project):
                    self._workbench.refused.emit(warning)

        self._in_background(path, read_file, (path, options), done)

    def _in_background(
        self,
        path: Path,
        work: Callable[[Traffic, Any], object],
        request: object,
        on_read: Callable[[Any], None],
    ) -> None:
        """Run `work` in a worker process, behind a progress dialog that can cancel it."""
        text, refuse = tr("Reading {name}…", name=path.name), partial(self._refuse, path)
        run_with_progress(self._window, self._workbench, text, work, request, on_read, refuse)

    def save(self) -> bool:
        """Save, asking first if another program changed the file. Return True if saved."""
        path = self._document.path
        if path is None:
            return self.save_as()
        if self.storage.differs_on_disk:
            answer = file_dialogs.ask(
                self._window,
                tr("{name} was changed by another program.", name=path.name),
                tr(
                    "Saving here replaces those changes, and keeps them as {name}.",
                    name=backup_of(path).name,
                ),
                [tr("Save elsewhere…"), tr("Replace"), tr("Cancel")],
            )
            if answer != 1:
                return answer == 0 and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        """Ask for a file name and save. Return True if saved."""
        name = self._document.path.stem if self._document.path else self._document.project.name
        kinds = {PROJECT_ENDING: tr("railgui project")}
        path = file_dialogs.file_to_write(self._window, tr("Save as"), name, kinds)
        return path is not None and self._write(path)

    def may_close(self) -> bool:
        """Offer to save any unsaved changes. Return whether the project may now be closed."""
        if not self._document.modified:
            return True
        question = tr("Save the changes to {name}?", name=self._document.project.name)
        answers = [tr("Save"), tr("Discard them"), tr("Cancel")]
        answer = file_dialogs.ask(self._window, question, "", answers)
        return answer == 1 or (answer == 0 and self.save())

    def recover(self) -> bool:
        """Offer each autosave that a crash left behind. Return whether one was opened."""
        for leftover in recoverable_copies(self._recovery):
            name = leftover.origin.name if leftover.origin else tr("a new project")
            detail = tr(
                "There are unsaved changes to {name} from {time}.",
                name=name,
                time=f"{leftover.written:%Y-%m-%d %H:%M}",
            )
            if leftover.origin_changed:
                detail += " " + tr("The file has been saved again since, without these changes.")
            answer = file_dialogs.ask(
                self._window,
                tr("railgui did not close properly."),
                detail,
                [tr("Recover them"), tr("Discard them"), tr("Ask next time")],
            )
            if answer == 1:
                leftover.discard()
            elif answer == 0:
                try:
                    project = registry.read(leftover.copy)
                except InputError as error:
                    self._refuse(leftover.copy, str(error))
                    continue
                self._show(project, leftover.origin, leftover.origin, modified=True)
                self.autosave.take_over(leftover)
                return True
        return False

    def _open_offered(self, project: Project) -> None:
        if self.may_close():
            self._show(project, modified=True)

    def _show(
        self,
        project: Project,
        source: Path | None = None,
        save_to: Path | None = None,
        modified: bool = False,
        example: Path | None = None,
    ) -> None:
        self.closing.emit()
        self.source, self.example = source, example
        self._document.open(project, save_to, modified)
        self.opened.emit()

    def _load(self, path: Path, options: ReadOptions, maps: Sequence[Path] = ()) -> None:
        def on_read(project: Project) -> None:
            own = registry.is_project_file(path) and path.suffix.lower() == PROJECT_ENDING
            self._show(project, path.absolute(), path.absolute() if own else None)
            self._preferences.add_recent_file(path)
            self._add_maps(maps)

        self.read(path, options, on_read)

    def _write(self, path: Path) -> bool:
        try:
            self.storage.save(path)
        except InputError as error:
            file_dialogs.warn(self._window, tr("The project was not saved."), str(error))
            return False
        self.source = path.absolute()
        self.saved.emit()
        self._preferences.add_recent_file(path)
        self._workbench.announced.emit(tr("Saved {path}", path=path))
        return True

    def _refuse(self, path: Path, cause: str) -> None:
        if backup_of(path).is_file():
            cause += "\n\n" + tr(
                "The save before the last is in {name}.", name=backup_of(path).name
            )
        file_dialogs.warn(self._window, tr("{name} cannot be opened.", name=path.name), cause)

    def _offer_reload(self) -> None:
        if path := self._document.path:
            question = tr("{name} was changed by another program.", name=path.name)
            detail = tr("Loading it discards your unsaved changes.") * self._document.modified
            if (
                file_dialogs.ask(self._window, question, detail, [tr("Load it"), tr("Keep mine")])
                == 0
            ):
                self._load(path, ReadOptions())
