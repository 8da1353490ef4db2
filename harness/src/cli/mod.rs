//! The command line. Each command is a thin function over the other modules.

mod analyze;
mod arguments;
mod compare;
mod list;
mod merge;
mod print;
mod run;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};

use crate::execute::{catch_interrupts, thread_pool};
use crate::failure::{Done, Failure};
use crate::store::Results;
use crate::text::{counted, printable};
use crate::{Error, Registry, paper, report};

pub(crate) fn main(registry: &Arc<Registry>, words: Vec<OsString>) -> ExitCode {
    let command = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let mut out = BufWriter::new(io::stdout());
    let done = dispatch(command, registry, &mut out);
    let Err(failure) = done.and(out.flush().map_err(Failure::from)) else {
        return ExitCode::SUCCESS;
    };
    let message = match &failure {
        Failure::Input(error) | Failure::Failed(error) => format!("error: {error}"),
        Failure::Interrupted(message) => message.clone(),
        Failure::Closed => String::new(),
    };
    message
        .lines()
        .for_each(|line| drop(writeln!(io::stderr(), "{}", printable(line))));
    ExitCode::from(failure.code())
}

fn dispatch(command: Command, registry: &Arc<Registry>, out: &mut (impl Write + Send)) -> Done {
    match command {
        Command::Run(arguments) => run::run(&arguments, registry, out),
        Command::Analyze { spec, json, output } => {
            analyze::analyze(&spec, json, output.as_deref(), registry, out)
        }
        Command::Reproduce { output, threads } => {
            catch_interrupts();
            let summary = paper::reproduce(&output, &thread_pool(threads.count)?)?;
            Ok(writeln!(
                out,
                "{summary}\nOpen {}",
                output.join("index.html").display()
            )?)
        }
        Command::Report { results, output } => {
            let directory = output.unwrap_or_else(|| named_after(&results, "-report"));
            let figures = report::write(&Results::open(&results)?, &directory)? as u64;
            Ok(writeln!(
                out,
                "Drew {}. Open {}",
                counted(figures, "figure"),
                directory.join("index.html").display()
            )?)
        }
        Command::Export { results } => print::export(&Results::open(&results)?, out),
        Command::Verify { results, threads } => {
            compare::verify(&Results::open(&results)?, threads.count, registry, out)
        }
        Command::Diff { before, after } => {
            compare::diff([&Results::open(&before)?, &Results::open(&after)?], out)
        }
        Command::Merge {
            parts,
            output,
            force,
        } => merge::merge(&parts, &output, force, registry, out),
        Command::Init { name, output } => init(&name, output, out),
        Command::List => Ok(out.write_all(list::list(registry).as_bytes())?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "dagt", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}

/// The stem of `path` with a new ending, in the working directory.
fn named_after(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or("results".as_ref()).to_owned();
    name.push(ending);
    name.into()
}

fn init(name: &str, output: Option<PathBuf>, out: &mut impl Write) -> Done {
    let starters = [
        ("spec", include_str!("starters/spec.toml")),
        ("formula", include_str!("starters/formula.toml")),
    ];
    let all = || starters.iter().chain(&paper::SPECS);
    let found = all().find(|(own, _)| own.eq_ignore_ascii_case(name));
    let (name, text) =
        found.ok_or_else(|| Error::unknown("spec", name, all().map(|(name, _)| *name)))?;
    let path = output.unwrap_or_else(|| format!("{name}.toml").into());
    if path == Path::new("-") {
        return Ok(out.write_all(text.as_bytes())?);
    }
    if path.exists() {
        let error = Error::new("this file exists already")
            .remedy("name another with `-o`, or print the spec with `-o -`");
        return Err(error.in_file(path.display()).into());
    }
    std::fs::write(&path, text).map_err(Failure::writing(&path))?;
    Ok(writeln!(
        out,
        "Wrote {0}. Run it with: dagt run {0}",
        path.display()
    )?)
}
