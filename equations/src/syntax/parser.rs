//! The one parser of formulas, for costs and methods alike. It has the precedence of mathematics.
//!
//! ```text
//! formula    = both ("or" both)*
//! both       = negated ("and" negated)*
//! negated    = "not"* comparison
//! comparison = sum (("<" | "<=" | ">" | ">=" | "==") sum)?
//! sum        = product (("+" | "-") product)*
//! product    = signed (("*" | "/" | "@") signed)*
//! signed     = ("+" | "-") signed | atom ("[" list "]")* (("^" | "**") signed)?
//! atom       = number | name | name "'" | name "(" arguments ")" | "(" formula ")" | "[" list "]"
//! list       = formula ("," formula)*
//! arguments  = list ("," name "=" formula)*
//! ```

use super::primitive::Primitive;
use super::scanner::Scanner;
use super::source::Source;
use super::terms::{Comparison, Function, Item, Keywords, Logic, Token};
use crate::graph::{Binary, Unary};
use crate::text::excerpt;
use crate::{Error, Result};

/// The deepest that brackets, signs and powers may nest.
const MAX_DEPTH: usize = 100;

/// The operators of each precedence. Where one begins another, the longer comes first.
const COMPARISONS: [(&str, Function); 5] = [
    ("<=", Function::Compare(Comparison::LessOrEqual)),
    ("<", Function::Compare(Comparison::Less)),
    (">=", Function::Compare(Comparison::GreaterOrEqual)),
    (">", Function::Compare(Comparison::Greater)),
    ("==", Function::Compare(Comparison::Equal)),
];
const SUMS: [(&str, Function); 2] = [
    ("+", Function::Binary(Binary::Add)),
    ("-", Function::Binary(Binary::Subtract)),
];
const PRODUCTS: [(&str, Function); 3] = [
    ("*", Function::Binary(Binary::Multiply)),
    ("/", Function::Binary(Binary::Divide)),
    ("@", Function::MatrixProduct),
];
const POWERS: [(&str, Function); 2] = [
    ("^", Function::Binary(Binary::Power)),
    ("**", Function::Binary(Binary::Power)),
];

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    /// The formula so far.
    pub items: Vec<Item>,
    /// The names of its lines so far.
    pub lines: Vec<String>,
    /// Within `argmin`, the name of its variable.
    bound: Option<String>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self {
            scanner: Scanner::new(source),
            items: Vec::new(),
            lines: Vec::new(),
            bound: None,
            depth: 0,
        }
    }

    fn push(&mut self, function: Function, at: usize) {
        let token = Token::Call(function);
        self.items.push(Item { token, at });
    }

    pub(super) fn formula(&mut self) -> Result<()> {
        self.joined_by(Logic::Or, |parser| {
            parser.joined_by(Logic::And, Self::negated)
        })
    }

    /// One `operand`, or several with the word of `logic` between them.
    fn joined_by(&mut self, logic: Logic, operand: fn(&mut Self) -> Result<()>) -> Result<()> {
        operand(self)?;
        while self.scanner.keyword(logic.word()) {
            let at = self.scanner.at - logic.word().len();
            operand(self)?;
            self.push(Function::Logic(logic), at);
        }
        Ok(())
    }

    fn negated(&mut self) -> Result<()> {
        let mut places = Vec::new();
        while let Some(at) = self.negation() {
            places.push(at);
        }
        self.sum()?;
        if let Some(comparison) = self.scanner.operator(&COMPARISONS) {
            self.sum()?;
            self.items.push(comparison);
        }
        for at in places {
            self.push(Function::Logic(Logic::Not), at);
        }
        Ok(())
    }

    /// Reads `not`, and returns its place. Before anything but a value, it is a name like any other.
    fn negation(&mut self) -> Option<usize> {
        let scanner = &mut self.scanner;
        scanner.peek();
        let at = scanner.at;
        let begins_a_value = |c: char| c.is_alphanumeric() || matches!(c, '_' | '(' | '.');
        if scanner.keyword(Logic::Not.word())
            && scanner.peek().is_some_and(begins_a_value)
            && !scanner.begins_a_line()
        {
            return Some(at);
        }
        scanner.at = at;
        None
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        while let Some(operator) = self.scanner.operator(&SUMS) {
            self.product()?;
            self.items.push(operator);
        }
        Ok(())
    }

    fn product(&mut self) -> Result<()> {
        self.signed()?;
        while let Some(operator) = self.scanner.operator(&PRODUCTS) {
            self.signed()?;
            self.items.push(operator);
        }
        Ok(())
    }

    /// Every recursion passes through here, so this is where the depth is limited.
    fn signed(&mut self) -> Result<()> {
        self.scanner.peek();
        let at = self.scanner.at;
        if self.depth > MAX_DEPTH {
            let cause = format!("a formula may nest at most {MAX_DEPTH} levels deep");
            let error = Error::new(cause).remedy("use fewer brackets within brackets");
            return Err(self.scanner.source.point(at, error));
        }
        self.depth += 1;
        if self.scanner.eat("-") {
            self.signed()?;
            self.push(Function::Unary(Unary::Negate), at);
        } else if self.scanner.eat("+") {
            self.signed()?;
        } else {
            self.atom()?;
            self.indices()?;
            if let Some(power) = self.scanner.operator(&POWERS) {
                self.signed()?;
                self.items.push(power);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// A bracket that begins a line begins a vector.
    fn indices(&mut self) -> Result<()> {
        while self.scanner.meets_on_this_line('[') {
            let at = self.scanner.at;
            self.scanner.eat("[");
            let count = self.list("]")?.len();
            self.push(Function::Index(count), at);
        }
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        let first = self.scanner.peek();
        let at = self.scanner.at;
        let token = if matches!(first, Some('0'..='9' | '.')) {
            self.scanner.number()?
        } else if self.scanner.eat("(") {
            self.formula()?;
            return self.close(")");
        } else if self.scanner.eat("[") {
            self.vector_or_matrix()?
        } else if !self.scanner.meets_an_equation()
            && let Some(name) = self.scanner.word()
        {
            self.after_name(name, at)?
        } else {
            return Err(self.scanner.expected_in_formula("a number, a name or `(`"));
        };
        self.items.push(Item { token, at });
        Ok(())
    }

    fn after_name(&mut self, name: String, at: usize) -> Result<Token> {
        // A bracket on the next line may begin the value of a formula, unless a function needs it.
        let is_call = self.scanner.meets_on_this_line('(')
            || (self.scanner.peek() == Some('(') && self.function(&name, at).is_ok());
        if is_call {
            self.scanner.eat("(");
            self.call(&name, at)
        } else if self.scanner.eat("'") {
            Ok(Token::Next(name))
        } else if self.bound.as_ref() == Some(&name) {
            Ok(Token::Bound)
        } else {
            let line = self.lines.iter().position(|known| *known == name);
            Ok(line.map_or(Token::Name(name), Token::Line))
        }
    }

    /// The rest of `[a, b]`. It is a matrix if each element is itself written in brackets.
    fn vector_or_matrix(&mut self) -> Result<Token> {
        let ends = self.list("]")?;
        let is_row = |&end: &usize| matches!(self.items[end].token, Token::Call(Function::Join(_)));
        Ok(Token::Call(if ends.iter().all(is_row) {
            Function::Rows(ends.len())
        } else {
            Function::Join(ends.len())
        }))
    }

    /// Formulas between commas, and then `bracket`. It returns the place of the last item of each.
    fn list(&mut self, bracket: &str) -> Result<Vec<usize>> {
        let mut ends = Vec::new();
        while ends.is_empty() || self.scanner.eat(",") {
            self.formula()?;
            ends.push(self.items.len() - 1);
        }
        self.close(bracket)?;
        Ok(ends)
    }

    fn close(&mut self, bracket: &str) -> Result<()> {
        if self.scanner.eat(bracket) {
            Ok(())
        } else {
            Err(self.scanner.expected_in_formula(&format!("`{bracket}`")))
        }
    }

    /// The function that is called `name`, with its usual spelling.
    fn function(&self, name: &str, at: usize) -> Result<(&'static str, Function)> {
        let source = self.scanner.source;
        let known = Function::named(source.dialect);
        let found = known
            .iter()
            .find(|(spelling, _)| spelling.eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let mut error = Error::unknown("function", name, known.iter().map(|&(name, _)| name));
            if matches!(name, "x" | "u") {
                error = error.remedy(format!(
                    "write `{name}[1]` for a coordinate, and `{name}*(…)` for a product"
                ));
            } else if name.ends_with("_agents") && source.dialect == super::Dialect::Method {
                error = error
                    .remedy("only a measure can look at all the agents; a method has `average`");
            }
            source.point(at, error)
        })
    }

    /// The arguments and the closing bracket of the function `name`, which is written `at`.
    fn call(&mut self, name: &str, at: usize) -> Result<Token> {
        let (name, function) = self.function(name, at)?;
        let binds = matches!(function, Function::Primitive(Primitive::Argmin, _));
        let mut given = 0;
        if binds {
            self.bind(at)?;
            given += 1;
        }
        while given == 0 || (!self.scanner.meets_a_named_argument() && self.scanner.eat(",")) {
            self.formula()?;
            given += 1;
        }
        self.bound.take_if(|_| binds);
        let function = self.named_arguments(name, function.for_arguments(given))?;
        self.close(")")?;
        let wanted = function.arguments();
        if given != wanted.len() {
            let plural = if wanted.len() == 1 { "" } else { "s" };
            let cause = format!(
                "`{name}` takes {} argument{plural}, not {given}",
                wanted.len()
            );
            let mut remedy = format!("write it as `{name}({})`", wanted.join(", "));
            if function == Function::Norm {
                remedy += "; other norms are `sum(abs(v))` and `max(abs(v))`";
            }
            return Err(self
                .scanner
                .source
                .point(at, Error::new(cause).remedy(remedy)));
        }
        Ok(Token::Call(function))
    }

    /// The first argument of the `argmin` that is written `at`. Its name hides any other until the call ends.
    fn bind(&mut self, at: usize) -> Result<()> {
        let source = self.scanner.source;
        if self.bound.is_some() {
            let error = Error::new("one `argmin` cannot be within another");
            return Err(source.point(at, error.remedy("give this one a line of its own")));
        }
        self.scanner.peek();
        let at = self.scanner.at;
        self.bound = self.scanner.word();
        if self.bound.is_none() || self.scanner.peek() != Some(',') {
            let error = Error::new("`argmin` begins with a name for its variable")
                .remedy("write it as in `argmin(z, cost(z, u) + dot(z - x, z - x)/(2*step))`");
            return Err(source.point(at, error));
        }
        let token = Token::Bind;
        self.items.push(Item { token, at });
        Ok(())
    }

    /// Reads any `, when = …` and `, otherwise = …`, and returns the `function` that has them.
    fn named_arguments(&mut self, name: &str, mut function: Function) -> Result<Function> {
        let first_item = self.items.len();
        while self.scanner.meets_a_named_argument() {
            self.scanner.eat(",");
            self.scanner.peek();
            let at = self.scanner.at;
            let word = self.scanner.word().unwrap_or_default();
            self.scanner.eat("=");
            let with_it = with_keyword(function, name, &word);
            function = with_it.map_err(|error| self.scanner.source.point(at, error))?;
            let earlier_items = self.items.len() - first_item;
            self.formula()?;
            if word == "otherwise" {
                self.items[first_item..].rotate_left(earlier_items);
            }
        }
        Ok(function)
    }
}

/// The `function` called `name`, with one more named argument.
fn with_keyword(function: Function, name: &str, word: &str) -> Result<Function> {
    use Primitive::{Mix, Receive};
    let (primitive, before, after) = match (function, word) {
        (Function::Primitive(primitive @ (Mix | Receive), before), "when") => (
            primitive,
            before,
            Keywords {
                when: true,
                ..before
            },
        ),
        (Function::Primitive(Receive, before), "otherwise") => (
            Receive,
            before,
            Keywords {
                otherwise: true,
                ..before
            },
        ),
        _ => {
            let cause = format!("`{name}` takes no argument named `{}`", excerpt(word));
            return Err(Error::new(cause).remedy(
                "only `mix` and `receive` take `when = …`, and `receive` takes `otherwise = …`; \
                 to compare two values, write `==`",
            ));
        }
    };
    if before == after {
        return Err(Error::new(format!("`{word}` is given twice")).remedy("remove one of the two"));
    }
    Ok(Function::Primitive(primitive, after))
}
