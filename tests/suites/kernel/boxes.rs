//! Known boxes, on controllers like their SoCs'.

use frontpanel_tests::*;

const AMLOGIC: &str = "labels=periphs-banks,aobus-banks";

#[tokio::test]
async fn a_box_finds_its_lines_under_mainline_and_vendor_numbering() {
    for (name, wiring) in [
        ("x96-max", format!("tm1628 {AMLOGIC} sizes=85,15 offsets=999,64,63,999,999,10")),
        ("x96-max", format!("tm1628 {AMLOGIC} sizes=86,16 offsets=999,65,64,999,999,10")),
        ("x96-max-1gbit", format!("tm1628 {AMLOGIC} sizes=85,15 offsets=999,64,63,999,999,10")),
        ("hk1-box", format!("fd6551 {AMLOGIC} sizes=85,15 offsets=999,64,63,999,999,999")),
        ("hk1-box", format!("fd6551 {AMLOGIC} sizes=86,16 offsets=999,65,64,999,999,999")),
        (
            "tanix-tx6",
            "fd650 labels=300b000.pinctrl,other sizes=256,64 offsets=999,229,230,999,999,999"
                .into(),
        ),
    ] {
        let panel = BenchPanel::start(&wiring, &format!("box = '{name}'\ntext = '8888'")).await;
        let lit_leds = async || {
            panel.chip.lit().unwrap_or_default().iter().map(|word| word.count_ones()).sum::<u32>()
        };
        until_equal(4 * 7, lit_leds).await;
        panel.chip.assert_no_violations();
    }
}

#[tokio::test]
async fn a_box_drives_nothing_on_another_socs_controller() {
    let chip =
        BenchChip::wire(&format!("tm1628 {AMLOGIC} sizes=100,11 offsets=999,64,63,999,999,10"));
    let rig = Rig::wired("box = 'x96-max'").await;
    rig.failed_daemon().await.fails(78, &["100"]);
    assert_eq!(chip.get("line_ops"), 0);
}

#[tokio::test]
async fn checking_the_lines_drives_none() {
    let chip =
        BenchChip::wire(&format!("fd6551 {AMLOGIC} sizes=86,16 offsets=999,65,64,999,999,999"));
    let rig = Rig::wired("box = 'hk1-box'").await;
    let check = async || Process::start(rig.daemon_command().arg("--check-lines")).finish().await;
    assert_mentions(&check().await.ok(), &["periphs-banks:65", "periphs-banks:64"]);
    rig.configure("box = 'hk1-box'\nclk = 'GPIO177'");
    check().await.fails(78, &["GPIO177"]);
    assert_eq!(chip.get("line_ops"), 0);
}

#[tokio::test]
async fn a_vendors_numbers_on_a_mainline_kernel_get_the_wifi_warning() {
    for (sizes, clk, is_warned) in [("85,15", 65, true), ("85,15", 64, false), ("86,16", 65, false)]
    {
        BenchChip::wire(&format!(
            "fd6551 {AMLOGIC} sizes={sizes} offsets=999,{clk},63,999,999,999"
        ));
        let rig = Rig::wired(&format!(
            "chip = 'fd6551'\nclk = 'periphs-banks:{clk}'\ndio = 'periphs-banks:63'"
        ))
        .await;
        let check = Process::start(rig.daemon_command().arg("--check-lines")).finish().await;
        assert_eq!((check.code, check.log.contains("Wi-Fi")), (Some(0), is_warned), "{check:?}");
    }
}

#[tokio::test]
async fn a_box_that_never_acknowledges_lights_and_is_online() {
    let allwinner = "labels=300b000.pinctrl,other sizes=288,32";
    let amlogic = format!("{AMLOGIC} sizes=82,15");
    for (name, wiring, grids) in [
        ("h96-max-h618", format!("fd6551 {allwinner} offsets=999,226,227"), " 4321"),
        ("tx68", format!("fd650 {allwinner} offsets=999,267,268"), "1234"),
        ("km7", format!("fd650 {amlogic} offsets=999,31,30"), "1234"),
        ("tv98", format!("fd655 {amlogic} offsets=999,31,30"), " 1234"),
    ] {
        let wiring = format!("{wiring},999,999,999 acks=0");
        let panel = BenchPanel::start(&wiring, &format!("box = '{name}'\ntext = '1234'")).await;
        panel.chip.shows(&numerals(grids)).await;
        assert!(panel.peer.get::<bool>("Online").await, "{name}");
        assert!(!panel.daemon.log().contains("offline"), "{name}");
        panel.chip.assert_no_violations();

        panel.rig.write("config.toml", panel.rig.read("config.toml") + "acknowledge = 'require'");
        panel.rig.ctl(&["reload"]).await.ok();
        panel.peer.sees("Online", false).await;
    }
}

#[tokio::test]
async fn a_module_that_never_acknowledges_gets_the_message_about_its_cable() {
    let panel = BenchPanel::start("fd650 acks=0", "chip = 'fd650'").await;
    panel.daemon.logs("check its cable").await;
    assert!(!panel.peer.get::<bool>("Online").await);
}
