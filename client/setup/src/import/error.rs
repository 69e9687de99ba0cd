//! Why a file gives no panel.

use frontpanel_files::soc::Soc;
use frontpanel_model::error::ValueError;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    /// The lines' offsets are known, but the label of their controller depends on the SoC.
    #[error("it has {lines}, and only the SoC tells which controller that is; name yours with --soc, such as --soc {}", candidates[0].models[0])]
    NeedsSoc { lines: String, candidates: Vec<&'static Soc> },
    #[error(transparent)]
    Invalid(#[from] ValueError),
}
