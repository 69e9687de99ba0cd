"""The tarball's install ends in the same place, whatever came before it."""

import hashlib
import shutil

import pytest
from system import REPOSITORY

KINDS = ["systemd", "openwrt", "coreelec"]
ENABLED = {
    "systemd": "etc/systemd/system/multi-user.target.wants/frontpaneld.service",
    "openwrt": "etc/rc.d/S61frontpaneld",
    "coreelec": "storage/.config/system.d/multi-user.target.wants/frontpaneld.service",
}
# Bash reads this first. It logs each line of the script that may change something, and dies before
# the given one.
WATCH = r"""
at_line() {
    local only_looks='^(\[|case |for |[a-z_]+=|return|shift|has |is_|runs_|command |grep |cut |id )'
    [[ ! $2 =~ $only_looks ]] || return 0
    echo "$1" >>/run/lines
    (($1 != KILL_AT)) || kill -KILL 0
}
set -T
trap '[[ $0 != */install ]] || at_line $LINENO "$BASH_COMMAND"' DEBUG
"""


@pytest.fixture(scope="module")
def script(tarball, tmp_path_factory):
    """The manual and the like are left out, since they are only more files to copy."""
    unneeded = shutil.ignore_patterns("man", "docs", "*completion*", "python3", "interfaces")
    return (
        shutil.copytree(tarball, tmp_path_factory.mktemp("small") / "all", ignore=unneeded)
        / "install"
    )


@pytest.fixture
def fresh(new_system):
    def make(kind):
        system = new_system()
        system.write("/run/watch", WATCH)
        if kind == "openwrt":
            system.become_openwrt()
        if kind == "coreelec":
            system.become_coreelec()
        return system

    return make


def watched(system, script, *flags, kill_at=0):
    variables = {"BASH_ENV": "/run/watch", "KILL_AT": str(kill_at)}
    return system.attempt("bash", script, *flags, variables=variables, start_new_session=True)[0]


def lines_run(system):
    return sorted({int(line) for line in system.read("/run/lines").split()})


def state(system):
    """Each file and link that differs from the base, but for the shadow files and their dates."""
    found = {}
    for path in system.changes.rglob("*"):
        name = str(path.relative_to(system.changes))
        if path.is_symlink():
            found[name] = path.readlink()
        elif path.is_file() and "shadow" not in name:
            found[name] = (path.stat().st_mode, hashlib.md5(path.read_bytes()).hexdigest())
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_run_finishes_an_install_that_was_killed_at_any_line(fresh, script, kind):
    whole = fresh(kind)
    assert watched(whole, script) == 0
    expected = state(whole)
    assert ENABLED[kind] in expected
    for line in lines_run(whole):
        system = fresh(kind)
        assert watched(system, script, kill_at=line) == -9
        system.run("sh", script)
        assert state(system) == expected, f"killed at line {line}"
        system.close()


@pytest.mark.parametrize("flag", ["--remove", "--disable"])
def test_an_install_undoes_a_removal_that_was_killed_at_any_line(fresh, script, flag):
    system = fresh("coreelec")
    system.run("sh", script)
    expected = state(system)
    assert watched(system, script, flag) == 0
    assert ENABLED["coreelec"] not in state(system)
    for line in lines_run(system):
        system.run("sh", script)
        assert state(system) == expected, f"killed before line {line}"
        assert watched(system, script, flag, kill_at=line) == -9


@pytest.mark.parametrize("lost", ["/storage/.config/system.d", "/storage/frontpanel"])
def test_it_mends_a_soft_reset_and_a_restored_backup(fresh, script, lost):
    system = fresh("coreelec")
    system.run("busybox", "sh", script)
    expected = state(system)
    shutil.rmtree(system.path(lost))
    assert system.attempt("sh", "/storage/frontpanel/install", "--enable")[0] != 0
    system.run("busybox", "sh", script)
    assert state(system) == expected


def test_a_service_that_the_owner_has_disabled_stays_so(fresh, script):
    system = fresh("systemd")
    system.run("sh", script)
    system.run("systemctl", "disable", "frontpanel-media.service")
    expected = state(system)
    for flags in [[], ["--disable"], ["--enable"]]:
        system.run("sh", script, *flags)
    assert state(system) == expected


def test_the_services_that_a_removal_had_released_are_kept_stopped_again(fresh, script):
    system = fresh("systemd")
    sample = (REPOSITORY / "tests/formats/stopped-services").read_text()
    system.write("/etc/frontpanel/stopped-services", sample)
    drop_ins = [
        system.path(f"/etc/systemd/system/{unit}.d/frontpanel.conf") for unit in sample.split()
    ]
    system.run("sh", script)
    assert all(path.exists() for path in drop_ins)
    system.run("sh", script, "--remove")
    assert not any(path.exists() for path in drop_ins)
    assert system.read("/etc/frontpanel/stopped-services") == sample


def test_removing_gives_the_devices_back_and_leaves_only_the_config(fresh, script):
    system = fresh("systemd")
    system.run("sh", script)
    system.write("/dev/gpiochip0", "")
    system.run("chown", "frontpaneld", "/dev/gpiochip0")
    system.run("/usr/lib/frontpanel/install", "--remove")
    assert system.path("/dev/gpiochip0").stat().st_uid == 0
    assert [name for name in state(system) if "frontpanel" in name] == [
        "etc/frontpanel/frontpanel.toml"
    ]
