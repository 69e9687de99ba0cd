//! A program that uses all of the released crate. If it stops compiling, so do other people's.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use std::time::Duration;

use frontpanel::{
    Action, Align, BoardChanges, Bus, Client, Error, GrabStatus, IndicatorState, KeyEvent,
    KeyEvents, Layer, LayerStatus, Mode, Options, Overflow, Panel, Problem, ProblemKind, Restarts,
    Status, StatusWatch,
};
use frontpanel_tests::Rig;
use futures_lite::Stream;

fn is_handle<T: Debug + Send + Sync + Unpin>() {}
fn is_shared<T: Clone + Debug + Send + Sync + Unpin>() {}
fn is_value<T: Clone + Debug + Eq + Send + Sync + Unpin>() {}
fn is_error<T: std::error::Error>(_: &[T]) {}
fn is_stream<T: Stream<Item = KeyEvent>>(_: &T) {}

fn words<T, const N: usize>(values: [T; N], as_str: fn(T) -> &'static str) -> String
where
    T: Copy + Debug + Display + Eq + Hash + FromStr<Err = Error>,
{
    assert_eq!(values[0].to_string().parse(), Ok(values[0]));
    values.map(as_str).join(" ")
}

#[test]
fn types_keep_their_traits_and_words() {
    _ = [is_handle::<Layer>, is_handle::<KeyEvents>, is_handle::<StatusWatch>];
    _ = [is_shared::<Client>, is_shared::<Panel>, is_shared::<Options>];
    _ = [is_value::<Bus>, is_value::<Error>, is_value::<KeyEvent>, is_value::<Status>];
    _ = |event: KeyEvent| -> (String, String, Action, Duration) {
        (event.panel, event.key, event.action, event.time)
    };
    let errors = [Error::NoBus, Error::NoDaemon, Error::NoSuchPanel, Error::AccessDenied];
    is_error(&errors.map(|make| make(String::new())));
    let errors = [Error::InvalidArgs, Error::LimitsExceeded, Error::Other];
    is_error(&errors.map(|make| make(String::new())));
    assert_eq!(Bus::default(), Bus::System);
    assert_ne!(Bus::default(), Bus::Session);

    let modes = [Mode::Text, Mode::Clock, Mode::Off, Mode::Test, Mode::Unknown];
    assert_eq!(words(modes, Mode::as_str), "text clock off test unknown");
    let states = [IndicatorState::On, IndicatorState::Off, IndicatorState::Blink];
    assert_eq!(words(states, IndicatorState::as_str), "on off blink");
    let actions = [Action::Press, Action::Release, Action::Click, Action::Hold, Action::Repeat];
    assert_eq!(words(actions, Action::as_str), "press release click hold repeat");
    let alignments = [Align::Left, Align::Right, Align::Center];
    assert_eq!(words(alignments, Align::as_str), "left right center");
    _ = (IndicatorState::Unknown, Action::Unknown, Align::Unknown);
}

async fn use_everything(address: String) -> Result<Status, Error> {
    let client: Client = Client::connect(Bus::Address(address)).await?;
    let names: Vec<String> = client.panel_names().await?;
    let panel: Panel = client.default_panel().await?;
    assert_eq!(client.panel(&names[0]).name(), panel.name());
    panel.set_segments(&[1u16]).await?;
    panel.set_mode(Mode::Clock).await?;
    panel.set_text("1").await?;
    panel.set_brightness(2u32).await?;
    panel.set_scan_mode("8x10").await?;
    panel.set_indicator("led1", IndicatorState::On).await?;
    for mut events in [client.keys().await?, panel.keys().await?, panel.grab_keys(&["s1"]).await?] {
        is_stream(&events);
        let _: Option<Option<KeyEvent>> = futures_lite::future::poll_once(events.next()).await;
    }
    let options = Options::default().priority(1i32).timeout(Duration::from_secs(600)).persist(true);
    let options = options.align(Align::Right).blink(false).scroll(Duration::ZERO).brightness(8u32);
    let options = options.indicators(&["led2"]).segments(&[1u16]).grids(&[1u16]);
    let layer: Layer = panel.show("a", "2", options).await?;
    layer.set_text("3").await?;
    layer.update("4", Options::new()).await?;
    layer.detach();
    panel.show("b", "5", Options::new()).await?.hide().await?;
    panel.hide("c").await?;
    let _: Status = panel.status().await?;
    let mut watch: StatusWatch = panel.watch().await?;
    watch.next().await
}

#[tokio::test]
async fn every_method_and_field_works_from_a_spawned_task() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let _daemon = rig.daemon().await;
    let status = tokio::spawn(use_everything(rig.bus.address.clone())).await.unwrap().unwrap();
    let strings: [String; 4] = [status.chip, status.board, status.text, status.scan_mode];
    assert_eq!(strings, ["tm1638", "led-and-key", "1", "8x10"]);
    assert_eq!([status.visible_text, status.visible_layer], ["4", "a"]);
    assert_eq!([status.digits, status.digit_segments, status.max_brightness], [8u32, 7, 8]);
    assert_eq!([status.brightness, status.visible_brightness], [2u32, 2]);
    assert_eq!((status.mode, status.online, status.dots), (Mode::Text, true, vec![true; 8]));
    let lists: [Vec<String>; 4] =
        [status.scan_modes, status.keys, status.pressed_keys, status.lit_indicators];
    assert_eq!(lists.map(|list| list.len()), [1, 8, 0, 1]);
    let indicators: BTreeMap<String, IndicatorState> = status.indicators;
    assert_eq!((indicators["led1"], status.segments[0]), (IndicatorState::On, 0x66u16));
    assert_eq!(status.colons, Vec::<(u32, bool)>::new());
    let LayerStatus { id, uid, text, priority, .. } = status.layers[0].clone();
    assert_eq!((id, text, priority), ("a".to_owned(), "4".to_owned(), 0i32));
    assert_eq!(uid, rustix::process::getuid().as_raw());
}

#[tokio::test]
async fn the_second_releases_additions_work() {
    _ = (is_handle::<Restarts>, is_value::<GrabStatus>, Overflow::Unknown);
    assert_eq!(words([Overflow::Scroll, Overflow::Round], Overflow::as_str), "scroll round");
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let bus = Bus::Address(rig.bus.address.clone());
    let client: Client = Client::connect_without_starting(bus).await.unwrap();
    assert!(matches!(client.panel_names().await, Err(Error::NoDaemon(_))));
    let mut restarts: Restarts = client.restarts().await.unwrap();
    let _daemon = rig.daemon().await;
    assert_eq!(restarts.next().await, Ok(()));

    let panel = client.panel("main");
    panel.step_brightness(-1i32).await.unwrap();
    let options = Options::new().once(false).cover(false).over_clock(true).keep_stronger(true);
    let options = options.overflow(Overflow::Round).blink_indicators(&["led1"]);
    let _layer = panel.show("a", "1", options).await.unwrap();
    let _grab = panel.grab_keys(&["s1"]).await.unwrap();
    let status = panel.status().await.unwrap();
    assert_eq!((status.brightness, status.indicators["led1"]), (3, IndicatorState::Blink));
    let GrabStatus { uid, keys, .. } = status.grabs[0].clone();
    assert_eq!((uid, keys), (rustix::process::getuid().as_raw(), vec!["s1".to_owned()]));
}

#[tokio::test]
async fn the_third_releases_additions_work() {
    use ProblemKind::{NoAnswer, NoKeys, NoPullUp, Unacknowledged, Unavailable, Unknown, Waiting};
    _ = (is_handle::<BoardChanges>, is_value::<Problem>, Unknown);
    _ = |problem: Problem| -> (ProblemKind, String) { (problem.kind, problem.message) };
    is_error(&[Error::TimedOut, Error::ConfigRefused].map(|make| make(String::new())));
    assert_eq!(
        words(
            [NoAnswer, Unacknowledged, NoPullUp, NoKeys, Waiting, Unavailable],
            ProblemKind::as_str
        ),
        "no-answer unacknowledged no-pull-up no-keys waiting unavailable"
    );
    let rig = Rig::simulated("board = 'led-and-key'\nmode = 'clock'").await;
    let _daemon = rig.daemon().await;
    let client = Client::connect(Bus::Address(rig.bus.address.clone())).await.unwrap();
    let panel = client.panel("main");
    assert_eq!(panel.fits("12345678").await, Ok(true));
    assert_eq!(panel.scroll_time("ABCDEFGHJ").await, Ok(Some(Duration::from_secs(2))));
    panel.set_indicator("led1", IndicatorState::On).await.unwrap();
    let _layer = panel.show("a", "1", Options::new().dark_indicators(&["led1"])).await.unwrap();
    panel.set_mode(Mode::Off).await.unwrap();
    let status = panel.status().await.unwrap();
    assert_eq!(
        (status.shown_mode, status.problem, status.indicators["led1"]),
        (Mode::Clock, None, IndicatorState::Off)
    );

    let changes: [BoardChanges; 2] =
        [client.board_changes().await.unwrap(), panel.board_changes().await.unwrap()];
    rig.configure("board = 'x96-max'");
    assert_eq!(client.reload().await, Ok(()));
    for mut change in changes {
        assert_eq!(frontpanel_tests::with_timeout(change.next()).await, Ok(()));
    }
    rig.configure("board = 'none'");
    assert!(matches!(client.reload().await, Err(Error::ConfigRefused(_))));
}

#[test]
fn the_fourth_releases_additions_work() {
    assert_eq!(frontpanel::COLON, 0x8000u16);
    let outside_tokio = futures_lite::future::block_on(Client::connect(Bus::Session));
    assert_eq!(outside_tokio.err(), Some(Error::NoRuntime));
}
