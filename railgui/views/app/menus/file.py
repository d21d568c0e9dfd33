"""The File menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.bundled import EXAMPLES
from railgui.errors import InputError
from railgui.formats import registry
from railgui.i18n import tr
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.project_dialogs import project_settings
from railgui.views.graph.export import export_view
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import escape_ampersands
from railgui.views.widgets.exception_guard import import_view_class


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions that open, save, export and print to the menu."""
    files, add = window.files, partial(window.action_registry.add, menu)
    add(tr("&New…"), files.new, "Ctrl+N", "file-plus-outline")
    add(
        tr("&Open…"),
        lambda: files.open(file_dialogs.file_to_open(window, tr("Open"))),
        "Ctrl+O",
        "folder-open-outline",
    )
    add(
        tr("Open a &folder…"),
        lambda: files.open(
            file_dialogs.choose_folder(window, tr("Open a folder of GTFS files or spreadsheets"))
        ),
    )
    add(
        tr("A&dd a file to the project…"),
        lambda: files.add(file_dialogs.file_to_open(window, tr("Add to the project"))),
        "Ctrl+Shift+O",
    )
    recent = menu.addMenu(tr("Open &recent"))
    recent.aboutToShow.connect(lambda: _list_recent(window, recent))
    examples = menu.addMenu(tr("Open an e&xample"))
    for name, path in EXAMPLES.items():
        window.action_registry.add(examples, tr(name), partial(files.open_example, path))
    menu.addSeparator()
    add(tr("&Save"), files.save, "Ctrl+S", "content-save-outline")
    add(tr("Save &as…"), files.save_as, "Ctrl+Shift+S")
    add(tr("Project se&ttings…"), lambda: project_settings(window, window.workbench))
    menu.addSeparator()
    add(
        tr("Export the &graph…"),
        lambda: _export_graph(window),
        "Ctrl+E",
        "export",
        when=lambda: window.workspace.graph,
    )
    add(tr("Export as a &workbook…"), lambda: _export_project(window, {".xlsx": tr("Workbook")}))
    add(tr("Export as GTFS…"), lambda: _export_feed(window))
    add(tr("Export as railM&L…"), lambda: _export_project(window, {".railml": tr("railML 2.4")}))
    add(tr("Export as &CSV tables…"), lambda: _export_folder(window))
    add(
        tr("&Print…"),
        lambda: import_view_class("printing.dialog.PrintDialog")(
            window, window.workbench, window.workspace.graph
        ),
        "Ctrl+P",
        "printer-outline",
    )
    menu.addSeparator()
    add(tr("&Quit"), window.close, "Ctrl+Q")


def _list_recent(window: WindowLayout, menu: QMenu) -> None:
    menu.clear()
    for path in window.preferences.recent_files:
        menu.addAction(escape_ampersands(str(path))).triggered.connect(
            lambda _=False, path=path: window.files.open(path)
        )
    if menu.isEmpty():
        menu.addAction(tr("Nothing yet")).setEnabled(False)


def _export_graph(window: WindowLayout) -> None:
    """Export what the graph in front shows."""
    if graph := window.workspace.graph:
        workbench = window.workbench
        kinds = {".pdf": tr("PDF document"), ".svg": tr("SVG drawing"), ".png": tr("PNG picture")}
        write = partial(export_view, graph.diagram, workbench.document.check, graph.frame)
        file_dialogs.export(window, workbench, graph.axis.line.name, kinds, write)


def _export_project(window: WindowLayout, kinds: dict[str, str]) -> None:
    project = window.workbench.project
    file_dialogs.export(
        window,
        window.workbench,
        project.name,
        kinds,
        lambda path: registry.write(project, str(path)),
    )


def _export_feed(window: WindowLayout) -> None:
    """Export as GTFS, after asking for any values that the project lacks."""
    from railgui.formats.gtfs import Missing

    export = partial(_export_project, window, {".zip": tr("GTFS feed")})
    if any(missing := Missing.of(window.workbench.project)):
        dialog = import_view_class("editors.gtfs_export.GtfsExportDialog")
        dialog(window, window.workbench, missing, export)
    else:
        export()


def _export_folder(window: WindowLayout) -> None:
    folder = file_dialogs.choose_folder(window, tr("Folder for the tables"))
    if folder is None:
        return
    finding = tr("{name} already holds a set of tables.", name=folder.name)
    if any(folder.glob("*.[cC][sS][vV]")) and not file_dialogs.may_replace(window, finding):
        return
    try:
        registry.write(window.workbench.project, f"{folder}/")
    except InputError as error:
        file_dialogs.warn(window, tr("Nothing was exported."), str(error))
    else:
        window.workbench.announced.emit(tr("Wrote {path}", path=folder))
