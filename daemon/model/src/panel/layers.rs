//! The stack of layers, and the three ways in which one ends.

use core::cmp::Reverse;
use core::time::Duration;

use crate::error::ValueError;
use crate::prelude::*;
use crate::text::Align;
use crate::time::Time;

const LAYERS_PER_USER: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Caller<'a> {
    pub uid: u32,
    pub connection: &'a str,
}

#[derive(Clone, Debug, Default)]
pub struct LayerOptions {
    pub priority: i32,
    pub timeout: Option<Duration>,
    pub persist: bool,
    pub align: Align,
    pub blink: bool,
    /// Zero cuts long text off.
    pub scroll: Option<Duration>,
    pub brightness: Option<u8>,
    pub indicators: Vec<String>,
    pub segments: Option<Vec<u16>>,
    pub grids: Option<Vec<u16>>,
}

#[derive(Debug)]
pub struct Layer {
    pub id: String,
    pub uid: u32,
    pub text: String,
    pub options: LayerOptions,
    /// The order of creation, which updates leave alone.
    pub serial: u64,
    end: End,
}

#[derive(Debug)]
enum End {
    OnlyWhenHidden,
    At(Time),
    WithConnection(String),
}

#[derive(Default)]
pub struct Stack {
    top_first: Vec<Layer>,
    created: u64,
}

impl Stack {
    pub fn all(&self) -> &[Layer] {
        &self.top_first
    }

    pub fn show(
        &mut self,
        caller: Caller<'_>,
        id: &str,
        text: &str,
        options: LayerOptions,
        now: Time,
    ) -> Result<(), ValueError> {
        self.expire(now);
        let uid = caller.uid;
        let serial = match self.hide(uid, id) {
            Some(replaced) => replaced.serial,
            None => self.admit(uid)?,
        };
        let end = match options.timeout {
            Some(timeout) => End::At(now + timeout),
            None if options.persist => End::OnlyWhenHidden,
            None => End::WithConnection(caller.connection.to_owned()),
        };
        let layer = Layer { id: id.to_owned(), uid, text: text.to_owned(), options, serial, end };
        let rank = |layer: &Layer| Reverse((layer.options.priority, layer.serial));
        let place = self.top_first.partition_point(|above| rank(above) < rank(&layer));
        self.top_first.insert(place, layer);
        Ok(())
    }

    pub fn hide(&mut self, uid: u32, id: &str) -> Option<Layer> {
        let place = self.top_first.iter().position(|layer| layer.uid == uid && layer.id == id)?;
        Some(self.top_first.remove(place))
    }

    pub fn connection_left(&mut self, connection: &str) -> bool {
        let before = self.top_first.len();
        self.top_first
            .retain(|layer| !matches!(&layer.end, End::WithConnection(c) if c == connection));
        self.top_first.len() != before
    }

    pub fn expire(&mut self, now: Time) {
        self.top_first.retain(|layer| layer.deadline().is_none_or(|deadline| deadline > now));
    }

    pub fn next_expiry(&self) -> Option<Time> {
        self.top_first.iter().filter_map(Layer::deadline).min()
    }

    fn admit(&mut self, uid: u32) -> Result<u64, ValueError> {
        if self.top_first.iter().filter(|layer| layer.uid == uid).count() >= LAYERS_PER_USER {
            return Err(ValueError::OverLimit(format!(
                "user {uid} has {LAYERS_PER_USER} layers on this panel, the most allowed; hide one first"
            )));
        }
        self.created += 1;
        Ok(self.created)
    }
}

impl Layer {
    fn deadline(&self) -> Option<Time> {
        match self.end {
            End::At(deadline) => Some(deadline),
            _ => None,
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

    /// The interface's words, one field each.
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
                        let caller = Caller { uid: user(connection), connection: &connection.to_string() };
                        let options = LayerOptions { priority, timeout: timeout.map(millis), persist, ..Default::default() };
                        stack.show(caller, &id.to_string(), &number.to_string(), options, now).unwrap();
                        let key = (user(connection), id);
                        let created_in_step = model.get(&key).map_or(number, |old| old.created_in_step);
                        model.insert(key, Modelled { priority, created_in_step, shown_in_step: number, last_shown_by: connection, ms_left: timeout, persist });
                    }
                    Step::Hide { connection, id } => {
                        stack.hide(user(connection), &id.to_string());
                        model.remove(&(user(connection), id));
                    }
                    Step::Leave(connection) => {
                        stack.connection_left(&connection.to_string());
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
