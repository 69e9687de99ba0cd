//! The stack of layers. A layer ends when it is hidden, at its deadline, or with its owner's connection.

use core::cmp::Reverse;
use core::time::Duration;

use super::owner::{Caller, Owner};
use crate::error::ValueError;
use crate::prelude::*;
use crate::text::Align;
use crate::time::Time;

/// The most layers that one user may have on one panel.
pub const MAX_LAYERS_PER_USER: usize = 64;
/// A `once` layer that is covered midway starts over only one time, so that a stream of pop-ups
/// cannot keep it alive.
const MAX_PASSES: u8 = 2;

/// The options of `Show`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent option of Show")]
pub struct LayerOptions {
    pub priority: i32,
    pub timeout: Option<Duration>,
    pub persist: bool,
    /// The layer ends when its text has scrolled through.
    pub once: bool,
    /// A layer that does not cover only lights its indicators.
    pub cover: bool,
    /// The layer covers only while the mode is clock.
    pub over_clock: bool,
    /// An earlier layer of this id stays if it has a higher priority or would last longer.
    pub keep_stronger: bool,
    pub align: Align,
    pub rounds: bool,
    pub blink: bool,
    /// The time of one scroll step. Zero cuts long text off.
    pub scroll: Option<Duration>,
    pub brightness: Option<u8>,
    /// A cap on the panel's brightness while this layer exists, unless the visible layer has a
    /// `brightness` of its own.
    pub max_brightness: Option<u8>,
    /// While the layer is visible, a press of any key ends it.
    pub dismiss: bool,
    pub indicators: Vec<String>,
    pub blink_indicators: Vec<String>,
    pub dark_indicators: Vec<String>,
    pub segments: Option<Vec<u16>>,
    pub grids: Option<Vec<u16>>,
}

/// One app's text and icons, which lie over the base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layer {
    pub kind: Kind,
    pub id: String,
    pub uid: u32,
    /// Who showed the layer last. A layer that has outlasted its process has no owner.
    pub owner: Option<Owner>,
    pub text: String,
    pub options: LayerOptions,
    /// The order of creation, which updates leave alone.
    pub serial: u64,
    /// How many times a `once` layer has come into view since its last `Show`.
    pub appearances: u8,
    pub shown_at: Time,
    pub deadline: Option<Time>,
}

/// The method that made a layer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Shown,
    Popup,
    /// Any of these keys answers the question. With an empty list, every key does.
    Question {
        keys: Vec<String>,
    },
}

/// How a question has ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    /// The serial of the question's layer.
    pub serial: u64,
    /// The key that answered, or `None` if the question timed out or was removed.
    pub key: Option<String>,
}

#[derive(Debug, PartialEq)]
enum End<'a> {
    OnlyWhenHidden,
    At(Time),
    WithOwner(Option<&'a Owner>),
}

impl Default for LayerOptions {
    fn default() -> LayerOptions {
        LayerOptions {
            priority: 0,
            timeout: None,
            persist: false,
            once: false,
            cover: true,
            over_clock: false,
            keep_stronger: false,
            align: Align::Left,
            rounds: false,
            blink: false,
            scroll: None,
            brightness: None,
            max_brightness: None,
            dismiss: false,
            indicators: Vec::new(),
            blink_indicators: Vec::new(),
            dark_indicators: Vec::new(),
            segments: None,
            grids: None,
        }
    }
}

impl LayerOptions {
    /// Whether `segments` or `grids` take the text's place.
    pub(super) fn draws_without_text(&self) -> bool {
        self.segments.is_some() || self.grids.is_some()
    }
}

/// A panel's layers.
#[derive(Default)]
pub struct Stack {
    top_first: Vec<Layer>,
    created: u64,
    /// How many times a layer has begun, changed or ended.
    pub changes: u64,
    pub answers: Vec<Answer>,
}

impl Stack {
    /// A stack of saved layers. New serials start above those of the layers, and above `last_grab`.
    pub fn restored(mut layers: Vec<Layer>, last_grab: u64) -> Stack {
        layers.sort_by_key(|layer| Reverse(layer.rank()));
        let created = layers.iter().map(|layer| layer.serial).fold(last_grab, u64::max);
        Stack { top_first: layers, created, ..Stack::default() }
    }

    pub fn all(&self) -> &[Layer] {
        &self.top_first
    }

    /// The top layer that covers the base.
    pub fn visible(&self, base_is_clock: bool) -> Option<&Layer> {
        let covers =
            |options: &LayerOptions| options.cover && (base_is_clock || !options.over_clock);
        self.top_first.iter().find(|layer| covers(&layer.options))
    }

    /// Records that this layer is visible. A `once` layer that is starting a pass gets
    /// `end_of_pass` as its deadline.
    pub fn note_visible(&mut self, serial: u64, has_just_appeared: bool, end_of_pass: Time) {
        let found = self.top_first.iter_mut().find(|layer| layer.serial == serial);
        let Some(layer) = found.filter(|layer| layer.options.once) else { return };
        if layer.appearances == 0 || (has_just_appeared && layer.appearances < MAX_PASSES) {
            layer.appearances += 1;
            layer.end_after_scrolling(end_of_pass);
            self.changes += 1;
        }
    }

    /// Adds a layer or replaces the one with its id, within the user's limit.
    pub fn show(&mut self, mut new: Layer) -> Result<(), ValueError> {
        // The commonest call updates a layer and keeps its rank, so the other layers need not move.
        // Moving them makes each call about 3% dearer when there are 100 layers.
        if new.kind == Kind::Shown
            && !new.options.keep_stronger
            && let Some(old) = self.top_first.iter_mut().find(|old| new.replaces(old))
            && !old.is_question()
            && old.options.priority == new.options.priority
        {
            *old = Layer { serial: old.serial, ..new };
            self.changes += 1;
            return Ok(());
        }
        new.serial = match self.remove(|old| new.replaces(old)) {
            Some(serial) if new.kind == Kind::Shown => serial,
            // A new pop-up goes on top, and does not inherit the position of the one that it replaces.
            Some(_) => self.next_serial(),
            None if self.make_room(&new)? => self.next_serial(),
            None => return Ok(()),
        };
        // Only these layers can find their id still in use: any other has just replaced the layer
        // that had it.
        if new.options.keep_stronger || new.kind != Kind::Shown {
            new.id = self.free_id(&new);
        }
        let place = self.top_first.partition_point(|above| above.rank() > new.rank());
        self.top_first.insert(place, new);
        self.changes += 1;
        Ok(())
    }

    /// Removes that user's layers of this id.
    pub fn hide(&mut self, uid: u32, id: &str) {
        self.remove(|layer| layer.has_id(uid, id));
    }

    /// Removes the layers that end with this connection. Its other layers pass to one of
    /// `successors` in the same process, or else lose their owner, since the process id may be
    /// reused.
    pub fn connection_left<'a>(
        &mut self,
        connection: &str,
        successors: impl Iterator<Item = &'a Owner> + Clone,
    ) {
        let is_leaving = |owner: &Owner| owner.connection == connection;
        self.remove(|layer| {
            layer.owner.as_ref().is_some_and(is_leaving)
                && (layer.is_question() || matches!(layer.end(), End::WithOwner(_)))
        });
        for layer in &mut self.top_first {
            if let Some(owner) = layer.owner.take_if(|owner| is_leaving(owner)) {
                layer.owner =
                    successors.clone().find(|successor| successor.is_same_process(&owner)).cloned();
                self.changes += 1;
            }
        }
    }

    /// Removes the layers whose time is up.
    pub fn expire(&mut self, now: Time) {
        self.remove(|layer| layer.deadline.is_some_and(|deadline| deadline <= now));
    }

    pub fn next_expiry(&self) -> Option<Time> {
        self.top_first.iter().filter_map(|layer| layer.deadline).min()
    }

    /// Removes the layers for which `ends` is true, and returns the highest serial among them.
    pub fn remove(&mut self, ends: impl Fn(&Layer) -> bool) -> Option<u64> {
        self.remove_by_key(None, ends)
    }

    /// Like [`Stack::remove`], but the questions among those layers are answered with `key`.
    pub fn remove_by_key(
        &mut self,
        key: Option<&str>,
        ends: impl Fn(&Layer) -> bool,
    ) -> Option<u64> {
        let mut highest = None;
        for layer in self.top_first.extract_if(.., |layer| ends(layer)) {
            if layer.is_question() {
                self.answers.push(Answer { serial: layer.serial, key: key.map(str::to_owned) });
            }
            highest = highest.max(Some(layer.serial));
            self.changes += 1;
        }
        highest
    }

    /// The layer's id, or if a stronger layer has that, the first of `ID~2`, `ID~3` and so on that is free.
    fn free_id(&self, new: &Layer) -> String {
        let own = self.top_first.iter().filter(|layer| layer.uid == new.uid);
        let suffixes: Vec<&str> = own.filter_map(|layer| layer.id.strip_prefix(&new.id)).collect();
        if !suffixes.contains(&"") {
            return new.id.clone();
        }
        let taken: Vec<usize> =
            suffixes.iter().filter_map(|suffix| suffix.strip_prefix('~')?.parse().ok()).collect();
        let number = (2..=taken.len() + 2).find(|number| !taken.contains(number));
        format!("{}~{}", new.id, number.unwrap_or_default())
    }

    pub fn last_serial(&self) -> u64 {
        self.created
    }

    pub fn next_serial(&mut self) -> u64 {
        self.created += 1;
        self.created
    }

    /// Makes room for a new layer if its user is at the limit, by evicting one of that user's
    /// `keep_stronger` layers.
    ///
    /// Returns false if the new layer should be dropped instead, because it would end before all of them.
    fn make_room(&mut self, new: &Layer) -> Result<bool, ValueError> {
        let uid = new.uid;
        if self.top_first.iter().filter(|layer| layer.uid == uid).count() < MAX_LAYERS_PER_USER {
            return Ok(true);
        }
        match self.eviction_candidate(new) {
            Some(old) if !old.outlasts(new) => {
                let serial = old.serial;
                self.remove(|layer| layer.serial == serial);
                Ok(true)
            }
            Some(_) if new.options.keep_stronger => Ok(false),
            _ => Err(ValueError::OverLimit(format!(
                "user {uid} has {MAX_LAYERS_PER_USER} layers on this panel, the most allowed; hide one first"
            ))),
        }
    }

    /// The `keep_stronger` layer of this user that is best evicted: the one with the earliest
    /// deadline. A layer that stays until it is hidden is evicted only for another such layer with
    /// the same id.
    fn eviction_candidate(&self, new: &Layer) -> Option<&Layer> {
        let piled_up = || {
            self.top_first
                .iter()
                .filter(|layer| layer.uid == new.uid && layer.options.keep_stronger)
        };
        let pop_ups = piled_up().filter(|layer| layer.deadline.is_some());
        if let Some(first_to_end) = pop_ups.min_by_key(|layer| (layer.deadline, layer.serial)) {
            return Some(first_to_end);
        }
        let lowest_with_same_id = piled_up().rfind(|layer| layer.has_id(new.uid, &new.id));
        lowest_with_same_id.filter(|_| new.end() == End::OnlyWhenHidden)
    }
}

/// Whether `listed` has the form `ID~2`, which a layer gets when a stronger layer already has the id `ID`.
pub fn is_numbered_id(listed: &str, id: &str) -> bool {
    let number = listed.strip_prefix(id).and_then(|rest| rest.strip_prefix('~'));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

impl Layer {
    pub(super) fn new(
        caller: Caller<'_>,
        kind: Kind,
        id: &str,
        text: &str,
        options: LayerOptions,
        now: Time,
    ) -> Layer {
        Layer {
            kind,
            id: id.to_owned(),
            uid: caller.uid,
            owner: Some(caller.owner()),
            text: text.to_owned(),
            serial: 0,
            appearances: 0,
            shown_at: now,
            deadline: options.timeout.map(|timeout| now + timeout),
            options,
        }
    }

    /// Whether this is a question. A question needs the call that waits for its answer, so it is never saved.
    pub fn is_question(&self) -> bool {
        matches!(self.kind, Kind::Question { .. })
    }

    /// The sort key of the stack: a layer covers those of a lower rank.
    pub(super) fn rank(&self) -> (i32, u64) {
        (self.options.priority, self.serial)
    }

    /// Ends the layer at that time, or at its timeout if that is later.
    pub(super) fn end_after_scrolling(&mut self, time: Time) {
        self.deadline = Some(time.max(self.shown_at + self.options.timeout.unwrap_or_default()));
    }

    /// Whether this is that user's layer of that id. A `keep_stronger` layer that is listed as
    /// `ID~2` still has the id `ID`.
    fn has_id(&self, uid: u32, id: &str) -> bool {
        self.uid == uid
            && (self.id == id || (self.options.keep_stronger && is_numbered_id(&self.id, id)))
    }

    fn replaces(&self, old: &Layer) -> bool {
        if self.kind != Kind::Shown {
            return self.kind == Kind::Popup && old.kind == Kind::Popup && self.uid == old.uid;
        }
        if !self.options.keep_stronger {
            return (self.uid, &self.id) == (old.uid, &old.id);
        }
        let lasts_as_long = match (self.end(), old.end()) {
            (End::OnlyWhenHidden, _) => true,
            (End::At(new), End::At(old)) => new >= old,
            (new, old) => new == old,
        };
        old.has_id(self.uid, &self.id)
            && lasts_as_long
            && self.options.priority >= old.options.priority
            && self.options.cover == old.options.cover
    }

    /// Whether both layers have a deadline, and this one's is the later.
    fn outlasts(&self, other: &Layer) -> bool {
        self.deadline.zip(other.deadline).is_some_and(|(own, others)| own > others)
    }

    fn end(&self) -> End<'_> {
        match self.deadline {
            Some(deadline) => End::At(deadline),
            None if self.options.persist => End::OnlyWhenHidden,
            None => End::WithOwner(self.owner.as_ref()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::time::millis;

    #[derive(Clone, Debug)]
    enum Step {
        Show { connection: u32, id: u8, priority: i32, timeout: Option<u64>, persist: bool },
        Hide { connection: u32, id: u8 },
        Leave(u32),
        Wait(u64),
    }

    /// A layer as the D-Bus interface describes it, for comparison with the real stack.
    struct Modelled {
        priority: i32,
        created_in_step: usize,
        shown_in_step: usize,
        last_shown_by: u32,
        ms_left: Option<u64>,
        persist: bool,
    }

    fn step() -> impl Strategy<Value = Step> {
        let show = (0..4u32, 0..4u8, -1..2, prop::option::of(1..20u64), any::<bool>());
        prop_oneof![
            4 => show.prop_map(|(connection, id, priority, timeout, persist)| Step::Show { connection, id, priority, timeout, persist }),
            1 => (0..4u32, 0..4u8).prop_map(|(connection, id)| Step::Hide { connection, id }),
            1 => (0..4u32).prop_map(Step::Leave),
            2 => (0..10u64).prop_map(Step::Wait),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1628), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_stack_agrees_with_a_simple_model(steps in prop::collection::vec(step(), 1..80)) {
            let (mut stack, mut now) = (Stack::default(), Time::ZERO);
            let mut model: HashMap<(u32, u8), Modelled> = HashMap::new();
            let user = |connection: u32| connection % 2;
            for (number, step) in steps.into_iter().enumerate() {
                match step {
                    Step::Show { connection, id, priority, timeout, persist } => {
                        let caller = Caller { uid: user(connection), pid: None, connection: &connection.to_string() };
                        let options = LayerOptions { priority, timeout: timeout.map(millis), persist, ..Default::default() };
                        stack.show(Layer::new(caller, Kind::Shown, &id.to_string(), &number.to_string(), options, now)).unwrap();
                        let key = (user(connection), id);
                        let created_in_step = model.get(&key).map_or(number, |old| old.created_in_step);
                        model.insert(key, Modelled { priority, created_in_step, shown_in_step: number, last_shown_by: connection, ms_left: timeout, persist });
                    }
                    Step::Hide { connection, id } => {
                        stack.hide(user(connection), &id.to_string());
                        model.remove(&(user(connection), id));
                    }
                    Step::Leave(connection) => {
                        stack.connection_left(&connection.to_string(), [].iter());
                        model.retain(|_, layer| layer.persist || layer.ms_left.is_some() || layer.last_shown_by != connection);
                    }
                    Step::Wait(ms) => {
                        now += millis(ms);
                        stack.expire(now);
                        model.values_mut().for_each(|layer| layer.ms_left = layer.ms_left.map(|left| left.saturating_sub(ms)));
                        model.retain(|_, layer| layer.ms_left != Some(0));
                    }
                }
                let mut expected: Vec<_> = model.iter().collect();
                expected.sort_by_key(|(_, layer)| (layer.priority, layer.created_in_step));
                let expected: Vec<_> = expected.iter().rev().map(|((uid, id), layer)| (*uid, id.to_string(), layer.shown_in_step.to_string())).collect();
                let found: Vec<_> = stack.all().iter().map(|layer| (layer.uid, layer.id.clone(), layer.text.clone())).collect();
                prop_assert_eq!(found, expected);
                let soonest = model.values().filter_map(|layer| layer.ms_left).min();
                prop_assert_eq!(stack.next_expiry(), soonest.map(|ms| now + millis(ms)));
            }
        }
    }
}
