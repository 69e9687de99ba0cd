//! Why a panel is dark, and what to do about it.

use frontpanel::{DarknessKind, LayerStatus, ProblemKind, Status};
use frontpanel_model::names::quote;

use super::holder;

/// A reason for programs, and one line for people.
pub struct Explanation<'a> {
    pub kind: &'static str,
    pub message: String,
    /// The layer that makes the panel dark, if a layer does.
    pub layer: Option<&'a LayerStatus>,
}

/// Why the panel is dark. An offline chip is reported first, since no setting would light it. One
/// that merely never acknowledges may be working, so it is reported only if no setting explains the
/// darkness.
pub fn explain(status: &Status) -> Option<Explanation<'_>> {
    let Some(problem) = status.problem.as_ref().filter(|_| !status.online) else {
        return explain_settings(status);
    };
    let offline =
        Explanation { kind: problem.kind.as_str(), message: problem.message.clone(), layer: None };
    let may_be_working = problem.kind == ProblemKind::Unacknowledged;
    explain_settings(status).filter(|_| may_be_working).or(Some(offline))
}

/// What keeps a panel dark even if its chip works.
pub fn explain_settings(status: &Status) -> Option<Explanation<'_>> {
    let darkness = status.darkness.as_ref()?;
    let layer = darkness.layer.as_ref();
    let message = match (darkness.kind, layer) {
        (DarknessKind::ModeOff, _) => {
            format!("the mode is off; run `frontpanelctl mode {}`", status.shown_mode)
        }
        (DarknessKind::Brightness, _) => {
            "the brightness is 0; run `frontpanelctl brightness 4`".into()
        }
        (DarknessKind::Night, _) => {
            "it is night, and the config's night has brightness 0; raise that, or wait".into()
        }
        (DarknessKind::LayerLimit, Some(layer)) => blame(layer, "limits the brightness to 0"),
        (DarknessKind::EmptyText, Some(layer)) => blame(layer, "shows an empty text"),
        (DarknessKind::EmptyText, None) => {
            "the text is empty; run `frontpanelctl mode clock`, or set a text".into()
        }
        _ => "the daemon is newer than this program, which cannot tell why".into(),
    };
    Some(Explanation { kind: darkness.kind.as_str(), message, layer })
}

fn blame(layer: &LayerStatus, deed: &str) -> String {
    format!(
        "the layer {} of {} {deed}; end its program, or run `frontpanelctl hide --all` as that user",
        quote(&layer.id),
        holder::describe(layer.uid, layer.pid)
    )
}
