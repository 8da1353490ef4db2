//! A user's own measure of a run.

use std::sync::Arc;

use dagt_equations::{Built, Host, Id, Measure};
use dagt_problems::Result;

/// A number that says how a run stands, as a formula in the names of its method.
#[derive(Clone, Debug)]
pub struct NamedMeasure {
    name: Arc<str>,
    text: Arc<str>,
    formula: Arc<Measure>,
}

impl PartialEq for NamedMeasure {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.text == other.text
    }
}

impl NamedMeasure {
    /// Fails if `text` is wrong in itself. Its names are checked once there are a method and a problem.
    pub fn new(name: &str, text: &str) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            text: text.into(),
            formula: Measure::parse(text)?.into(),
        })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its formula, as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its formula, as it was read.
    pub fn formula(&self) -> &Measure {
        &self.formula
    }

    /// Its node, unless the method lacks one of the `optional` names.
    pub(crate) fn build(
        &self,
        host: &mut impl Host,
        built: &Built,
        optional: &[String],
    ) -> Result<Option<Id>> {
        let node = self.formula.build(host, &built.names, optional);
        node.map_err(|error| error.about(format_args!("measure `{}`", self.name)))
    }
}
