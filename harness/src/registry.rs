//! The problems, methods and trackers that a spec may name.

use std::sync::Arc;

use dagt_algos::internal::{CATALOGUE, Listed, quantized_in_full};

use crate::settings::problem::{BuildProblem, Family, ProblemSettings, Traits};
use crate::settings::topologies::{self, GraphFamily};
use crate::settings::{NamedList, Point, families, method, real};
use crate::{Data, Method, Model, Problem, Result, Rule, Tracker, Tracking};

/// Everything that a spec may name: what is built in, and what you add.
///
/// ```no_run
/// # use dagt::{Lane, Registry, Rule, Step};
/// struct SignDescent;
///
/// impl Rule for SignDescent {
///     const MEMORY: usize = 0;
///
///     #[inline(always)]
///     fn update<L: Lane>(&self, at: Step<L>, _memory: &mut [L]) -> L {
///         at.project(at.x - at.step * at.gradient / (at.gradient.abs() + 1.0))
///     }
/// }
///
/// fn main() -> std::process::ExitCode {
///     Registry::new().rule("sign", "descent along a softened sign", SignDescent).main()
/// }
/// ```
#[derive(Clone)]
pub struct Registry {
    pub(crate) problems: NamedList<Family>,
    pub(crate) topologies: NamedList<GraphFamily>,
    pub(crate) methods: NamedList<Method>,
    pub(crate) trackers: NamedList<Tracking>,
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl Registry {
    /// What the `dagt` command has.
    pub fn new() -> Self {
        Self {
            problems: families::built_in(),
            topologies: topologies::built_in(),
            methods: built_in_methods(),
            trackers: built_in_trackers(),
        }
    }

    /// What the catalogue says of the method `name`, unless a plug-in has taken its place.
    pub(crate) fn listed(&self, name: &str) -> Option<&'static Listed> {
        let mut entries = self.methods.entries.iter();
        entries.find(|entry| entry.name == name && !entry.is_plug_in)?;
        CATALOGUE.iter().find(|listed| listed.name == name)
    }

    /// The same, with the catalogue as it was in the releases that counted no bits.
    pub(crate) fn before_bits(&self) -> Self {
        let earlier = quantized_in_full();
        let mut registry = self.clone();
        for entry in &mut registry.methods.entries {
            if entry.name == earlier.name && !entry.is_plug_in {
                entry.item = Method::listed(&earlier);
            }
        }
        registry
    }

    /// Adds an update rule, for `name` under `[[method]]`. `about` is its line in `dagt list`.
    #[must_use]
    pub fn rule(mut self, name: &'static str, about: &'static str, rule: impl Rule) -> Self {
        self.methods.add_plug_in(name, about, Method::new(rule));
        self
    }

    /// Adds a tracker, for `tracker` under `[[method]]`.
    #[must_use]
    pub fn tracker(
        mut self,
        name: &'static str,
        about: &'static str,
        tracker: impl Tracker,
    ) -> Self {
        self.trackers
            .add_plug_in(name, about, Tracking::new(tracker));
        self
    }

    /// Adds a problem, for `kind` under `[problem]`.
    ///
    /// Each of `settings` is a name in lower case and a default. It becomes a key of `[problem]`
    /// that can be a grid axis, and `build` gets their values in the same order.
    #[must_use]
    pub fn problem<P: Problem, const N: usize>(
        mut self,
        name: &'static str,
        about: &'static str,
        settings: [(&'static str, f64); N],
        build: impl Fn(&mut Data, [f64; N]) -> Result<P> + Send + Sync + 'static,
    ) -> Self {
        let keys =
            settings.map(|(name, default)| real(f64::MIN..=f64::MAX).or(default).key(name, ""));
        let build = Arc::new(build);
        let decode = move |point: &Point| -> Box<dyn BuildProblem> {
            Box::new(PlugInProblem {
                values: settings.map(|(name, _)| point.decode(name)),
                build: Arc::clone(&build),
            })
        };
        let family = Family {
            traits: |_| Traits::default(),
            keys: keys.to_vec(),
            decode: Arc::new(decode),
        };
        self.problems.add_plug_in(name, about, family);
        self
    }
}

/// The decoded settings of a plug-in's problem, with its function that makes it.
struct PlugInProblem<F, const N: usize> {
    values: [f64; N],
    build: Arc<F>,
}

impl<P, F, const N: usize> BuildProblem for PlugInProblem<F, N>
where
    P: Problem,
    F: Fn(&mut Data, [f64; N]) -> Result<P> + Send + Sync,
{
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        Model::new((self.build)(data, self.values)?, data)
    }
}

fn built_in_methods() -> NamedList<Method> {
    let mut methods = NamedList::new();
    for listed in &CATALOGUE {
        methods.add(listed.name, listed.about, Method::listed(listed));
    }
    methods.add(
        "central-gd",
        "gradient descent with no network: a baseline",
        Method::dagt().centralized(),
    );
    methods.add(
        "central-hb",
        "heavy ball with no network",
        Method::heavy_ball().centralized(),
    );
    methods.add(
        "central-nes",
        "Nesterov's method with no network",
        Method::nesterov().centralized(),
    );
    methods
}

fn built_in_trackers() -> NamedList<Tracking> {
    let mut trackers = NamedList::new();
    trackers.add(
        method::PLAIN,
        "the paper's; for perfect two-way links",
        Tracking::plain(),
    );
    trackers.add(
        "row-stochastic",
        "for one-way links, when senders do not know who hears them",
        Tracking::row_stochastic(),
    );
    trackers.add(
        method::PUSH_SUM,
        "for delay, loss, sleep, switching and one-way links",
        Tracking::push_sum(),
    );
    trackers.add(
        "cumulative",
        "for noise and quantization",
        Tracking::cumulative(),
    );
    trackers.add(
        method::ADMM,
        "for two-way links that mix slowly, with delay, loss, sleep or switching",
        // A spec gives each run its own values.
        Tracking::admm(1.0, 1.0),
    );
    trackers
}
