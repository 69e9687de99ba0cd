import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from signal import SIGKILL

import pytest
from conftest import wait_for

import frontpanel
from frontpanel import Panel


def heard(events, count):
    return [" ".join(next(events)[:2]) for _ in range(count)]


def test_text_numbers_and_segments_reach_the_chip(simulator):
    simulator.stop()
    simulator.configure("tm1637-clock")
    simulator.start()
    with Panel(session=True) as panel:
        for draw, words in [
            (lambda: panel.show("12:34"), [0x06, 0xDB, 0x4F, 0x66]),
            (lambda: panel.number(7), [0, 0, 0, 0x07]),
            (lambda: panel.segments([0x06, 0x5B, 0x4F, 0x07], colon=True), [0x06, 0xDB, 0x4F, 7]),
            (lambda: panel.segments(bytes([0x06, 0x5B])), [0x06, 0x5B, 0, 0]),
            (panel.hide, [0, 0, 0, 0]),
        ]:
            draw()
            wait_for(lambda: simulator.chip()[:4], words)


def test_a_number_keeps_the_decimals_that_fit(simulator):
    with Panel(session=True) as panel:
        panel.number(1111.11177)
        wait_for(simulator.chip, [0x06, 0x06, 0x06, 0x86, 0x06, 0x06, 0x06, 0x7F])
        panel.number(1e-05)
        assert panel.visible_text == "0.00001"


def test_properties_and_the_end_of_layers(simulator):
    with Panel("main") as panel, Panel() as other:
        panel.brightness, panel.mode, panel.text = 2, "clock", "BASE"
        assert (panel.brightness, panel.mode, panel.text, panel.digits) == (2, "text", "BASE", 8)
        panel.indicator("led2", "blink")
        panel.show("own")
        other.show("other\0", indicators="led1")
        panel.show("door", id="door", priority=50, timeout=600, scroll=0.1)
        assert simulator.layers() == ["door", "other ", "own"]
        assert [simulator.status()["indicators"][led] for led in ("led1", "led2")] == [
            "on",
            "blink",
        ]
    wait_for(simulator.layers, ["door"])
    with pytest.raises(frontpanel.NoBus):
        panel.show("late")


@pytest.mark.parametrize(
    ("mistake", "kind", "reason"),
    [
        (lambda panel: setattr(panel, "brightness", 9), frontpanel.InvalidArgs, "0 to 8"),
        (lambda panel: setattr(panel, "brightness", 2**70), frontpanel.InvalidArgs, "cannot take"),
        (lambda panel: panel.show("x" * 5000), frontpanel.LimitsExceeded, "4096"),
        (lambda panel: panel.show("", blnk=True), frontpanel.InvalidArgs, 'mean "blink"'),
        (lambda panel: panel.show("", timeout="3s"), frontpanel.InvalidArgs, "seconds"),
        (lambda panel: panel.segments(["a"]), frontpanel.InvalidArgs, "whole numbers"),
        (lambda panel: panel.number("warm"), frontpanel.InvalidArgs, "not a number"),
        (lambda panel: panel.keys(grab=["s9"]), frontpanel.InvalidArgs, "s8"),
        (lambda panel: panel.show("x" * 1_000_000), frontpanel.LimitsExceeded, "4096"),
        (lambda panel: panel.keys(grab=5), frontpanel.InvalidArgs, "a list"),
        (lambda panel: panel.keys().get("1s"), frontpanel.InvalidArgs, "seconds"),
        (lambda panel: panel.popup("1", timeout=1e12), frontpanel.InvalidArgs, "cannot take"),
        (lambda panel: panel.ask("1", keys=["s9"]), frontpanel.InvalidArgs, "s8"),
        (lambda panel: panel.menu([]), frontpanel.InvalidArgs, "no items"),
        (lambda panel: panel.menu(None), frontpanel.InvalidArgs, "a list"),
        (lambda panel: Panel("rear"), frontpanel.NoSuchPanel, "one of main"),
    ],
)
def test_errors_carry_the_reason(simulator, mistake, kind, reason):
    with Panel() as panel:
        with pytest.raises(kind, match=reason):
            mistake(panel)
        assert (panel.brightness, simulator.layers()) == (4, [])


def test_without_a_daemon_or_a_bus_the_message_says_what_to_do(simulator, monkeypatch):
    simulator.stop()
    with pytest.raises(frontpanel.NoDaemon, match="frontpanelctl setup"):
        Panel()
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS")
    with pytest.raises(frontpanel.NoBus, match="frontpaneld --simulate"):
        Panel(session=True)


def test_a_call_that_meets_a_restart_waits_and_the_daemon_keeps_the_rest(simulator):
    with ThreadPoolExecutor() as pool, Panel() as panel:
        for id in ("b", "a", "c", "b"):
            panel.show(id, id=id)
        older, newer = panel.keys(grab=["s1", "s8"]), panel.keys(grab=["s1"])
        simulator.set_key("s1", True)
        wait_for(lambda: "[[grab]]" in simulator.saved().partition("[[grab]]")[2], True)
        simulator.stop(SIGKILL)
        assert heard(newer, 2) == ["s1 press", "s1 release"]
        update = pool.submit(panel.show, "new", id="a")

        simulator.start()
        update.result()
        assert (simulator.layers(), simulator.grabs()) == (
            ["c", "new", "b"],
            [["s1"], ["s1", "s8"]],
        )
        del newer
        wait_for(simulator.grabs, [["s1", "s8"]])
        simulator.set_key("s1", True)
        assert heard(older, 1) == ["s1 press"]


def test_a_daemon_that_stays_away_holds_up_only_one_call(simulator, monkeypatch):
    with Panel() as panel:
        simulator.stop()
        for timeout in (0.2, 3600):
            monkeypatch.setattr(frontpanel._bus, "TIMEOUT_SECONDS", timeout)
            with pytest.raises(frontpanel.NoDaemon):
                panel.show("1")
        simulator.start()
        panel.show("2")
        assert simulator.layers() == ["2"]


def test_the_state_of_the_panel(simulator):
    with Panel() as panel:
        simulator.set_key("s2", True)
        assert (panel.pressed_keys, panel.online) == (["s2"], True)
        assert panel.key_names == [f"s{number}" for number in range(1, 9)]
        assert panel.indicator_names == [f"led{number}" for number in range(1, 9)]


def test_a_wait_for_a_key_times_out_and_loses_nothing(simulator):
    with Panel() as panel, panel.keys() as keys:
        assert [keys.get(0), keys.get(timeout=0.01), keys.get(-1)] == [None] * 3
        simulator.tap("s1")
        assert [keys.get(timeout=40).action for _ in range(3)] == ["press", "release", "click"]
        simulator.set_key("s2", True)
        wait_for(lambda: getattr(keys.get(0), "key", None), "s2")


def test_a_reply_that_is_larger_than_the_socket_arrives_whole(simulator):
    with Panel() as panel:
        for id in range(64):
            panel.show("x" * 4096, id=str(id))
        Panel().close()


def test_two_threads_show_while_a_third_waits_for_keys(simulator):
    with ThreadPoolExecutor() as pool, Panel() as panel:
        everything = pool.submit(list, panel.keys(grab=[]))

        def count(id):
            for number in range(200):
                panel.show(f"{id}{number}", id=id)

        list(pool.map(count, "ab"))
        assert sorted(simulator.layers()) == ["a199", "b199"]
        simulator.set_key("s3", True)
        simulator.set_key("s3", False)
    assert [event.action for event in everything.result()] == ["press", "release", "click"]


def test_losing_the_bus_is_an_error(simulator):
    with Panel() as panel:
        events = panel.keys()
        simulator.bus.kill()
        with pytest.raises(frontpanel.NoBus):
            next(events)


def test_the_readmes_program_runs(simulator):
    folder = Path(__file__).parents[1]
    program = (folder / "README.md").read_text().split("```python")[1].split("```")[0]
    command = [sys.executable, "-Buc", program]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as child:
        try:
            wait_for(simulator.grabs, [["s1"]])
            simulator.set_key("s1", True)
            assert child.stdout.readline() == "s1 press\n"
        finally:
            child.kill()
