//! `import` of device trees, in each form that is in use.

use std::process::Command;

use frontpanel_tests::*;

const AMLOGIC: &str = r#"
    compatible = "amlogic,g12a"; real-trees-have-names-of-over-31-characters;
    pinctrl@40 { compatible = "amlogic,meson-g12a-periphs-pinctrl"; gpio: bank { gpio-controller; #gpio-cells = <2>; }; };
    pinctrl@14 { compatible = "amlogic,meson-g12a-aobus-pinctrl"; ao: bank { gpio-controller; #gpio-cells = <2>; }; };"#;
const ALLWINNER: &str = r#"pio: pinctrl@300b000 { compatible = "allwinner,sun50i-h616-pinctrl"; gpio-controller; #gpio-cells = <3>; };"#;
const X96_LINES: [&str; 3] =
    ["stb = \"aobus-banks:10\"", "clk = \"periphs-banks:64\"", "dio = \"periphs-banks:63\""];

fn on_spi(display: &str) -> String {
    format!(
        r#"{AMLOGIC} spi {{ compatible = "spi-gpio"; sck-gpios = <&gpio 64 0>; mosi-gpios = <&gpio 63 0>; cs-gpios = <&ao 10 1>;
        display@0 {{ compatible = "titanmec,tm1628"; reg = <0>; {display} }}; }};"#
    )
}

async fn import(rig: &Rig, root: &str) -> Finished {
    rig.write("box.dts", format!("/dts-v1/;\n/ {{ {root} }};"));
    rig.ctl(&["import", "box.dts", "--output", "config.toml"]).await
}

/// The words of the GRIDs for `12:34` with the icon `lan`.
async fn assert_lights(rig: &Rig, grids: &[u16]) {
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("Show", &("a", "12:34", options([("indicators", vec!["lan"].into())]))).await;
    peer.chip_shows(grids).await;
}

#[tokio::test]
async fn each_form_of_the_tm16xx_driver_gives_the_same_panel() {
    let digit = |(number, grid): (usize, u8)| {
        let segments =
            Vec::from_iter((0..7).map(|segment| format!("<{grid} {segment}>"))).join(",");
        format!("digit@{number} {{ reg = <{number}>; segments = {segments}; }};")
    };
    let digits: String = [3, 2, 1, 0].into_iter().enumerate().map(digit).collect();
    let icons = |colon: &str, lan: &str| {
        format!(
            r#"a {{ reg = <{colon}>; function = "colon"; }}; b {{ reg = <{lan}>; function = "eth"; }};"#
        )
    };
    for display in [
        format!("digits {{ {digits} }}; leds {{ {} }};", icons("4 4", "4 5")),
        format!(
            "tm16xx,digits = [03 02 01 00]; tm16xx,segment-mapping = [00 01 02 03 04 05 06]; {}",
            icons("4 4", "4 5")
        ),
        format!(
            "titanmec,grid = [04 03 02 01]; titanmec,segment-mapping = [01 02 03 04 05 06 07]; {}",
            icons("5 5", "5 6")
        ),
    ] {
        let rig = Rig::simulated("").await;
        import(&rig, &on_spi(&display)).await.ok();
        assert_mentions(
            &rig.read("config.toml"),
            &[&X96_LINES[..], &["take_over = true"]].concat(),
        );
        assert_lights(&rig, &[numerals("4321"), vec![0x30]].concat()).await;
    }
}

#[tokio::test]
async fn a_transposed_node_and_openvfds_node_give_the_x96_maxs_panel() {
    let transposed = r#"tm16xx,transposed; tm16xx,digits = [00 01 02 03]; tm16xx,segment-mapping = [00 01 02 03 04 05 06];
        a { reg = <4 4>; function = "colon"; };"#;
    let openvfd = format!(
        r#"{AMLOGIC} openvfd {{ compatible = "open,vfd"; openvfd_gpio_clk = <&gpio 64 0>; openvfd_gpio_dat = <&gpio 63 0>;
        openvfd_gpio_stb = <&ao 10 0>; openvfd_chars = [04 00 01 02 03]; openvfd_dot_bits = [00 01 02 03 04 05 06];
        openvfd_display_type = <0x00010002>; }};"#
    );
    for tree in [on_spi(transposed), openvfd] {
        let rig = Rig::simulated("").await;
        import(&rig, &tree).await.ok();
        assert_mentions(&rig.read("config.toml"), &X96_LINES);
        let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
        peer.call("SetText", &"12:34").await;
        peer.chip_shows(&[0x60, 0xf0, 0xb0, 0x60, 0x48, 0x10, 0x70]).await;
    }
}

#[tokio::test]
async fn an_android_tree_gives_the_lines_in_mainlines_numbers_and_names_boards() {
    let amlogic = format!(
        r#"{AMLOGIC} vfd {{ compatible = "amlogic,fd628_dev"; fd628_gpio_clk = <&gpio 65 0>; fd628_gpio_dat = <&gpio 64 0>;
        fd628_gpio_stb = <&ao 10 0>; }};"#
    );
    let allwinner = format!(
        r#"{ALLWINNER} vfd {{ compatible = "fd655_dev"; clk_pin = <&pio 8 11 1 0 1 0>; dat_pin = <&pio 8 12 1 0 1 0>; }};"#
    );
    let rig = Rig::simulated("").await;
    for (tree, settings, advice) in [
        (amlogic, &X96_LINES[..], "x96-max"),
        (
            allwinner,
            &["chip = \"fd655\"", "clk = \"300b000.pinctrl:267\"", "dio = \"300b000.pinctrl:268\""],
            "`frontpanelctl setup`",
        ),
    ] {
        assert_mentions(&import(&rig, &tree).await.log, &[advice]);
        assert_mentions(&rig.read("config.toml"), settings);
        rig.check().await.ok();
    }
}

#[tokio::test]
async fn a_bus_that_carries_a_clock_chip_is_used_and_a_shuffled_order_is_doubted() {
    let tree = format!(
        r#"{ALLWINNER} i2c-panel {{ compatible = "i2c-gpio"; scl-gpios = <&pio 7 5 6>; sda-gpios = <&pio 7 6 6>;
        rtc@51 {{ compatible = "haoyu,hym8563"; reg = <0x51>; }};
        display@24 {{ compatible = "fdhisi,fd6551"; reg = <0x24>; tm16xx,digits = [01 02 03 04];
        tm16xx,segment-mapping = [03 01 02 06 04 05 00]; }}; }};"#
    );
    let rig = Rig::simulated("").await;
    assert_mentions(&import(&rig, &tree).await.log, &["shuffled"]);
    let config = rig.read("config.toml");
    assert!(config.contains("i2c = \"i2c-panel\"") && !config.contains("take_over"), "{config}");
}

#[tokio::test]
async fn blobs_open_plain_gzipped_or_bundled_and_anything_else_gets_a_reason() {
    let rig = Rig::simulated("").await;
    import(&rig, &format!(r#"{AMLOGIC} openvfd {{ compatible = "open,vfd"; }};"#))
        .await
        .fails(78, &["no panel"]);
    import(&rig, &on_spi("")).await.ok();
    let run = async |command: &mut Command| Process::start(command).finish().await.ok();
    run(rig.command("dtc").args(["-q", "-o", "box.dtb", "box.dts"])).await;
    let blob = std::fs::read(rig.path("box.dtb")).unwrap();
    let numbers = |numbers: [usize; 2]| {
        numbers.map(|number| u32::try_from(number).unwrap().to_le_bytes()).concat()
    };
    rig.write(
        "dt.img",
        [b"AML_", &numbers([2, 1])[..], &[b' '; 48], &numbers([68, blob.len()]), &blob].concat(),
    );
    run(rig.command("gzip").args(["--keep", "dt.img"])).await;
    for file in ["box.dtb", "dt.img", "dt.img.gz"] {
        assert_mentions(&rig.ctl(&["import", file]).await.ok(), &X96_LINES);
    }
    for length in [0, 3, 39, 60, blob.len() - 1] {
        rig.write("cut.dtb", &blob[..length]);
        rig.ctl(&["import", "cut.dtb"]).await.fails(78, &["cut.dtb", "device tree"]);
    }
    import(&rig, "syntax error").await.fails(78, &["dtc cannot read it"]);
}
