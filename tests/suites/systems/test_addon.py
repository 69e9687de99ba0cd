"""The add-on in the real Kodi, with the simulator as the panel and the stand-in for procd."""

import shutil
import wave
import zipfile

import pytest
from kodi import ADDON_INFO, ADDON_SETTINGS, SELECT, YES_NO, Kodi
from system import CONFIG, PACKAGES, REPOSITORY, wait_for

ADDON = "service.frontpanel"
DAEMON = "/usr/bin/frontpaneld"


@pytest.fixture
def system(new_system):
    system = new_system()
    system.become_openwrt()
    system.start_bus()
    system.path("/zips").mkdir()
    shutil.copy(*PACKAGES.glob(f"{ADDON}-*.zip"), system.path("/zips/first.zip"))
    yield system
    log = system.path("/home/kodi/.kodi/temp/kodi.log").read_text()
    assert "Traceback" not in log, log[log.find("Traceback") :][:3000]


def play_silence(system, kodi):
    with wave.open(str(system.path("/home/TUNE.wav")), "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(b"\x80" * 8000 * 300)
    assert kodi.call("Player.Open", item={"file": "/home/TUNE.wav"}) == "OK"


def make_update(system):
    """The same programs, with one more file in the zip."""
    shutil.copy(system.path("/zips/first.zip"), system.path("/zips/update.zip"))
    with zipfile.ZipFile(system.path("/zips/update.zip"), "a") as update:
        update.writestr(f"{ADDON}/updated", "")


def test_from_the_zip_to_a_clock_and_back(system):
    system.write("/storage/.config/vfd.conf", (REPOSITORY / "tests/formats/vfd.conf").read_text())
    make_update(system)
    kodi = Kodi(system)
    kodi.install("first.zip")

    kodi.answer("vfd.conf describes", "Yes")
    kodi.answer("Drive it?", "Yes")
    kodi.reach("Does the panel read 12:34")
    assert system.status()["visible_text"] == "12:34"
    kodi.press("Back")
    kodi.answer("Nothing was changed", "OK")
    assert system.read(CONFIG) == (REPOSITORY / "packaging/frontpanel.toml").read_text()

    kodi.press_in_addons_page("Configure")
    kodi.wait_for_window(ADDON_SETTINGS)
    kodi.screenshot("settings")
    kodi.move_to("Show something", "Right")
    kodi.pick("Set up again")
    kodi.answer("vfd.conf describes", "No")
    kodi.wait_for_window(SELECT)
    kodi.screenshot("boxes")
    kodi.pick("a95x-f2-aml")
    kodi.answer("Drive it?", "Yes")
    kodi.answer("Does the panel read 12:34", "Yes")
    wait_for(
        lambda: [system.status().get(key) for key in ["board", "mode"]], ["a95x-f2-aml", "clock"]
    )

    wait_for(lambda: len(system.running("/usr/bin/frontpanelctl media")), 1)
    play_silence(system, kodi)
    wait_for(lambda: "TUNE" in system.status()["visible_text"])
    kodi.call("Player.Stop", playerid=0)

    system.write(CONFIG, system.read(CONFIG) + "scroll_ms = 222 # Mine\n")
    if kodi.window() == ADDON_INFO:
        kodi.press("Back")
    kodi.press_in_addons_page("Configure")
    kodi.wait_for_window(ADDON_SETTINGS)
    kodi.pick("Show something", "Right")
    kodi.pick("OK", "Right")
    wait_for(lambda: system.status()["mode"], "off")
    config = system.read(CONFIG)
    assert "scroll_ms = 222 # Mine" in config and 'mode = "off"' in config
    kodi.press("Back")

    kodi.call("Addons.SetAddonEnabled", addonid=ADDON, enabled=False)
    wait_for(lambda: system.running("/usr/bin/frontpanel"), [])
    assert not list(system.path("/etc/rc.d").iterdir())
    kodi.call("Addons.SetAddonEnabled", addonid=ADDON, enabled=True)
    wait_for(lambda: len(system.running("/usr/bin/frontpanel")), 3)

    daemon = system.running(DAEMON)
    kodi.install("update.zip")
    wait_for(system.path(f"/home/kodi/.kodi/addons/{ADDON}/updated").exists)
    wait_for(lambda: system.running("sh -c"), [])
    kodi.call("Application.Quit")
    kodi.process.wait(60)
    wait_for(lambda: system.running("sh -c"), [])
    assert (system.running(DAEMON), system.read(CONFIG)) == (daemon, config)

    kodi.start()
    kodi.press_in_addons_page("Uninstall")
    for _ in ["the add-on", "its data"]:
        kodi.wait_for_window(YES_NO)
        kodi.answer(kodi.text() or "?", "Yes")
    wait_for(system.path("/usr/lib/frontpanel").exists, False)
    assert system.running("/usr/bin/frontpanel") == [] and not list(
        system.path("/etc/rc.d").iterdir()
    )
    assert system.read(CONFIG) == config


def test_a_kodi_that_is_not_root_is_pointed_to_the_deb(system):
    kodi = Kodi(system, user="nobody")
    kodi.install("first.zip")
    kodi.reach("the .deb")
    assert not system.path(DAEMON).exists()
