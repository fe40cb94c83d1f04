//! The `arbora` program: parses the arguments and runs a command.

mod arguments;
mod bench;
mod commands;
mod console;
mod interrupt;
mod stats;
mod values;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use console::EarlyExit;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    interrupt::install();
    let outcome = match arguments.command.unwrap_or(Command::View(arguments.view)) {
        Command::View(view) => commands::view(&view),
        Command::Render(render) => commands::render(&render),
        Command::Derive(derive) => commands::derive(&derive),
        Command::Stats(stats) => stats::run(&stats),
        Command::Measure(measure) => commands::measure(&measure),
        Command::Export(export) => commands::export(&export),
        Command::Convert(convert) => commands::convert(&convert),
        Command::Check(check) => commands::check(&check),
        Command::Bench(bench) => bench::run(&bench),
        Command::List => commands::list(),
        Command::Animate(animate) => commands::animate(&animate),
        Command::Completions { shell } => commands::completions(shell),
    };
    match outcome {
        Ok(()) | Err(EarlyExit::ClosedPipe) => ExitCode::SUCCESS,
        Err(EarlyExit::Reported) => ExitCode::FAILURE,
        Err(EarlyExit::Failed(error)) => {
            console::report(error.reports());
            ExitCode::FAILURE
        }
    }
}
