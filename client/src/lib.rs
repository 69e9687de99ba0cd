//! An async client for `frontpaneld`, which shares an LED-and-key front panel over D-Bus.
//!
//! It runs on tokio. A [`Layer`] hides when it is dropped, and a grab ends when its [`KeyEvents`]
//! is dropped. Both come back by themselves when the daemon restarts.
//!
//! ```no_run
//! use frontpanel::{Action, Bus, Client, Options};
//!
//! # async fn example() -> Result<(), frontpanel::Error> {
//! let panel = Client::connect(Bus::System).await?.default_panel().await?;
//! let layer = panel.show("greeting", "HI", Options::new().priority(10)).await?;
//! let mut keys = panel.keys().await?;
//! while let Some(event) = keys.next().await {
//!     if event.action == Action::Press {
//!         layer.set_text(&event.key).await?;
//!     }
//! }
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]

mod changes;
mod client;
mod error;
mod keys;
mod layer;
mod options;
mod panel;
mod proxy;
mod signals;
mod status;
mod words;

pub use changes::{BoardChanges, Restarts};
pub use client::{Bus, Client};
pub use error::Error;
pub use keys::{KeyEvent, KeyEvents};
pub use layer::Layer;
pub use options::Options;
pub use panel::Panel;
pub use status::{GrabStatus, LayerStatus, Problem, Status, StatusWatch};
pub use words::{Action, Align, IndicatorState, Mode, Overflow, ProblemKind};
