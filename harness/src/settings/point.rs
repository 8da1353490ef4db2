//! One point of a grid, before it is decoded.

use std::sync::Arc;

use super::value::Value;

/// One value for each setting of a section.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub settings: Vec<Setting>,
}

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: Arc<str>,
    pub value: Value,
    pub is_default: bool,
}

impl Point {
    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        let found = self.settings.iter().find(|setting| &*setting.name == name);
        found.map(|setting| &setting.value)
    }
}
