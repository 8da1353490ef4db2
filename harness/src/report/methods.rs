//! `methods.tex`: the equations that were run, typeset in the paper's notation.

use dagt_algos::theory::PaperRule;
use dagt_equations::{Equations, Notation, Primitive, Typeset};

use super::latex::latex;
use crate::settings::Settings;
use crate::settings::method::{ChosenMethod, PLAIN};
use crate::settings::network::NetworkSettings;
use crate::spec::Spec;
use crate::store::column::{GOSSIP, METHOD, NO_TRACKER, TRACKER};
use crate::store::{Numerics, Table};
use crate::text::printable;
use crate::{Method, Result, VERSION};

/// Each formula is a paragraph, whose further lines are indented. It needs no package, and fits any width.
pub(crate) const FORMULA: &str = "\\providecommand{\\dagtformula}[1]{{\\par\\nobreak\\smallskip\\raggedright\\leftskip3em\
                       \\parindent-2em\\indent\\lineskiplimit2pt\\lineskip3pt\\relpenalty5000$#1$\\par\\penalty0}}\n";

/// What each symbol stands for, where the paper does not have it.
const DEFINITIONS: [(Primitive, &str); 12] = [
    (
        Primitive::Previous,
        "$(v)^-$ is what $v$ was one iteration earlier, and in the first iteration it is $v$.",
    ),
    (
        Primitive::Normal,
        "Each $\\mathrm{normal}(v)$, $\\mathrm{laplace}(v)$ or $\\mathrm{uniform}(v)$ draws standard random numbers of its own, in the shape of $v$.",
    ),
    (
        Primitive::Project,
        "$P_{X_i}$ projects onto agent $i$'s set $X_i$.",
    ),
    (
        Primitive::ProjectAggregate,
        "$P_U$ projects onto the bounds on $u$.",
    ),
    (
        Primitive::Prox,
        "$\\mathrm{prox}_i(v, c)$ minimises $c\\,\\mathrm{g}_i(z) + \\|z - v\\|^2/2$ over agent $i$'s set, where \
         $\\mathrm{g}_i$ is its nonsmooth term. With neither, it is $v$.",
    ),
    (
        Primitive::Argmin,
        "$X_i$ is agent $i$'s set, and $\\mathrm{g}_i$ its nonsmooth term, if it has them.",
    ),
    (
        Primitive::Vertex,
        "$\\mathrm{vertex}_i(v)$ minimises $\\langle v, z\\rangle$ over agent $i$'s set.",
    ),
    (
        Primitive::Track,
        "$T_i(v)$ is agent $i$'s estimate of the network's average of $v$, by the tracker.",
    ),
    (
        Primitive::Receive,
        "$R_{ij}(v)$ is the newest $v$ that has reached agent $i$ from its neighbour $j$. \
         A second argument takes its place if nothing has arrived in this iteration. After the first \
         iteration, $v$ is sent only if any condition behind a bar holds.",
    ),
    (
        Primitive::SumLinks,
        "$\\mathcal{N}_i$ are the agents that $i$ hears, and a value with the indices $ij$ is kept for each.",
    ),
    (
        Primitive::Quantize,
        "$\\mathrm{quantize}(v, c)$ rounds $v$ to whole multiples of $c$.",
    ),
    (
        Primitive::Top,
        "$\\mathrm{top}(v, c)$ keeps the $c$ largest magnitudes of $v$, and sets the rest to 0.",
    ),
];

/// The text of the file, for results whose runs are in `table` and were computed with these `numerics`.
pub(super) fn typeset(spec: &Result<Spec>, table: &Table, numerics: &Numerics) -> String {
    let mut text =
        format!("% Typeset by dagt {VERSION}. \\input this file; it needs no package.\n");
    if !numerics.is_same_dagt(&Numerics::current(false)) {
        text += "% Another build made the runs, and its catalogue may have had other equations.\n";
    }
    let spec = match spec {
        Ok(spec) => spec,
        Err(error) => {
            let cause = printable(error.message()).replace('\n', " ");
            return text + &format!("% Their spec cannot be read here: {cause}\n");
        }
    };
    text += FORMULA;
    let mut paragraphs: Vec<String> = Vec::new();
    let mut symbols = Vec::new();
    for chosen in spec.methods() {
        for form in forms(chosen, spec) {
            let paragraph = describe(chosen, &form, table, &mut symbols);
            if !paragraphs.contains(&paragraph) {
                paragraphs.push(paragraph);
            }
        }
    }
    text + &paragraphs.concat() + &notation(&symbols, spec)
}

/// A method as it runs on some of a spec's channels.
struct Form {
    method: Method,
    /// Which those are, if it has another form on the others.
    channels: &'static str,
}

fn forms(chosen: &ChosenMethod, spec: &Spec) -> Vec<Form> {
    let usual = |channels| Form {
        method: chosen.method.clone(),
        channels,
    };
    match chosen.method.under_faults().filter(|_| has_faults(spec)) {
        Some(method) => {
            let channels = " on a channel with faults";
            vec![usual(" on a perfect channel"), Form { method, channels }]
        }
        None => vec![usual("")],
    }
}

fn has_faults(spec: &Spec) -> bool {
    // A fault that is an axis is at its greatest at one of its ends.
    let mut branches = spec.grids.network.branches.iter();
    branches.any(|branch| {
        let mut ends = [0, branch.len() - 1]
            .into_iter()
            .map(|index| branch.at(index));
        ends.any(|point| !NetworkSettings::decode(&point).channel().is_perfect())
    })
}

/// The paragraph on one method. It adds the `symbols` that it uses.
fn describe(
    chosen: &ChosenMethod,
    form: &Form,
    table: &Table,
    symbols: &mut Vec<Primitive>,
) -> String {
    let heading = format!(
        "\n\\medskip\\noindent\\textbf{{{}}}{}",
        latex(&chosen.name),
        form.channels
    );
    let Some(equations) = form.method.equations() else {
        return format!("{heading} is written in Rust, and has no equations.\\par\n");
    };
    let rows = table.find(&[(METHOD, &chosen.name)]);
    let values_of = |column: &str| -> Vec<String> {
        let groups = table.group(&rows, &[column]);
        groups
            .iter()
            .map(|rows| table.text(column, rows[0]))
            .collect()
    };
    let mut trackers = values_of(TRACKER);
    trackers.retain(|tracker| tracker != NO_TRACKER);
    let notation = Notation {
        momentum: match form.method.paper_rule() {
            Some(PaperRule::Nesterov) => "gamma",
            _ => "beta",
        },
        has_the_papers_tracker: trackers == [PLAIN],
    };
    let typeset = equations.typeset(&notation);
    symbols.extend(&typeset.symbols);
    symbols.extend(equations.has_trigger().then_some(Primitive::Receive));

    let mut text = format!("{heading}{}:\n", parameters(equations, &notation));
    text += &formula_lines(&typeset);
    let mut remarks = Vec::from_iter(zero_starts(&typeset));
    if form.method.is_central() {
        remarks.push("It uses no network, and every average is exact.".to_owned());
    } else if !trackers.is_empty() && !notation.has_the_papers_tracker {
        remarks.push(format!("Its tracker is {}.", latex(&trackers.join(" or "))));
    }
    if values_of(GOSSIP).iter().any(|rounds| rounds != "1") {
        remarks.push(
            "With gossip, $a_{ij}$ are the entries of a Chebyshev polynomial of the weights."
                .to_owned(),
        );
    }
    if !remarks.is_empty() {
        text += &format!("\\smallskip\\noindent {}\\par\n", remarks.join(" "));
    }
    text
}

/// A paragraph for each formula. They need [`FORMULA`].
pub(crate) fn formula_lines(typeset: &Typeset) -> String {
    let line = |formula| format!("\\dagtformula{{{formula}}}\n");
    typeset.formulas.iter().map(line).collect()
}

/// The sentence on the states that start at zero, if any do.
pub(crate) fn zero_starts(Typeset { at_zero, .. }: &Typeset) -> Option<String> {
    (!at_zero.is_empty()).then(|| format!("It starts from ${} = 0$.", at_zero.join(" = ")))
}

/// Such as `, with the step $\alpha$`.
fn parameters(equations: &Equations, notation: &Notation) -> String {
    let is_a_letter =
        |name: &&str| equations.reads(name) && !notation.parameter(name, equations).contains(name);
    let usual = ["step", "momentum"].into_iter().filter(is_a_letter);
    let phrase = |name| format!("the {name} ${}$", notation.parameter(name, equations));
    match Vec::from_iter(usual.map(phrase)).join(" and ") {
        phrases if phrases.is_empty() => phrases,
        phrases => format!(", with {phrases}"),
    }
}

fn notation(symbols: &[Primitive], spec: &Spec) -> String {
    let mut sentences = vec![
        "Agent $i$ evaluates these in each iteration $k$.",
        "A value at $k = -1$ is that at $k = 0$, unless the problem gives $x_{i,-1}$ and the method reads it.",
    ];
    if symbols.contains(&Primitive::Mix) && has_faults(spec) {
        sentences.push("A neighbour's value is the one that the channel delivers.");
    }
    sentences.extend(definitions(symbols));
    format!("\n\\medskip\\noindent {}\\par\n", sentences.join("\n"))
}

/// The sentences that explain some `symbols`.
pub(crate) fn definitions(symbols: &[Primitive]) -> impl Iterator<Item = &'static str> {
    let needed = DEFINITIONS
        .iter()
        .filter(|(symbol, _)| symbols.contains(symbol));
    needed.map(|&(_, sentence)| sentence)
}
