//! Labels that a person would take for one, and that are two nodes.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use dagt_equations::{as_it_looks, excerpt};

/// A remark on the first two labels that differ only in letter case or in Unicode form, as `é`
/// does from `e` with an accent after it, or a dash from a hyphen.
pub(crate) fn remark(labels: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    for label in labels {
        if label.bytes().all(|byte| byte.is_ascii_digit()) {
            continue;
        }
        let Some(earlier) = seen.insert(normalized(label).to_lowercase(), label) else {
            continue;
        };
        let difference = if earlier == label {
            "have the same name"
        } else if normalized(earlier) == normalized(label) {
            "differ only in their Unicode form"
        } else {
            "differ only in letter case"
        };
        let (earlier, label) = (excerpt(earlier), excerpt(label));
        return Some(format!(
            "`{earlier}` and `{label}` {difference}, but count as two nodes"
        ));
    }
    None
}

fn normalized(label: &str) -> String {
    if label.is_ascii() {
        return label.to_owned();
    }
    as_it_looks(label).nfkc().collect()
}
