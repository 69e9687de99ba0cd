//! The dashboard's icons, on the kernel's own network and USB devices.

use std::process::Command;

use frontpanel_tests::*;

use crate::{pause, within};

const ICONS: &str = "[indicators]\nled1 = 'ethernet'\nled2 = 'wifi'\nled3 = 'usb-storage'\nled4 = { link = 'vpn0' }";
const MASS_STORAGE: &str = "
    for module in dummy_hcd usb_f_mass_storage usb_storage sd_mod; do load $module; done
    mount -t configfs config /sys/kernel/config
    truncate -s 1M /run/stick
    cd /sys/kernel/config/usb_gadget
    mkdir stick && cd stick
    mkdir configs/c.1 functions/mass_storage.0
    echo /run/stick >functions/mass_storage.0/lun.0/file
    ln -s functions/mass_storage.0 configs/c.1
    echo dummy_udc.0 >UDC
    until [ -e /sys/block/sda ]; do sleep 0.05; done";

fn shell(script: &str) {
    let script = format!("load() {{ modprobe -d \"$TESTBENCH_KERNEL\" \"$@\"; }}\n{script}");
    assert!(Command::new("sh").args(["-ec", &script]).status().unwrap().success(), "{script}");
}

#[tokio::test]
async fn icons_follow_real_devices_within_a_second() {
    let panel = BenchPanel::start("tm1638", "board = 'led-and-key'\npoll_ms = 500").await;
    panel.rig.write("dashboard.toml", ICONS);
    let dashboard = panel.rig.start_ctl(&["dashboard", "dashboard.toml"]);
    dashboard.logs("showing").await;
    let lights = async |script: &str, icons: [u16; 4]| {
        shell(script);
        within(1, panel.chip.shows(&icons.map(|lit| lit << 8))).await;
    };
    shell(
        "load -a bridge veth; ip link add eth8 type veth peer name eth9; ip link add eth7 type bridge",
    );
    shell(
        "ip link set eth8 master eth7; for link in eth7 eth8 eth9; do ip link set $link up; done",
    );
    pause(1500).await;
    lights("ip link add vpn0 up type dummy", [0, 0, 0, 1]).await;
    lights("ip link add eth0 up type dummy; ip link del vpn0", [1, 0, 0, 0]).await;
    lights("ip link set eth0 carrier off", [0; 4]).await;

    // A radio that is up but has joined no network lights nothing.
    lights(
        "load -a ccm mac80211_hwsim; ip link set wlan0 up; ip link add vpn0 up type dummy",
        [0, 0, 0, 1],
    )
    .await;
    let join = "iw wlan0 set type ibss; iw wlan0 ibss join bench 2412 fixed-freq 02:00:00:00:00:01";
    lights(
        &format!("{join}; until grep -q up /sys/class/net/wlan0/operstate; do sleep 0.05; done"),
        [0, 1, 0, 1],
    )
    .await;
    lights(
        "rmmod mac80211_hwsim; for link in vpn0 eth0 eth7 eth8; do ip link del $link; done",
        [0; 4],
    )
    .await;

    lights(MASS_STORAGE, [0, 0, 1, 0]).await;
    lights("echo >/sys/kernel/config/usb_gadget/stick/UDC", [0; 4]).await;
}

#[tokio::test]
async fn icons_flicker_with_traffic_and_with_a_busy_disk_and_then_rest() {
    let panel = BenchPanel::start("tm1638", "board = 'led-and-key'\npoll_ms = 500").await;
    shell(
        "ip link add eth5 up type dummy; sysctl -q net.ipv6.conf.eth5.disable_ipv6=1; ip address add 192.0.2.1/24 dev eth5",
    );
    shell("load loop; truncate -s 1M /run/disk; busybox losetup /dev/loop0 /run/disk");
    panel.rig.write(
        "dashboard.toml",
        "[indicators]\nled1 = { traffic = 'eth5' }\nled2 = { activity = 'loop0' }",
    );
    let _dashboard = panel.rig.start_ctl(&["dashboard", "dashboard.toml"]);
    let (chip, resting) = (panel.chip, [0x100, 0]);
    let socket = std::net::UdpSocket::bind("192.0.2.1:0").unwrap();
    let send = || _ = socket.send_to(b"x", "192.0.2.2:9").unwrap();
    let write = || shell("dd if=/dev/zero of=/dev/loop0 count=1 conv=fsync status=none");
    for (work, grid) in [(&send as &dyn Fn(), 0), (&write, 1)] {
        pause(3000).await;
        chip.control("clear");
        pause(3000).await;
        assert_eq!((&chip.lit().unwrap()[..2], chip.get("changes")), (&resting[..], 0));
        work();
        within(2, until_equal(resting[grid] ^ 0x100, async || chip.lit().unwrap()[grid])).await;
    }
    shell("ip link del eth5; busybox losetup -d /dev/loop0");
    within(3, chip.shows(&[])).await;
}
