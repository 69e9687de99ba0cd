//! `boxes`, and `setup` without questions. The package suite tests the questions.

use frontpanel_tests::*;

#[tokio::test]
async fn boxes_are_listed_name_first_and_found_by_what_they_are_sold_as() {
    let rig = Rig::simulated("").await;
    let all = rig.ctl(&["boxes"]).await.ok();
    assert!(all.lines().count() >= 80);
    for name in ["x96-max", "hk1-box", "tanix-tx3-mini", "tanix-tx6"] {
        assert!(all.lines().any(|line| line.starts_with(&format!("{name} "))), "{name}");
    }
    assert!(rig.ctl(&["boxes", "Vontar X3"]).await.ok().contains("hk1-box"));
    assert!(!rig.ctl(&["boxes", "tanix"]).await.ok().contains("hk1-box"));
}

#[tokio::test]
async fn flags_write_a_config_and_a_mistake_writes_nothing() {
    let rig = Rig::simulated("").await;
    let setup = async |flags: &str| {
        rig.ctl(&Vec::from_iter(format!("setup --output config.toml {flags}").split(' '))).await
    };
    for flags in [
        "--box hk1-box",
        "--board tm1637-4 --clk GPIO27 --dio GPIO22",
        "--board adafruit-7seg --i2c /dev/i2c-1",
        "--board led-and-key --spi /dev/spidev0.0",
    ] {
        setup(flags).await.ok();
        assert_mentions(
            &rig.read("config.toml"),
            &[flags.split(' ').next_back().unwrap(), "mode = \"clock\""],
        );
        rig.check().await.ok();
    }
    let before = rig.read("config.toml");
    setup("--box hk1-bux").await.fails(78, &["hk1-box"]);
    setup("--board tm1637-4 --i2c /dev/i2c-1").await.fails(78, &["clk"]);
    assert_eq!(rig.read("config.toml"), before);
    rig.ctl(&["setup"]).await.fails(1, &["terminal", "--box"]);
}
