//! Comment lines, and the cells of a spreadsheet that only look like them.

/// What a spreadsheet writes in a cell whose formula has failed, in English and in German.
const FAILED_CELLS: [&str; 13] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!", "#NV",
    "#WERT!", "#BEZUG!", "#ZAHL!",
];

/// What a comment line begins with.
const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];

/// Whether text begins with `#N/A` or its kin: a spreadsheet's failed cell, which is no comment.
pub(crate) fn is_failed_cell(text: &str) -> bool {
    text.starts_with('#')
        && FAILED_CELLS.iter().any(|cell| {
            text.strip_prefix(cell)
                .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
        })
}

/// Empties the lines that are comments, and so keeps the numbering of the others.
pub(crate) fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(|line| if is_comment(line) { "" } else { line })
}

pub(crate) fn is_comment(line: &str) -> bool {
    let content = line.trim_start();
    COMMENT_MARKS.iter().any(|mark| content.starts_with(mark)) && !is_failed_cell(content)
}

/// The text of a comment. Its mark may be repeated, as in `##` or `%%`.
pub(crate) fn without_mark(comment: &str) -> &str {
    let is_of_a_mark = |c: char| COMMENT_MARKS.iter().any(|mark| mark.contains(c));
    comment.trim_start().trim_start_matches(is_of_a_mark).trim()
}
