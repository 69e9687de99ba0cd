"""Throw-away copies of a system, for what installs and sets up. tests/suites/systems/run
starts this as root, in namespaces of its own. It needs the amd64 packages."""

import subprocess
from pathlib import Path

import pytest
from system import PACKAGES, System


@pytest.fixture(scope="session")
def tarball(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tarball")
    subprocess.check_call(
        ["tar", "-C", folder, "-xzf", *PACKAGES.glob("frontpanel-*-amd64.tar.gz")]
    )
    return next(folder.iterdir())


@pytest.fixture
def new_system(tmp_path):
    systems = []

    def make(base=Path("/")):
        systems.append(System(tmp_path / f"system{len(systems)}", base))
        return systems[-1]

    yield make
    for system in systems:
        system.close()


@pytest.fixture
def openwrt(new_system, tarball):
    """A system with the stand-in for procd, on which the daemon runs as the simulator."""
    system = new_system()
    system.become_openwrt()
    system.start_bus()
    system.run("busybox", "sh", tarball / "install")
    system.wait_for_daemon()
    return system
