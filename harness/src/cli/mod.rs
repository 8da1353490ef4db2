//! The command line. Each command is a thin client of the library, and only this module prints.

#![allow(clippy::disallowed_methods)]

mod analyze;
mod arguments;
mod benchmark;
#[cfg(feature = "mpi")]
mod cluster;
mod failure;
mod init;
mod launch;
mod list;
mod postprocess;
mod prove;
mod rows;
mod run;
mod signals;
mod simd;
mod terminal;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::sync::Arc;

use arguments::{Arguments, Command, Reproduce};
use clap::{CommandFactory, Parser};
use failure::{CommandResult, Failure};
use signals::Resuming;

use crate::execute::{CancelToken, thread_pool};
use crate::folder::Folder;
use crate::prove::ProofFile;
use crate::report::Page;
use crate::store::Results;
use crate::{Registry, paper};

impl Registry {
    /// Runs the command line of this process, and returns its exit code.
    pub fn main(self) -> ExitCode {
        self.run(std::env::args_os())
    }

    /// Runs a command line whose first word is the program's name.
    ///
    /// Like the `dagt` command, it prints, and handles Ctrl-C. To run a spec from within a program,
    /// use an [`Experiment`](crate::Experiment).
    pub fn run(self, words: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        main(&Arc::new(self), words.into_iter().map(Into::into).collect()).into()
    }
}

/// Returns the exit code.
pub(crate) fn main(registry: &Arc<Registry>, words: Vec<OsString>) -> u8 {
    let command = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let mut out = BufWriter::new(io::stdout());
    let outcome = signals::interruptibly(|| {
        let outcome = dispatch(command, registry, &mut out);
        outcome.and(out.flush().map_err(Failure::from))
    });
    match outcome {
        Ok(()) => 0,
        Err(failure) => {
            let code = failure.exit_code();
            terminal::report(failure);
            code
        }
    }
}

fn dispatch(command: Command, registry: &Arc<Registry>, out: &mut impl Write) -> CommandResult {
    match command {
        Command::Run(arguments) => run::run(&arguments, registry, out),
        Command::Analyze(arguments) => analyze::analyze(&arguments, registry, out),
        Command::Prove(arguments) => prove::prove(&arguments, registry, out),
        Command::Reproduce(arguments) => reproduce(&arguments, out),
        Command::Benchmark(arguments) => benchmark::benchmark(&arguments, registry, out),
        Command::Report(arguments) => postprocess::report(&arguments, registry, out),
        Command::Export { results } => rows::csv(&Results::open_whole(results)?, out),
        Command::Verify { results, .. } if ProofFile::may_be_at(&results) => {
            prove::verify(&results, out)
        }
        Command::Verify { results, threads } => {
            postprocess::verify(&results, threads.count(), registry, out)
        }
        Command::Diff { before, after } => postprocess::diff(&before, &after, out),
        Command::Merge(arguments) => postprocess::merge(&arguments, registry, out),
        Command::Init { name, output } => init::init(&name, output, out),
        Command::List => Ok(out.write_all(list::list(registry).as_bytes())?),
        Command::Completions { shell } => {
            // The generator would panic on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "dagt", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}

fn reproduce(arguments: &Reproduce, out: &mut impl Write) -> CommandResult {
    let mut folder = Folder::open(&arguments.output, "reproduce", arguments.force, &[])?;
    let token = CancelToken::new();
    signals::cancel_on_interrupt(&token, Resuming::No);
    let pool = thread_pool(arguments.threads.count())?;
    let summary = paper::reproduce(&mut folder, &pool, simd::pinned()?, &token)?;
    writeln!(out, "{summary}")?;
    writeln!(out, "Open {}", folder.path(Page::NAME).display())?;
    Ok(())
}
