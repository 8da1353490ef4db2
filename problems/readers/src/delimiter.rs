//! Finds the character that separates the cells of a file.

/// The possible delimiters, the surest sign first: a file with tabs or semicolons between its
/// cells often has commas within them.
pub(crate) const DELIMITERS: [char; 4] = ['\t', ';', ',', '|'];

/// The lines that are looked at: enough to outnumber any titles, without reading a large file.
const SAMPLE_LINES: usize = 200;

/// The delimiter that a first line such as `sep=;` declares, as Excel understands it.
pub(crate) fn declared(text: &str) -> Option<u8> {
    let first_line = text.lines().next()?.trim_matches('"');
    let (&delimiter, key) = first_line.as_bytes().split_last()?;
    key.eq_ignore_ascii_case(b"sep=").then_some(delimiter)
}

/// The delimiter that the lines suggest, or `None` if white space separates the cells.
pub(crate) fn guess(text: &str) -> Option<u8> {
    let sample: Vec<String> = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .take(SAMPLE_LINES)
        .map(outside_quotes)
        .collect();
    let delimiter = in_most_lines(&sample).or_else(|| in_last_line(&sample))?;
    // Tabs that alternate with spaces from line to line are white space.
    if delimiter == '\t' && sample.iter().any(|line| is_spaced_numbers(line)) {
        return None;
    }
    Some(delimiter as u8)
}

fn outside_quotes(line: &str) -> String {
    line.split('"').step_by(2).collect()
}

fn in_most_lines(lines: &[String]) -> Option<char> {
    DELIMITERS.into_iter().find(|&delimiter| {
        let having = lines.iter().filter(|line| line.contains(delimiter));
        2 * having.count() > lines.len()
    })
}

/// Titles come first, so the last line speaks for a short file. A stray tab is only white space.
fn in_last_line(lines: &[String]) -> Option<char> {
    let last = lines.last()?;
    DELIMITERS
        .into_iter()
        .find(|&delimiter| delimiter != '\t' && last.contains(delimiter))
}

/// Whether a line is several numbers with single spaces between them.
fn is_spaced_numbers(line: &str) -> bool {
    line.contains(' ') && line.split(' ').all(|word| word.parse::<f64>().is_ok())
}
