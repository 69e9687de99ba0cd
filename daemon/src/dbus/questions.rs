//! The calls of `Ask` that wait for their answers.

use frontpanel_model::names::quote;
use zbus::Message;

use super::connection::DbusConnection;
use super::error::CallError;
use super::interface::{QuestionId, Reply};
use crate::panels::RunningPanel;

#[derive(Default)]
pub struct Questions(Vec<(QuestionId, Message)>);

impl Questions {
    pub fn add(&mut self, id: QuestionId, call: Message) {
        self.0.push((id, call));
    }

    /// Replies to the calls whose questions have ended on this panel.
    pub fn send_answers(&mut self, bus: &mut DbusConnection, panel: &mut RunningPanel) {
        for answer in panel.take_answers() {
            let ended = QuestionId { panel: panel.name().to_owned(), serial: answer.serial };
            let key = answer.key.unwrap_or_default();
            for (_, call) in self.0.extract_if(.., |(id, _)| *id == ended) {
                let reply = Message::method_return(&call.header()).build(&key);
                bus.reply(&call, reply.map(Reply::Message).map_err(CallError::from));
            }
        }
    }

    /// Fails the calls whose panels a reload has removed.
    pub fn fail_without_panel(&mut self, bus: &mut DbusConnection, panels: &[RunningPanel]) {
        let is_gone = |name: &str| panels.iter().all(|panel| panel.name() != name);
        for (id, call) in self.0.extract_if(.., |(id, _)| is_gone(&id.panel)) {
            bus.reply(&call, Err(CallError::PanelRemoved(quote(&id.panel))));
        }
    }
}
