//! Which of a symbol's productions applies, for a batch of modules at once.

use crate::expr::{Batch, RandomKey};
use crate::lsystem::table::{Choice, Production, is_valid_weight};

/// A weighted production that matched one module.
struct Ticket {
    module: usize,
    production: u32,
    /// The sum of the module's weights, up to and including this one.
    upto: f64,
}

/// Working space for choosing, reused from one batch to the next.
#[derive(Default)]
pub struct Chooser {
    batch: Batch,
    choices: Vec<Choice>,
    /// For each module that a weighted production matched first, the sum of the weights so far.
    totals: Vec<Option<f64>>,
    /// The module in each lane of the batch.
    lanes: Vec<usize>,
    tickets: Vec<Ticket>,
}

impl Chooser {
    /// The most modules to choose for at once.
    pub fn capacity(productions: &[Production], candidates: &[u32]) -> usize {
        candidates.iter().map(|&index| productions[index as usize].guard.lanes()).min().unwrap_or(1)
    }

    /// Chooses for modules `0..count`. `bind` matches a production at a module, and sets its
    /// inputs in a lane of the batch.
    #[inline]
    pub fn choose(
        &mut self,
        productions: &[Production],
        candidates: &[u32],
        count: usize,
        bind: impl Fn(&Production, usize, &mut Batch, usize) -> bool,
        key: impl Fn(usize) -> RandomKey,
    ) -> &[Choice] {
        let Self { batch, choices, totals, lanes, tickets } = self;
        choices.clear();
        choices.resize(count, Choice::COPY);
        totals.clear();
        totals.resize(count, None);
        tickets.clear();

        for &index in candidates {
            let production = &productions[index as usize];
            batch.start(&production.guard, count);
            lanes.clear();
            for module in 0..count {
                let in_the_running = choices[module] == Choice::COPY
                    && (production.is_weighted || totals[module].is_none());
                if in_the_running && bind(production, module, batch, lanes.len()) {
                    lanes.push(module);
                }
            }
            batch.run(&production.guard, lanes.len(), |lane| key(lanes[lane]));
            let conditions = batch.output(&production.guard, 0);
            if !production.is_weighted {
                for (&module, &holds) in lanes.iter().zip(conditions) {
                    choices[module] = if holds != 0.0 { Choice(index) } else { Choice::COPY };
                }
                continue;
            }
            for ((&module, &holds), &weight) in
                lanes.iter().zip(conditions).zip(batch.output(&production.guard, 1))
            {
                if holds != 0.0 && is_valid_weight(weight) {
                    let total = totals[module].get_or_insert(0.0);
                    *total += weight;
                    tickets.push(Ticket { module, production: index, upto: *total });
                } else if holds != 0.0 {
                    choices[module] = Choice::fault(index);
                }
            }
        }

        if !tickets.is_empty() {
            for (module, total) in totals.iter_mut().enumerate() {
                *total = total.map(|total| total * key(module).uniform());
            }
            for ticket in tickets.iter() {
                let wins = choices[ticket.module] == Choice::COPY
                    && totals[ticket.module].is_some_and(|drawn| drawn < ticket.upto);
                choices[ticket.module] =
                    if wins { Choice(ticket.production) } else { choices[ticket.module] };
            }
        }
        choices
    }
}
