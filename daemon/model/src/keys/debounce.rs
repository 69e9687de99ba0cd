//! A key changes state when two reads in a row agree on it.

/// Believes a change of a key only once a second reading agrees.
pub struct Debouncer {
    last_read: u64,
    stable: u64,
    /// Keys that have not been seen up yet. One that is down from the start is never reported.
    muted: u64,
}

impl Debouncer {
    /// `keys` has a bit for each key that the board uses.
    pub fn new(keys: u64) -> Debouncer {
        Debouncer { last_read: keys, stable: keys, muted: keys }
    }

    /// Takes one reading of all keys.
    pub fn feed(&mut self, read: u64) {
        let agreed = !(read ^ self.last_read);
        self.stable = (self.stable & !agreed) | (read & agreed);
        self.muted &= self.stable;
        self.last_read = read;
    }

    /// Accepts the presses of the last read without a second read, for when the chip has debounced
    /// them itself.
    pub fn accept_presses(&mut self) {
        self.stable |= self.last_read;
    }

    /// The keys that are believed to be down.
    pub fn down(&self) -> u64 {
        self.stable & !self.muted
    }

    /// Whether a change waits for a second read.
    pub fn awaits_confirmation(&self) -> bool {
        self.last_read != self.stable
    }

    /// Whether the last read had a key up that still counts as down.
    pub fn suspects_release(&self) -> bool {
        self.stable & !self.last_read != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(reads: &[u64]) -> Vec<u64> {
        let mut debouncer = Debouncer::new(0b11);
        let mut states: Vec<u64> = reads
            .iter()
            .map(|&read| {
                debouncer.feed(read);
                debouncer.down()
            })
            .collect();
        states.dedup();
        states
    }

    #[test]
    fn bounce_gives_one_press() {
        assert_eq!(run(&[0, 0, 1, 0, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 0, 1, 0]), [0, 1, 0]);
    }

    #[test]
    fn one_bad_read_gives_none() {
        assert_eq!(run(&[0, 0, 3, 0, 0, 1, 2, 1, 0]), [0]);
    }

    #[test]
    fn a_bouncing_key_does_not_hold_up_another() {
        assert_eq!(run(&[0, 0, 3, 1, 3, 3]), [0, 1, 3]);
    }

    #[test]
    fn a_key_down_at_the_start_counts_only_once_released() {
        assert_eq!(run(&[1, 1, 0, 1, 3, 3]), [0, 2]);
        assert_eq!(run(&[1, 1, 0, 0, 1, 1]), [0, 1]);
    }
}
