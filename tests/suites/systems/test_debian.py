"""The deb on the oldest and the newest Debian that the README promises."""

import os
import socket
from pathlib import Path

import pytest
from system import BUS, CONFIG, PACKAGES, wait_for

SHOW = "from frontpanel import Panel\nwith Panel() as p: p.show('PY', persist=True)"


@pytest.mark.parametrize("release", ["bullseye", "trixie"])
def test_the_package_installs_and_its_programs_run(new_system, release):
    system = new_system(Path(os.environ["FRONTPANEL_ROOTS"], release))
    system.run("dpkg", "-i", *PACKAGES.glob("frontpanel_*_amd64.deb"))
    system.start_bus()
    system.write(CONFIG, "[panel.main]\nboard = 'led-and-key'")
    system.start(
        "frontpaneld", "--simulate", "--config", CONFIG, variables={"DBUS_SESSION_BUS_ADDRESS": BUS}
    )
    system.wait_for_daemon()
    system.run("python3", "-c", SHOW)
    assert system.status()["visible_text"] == "PY"

    # Only the NSS module myhostname knows this name, and a static program must not load that.
    system.write("/etc/hosts", "")
    assert "myhostname" in system.read("/etc/nsswitch.conf")
    with socket.create_server(("::", 0), family=socket.AF_INET6, dualstack_ipv6=True) as player:
        port = player.getsockname()[1]
        system.write("/run/media.toml", f"mpd = 'player.localhost:{port}'\nkodi = 'absent.local'")
        media = system.start("frontpanelctl", "media", "/run/media.toml")
        player.settimeout(60)
        player.accept()[0].close()
    assert media.poll() is None
    assert "libnss" not in Path(f"/proc/{media.pid}/maps").read_text()

    system.run("dpkg", "--purge", "frontpanel")
    wait_for(system.path("/usr/lib/python3/dist-packages/frontpanel").exists, False)
