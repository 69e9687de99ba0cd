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

#[tokio::test]
async fn makers_own_nodes_and_a_pasted_one_with_macros_give_their_lines() {
    let rig = Rig::simulated("").await;
    for (file, lines, chip) in [
        ("amlogic-fd650.dts", "periphs-banks:31 periphs-banks:30", "fd650"),
        ("fd650-own-lines.dts", "300b000.pinctrl:267 300b000.pinctrl:268", "fd650"),
        ("node-with-macros.dts", "gpio4:5 gpio4:4 gpio4:6", "fd628"),
    ] {
        let text = std::fs::read_to_string(tree(file)).unwrap();
        let from_a_forum =
            format!("\u{feff}{}", text.replace('\t', "\u{a0}\u{a0}").replace('\n', "\r\n"));
        for (name, text) in [("box.dts", text), ("pasted.txt", from_a_forum)] {
            rig.write(name, text);
            let config = rig.ctl(&["import", name, "--soc", "RK3528"]).await.ok();
            assert_eq!(lines_in(&config), lines, "{file}");
            assert_mentions(&config, &[&format!("chip = \"{chip}\"")]);
        }
    }
}

async fn import_node(rig: &Rig, node: &str, soc: &[&str]) -> Finished {
    rig.write("node.dts", node);
    rig.ctl(&[&["import", "node.dts"], soc].concat()).await
}

#[tokio::test]
async fn a_node_is_read_by_the_words_in_its_names() {
    let rig = Rig::simulated("").await;
    let others = r#"clock-frequency = <100000>; clocks = <&cru 1 2>; clock-names = "abc-defg-hij";
        data-width = <8>; id = <'A'>, [AB CD]; spi-cs-high; pinctrl-0 = <&pins>; power-gpios = <&gpio0 9 0>;"#;
    for (head, properties, chip) in [
        ("x { compatible = \"acme,tm1637\";", &["clk-gpios", "dio-gpios"][..], "tm1637"),
        ("tm1650@0 {", &["gpio_scl", "gpio_sda"], "tm1650"),
        ("fd628 { compatible = \"acme,aip650-led\";", &["acme,clock", "acme,data"], "aip650"),
        ("x { compatible = \"TM1628\";", &["strobe_pin", "SCK", "gpiodat"], "tm1628"),
        ("x { compatible = \"maxim,max7219\";", &["load-gpio", "sclk-gpio", "din-gpio"], "max7219"),
    ] {
        let lines =
            properties.iter().zip(1..).map(|(name, pin)| format!("{name} = <&gpio1 {pin} 0>;"));
        let node = format!("{head} {} {others} }};", lines.collect::<String>());
        let config = import_node(&rig, &node, &[]).await.ok();
        assert_eq!(
            lines_in(&config),
            "gpio1:1 gpio1:2 gpio1:3"[..8 * properties.len() - 1],
            "{head}"
        );
        assert_mentions(&config, &[&format!("chip = \"{chip}\"")]);
    }
}

#[tokio::test]
async fn an_ambiguous_node_is_refused() {
    let rig = Rig::simulated("").await;
    let (clk, dat) = ("clk-gpios = <&gpio1 1 0>;", "dat-gpios = <&gpio1 2 0>;");
    for (node, reason) in [
        (format!("fd650 {{ {clk} {dat} scl-gpios = <&gpio1 3 0>; }};"), "two lines for CLK"),
        ("fd650 { clk-dat-gpios = <&gpio1 1 0>, <&gpio1 2 0>; };".into(), "which line is which"),
        (format!("fd650 {{ {clk} io-gpios = <&gpio1 2 0>; }};"), "its data line"),
        (format!("tm1628 {{ {clk} {dat} }};"), "needs a strobe line"),
        (format!("fd650 {{ {clk} {dat} stb-gpios = <&gpio1 3 0>; }};"), "has no strobe pin"),
        (format!("tm16281 {{ {clk} {dat} }};"), "describes no panel"),
        (format!("sensor {{ compatible = \"avia,hx711\"; {clk} {dat} }};"), "describes no panel"),
    ] {
        import_node(&rig, &node, &[]).await.fails(78, &[reason]);
    }
}

/// The offsets are those of the kernels' headers in `dt-bindings/gpio`.
#[tokio::test]
async fn a_pins_name_gets_its_socs_offset_and_is_never_lowered_twice() {
    let rig = Rig::simulated("").await;
    let node = |clk: &str, dat: &str| {
        format!(
            "#include <dt-bindings/gpio/gpio.h>\n/* GPIOQ_1 */ fd655_dev {{\n label = \"\\\" <GPIOQ_2\";\n\
             clk_pin = <{clk} GPIO_ACTIVE_HIGH>; // PQ\n dat_pin = <{dat} (GPIO_ACTIVE_HIGH | GPIO_OPEN_DRAIN)>;\n}};"
        )
    };
    for (soc, clk, dat, lines) in [
        ("S905Y4", "&gpio GPIOD_7", "&gpio GPIOD_6", "periphs-banks:31 periphs-banks:30"),
        ("S905X4", "&gpio GPIOD_7", "&gpio GPIOA_15", "periphs-banks:36 periphs-banks:1"),
        ("S905X3", "&gpio GPIOA_15", "&gpio_ao GPIOAO_10", "periphs-banks:64 aobus-banks:10"),
        ("S912", "&gpio GPIODV_27", "&gpio GPIODV_26", "periphs-banks:76 periphs-banks:75"),
        ("H618", "&pio PI 11", "&pio PH 2", "300b000.pinctrl:267 300b000.pinctrl:226"),
        ("RK3318", "&gpio2 RK_PC6", "&gpio2 RK_PD7", "gpio2:22 gpio2:31"),
    ] {
        assert_eq!(
            lines_in(&import_node(&rig, &node(clk, dat), &["--soc", soc]).await.ok()),
            lines
        );
    }
    let on_d = node("&gpio GPIOD_7", "&gpio GPIOD_6");
    import_node(&rig, &on_d, &[]).await.fails(78, &["\"GPIOD_7\" on line 4", "--soc"]);
    import_node(&rig, &on_d, &["--soc", "S905X3"])
        .await
        .fails(78, &["node.dts:4", "GPIOD_7", "G12A"]);
    let whole = format!(
        "/dts-v1/;\n#include \"meson-s4.dtsi\"\n/ {{ compatible = \"acme,box\", \"amlogic,s4\";\n{on_d} }};"
    );
    assert_eq!(
        lines_in(&import_node(&rig, &whole, &[]).await.ok()),
        "periphs-banks:31 periphs-banks:30"
    );
}

#[tokio::test]
async fn an_error_in_a_source_names_the_line_of_the_users_file() {
    let rig = Rig::simulated("").await;
    let node = std::fs::read_to_string(tree("node-with-macros.dts")).unwrap();
    for (old, new, parts) in [
        ("RK_PA5", "RK_PE5", ["node.dts:4", "\"RK_PE5\" is not known"]),
        ("stb =", "stb", ["node.dts:4", "syntax error"]),
        ("\"open,vfd\"", "“open,vfd”", ["node.dts:2", "“open,vfd”"]),
        ("};", "", ["node.dts:5", "syntax error"]),
    ] {
        import_node(&rig, &node.replace(old, new), &[]).await.fails(78, &parts);
    }
}

#[tokio::test]
async fn only_a_tree_that_serves_many_boxes_gets_a_note_that_says_so() {
    let rig = Rig::simulated("").await;
    let generic = std::fs::read_to_string(tree("skykirin.dts")).unwrap();
    for (board, model, is_shared) in [
        ("rockchip,rk3318-box", "Rockchip RK3318 BOX", true),
        ("rockchip,rk3229", "Generic RK322x Tv Box board", true),
        ("rockchip,rk3328-box-liantong", "Rockchip RK3328 box liantong", false),
        ("acme,jp-tv-box", "JP TV Box", false),
    ] {
        let tree = generic.replace("rockchip,rk3318-box", board).replace("Some RK3318 box", model);
        let imported = import_node(&rig, &tree, &[]).await;
        assert_eq!(imported.log.contains("serves many boxes"), is_shared, "{board}");
        assert_eq!(lines_in(&imported.ok()), "gpio2:18 gpio2:19 gpio2:22");
    }
}
