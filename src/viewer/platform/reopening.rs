//! When to try to reopen a lost device. A driver that is restarting refuses for some seconds, and a
//! new device may be lost again at once, so the pauses grow and the tries are limited.

use std::time::{Duration, Instant};

const MAX_TRIES: u32 = 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

/// A loss this long after the last try is a new one, and gets all the tries again.
const RECOVERED_AFTER: Duration = Duration::from_secs(20);

#[derive(Debug, PartialEq)]
pub enum Next {
    Try,
    Wait,
    GiveUp,
}

#[derive(Default)]
pub struct Reopening {
    tries: u32,
    last_try: Option<Instant>,
}

impl Reopening {
    pub const SHORTEST_PAUSE: Duration = Duration::from_millis(125);

    /// Returns what to do about a device that is lost at `now`.
    pub fn next(&mut self, now: Instant) -> Next {
        let waited = self.last_try.map_or(Duration::MAX, |last_try| now - last_try);
        if waited >= RECOVERED_AFTER {
            self.tries = 0;
        } else if waited < LONGEST_PAUSE.min(Self::SHORTEST_PAUSE * (1 << self.tries)) {
            return Next::Wait;
        } else if self.tries == MAX_TRIES {
            return Next::GiveUp;
        }
        self.tries += 1;
        self.last_try = Some(now);
        Next::Try
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answers(every: Duration, count: u32) -> Vec<Next> {
        let start = Instant::now();
        let mut reopening = Reopening::default();
        (0..count).map(|tick| reopening.next(start + every * tick)).collect()
    }

    #[test]
    fn a_device_that_keeps_failing_is_tried_for_about_a_minute() {
        let answers = answers(Duration::from_millis(250), 300);
        assert_eq!(answers[..4], [Next::Try, Next::Try, Next::Wait, Next::Try]);
        assert_eq!(answers.iter().filter(|&next| *next == Next::Try).count(), 20);
        assert_eq!(answers.iter().position(|next| *next == Next::GiveUp), Some(271));
    }

    #[test]
    fn losses_far_apart_never_use_up_the_tries() {
        assert!(answers(RECOVERED_AFTER, 100).iter().all(|next| *next == Next::Try));
    }
}
