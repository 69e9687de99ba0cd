//! Pop-ups and questions, which are layers with fixed options.

use core::time::Duration;

use super::Panel;
use super::layers::{Answer, Kind, Layer, LayerOptions};
use super::owner::Caller;
use crate::error::ValueError;
use crate::invalid;
use crate::limits::check_text;
use crate::prelude::*;
use crate::time::Time;

/// The parentheses keep these ids apart from those that programs choose.
const POPUP_ID: &str = "(popup)";
const QUESTION_ID: &str = "(question)";
const POPUP_PRIORITY: i32 = 30;
const QUESTION_PRIORITY: i32 = 60;

impl Panel {
    /// Replaces the user's pop-up, as the D-Bus method `Popup` does.
    pub fn popup(
        &mut self,
        caller: Caller<'_>,
        text: &str,
        timeout: Option<Duration>,
        now: Time,
    ) -> Result<(), ValueError> {
        check_text(text)?;
        let (priority, once) = (POPUP_PRIORITY, timeout.is_none());
        let options = LayerOptions { priority, timeout, once, ..LayerOptions::default() };
        self.add_layer(Layer::new(caller, Kind::Popup, POPUP_ID, text, options, now), now)
    }

    /// Shows a question, as the D-Bus method `Ask` does. Returns the serial that the question's
    /// [`Answer`] will have.
    pub fn ask(
        &mut self,
        caller: Caller<'_>,
        text: &str,
        keys: &[&str],
        timeout: Option<Duration>,
        now: Time,
    ) -> Result<u64, ValueError> {
        check_text(text)?;
        if self.board.keys.is_empty() {
            return Err(invalid!("this panel has no keys, so nobody could answer"));
        }
        let kind = Kind::Question { keys: self.key_names(keys)? };
        let (priority, cover) = (QUESTION_PRIORITY, !text.is_empty());
        let options = LayerOptions { priority, timeout, cover, ..LayerOptions::default() };
        self.add_layer(Layer::new(caller, kind, QUESTION_ID, text, options, now), now)?;
        Ok(self.layers.last_serial())
    }

    /// The answers of the questions that have ended since the last call, however they ended.
    pub fn take_answers(&mut self) -> Vec<Answer> {
        core::mem::take(&mut self.layers.answers)
    }

    /// Ends every question without an answer, for when their callers can no longer be reached.
    pub fn abandon_questions(&mut self) {
        self.layers.remove(Layer::is_question);
    }
}
