from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from railgui.views.app.command_search import CommandSearch
from railgui.views.app.commands import menu_commands
from tests.railways import railway, with_trains


def search(user, text):
    user.menu("Find a command")
    popup = next(each for each in user.window.findChildren(CommandSearch) if each.isVisible())
    user.wait(lambda: not popup.loading.isActive())
    QTest.keyClicks(popup.field, text)
    return popup


def test_menu_entries_and_the_buttons_of_closed_pages_are_found_and_run(open_window):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10"))
    found = {command.path[-1] for command in menu_commands(user.window)}
    assert found >= set(user.window.action_registry.named) - {"Undo", "Redo"} | {"Details"}

    user.workbench.selection.select([1])
    QTest.keyClick(search(user, "locked").field, Qt.Key.Key_Return)
    assert user.train("1").locked

    popup = search(user, "join two")
    assert [command.path for command in popup.found] == [
        ("Network", "Sections", "Join two stations")
    ]
    QTest.keyClick(popup.field, Qt.Key.Key_Return)
    user.settle()
    assert user.dialog.windowTitle() == "Join two stations"


def test_the_orders_and_pdf_are_found_and_an_empty_list_is_explained(open_window):
    popup = search(open_window(with_trains(railway(), "A 8:00, B 8:10")), "")

    def names(text):
        popup.field.setText(text)
        return [command.path[-1] for command in popup.found]

    assert names("print the orders")[0] == "Print the orders"
    assert {"Print", "Export the orders"} <= set(names("pdf"))
    assert names("propose shifts") == ["Propose shifts"]
    assert not popup.nothing.isVisible()
    assert names("teapot") == []
    assert popup.nothing.isVisible()
    popup.close()
