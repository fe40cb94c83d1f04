//! What the built-in programs have in common.

use std::fmt::Debug;

use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::script::{Exchange, Message};

/// The number of messages that one thread answers at a time.
const BATCH: usize = 256;

pub trait Program: Debug + Send + Sync {
    /// Whether it reads a message with this many values. It is sent no others.
    fn takes(&self, values: usize) -> bool;

    /// Overwrites the values of the messages.
    fn answer(&self, exchange: Exchange) -> Result<(), Fault>;
}

/// Calls `answer` in parallel on each message, with its index.
pub fn for_each_message(
    messages: &mut [Message],
    job: Job,
    answer: impl Fn(usize, &mut Message) + Sync,
) -> Result<(), Fault> {
    let batches = (0..).step_by(BATCH).zip(messages.chunks_mut(BATCH)).collect();
    map_in_order(batches, |(first, batch): (usize, &mut [Message])| {
        (first..).zip(batch).try_for_each(|(index, message)| {
            answer(index, message);
            job.check_cancelled()
        })
    })?;
    Ok(())
}
