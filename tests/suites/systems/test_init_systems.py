"""Without systemd: OpenRC is the real one, and procd is the stand-in in rc.common."""

import shutil

import pytest
from system import BUS, CONFIG, REPOSITORY, wait_for

MODULE = ["--board", "led-and-key", "--stb", "A", "--clk", "B", "--dio", "C"]
PANEL = ["org.frontpanel1", "/org/frontpanel1/panels/main"]


@pytest.fixture
def openrc(new_system, tarball):
    system = new_system()
    system.delete("systemctl", "systemd-sysusers", "sudo", "udevadm")
    borrowed = REPOSITORY / "target/borrowed/openrc"
    system.run("sh", "-c", 'tar -C "$0" -c . | tar -C / -x --keep-directory-symlink', borrowed)
    shutil.rmtree(system.path("/etc/init.d"))
    system.write("/etc/init.d/dbus", "#!/sbin/openrc-run\nstart() { :; }\n", 0o755)
    system.write("/etc/rc.conf", "rc_controller_cgroups=NO\nrc_cgroup_mode=none\n")
    simulator = (
        f'command_args="--simulate --config {CONFIG}"\nexport DBUS_SESSION_BUS_ADDRESS={BUS}\n'
    )
    system.write("/etc/conf.d/frontpaneld", simulator)
    system.path("/etc/runlevels/default").mkdir(parents=True, exist_ok=True)
    system.write("/run/openrc/softlevel", "default")
    system.start_bus()
    system.run("openrc", "default")
    system.run("busybox", "sh", tarball / "install")
    system.wait_for_daemon()
    return system


def tap_shows(system, text):
    for is_down in [True, False]:
        system.run(
            "busctl",
            "call",
            *PANEL,
            "org.frontpanel1.Simulator",
            "SetKey",
            "sb",
            "s1",
            str(is_down).lower(),
        )
        wait_for(lambda: "s1" in system.status()["pressed_keys"], is_down)
    return system.status()["text"] == text


def reboot(system, kind):
    for script in sorted(system.path("/etc/init.d").glob("frontpanel*")):
        system.run(f"/etc/init.d/{script.name}", "stop")
    wait_for(lambda: system.running("/usr/bin/frontpanel"), [])
    if kind == "openrc":
        system.run("openrc", "default")
    for link in sorted(system.path("/etc/rc.d").glob("S*")):
        system.run(f"/etc/init.d/{link.readlink().name}", "start")
    wait_for(lambda: system.status().get("online"))


@pytest.mark.parametrize("kind", ["openrc", "openwrt"])
def test_from_install_through_setup_and_bind_to_a_key_that_works_after_boot(request, tarball, kind):
    system = request.getfixturevalue(kind)
    before = system.running("/usr/bin/frontpaneld")
    system.run("frontpanelctl", "setup", *MODULE)
    assert system.running("/usr/bin/frontpaneld") not in ([], before)
    assert system.status()["mode"] == "clock"

    system.run(
        "frontpanelctl", "bind", "s1", "--on", "press", "--run", 'frontpanelctl text "$(id -Gn)"'
    )
    wait_for(lambda: tap_shows(system, "frontpanel audio"))
    reboot(system, kind)
    wait_for(lambda: tap_shows(system, "frontpanel audio"))

    for service, text in [("dashboard", ""), ("media", ""), ("mqtt", "broker = 'localhost:9'")]:
        system.write(f"/etc/frontpanel/{service}.toml", text)
        system.run(f"/etc/init.d/frontpanel-{service}", "start")
        wait_for(lambda: len(system.running(f"/usr/bin/frontpanelctl {service}")), 1)  # noqa: B023

    system.run("/etc/init.d/frontpaneld", "stop")
    status, hint = system.attempt("frontpanelctl", "status")
    assert status == 69 and "frontpaneld start" in hint
    status, refusal = system.attempt("setpriv", "--reuid", "nobody", "frontpanelctl", "grant")
    assert status == 77
    assert "sudo" not in hint + refusal and "systemctl" not in hint + refusal

    system.run("busybox", "sh", tarball / "install", "--remove")
    wait_for(lambda: system.running("/usr/bin/frontpanel"), [])
    left = [
        path
        for folder in ["init.d", "rc.d", "runlevels"]
        for path in system.path(f"/etc/{folder}").rglob("*frontpanel*")
    ]
    assert left == []


@pytest.mark.parametrize("kind", ["openrc", "openwrt"])
def test_a_service_outlasts_a_bad_file_and_the_bus(request, kind):
    system = request.getfixturevalue(kind)
    system.run("frontpanelctl", "setup", *MODULE)
    system.write("/etc/frontpanel/dashboard.toml", "nonsense")
    system.run("/etc/init.d/frontpanel-dashboard", "start")
    wait_for(lambda: len(system.running("/usr/bin/frontpanelctl dashboard")), 1)
    before = system.running("/usr/bin/frontpanelctl dashboard")
    system.run("/etc/init.d/frontpaneld", "stop")
    system.run("kill", *map(str, system.running("dbus-daemon")))
    wait_for(lambda: system.running("dbus-daemon"), [])
    page = "clock_seconds = 0.5\npage = [{ text = 'PAGE', seconds = 600 }]"
    system.write("/etc/frontpanel/dashboard.toml", page)
    shutil.rmtree(system.path("/run/dbus"))
    system.start_bus()
    system.run("/etc/init.d/frontpaneld", "start")
    wait_for(lambda: system.status().get("visible_text"), "PAGE")
    assert system.running("/usr/bin/frontpanelctl dashboard") == before


def test_advice_names_only_what_the_reader_can_run(openwrt):
    openwrt.run("frontpanelctl", "setup", *MODULE)
    openwrt.delete("adduser", "deluser", "usermod")
    status, said = openwrt.attempt("setpriv", "--reuid", "nobody", "frontpanelctl", "text", "1")
    assert status == 77 and "/etc/group" in said and "adduser" not in said

    openwrt.write("/usr/bin/sudo", "#!/bin/sh\nexit 1\n", 0o755)
    openwrt.run("/etc/init.d/frontpaneld", "stop")
    status, said = openwrt.attempt("frontpanelctl", "status")
    assert status == 69 and "sudo" not in said
    assert "sudo" in openwrt.attempt("frontpanelctl", "status", variables={"SUDO_USER": "me"})[1]


def test_without_a_bus_the_install_names_the_package_and_changes_nothing(new_system, tarball):
    system = new_system()
    system.become_openwrt()
    system.delete("dbus-daemon", "dbus-broker")
    system.write("/bin/opkg", "", 0o755)
    status, said = system.attempt("busybox", "sh", tarball / "install")
    assert status == 1 and "opkg install dbus" in said
    assert not system.path("/usr/bin/frontpaneld").exists()


def test_sysupgrade_keeps_every_file_of_the_install(openwrt):
    openwrt.run("frontpanelctl", "setup", *MODULE)
    # sysupgrade gives the lines to find, unquoted.
    kept = openwrt.run("sh", "-c", "find $(cat /lib/upgrade/keep.d/*) -type f -o -type l").split()
    written = [
        f"/{path.relative_to(openwrt.changes)}"
        for folder in ["etc", "usr"]
        for path in (openwrt.changes / folder).rglob("*")
        if path.is_file() or path.is_symlink()
    ]
    ours = {
        path.replace("/usr/lib/upgrade", "/lib/upgrade") for path in written if "frontpanel" in path
    }
    assert CONFIG in ours and ours <= set(kept)


def test_the_time_zone_comes_from_etc_tz(openwrt):
    openwrt.path("/etc/localtime").unlink(missing_ok=True)
    openwrt.write("/etc/TZ", "<+0545>-5:45\n")
    openwrt.write(
        CONFIG, "[panel.main]\nboard = 'led-and-key'\nmode = 'clock'\nclock_format = '%z'"
    )
    openwrt.run("/etc/init.d/frontpaneld", "restart")
    wait_for(lambda: openwrt.status().get("visible_text"), "+0545")
