//! Notes on equations that may not mean, on this problem, what their author meant.

use super::group::Group;
use crate::Setup;

/// The notes on the group's method, if the spec gives its equations.
pub(super) fn notes(group: &Group, setup: &Setup) -> Vec<String> {
    let chosen = group.method.chosen;
    let Some(equations) = chosen.method.equations().filter(|_| chosen.is_typed) else {
        return Vec::new();
    };
    let method = &chosen.name;
    let instance = setup.model.instance();
    let mut notes = Vec::new();
    for column in instance.columns.names() {
        if equations.hides(&column) && equations.reads(&column) {
            notes.push(format!(
                "in the equations of `{method}`, `{column}` is the method's own, \
                 and not the problem's column of that name"
            ));
        }
    }
    notes.extend(
        setup
            .doubt_on_constraints()
            .map(|doubt| format!("`{method}` {doubt}")),
    );
    if instance.bounds.is_some() && !chosen.method.keeps_to_sets() {
        notes.push(format!(
            "`{method}` never calls `project`, so nothing keeps x within its bounds"
        ));
    }
    notes
}
