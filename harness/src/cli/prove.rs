//! `dagt prove`, and `dagt verify` on the file that it writes.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::arguments::Prove;
use super::failure::{CommandResult, Failure};
use super::terminal;
use crate::experiment::Experiment;
use crate::prove::{Answer, ProofFile, Style, Theorem};
use crate::text::{counted, printable};
use crate::{Error, Registry};

pub(super) fn prove(
    arguments: &Prove,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let mut experiment = Experiment::from_file(&arguments.spec)
        .registry(Arc::clone(registry))
        .threads(arguments.threads.count())
        .force(arguments.force)
        .observer(terminal::observer());
    if let Some(path) = &arguments.output {
        experiment = experiment.output(path);
    }
    Ok(experiment.prove(|answers| print(answers, arguments, out))??)
}

fn print(answers: &[Answer], arguments: &Prove, out: &mut impl Write) -> io::Result<()> {
    let style = if arguments.latex {
        Style::Latex
    } else {
        Style::Words
    };
    let mut before = None;
    for answer in answers {
        match arguments.json {
            true => writeln!(out, "{}", answer.json())?,
            false => writeln!(out, "{}", answer.text(style, before))?,
        }
        before = Some(answer);
    }
    let has_a_proof = answers
        .iter()
        .any(|answer| answer.theorems().next().is_some());
    if has_a_proof && !arguments.json && !arguments.latex && arguments.output.is_none() {
        writeln!(
            out,
            "Add `--latex` to typeset the theorems, or `-o FILE` to store their certificates."
        )?;
    }
    out.flush()
}

pub(super) fn verify(path: &Path, out: &mut impl Write) -> CommandResult {
    let file = ProofFile::read(path)?;
    let mut failed = 0;
    // A closed pipe must not pass for a check that has succeeded, so nothing is printed until all are made.
    let mut text = String::new();
    for (place, theorem) in file.theorems().enumerate() {
        text += &format!(
            "proof {}, method {}\n",
            place + 1,
            printable(theorem.method)
        );
        match theorem.certificate.verify() {
            Ok(()) => {
                let lines = theorem.certificate.claim.equations.lines();
                text.extend(lines.map(|line| format!("    {}\n", printable(line))));
                // Nothing has checked the label.
                let theorem = Theorem {
                    method: "the method above",
                    ..theorem
                };
                text += &format!("{}\n", theorem.whole(Style::Words));
            }
            Err(reason) => {
                failed += 1;
                text += &format!("It does not pass: {}.\n\n", printable(&reason.to_string()));
            }
        }
    }
    let printed = out.write_all(text.as_bytes());
    let all = counted(file.theorems().len() as u64, "certificate");
    if failed > 0 {
        let error = Error::new(format!("{failed} of {all} did not pass the check"));
        return Err(Failure::Differs(error.in_file(path.display())));
    }
    printed?;
    Ok(writeln!(
        out,
        "Checked {all} with no solver, and every inequality holds with a margin for rounding."
    )?)
}
