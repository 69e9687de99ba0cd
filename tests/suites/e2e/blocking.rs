//! The crate's blocking form, with and without a runtime around it.

use std::time::Duration;

use frontpanel::blocking::{Client, Panel};
use frontpanel::{Action, Bus, Error, MenuOptions, Options};
use frontpanel_tests::*;

use crate::LED_AND_KEY;

const MOMENT: Duration = Duration::from_millis(10);

fn connect(address: &str) -> Panel {
    Client::connect(Bus::Address(address.into())).unwrap().default_panel().unwrap()
}

/// More calls than a task of tokio's may make before it has to yield, and a drop of each handle.
fn use_and_drop(address: &str) {
    let panel = connect(address);
    let (layer, mut keys) = (panel.show("a", "0", Options::new()).unwrap(), panel.keys().unwrap());
    let mut watch = panel.watch().unwrap();
    for number in 1..=300 {
        layer.set_text(&number.to_string()).unwrap();
    }
    assert_eq!(watch.next().unwrap().visible_text, "300");
    assert_eq!(keys.next_timeout(MOMENT), Ok(None));
    assert_eq!(panel.ask("SURE", &[], Some(MOMENT)), Ok(None));
    assert_eq!(panel.menu(&["A"], MenuOptions::new().timeout(MOMENT)), Ok(None));
    assert!(matches!(panel.set_brightness(9), Err(Error::InvalidArgs(_))));
    drop(layer);
    assert_eq!(panel.status().unwrap().layers, []);
    let _dropped_last = (panel.show("b", "1", Options::new().persist(true)), panel.grab_keys(&[]));
}

#[tokio::test]
async fn it_works_on_a_plain_thread_and_inside_a_runtime() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for is_in_task in [false, true] {
        let address = rig.bus.address.clone();
        if is_in_task {
            tokio::spawn(async move { use_and_drop(&address) }).await.unwrap();
        } else {
            std::thread::spawn(move || use_and_drop(&address)).join().unwrap();
        }
        peer.sees_text("").await;
        peer.sees("Grabs", Vec::<(u32, Vec<String>)>::new()).await;
    }
}

#[tokio::test]
async fn keys_reach_a_question_a_menu_and_an_iterator() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer, panel) = (rig.daemon().await, rig.peer().await, connect(&rig.bus.address));
    let program = std::thread::spawn(move || {
        let key = panel.ask("SURE", &["s3"], None).unwrap();
        let item = panel.menu(&["TEA", "EGGS"], MenuOptions::new().select("s4")).unwrap();
        let keys = panel.grab_keys(&["s5"]).unwrap();
        panel.popup("LAST", Some(Duration::from_secs(3600))).unwrap();
        (key, item, Vec::from_iter(keys.take(3).map(|event| event.action)))
    });
    for (text, key) in [("SURE", "s3"), ("TEA", "s1"), ("EGGS", "s4"), ("LAST", "s5")] {
        peer.sees_text(text).await;
        peer.tap(key).await;
    }
    let tap = vec![Action::Press, Action::Release, Action::Click];
    assert_eq!(program.join().unwrap(), (Some("s3".into()), Some(1), tap));
}
