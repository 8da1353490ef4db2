//! The problems, methods and trackers that a spec may name.

use std::process::ExitCode;
use std::sync::Arc;

use crate::spec::{Key, Settings, built_in_problems};
use crate::{Data, Error, Method, Model, Problem, Result, Rule, Tracker, Tracking};

/// Makes a problem. The flag says that the spec gave neither `agents` nor `data`.
pub(crate) type Build = dyn Fn(&mut Data, &Settings, bool) -> Result<Model> + Send + Sync;

/// A family of problems.
#[derive(Clone)]
pub(crate) struct Family {
    pub keys: Vec<Key>,
    /// The number of agents when nothing else gives it.
    pub agents: usize,
    pub build: Arc<Build>,
}

#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub name: &'static str,
    pub about: &'static str,
    pub plug_in: bool,
    pub item: T,
}

/// Named items of one kind.
#[derive(Clone)]
pub(crate) struct Shelf<T> {
    what: &'static str,
    pub entries: Vec<Entry<T>>,
}

impl<T> Shelf<T> {
    pub(crate) fn new(
        what: &'static str,
        items: impl IntoIterator<Item = (&'static str, &'static str, T)>,
    ) -> Self {
        let entry = |(name, about, item)| Entry {
            name,
            about,
            plug_in: false,
            item,
        };
        Self {
            what,
            entries: items.into_iter().map(entry).collect(),
        }
    }

    /// A plug-in takes the place of anything that had its name, so a later release's new names
    /// cannot break it.
    fn add(&mut self, name: &'static str, about: &'static str, item: T) {
        self.entries
            .retain(|entry| !entry.name.eq_ignore_ascii_case(name));
        self.entries.push(Entry {
            name,
            about,
            plug_in: true,
            item,
        });
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.entries.iter().map(|entry| entry.name).collect()
    }

    pub(crate) fn get(&self, name: &str) -> Result<&Entry<T>> {
        let found = self.entries.iter().find(|entry| entry.name == name);
        found.ok_or_else(|| Error::unknown(self.what, name, self.names()))
    }
}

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
    pub(crate) problems: Shelf<Family>,
    pub(crate) methods: Shelf<Method>,
    pub(crate) trackers: Shelf<Tracking>,
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl Registry {
    /// What the `dagt` command has.
    pub fn new() -> Self {
        let methods = [
            ("dagt", "gradient steps on tracked averages", Method::dagt()),
            (
                "dagt-hb",
                "DAGT with heavy-ball momentum",
                Method::heavy_ball(),
            ),
            (
                "dagt-nes",
                "DAGT with Nesterov's momentum",
                Method::nesterov(),
            ),
            (
                "central-gd",
                "gradient descent with no network: a baseline",
                Method::dagt().centralized(),
            ),
            (
                "central-hb",
                "heavy ball with no network",
                Method::heavy_ball().centralized(),
            ),
            (
                "central-nes",
                "Nesterov's method with no network",
                Method::nesterov().centralized(),
            ),
        ];
        let trackers = [
            (
                "plain",
                "the paper's; for perfect two-way links",
                Tracking::plain(),
            ),
            (
                "row-stochastic",
                "for one-way links, when senders do not know who hears them",
                Tracking::row_stochastic(),
            ),
            (
                "push-sum",
                "for delay, loss, sleep, switching and one-way links",
                Tracking::push_sum(),
            ),
            (
                "cumulative",
                "for noise and quantization",
                Tracking::cumulative(),
            ),
        ];
        Self {
            problems: Shelf::new("problem", built_in_problems()),
            methods: Shelf::new("method", methods),
            trackers: Shelf::new("tracker", trackers),
        }
    }

    /// Adds an update rule, for `name` under `[[method]]`. `about` is its line in `dagt list`.
    #[must_use]
    pub fn rule(mut self, name: &'static str, about: &'static str, rule: impl Rule) -> Self {
        self.methods.add(name, about, Method::new(rule));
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
        self.trackers.add(name, about, Tracking::new(tracker));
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
            settings.map(|(name, default)| Key::real(name, f64::MIN..=f64::MAX, "").or(default));
        let build = move |data: &mut Data, given: &Settings, _| {
            Model::new(
                build(data, settings.map(|(name, _)| given.real(name)))?,
                data,
            )
        };
        self.problems.add(
            name,
            about,
            Family {
                keys: keys.to_vec(),
                agents: 50,
                build: Arc::new(build),
            },
        );
        self
    }

    /// Runs the command line of this process, and returns its exit code.
    pub fn main(self) -> ExitCode {
        self.run(std::env::args_os())
    }

    /// Runs a command line whose first word is the program's name.
    pub fn run(self, words: impl IntoIterator<Item = impl Into<std::ffi::OsString>>) -> ExitCode {
        crate::cli::main(&Arc::new(self), words.into_iter().map(Into::into).collect())
    }
}
