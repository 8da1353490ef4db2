//! From the titles that users give their columns to the names that they are looked up by.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use dagt_equations::Numbered;

/// Every problem has a meaning for these, in any letter case.
const COMMON_NAMES: [&str; 4] = ["x0", "lower", "upper", "dim"];

/// The names of which a problem has several that differ only in letter case, such as `Q` and `q`.
/// Case counts in those, and in no others.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Namesakes {
    /// In lower case, and without the numbers of coordinates.
    stems: HashSet<String>,
}

impl Namesakes {
    /// Those among the `titles` of columns, vectors, matrices and constants.
    pub fn among<'a>(titles: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut stems = HashSet::new();
        if !titles.clone().flat_map(str::chars).any(char::is_uppercase) {
            return Self { stems };
        }
        let mut spellings = HashMap::new();
        for title in titles {
            // An array goes by its first column, so that `R_1` and `r_2` are still one vector.
            let title = unpadded(title);
            let spelling = title.trim_end_matches("_1");
            let folded = spelling.to_lowercase();
            let stem = Numbered::stem_of(&folded).to_owned();
            let earlier = spellings.insert(folded, spelling.to_owned());
            if earlier.is_some_and(|earlier| earlier != spelling) && !COMMON_NAMES.contains(&&*stem)
            {
                stems.insert(stem);
            }
        }
        Self { stems }
    }

    /// Whether letter case counts in a name.
    pub(crate) fn has(&self, written: &str) -> bool {
        !self.stems.is_empty()
            && self
                .stems
                .contains(&Numbered::stem_of(written).to_lowercase())
    }

    /// The name as it is looked up: as it is written if its case counts, and else in lower case.
    pub fn name(&self, written: &str) -> String {
        if self.has(written) {
            written.to_owned()
        } else {
            written.to_lowercase()
        }
    }

    /// Adds those of `other`, and says whether any was new.
    pub(crate) fn extend(&mut self, other: Self) -> bool {
        let before = self.stems.len();
        self.stems.extend(other.stems);
        self.stems.len() > before
    }
}

/// `load_1` for `load_01`, and `m_1_2` for `m_01_02`.
pub(crate) fn unpadded(name: &str) -> Cow<'_, str> {
    if !name.contains(['0', '+']) {
        return name.into();
    }
    let stem = Numbered::stem_of(name);
    let mut plain = stem.to_owned();
    for index in name[stem.len()..].split('_').skip(1) {
        let digits = index.trim_start_matches(['+', '0']);
        plain.push('_');
        plain.push_str(if digits.is_empty() { "0" } else { digits });
    }
    plain.into()
}

/// A column's name as a formula can write it: `max_power_mw` for `max power (mw)`.
pub(crate) fn identifier(name: &str) -> Cow<'_, str> {
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
    let begins_well = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if begins_well(name) && !name.contains(is_gap) {
        return name.into();
    }
    let words: Vec<&str> = name.split(is_gap).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if begins_well(&joined) {
        joined.into()
    } else {
        format!("_{joined}").into()
    }
}
