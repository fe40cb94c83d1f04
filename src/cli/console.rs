//! Prints results to standard output, and diagnostics and progress to standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::job::Progress;
use crate::{Error, Report};

/// Why a command ends early.
pub enum EarlyExit {
    Failed(Error),
    /// The command failed, and has already printed its errors.
    Reported,
    /// The reader closed standard output, which is not a failure.
    ClosedPipe,
}

impl From<Error> for EarlyExit {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub type CommandResult = Result<(), EarlyExit>;

pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => EarlyExit::ClosedPipe,
        _ => Error::new(
            format!("cannot write to standard output: {error}"),
            "check that there is room where it goes",
        )
        .into(),
    })
}

pub fn report(reports: &[Report]) {
    let mut out = io::stderr().lock();
    let styled = out.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    for report in reports {
        // If standard error is closed, there is nowhere left to say so.
        let _ = writeln!(out, "{}\n", report.render(styled));
    }
}

/// Runs `work`. On a terminal, shows a progress bar if it takes more than a snapshot.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    if !io::stderr().is_terminal() {
        return work(&progress);
    }
    let (working, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let progress = &progress;
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
                .expect("the template is valid");
            let bar = ProgressBar::new(0).with_style(style);
            while ended.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                let (activity, steps) = progress.task();
                bar.set_message(activity);
                bar.set_length(steps.into());
                bar.set_position(progress.step().into());
            }
            bar.finish_and_clear();
        });
        let result = work(progress);
        drop(working);
        result
    })
}
