//! Users' text as LaTeX that pdflatex compiles with no package. It is all ASCII.

use unicode_normalization::UnicodeNormalization;

use crate::text::printable;

/// Characters that are a formula, as `character=command`.
const MATH: &str = r"α=\alpha β=\beta γ=\gamma δ=\delta ε=\varepsilon ϵ=\epsilon ζ=\zeta η=\eta θ=\theta
    ϑ=\vartheta ι=\iota κ=\kappa λ=\lambda μ=\mu µ=\mu ν=\nu ξ=\xi ο=o π=\pi ϖ=\varpi ρ=\rho ϱ=\varrho
    σ=\sigma ς=\varsigma τ=\tau υ=\upsilon φ=\varphi ϕ=\phi χ=\chi ψ=\psi ω=\omega Γ=\Gamma Δ=\Delta
    Θ=\Theta Λ=\Lambda Ξ=\Xi Π=\Pi Σ=\Sigma Υ=\Upsilon Φ=\Phi Ψ=\Psi Ω=\Omega Α=A Β=B Ε=E Ζ=Z Η=H Ι=I Κ=K
    Μ=M Ν=N Ο=O Ρ=P Τ=T Χ=X ℓ=\ell ∇=\nabla ∂=\partial ∞=\infty √=\surd ∑=\sum ±=\pm ×=\times ÷=\div
    ·=\cdot −=- ≤=\leq ≥=\geq ≈=\approx ∈=\in →=\to ←=\gets ‖=\| ★=\star ′=' °=^\circ ⁰=^0 ¹=^1 ²=^2 ³=^3 ⁴=^4
    ⁵=^5 ⁶=^6 ⁷=^7 ⁸=^8 ⁹=^9 ⁺=^+ ⁻=^- ₀=_0 ₁=_1 ₂=_2 ₃=_3 ₄=_4 ₅=_5 ₆=_6 ₇=_7 ₈=_8 ₉=_9";

/// Characters that have a command of their own in text.
const TEXT: &str = r"\=\textbackslash ~=\textasciitilde ^=\textasciicircum <=\textless >=\textgreater
    |=\textbar ß=\ss æ=\ae Æ=\AE œ=\oe Œ=\OE ø=\o Ø=\O ł=\l Ł=\L ı=\i –=\textendash —=\textemdash
    ‘=\textquoteleft ’=\textquoteright “=\textquotedblleft ”=\textquotedblright …=\dots §=\S †=\dag";

/// The marks that follow a letter once it is decomposed.
const ACCENTS: &str =
    "\u{300}=\\` \u{301}=\\' \u{302}=\\^ \u{303}=\\~ \u{304}=\\= \u{306}=\\u \u{307}=\\.
    \u{308}=\\\" \u{30a}=\\r \u{30b}=\\H \u{30c}=\\v \u{323}=\\d \u{327}=\\c";

/// For a table cell. A character that plain LaTeX lacks is shown by its number, as `[U+4E2D]`.
pub(crate) fn latex(text: &str) -> String {
    let mut pieces: Vec<String> = Vec::new();
    let mut may_take_an_accent = false;
    for c in printable(text).nfd() {
        match (look_up(ACCENTS, c), pieces.last_mut()) {
            (Some(accent), Some(letter)) if may_take_an_accent => {
                *letter = format!("{accent}{{{letter}}}")
            }
            _ => pieces.push(escaped(c)),
        }
        may_take_an_accent = c.is_ascii_alphabetic();
    }
    pieces.concat()
}

fn escaped(c: char) -> String {
    if let Some(formula) = look_up(MATH, c) {
        return format!("{{${formula}$}}");
    }
    if let Some(command) = look_up(TEXT, c) {
        return format!("{command}{{}}");
    }
    match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After the `\\` that ends a row, these two would be read as its options.
        '[' | '*' => format!("{{{c}}}"),
        _ if c.is_ascii() => c.to_string(),
        _ if c.is_whitespace() => " ".to_owned(),
        _ => format!("{{[}}U+{:04X}]", u32::from(c)),
    }
}

fn look_up(table: &'static str, c: char) -> Option<&'static str> {
    let mut entries = table.split_ascii_whitespace();
    entries.find_map(|entry| entry.strip_prefix(c)?.strip_prefix('='))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(
            latex(r"[\input{a_b}%"),
            r"{[}\textbackslash{}input\{a\_b\}\%"
        );
        assert_eq!(
            latex("α₂ Erdős–Rényi 中"),
            r"{$\alpha$}{$_2$} Erd\H{o}s\textendash{}R\'{e}nyi {[}U+4E2D]"
        );
        assert_eq!(latex("ά"), r"{$\alpha$}{[}U+0301]");
        assert!(('\0'..='\u{3000}').all(|c| latex(&format!("{c}a{c}")).is_ascii()));
    }
}
