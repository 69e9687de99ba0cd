from concurrent.futures import ThreadPoolExecutor
from signal import SIGKILL

import pytest
from conftest import PACKAGE, wait_for

import frontpanel
from frontpanel import Panel
from frontpanel._roles import choose_keys

ROLES = ("next", "previous", "select", "cancel")
TABLE = (PACKAGE.parents[1] / "tests/helpers/menu-keys.txt").read_text().splitlines()


@pytest.mark.parametrize("case", [line for line in TABLE if not line.startswith("#")])
def test_a_menu_picks_its_keys_as_frontpanelctl_does(case):
    board, given, expected = (column.strip() for column in case.split("|"))
    given = {role: key for role, key in zip(ROLES, given.split()) if key != "-"}
    if expected.startswith("refused: "):
        with pytest.raises(frontpanel.InvalidArgs, match=expected.removeprefix("refused: ")):
            choose_keys(board.split(), given)
    else:
        chosen = choose_keys(board.split(), given)
        assert " ".join(chosen.get(role, "-") for role in ROLES) == expected


def test_a_popup_leaves_the_programs_layer_alone(simulator):
    with Panel() as panel:
        panel.show("OWN")
        panel.popup("ONE")
        panel.popup("TWO", timeout=600)
        assert simulator.layers() == ["TWO", "OWN"]
    wait_for(simulator.layers, ["TWO"])


def test_a_question_is_answered_or_times_out_while_other_calls_go_on(simulator):
    with ThreadPoolExecutor() as pool, Panel() as panel:
        assert [panel.ask("SURE?", timeout=0.02), panel.ask(timeout=0)] == [None, None]
        answer = pool.submit(panel.ask, "SURE?", keys=["s2"], timeout=600)
        wait_for(lambda: panel.visible_text, "SURE?")
        simulator.tap("s1")
        simulator.tap("s2")
        assert (answer.result(), simulator.layers()) == ("s2", [])


def test_a_menu_returns_its_own_item_or_none(simulator):
    with ThreadPoolExecutor() as pool, Panel() as panel:
        assert panel.menu(["TEA"], timeout=0.02) is None
        chosen = pool.submit(panel.menu, iter([10, 20, 30]), previous="s3")
        for key, item in [("s3", "10"), ("s1", "30"), ("s1", "10"), ("s2", "20")]:
            simulator.shows(item)
            simulator.tap(key)
        assert (chosen.result(), simulator.layers()) == (20, [])

        chosen = pool.submit(panel.menu, ["REBOOT"])
        simulator.shows("REBOOT")
        panel.show("ALARM", priority=90)
        simulator.tap("s2")
        simulator.ctl("hide", "--all")
        assert chosen.result() is None
        wait_for(simulator.grabs, [])


@pytest.mark.parametrize("loses_state", [False, True])
def test_a_question_and_a_menu_outlive_a_restart(simulator, tmp_path, loses_state):
    with ThreadPoolExecutor() as pool, Panel() as panel:
        for start, expected in [(lambda: panel.ask("A"), "s2"), (lambda: panel.menu(["A"]), "A")]:
            outcome = pool.submit(start)
            simulator.shows("A")
            if loses_state:
                simulator.stop(SIGKILL)
                (tmp_path / "run/main.toml").unlink(missing_ok=True)
            else:
                simulator.stop()
            simulator.start()
            simulator.shows("A")
            simulator.tap("s2")
            assert outcome.result() == expected
