//! The proof of each run, and its row.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use dagt_proofs::{Certificate, NoProof, Searched, longest_step, prove_the_best};
use rayon::ThreadPool;
use serde_json::{Map, Value, json};

use super::claims::{Question, Questions};
use super::theorem::{Style, Theorem};
use crate::Result;
use crate::execute::{Monitor, Progress};
use crate::settings::method::{MOMENTUM, STEP};
use crate::store::column;
use crate::text::{number, printable};

/// The significant digits of the longest step.
const DIGITS: usize = 4;

pub(crate) struct Answer<'a> {
    question: &'a Question,
    proof: std::result::Result<Certificate, NoProof>,
    /// With the other parameters as in that proof. It is looked for where the step is.
    longest_step: Option<Certificate>,
}

/// Those of all the questions, in order.
pub(crate) fn answers<'a>(
    questions: &'a Questions,
    pool: &ThreadPool,
    monitor: &mut Monitor,
) -> Result<Vec<Answer<'a>>> {
    let token = monitor.token.clone();
    let cancelled = || token.is_cancelled();
    let mut progress = Progress::none_of(questions.all.len() as u64);
    let mut answers: Vec<Option<Answer>> = questions.all.iter().map(|_| None).collect();
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    monitor.progress(progress);
    // The observer must be called on this thread, which therefore only waits.
    pool.in_place_scope(|scope| {
        scope.spawn_broadcast(move |_, _| {
            while !cancelled() {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(question) = questions.all.get(place) else {
                    break;
                };
                let _ = sender.send((place, Answer::of(question, &cancelled)));
            }
        });
        for (place, answer) in receiver {
            answers[place] = Some(answer);
            progress.computed += 1;
            monitor.progress(progress);
        }
    });
    match cancelled() {
        true => Err(progress.cancellation()),
        false => Ok(answers.into_iter().flatten().collect()),
    }
}

impl<'a> Answer<'a> {
    fn of(question: &'a Question, cancelled: &dyn Fn() -> bool) -> Self {
        let claim = question.claim.as_ref().map_err(NoProof::clone);
        let proof = claim.and_then(|claim| prove_the_best(claim, &question.searched, cancelled));
        let with_a_search = proof
            .as_ref()
            .ok()
            .filter(|_| question.searched.contains(&Searched::Step));
        Self {
            question,
            longest_step: with_a_search
                .and_then(|proof| longest_step(&proof.claim, DIGITS, cancelled)),
            proof,
        }
    }

    /// Its own, and then that of the longest step.
    pub(crate) fn theorems(&self) -> impl Iterator<Item = Theorem<'_>> {
        let certificates = self.proof.iter().chain(&self.longest_step);
        certificates.map(|certificate| Theorem {
            method: &self.question.method,
            certificate,
        })
    }

    fn no_proof(&self) -> Option<String> {
        let no_proof = self.proof.as_ref().err()?;
        Some(match (no_proof.line, self.question.first_line) {
            (Some(line), Some(first)) => format!(
                "line {line} of the equations (line {} of the spec): {}",
                first + line - 1,
                no_proof.reason
            ),
            _ => no_proof.to_string(),
        })
    }

    /// The run's settings, and then what was proved.
    pub(crate) fn json(&self) -> Value {
        let settings = self.question.settings.iter();
        let mut row: Map<String, Value> = settings
            .map(|(name, cell)| (name.clone(), cell.json()))
            .collect();
        let proof = self.proof.as_ref().ok();
        let mut parameters = match proof {
            Some(proof) => proof.claim.parameters.clone(),
            None => self.question.given.iter().cloned().collect(),
        };
        let claim = self.question.claim.as_ref().ok();
        let theorem = |style| self.theorems().next().map(|theorem| theorem.whole(style));
        let findings = json!({
            "gossip": claim.map(|claim| claim.gossip),
            "step": parameters.remove(STEP),
            "momentum": parameters.remove(MOMENTUM),
            "parameters": parameters,
            "searched": Vec::from_iter(self.question.searched.iter().map(Searched::name)),
            "proved_rate": proof.map(|proof| proof.rate),
            "longest_step": self.longest_step.as_ref().map(|proof| proof.claim.parameters[STEP]),
            "no_proof": self.no_proof(),
            "class": claim.map(|claim| &claim.class),
            "theorem": theorem(Style::Words),
            "latex": theorem(Style::Latex),
        });
        if let Value::Object(findings) = findings {
            row.extend(findings);
        }
        Value::Object(row)
    }

    /// Its theorem or its reason. Assumptions that are those of the answer `before` are not repeated.
    pub(crate) fn text(&self, style: Style, before: Option<&Self>) -> String {
        let comment = if style == Style::Latex { "% " } else { "" };
        let mut text = format!("{comment}{}\n", self.heading());
        let mut theorems = self.theorems();
        let Some(theorem) = theorems.next() else {
            let reason = printable(&self.no_proof().unwrap_or_default());
            return text + &format!("{comment}Not proved: {reason}.\n");
        };
        let assumptions = |answer: &Self| Some(answer.theorems().next()?.assumptions(style));
        text += &match style == Style::Words && before.and_then(assumptions) == assumptions(self) {
            true => theorem.after_its_like(),
            false => theorem.whole(style),
        };
        let searched: Vec<&str> = self.question.searched.iter().map(Searched::name).collect();
        if !searched.is_empty() {
            text += &format!(
                "{comment}That is the best rate that was found in a search over {}.\n",
                searched.join(", ")
            );
        }
        if let Some(longest) = theorems.next() {
            let step = number(longest.certificate.claim.parameters[STEP]);
            let others = if longest.certificate.claim.parameters.len() > 1 {
                ", with the other parameters as they are"
            } else {
                ""
            };
            text += &format!("{comment}The longest step that was proved is {step}{others}.\n");
        }
        text
    }

    fn heading(&self) -> String {
        let mut parts = Vec::new();
        for (name, cell) in &self.question.settings {
            if name != column::RUN && !cell.to_string().is_empty() {
                parts.push(format!("{name} {cell}"));
            }
        }
        let given = self.question.given.iter();
        parts.extend(given.map(|(name, value)| format!("{name} {}", number(*value))));
        printable(&parts.join(", "))
    }
}
