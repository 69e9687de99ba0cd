//! `import` of the trees, overlays and lists of GPIOs that owners have. The files are in `tests/suites/e2e/trees`.

use frontpanel_tests::*;

use crate::terminal::Terminal;

fn tree(name: &str) -> String {
    source_path(&format!("tests/suites/e2e/trees/{name}"))
}

/// The config's lines, in the order STB, CLK, DIO.
fn lines_in(config: &str) -> String {
    let value = |key: &str| config.lines().find_map(|line| line.strip_prefix(&format!("{key} = ")));
    Vec::from_iter(["stb", "clk", "dio"].into_iter().filter_map(value)).join(" ").replace('"', "")
}

#[tokio::test]
async fn each_form_gives_its_lines_as_source_and_compiled() {
    let rig = Rig::simulated("").await;
    let x96 = "aobus-banks:10 periphs-banks:64 periphs-banks:63";
    for (file, lines, more) in [
        ("rk3318-stale-node.dts", "gpio2:22 gpio2:21", "4 digits"),
        ("spi-reg-24.dts", "gpio2:18 gpio2:19 gpio2:22", "4 digits"),
        ("icon-grid.dts", "periphs-banks:70 periphs-banks:71 periphs-banks:72", "4 digits"),
        ("aml-vfd.dts", x96, "depend on the kernel"),
        ("devmfc-3wire.dts", x96, "chip = \"tm1628\""),
        ("leds-clk.dts", "300b000.pinctrl:226 300b000.pinctrl:227", "chip = \"fd655\""),
        ("skykirin.dts", "gpio2:18 gpio2:19 gpio2:22", "1628"),
        ("android-3.14.dts", "aobus-banks:4 periphs-banks:76 periphs-banks:75", "fd628"),
        ("overlay.dts", "300b000.pinctrl:267 300b000.pinctrl:268", "fd650"),
    ] {
        Process::start(rig.command("dtc").args(["-q", "-o", "blob", &tree(file)]))
            .finish()
            .await
            .ok();
        for form in [&tree(file), "blob"] {
            let config = rig.ctl(&["import", form, "--soc", "h618"]).await.ok();
            assert_eq!(lines_in(&config), lines, "{file}");
            assert_mentions(&config, &[more]);
        }
    }
}

#[tokio::test]
async fn the_icons_grid_is_no_digit() {
    let rig = Rig::simulated("").await;
    rig.ctl(&["import", &tree("icon-grid.dts"), "-o", "config.toml"]).await.ok();
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("Show", &("a", "88:88", options([("indicators", vec!["lan"].into())]))).await;
    peer.chip_shows(&[0x30, 0x7f, 0x7f, 0x7f, 0x7f]).await;
}

#[tokio::test]
async fn what_a_file_leaves_open_is_said_and_never_guessed() {
    let rig = Rig::simulated("").await;
    let import = async |file: &str| rig.ctl(&["import", file, "-o", "new.toml"]).await;
    import(&tree("overlay.dts")).await.fails(78, &["CLK 267, DIO 268", "&pio", "--soc"]);
    import(&tree("android-gpio.txt")).await.fails(78, &["STB 233, CLK 230, DIO 231", "--soc"]);
    import(&tree("node-only.dts")).await.fails(
        78,
        &["STB 53, CLK 76, DIO 75", "cannot be known", "known boxes with those offsets: "],
    );
    rig.ctl(&["import", &tree("overlay.dts"), "--soc", "S905X3"]).await.fails(78, &["--soc"]);

    let node = |name: &str, clk: u8| {
        format!(
            "{name} {{ compatible = \"open,vfd\"; openvfd_gpio_clk = <&gpio2 {clk} 0>; openvfd_gpio_dat = <&gpio2 9 0>; }};"
        )
    };
    rig.write(
        "two.dts",
        format!("/dts-v1/; /plugin/; &{{/}} {{ {} deep {{ {} }}; }};", node("a", 1), node("b", 2)),
    );
    import("two.dts").await.fails(78, &["CLK gpio2:1", "CLK gpio2:2", "terminal"]);
    assert!(!rig.path("new.toml").exists());
}

#[tokio::test]
async fn a_list_of_gpios_is_counted_from_its_controllers_first_line() {
    let rig = Rig::simulated("").await;
    let rows = |first: u32| {
        format!(
            " gpio-{} (sys_led ) out hi\r\n gpio-{} (vfd_clock ) out hi\r\n gpio-{} ( |vfd_data) out hi",
            first + 1,
            first + 65,
            first + 64
        )
    };
    for (heading, first, lines) in [
        (
            "GPIOs 155-255, platform/c1109880.pinmux, banks:",
            155,
            "periphs-banks:65 periphs-banks:64",
        ),
        (
            "gpiochip0: GPIOs 410-495, parent: platform/x, periphs-banks:",
            410,
            "periphs-banks:64 periphs-banks:63",
        ),
        (
            "gpiochip0: 85 GPIOs, parent: platform/x, periphs-banks, can sleep:",
            0,
            "periphs-banks:65 periphs-banks:64",
        ),
    ] {
        rig.write("gpio", format!("# cat gpio\r\n{heading}\r\n{}", rows(first)));
        assert_eq!(lines_in(&rig.ctl(&["import", "gpio"]).await.ok()), lines, "{heading}");
    }
    // The second is kernel 3.14 on an S905, whose numbering is not known.
    for heading in ["", "GPIOs 136-255, platform/c1109880.pinmux, banks:\n"] {
        rig.write("gpio", format!("{heading}{}", rows(136)));
        rig.ctl(&["import", "gpio"]).await.fails(78, &["cannot be known"]);
    }
    rig.write("vfd.conf", format!("# It has 3 GPIOs:\n{}", sample("vfd.conf")));
    rig.ctl(&["import", "vfd.conf"]).await.ok();
}

#[tokio::test]
async fn a_terminal_is_asked_for_the_soc_and_for_the_order_of_lines() {
    let rig = Rig::simulated("").await;
    let dump = std::fs::read_to_string(tree("android-gpio.txt")).unwrap();
    rig.write("gpio", dump.replace("leds_clk", "fd628_dev").replace("leds_dat", "fd628_dev"));
    let (mut terminal, mut import) =
        Terminal::converse(&mut rig.ctl_command(&["import", "gpio", "-o", "new.toml"]));
    terminal.answer("H616", "\x1b[B\r").await;
    terminal.answer("CLK 300b000.pinctrl:231", "\x1b[B\r").await;
    import.finish().await.ok();
    assert_eq!(
        lines_in(&rig.read("new.toml")),
        "300b000.pinctrl:233 300b000.pinctrl:231 300b000.pinctrl:230"
    );
}
