"""Debian's Kodi as a service under Xvfb, driven over JSON-RPC as a remote control would."""

import base64
import contextlib
import json
import struct
import subprocess
import time
import urllib.request
import zlib
from pathlib import Path

SOURCES = "<sources><files><source><name>zips</name><path>/zips/</path></source></files></sources>"
# The web server takes the test's orders, so that the port that `media` uses can be off.
SETTINGS = {
    "addons.unknownsources": "true",
    "audiooutput.guisoundmode": "0",
    "general.addonupdates": "2",
    "screensaver.mode": "",
    "services.esenabled": "false",
    "services.webserver": "true",
    "services.webserverauthentication": "false",
    "videoscreen.screen": "-1",
}
YES_NO, FILE_BROWSER, HOME = 10100, 10126, 10000
ADDON_BROWSER, ADDON_INFO, ADDON_SETTINGS = 10040, 10146, 10140
ADDON_WINDOWS = range(13000, 14000)
CATEGORIES = ["Display", "Clock", "Now playing", "Help"]
COLUMNS, WIDTH, HEIGHT = 3, 800, 450
FRAME_BUFFER = Path("/run/Xvfb_screen0")


def wait_for(look, wanted=True, seconds=180):
    deadline = time.monotonic() + seconds
    while (seen := look()) != wanted:
        assert time.monotonic() < deadline, f"gave up waiting for {wanted!r}; last saw {seen!r}"
        time.sleep(0.2)


def run(*command):
    return subprocess.check_output(command, text=True).strip()


def start_screen():
    size = f"{WIDTH}x{HEIGHT}x24"
    run("systemd-run", "-q", "Xvfb", ":1", "-ac", "-fbdir", "/run", "-screen", "0", size)
    wait_for(FRAME_BUFFER.exists)


def screen_as_png():
    pixels = FRAME_BUFFER.read_bytes()[-4 * WIDTH * HEIGHT :]
    rgb = bytearray(3 * WIDTH * HEIGHT)
    rgb[0::3], rgb[1::3], rgb[2::3] = pixels[2::4], pixels[1::4], pixels[0::4]
    rows = b"".join(b"\0" + rgb[at : at + 3 * WIDTH] for at in range(0, len(rgb), 3 * WIDTH))
    header = struct.pack(">IIBBBBB", WIDTH, HEIGHT, 8, 2, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND"]
    framed = [
        struct.pack(">I", len(it) - 4) + it + struct.pack(">I", zlib.crc32(it)) for it in chunks
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


class Kodi:
    photographed = []

    def __init__(self, home, user="root"):
        self.home, self.user, self.presses = Path(home), user, 0
        profile = self.home / ".kodi/userdata"
        profile.mkdir(parents=True)
        (profile / "sources.xml").write_text(SOURCES)
        rows = "".join(f'<setting id="{name}">{it}</setting>' for name, it in SETTINGS.items())
        (profile / "guisettings.xml").write_text(f'<settings version="2">{rows}</settings>')
        run("chown", "-R", user, self.home / ".kodi")
        self.start()

    def start(self):
        wait_for(self.is_running, False)
        # The software renderer's AVX code crashes on QEMU 7's emulated CPU.
        variables = [f"HOME={self.home}", "DISPLAY=:1", "GALLIUM_OVERRIDE_CPU_CAPS=sse4.1"]
        variables.append("LP_NATIVE_VECTOR_WIDTH=128")
        program = ["/usr/lib/x86_64-linux-gnu/kodi/kodi.bin", "--windowing=x11"]
        unit = ["systemd-run", "-qG", "--unit=kodi", f"--uid={self.user}"]
        run(*unit, "env", *variables, *program)
        wait_for(lambda: self.window() == HOME or self.window() in ADDON_WINDOWS)

    def is_running(self):
        return run("systemctl", "show", "--value", "-p", "LoadState", "kodi") == "loaded"

    def quit(self):
        self.call("Application.Quit")
        wait_for(self.is_running, False)
        assert "Traceback" not in self.log()

    def log(self):
        return (self.home / ".kodi/temp/kodi.log").read_text(errors="replace")

    def call(self, method, **parameters):
        """Returns None if Kodi does not answer, or refuses."""
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters})
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request("http://127.0.0.1:8080/jsonrpc", body.encode(), headers)
        with contextlib.suppress(OSError), urllib.request.urlopen(request, timeout=60) as reply:
            return json.load(reply).get("result")

    def setting(self, name):
        return self.call("Settings.GetSettingValue", setting=name)["value"]

    def _focus(self):
        return self.call("GUI.GetProperties", properties=["currentwindow", "currentcontrol"]) or {}

    def window(self):
        return self._focus().get("currentwindow", {}).get("id")

    def focus(self):
        return self._focus().get("currentcontrol", {}).get("label", "")

    def labels(self, *names):
        found = self.call("XBMC.GetInfoLabels", labels=names) or {}
        return [found.get(name, "") for name in names]

    def _state(self):
        names = ["Window.Property(id)", "Container(50).CurrentItem", "Container.FolderPath"]
        return self._focus(), self.labels(*names, "Control.GetLabel(9)", "Control.GetLabel(10)")

    def press(self, key):
        """Kodi's own windows drop a key during an animation, so there it is pressed again."""
        before, is_ours = self._state(), self.window() in ADDON_WINDOWS
        self.presses += 1
        for _ in range(1 if is_ours else 10):
            self.call(f"Input.{key}")
            with contextlib.suppress(AssertionError):
                return wait_for(lambda: self._state() != before, seconds=60 if is_ours else 8)
        raise AssertionError(f"{key} does nothing at {before}")

    def move_to(self, label, key="Down"):
        for _ in range(30):
            if label in self.focus():
                return
            self.press(key)
        raise AssertionError(f"there is no {label}, but {self._state()}")

    def pick(self, label, key="Down"):
        self.move_to(label, key)
        self.press("Select")

    def wait_for_window(self, window):
        wait_for(self.window, window)

    def heading(self):
        """The question on the add-on's screen, once it takes an answer."""
        heading, count = self.labels("Window.Property(heading)", "Container(50).NumItems")
        is_ready = self.window() in ADDON_WINDOWS and count not in ["", "0"]
        return heading if is_ready and heading != "One moment" else ""

    def reach(self, part=""):
        """Waits for the add-on's screen with that in its heading, and returns the heading."""
        wait_for(lambda: part if part in (seen := self.heading()) and seen else seen or None, part)
        heading = self.heading()
        self.screenshot(heading)
        return heading

    def tiles(self):
        """Each tile's label, or for a picture its digits' masks and its colons."""
        items = [
            f"Container(50).ListItemAbsolute({index})"
            for index in range(int(*self.labels("Container(50).NumItems")))
        ]
        labels = self.labels(*[f"{item}.Label" for item in items])
        paths = self.labels(*[f"{item}.Property(picture)" for item in items])

        def shown(path):
            _, digits, colons = Path(path).stem.split("_")
            return tuple([int(it) for it in part.split("-") if it] for part in [digits, colons])

        return [shown(path) if path else label for label, path in zip(labels, paths)]

    def choose(self, tile):
        """Takes the shortest way to the tile that does not wrap around, and presses OK."""
        wanted = self.tiles().index(tile)
        while (at := int(*self.labels("Container(50).CurrentItem")) - 1) != wanted:
            if at // COLUMNS > wanted // COLUMNS:
                self.press("Up")
            elif at % COLUMNS != wanted % COLUMNS:
                self.press("Left" if at % COLUMNS > wanted % COLUMNS else "Right")
            else:
                self.press("Down")
        self.press("Select")

    def answer(self, part, tile):
        self.reach(part)
        self.choose(tile)

    def screenshot(self, name):
        """Prints the screen once it has come to rest, unless one of that name has been printed."""
        name = "-".join("".join(c if c.isalnum() else " " for c in name.lower()).split())
        if name in self.photographed:
            return
        self.photographed.append(name)
        frames = [None]

        def is_still():
            time.sleep(1.5)
            frames.append(FRAME_BUFFER.read_bytes())
            return frames[-1] == frames[-2] or len(frames) > 5

        wait_for(is_still)
        picture = base64.b64encode(screen_as_png()).decode()
        print(f"\nSCREENSHOT {len(self.photographed):02}-{name[:50]} {picture}", flush=True)

    def install(self, name):
        self.call("GUI.ActivateWindow", window="addonbrowser", parameters=["addons://"])
        self.wait_for_window(ADDON_BROWSER)
        self.pick("Install from zip")
        wait_for(lambda: self.window() in [YES_NO, FILE_BROWSER])
        if self.window() == YES_NO:
            self.pick("Yes", "Left")
        self.wait_for_window(FILE_BROWSER)
        self.pick("zips")
        self.pick(name)

    def press_in_addons_page(self, button):
        if self.window() != ADDON_INFO:
            path = "addons://user/xbmc.service"
            self.call("GUI.ActivateWindow", window="addonbrowser", parameters=[path])
            self.wait_for_window(ADDON_BROWSER)
            self.pick("Front panel")
            self.wait_for_window(ADDON_INFO)
        self.pick(button, "Right")

    def open_settings(self, category):
        """Leaves the focus on the category's first setting."""
        self.press_in_addons_page("Configure")
        self.wait_for_window(ADDON_SETTINGS)
        wait_for(lambda: self.focus() != "")
        if self.focus() not in CATEGORIES:
            self.press("Left")
        self.move_to(category)
        self.press("Right")
