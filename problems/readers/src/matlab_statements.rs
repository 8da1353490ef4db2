//! Just enough of MATLAB's syntax to find every assignment, wherever it stands in a line.

/// The most earlier lines that the left side of one assignment is followed through.
const MAX_CONTINUED_LINES: usize = 8;

/// `target = value`.
pub(crate) struct Assignment {
    /// The line of the `=`, from 1.
    pub line: usize,
    /// Where the value begins in that line, in bytes.
    pub value_start: usize,
    /// The statement up to the `=`. It may begin with a condition, as in `if x > 0 y`.
    target: String,
}

impl Assignment {
    /// If it sets `field` of any variable, what follows the field: nothing if it sets the whole,
    /// and `(:, 9)` if it sets a part.
    pub(crate) fn index_of(&self, field: &str) -> Option<&str> {
        let dot = self.dot_before(field)?;
        Some(self.target[dot + 1 + field.len()..].trim())
    }

    /// The variable whose `field` it sets, whatever the case is called.
    pub(crate) fn variable_with(&self, field: &str) -> &str {
        let dot = self.dot_before(field).unwrap_or(0);
        last_word(&self.target[..dot])
    }

    /// Whether it sets the whole of `variable`, or a field of it whose name is computed.
    pub(crate) fn may_replace(&self, variable: &str) -> bool {
        let is_among_outputs = self.target.starts_with('[')
            && (self.target.split(['[', ']', ',', ' '])).any(|word| word == variable);
        last_word(&self.target) == variable
            || is_among_outputs
            || self.target.contains(&format!("{variable}.("))
    }

    /// The place of `.field`, unless it is only read, as it is within an index.
    fn dot_before(&self, field: &str) -> Option<usize> {
        let mut depth: usize = 0;
        for (at, c) in self.target.char_indices() {
            match c {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                '.' if depth == 0 => {
                    let after = self.target[at + 1..].strip_prefix(field);
                    if after.is_some_and(|after| !after.starts_with(is_in_name)) {
                        return Some(at);
                    }
                }
                _ => {}
            }
        }
        None
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn last_word(text: &str) -> &str {
    text.rsplit(char::is_whitespace).next().unwrap_or(text)
}

/// The lines of a file, without their comments and with their strings emptied.
pub(crate) fn lines_of_code(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    // Block comments nest.
    let mut depth: usize = 0;
    for line in text.lines() {
        match line.trim() {
            "%{" => depth += 1,
            "%}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        lines.push(code_in(if depth > 0 { "" } else { line }));
    }
    lines
}

fn code_in(line: &str) -> String {
    let mut code = String::with_capacity(line.len());
    let mut open_quote = None;
    // After a value, `'` transposes it. Anywhere else it opens a string.
    let ends_value = |c: char| is_in_name(c) || matches!(c, ')' | ']' | '}' | '.');
    for c in line.chars() {
        match (open_quote, c) {
            (Some(quote), _) if c == quote => open_quote = None,
            (Some(_), _) => continue,
            // Octave's comments begin with `#`.
            (None, '%' | '#') => break,
            (None, '"') => open_quote = Some(c),
            (None, '\'') if !code.ends_with(ends_value) => open_quote = Some(c),
            (None, _) => {}
        }
        code.push(c);
        // What follows the dots that continue a line is a comment.
        if code.ends_with("...") {
            break;
        }
    }
    code.trim().to_owned()
}

/// Every assignment in these lines of code.
pub(crate) fn assignments(lines: &[String]) -> Vec<Assignment> {
    let mut found = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        if line.contains('=') {
            let earlier = continued(&lines[..index]);
            find_in_line(&earlier, line, index + 1, &mut found);
        }
    }
    // `function mpc = case9` only names the result.
    found.retain(|assignment| assignment.target.split([' ', '[']).next() != Some("function"));
    found
}

/// The last of the lines, joined, as far as they end in `...`.
fn continued(lines: &[String]) -> String {
    let mut parts: Vec<&str> = lines
        .iter()
        .rev()
        .take(MAX_CONTINUED_LINES)
        .map_while(|line| line.strip_suffix("..."))
        .collect();
    parts.reverse();
    parts.join(" ")
}

/// Adds the assignments whose `=` is in `line`, which continues the text `earlier`.
fn find_in_line(earlier: &str, line: &str, number: usize, found: &mut Vec<Assignment>) {
    let text = format!("{earlier}{line}");
    let mut depth: usize = 0;
    let mut statement_start = 0;
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ';' | ',' if depth == 0 => statement_start = at + 1,
            '=' if depth == 0 && !is_comparison(&text, at) => {
                if at >= earlier.len() {
                    found.push(Assignment {
                        line: number,
                        value_start: at + 1 - earlier.len(),
                        target: text[statement_start..at].trim().to_owned(),
                    });
                }
                statement_start = at + 1;
            }
            _ => {}
        }
    }
}

/// Whether the `=` at this place is part of `==`, `<=` or the like.
fn is_comparison(text: &str, at: usize) -> bool {
    text[..at].ends_with(['=', '<', '>', '~', '!']) || text[at + 1..].starts_with('=')
}
