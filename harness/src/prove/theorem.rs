//! What a certificate proves, in words or in LaTeX. One text serves both, so that they cannot differ.

use dagt_equations::{Equations, Notation, Primitive};
use dagt_proofs::{Bound, Certificate, Claim, Goal};

use crate::report::{FORMULA, definitions, formula_lines, latex, zero_starts};
use crate::settings::method::{MOMENTUM, STEP};
use crate::text::{number, printable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Words,
    /// It needs no package.
    Latex,
}

/// What LaTeX has in place of each symbol. In the text, formulas stand between dollar signs.
const SYMBOLS: [(&str, &str); 9] = [
    ("Σ ", "\\sum_i "),
    ("φ", "\\phi"),
    ("‖", "\\|"),
    ("≤", "\\le"),
    ("−", "-"),
    ("·", "\\cdot "),
    ("x*", "x^*"),
    ("∇²", "\\nabla^2 "),
    ("⪯", "\\preceq"),
];

const NOTATION: Notation = Notation {
    momentum: "beta",
    has_the_papers_tracker: true,
};

#[derive(Clone, Copy)]
pub(crate) struct Theorem<'a> {
    pub method: &'a str,
    pub certificate: &'a Certificate,
}

impl Style {
    /// Our own sentence, in this style.
    fn render(self, text: &str) -> String {
        match self {
            Self::Words => text.replace('$', ""),
            Self::Latex => SYMBOLS
                .iter()
                .fold(text.to_owned(), |text, (symbol, command)| {
                    text.replace(symbol, command)
                }),
        }
    }

    fn number(self, value: f64) -> String {
        let text = number(value);
        match (self, text.split_once('e')) {
            (Self::Latex, Some((mantissa, exponent))) => {
                format!("{mantissa} \\times 10^{{{exponent}}}")
            }
            _ => text,
        }
    }

    fn interval(self, ends: [f64; 2]) -> String {
        format!("[{}]", ends.map(|end| self.number(end)).join(", "))
    }

    fn matrix(self, bound: &Bound) -> String {
        match self {
            Self::Words => format!("[{}]", bound.map(|row| self.interval(row)).join(", ")),
            Self::Latex => {
                let rows = bound.map(|row| row.map(|entry| self.number(entry)).join(" & "));
                format!(
                    "\\left[\\begin{{array}}{{cc}}{}\\end{{array}}\\right]",
                    rows.join(" \\\\ ")
                )
            }
        }
    }
}

impl Theorem<'_> {
    fn claim(&self) -> &Claim {
        &self.certificate.claim
    }

    pub(crate) fn whole(&self, style: Style) -> String {
        let assumptions = self.assumptions(style);
        let conclusion = self.conclusion(style);
        match style {
            Style::Words => format!("Theorem. {assumptions}{conclusion}\n"),
            Style::Latex => format!(
                "{FORMULA}\\medskip\\noindent\\textbf{{Theorem.}} {assumptions}{conclusion}\n{}",
                self.iteration()
            ),
        }
    }

    /// In words, below a theorem with the same assumptions.
    pub(crate) fn after_its_like(&self) -> String {
        format!(
            "Theorem. Make the same assumptions.\n{}\n",
            self.conclusion(Style::Words)
        )
    }

    pub(crate) fn assumptions(&self, style: Style) -> String {
        let items = self
            .of_the_costs(style)
            .into_iter()
            .chain(self.of_the_network(style));
        let items: Vec<String> = items.map(|item| style.render(&item)).collect();
        let opening = style.render(&self.opening());
        match style {
            Style::Words => format!("{opening} Suppose that\n  - {}.\n", items.join(";\n  - ")),
            Style::Latex => format!(
                "{opening} Suppose that\n\\begin{{itemize}}\\raggedright\n\\item {}.\n\\end{{itemize}}\n",
                items.join(";\n\\item ")
            ),
        }
    }

    fn opening(&self) -> String {
        let agents = match self.claim().agents {
            Some(agents) => format!("$N = {agents}$ agents"),
            None => "any number of agents".to_owned(),
        };
        let aggregate = "where $u$ is the average of the $φ_i(x_i)$";
        match self.claim().goal {
            Goal::Optimum => format!("Let {agents} minimise $F(x) = Σ f_i(x_i, u)$, {aggregate}."),
            Goal::Nash => {
                format!("Let {agents} each minimise their own $f_i(x_i, u)$, {aggregate}.")
            }
            Goal::Consensus => {
                format!("Let {agents} seek one $x$ for all that minimises $Σ f_i(x)$.")
            }
        }
    }

    fn of_the_costs(&self, style: Style) -> Vec<String> {
        let class = &self.claim().class.for_goal(self.claim().goal);
        let mut items = Vec::new();
        if self.claim().goal == Goal::Consensus {
            let ends = style.interval([class.hessian_lower[0][0], class.hessian_upper[0][0]]);
            items.push(format!(
                "the eigenvalues of each $∇²f_i$ lie in ${ends}$ everywhere"
            ));
        } else {
            let [lower, upper] =
                [&class.hessian_lower, &class.hessian_upper].map(|bound| style.matrix(bound));
            items.push(format!(
                "each cost has ${lower} ⪯ ∇²f_i(x, u) ⪯ {upper}$ everywhere, \
                 with each entry standing for that multiple of the identity"
            ));
            items.push(match (class.phi, class.phi_norm) {
                (Some(1.0), _) => "$φ_i(x) = x + l_i$, for any vectors $l_i$".to_owned(),
                (Some(phi), _) => format!(
                    "$φ_i(x) = {}·x + l_i$, for any vectors $l_i$",
                    style.number(phi)
                ),
                (None, norm) => format!(
                    "$φ_i(x) = H_i x + l_i$, for any vectors $l_i$ and matrices with $‖H_i‖ ≤ {}$",
                    style.number(norm.unwrap_or_default())
                ),
            });
        }
        if let Some(ends) = class.curvature {
            items.push(format!(
                "the eigenvalues of $∇²F$ lie in ${}$ everywhere",
                style.interval(ends)
            ));
        }
        items.push(String::from(match (class.nonsmooth, class.sets) {
            (true, _) => "each agent may have any closed convex set and any convex term in $x_i$ added to its cost, but $u$ has no bounds",
            (false, true) => "each agent may have any closed convex set, but $u$ has no bounds",
            (false, false) => "there are no constraints",
        }));
        items
    }

    fn of_the_network(&self, style: Style) -> Vec<String> {
        let Claim {
            class,
            gossip,
            central,
            ..
        } = self.claim();
        if *central {
            return vec!["every average is exact".to_owned()];
        }
        let mut items = vec![format!(
            "the weights are fixed and symmetric, their rows sum to 1, and their other eigenvalues lie in ${}$",
            style.interval(class.spectrum)
        )];
        if *gossip > 1 {
            items.push(format!(
                "each mixing applies their Chebyshev polynomial of degree {gossip}"
            ));
        }
        items.push("every message arrives intact and on time".to_owned());
        items
    }

    fn conclusion(&self, style: Style) -> String {
        let equations = self.equations();
        let mut parameters: Vec<_> = self.claim().parameters.iter().collect();
        parameters.sort_by_key(|(name, _)| (*name != STEP, *name != MOMENTUM));
        let written = |(name, &value): (&String, &f64)| match (style, &equations) {
            (Style::Latex, Some(equations)) => format!(
                "${} = {}$",
                NOTATION.parameter(name, equations),
                style.number(value)
            ),
            _ => format!("{} = {}", printable(name), number(value)),
        };
        let mut subject = match style {
            Style::Words => printable(self.method),
            Style::Latex => format!("\\textbf{{{}}}", latex(self.method)),
        };
        if !parameters.is_empty() {
            subject += &format!(
                ", with {},",
                Vec::from_iter(parameters.into_iter().map(written)).join(", ")
            );
        }
        let class = &self.claim().class;
        let solution = match self.claim().goal {
            Goal::Nash => "an equilibrium",
            // Sets that barely meet may leave a minimiser without any.
            Goal::Consensus if class.sets || class.nonsmooth => {
                "a minimiser with Lagrange multipliers"
            }
            _ => "a minimiser",
        };
        let rate = style.number(self.certificate.rate);
        let bound = style.render(&format!(
            "converges linearly from every $x_0$: if $x*$ is {solution}, then $‖x_k − x*‖ ≤ C·{rate}^k$ for all $k$. \
             The constant $C$ depends on the problem, the graph and $x_0$, and any other state starts as the method says."
        ));
        format!("Then {subject} {bound}")
    }

    fn equations(&self) -> Option<Equations> {
        self.claim().parsed().ok()
    }

    /// The method's equations in LaTeX.
    fn iteration(&self) -> String {
        let Some(equations) = self.equations() else {
            return String::new();
        };
        let Claim {
            central, gossip, ..
        } = *self.claim();
        let typeset = equations.typeset(&Notation {
            has_the_papers_tracker: !central,
            ..NOTATION
        });
        let text = "Here agent $i$ evaluates, in each iteration $k$,\n".to_owned()
            + &formula_lines(&typeset);
        let mut remarks = vec!["A value at $k = -1$ is that at $k = 0$.".to_owned()];
        remarks.push(String::from(match (central, gossip) {
            (true, _) => "Any weight $a_{ij}$ is $1/N$.",
            (false, ..=1) => "The $a_{ij}$ are the weights.",
            (false, _) => "The $a_{ij}$ are the entries of that polynomial.",
        }));
        remarks.extend(zero_starts(&typeset));
        if typeset.symbols.contains(&Primitive::Track) {
            remarks.push(String::from(match central {
                true => "The tracker gives the exact average.",
                false => "The tracker of $v$ has $T_{i,0} = v_{i,0}$ and $T_{i,k+1} = \\sum_j a_{ij} T_{j,k} + v_{i,k+1} - v_{i,k}$.",
            }));
        }
        remarks.extend(definitions(&typeset.symbols).map(str::to_owned));
        text + &format!("\\smallskip\\noindent {}\\par\n", remarks.join("\n"))
    }
}
