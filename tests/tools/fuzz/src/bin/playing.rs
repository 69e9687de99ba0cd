//! Whatever two players say over time, as MPRIS allows them to. The next change always lies ahead.
#![no_main]

use std::time::Duration;

use frontpanel_services::media::model::{
    Length, Model, Observation, Playback, Time, TimeStyle, title_of_file,
};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// A duration. Most are small, so that a position can be seen to move with the clock.
fn duration(input: &mut Unstructured<'_>) -> Result<Duration> {
    Ok(if input.ratio(1, 8)? {
        Duration::from_micros(input.arbitrary()?)
    } else {
        Duration::from_millis(500 * input.int_in_range(0..=255)?)
    })
}

fn observation(input: &mut Unstructured<'_>) -> Result<Observation> {
    let (known, any_rate) = (Length::Known(duration(input)?), input.arbitrary()?);
    Ok(Observation {
        playback: *input.choose(&[Playback::Playing, Playback::Paused, Playback::Stopped])?,
        track_id: input.int_in_range(0..=1)?.to_string(),
        title: if input.ratio(1, 8)? { title_of_file(input.arbitrary()?) } else { "A".into() },
        position: Some(duration(input)?).filter(|_| input.arbitrary() != Ok(7_u8)),
        length: *input.choose(&[known, Length::Unknown, Length::Endless])?,
        rate: *input.choose(&[1.0, 0.0, -4.0, any_rate])?,
        is_exact: input.arbitrary()?,
        ..Observation::default()
    })
}

fn play(mut input: Unstructured<'_>) -> Result<()> {
    let (mut model, mut now) = (Model::default(), Time::ZERO);
    while !input.is_empty() {
        let id = (*input.choose(&["session", "system"])?, String::new());
        match input.int_in_range(0..=7)? {
            0 => model.seek(&id, duration(&mut input)?, now),
            1 => model.forget(|other| *other == id),
            _ => model.observe(&id, observation(&mut input)?, now),
        }
        now += duration(&mut input)?.min(Duration::from_secs(1 << 25));
        model.next_check(&id);
        for style in [TimeStyle::Elapsed, TimeStyle::Remaining, TimeStyle::None] {
            let next_change = model.now_playing(style, now).and_then(|playing| playing.next_change);
            assert!(next_change.is_none_or(|time| time > now));
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = play(Unstructured::new(bytes));
});
