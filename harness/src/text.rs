//! Numbers and tables for people to read, and users' text made safe for each place that it goes.

use dagt_equations::{Error, Result};
pub(crate) use dagt_equations::{markup, number, printable, significant};

/// One very long cell must not pad every other line of its column.
const MAX_COLUMN_WIDTH: usize = 200;

/// `12,345`.
pub(crate) fn count(value: u64) -> String {
    let digits = value.to_string();
    let groups = digits.as_bytes().rchunks(3).rev();
    let groups: Vec<_> = groups.map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 run`, `2 runs`.
pub(crate) fn counted(value: u64, noun: &str) -> String {
    let plural = if value == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", count(value))
}

/// `1.5 GB`.
pub(crate) fn size(bytes: f64) -> String {
    let mut unit = "bytes";
    let mut scale = 1.0;
    for larger in ["kB", "MB", "GB", "TB", "PB", "EB"] {
        if bytes >= 1000.0 * scale {
            unit = larger;
            scale *= 1000.0;
        }
    }
    format!("{} {unit}", significant(bytes / scale, 3))
}

/// Rows with their columns lined up. The first is the header. Columns of numbers are set to the right.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let is_numeric = |cell: &str| cell.is_empty() || cell.replace(',', "").parse::<f64>().is_ok();
    let mut lines = vec![Vec::new(); rows.len()];
    for column in 0..rows.first().map_or(0, Vec::len) {
        let widths = rows.iter().map(|row| row[column].chars().count());
        let width = widths.max().unwrap_or(0).min(MAX_COLUMN_WIDTH);
        let holds_numbers = rows[1..].iter().all(|row| is_numeric(&row[column]));
        for (line, row) in lines.iter_mut().zip(rows) {
            let cell = printable(&row[column]);
            line.push(if holds_numbers {
                format!("{cell:>width$}")
            } else {
                format!("{cell:width$}")
            });
        }
    }
    let finished = |cells: &Vec<String>| format!("{}\n", cells.join("  ").trim_end());
    lines.iter().map(finished).collect()
}

/// For a CSV cell of text: an apostrophe stops a spreadsheet from running it as a formula.
pub(crate) fn spreadsheet(text: &str) -> String {
    let risky =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if risky {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Some records of equal length, as the lines of a CSV file.
pub(crate) fn csv_lines(records: impl Iterator<Item = impl Iterator<Item = String>>) -> Vec<u8> {
    const INFALLIBLE: &str = "the records are equally long, and go to memory";
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in records {
        writer.write_record(record).expect(INFALLIBLE);
    }
    writer.into_inner().expect(INFALLIBLE)
}

/// What `name` stands for among those that are `named`. An error calls it a `what`.
pub(crate) fn by_name<T: Copy>(what: &str, name: &str, named: &[(&str, T)]) -> Result<T> {
    let found = named.iter().find(|&&(known, _)| known == name);
    let unknown = || Error::unknown(what, name, named.iter().map(|&(known, _)| known));
    found.map(|&(_, value)| value).ok_or_else(unknown)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        assert_eq!(
            [
                significant(0.123456, 3),
                significant(9.996e-7, 3),
                significant(3048.0, 4)
            ],
            ["0.123", "1e-6", "3048"]
        );
        assert_eq!(
            [count(999), count(1_234_567), size(2.5e9)],
            ["999", "1,234,567", "2.5 GB"]
        );
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(markup("<b a='&'>\u{1b}"), "&lt;b a=&#39;&amp;&#39;&gt; ");
        assert_eq!(
            [
                spreadsheet(" =1+1"),
                spreadsheet("-x^2"),
                spreadsheet("a=b")
            ],
            ["' =1+1", "'-x^2", "a=b"]
        );
    }
}
