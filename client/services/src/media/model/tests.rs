//! Players as they really behave. Each is a function from the time to what it says.

use super::*;

fn seconds(count: f64) -> Duration {
    Duration::from_secs_f64(count)
}

fn playing(title: &str, position: f64) -> Observation {
    Observation {
        playback: Playback::Playing,
        title: title.into(),
        position: Some(seconds(position)),
        length: Length::Known(seconds(300.0)),
        rate: 1.0,
        ..Observation::default()
    }
}

/// Asks the player at each of `events`, and whenever the model wants to. Returns the whole seconds
/// that show in the middle of each of the first 30 seconds.
fn shown(
    style: TimeStyle,
    events: &[u32],
    player: impl Fn(f64) -> Observation,
) -> Vec<Option<u64>> {
    let (mut model, id) = (Model::default(), ("test", String::new()));
    let mut times = Vec::new();
    for tenth in 0..300 {
        let now = Duration::from_millis(100) * tenth;
        let is_event = tenth == 0 || events.iter().any(|second| second * 10 == tenth);
        if is_event || model.next_check(&id).is_some_and(|due| due <= now) {
            model.observe(&id, player(now.as_secs_f64()), now);
        }
        if tenth % 10 == 5 {
            times.push(model.now_playing(style, now).unwrap().time.map(|time| time.as_secs()));
        }
    }
    times
}

fn elapsed(events: &[u32], player: impl Fn(f64) -> Observation) -> Vec<Option<u64>> {
    shown(TimeStyle::Elapsed, events, player)
}

fn counting(range: std::ops::Range<u64>) -> Vec<Option<u64>> {
    range.map(Some).collect()
}

#[test]
fn a_sound_player_shows_its_time_once_that_has_moved() {
    assert_eq!(elapsed(&[], |t| playing("A", t)), [vec![None], counting(1..30)].concat());
    assert_eq!(elapsed(&[], |t| Observation { rate: 0.0, ..playing("A", t) })[29], Some(29));
    assert_eq!(
        elapsed(&[], |t| Observation { rate: 2.0, ..playing("A", 2.0 * t + 0.5) })[10],
        Some(21)
    );
    assert_eq!(shown(TimeStyle::Remaining, &[], |t| playing("A", t))[10], Some(289));
    assert_eq!(shown(TimeStyle::None, &[], |t| playing("A", t)), [None; 30]);
}

#[test]
fn a_position_that_never_moves_or_is_missing_never_shows() {
    assert_eq!(elapsed(&[], |_| Observation { rate: 0.0, ..playing("A", 0.0) }), [None; 30]);
    let pauses = |t| Observation {
        playback: if (10.0..15.0).contains(&t) { Playback::Paused } else { Playback::Playing },
        ..playing("A", 0.0)
    };
    assert_eq!(elapsed(&[5, 10, 15], pauses), [None; 30]);
    let browser =
        |t| Observation { position: None, ..playing(if t < 10.0 { "A" } else { "B" }, 0.0) };
    assert_eq!(elapsed(&[10], browser), [None; 30]);
    assert_eq!(elapsed(&[], |t| playing("stalls", t.min(8.0)))[17..], [None; 13]);
}

#[test]
fn a_wrong_length_neither_freezes_the_time_nor_gives_a_remainder() {
    for length in [seconds(5.0), Duration::from_micros(240)] {
        let player = |t| Observation { length: Length::Known(length), ..playing("A", t) };
        assert_eq!(elapsed(&[], player)[1..], counting(1..30));
        assert_eq!(shown(TimeStyle::Remaining, &[], player)[5..], [None; 25]);
    }
    let keeps_length = |t| if t < 10.0 { playing("A", t) } else { playing("B", t - 10.0) };
    assert_eq!(shown(TimeStyle::Remaining, &[10], keeps_length)[10..], [None; 20]);
}

#[test]
fn a_seek_that_is_not_announced_is_found() {
    let times = elapsed(&[], |t| playing("A", if t < 10.0 { t } else { t + 100.0 }));
    assert_eq!(times[17..], counting(117..130));
}

#[test]
fn a_new_track_never_has_the_last_ones_time() {
    let lagging = |t: f64| match t {
        ..10.0 => playing("A", 200.0 + t),
        ..11.0 => playing("B", 210.0),
        _ => playing("B", t - 10.0),
    };
    let times = elapsed(&[10], lagging);
    assert_eq!(times[10..], [vec![None, None], counting(2..20)].concat());

    let (mut model, id) = (Model::default(), ("test", String::new()));
    let time_after_seek = |model: &mut Model, to| {
        model.seek(&id, seconds(to), seconds(2.0));
        model.now_playing(TimeStyle::Elapsed, seconds(2.0)).unwrap().time
    };
    for t in [0.0, 2.0] {
        model.observe(&id, playing("A", t), seconds(t));
    }
    assert_eq!([90.0, 0.0].map(|to| time_after_seek(&mut model, to)), [Some(seconds(90.0)), None]);
    model.observe(&id, playing("B", 0.0), seconds(2.0));
    assert_eq!(time_after_seek(&mut model, 210.0), None);
}

#[test]
fn a_pause_keeps_the_time_whatever_the_player_then_says() {
    let player = |t: f64| {
        if t < 10.0 {
            playing("A", t + 0.2)
        } else {
            Observation { playback: Playback::Paused, ..playing("A", 9999.0 * t) }
        }
    };
    assert_eq!(elapsed(&[10, 12], player)[10..], [Some(10); 20]);
    let exact = |t: f64| Observation {
        is_exact: true,
        playback: Playback::Paused,
        ..playing("A", if t < 5.0 { 7.0 } else { 70.0 })
    };
    assert_eq!(elapsed(&[5], exact)[4..6], [Some(7), Some(70)]);
}

#[test]
fn a_stream_has_no_time() {
    for length in [Length::Endless, Length::Known(Duration::from_micros(i64::MAX.cast_unsigned()))]
    {
        assert_eq!(elapsed(&[], |t| Observation { length, ..playing("A", t) }), [None; 30]);
    }
    let buffered = |t| Observation { length: Length::Known(seconds(t + 10.0)), ..playing("A", t) };
    assert_eq!(elapsed(&[], buffered)[12..], [None; 18]);
}

#[test]
fn the_latest_to_play_wins_a_mirror_never_does_and_a_long_pause_ends() {
    let mut model = Model::default();
    let mut observe = |source, seen, at| {
        model.observe(&(source, String::new()), seen, seconds(at));
        let now = model.now_playing(TimeStyle::Elapsed, seconds(at)).unwrap();
        (now.player.0, now.time.is_some())
    };
    let paused = Observation { is_exact: true, playback: Playback::Paused, ..playing("A", 5.0) };
    assert_eq!(observe("mpd", paused.clone(), 0.0), ("mpd", true));
    assert_eq!(observe("bridge", playing("A", 5.0), 1.0), ("mpd", true));
    assert_eq!(observe("mpd", paused, 60.0), ("mpd", false));
    assert_eq!(observe("other", playing("B", 0.0), 61.0), ("other", false));
}

#[test]
fn titles_lose_their_symbols_and_come_from_files_if_need_be() {
    assert_eq!(title::plain(" Café • Live 🎵❤️ №1\n★"), "Café - Live 1");
    for (location, title) in [
        ("file:///music/My%20Song.flac", "My Song"),
        ("rock/100%.mp3", "100%"),
        ("http://user:secret@radio.example/", "radio.example"),
        ("http://radio.example/live.mp3?key=secret", "live"),
    ] {
        assert_eq!(title_of_file(location), title);
    }
}

#[test]
fn what_says_nothing_is_no_title() {
    for (given, shown) in [
        (" - ", ""),
        ("Artist - ", "Artist"),
        ("-M-", "-M-"),
        ("http://127.0.0.1:8080/track/9f86d081884c7d659a2feaa0c55ad015.flac?key=1", ""),
        ("4uLU6hMCjMI75M1A2tKUQC", ""),
        ("123e4567-e89b-12d3-a456-426614174000", ""),
        ("Supercalifragilistic1964", "Supercalifragilistic1964"),
        ("1999", "1999"),
    ] {
        assert_eq!(title::plain(given), shown);
    }
    assert_eq!(
        without_kodi_markup("[COLOR gold][B]News[/B][/COLOR][CR]at [Live] [9"),
        "News at [Live] [9"
    );
}

#[test]
fn a_files_name_waits_for_its_tags_and_never_returns() {
    let (mut model, id) = (Model::default(), ("test", String::new()));
    let mut title_after = |title: &str, at: f64| {
        let seen = Observation {
            track_id: "a".into(),
            title_is_file_name: title == "a.mp3",
            is_exact: true,
            ..playing(title, at)
        };
        model.observe(&id, seen, seconds(at));
        model.now_playing(TimeStyle::None, seconds(at)).unwrap().tags.map(|tags| tags.title)
    };
    assert_eq!(
        [("a.mp3", 0.0), ("a.mp3", 1.3), ("Song", 2.0), ("a.mp3", 9.0)]
            .map(|(title, at)| title_after(title, at)),
        [None, Some("a.mp3".into()), Some("Song".into()), Some("Song".into())]
    );
}

#[test]
fn the_volume_of_a_stopped_player_counts() {
    let (mut model, id) = (Model::default(), ("test", String::new()));
    let changes = [Some(50), None, Some(50), Some(55)].map(|percent| {
        let volume = percent.map(Volume::Percent);
        model.observe(&id, Observation { volume, ..Observation::default() }, seconds(1.0));
        model.last_volume_change.map(|change| change.volume)
    });
    assert_eq!(changes, [None, None, None, Some(Volume::Percent(55))]);
}

#[test]
fn the_total_time_stands_still_and_a_stream_has_none() {
    assert_eq!(shown(TimeStyle::Total, &[], |t| playing("A", t))[1..], [Some(300); 29]);
    let stream = |t| Observation { length: Length::Endless, ..playing("A", t) };
    assert_eq!(shown(TimeStyle::Total, &[], stream), [None; 30]);
}

#[test]
fn a_start_a_seek_and_a_pause_count_as_moves_and_playing_on_does_not() {
    let (mut model, id) = (Model::default(), ("test", String::new()));
    let steps = [(0, 0), (2, 2), (20, 20), (30, 130), (40, 140), (50, 150), (60, 150)];
    let moves = steps.map(|(at, position): (u32, u32)| {
        let playback = if at < 50 { Playback::Playing } else { Playback::Paused };
        let seen = Observation { is_exact: true, playback, ..playing("A", position.into()) };
        model.observe(&id, seen, seconds(at.into()));
        model.now_playing(TimeStyle::Elapsed, seconds(at.into())).unwrap().moved_at.as_secs()
    });
    assert_eq!(moves, [0, 2, 2, 30, 30, 50, 50]);
}

#[test]
fn an_untagged_files_title_loses_its_extension_and_a_tag_stays_whole() {
    for (title, location, shown) in [
        ("My Tune.flac", "/music/My Tune.flac", "My Tune"),
        ("My Tune.flac", "smb://nas/My%20Tune.flac", "My Tune"),
        ("Vol. 2", "/music/track.flac", "Vol. 2"),
        ("Vol. 2", "/music/Vol. 2.flac", "Vol. 2"),
    ] {
        let mut seen = Observation::default();
        seen.set_title(title.into(), location);
        assert_eq!(seen.title, shown);
    }
}
