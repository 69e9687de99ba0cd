"""The add-on in the real Kodi, on a read-only system with systemd and a modelled chip.

The tests are one owner's story, and run in this order.
"""

import json
import shutil
import subprocess
import wave
import zipfile
from pathlib import Path

import owner
import pytest
from kodi import ADDON_INFO, ADDON_WINDOWS, YES_NO, Kodi, run, start_screen, wait_for
from owner import REPOSITORY, chip

ADDON = "service.frontpanel"
PROGRAM = Path("/storage/frontpanel/bin/frontpanelctl")
FILES = Path("/storage/.config/frontpanel")
CONFIG = FILES / "frontpanel.toml"
CONTROL = "services.esenabled"
# The lines of an HK1 Box and of a Magicsee N5 Max, which have SoCs of one family.
HK1_LINES = "labels=periphs-banks,aobus-banks sizes=85,15 offsets=999,64,63,999,999,999"
N5_LINES = "labels=aobus-banks,periphs-banks sizes=15,85 offsets=999,6,7,999,999,999"
SIGHTS = {"right": "The same as this", "wrong": "Lit, but different", "dark": "Dark, or no change"}
ICONS = {"alarm": "Alarm clock", "usb": "USB", "play": "Play", "pause": "Pause"}
ICONS |= {"lan": "Network cable (LAN)", "wlan": "Wi-Fi"}


def wire(lines="", name="fd6551"):
    subprocess.run(["systemctl", "stop", "frontpaneld"], stderr=subprocess.DEVNULL)
    chip("wire", name, *lines.split())
    run("udevadm", "settle")


def status():
    done = subprocess.run([PROGRAM, "status", "--json"], capture_output=True)
    return json.loads(done.stdout or "{}")


def is_active(unit):
    return subprocess.run(["systemctl", "-q", "is-active", unit]).returncode == 0


@pytest.fixture(scope="module")
def kodi():
    run("mount", "-t", "tmpfs", "none", "/sys/firmware")
    tree = Path("/sys/firmware/devicetree/base")
    tree.mkdir(parents=True)
    (tree / "compatible").write_text("amlogic,sm1\0")
    Path("/storage/downloads").mkdir()
    Path("/zips").mkdir()
    shutil.copy(*(REPOSITORY / "target/debian").glob(f"{ADDON}-*.zip"), "/zips/first.zip")
    for module in sorted(Path("target/sound-modules").iterdir()):
        run("insmod", module)
    wire(HK1_LINES)
    start_screen()
    kodi = Kodi("/storage")
    kodi.install("first.zip")
    kodi.reach("Which box")
    yield kodi
    kodi.screenshot("at the end")
    print(
        *[line for line in kodi.log().splitlines() if " error <" in line and "Font" not in line][
            -20:
        ],
        sep="\n",
    )


def choose_box(kodi, name):
    kodi.reach("Which box")
    if name not in kodi.tiles():
        kodi.choose(next(it for it in kodi.tiles() if name.split()[0] in it.split(", ")))
        wait_for(lambda: name in kodi.tiles())
        kodi.screenshot("boxes of a maker")
    kodi.choose(name)


def answer_truthfully(kodi, board):
    """Answers until the panel is kept, and returns the headings."""
    headings = []
    while not headings or headings[-1] != "Keep this?":
        headings.append(heading := kodi.reach())
        assert len(headings) < 80, headings
        (digits, colons, icons), tiles = owner.look(board), kodi.tiles()
        icon = ICONS[icons[0]] if icons else None
        wanted = {
            "What does the panel show?": [SIGHTS[owner.sight(board)]],
            "Which of these does the panel show now?": [(digits, colons), "None of these"],
            "Which icon is lit now?": [icon or "No icon", "None of these"],
            "What is lit now?": [(digits, []), "Something else" if colons or icons else "Nothing"],
            "Which one light is lit now?": [(digits, colons), icon, "Nothing"],
        }.get(heading, ["Yes", "Answer the questions", "No more buttons", "Keep it"])
        kodi.choose(next(tile for tile in wanted if tile in tiles))
    return headings


def set_up_again(kodi):
    if kodi.window() not in ADDON_WINDOWS:
        kodi.open_settings("Help")
        kodi.pick("Set up again")
    kodi.reach("Which box")
    kodi.presses = 0


def assert_digits_are_right(kodi, board, story):
    wait_for(lambda: kodi.window() in ADDON_WINDOWS, False)
    print(f"\nPRESSES {story}: {kodi.presses}")
    run(PROGRAM, "show", "--priority", "999", "--timeout", "60s", "12:34")
    wait_for(lambda: owner.sight(board), "right")
    run(PROGRAM, "hide")


def test_a_set_up_that_dies_with_kodi_lets_go_of_the_lines_and_is_offered_again(kodi):
    choose_box(kodi, "HK1 Box")
    kodi.reach("Send a test")
    assert chip("get", "line_ops") == "0" and kodi.focus() == "No"
    kodi.choose("Yes")
    kodi.reach("What does the panel show?")
    assert owner.sight(owner.board("hk1-box")) == "right" and kodi.focus() == SIGHTS["dark"]
    run("systemctl", "kill", "-s", "KILL", "kodi")
    wait_for(lambda: chip("get", "on"), "0")
    kodi.start()
    kodi.reach("Which box")
    kodi.quit()
    kodi.start()
    kodi.reach("Which box")


def test_back_goes_one_step_back_and_a_set_up_that_is_declined_is_not_offered_again(kodi):
    before = CONFIG.read_text()
    choose_box(kodi, "HK1 Box")
    kodi.reach("Send a test")
    kodi.press("Back")
    wait_for(kodi.focus, "HK1 Box")
    kodi.press("Back")
    wait_for(lambda: "Mine is not listed" in kodi.tiles())
    kodi.press("Back")
    kodi.answer("Nothing was changed", "OK")
    assert CONFIG.read_text() == before and not kodi.setting(CONTROL)
    kodi.quit()
    kodi.start()
    # A button is served only after the add-on's start, in which the set-up would have come.
    kodi.open_settings("Help")
    kodi.pick("Status")
    kodi.answer("not set up yet", "OK")
    kodi.press("Back")


def test_a_listed_box_takes_at_most_15_presses(kodi):
    set_up_again(kodi)
    choose_box(kodi, "HK1 Box")
    assert len(answer_truthfully(kodi, owner.board("hk1-box"))) == 3
    kodi.reach("Show what is playing")
    assert not kodi.setting(CONTROL)
    kodi.choose("Yes")
    assert kodi.presses <= 15
    assert_digits_are_right(kodi, owner.board("hk1-box"), "a listed box")
    assert kodi.setting(CONTROL) and kodi.setting("locale.country") == "USA (12h)"
    assert '"%l:%M"' in CONFIG.read_text() and '"%b  %e"' in (FILES / "dashboard.toml").read_text()


def test_what_plays_shows(kodi):
    with wave.open("/storage/TUNE.wav", "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(b"\x80" * 8000 * 300)
    wait_for(lambda: is_active("frontpanel-media"))
    with subprocess.Popen([PROGRAM, "watch", "--json"], stdout=subprocess.PIPE) as watch:
        assert kodi.call("Player.Open", item={"file": "/storage/TUNE.wav"}) == "OK"
        assert any(json.loads(line)["visible_text"] == "TUNE" for line in watch.stdout)
        watch.kill()
    kodi.call("Player.Stop", playerid=0)


def test_the_settings_show_a_hand_edit_and_saving_one_changes_no_other(kodi):
    edited = CONFIG.read_text() + 'clock_colon = "steady" # Mine\n'
    CONFIG.write_text(edited)
    (FILES / "media.toml").write_text('kodi = "localhost"\ntime_seconds = 47\n')
    kodi.open_settings("Now playing")
    kodi.move_to("Show the time for")
    wait_for(lambda: "47 seconds" in kodi.focus())
    kodi.screenshot("settings now playing")
    kodi.press("Back")
    kodi.open_settings("Clock")
    kodi.screenshot("settings clock")
    kodi.press("Back")
    kodi.open_settings("Display")
    kodi.screenshot("settings display")
    kodi.pick("Show something")
    kodi.pick("OK", "Right")
    wait_for(lambda: status()["mode"], "off")
    assert CONFIG.read_text() == edited.replace('mode = "clock"', 'mode = "off"')
    assert (FILES / "media.toml").read_text() == 'kodi = "localhost"\ntime_seconds = 47\n'


def test_the_buttons_say_why_it_is_dark_light_everything_and_save_a_report(kodi):
    kodi.open_settings("Help")
    kodi.screenshot("settings help")
    kodi.pick("Status")
    kodi.answer("switched off", "OK")
    kodi.move_to("Test")
    kodi.call("Input.Select")
    wait_for(lambda: (chip("get", "on"), chip("get", "grids")[:24]), ("1", " ".join(["007f"] * 5)))
    wait_for(lambda: status()["mode"], "off")
    wait_for(lambda: kodi.window() in ADDON_WINDOWS, False)
    kodi.pick("Save a report")
    kodi.answer("The report is saved", "OK")
    assert 'box = "hk1-box"' in Path("/storage/downloads/frontpanel-report.txt").read_text()
    run(PROGRAM, "mode", "clock")
    kodi.pick("Status", "Up")
    kodi.answer("The panel works", "OK")
    kodi.press("Back")


@pytest.mark.parametrize(
    ("story", "name", "lines", "board", "heading"),
    [
        ("a dark first try", "Tanix TX5 Max", HK1_LINES, "hk1-box", "Try the wiring"),
        ("a scrambled first try", "Whale", HK1_LINES, "hk1-box", "Which of these"),
        ("an unlisted box", "Mine is not listed", N5_LINES, "magicsee-n5", "Try the wiring"),
    ],
)
def test_the_owners_eyes_find_the_panel(kodi, story, name, lines, board, heading):
    wire(lines)
    set_up_again(kodi)
    choose_box(kodi, name)
    assert any(heading in seen for seen in answer_truthfully(kodi, owner.board(board)))
    assert_digits_are_right(kodi, owner.board(board), story)
    assert status()["board"] == board


def test_an_unknown_board_is_mapped_with_no_keyboard_after_a_fresh_start(kodi):
    board = owner.board("magicsee-n5")
    board["segments"].reverse()
    CONFIG.write_text("[panel.main\n")
    kodi.open_settings("Help")
    kodi.pick("Set up again")
    kodi.answer("Start afresh?", "Yes")
    kodi.presses = 0
    choose_box(kodi, "Magicsee N5 Max")
    assert "What is lit now?" in answer_truthfully(kodi, board)
    assert_digits_are_right(kodi, board, "an unknown board")
    assert (FILES / "frontpanel.toml.broken1").read_text() == "[panel.main\n"
    assert set(status()["indicators"]) == set(board["indicators"])


def test_a_modules_pins_are_picked_from_a_list(kodi):
    wire(name="tm1637")
    set_up_again(kodi)
    kodi.choose("More choices")
    kodi.answer("Which display", "TM1637 clock module: four digits and a colon")
    kodi.answer("Which pin is CLK", "CLK")
    kodi.reach("Which pin is DIO")
    assert "CLK" not in kodi.tiles()
    kodi.choose("DIO")
    kodi.answer("Where does this panel go?", "In place of main")
    answer_truthfully(kodi, owner.board("tm1637-clock"))
    assert_digits_are_right(kodi, owner.board("tm1637-clock"), "a module")


def test_every_other_screen_has_its_words(kodi):
    """A stand-in for the engine sends each screen that the stories have not shown."""
    strings = next((REPOSITORY / "packaging/addon").rglob("strings.po")).read_text()
    entries = [entry.split("\n") for entry in strings.split("\n\n") if entry.startswith("#: ")]
    texts = {key[3:]: text[7:-1] for key, _, text, *_ in entries}
    parts = (".detail", ".small")
    kinds = [key for key in texts if not key.startswith(("option.", "icon.", "key."))]
    kinds = [it for it in kinds if not it.endswith(parts) and it not in ["title", "working"]]
    facts = {"name": "[B]X96 Max", "lines": "periphs-banks:64", "bus": "SPI", "pin": "CLK"}
    facts |= {"key": "menu", "options": [{"kind": "ok"}]}
    screens = [json.dumps({"id": it, "kind": kind, **facts}) for it, kind in enumerate(kinds)]
    Path("/run/screens").write_text("\n".join(screens) + '\n{"outcome": "busy"}\n')
    Path("/storage/engine").write_text(
        '#!/bin/sh\n[ "$2" = setup ] || exec /storage/real "$@"\n'
        'while read -r screen <&3; do echo "$screen"; read -r _; done 3</run/screens\n'
    )
    Path("/storage/engine").chmod(0o755)
    kodi.open_settings("Help")
    shutil.copy(PROGRAM, "/storage/real")
    run("mount", "--bind", "/storage/engine", PROGRAM)
    kodi.pick("Set up again")
    for number, kind in enumerate(kinds):
        wait_for(lambda: kodi.labels("Window.Property(id)"), [str(number)])
        kodi.screenshot(kind)
        assert kodi.heading().startswith(texts[kind].split("{")[0]) and "[" not in kodi.heading()
        kodi.press("Select")
    kodi.answer("being set up elsewhere", "OK")
    run("umount", "--lazy", PROGRAM)


def test_disabling_and_updating_leave_kodis_setting_and_the_services_as_they_should_be(kodi):
    config = CONFIG.read_text()
    kodi.call("Addons.SetAddonEnabled", addonid=ADDON, enabled=False)
    wait_for(lambda: (is_active("frontpaneld"), kodi.setting(CONTROL)), (False, False))
    kodi.call("Addons.SetAddonEnabled", addonid=ADDON, enabled=True)
    wait_for(lambda: (is_active("frontpaneld"), kodi.setting(CONTROL)), (True, True))

    shutil.copy("/zips/first.zip", "/zips/update.zip")
    with zipfile.ZipFile("/zips/update.zip", "a") as update:
        update.writestr(f"{ADDON}/updated", "")
    if kodi.window() == ADDON_INFO:
        kodi.press("Back")
    wait_for(lambda: is_active("frontpanel-media"))
    daemon = run("systemctl", "show", "-p", "MainPID", "frontpaneld")
    kodi.install("update.zip")
    wait_for(Path(f"/storage/.kodi/addons/{ADDON}/updated").exists)
    wait_for(lambda: run("ps", "axww").count("for second in"), 0)
    wait_for(lambda: kodi.setting(CONTROL))
    kodi.quit()
    assert run("systemctl", "show", "-p", "MainPID", "frontpaneld") == daemon
    assert CONFIG.read_text() == config


def test_removing_it_switches_kodis_setting_off_and_keeps_the_files(kodi):
    config = CONFIG.read_text()
    kodi.start()
    assert kodi.setting(CONTROL)
    kodi.press_in_addons_page("Uninstall")
    for _ in ["the add-on", "its data"]:
        kodi.wait_for_window(YES_NO)
        kodi.pick("Yes", "Left")
    wait_for(PROGRAM.exists, False)
    assert (is_active("frontpaneld"), kodi.setting(CONTROL)) == (False, False)
    assert CONFIG.read_text() == config
    kodi.quit()


def test_a_kodi_that_is_not_root_is_pointed_to_the_package(kodi):
    other = Kodi("/home/guest", user="nobody")
    other.install("first.zip")
    other.reach("cannot work on this system")
    assert not PROGRAM.exists()
