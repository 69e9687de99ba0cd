//! `import` of OpenVFD's files.

use frontpanel_tests::*;

#[tokio::test]
async fn imported_boxes_light_the_same_leds_as_the_built_in_boards() {
    let x96 = sample("vfd.conf");
    let tx3 = x96.replace("4,0,1,2,3", "4,3,2,1,0").replace("0x02,0x00,0x01", "0x01,0x00,0x00");
    for (conf, board) in [(x96, "x96-max"), (tx3, "tanix-tx3-mini")] {
        let rig = Rig::simulated("").await;
        rig.write("vfd.conf", conf.replace("functions=", "#"));
        let imported = rig.ctl(&["import", "vfd.conf"]).await.ok();
        rig.write("config.toml", &imported);
        rig.check().await.ok();
        rig.write("config.toml", format!("{imported}\n[panel.known]\nboard = '{board}'"));
        let (_daemon, imported, known) =
            (rig.daemon().await, rig.peer().await, rig.peer().await.on_panel("known"));
        for peer in [&imported, &known] {
            peer.call("Show", &("a", "12:47", options([("indicators", vec!["usb"].into())]))).await;
        }
        until(
            "equal LEDs",
            async || (imported.chip().await.0, known.chip().await.0),
            |(a, b)| a == b && a[0] != 0,
        )
        .await;
    }
}

#[tokio::test]
async fn what_cannot_be_imported_is_named() {
    let rig = Rig::simulated("").await;
    for (old, new, named) in [
        ("0,64,0", "7,64,0", "bank 7"),
        ("0x01,0x00'", "0x01,0xFD'", "SSD1306"),
        ("'0x02,", "'0x2a,", "display type 42"),
        ("4,0,1,2,3", "4,0,1,2", "needs 5"),
        ("4,0,1,2,3", "4,0,1,1,3", "twice"),
        ("4,0,1,2,3", "4,0,1,2,9", "word 9"),
        ("1,10,0", "1,10,0xff", "0xff"),
        ("functions=", "vfd_chars=", "twice"),
        ("vfd_gpio_clk", "#", "vfd_gpio_clk is missing"),
    ] {
        rig.write("vfd.conf", sample("vfd.conf").replace(old, new));
        rig.ctl(&["import", "vfd.conf"]).await.fails(78, &[named]);
    }
}

#[tokio::test]
async fn forms_from_users_own_set_ups_are_taken() {
    let rig = Rig::simulated("").await;
    let as_options =
        sample("vfd.conf").replace("\nvfd_", "\noptions openvfd vfd_").replace('\'', "\"");
    let with = |old, new| sample("vfd.conf").replace(old, new);
    for (conf, expected) in [
        (as_options, "clk = \"periphs-banks:64\""),
        (with("0,64,0", "4,0x13,0"), "clk = \"gpio2:19\""),
        (with("0,64,0", "6,267,0x10"), "clk = \"gpio4:267\""),
        (with("0,1,2,3,4,5,6", "0,0,2,3,4,5,0"), "colon"),
        (sample("vfd.conf"), "indicators = [\"usb\", \"sd\"]"),
        (sample("vfd.conf"), "clock_khz = 100"),
        (sample("vfd.conf"), "the known box x96-max"),
    ] {
        rig.write("vfd.conf", conf);
        rig.ctl(&["import", "vfd.conf", "--output", "config.toml"]).await.ok();
        assert_mentions(&rig.read("config.toml"), &[expected]);
        rig.check().await.ok();
    }
}

#[tokio::test]
async fn a_vendor_kernels_offsets_are_not_written_into_a_config() {
    let rig = Rig::simulated("").await;
    rig.write(
        "vfd.conf",
        sample("vfd.conf").replace("0,64,0", "0,65,0").replace("0,63,0", "0,64,0"),
    );
    let config = rig.ctl(&["import", "vfd.conf"]).await.ok();
    assert_mentions(&config, &["box = \"x96-max", "depend on the kernel"]);
    assert!(!config.contains("periphs-banks:65"), "{config}");
}

#[tokio::test]
async fn a_failed_import_leaves_the_output_alone() {
    let rig = Rig::simulated("chip = 'tm1628'").await;
    let before = rig.read("config.toml");
    rig.write("vfd.conf", "nonsense");
    rig.ctl(&["import", "vfd.conf", "--output", "config.toml"]).await.fails(78, &["vfd.conf:1"]);
    assert_eq!(rig.read("config.toml"), before);
}

#[tokio::test]
async fn an_insmod_line_with_comments_and_a_brightness_is_a_vfd_conf_too() {
    let rig = Rig::simulated("").await;
    let script = "; From a forum\ninsmod /lib/openvfd.ko vfd_gpio_clk=0,64,0 vfd_gpio_dat=0,63,0 \\\n  vfd_gpio_stb=1,10,0 \
                  vfd_chars=4,0,1,2,3 vfd_dot_bits=0,1,2,3,4,5,6 vfd_display_type=0x02,0x00,0x01,0x00 vfd_brightness=2\n";
    rig.write("start.sh", script);
    assert_mentions(
        &rig.ctl(&["import", "start.sh"]).await.ok(),
        &["x96-max", "aobus-banks:10", "brightness = 3"],
    );
}

#[tokio::test]
async fn an_import_is_as_bright_and_as_deaf_to_acknowledgements_as_openvfd() {
    let rig = Rig::simulated("").await;
    for (controller, is_deaf) in [("0x00,0x00'", false), ("0x00,0x06'", true)] {
        rig.write("vfd.conf", sample("vfd.conf").replace("0x01,0x00'", controller));
        let config = rig.ctl(&["import", "vfd.conf"]).await.ok();
        assert_mentions(&config, &["brightness = 8"]);
        assert_eq!(config.contains("acknowledge = \"ignore\""), is_deaf, "{config}");
    }
}
