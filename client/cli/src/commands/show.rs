//! `frontpanelctl show`, which puts a text or each line of its input on a layer.

use std::io::{self, IsTerminal};
use std::time::Duration;

use frontpanel::{IndicatorState, Layer, Options, Overflow, Panel};

use super::follow::{Line, Surface, follow_input};
use super::visibility::{Change, warn_if_hidden};
use crate::args::{DEFAULT_ID, ShowArgs};
use frontpanel_support::bar::Bar;
use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;

/// The default id of `show --follow` is this prefix and the process id.
pub const FOLLOWER_ID: &str = "frontpanelctl~follow";
/// How long to wait for `Hide` after Ctrl-C: enough for a daemon that restarts, and short if it has stopped.
const HIDE_TIMEOUT: Duration = Duration::from_secs(3);

pub async fn run(target: &Target, args: ShowArgs) -> Result<(), Failure> {
    let client = target.client().await?;
    let panel = target.panel_of(&client).await?;
    let options = options(&panel, &args).await?;
    let id = match &args.id {
        Some(id) => id.clone(),
        // `--follow` hides its id when it ends, so it cannot share the default id with other commands.
        None if args.follow => format!("{FOLLOWER_ID}{}", std::process::id()),
        None => DEFAULT_ID.into(),
    };
    let mut layer: Option<Layer> = None;
    let mut show = async |line: &Line| {
        // A line that has waited for the daemon for longer than it would have shown is out of date.
        if line.is_repeat && args.timeout.is_some_and(|timeout| line.read_at.elapsed() >= timeout) {
            return Ok(());
        }
        if let Some(layer) = &layer {
            return layer.set_text(&line.text).await;
        }
        layer = Some(panel.show(&id, &line.text, options.clone()).await?);
        // Whoever asks for a dark panel needs no note that it is dark.
        if args.max_brightness != Some(0) {
            warn_if_hidden(&panel, change(&args, &id, &line.text)).await;
        }
        Ok(())
    };

    if !args.follow {
        if args.text.as_deref() == Some("-") && !io::stdin().is_terminal() {
            warn("this shows a dash; to show each line of standard input, use `show --follow`");
        }
        show(&Line::new(args.text.clone().unwrap_or_default())).await?;
        if let Some(layer) = layer {
            layer.detach();
        }
        return Ok(());
    }
    let interrupted = interruption()?;
    if let Some(first) = args.text.as_deref()
        && first != "-"
    {
        show(&Line::new(first.into())).await?;
    }
    let input_has_ended = tokio::select! {
        () = interrupted => false,
        outcome = follow_input(&client, Surface::Layer, show) => outcome.map(|()| true)?,
    };
    // Only a layer with a timeout or `once` outlives this program, so only such a layer needs handling here.
    if let Some(layer) = layer.filter(|_| args.timeout.is_some() || args.once) {
        if input_has_ended {
            // At the end of the input, the last line stays for its whole time.
            layer.detach();
        } else {
            tokio::time::timeout(HIDE_TIMEOUT, layer.hide()).await.unwrap_or(Ok(()))?;
        }
    }
    Ok(())
}

fn change<'a>(args: &'a ShowArgs, id: &'a str, text: &'a str) -> Change<'a> {
    let priority = args.priority;
    if !covers(args) {
        let state = if args.blink { IndicatorState::Blink } else { IndicatorState::On };
        Change::Indicators { names: &args.indicator, state }
    } else if has_shared_id(args) {
        Change::SharedId { text, priority }
    } else {
        Change::Layer { id, priority }
    }
}

/// Whether the layer shares its id with those of other `show` commands.
fn has_shared_id(args: &ShowArgs) -> bool {
    args.id.is_none() && !args.follow
}

fn covers(args: &ShowArgs) -> bool {
    args.text.is_some() || args.follow
}

async fn options(panel: &Panel, args: &ShowArgs) -> Result<Options, Failure> {
    let (mut indicators, mut dark): (Vec<String>, Vec<String>) =
        (args.indicator.clone(), Vec::new());
    if let Some(percent) = args.bar {
        let bar = Bar::of(&panel.status().await?).ok_or_else(|| {
            Failure::Refused(
                "--bar needs a row of numbered indicators, such as led1 to led8; this board has \
                 none"
                    .into(),
            )
        })?;
        let (lit, unlit) = bar.split(percent);
        indicators.extend_from_slice(lit);
        dark.extend_from_slice(unlit);
    }
    let mut options = Options::new()
        .priority(args.priority)
        .align(args.align.parse()?)
        .overflow(if args.round { Overflow::Round } else { Overflow::Scroll })
        .blink(args.blink && covers(args))
        .cover(covers(args))
        .once(args.once)
        .dismiss(args.dismiss)
        .dark_indicators(&dark)
        .persist(args.timeout.is_none() && !args.once && !args.follow)
        .keep_stronger(has_shared_id(args));
    options = if args.blink && !covers(args) {
        options.blink_indicators(&indicators)
    } else {
        options.indicators(&indicators)
    };
    if let Some(timeout) = args.timeout {
        options = options.timeout(timeout);
    }
    if let Some(step) = args.scroll {
        options = options.scroll(step);
    }
    if let Some(level) = args.brightness {
        options = options.brightness(level);
    }
    if let Some(level) = args.max_brightness {
        options = options.max_brightness(level);
    }
    Ok(options)
}
