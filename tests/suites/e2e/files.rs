//! The files that users write, as they save them.

use frontpanel_tests::*;

#[tokio::test]
async fn bad_missing_and_huge_files_exit_78() {
    let rig = Rig::simulated("chip = 'tm1682'").await;
    rig.check().await.fails(78, &["config.toml:2", "tm1682", "tm1628"]);
    rig.configure("board = '/dev/zero'");
    rig.check().await.fails(78, &["1 MB"]);
    for command in ["actions", "dashboard", "import-openvfd"] {
        rig.ctl(&[command, "/dev/zero"]).await.fails(78, &["1 MB"]);
        rig.ctl(&[command, "absent"]).await.fails(78, &["absent"]);
    }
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
        match example.lines().next().unwrap() {
            first if first == "[panel.main.keymap]" || first.starts_with("night =") => {
                // These are to be added to what `setup` has written.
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
async fn comments_in_a_legacy_code_page_open_in_every_format_and_setup_keeps_them() {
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
    rig.ctl(&["setup", "--panel", "new", "--box", "hk1-box", "--output", "config.toml"]).await.ok();
    assert!(std::fs::read(rig.path("config.toml")).unwrap().starts_with(comment));
    rig.write("config.toml", b"[panel.main]\ntext = 'caf\xe9'");
    rig.check().await.fails(78, &["config.toml: line 2", "UTF-8"]);
}
