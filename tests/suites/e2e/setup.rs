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
    for (query, name) in [("x96max+", "x96-max"), ("X96 Max+", "x96-max"), ("h96 x3", "h96-max-x3")]
    {
        assert_mentions(&rig.ctl(&["boxes", query]).await.ok(), &[name]);
    }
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
    setup("--board tm1637-4 --i2c /dev/i2c-1").await.fails(78, &["--i2c", "clk"]);
    setup("--board tm1637-4 --clk GPIO27").await.fails(78, &["--dio"]);
    setup("--board adafruit-7seg --i2c i2c-1 --address 0x20").await.fails(78, &["--address"]);
    setup("--box hk1-box --clock-khz 5000").await.fails(78, &["--clock-khz"]);
    assert_eq!(rig.read("config.toml"), before);
    rig.ctl(&["setup"]).await.fails(1, &["terminal", "--box"]);
}

#[tokio::test]
async fn a_second_run_keeps_the_tuning_and_backups_are_two_and_as_private_as_the_config() {
    use std::os::unix::fs::PermissionsExt;
    let rig = Rig::simulated("board = 'adafruit-7seg'\ni2c = 'i2c-0'\naddress = 0x72 # Mine").await;
    std::fs::set_permissions(rig.path("config.toml"), std::fs::Permissions::from_mode(0o600))
        .unwrap();
    for device in ["i2c-1", "i2c-2", "i2c-3", "i2c-4"] {
        rig.ctl(&["setup", "--output", "config.toml", "--board", "adafruit-7seg", "--i2c", device])
            .await
            .ok();
    }
    for (file, device) in
        [("config.toml", "i2c-4"), ("config.toml.old", "i2c-3"), ("config.toml.old2", "i2c-2")]
    {
        assert_mentions(&rig.read(file), &[device, "address = 0x72 # Mine"]);
        assert_eq!(rig.path(file).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    assert!(!rig.path("config.toml.old3").exists());
    let other = rig.ctl(&["setup", "--output", "config.toml", "--box", "hk1-box"]).await;
    assert_mentions(&other.log, &["left out", "address"]);
}

#[tokio::test]
async fn flags_change_the_panel_that_every_other_command_means() {
    let rig = Rig::simulated("").await;
    let panels = |names: &[&str]| {
        let tables =
            names.iter().map(|name| format!("[panel.{name}]\nchip = 'tm1650'\ni2c = '{name}'\n"));
        rig.write("config.toml", tables.collect::<String>());
    };
    let setup = async || rig.ctl(&["setup", "--box", "hk1-box", "-o", "config.toml"]).await;
    for (names, default) in [(&[][..], "main"), (&["front"], "front"), (&["front", "main"], "main")]
    {
        panels(names);
        setup().await.ok();
        let config = rig.read("config.toml");
        assert_mentions(&config, &[&format!("[panel.{default}]\nbox = \"hk1-box\"")]);
        assert_eq!(config.matches("[panel.").count(), names.len().max(1));
    }
    panels(&["front", "rear"]);
    setup().await.fails(69, &["front, rear", "--panel"]);
}
