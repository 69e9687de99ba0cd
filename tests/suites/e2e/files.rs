//! The files that users write, as they save them.

use frontpanel_tests::*;

#[tokio::test]
async fn bad_missing_and_huge_files_exit_78() {
    let rig = Rig::simulated("chip = 'tm1682'").await;
    rig.check().await.fails(78, &["config.toml:2", "tm1682", "tm1628"]);
    std::fs::File::create(rig.path("huge")).unwrap().set_len(1 << 30).unwrap();
    rig.configure("board = 'huge'");
    rig.check().await.fails(78, &["1 MB"]);
    for (command, limit) in [("actions", "1 MB"), ("dashboard", "1 MB"), ("import", "16 MB")] {
        rig.ctl(&[command, "huge"]).await.fails(78, &[limit]);
        rig.ctl(&[command, "absent"]).await.fails(78, &["absent"]);
    }
}

#[tokio::test]
async fn what_is_no_regular_file_is_refused_unless_it_is_named_as_a_stream() {
    let rig = Rig::simulated("board = 'pipe'").await;
    Process::start(rig.command("mkfifo").arg("pipe")).finish().await.ok();
    rig.check().await.fails(78, &["pipe", "not a regular file"]);
    for command in
        ["actions", "dashboard", "media", "import", "bind s1 --run a -o", "setup --box t9 -o"]
    {
        for file in ["pipe", "/"] {
            let words = Vec::from_iter(command.split(' ').chain([file]));
            rig.ctl(&words).await.fails(78, &["not a regular file"]);
        }
    }
    let piped =
        "frontpanelctl setup --box t9 -o /dev/stdout | frontpaneld --check --config /dev/stdin";
    assert_mentions(&Process::start(&mut rig.shell(piped)).finish().await.ok(), &["main"]);
}

#[tokio::test]
async fn a_file_that_would_take_too_much_memory_is_refused_before_it_is_parsed() {
    let rig = Rig::simulated("").await;
    let dotted = |number: u32| format!("k{number}{}=1\n", ".a".repeat(69));
    for file in [
        (0..6500).map(dotted).collect(),
        format!("a=[{}]", "{a=1},".repeat(100_000)),
        format!("a=[{}]", "1,".repeat(500_000)),
    ] {
        rig.write("config.toml", file);
        rig.check().await.fails(78, &["too large", "12000"]);
        for command in ["actions", "dashboard", "media", "bind --list -o", "setup --box t9 -o"] {
            let words = Vec::from_iter(command.split(' ').chain(["config.toml"]));
            rig.ctl(&words).await.fails(78, &["too large", "the limit is"]);
        }
    }
    rig.write(
        "config.toml",
        String::from_iter((0..1001).map(|number| format!("[panel.p{number}]\n"))),
    );
    rig.check().await.fails(78, &["too many panels", "1000"]);
    rig.write("big.toml", sample("board.toml") + "#" + &"-".repeat(600_000));
    rig.configure(&format!("board = 'big.toml'\n{LINES}\n[panel.rear]\nboard = 'big.toml'"));
    rig.check().await.fails(78, &["config.toml:7", "1 MB for all"]);
    rig.write("actions.toml", "[[action]]\nkey = 's1'\nrun = ['true']\n".repeat(5000));
    assert_mentions(&rig.ctl(&["actions", "--check", "actions.toml"]).await.ok(), &["5000"]);
}

#[tokio::test]
async fn a_list_where_a_table_belongs_is_refused_in_every_file() {
    let rig = Rig::simulated("").await;
    let digits = "digits = ['GRID1', 'GRID2'], segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7']";
    for (config, expected) in [
        ("[panel]\nmain = ['tm1628']", "such as [panel.main]"),
        ("[panel.main]\nnight = ['22:30', '07:00', 1, 2]", "a table like { from"),
        ("[panel.main]\nboard = ['Mine', 'tm1628']", "a board's name, path or table"),
        (
            &format!("[panel.main]\nboard = {{ {digits}, colons = [[1, 'GRID3/SEG1', 4]] }}"),
            "a table like { after",
        ),
    ] {
        rig.write("config.toml", config);
        rig.check().await.fails(78, &["config.toml:2", expected]);
    }
    for (service, file, expected) in [
        (
            "actions",
            "action = [['name', 'main', 's1', 'hold', 900, 'true', 1]]",
            "[[action]] table",
        ),
        ("dashboard", "page = [['date']]", "[[page]] table"),
        ("dashboard", "indicators.lan = ['a', 'b', 'c', 'd', 'e']", "a table such as { link"),
    ] {
        rig.write("file.toml", file);
        let refusal = rig.ctl(&[service, "--check", "file.toml"]).await;
        refusal.fails(78, &["file.toml:1", "invalid type: sequence", expected]);
    }
}

#[tokio::test]
async fn every_line_of_a_pages_text_shows() {
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    rig.write("dashboard.toml", "clock_seconds = 1\n[[page]]\ntext = '''\nAB\nCD\n'''");
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    peer.sees_text("AB CD").await;
}

#[tokio::test]
async fn every_printed_board_is_a_file_to_start_from() {
    let rig = Rig::simulated("board = 'mine.toml'").await;
    let list = rig.ctl(&["boards"]).await.ok();
    assert_eq!(
        list.lines().count(),
        1 + std::fs::read_dir(source_path("daemon/files/boards")).unwrap().count()
    );
    for name in list.lines().filter_map(|line| line.split_whitespace().next()) {
        rig.write("mine.toml", rig.ctl(&["boards", name]).await.ok());
        Process::start(rig.daemon_command().arg("--check")).finish().await.ok();
    }
}

#[tokio::test]
async fn a_users_file_is_not_shadowed_by_a_newer_built_in_name() {
    let rig = Rig::simulated("board = 'tm1637-4'\n[panel.old]\nboard = 'x96-max'").await;
    for name in ["tm1637-4", "x96-max"] {
        rig.write(name, sample("board.toml"));
    }
    let _daemon = rig.daemon().await;
    assert_eq!(rig.peer().await.get::<String>("Chip").await, "tm1628");
    assert_eq!(rig.peer().await.on_panel("old").get::<String>("Chip").await, "fd628");
}

#[tokio::test]
async fn every_toml_example_in_the_manual_is_valid() {
    let rig = Rig::simulated("").await;
    let mut pages: Vec<_> = std::fs::read_dir(source_path("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .collect();
    pages.push(source_path("README.md").into());
    let manual: String = pages.iter().map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let examples: Vec<_> =
        manual.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(examples.len() > 5);
    for example in examples {
        rig.write("example.toml", example);
        if example.contains("[[action]]") {
            rig.ctl(&["actions", "--check", "example.toml"]).await.ok();
            continue;
        }
        if example.contains("[[page]]") || example.starts_with("[indicators]") {
            rig.ctl(&["dashboard", "--check", "example.toml"]).await.ok();
            continue;
        }
        if example.starts_with("mpd =") {
            rig.ctl(&["media", "--check", "example.toml"]).await.ok();
            continue;
        }
        if example.starts_with("broker =") {
            rig.ctl(&["mqtt", "--check", "example.toml"]).await.ok();
            continue;
        }
        match example.lines().next().unwrap() {
            first if first == "[panel.main.keymap]" || first.starts_with("night =") => {
                // These examples are meant to be added to what `setup` has written.
                rig.configure(&format!(
                    "board = 'led-and-key'\n{LINES}\nmode = 'clock'\nremember = true\n{example}"
                ));
            }
            first if first.starts_with("[panel.") => rig.write("config.toml", example),
            _ => rig.configure(&format!("board = 'example.toml'\n{LINES}")),
        }
        rig.check().await.ok();
    }
}

#[tokio::test]
async fn comments_in_a_legacy_code_page_open_in_every_format_and_no_edit_spoils_them() {
    let rig = Rig::simulated("").await;
    // These are "café" in Windows-1252 and "时钟" in GBK.
    let comment: &[u8] = b"# caf\xe9 \xca\xb1\xd6\xd3\n";
    for name in
        ["config.toml", "board.toml", "actions.toml", "dashboard.toml", "media.toml", "vfd.conf"]
    {
        rig.write(name, [comment, sample(name).as_bytes()].concat());
    }
    rig.check().await.ok();
    for service in ["actions", "dashboard", "media"] {
        rig.ctl(&[service, "--check", &format!("{service}.toml")]).await.ok();
    }
    rig.ctl(&["import", "vfd.conf"]).await.ok();
    rig.ctl(&["bind", "--list", "-o", "actions.toml"]).await.ok();
    for (file, edit) in [
        ("config.toml", "setup --panel new --box hk1-box"),
        ("config.toml", "bind next --send a"),
        ("actions.toml", "bind next --run true"),
    ] {
        let before = std::fs::read(rig.path(file)).unwrap();
        let words = Vec::from_iter(edit.split(' ').chain(["-o", file]));
        rig.ctl(&words).await.fails(78, &["line 1", "UTF-8"]);
        assert_eq!(std::fs::read(rig.path(file)).unwrap(), before);
    }
}

#[tokio::test]
async fn bytes_that_are_not_utf_8_are_named_as_such_outside_comments() {
    let rig = Rig::simulated("").await;
    let utf_16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for (config, place) in [
        (b"[panel.main]\ntext = 'caf\xe9'".to_vec(), "config.toml: line 2"),
        (b"[panel.main]\ntext = \"\\\" # \xe9\"".to_vec(), "config.toml: line 2"),
        (b"[panel.main]\ntext = '''\n# \xe9'''".to_vec(), "config.toml: line 2"),
        (b"# \xe9\n[panel.caf\xe9]".to_vec(), "config.toml: line 2"),
        (utf_16("[panel.main]"), "config.toml"),
        ([utf_16("\u{feff}[panel.main]\n"), vec![b'x']].concat(), "config.toml: line 2"),
        (b"\xff\xfe\0\0a\0\0\0".to_vec(), "config.toml"),
    ] {
        rig.write("config.toml", config);
        rig.check().await.fails(78, &[place, "save the file as UTF-8"]);
    }
    rig.write("media.toml", b"mpd = 'hunter2\xe9@box'");
    let refusal = rig.ctl(&["media", "--check", "media.toml"]).await;
    assert!(refusal.log.contains("UTF-8") && !refusal.log.contains("hunter2"), "{refusal:?}");
    rig.write("vfd.conf", [sample("vfd.conf").as_bytes(), b"vfd_gpio_chip_name='\xe9'"].concat());
    rig.ctl(&["import", "vfd.conf"]).await.fails(78, &["UTF-8"]);
}

#[tokio::test]
async fn a_mistake_in_the_mqtt_file_gets_its_cure_and_never_shows_the_password() {
    let rig = Rig::simulated("").await;
    for (lines, cure) in [
        ("password = hunter2", "straight quotes"),
        ("password = 20202020", "password once, as a text in quotes"),
        ("password = 202020202020202020202020202020202020202020", "quotes"),
        ("password = ['hunter2']", "text in quotes"),
        ("password = “hunter2”", "typographic"),
        ("password = \"hunter2\\q\"", "name = 'text'"),
        ("password = \"hunter2\\t\"\nusername = 'a'\nbroker = 'a'", "single quotes"),
        ("hunter2", "cannot be read"),
        ("pasword = 'hunter2'", "did you mean \"password\""),
        ("password = 'hunter2'\nbroker = 'a'", "needs a username"),
        ("broker = 'mqtt://me:hunter2@a'", "lines of their own"),
        ("broker = 'mqtts://a' # hunter2", "without TLS"),
        ("broker = 'a:hunter2'", "1 to 65535"),
        ("port = 1883", "HOST:PORT"),
        ("topic = 'a/#'\nbroker = 'a'", "no +, #"),
    ] {
        rig.write("mqtt.toml", format!("\n{lines}"));
        let refusal = rig.ctl(&["mqtt", "--check", "mqtt.toml"]).await;
        assert!(!refusal.log.contains("hunter") && !refusal.log.contains("2020"), "{refusal:?}");
        refusal.fails(78, &["mqtt.toml:2", cure]);
    }
    rig.write("mqtt.toml", "");
    rig.ctl(&["mqtt", "--check", "mqtt.toml"]).await.fails(78, &["broker = "]);
}
