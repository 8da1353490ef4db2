//! The functions that need a problem, a network or an iteration.

/// A function that only a method or a measure can call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `phi(x)`
    Phi,
    /// `cost(x, u)`
    Cost,
    /// `grad1(x, u)`
    Grad1,
    /// `grad2(x, u)`
    Grad2,
    /// `jacobian(x, s)`
    Jacobian,
    /// `project(x)`
    Project,
    /// `prox(v, size)`
    Prox,
    /// `argmin(z, expression)`
    Argmin,
    /// `project_aggregate(u)`
    ProjectAggregate,
    /// `vertex(g)`
    Vertex,
    /// `mix(v)`
    Mix,
    /// `track(v)`
    Track,
    /// `previous(v)`
    Previous,
    /// `normal(v)`
    Normal,
    /// `laplace(v)`
    Laplace,
    /// `uniform(v)`
    Uniform,
    /// `receive(v)`
    Receive,
    /// `average(v)`
    Average,
    /// `on_links(v)`
    OnLinks,
    /// `sum_links(v)`
    SumLinks,
    /// `min_links(v)`
    MinLinks,
    /// `max_links(v)`
    MaxLinks,
    /// `trimmed_mean(v, own, f)`
    TrimmedMean,
    /// `top(v, count)`
    Top,
    /// `quantize(v, unit)`
    Quantize,
    /// `mean_agents(v)`
    MeanAgents,
    /// `sum_agents(v)`
    SumAgents,
    /// `min_agents(v)`
    MinAgents,
    /// `max_agents(v)`
    MaxAgents,
}

impl Primitive {
    pub(super) const NAMED: [(&str, Self); 29] = [
        ("phi", Self::Phi),
        ("cost", Self::Cost),
        ("grad1", Self::Grad1),
        ("grad2", Self::Grad2),
        ("jacobian", Self::Jacobian),
        ("project", Self::Project),
        ("prox", Self::Prox),
        ("argmin", Self::Argmin),
        ("project_aggregate", Self::ProjectAggregate),
        ("vertex", Self::Vertex),
        ("mix", Self::Mix),
        ("track", Self::Track),
        ("previous", Self::Previous),
        ("normal", Self::Normal),
        ("laplace", Self::Laplace),
        ("uniform", Self::Uniform),
        ("receive", Self::Receive),
        ("average", Self::Average),
        ("on_links", Self::OnLinks),
        ("sum_links", Self::SumLinks),
        ("min_links", Self::MinLinks),
        ("max_links", Self::MaxLinks),
        ("trimmed_mean", Self::TrimmedMean),
        ("top", Self::Top),
        ("quantize", Self::Quantize),
        ("mean_agents", Self::MeanAgents),
        ("sum_agents", Self::SumAgents),
        ("min_agents", Self::MinAgents),
        ("max_agents", Self::MaxAgents),
    ];

    /// Its name in the language.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// What its arguments are called in a message.
    pub(crate) fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::Phi | Self::Project => &["x"],
            Self::Cost | Self::Grad1 | Self::Grad2 => &["x", "u"],
            Self::Jacobian => &["x", "s"],
            Self::ProjectAggregate => &["u"],
            Self::Vertex => &["g"],
            Self::Prox => &["v", "size"],
            Self::Argmin => &["z", "expression"],
            Self::TrimmedMean => &["v", "own", "f"],
            Self::Top => &["v", "count"],
            Self::Quantize => &["v", "unit"],
            _ => &["v"],
        }
    }

    /// Whether it draws random numbers.
    pub fn is_random(self) -> bool {
        matches!(self, Self::Normal | Self::Laplace | Self::Uniform)
    }

    /// Whether its argument is a message.
    pub fn sends(self) -> bool {
        matches!(
            self,
            Self::Mix | Self::Track | Self::Receive | Self::Average
        )
    }

    /// Whether it looks at all the agents at once, as only a measure may.
    pub fn is_over_agents(self) -> bool {
        matches!(
            self,
            Self::MeanAgents | Self::SumAgents | Self::MinAgents | Self::MaxAgents
        )
    }
}
