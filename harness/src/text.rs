//! Numbers and tables for people to read, and users' text made safe for each place that it goes.

/// `value` to `digits` significant digits, with no trailing zeros.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    number(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The shortest text that reads back as `value`.
pub(crate) fn number(value: f64) -> String {
    let plain = value == 0.0 || (1e-4..1e9).contains(&value.abs()) || !value.is_finite();
    if plain {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// `12,345`.
pub(crate) fn count(value: u64) -> String {
    let digits = value.to_string();
    let groups = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 run`, `2 runs`.
pub(crate) fn counted(value: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        count(value),
        if value == 1 { "" } else { "s" }
    )
}

/// `1.5 GB`.
pub(crate) fn size(bytes: f64) -> String {
    let power = (1..=6)
        .take_while(|&power| bytes >= 1000f64.powi(power))
        .count();
    let unit = ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"][power];
    format!(
        "{} {unit}",
        significant(bytes / 1000f64.powi(power as i32), 3)
    )
}

/// Rows with their columns lined up. Columns of numbers are set to the right.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let columns = rows.first().map_or(0, Vec::len);
    let layout = |c: usize| {
        let numeric =
            |cell: &String| cell.is_empty() || cell.replace(',', "").parse::<f64>().is_ok();
        let width = rows
            .iter()
            .map(|row| row[c].chars().count())
            .max()
            .unwrap_or(0);
        (width.min(200), rows[1..].iter().all(|row| numeric(&row[c])))
    };
    let layout: Vec<_> = (0..columns).map(layout).collect();
    let line =
        |row: &Vec<String>| {
            let cells = row.iter().map(|cell| printable(cell)).zip(&layout).map(
                |(cell, &(width, right))| {
                    if right {
                        format!("{cell:>width$}")
                    } else {
                        format!("{cell:width$}")
                    }
                },
            );
            format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
        };
    rows.iter().map(line).collect()
}

/// Without the control characters that would steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .map(|c| if unfit(c) { ' ' } else { c })
        .collect()
}

/// For HTML and SVG, in text or in a quoted attribute.
pub(crate) fn markup(text: &str) -> String {
    let pairs = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&#39;"),
    ];
    pairs
        .iter()
        .fold(printable(text), |text, (from, to)| text.replace(*from, to))
}

/// For LaTeX, in a table cell.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // After the `\\` that ends a row, these two would be read as its options.
        '[' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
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
            latex(r"[\input{a_b}%"),
            r"{[}\textbackslash{}input\{a\_b\}\%"
        );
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
