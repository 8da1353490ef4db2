//! Keeps a label such as `(0, 1)` in one cell. networkx names the nodes of a grid so, and writes
//! them without quotes.
//!
//! While a line is split, the commas and spaces between parentheses are masked by characters that
//! Unicode reserves for a program's internal use.

const MASKED_COMMA: char = '\u{fdd0}';
const MASKED_SPACE: char = '\u{fdd1}';

/// The text with its tuples masked, or `None` if it has no parentheses.
pub(crate) fn masked(text: &str) -> Option<String> {
    if !text.contains('(') {
        return None;
    }
    let mut result = String::with_capacity(text.len());
    // A tuple ends within its cell, so none reaches past one of these.
    for piece in text.split_inclusive(['\n', '\t', ';', '|', '"']) {
        let start = result.len();
        let is_balanced = push_masked(piece, &mut result);
        if !is_balanced {
            result.truncate(start);
            result.push_str(piece);
        }
    }
    Some(result)
}

/// A cell as it was written.
pub(crate) fn unmasked(cell: &str) -> String {
    let original = |c: char| match c {
        MASKED_COMMA => ',',
        MASKED_SPACE => ' ',
        _ => c,
    };
    cell.chars().map(original).collect()
}

/// Returns whether the parentheses of `piece` are balanced. If not, what was pushed is of no use.
fn push_masked(piece: &str, result: &mut String) -> bool {
    let mut depth: usize = 0;
    for c in piece.chars() {
        match c {
            '(' => depth += 1,
            ')' if depth == 0 => return false,
            ')' => depth -= 1,
            _ => {}
        }
        result.push(match c {
            ',' if depth > 0 => MASKED_COMMA,
            ' ' if depth > 0 => MASKED_SPACE,
            _ => c,
        });
    }
    depth == 0
}
