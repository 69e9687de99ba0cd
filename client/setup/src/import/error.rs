//! Why no panel can be imported from a file.

use frontpanel_files::soc::Soc;
use frontpanel_files::source::FileError;
use frontpanel_model::error::ValueError;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    /// The label of the lines' controller, or the offset of a pin that is named, depends on the SoC.
    #[error("it has {lines}, and only the SoC tells where that is; name yours with --soc, such as --soc {}", candidates[0].models[0])]
    NeedsSoc { lines: String, candidates: Vec<&'static Soc> },
    #[error(transparent)]
    Invalid(#[from] ValueError),
    /// The fault is on a line of the file.
    #[error(transparent)]
    OnLine(#[from] FileError),
}
