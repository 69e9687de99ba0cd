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
        match example.lines().next().unwrap() {
            "[panel.main.keymap]" => {
                rig.configure(&format!("board = 'led-and-key'\n{LINES}\n{example}"));
            }
            first if first.starts_with("[panel.") => rig.write("config.toml", example),
            _ => rig.configure(&format!("board = 'example.toml'\n{LINES}")),
        }
        rig.check().await.ok();
    }
}
