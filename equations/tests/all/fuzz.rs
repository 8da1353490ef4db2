//! Whatever the text, the answer is a method or an error. `make fuzz` runs many more cases.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{build, seeded};

const SOUND: &str = "initial a = x_before\ny = x + gain*(x - previous(a)) # look ahead\n\
    u = track(phi(y))\ns = mix(z + grad2(y, u))\nz' = where(k < 2, s, M @ y)\n\
    x' = project(y - step*jacobian(y, s)/norm(u)^2)\na' = x'\n";

const PIECES: [&str; 40] = [
    "",
    "\n",
    " ",
    "(",
    ")",
    ",",
    "'",
    "=",
    "#",
    "@",
    "^",
    "-",
    "*",
    "<",
    ">=",
    ".",
    "0",
    "1e308",
    "x",
    "x1",
    "x0",
    "u",
    "u9",
    "z",
    "z'",
    "a",
    "M",
    "gap",
    "k",
    "initial ",
    "previous(",
    "mix(",
    "sum(",
    "normal(",
    "phi(",
    "\nz' = M\n",
    "\ninitial z = u\n",
    "é",
    "\0",
    "\u{feff}",
];

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn a_damaged_method_is_built_or_refused_with_a_remedy(
        edits in prop::collection::vec((any::<Index>(), 0..4usize, select(&PIECES[..])), 0..5),
    ) {
        let mut text: Vec<char> = SOUND.chars().collect();
        for (place, removed, piece) in &edits {
            let from = place.index(text.len());
            text.splice(from..text.len().min(from + removed), piece.chars());
        }
        let text: String = text.into_iter().collect();
        if let Err(error) = build(&text, &["gain"]) {
            prop_assert!(!edits.is_empty() && error.help().is_some(), "{}", error);
            prop_assert!(error.line() <= Some(text.split('\n').count()));
        }
    }
}
