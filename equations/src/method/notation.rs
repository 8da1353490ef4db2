//! How each name, operator and function is written in LaTeX.

use super::equations::Equations;
use crate::graph::{Binary, Unary};
use crate::syntax::{Comparison, Function, Keywords, Logic, Primitive};

/// What the look of a method depends on, beside its text.
pub struct Notation<'a> {
    /// The name of the Greek letter for its momentum.
    pub momentum: &'a str,
    /// Whether `track` is the paper's recursion, which is then written out.
    pub has_the_papers_tracker: bool,
}

impl Notation<'_> {
    /// The symbol of the step, the momentum or another parameter. The first two keep their names if the
    /// `equations` use the letters for something else.
    pub fn parameter(&self, name: &str, equations: &Equations) -> String {
        let letter = match name {
            "step" => "alpha",
            "momentum" => self.momentum,
            _ => return symbol(name),
        };
        let is_taken = equations
            .names()
            .any(|other| symbol(other) == symbol(letter));
        symbol(if is_taken { name } else { letter })
    }
}

/// The Greek letters that LaTeX has a command for, as `letter=name`.
const GREEK: &str = "α=alpha β=beta γ=gamma δ=delta ε=epsilon ζ=zeta η=eta θ=theta ι=iota κ=kappa λ=lambda
    μ=mu ν=nu ξ=xi π=pi ρ=rho σ=sigma τ=tau υ=upsilon φ=varphi χ=chi ψ=psi ω=omega Γ=Gamma Δ=Delta Θ=Theta
    Λ=Lambda Ξ=Xi Π=Pi Σ=Sigma Φ=Phi Ψ=Psi Ω=Omega";

/// A name of the user's, in ASCII. Any character that is no letter of plain LaTeX is shown by its number.
pub(super) fn symbol(name: &str) -> String {
    let mut letters = GREEK
        .split_whitespace()
        .filter_map(|entry| entry.split_once('='));
    if let Some((_, command)) = letters.find(|&(letter, command)| name == letter || name == command)
    {
        return format!("\\{command}");
    }
    if name.len() == 1 && name != "_" {
        return name.to_owned();
    }
    let mut text = String::new();
    for c in name.chars() {
        text += &match c {
            '_' => "\\_".to_owned(),
            _ if c.is_ascii_alphanumeric() => c.to_string(),
            _ if GREEK.contains(c) => format!("{{{}}}", symbol(&c.to_string())),
            _ => format!("[U{:04X}]", u32::from(c)),
        };
    }
    format!("\\mathit{{{text}}}")
}

/// How tightly a formula holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Precedence {
    Or,
    And,
    Comparison,
    /// Also what begins with a minus sign.
    Sum,
    /// What ends in a divisor or a summand, which would seem to take in a further factor.
    Open,
    Product,
    Power,
    Atom,
}

/// A part of a formula.
pub(super) struct Piece {
    pub text: String,
    precedence: Precedence,
}

pub(super) fn number(value: f64) -> Piece {
    match format!("{value:?}").split_once('e') {
        Some(("1", power)) => Piece::new(format!("10^{{{power}}}"), Precedence::Power),
        Some((digits, power)) => Piece::new(
            format!("{digits} \\cdot 10^{{{power}}}"),
            Precedence::Product,
        ),
        None => Piece::atom(value.to_string()),
    }
}

/// Its arguments, after which a line may break.
fn list(arguments: &[Piece]) -> String {
    let texts: Vec<&str> = arguments.iter().map(|piece| &*piece.text).collect();
    texts.join(&format!(",{BREAK}"))
}

fn applied(name: &str, arguments: &[Piece]) -> Piece {
    Piece::atom(format!("{name}({})", list(arguments)))
}

impl Piece {
    pub(super) fn new(text: String, precedence: Precedence) -> Self {
        Self { text, precedence }
    }

    pub(super) fn atom(text: String) -> Self {
        Self::new(text, Precedence::Atom)
    }

    /// Its text, in brackets if it holds together less tightly than the `least` that its place needs.
    pub(super) fn within(&self, least: Precedence) -> String {
        match self.precedence < least {
            true => format!("({})", self.text),
            false => self.text.clone(),
        }
    }

    /// A `function` of some `arguments`, at an `agent`, whose messages come from a `neighbour`.
    pub(super) fn call(
        function: Function,
        arguments: &[Self],
        agent: char,
        neighbour: char,
    ) -> Self {
        use Precedence::{And, Atom, Open, Or, Power, Product, Sum};
        let text = |place: usize| &arguments[place].text;
        let within = |place: usize, least| arguments[place].within(least);
        let infix = |left, operator: &str, right, result| {
            Self::new(
                format!("{} {operator} {}", within(0, left), within(1, right)),
                result,
            )
        };
        let around =
            |before: &str, after: &str| Self::atom(format!("{before}{}{after}", list(arguments)));
        match function {
            Function::Unary(Unary::Negate) => Self::new(format!("-{}", within(0, Open)), Sum),
            Function::Unary(Unary::Abs) => around("|", "|"),
            Function::Unary(Unary::Floor) => around("\\lfloor ", "\\rfloor"),
            Function::Unary(Unary::Sqrt) if text(0).len() <= SHORT => around("\\sqrt{", "}"),
            Function::Binary(Binary::Add) => infix(Sum, "+", Open, Sum),
            Function::Binary(Binary::Subtract) => infix(Sum, "-", Open, Sum),
            Function::Binary(Binary::Multiply) => Self::product(&arguments[0], &arguments[1]),
            Function::Binary(Binary::Divide) => Self::quotient(&arguments[0], &arguments[1]),
            Function::Binary(Binary::Power) => {
                Self::new(format!("{}^{{{}}}", within(0, Atom), text(1)), Power)
            }
            Function::Compare(comparison) => {
                infix(Sum, relation(comparison), Sum, Precedence::Comparison)
            }
            Function::Logic(Logic::And) => infix(And, "\\land", And, And),
            Function::Logic(Logic::Or) => infix(Or, "\\lor", Or, Or),
            Function::Logic(Logic::Not) => {
                Self::new(format!("\\lnot {}", within(0, Atom)), Product)
            }
            Function::MatrixProduct => infix(Product, "\\mathbin{@}", Power, Open),
            Function::Transpose => Self::new(format!("{}^\\top", within(0, Atom)), Power),
            Function::Solve => Self::new(
                format!("{}^{{-1}} {}", within(0, Atom), within(1, Product)),
                Product,
            ),
            Function::Index(_) => {
                Self::atom(format!("[{}]_{{{}}}", text(0), list(&arguments[1..])))
            }
            Function::Join(_) | Function::Rows(_) => around("[", "]"),
            Function::Dot => around("\\langle ", "\\rangle"),
            Function::Norm => around("\\|", "\\|"),
            Function::Mod => infix(Product, "\\bmod", Power, Precedence::Comparison),
            Function::Where => Self::atom(format!(
                "({} \\mathrel{{\\mathrm{{if}}}} {},{BREAK}\\; \\mathrm{{else}}\\ {})",
                text(1),
                text(0),
                text(2)
            )),
            Function::Primitive(primitive, keywords) => {
                Self::primitive(primitive, keywords, arguments, agent, neighbour)
            }
            _ => applied(&upright(function), arguments),
        }
    }

    fn product(left: &Self, right: &Self) -> Self {
        let factors = [left, right].map(|factor| factor.within(Precedence::Product));
        let begins_with_a_number = factors[1].starts_with(|c: char| c.is_ascii_digit());
        // Side by side, two words would read as one, and a word before a bracket as a function.
        let is_a_word = left.precedence == Precedence::Atom
            && factors[0].starts_with("\\mathit")
            && !factors[0].contains("}_");
        let operator = if begins_with_a_number || is_a_word {
            " \\cdot "
        } else {
            &format!("\\,{BREAK}")
        };
        Self::new(factors.join(operator), Precedence::Product)
    }

    fn quotient(above: &Self, below: &Self) -> Self {
        if above.text.len().max(below.text.len()) <= SHORT {
            let text = format!("\\frac{{{}}}{{{}}}", above.text, below.text);
            return Self::new(text, Precedence::Power);
        }
        let [above, below] = [
            above.within(Precedence::Product),
            below.within(Precedence::Power),
        ];
        Self::new(format!("{above}/{BREAK}{below}"), Precedence::Open)
    }

    fn primitive(
        primitive: Primitive,
        keywords: Keywords,
        arguments: &[Self],
        i: char,
        j: char,
    ) -> Self {
        let text = |place: usize| &arguments[place].text;
        let over = |operator: String| {
            let summand = arguments[0].within(Precedence::Product);
            Self::new(format!("{operator} {summand}"), Precedence::Open)
        };
        let neighbours = format!("_{{{j} \\in \\mathcal{{N}}_{i}}}");
        // The message, with the condition on which it is sent.
        let message = |arguments: &[Self]| match arguments.last().filter(|_| keywords.when) {
            Some(condition) => format!(
                "{} \\mid {}",
                list(&arguments[..arguments.len() - 1]),
                condition.text
            ),
            None => list(arguments),
        };
        match primitive {
            Primitive::Phi => applied(&format!("\\phi_{i}"), arguments),
            Primitive::Cost => applied(&format!("f_{i}"), arguments),
            Primitive::Grad1 => applied(&format!("\\nabla_1 f_{i}"), arguments),
            Primitive::Grad2 => applied(&format!("\\nabla_2 f_{i}"), arguments),
            Primitive::Jacobian => {
                let jacobian = applied(&format!("\\nabla\\phi_{i}"), &arguments[..1]);
                Self::product(&jacobian, &arguments[1])
            }
            Primitive::Project => applied(&format!("P_{{X_{i}}}"), arguments),
            Primitive::ProjectAggregate => applied("P_U", arguments),
            Primitive::Prox => applied(&format!("\\mathrm{{prox}}_{i}"), arguments),
            Primitive::Argmin => Self::atom(format!(
                "\\mathop{{\\mathrm{{argmin}}}}_{{{z} \\in X_{i}}} \\{{{} + \\mathrm{{g}}_{i}({z})\\}}",
                text(1),
                z = text(0)
            )),
            Primitive::Vertex => applied(&format!("\\mathrm{{vertex}}_{i}"), arguments),
            Primitive::Mix if keywords.when => Self::new(
                format!(
                    "\\sum_{{{j}=1}}^N a_{{{i}{j}}} R_{{{i}{j}}}({})",
                    message(arguments)
                ),
                Precedence::Open,
            ),
            Primitive::Mix => over(format!("\\sum_{{{j}=1}}^N a_{{{i}{j}}}")),
            Primitive::Average => over(format!("\\frac{{1}}{{N}} \\sum_{{{j}=1}}^N")),
            Primitive::Track => applied(&format!("T_{i}"), arguments),
            Primitive::Receive => Self::atom(format!("R_{{{i}{j}}}({})", message(arguments))),
            Primitive::Previous => Self::new(format!("({})^-", text(0)), Precedence::Power),
            Primitive::OnLinks => Self::new(text(0).clone(), arguments[0].precedence),
            Primitive::SumLinks => over(format!("\\sum{neighbours}")),
            Primitive::MinLinks => over(format!("\\min{neighbours}")),
            Primitive::MaxLinks => over(format!("\\max{neighbours}")),
            _ => applied(
                &upright(Function::Primitive(primitive, keywords)),
                arguments,
            ),
        }
    }
}

/// Lets a line end here, if it cannot end at an operator.
const BREAK: &str = "\\penalty3000 ";

/// A fraction or a root cannot be broken, so longer parts than this many characters get no bar.
const SHORT: usize = 32;

fn relation(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::LessOrEqual => "\\leq",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => "\\geq",
        Comparison::Equal => "=",
    }
}

/// A function by its name in the language.
fn upright(function: Function) -> String {
    format!("\\mathrm{{{}}}", function.name().replace('_', "\\_"))
}
