from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QComboBox, QScrollBar

from rtscope.runs.run_file import load_run, save_run
from rtscope_desktop.collision import sprites
from rtscope_desktop.collision.workspace import CollisionWorkspace
from rtscope_desktop.theme import theme
from tests.influenza_series import write_seasons


@pytest.fixture
def make(qtbot, context, settle, monkeypatch):
    monkeypatch.delenv("RTSCOPE_DATA", raising=False)

    def make():
        workspace = CollisionWorkspace(context)
        qtbot.addWidget(workspace)
        workspace.resize(1366, 720)
        workspace.show()
        qtbot.waitUntil(lambda: context.jobs.is_busy or bool(workspace.box.player.playback))
        settle()
        return workspace

    return make


@pytest.fixture
def workspace(make):
    return make()


@pytest.fixture
def enter(qtbot, workspace, settle):
    def enter(name, text):
        editor = workspace.model.form.editor(name)
        editor.setText(text)
        qtbot.keyClick(editor, Qt.Key.Key_Return)
        settle()

    return enter


@pytest.fixture
def run_ensemble(workspace, enter, settle):
    def run(runs=24):
        enter("runs", str(runs))
        workspace.tabs.setCurrentIndex(1)
        workspace.transport.run_button.click()
        settle()
        return workspace.current_run()

    return run


@pytest.fixture
def with_data(workspace, settle, tmp_path):
    workspace.seasons.data.open_files([write_seasons(tmp_path)])
    settle()


def pick(choice, index):
    choice.setCurrentIndex(index)
    choice.activated.emit(index)


@pytest.mark.slow
def test_it_opens_on_a_preset_and_a_run_that_becomes_an_outbreak(workspace):
    assert workspace.seasons.season.is_preset
    assert workspace.model.settings().r0 == 1.32
    assert workspace.box.panel.counts.values == (999, 1, 0)
    workspace.box.scrubber.setValue(590)
    assert workspace.box.panel.counts.values[0] < 900


def test_play_pause_step_and_reset(qtbot, workspace, settle):
    box, transport = workspace.box, workspace.transport
    transport.step_button.click()
    assert box.player.time == 1
    transport.run_button.click()
    qtbot.waitUntil(lambda: box.player.time > 3 and not box.player.time.is_integer())
    transport.pause_button.click()
    paused = box.player.time
    qtbot.wait(60)
    assert box.player.time == paused
    assert box.scrubber.value() == int(paused)
    box.infect_button.click()
    assert transport.status.text() == "Changed by hand"
    transport.stop_button.click()
    settle()
    assert (box.player.time, box.player.playback.changed, transport.status.text()) == (0, False, "")


def test_it_stops_at_the_last_day_and_plays_again_from_the_first(qtbot, workspace):
    box = workspace.box
    box.transport.speed.setValue(box.transport.speed.maximum())
    box.scrubber.setValue(880)
    box.transport.run_button.click()
    qtbot.waitUntil(lambda: not box.player.is_playing)
    assert box.day.text() == "Day 150"
    box.transport.run_button.click()
    assert box.player.time == 0
    workspace.tabs.setCurrentIndex(1)
    assert not box.player.is_playing


def test_a_click_infects_the_disc_under_it(qtbot, workspace):
    view, playback = workspace.box.view, workspace.box.player.playback
    disc = int(playback.ages().argmin())
    point = QPoint(*view.disc_points()[:, disc].round().astype(int).tolist())
    assert view.grab().toImage().pixelColor(point) == theme.colour("sky")
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=point)
    assert playback.ages()[disc] == 0
    assert workspace.box.panel.counts.values == (998, 2, 0)
    assert view.grab().toImage().pixelColor(point) == theme.colour("vermilion")


def test_a_transmission_flashes_and_then_fades(workspace):
    view, player = workspace.box.view, workspace.box.player
    player.change(lambda playback: (playback.set_pace(0), playback.set_r0(0)))
    pictures = []
    for frame in (2, 20, 25):
        player.seek(frame)
        pictures.append(view.grab().toImage())
    assert pictures[0] != pictures[1] == pictures[2]


@pytest.mark.parametrize("kind", [-1, 3])
def test_a_picture_that_the_sheet_lacks_is_refused(qapp, kind):
    sheet = sprites.Sheet(sprites.draw_disc, 3, radius=4, reach=8, phases=1)
    image = QImage(40, 40, QImage.Format.Format_ARGB32)
    with QPainter(image) as painter, pytest.raises(IndexError, match="lacks"):
        sheet.stamp(painter, np.full((2, 2), 20.0), np.array([0, kind]))


def test_states_differ_in_shape_alone(qapp):
    shapes = []
    for state in range(3):
        image = QImage(40, 40, QImage.Format.Format_Alpha8)
        image.fill(0)
        with QPainter(image) as painter:
            painter.translate(20, 20)
            sprites.draw_disc(painter, state, 10)
        shapes.append(np.array(image.constBits()) > 0)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        assert (shapes[first] ^ shapes[second]).sum() > 0.3 * shapes[0].sum()


def test_the_keyboard_works_the_box(qtbot, workspace):
    view, player = workspace.box.view, workspace.box.player
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Left, Qt.Key.Key_Return):
        qtbot.keyClick(view, key)
    assert (player.time, player.playback.changed) == (1, True)
    qtbot.keyClick(view, Qt.Key.Key_Space)
    assert player.is_playing
    qtbot.keyClick(view, Qt.Key.Key_Space)
    assert not player.is_playing


def test_sliders_act_from_now_on_and_follow_the_scrubber(qtbot, workspace):
    box, panel = workspace.box, workspace.box.panel
    box.scrubber.setValue(120)
    left = panel.counts.values[0]
    panel.r0.setValue(0)
    panel.pace.setValue(50)
    box.scrubber.setValue(300)
    assert panel.counts.values == (left, 0, 1000 - left)
    assert box.remark.text().startswith("Over")
    qtbot.waitUntil(lambda: "I" in panel.states.layers and panel.states.layers["I"].x[-1] == 50)
    qtbot.waitUntil(lambda: not panel.weekly.layers["sir"].y[3:].any())
    box.scrubber.setValue(60)
    assert (panel.r0.value(), panel.pace.value()) == (132, 100)


@pytest.mark.slow
def test_a_far_jump_in_a_large_crowd_is_spread_over_time(qtbot, workspace, settle):
    pick(workspace.model.crowd, 3)
    settle()
    player = workspace.box.player
    assert sum(player.playback.counts()) == 10_000
    workspace.box.scrubber.setValue(200)
    assert player.time < 200
    qtbot.waitUntil(lambda: player.time == 200)


def test_impossible_settings_stop_both_transports_until_corrected(workspace, enter):
    enter("radius", "0.02")
    assert "cannot fit" in workspace.model.form._fields["radius"].problem.text()
    assert workspace.box.player.playback is None
    assert not workspace.box.transport.run_button.isEnabled()
    assert not workspace.ensemble_transport.run_button.isEnabled()
    enter("radius", "0.005")
    assert workspace.box.player.playback.settings.radius == 0.005
    assert workspace.box.transport.run_button.isEnabled()


def test_an_r0_that_the_contacts_cannot_give_is_explained(workspace, enter, run_ensemble):
    pick(workspace.model.form.editor("contact_rule"), 1)
    enter("r0", "12")
    assert "probability over 1" in workspace.box.view.message
    assert run_ensemble() is None
    assert "probability over 1" in workspace.banner.text


def test_a_season_sets_r0_and_holidays_which_outlast_restoring_defaults(workspace, settle):
    pick(workspace.seasons.choice, 2)
    settle()
    settings = workspace.box.player.playback.settings
    assert (settings.r0, settings.slow_weeks) == (1.18, (5, 6))
    buttons = workspace.model.findChildren(QAbstractButton)
    next(button for button in buttons if button.text() == "Restore defaults").click()
    assert workspace.model.settings().slow_weeks == (5, 6)


@pytest.mark.slow
def test_a_file_is_split_into_seasons_and_forecast(workspace, with_data, run_ensemble, context):
    finished = []
    context.run_finished.connect(finished.append)
    assert [workspace.seasons.choice.itemText(index) for index in range(2)] == [
        "2021-22",
        "2022-23",
    ]
    run = run_ensemble()
    assert finished == [run]
    assert workspace.ensemble.plot.layers["observed"].y[0] == 3.2
    np.testing.assert_array_equal(
        workspace.ensemble.plot.layers["model1"].y, run.results["model1_mean"]
    )
    workspace.ensemble.switches["model1"].click()
    assert "model1" not in workspace.ensemble.plot.layers
    workspace.forecast.weeks_seen.setValue(7)
    assert "from 7 weeks" in workspace.forecast.sentence.text()
    assert len(workspace.forecast.plot.layers["seen"].x) == 7
    pick(workspace.checks.basis, 1)
    drawn = workspace.checks.reproduction.layers["sir"].y
    np.testing.assert_array_equal(drawn, run.tables["reproduction"]["sir_weekly"])


@pytest.mark.slow
def test_data_without_a_season_fall_back_to_the_presets(workspace, with_data, enter):
    enter("onset_threshold", "500")
    assert "Lower the threshold" in workspace.banner.text
    assert workspace.seasons.season.is_preset
    enter("onset_threshold", "3")
    assert workspace.seasons.season.reports[0] == 3.2
    assert workspace.banner.text == ""


@pytest.mark.slow
def test_a_model_without_runs_and_a_missing_forecast_say_so(workspace, run_ensemble):
    run_ensemble()
    assert "No run is kept" in workspace.ensemble.summary.table["Note"][2]
    assert not workspace.ensemble.switches["model2"].isEnabled()
    assert not workspace.forecast.weeks_seen.isEnabled()


def test_a_run_from_the_table_replays_with_the_same_cases(qtbot, workspace, run_ensemble, settle):
    run = run_ensemble()
    member = int(run.tables["runs"]["cases"].argmax()) + 1
    workspace.ensemble.runs.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    workspace.ensemble.runs.selectRow(0)
    workspace.ensemble.replay_button.click()
    settle()
    box = workspace.box
    assert (workspace.transport, box.member.value()) == (box.transport, member)
    assert box.player.is_playing
    box.player.pause()
    box.player.seek(900)
    qtbot.waitUntil(lambda: box.player.playback.frame == 900)
    np.testing.assert_array_equal(
        box.player.playback.weekly_cases(), workspace.study.weekly_cases(member)
    )


@pytest.mark.slow
def test_took_off_only_applies_at_once_but_r0_needs_a_new_run(
    workspace, run_ensemble, enter, settle
):
    run = run_ensemble()
    workspace.model.form.editor("took_off_only").click()
    settle()
    chosen = workspace.current_run()
    assert chosen.arrays["daily"] is run.arrays["daily"]
    assert chosen.tables["summary"]["kept"][1] == (run.tables["runs"]["cases"] > 20).sum()
    enter("r0", "2")
    assert workspace.current_run() is chosen
    assert "Press Run" in workspace.ensemble_transport.status.text()


def test_stopping_keeps_the_ensemble_before(qtbot, workspace, run_ensemble, enter, settle):
    run = run_ensemble(4)
    enter("runs", "100000")
    workspace.transport.run_button.click()
    qtbot.waitUntil(lambda: "%" in workspace.transport.status.text())
    workspace.transport.stop_button.click()
    settle()
    assert workspace.current_run() is run
    assert workspace.transport.run_button.isEnabled()


@pytest.mark.slow
def test_a_saved_ensemble_reopens_whole(workspace, with_data, run_ensemble, make, settle, tmp_path):
    run = run_ensemble()
    save_run(run, tmp_path / "a.rtrun")
    other = make()
    other.show_run(load_run(tmp_path / "a.rtrun"))
    settle()
    assert other.current_run().id == run.id
    assert other.model.settings() == workspace.model.settings()
    assert other.seasons.season == workspace.seasons.season
    assert other.forecast.sentence.text() == workspace.forecast.sentence.text() != ""
    assert other.ensemble_transport.status.text() == "24 runs of seed 1"
    other.show_run(replace(run, arrays={}))
    assert "damaged" in other.banner.text


@pytest.mark.slow
def test_the_speed_experiment_draws_its_fit(workspace, enter, settle):
    enter("discs", "100")
    workspace.checks.count_button.click()
    settle()
    assert len(workspace.checks.speeds.layers["fit"].y) == 23
    assert "R² = " in workspace.checks.fit.text()
    enter("discs", "120")
    assert not workspace.checks.speeds.layers


@pytest.mark.slow
def test_controls_are_named_and_everything_fits_a_small_screen(workspace, with_data, run_ensemble):
    run_ensemble()
    for page in (workspace.box, workspace.ensemble, workspace.forecast, workspace.checks):
        for kind in (QAbstractSlider, QComboBox):
            for control in page.findChildren(kind):
                assert isinstance(control, QScrollBar) or control.toolTip()
                assert isinstance(control, QScrollBar) or control.accessibleName()
    for index in range(workspace.tabs.count()):
        workspace.tabs.setCurrentIndex(index)
        assert workspace.minimumSizeHint().width() <= 1366
        assert workspace.minimumSizeHint().height() <= 640


def test_the_self_test_ends_with_a_complete_run(qtbot, context, settle):
    workspace = CollisionWorkspace(context)
    qtbot.addWidget(workspace)
    for _ in workspace.self_test():
        settle()
    assert workspace.current_run().arrays["daily"].shape == (20, 150)
