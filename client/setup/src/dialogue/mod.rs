//! How the set-up tools talk to whoever runs them. The tools decide what to ask, and a front end
//! only words it.
//!
//! Answers are recorded. To go back, a tool runs its present step again, and all answers but the
//! last are replayed.

mod flags;
mod question;
mod television;
mod terminal;

use std::collections::VecDeque;

use frontpanel_support::failure::Failure;
pub use question::*;
use television::Television;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrontEnd {
    Terminal,
    /// The Kodi add-on draws the questions.
    Television,
    /// Nobody is asked. Naming the hardware is the consent to drive it.
    Flags {
        take_over: bool,
    },
}

/// The replies to one step's questions, each with the kind of its question.
pub type Record = Vec<(&'static str, Reply)>;

pub struct Dialogue {
    pub front_end: FrontEnd,
    record: Record,
    replay: VecDeque<(&'static str, Reply)>,
    /// The earlier reply to the question that the owner has gone back to.
    withdrawn: Option<Reply>,
    television: Television,
}

impl FrontEnd {
    /// Shows a notice, except on a TV, which has room only for questions.
    pub fn tell(self, notice: &Notice<'_>) {
        if self != FrontEnd::Television {
            terminal::tell(notice, self == FrontEnd::Terminal);
        }
    }

    /// Reports how the whole run has ended. Only the TV needs this, since a terminal gets the exit
    /// status and its message.
    pub fn finish(self, outcome: &Result<(), Failure>) {
        if self == FrontEnd::Television {
            television::finish(outcome);
        }
    }

    /// The automatic reply to a question that this front end never shows.
    fn own_reply(self, ask: &Ask<'_>) -> Result<Option<Reply>, Failure> {
        match (self, ask.question) {
            (FrontEnd::Flags { take_over }, _) => flags::reply(ask, take_over).map(Some),
            // These get their defaults: the add-on's settings switch the extras later, and a
            // terminal can go back from the extras.
            (FrontEnd::Television, Question::Extra(_)) | (FrontEnd::Terminal, Question::Save) => {
                Ok(ask.default.map(Reply::Pick))
            }
            _ => Ok(None),
        }
    }
}

impl Dialogue {
    pub fn new(front_end: FrontEnd) -> Dialogue {
        Dialogue {
            front_end,
            record: Vec::new(),
            replay: VecDeque::new(),
            withdrawn: None,
            television: Television::default(),
        }
    }

    /// Ends a step, and returns its replies.
    pub fn take_record(&mut self) -> Record {
        self.replay.clear();
        std::mem::take(&mut self.record)
    }

    /// Replays these replies to the step that runs next, except for the last.
    pub fn rewind(&mut self, mut record: Record) {
        self.withdrawn = record.pop().map(|(_, reply)| reply);
        self.replay = record.into();
    }

    /// Forgets the present step's replies after the first `count`.
    pub fn truncate_record(&mut self, count: usize) {
        self.record.truncate(count);
    }

    pub fn forget_last_reply(&mut self) {
        self.record.pop();
    }

    /// Whether the next question will be answered from the record, unseen by the owner.
    pub fn is_replaying(&self) -> bool {
        !self.replay.is_empty()
    }

    pub fn tell(&self, notice: &Notice<'_>) {
        if !self.is_replaying() {
            self.front_end.tell(notice);
        }
    }

    /// Forgets the last reply, and tells why.
    pub fn reject(&mut self, rejection: &Rejection) {
        self.forget_last_reply();
        match self.front_end {
            FrontEnd::Television => self.television.note_rejection(),
            _ => terminal::reject(rejection),
        }
    }

    pub async fn ask(&mut self, ask: &Ask<'_>) -> Result<Reply, Stop> {
        self.ask_or(ask, std::future::pending()).await
    }

    /// Asks a question, but takes the reply from `elsewhere`, such as the panel's keys, if that comes first.
    pub async fn ask_or(
        &mut self,
        ask: &Ask<'_>,
        elsewhere: impl Future<Output = Result<Reply, Failure>>,
    ) -> Result<Reply, Stop> {
        if let Some(reply) = self.front_end.own_reply(ask)? {
            return Ok(reply);
        }
        let reply = match self.replay.pop_front() {
            Some((kind, reply)) if kind == ask.question.kind() => reply,
            // The record no longer matches, because the machine has changed and the step now asks
            // something else.
            _ => {
                self.replay.clear();
                tokio::select! {
                    biased;
                    reply = self.put(ask) => reply?,
                    reply = elsewhere => reply?,
                }
            }
        };
        self.record.push((ask.question.kind(), reply.clone()));
        Ok(reply)
    }

    async fn put(&mut self, ask: &Ask<'_>) -> Result<Reply, Stop> {
        let withdrawn = self.withdrawn.take();
        match self.front_end {
            FrontEnd::Television => self.television.ask(ask, withdrawn).await,
            _ => terminal::ask(ask).await,
        }
    }

    /// Returns the value of the choice that is taken.
    pub async fn choose<T>(
        &mut self,
        question: Question<'_>,
        choices: Vec<(Choice<'_>, T)>,
        default: Option<usize>,
    ) -> Result<T, Stop> {
        let (choices, mut values): (Vec<Choice<'_>>, Vec<T>) = choices.into_iter().unzip();
        let ask = Ask { question, choices, default };
        loop {
            match self.ask(&ask).await? {
                Reply::Pick(index) if index < values.len() => return Ok(values.swap_remove(index)),
                _ => self.forget_last_reply(),
            }
        }
    }

    pub async fn confirm(&mut self, question: Question<'_>, default: bool) -> Result<bool, Stop> {
        let choices = vec![(Choice::Yes, true), (Choice::No, false)];
        self.choose(question, choices, Some(usize::from(!default))).await
    }

    /// Asks for a text until `check` accepts it. A front end without a keyboard offers `words`.
    pub async fn enter<T>(
        &mut self,
        question: Question<'_>,
        default: Option<String>,
        mut words: Vec<String>,
        check: impl Fn(&str) -> Result<T, Rejection>,
    ) -> Result<T, Stop> {
        words.extend(default.clone().filter(|default| !words.contains(default)));
        words.retain(|word| check(word).is_ok());
        let default = words.iter().position(|word| Some(word) == default.as_ref());
        let choices = words.iter().cloned().map(Choice::Word).collect();
        let ask = Ask { question, choices, default };
        loop {
            let text = match self.ask(&ask).await? {
                Reply::Pick(index) => words.get(index).cloned().unwrap_or_default(),
                Reply::Text(text) => text,
            };
            match check(&text) {
                Ok(value) => return Ok(value),
                Err(rejection) => self.reject(&rejection),
            }
        }
    }
}
