//! A method, whether it is written as equations or in Rust.

use std::sync::{Arc, LazyLock};

use dagt_equations::{Equations, Primitive};
use dagt_problems::{Error, Result};

use crate::catalogue::{DAGT, HEAVY_BALL, Listed, NESTEROV, quantized_in_full};
use crate::erased::{AnyRule, Erased};
use crate::outcome::Cost;
use crate::rule::Rule;

/// The rules of the paper, which its theory covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaperRule {
    /// DAGT.
    Gradient,
    /// DAGT-HB.
    HeavyBall,
    /// DAGT-NES.
    Nesterov,
}

/// How a method is written.
#[derive(Clone)]
pub(crate) enum Form {
    Equations(Arc<Equations>),
    Rule(Arc<dyn AnyRule>),
}

/// Some equations or a [`Rule`], ready for a [`Setup`](crate::Setup).
#[derive(Clone)]
pub struct Method {
    pub(crate) form: Form,
    /// The values of the equations' own parameters, in their order.
    pub(crate) parameters: Vec<f64>,
    /// Its entry, if it comes from the catalogue.
    pub(crate) listed: Option<Listed>,
    pub(crate) central: bool,
}

impl Method {
    /// Any rule.
    pub fn new<R: Rule>(rule: R) -> Self {
        Self::of(Form::Rule(Arc::new(Erased(rule))), Vec::new())
    }

    /// The method with these `equations`, which may read the names of `parameters`.
    ///
    /// It fails if the text is wrong in itself. Names of data and shapes are checked once there is
    /// a problem, by [`Solver::new`](crate::Solver::new). An error's line counts within the text.
    ///
    /// ```
    /// let equations = "
    ///     u = track(phi(x))
    ///     s = track(grad2(x, u))
    ///     g = grad1(x, u) + jacobian(x, s)
    ///     x' = project(x - step*clip(g, -limit, limit))
    /// ";
    /// let method = dagt_algos::Method::from_equations(equations, &[("limit", 10.0)])?;
    /// # Ok::<(), dagt_problems::Error>(())
    /// ```
    pub fn from_equations(equations: &str, parameters: &[(&str, f64)]) -> Result<Self> {
        let (names, values): (Vec<&str>, Vec<f64>) = parameters.iter().copied().unzip();
        if let Some((name, value)) = parameters.iter().find(|(_, value)| !value.is_finite()) {
            let error = Error::new(format!("the parameter `{name}` is {value}"));
            return Err(error.remedy("give it a finite number"));
        }
        let equations = Equations::new(equations, &names)?;
        Ok(Self::of(Form::Equations(Arc::new(equations)), values))
    }

    fn of(form: Form, parameters: Vec<f64>) -> Self {
        Self {
            form,
            parameters,
            listed: None,
            central: false,
        }
    }

    /// DAGT: `x⁺ = x − α g`.
    pub fn dagt() -> Self {
        Self::listed(&DAGT)
    }

    /// DAGT-HB: `x⁺ = x − α g + β (x − x⁻)`.
    pub fn heavy_ball() -> Self {
        Self::listed(&HEAVY_BALL)
    }

    /// DAGT-NES: `x⁺ = y − α g(y)` and `y⁺ = x⁺ + γ (x⁺ − x)`.
    pub fn nesterov() -> Self {
        Self::listed(&NESTEROV)
    }

    /// A method of the catalogue, with each parameter at the low end of its range.
    #[doc(hidden)]
    pub fn listed(listed: &Listed) -> Self {
        let parameters = listed.parameters.iter();
        let parameters: Vec<_> = parameters.map(|range| (range.name, range.low)).collect();
        let method = Self::from_equations(listed.equations, &parameters);
        Self {
            listed: Some(*listed),
            ..method.expect("every text of the catalogue is tested")
        }
    }

    /// The form that it takes on a channel with faults, if that is another.
    #[doc(hidden)]
    pub fn under_faults(&self) -> Option<Self> {
        static IN_FULL: LazyLock<Method> = LazyLock::new(|| Method::listed(&quantized_in_full()));
        let is_quantized = self.listed?.name == quantized_in_full().name;
        (is_quantized && self.calls(Primitive::Quantize)).then(|| IN_FULL.clone())
    }

    /// Whether both come from one text, and differ only in the values of their parameters.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let (Form::Equations(ours), Form::Equations(theirs)) = (&self.form, &other.form) else {
            return false;
        };
        Arc::ptr_eq(ours, theirs) && self.central == other.central
    }

    /// If it has a line `initial x = …`: a method with no network, whose one iteration goes there.
    pub(crate) fn to_the_start(&self) -> Option<Self> {
        let equations = Arc::new(self.equations()?.start()?.clone());
        Some(Self::of(Form::Equations(equations), Vec::new()).centralized())
    }

    /// The same method from the problem's start, whatever its equations say.
    pub(crate) fn without_start(&self) -> Self {
        let mut method = self.clone();
        if let Form::Equations(equations) = &mut method.form {
            *equations = Arc::new(equations.without_start());
        }
        method
    }

    /// The same method with exact averages and no network: a baseline.
    #[must_use]
    pub fn centralized(self) -> Self {
        Self {
            central: true,
            ..self
        }
    }

    /// The same method with other values for all its own parameters.
    #[doc(hidden)]
    #[must_use]
    pub fn with_parameters(&self, values: &[f64]) -> Self {
        assert_eq!(values.len(), self.parameters.len());
        Self {
            parameters: values.to_vec(),
            ..self.clone()
        }
    }

    /// The values of its own parameters.
    #[doc(hidden)]
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// Whether it has equations that call `primitive`.
    pub(crate) fn calls(&self, primitive: Primitive) -> bool {
        self.equations()
            .is_some_and(|equations| equations.calls(primitive))
    }

    /// Its equations, unless it is written in Rust.
    #[doc(hidden)]
    pub fn equations(&self) -> Option<&Equations> {
        match &self.form {
            Form::Equations(equations) => Some(equations),
            Form::Rule(_) => None,
        }
    }

    #[doc(hidden)]
    pub fn has_step(&self) -> bool {
        self.equations()
            .is_none_or(|equations| equations.reads("step"))
    }

    #[doc(hidden)]
    pub fn has_momentum(&self) -> bool {
        match &self.form {
            Form::Equations(equations) => equations.reads("momentum"),
            Form::Rule(rule) => rule.has_momentum(),
        }
    }

    /// Whether it needs a tracker.
    #[doc(hidden)]
    pub fn tracks(&self) -> bool {
        !self.central
            && self
                .equations()
                .is_none_or(|equations| equations.calls(Primitive::Track))
    }

    /// Whether it needs each neighbour's message by itself.
    #[doc(hidden)]
    pub fn receives(&self) -> bool {
        self.calls(Primitive::Receive) || (self.mixes() && self.has_trigger())
    }

    /// Whether it holds any value on links.
    #[doc(hidden)]
    pub fn uses_links(&self) -> bool {
        let has_weights = |equations: &Equations| {
            equations.reads("link_weight") && !equations.hides("link_weight")
        };
        self.receives()
            || self.calls(Primitive::OnLinks)
            || self.equations().is_some_and(has_weights)
    }

    pub(crate) fn compresses(&self) -> bool {
        self.calls(Primitive::Top) || self.calls(Primitive::Quantize)
    }

    pub(crate) fn has_trigger(&self) -> bool {
        self.equations().is_some_and(Equations::has_trigger)
    }

    /// Whether what its iterations spend of a `cost` may depend on the run, and not only on the network.
    #[doc(hidden)]
    pub fn varies_in(&self, cost: Cost) -> bool {
        match cost {
            Cost::Rounds => self.has_trigger(),
            Cost::Numbers => self.has_trigger() || self.calls(Primitive::Top),
            Cost::Bits => self.varies_in(Cost::Numbers) || self.calls(Primitive::Quantize),
            Cost::Gradients => self.calls(Primitive::Argmin),
        }
    }

    /// Whether it calls `argmin`.
    #[doc(hidden)]
    pub fn minimises(&self) -> bool {
        self.calls(Primitive::Argmin)
    }

    /// Whether it calls `mix`.
    #[doc(hidden)]
    pub fn mixes(&self) -> bool {
        !self.central && self.calls(Primitive::Mix)
    }

    /// Whether it draws random numbers.
    #[doc(hidden)]
    pub fn is_random(&self) -> bool {
        self.calls(Primitive::Normal)
            || self.calls(Primitive::Laplace)
            || self.calls(Primitive::Uniform)
    }

    #[doc(hidden)]
    pub fn is_central(&self) -> bool {
        self.central
    }

    #[doc(hidden)]
    pub fn paper_rule(&self) -> Option<PaperRule> {
        match self.listed?.name {
            name if name == DAGT.name => Some(PaperRule::Gradient),
            name if name == HEAVY_BALL.name => Some(PaperRule::HeavyBall),
            name if name == NESTEROV.name => Some(PaperRule::Nesterov),
            _ => None,
        }
    }
}
