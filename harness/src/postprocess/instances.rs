//! Whether the problems that a file holds are those that its spec gives now.

use dagt_problems::internal::Field;

use super::rounding::{ACCURACY, ROUNDING, is_close, largest};
use crate::plan::{Builder, Group, ProblemKey};
use crate::store::{InstanceData, InstanceReader, Results, StoredInstance};
use crate::{Metric, Result};

pub(super) struct InstanceCheck<'a> {
    reader: InstanceReader<'a>,
    builder: &'a Builder,
    /// Whether every bit must match, as it must within one build.
    is_exact: bool,
    /// The last check, which serves for the runs that follow on the same problem.
    latest: Option<(Subject, Finding)>,
}

/// A stored problem, and the problem of the spec that it is compared with.
#[derive(PartialEq)]
struct Subject {
    number: u64,
    problem: ProblemKey,
}

#[derive(Clone)]
pub(super) enum Finding {
    /// It is the same problem. Its optimum has moved by at most `shift` in any coordinate.
    Same { shift: f64 },
    /// The first difference, in words.
    Differs(String),
}

impl<'a> InstanceCheck<'a> {
    pub(super) fn new(results: &'a Results, builder: &'a Builder, is_exact: bool) -> Result<Self> {
        Ok(Self {
            reader: InstanceReader::new(results)?,
            builder,
            is_exact,
            latest: None,
        })
    }

    /// Compares the stored problem `number` with that of `group`.
    pub(super) fn check(&mut self, number: u64, group: &Group) -> Result<Finding> {
        let subject = Subject {
            number,
            problem: ProblemKey::of(group),
        };
        if let Some((known, finding)) = &self.latest
            && *known == subject
        {
            return Ok(finding.clone());
        }
        let finding = self.compare(number, group)?;
        self.latest = Some((subject, finding.clone()));
        Ok(finding)
    }

    fn compare(&mut self, number: u64, group: &Group) -> Result<Finding> {
        let differs = |name: &str| {
            Ok(Finding::Differs(format!(
                "its problem differs from /instances/{name}"
            )))
        };
        let problem = self.builder.problem(group)?;
        let rebuilt = problem.stored_data(group.spec);
        let Some(stored) = self.reader.instance(number)? else {
            return differs("agents");
        };
        if stored.agents != rebuilt.agents as u64 {
            return differs("agents");
        }
        if stored.aggregate_dim != rebuilt.aggregate_dim as u64 {
            return differs("aggregate_dim");
        }
        for field in &rebuilt.columns {
            if let Some(path) = self.difference_in(number, field)? {
                return differs(&path);
            }
        }
        // A later build may find an optimum where an earlier one found none.
        let had_none = stored.optimum.is_empty() && stored.objective.is_nan();
        if had_none && !self.is_exact && group.stop.metric != Metric::Mse {
            return Ok(Finding::Same { shift: 0.0 });
        }

        let instance = problem.model.instance();
        let size = largest(&instance.start).max(largest(rebuilt.optimum()));
        if !self.agree(&stored.optimum, rebuilt.optimum(), ACCURACY * size) {
            return differs("optimum");
        }
        let at_start = instance.objective().value(&instance.start);
        let size = largest(&[at_start, rebuilt.objective]);
        if !self.agree(&[stored.objective], &[rebuilt.objective], ACCURACY * size) {
            return differs("objective");
        }
        Ok(Finding::Same {
            shift: shift_of_optimum(&stored, &rebuilt),
        })
    }

    /// Where in `/instances` the problem `number` has other numbers than `field`, if anywhere.
    fn difference_in(&mut self, number: u64, field: &Field) -> Result<Option<String>> {
        if let Some(stored) = self.reader.array(number, field)? {
            let allowed = ROUNDING * largest(&field.numbers);
            let mut is_same = stored.len() == field.rows();
            for (stored, rebuilt) in stored.zip(field.numbers.chunks(field.size())) {
                is_same &= self.agree(&stored?, rebuilt, allowed);
            }
            return Ok((!is_same).then(|| format!("arrays/{}", field.title)));
        }
        for entry in 0..field.size() {
            let name = field.title_of(entry);
            let rebuilt = field.column(entry);
            let stored = self.reader.data(number, &name)?.to_vec();
            if !self.agree(&stored, &rebuilt, ROUNDING * largest(&rebuilt)) {
                return Ok(Some(format!("data/{name}")));
            }
        }
        Ok(None)
    }

    fn agree(&self, stored: &[f64], rebuilt: &[f64], allowed: f64) -> bool {
        let allowed = if self.is_exact { 0.0 } else { allowed };
        let mut pairs = stored.iter().zip(rebuilt);
        stored.len() == rebuilt.len() && pairs.all(|(&a, &b)| is_close(a, b, allowed))
    }
}

fn shift_of_optimum(stored: &StoredInstance, rebuilt: &InstanceData) -> f64 {
    let pairs = stored.optimum.iter().zip(rebuilt.optimum());
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
