//! Characters that come along when text is pasted from a paper, a web page or a word processor.

/// Whether a character takes no room, and means nothing in a name or a number.
pub fn is_invisible(character: char) -> bool {
    matches!(
        character,
        // The soft hyphen, zero-width spaces, marks of direction, and the byte order mark.
        '\u{ad}'
            | '\u{200b}'
            | '\u{200e}'
            | '\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'
            | '\u{2061}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}'
    )
}

/// The character of a keyboard that one from elsewhere looks like.
fn look_alike(character: char) -> Option<char> {
    Some(match character {
        _ if character.is_ascii() || character.is_alphanumeric() => return None,
        _ if character.is_whitespace() => ' ',
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => '-',
        '\u{2018}'..='\u{201b}' | '\u{2032}' | '\u{b4}' => '\'',
        '\u{201c}'..='\u{201f}' | '\u{2033}' | '\u{ab}' | '\u{bb}' => '"',
        '\u{2217}' => '*',
        '\u{2044}' | '\u{2215}' => '/',
        // The full-width punctuation of East Asian keyboards is in the order of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0)?,
        _ => return None,
    })
}

/// The characters of `text` as they look.
pub fn as_it_looks(text: &str) -> impl Iterator<Item = char> {
    let visible = text.chars().filter(|&character| !is_invisible(character));
    visible.map(|character| look_alike(character).unwrap_or(character))
}

/// Words for a character that cannot be told by sight, such as "an unusual space (U+00A0)".
pub(crate) fn describe(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    match look_alike(character) {
        _ if is_invisible(character) => format!("an invisible character ({code})"),
        _ if character == '\u{a0}' => format!("a no-break space ({code})"),
        Some(' ') => format!("an unusual space ({code})"),
        Some(plain) => format!("`{character}` ({code}) in place of `{plain}`"),
        None => format!("`{}` ({code})", character.escape_debug()),
    }
}

/// Words for the characters of `text` that are not what they look like, if it has any.
pub fn look_alikes_in(text: &str) -> Option<String> {
    let mut found: Vec<char> = Vec::new();
    for character in text.chars() {
        let deceives = is_invisible(character) || look_alike(character).is_some();
        if deceives && !found.contains(&character) {
            found.push(character);
        }
    }
    let words: Vec<String> = found.into_iter().map(describe).collect();
    (!words.is_empty()).then(|| words.join(" and "))
}
