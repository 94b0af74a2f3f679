import datetime as dt
import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from rtscope.data.observations import Event
from rtscope.runs.library import Library
from rtscope_desktop.library.dialog import LibraryDialog, show_library
from rtscope_desktop.library.events_dialog import edit_events
from rtscope_desktop.library.keeper import Keeper
from rtscope_desktop.library.panel import SavedRuns
from tests.sample_runs import assert_same_results, curve_run, estimate_run


@pytest.fixture
def keeper(context):
    return Keeper.of(context)


@pytest.fixture
def window(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    widget.show()
    return widget


@pytest.fixture
def dialog(context, keeper, settle, window):
    for day, name in enumerate(["<b>Tokyo</b>", "大阪"], 1):
        keeper.keep(estimate_run(name=name, created=dt.datetime(2024, 3, day, tzinfo=dt.UTC)))
    shown = show_library(context, window)
    settle()
    return shown


def kept():
    return {entry.about.name: entry for entry in Library().listing().entries}


def listed(dialog):
    return dialog.table.table["Name"].tolist()


def test_runs_are_kept_in_order_even_as_the_window_closes(context, keeper):
    run = curve_run([1], "stopped", complete=False)
    context.run_progressed.emit(run)
    keeper.autosave()
    context.run_finished.emit(run)
    context.run_finished.emit(replace(run, complete=True))
    context.run_finished.emit(curve_run([1], "other"))
    context.jobs.shut_down()
    assert {name: entry.about.complete for name, entry in kept().items()} == {
        "stopped": True,
        "other": True,
    }
    assert not list((Library().folder / "running").iterdir())


def test_a_run_under_way_is_autosaved_and_offered_after_a_crash(qtbot, context, keeper, settle):
    run, running = estimate_run(complete=False, checkpoints=()), Library().folder / "running"
    context.run_progressed.emit(run)
    qtbot.waitUntil(lambda: any(running.glob("*.rtrun")), timeout=20_000)
    settle()
    # What a crash leaves is the file, with nobody holding its lock.
    [path] = running.glob("*.rtrun")
    left_behind = path.read_bytes()
    keeper.forget(run.id)
    settle()
    path.write_bytes(left_behind)
    with qtbot.waitSignal(keeper.recovered, timeout=20_000) as offer:
        keeper.start()
    assert_same_results(offer.args[0], run)
    assert list(kept()) == [run.name]


def test_a_library_that_cannot_be_written_says_what_to_do(qtbot, keeper):
    keeper.library.folder.parent.mkdir(parents=True, exist_ok=True)
    keeper.library.folder.touch()
    with qtbot.waitSignal(keeper.failed, timeout=20_000) as failure:
        keeper.keep(curve_run([1], "Mine"))
    assert "Mine is not in the library; use Save" in failure.args[0]


def test_search_rename_and_notes(qtbot, dialog, keeper, settle):
    assert listed(dialog) == ["大阪", "<b>Tokyo</b>"]
    qtbot.keyClicks(dialog.search, "tokyo")
    assert listed(dialog) == ["<b>Tokyo</b>"]
    dialog.table.selectRow(0)
    dialog.details.name.selectAll()
    qtbot.keyClicks(dialog.details.name, "Tokyo, Monday")
    qtbot.keyClick(dialog.details.name, Qt.Key.Key_Return)
    qtbot.keyClicks(dialog.details.notes, "For the mayor")
    settle()
    assert dialog.isVisible() and listed(dialog) == ["Tokyo, Monday"]
    assert dialog.details.notes.toPlainText() == "For the mayor"
    dialog.reject()
    settle()
    entry = kept()["Tokyo, Monday"]
    assert entry.about.notes == "For the mayor"
    assert keeper.as_edited(estimate_run(id=entry.id)).name == "Tokyo, Monday"


def test_notes_go_to_the_run_that_they_were_typed_for(qtbot, dialog, settle):
    dialog.table.selectRow(0)
    qtbot.keyClicks(dialog.details.notes, "first")
    dialog.table.selectRow(1)
    settle()
    assert [entry.about.notes for entry in kept().values()] == ["first", ""]
    assert dialog.details.notes.toPlainText() == ""


def test_delete_undo_restore_and_remove_for_good(dialog, settle):
    def press(button, select=False):
        if select:
            dialog.table.selectAll()
        button.click()
        settle()

    press(dialog.delete_button, select=True)
    assert listed(dialog) == [] and "Deleted 2 runs" in dialog.banner.text
    press(dialog.banner.action)
    assert len(listed(dialog)) == 2
    press(dialog.delete_button, select=True)
    press(dialog.show_deleted)
    dialog.table.selectRow(0)
    assert not dialog.open_button.isEnabled()
    press(dialog.restore_button)
    assert list(kept()) == ["大阪"]
    press(dialog.empty_button)
    assert listed(dialog) == ["<b>Tokyo</b>"]
    press(dialog.banner.action)
    assert listed(dialog) == [] and Library().disk_use().trash == 0


def test_dropping_checkpoints_shows_in_the_disk_use(dialog, settle):
    dialog.table.selectRow(0)
    dialog.drop_button.click()
    settle()
    assert [bool(entry.checkpoint_size) for entry in kept().values()] == [False, True]
    assert "checkpoints 0 MB" not in dialog.usage.text()
    dialog.drop_all_button.click()
    settle()
    assert "checkpoints 0 MB" in dialog.usage.text()


@pytest.mark.parametrize(
    ("button", "signal"),
    [("open_button", "open_requested"), ("duplicate_button", "settings_requested")],
)
def test_the_selected_run_reaches_its_workspace_however_sorted(
    qtbot, context, dialog, button, signal
):
    dialog.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    dialog.table.selectRow(0)
    with qtbot.waitSignal(getattr(context, signal), timeout=20_000) as request:
        getattr(dialog, button).click()
    assert request.args[0].name == "<b>Tokyo</b>" and not dialog.isVisible()


def test_a_run_that_another_copy_removed_is_explained(dialog, settle):
    dialog.table.selectRow(0)
    shutil.rmtree(Library().folder)
    dialog.drop_button.click()
    settle()
    assert "no longer there" in dialog.banner.text and listed(dialog) == []


def test_the_sidebar_list_opens_renames_and_deletes(qtbot, context, settle):
    panel = SavedRuns(context, "estimate")
    qtbot.addWidget(panel)
    panel.show()
    for run in (estimate_run(name="Mine"), curve_run([1], "A fit")):
        context.run_finished.emit(run)
    settle()
    model = panel.list.model()
    assert [model.index(n).data() for n in range(model.rowCount())] == ["Mine"]
    panel.list.setCurrentIndex(model.index(0))
    panel.grab()
    with qtbot.waitSignal(context.open_requested, timeout=20_000) as request:
        panel.main_button.click()
    assert request.args[0].checkpoints

    panel.run_actions.rename.trigger()
    editor = panel.list.findChild(QLineEdit)
    editor.setText("Renamed")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: model.index(0).data() == "Renamed", timeout=20_000)
    panel.run_actions.delete.trigger()
    settle()
    assert model.rowCount() == 0
    panel.undo_button.click()
    settle()
    assert model.rowCount() == 1
    panel.all_button.click()
    assert len(listed(panel.findChild(LibraryDialog))) == 2


def test_events_are_added_removed_and_checked(qtbot, window):
    day, done = dt.date(2024, 1, 5), []
    dialog = edit_events(estimate_run(events=(Event("Old", day, day),)), window, done.append)
    dialog.rows[0].remove_button.click()
    for _ in range(2):
        dialog.add_button.click()
    new = dialog.rows[0]
    qtbot.keyClicks(new.label, "Lockdown")
    new.first.setDate(QDate(2024, 1, 10))
    assert new.last.day == dt.date(2024, 1, 10)
    new.last.setDate(QDate(2024, 1, 2))
    dialog.ok_button.click()
    assert "before it begins" in dialog.problem.text() and not done
    new.last.setDate(QDate(2024, 1, 20))
    dialog.ok_button.click()
    assert done[0].events == (Event("Lockdown", dt.date(2024, 1, 10), dt.date(2024, 1, 20)),)
