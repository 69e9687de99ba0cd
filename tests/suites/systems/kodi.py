"""Debian's Kodi under Xvfb, driven over JSON-RPC as a remote control would."""

import contextlib
import json
import os
import socket
import subprocess

from system import wait_for

SOURCES = (
    """<sources><files><source><name>zips</name><path>/zips/</path></source></files></sources>"""
)
SETTINGS = """<settings version="2">
<setting id="addons.unknownsources">true</setting><setting id="screensaver.mode"></setting>
<setting id="general.addonupdates">2</setting><setting id="videoscreen.screen">-1</setting>
</settings>"""
OK_DIALOG, YES_NO, SELECT, FILE_BROWSER = 12002, 10100, 12000, 10126
ADDON_BROWSER, ADDON_INFO, ADDON_SETTINGS, HOME = 10040, 10146, 10140, 10000


class Kodi:
    def __init__(self, system, user="root"):
        self.system, self.user = system, user
        self.connection, self.unread = None, b""
        system.write("/home/kodi/.kodi/userdata/sources.xml", SOURCES)
        system.write("/home/kodi/.kodi/userdata/guisettings.xml", SETTINGS)
        system.run("chown", "-R", user, "/home/kodi")
        self.variables = {
            "HOME": "/home/kodi",
            "PULSE_SERVER": "/run/pulse",
            "XDG_RUNTIME_DIR": "/home/kodi",
        }
        socket_module = "--load=module-native-protocol-unix auth-anonymous=1 socket=/run/pulse"
        sound = [
            "pulseaudio",
            "-n",
            "--exit-idle-time=-1",
            "--load=module-null-sink",
            socket_module,
        ]
        system.start(*sound, variables={"HOME": "/root"}, stderr=subprocess.DEVNULL)
        # A small screen costs little to draw in software. Screenshots get a readable one.
        size = "1280x720" if "FRONTPANEL_SCREENSHOTS" in os.environ else "320x180"
        screen = [
            "Xvfb",
            "-displayfd",
            "1",
            "-nolisten",
            "unix",
            "-ac",
            "-screen",
            "0",
            f"{size}x24",
        ]
        self.variables["DISPLAY"] = (
            ":" + system.start(*screen, stdout=subprocess.PIPE).stdout.readline().strip()
        )
        self.start()

    def start(self):
        self._disconnect()
        program = f"/usr/lib/{os.uname().machine}-linux-gnu/kodi/kodi.bin"
        command = ["setpriv", "--reuid", self.user, program, "--windowing=x11"]
        self.process = self.system.start(
            *command, variables=self.variables, stderr=subprocess.DEVNULL
        )
        wait_for(lambda: self.window() is not None)
        wait_for(self.go_home)

    def call(self, method, **parameters):
        """Returns None if Kodi does not answer, or refuses."""
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}
        try:
            # Kodi 20 can crash if a connection closes while it announces, so calls share one.
            self.connection = self.connection or socket.create_connection(("127.0.0.1", 9090), 30)
            self.connection.sendall(json.dumps(request).encode())
            reply = self._next_reply()
        except OSError:
            self._disconnect()
            return None
        if "error" in reply:
            print(method, reply["error"])
        return reply.get("result")

    def _next_reply(self):
        while part := self.connection.recv(65536):
            self.unread += part
            # The rest of a message may be still to come.
            with contextlib.suppress(ValueError):
                while True:
                    text = self.unread.decode()
                    message, length = json.JSONDecoder().raw_decode(text)
                    self.unread = text[length:].encode()
                    if message.get("id") == 1:
                        return message
        raise ConnectionResetError

    def _disconnect(self):
        if self.connection:
            self.connection.close()
        self.connection, self.unread = None, b""

    def _focus(self):
        return self.call("GUI.GetProperties", properties=["currentwindow", "currentcontrol"]) or {}

    def window(self):
        return self._focus().get("currentwindow", {}).get("id")

    def focus(self):
        return self._focus().get("currentcontrol", {}).get("label", "")

    def label(self, name):
        return (self.call("XBMC.GetInfoLabels", labels=[name]) or {}).get(name, "")

    def go_home(self):
        """A new Kodi asks whether to enable the add-ons that Debian brings."""
        if self.window() == YES_NO and "Front panel" not in self.label("Control.GetLabel(1)"):
            self.press("Back")
        return self.window() in [HOME, OK_DIALOG]

    def press(self, key):
        """Kodi drops a key that comes during an animation, so it is pressed until it works."""

        def state():
            return self._focus(), self.text(), self.label("Container.FolderPath")

        def has_effect():
            if state() == before:
                self.call(f"Input.{key}")
            with contextlib.suppress(AssertionError):
                wait_for(lambda: state() != before, seconds=4)
            return state() != before

        before = state()
        wait_for(has_effect)

    def move_to(self, label, key="Down"):
        def step():
            if label not in self.focus():
                self.press(key)
            return label if label in self.focus() else self.focus()

        wait_for(step, label)

    def pick(self, label, key="Down"):
        self.move_to(label, key)
        self.press("Select")

    def wait_for_window(self, window):
        wait_for(self.window, window)

    def text(self):
        return self.label("Control.GetLabel(9)") if self.window() in [OK_DIALOG, YES_NO] else ""

    def reach(self, part):
        """Waits for the dialog with that text, and passes those that only inform."""

        def look():
            text = self.text()
            if text and part not in text and self.window() == OK_DIALOG:
                self.screenshot(text)
                self.press("Select")
            return part if part in text else text

        wait_for(look, part)
        self.screenshot(part)

    def answer(self, part, button):
        self.reach(part)
        self.pick(button, "Right" if self.focus() == "Yes" else "Left")

    def screenshot(self, name):
        if folder := os.environ.get("FRONTPANEL_SCREENSHOTS"):
            name = f"{len(os.listdir(folder)):02}-{''.join(filter(str.isalnum, name))[:30]}"
            script = 'sleep 1; xwd -root -silent | convert xwd:- "$0"'
            subprocess.run(
                ["sh", "-c", script, f"{folder}/{name}.png"], env=os.environ | self.variables
            )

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
        self.call(
            "GUI.ActivateWindow", window="addonbrowser", parameters=["addons://user/xbmc.service"]
        )
        self.wait_for_window(ADDON_BROWSER)
        self.pick("Front panel")
        self.wait_for_window(ADDON_INFO)
        self.screenshot("page")
        self.pick(button, "Right")
