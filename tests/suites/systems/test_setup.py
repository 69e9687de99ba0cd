"""The set-up engine and the add-on's preferences, as another program sees them."""

import json
import subprocess

import pytest
from system import CONFIG, REPOSITORY, mount, wait_for

BOX = "# Mine\n[panel.main]\nbox = 'hk1-box'\n"
BACK, KILL, CLOSE = None, "kill", "close"
SAVED = [("sight", "right"), ("save", "keep_it")]


def find(screen, wanted):
    """The option of that kind or name, or else the group that has its maker."""
    if isinstance(wanted, int):
        return wanted
    names = [option.get("name", option["kind"]) for option in screen["options"]]
    if wanted in names:
        return names.index(wanted)
    return [wanted.split()[0] in name.split(", ") for name in names].index(True)


def set_up(system, *answers):
    """Each answer has the kind of its screen. Returns the outcome."""
    pipe, answers, outcome = subprocess.PIPE, list(answers), None
    with system.start("frontpanelctl", "internal", "setup", stdin=pipe, stdout=pipe) as engine:
        for line in engine.stdout:
            screen = json.loads(line)
            print(screen)
            if outcome := screen.get("outcome"):
                break
            kind, wanted = answers[0]
            assert kind == screen["kind"]
            if wanted in [KILL, CLOSE]:
                engine.kill() if wanted == KILL else engine.stdin.close()
                answers.pop(0)
                continue
            index = BACK if wanted is BACK else find(screen, wanted)
            name = wanted if index is BACK else screen["options"][index].get("name", wanted)
            if name == wanted or isinstance(wanted, int):
                answers.pop(0)
            print(json.dumps([screen["id"], index]), file=engine.stdin, flush=True)
    assert not answers
    return outcome


def box(name, *rest):
    return [("which_box", name), ("drive", "yes"), *rest]


def configure(system, text):
    system.write(CONFIG, text)
    restart(system)


def restart(system):
    system.run("/etc/init.d/frontpaneld", "restart")
    wait_for(lambda: system.status().get("online"))


def files(system):
    return {
        path: path.read_text()
        for path in system.path("/etc/frontpanel").rglob("*")
        if path.is_file()
    }


@pytest.mark.parametrize("ending", [CLOSE, KILL])
@pytest.mark.parametrize("steps", [0, 1, 2, 3])
def test_stopping_leaves_the_files_and_what_is_remembered(openwrt, steps, ending):
    configure(openwrt, BOX + "remember = true\nmode = 'clock'")
    openwrt.run("frontpanelctl", "mode", "off")
    restart(openwrt)
    before = files(openwrt)
    *answered, (last, _) = box("X96 Max", *SAVED)[: steps + 1]
    assert set_up(openwrt, *answered, (last, ending)) == {CLOSE: "cancelled", KILL: None}[ending]
    wait_for(lambda: [openwrt.status().get(key) for key in ["board", "mode"]], ["hk1-box", "off"])
    wait_for(lambda: openwrt.running("/usr/bin/frontpanelctl internal"), [])
    restart(openwrt)
    assert (files(openwrt), openwrt.status()["mode"]) == (before, "off")


def test_back_takes_back_one_answer_and_at_the_first_changes_nothing(openwrt):
    before = files(openwrt)
    there = box("X96 Max", ("sight", "wrong"))
    back = [(kind, BACK) for kind in ["which_picture", "sight", "drive", "which_box", "which_box"]]
    assert set_up(openwrt, *there, *back) == "cancelled"
    assert files(openwrt) == before
    slips = [("sight", "dark"), ("drive_guess", BACK), ("sight", "right"), ("save", BACK)]
    assert set_up(openwrt, *box("Beelink A1", *slips, *SAVED)) == "done"
    assert 'box = "beelink-a1"' in openwrt.read(CONFIG)


def test_the_defaults_of_a_second_run_keep_what_is_there(openwrt):
    configure(openwrt, BOX + "remember = false\nmode = 'clock'\n")
    before = files(openwrt)
    assert set_up(openwrt, ("which_box", "keep")) == "done"
    assert files(openwrt) == before
    assert set_up(openwrt, *box("X96 Max", *SAVED)) == "done"
    assert "remember = false" in openwrt.read(CONFIG)


def test_a_dark_panel_is_lit_after_a_restart_too(openwrt):
    configure(openwrt, BOX + "mode = 'off'")
    assert set_up(openwrt, *box("HK1 Box", *SAVED)) == "done"
    restart(openwrt)
    assert openwrt.status()["mode"] == "clock"


def test_the_second_of_two_panels_can_be_replaced(openwrt):
    configure(openwrt, BOX + "[panel.rear]\nbox = 'tanix-tx6'")
    choice, *rest = box("Tanix TX3 mini", *SAVED)
    assert set_up(openwrt, choice, ("panel_name", "rear"), *rest) == "done"
    assert openwrt.read(CONFIG).startswith(BOX + '[panel.rear]\nbox = "tanix-tx3-mini"')


def test_a_read_only_config_is_found_before_any_question(openwrt):
    mount("--bind", "-o", "ro", openwrt.path("/etc/frontpanel"), openwrt.path("/etc/frontpanel"))
    assert set_up(openwrt) == "cannot_write"


@pytest.mark.parametrize("broken", [b"[panel.main]\nbox = 'nonesuch'\n", b"[panel", b"# \xe9\n"])
def test_a_config_with_a_mistake_is_kept_when_the_owner_starts_afresh(openwrt, broken):
    openwrt.path(CONFIG).write_bytes(broken)
    afresh = [("start_afresh", "yes"), *box("HK1 Box")]
    assert set_up(openwrt, ("start_afresh", "no")) == "cancelled"
    assert set_up(openwrt, *afresh, *SAVED) == "done"
    assert openwrt.path(CONFIG + ".broken1").read_bytes() == broken
    assert openwrt.status()["board"] == "hk1-box"
    openwrt.path(CONFIG).write_bytes(broken)
    assert set_up(openwrt, *afresh, ("sight", CLOSE)) == "cancelled"
    assert openwrt.path(CONFIG).read_bytes() == broken


def test_a_dark_box_gets_its_namesakes_wirings_first(openwrt):
    dark, guess = ("sight", "dark"), ("drive_guess", "yes")
    right, save = SAVED
    assert (
        set_up(openwrt, *box("Tanix TX9 Pro", dark, guess, right, ("which_icon", 0), save))
        == "done"
    )
    assert 'box = "tanix-tx9-pro-2"' in openwrt.read(CONFIG)


def test_mpd_is_found_as_an_addon_of_kodi(openwrt):
    openwrt.delete("mpd")
    openwrt.write("/storage/.kodi/addons/service.multimedia.mpd/addon.xml", "")
    assert set_up(openwrt, *box("HK1 Box", *SAVED)) == "done"
    assert 'mpd = "localhost"' in openwrt.read("/etc/frontpanel/media.toml")


def test_a_machine_without_lines_says_so_and_leads_back(openwrt):
    module = [
        ("which_box", "more_choices"),
        ("which_module", "TM1637 module: six digits with dots"),
    ]
    assert set_up(openwrt, *module, ("no_free_pins", "ok"), ("which_module", CLOSE)) == "cancelled"


def test_openvfds_file_is_offered_first(openwrt):
    openwrt.write("/storage/.config/vfd.conf", (REPOSITORY / "tests/formats/vfd.conf").read_text())
    assert set_up(openwrt, ("suggestion_from_openvfd", "yes"), ("drive", "yes"), *SAVED) == "done"
    assert 'stb = "aobus-banks:10"' in openwrt.read(CONFIG)


@pytest.mark.parametrize(
    ("has_openvfd", "old", "brightness"),
    [(True, None, 8), (False, None, 4), (True, BOX, 4), (True, BOX + "brightness = 2", 2)],
)
def test_only_a_new_panel_in_openvfds_place_starts_as_bright(openwrt, has_openvfd, old, brightness):
    if has_openvfd:
        openwrt.write("/storage/.config/vfd.conf", "")
    if old:
        configure(openwrt, old)
    assert set_up(openwrt, *box("X96 Max", *SAVED)) == "done"
    wait_for(lambda: openwrt.status()["brightness"] == brightness)
    assert ("brightness" in openwrt.read(CONFIG)) == (brightness != 4)


def prefer(system, old, new):
    return json.loads(
        system.run("frontpanelctl", "internal", "preferences", json.dumps(old), json.dumps(new))
    )


def test_preferences_apply_at_once_and_switching_back_restores_the_owners_files(openwrt):
    own = 'mode = "clock"\nbrightness = 4 # Mine\nclock_colon = "blink"\nclock_format = "%H.%M"\n'
    configure(openwrt, BOX + own)
    pages = "[[page]]\nshow = 'temperature' # CPU\nunit = 'F'\n\n[[page]]\nshow = 'date'\n"
    openwrt.write(
        "/etc/frontpanel/dashboard.toml",
        f"clock_seconds = 9\n{pages}\n[indicators]\nusb = 'wifi'\n",
    )
    openwrt.write(
        "/etc/frontpanel/media.toml", 'time = "elapsed"\ntitle = "{artist} # {title}" # Mine\n'
    )
    before, first = files(openwrt), prefer(openwrt, {}, {})

    wanted = {name: not value for name, value in first.items() if isinstance(value, bool)}
    wanted |= {"config": "ready", "brightness": 7, "time": "total", "time_seconds": 10}
    wanted |= {"video_brightness": 1, "idle_brightness": 0}
    wanted |= {"night_from": "23:00", "night_to": "06:30", "night_brightness": 2}
    assert prefer(openwrt, first, wanted) == wanted
    assert (openwrt.status()["mode"], openwrt.status()["brightness"]) == ("off", 7)
    assert '"%l.%M"' in openwrt.read(CONFIG)
    assert '"%b  %e"' in openwrt.read("/etc/frontpanel/dashboard.toml")
    assert "Pages: 0" in openwrt.run("frontpanelctl", "dashboard", "--check")

    changed = files(openwrt)
    same_times = json.dumps(wanted | {"night_to": "23:00"})
    status, reason = openwrt.attempt(
        "frontpanelctl", "internal", "preferences", json.dumps(wanted), same_times
    )
    assert (status, files(openwrt)) == (78, changed) and "same time" in reason

    assert prefer(openwrt, wanted, first) == first
    assert files(openwrt) == before


def test_a_file_with_a_mistake_keeps_no_other_preference_from_showing(openwrt):
    configure(openwrt, BOX + "brightness = 2")
    openwrt.write("/etc/frontpanel/media.toml", "title = ")
    held = prefer(openwrt, {}, {})
    assert held["brightness"] == 2 and "title" not in held
    openwrt.write(CONFIG, "[panel")
    assert prefer(openwrt, {}, {})["config"] == "broken"
