//! Running a spec, as one call.

mod prepared;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagt_algos::internal::Simd;
use prepared::Target;
pub(crate) use prepared::{Finished, Prepared};

use crate::execute::{CancelToken, Event, Monitor, Replace, thread_pool};
use crate::files::{NamedBytes, behind_link, check_is_no_input};
use crate::plan::Builder;
use crate::prove::{Answer, ProofFile, Questions, answers};
use crate::settings::Value;
use crate::spec::{
    Document, Inputs, Node, Spec, graph_in_memory, matrix_in_memory, table_in_memory,
};
use crate::store::{Results, Shard};
use crate::{Graph, Registry, Result};

/// A spec, with its inputs and the options for running it.
///
/// ```
/// use dagt::{Experiment, Quantity};
///
/// let spec = r#"
///     problem = { kind = "cournot", data = "market" }
///     method = { name = "dagt-hb", step = [0.01, 0.05], momentum = 0.3 }
///     record = { state = true, traces = ["error"] }
/// "#;
/// let market: [(&str, &[f64]); 2] = [("kappa", &[1.0, 1.5, 2.0]), ("theta", &[10.0, 12.0, 14.0])];
/// let results = Experiment::from_text(spec).table("market", &market)?.run()?;
///
/// assert_eq!(results.texts("status")?, ["converged", "converged"]);
/// println!("iterations: {:?}", results.numbers("iterations")?);
/// println!("x: {:?}", results.state(0)?);
/// println!("errors: {:?}", results.trace(0, Quantity::Error)?.values);
/// # Ok::<(), dagt::Error>(())
/// ```
///
/// It prints nothing, handles no signal and shares nothing with others, so any number may run in one
/// process, one after another or at once. Its results are the same, to the bit, as `dagt run`'s.
#[must_use = "an experiment does nothing until it is run"]
pub struct Experiment<'a> {
    source: Source,
    in_memory: Vec<Value>,
    /// The files of a spec that is as results store it.
    stored: Option<Arc<[NamedBytes]>>,
    registry: Option<Arc<Registry>>,
    threads: usize,
    builder: Builder,
    target: Target,
    monitor: Monitor<'a>,
}

/// Where the spec is.
enum Source {
    File(PathBuf),
    Parsed(Result<Node>),
}

impl<'a> Experiment<'a> {
    fn new(source: Source) -> Self {
        Self {
            source,
            in_memory: Vec::new(),
            stored: None,
            registry: None,
            threads: 0,
            builder: Builder::new(None),
            target: Target {
                path: None,
                replace: Replace::IfCovered,
                shard: Shard::WHOLE,
                diagnoses: true,
            },
            monitor: Monitor::new(|_| {}),
        }
    }

    /// The spec in a TOML or JSON file. The paths in it are relative to that file.
    ///
    /// Here and with the other two sources, a mistake in the spec is reported by [`run`](Self::run).
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::new(Source::File(path.into()))
    }

    /// A spec as TOML or JSON text. The paths in it are relative to the working directory.
    pub fn from_text(text: impl Into<String>) -> Self {
        let text: String = text.into();
        Self::from_tree(Node::from_text(&text))
    }

    /// A spec as any value that serializes to a spec's maps and lists, such as a
    /// `serde_json::Value` or a struct of your own. The paths in it are relative to the working
    /// directory, and its whole numbers must be below 2⁶³.
    ///
    /// ```
    /// let steps: Vec<f64> = (1..=5).map(|k| 0.001 * f64::from(k)).collect();
    /// let spec = serde_json::json!({
    ///     "problem": { "kind": "placement" },
    ///     "method": { "name": "dagt", "step": steps },
    /// });
    /// assert_eq!(dagt::Experiment::from_value(&spec).run()?.numbers("step")?, steps);
    /// # Ok::<(), dagt::Error>(())
    /// ```
    pub fn from_value(spec: &impl serde::Serialize) -> Self {
        Self::from_tree(Node::from_value(spec))
    }

    /// Gives a table from memory: named columns, with one number for each agent. The spec uses it
    /// with `data = "NAME"` under `[problem]`.
    ///
    /// An input from memory takes the place of a file of that name, and is stored with the results
    /// as a file would be. One that the spec does not name is an error.
    pub fn table(self, name: &str, columns: &[(&str, &[f64])]) -> Result<Self> {
        Ok(self.input(table_in_memory(name, columns)?))
    }

    /// Gives a graph from memory, whose node `i` is agent `i`. The spec uses it with
    /// `file = "NAME"` under `[network]`.
    pub fn graph(self, name: &str, graph: &Graph) -> Result<Self> {
        Ok(self.input(graph_in_memory(name, graph)?))
    }

    /// Gives a square matrix from memory, by its nonzero entries `(row, column, value)`, counted
    /// from 0. The spec uses it with `file = "NAME"` under `[network]`. With `weights = "given"`,
    /// row `i` holds the weights that agent `i` applies.
    pub fn matrix(self, name: &str, size: usize, entries: &[(usize, usize, f64)]) -> Result<Self> {
        Ok(self.input(matrix_in_memory(name, size, entries)?))
    }

    /// Lets the spec name your own problems, rules and trackers.
    pub fn registry(mut self, registry: impl Into<Arc<Registry>>) -> Self {
        self.registry = Some(registry.into());
        self
    }

    /// Sets the number of worker threads. The default, 0, is one for each core. Fewer are used, with
    /// a note, if so many runs at once would not fit in memory.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Stores the results in an HDF5 file, as `dagt run -o` does. By default there is no file.
    ///
    /// The runs that the file already holds are reused, and so are those that a cancelled or killed
    /// experiment finished. If the file holds runs that this spec lacks, or another build's, it is
    /// an error.
    pub fn output(mut self, path: impl Into<PathBuf>) -> Self {
        self.target.path = Some(behind_link(&path.into()));
        self
    }

    /// Whether to replace the [`output`](Self::output) even if that loses some of its runs, or it
    /// holds another build's. The spec and the files that it names are never replaced.
    pub fn force(mut self, force: bool) -> Self {
        self.target.replace = Replace::with_force(force);
        self
    }

    /// Whether to find out why runs did not converge, as by default. That takes trial runs, which
    /// can cost many times the runs themselves. It decides only the [notes](Results::notes).
    pub fn diagnose(mut self, diagnose: bool) -> Self {
        self.target.diagnoses = diagnose;
        self
    }

    /// Has `observer` told of inputs, notes and progress. It is called on the thread that calls
    /// [`run`](Self::run).
    pub fn observer(mut self, observer: impl FnMut(Event) + Send + 'a) -> Self {
        self.monitor.observer = Box::new(observer);
        self
    }

    /// Lets `token` stop the experiment. [`run`](Self::run) then returns an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled), and keeps the finished runs only if there is an
    /// [`output`](Self::output).
    pub fn cancel_token(mut self, token: &CancelToken) -> Self {
        self.monitor.token = token.clone();
        self
    }

    /// Reads and checks the spec, computes its runs, and returns when all have ended.
    ///
    /// A run that diverges is a result, and no error. A spec that would not fit in memory is an
    /// error, and is found before anything large is built.
    pub fn run(self) -> Result<Results> {
        let threads = self.threads;
        let mut prepared = self.prepare()?;
        let pool = prepared.pool(threads)?;
        Ok(prepared.run(&pool, None)?.results)
    }

    /// What the theory says of each run, as `dagt analyze --json` has it.
    pub(crate) fn analyze(self) -> Result<Vec<serde_json::Value>> {
        let threads = self.threads;
        self.prepare()?.analyze(threads)
    }

    /// Proves a rate for each run, and has `show` look at the answers. Their certificates then go to the output.
    pub(crate) fn prove<T>(mut self, show: impl FnOnce(&[Answer]) -> T) -> Result<T> {
        let mut document = self.document()?;
        let has_problem = Questions::complete(&mut document)?;
        let (spec, inputs) = self.read_from(document)?;
        let force = self.target.replace != Replace::IfCovered;
        if let Some(path) = &self.target.path {
            check_is_no_input(path, &inputs)?;
            ProofFile::check_place(path, force)?;
        }
        for reading in spec.readings() {
            (self.monitor.observer)(Event::Read(&reading));
        }
        let questions = Questions::of(&spec, &self.builder, has_problem)?;
        for note in &questions.notes {
            self.monitor.note(note.clone());
        }
        let answers = answers(&questions, &thread_pool(self.threads)?, &mut self.monitor)?;
        let shown = show(&answers);
        if let Some(path) = &self.target.path {
            let file = ProofFile::of(&answers);
            match file.theorems().len() {
                0 => self.monitor.note(format!(
                    "nothing was proved, so {} was not written",
                    path.display()
                )),
                _ => file.write(path, force)?,
            }
        }
        Ok(shown)
    }

    pub(crate) fn from_tree(root: Result<Node>) -> Self {
        Self::new(Source::Parsed(root))
    }

    /// A spec from its text and the contents of its files, as results store them.
    pub(crate) fn from_stored(text: &str, files: &Arc<[NamedBytes]>) -> Self {
        Self {
            stored: Some(Arc::clone(files)),
            ..Self::from_text(text)
        }
    }

    /// Gives a table or a graph that has been read already.
    pub(crate) fn input(mut self, input: Value) -> Self {
        self.in_memory.push(input);
        self
    }

    /// Runs only one part of the grid.
    pub(crate) fn shard(mut self, shard: Shard) -> Self {
        self.target.shard = shard;
        self
    }

    /// Replaces the output unread. It is for our own specs, whose runs that fail are meant to.
    pub(crate) fn afresh(mut self) -> Self {
        self.target.replace = Replace::Afresh;
        self.diagnose(false)
    }

    /// Pins the instruction set, or with `None` leaves it to be chosen.
    pub(crate) fn simd(self, simd: Option<Simd>) -> Self {
        self.builder(Builder::new(simd))
    }

    /// Gives a builder that may hold the spec's problems already.
    pub(crate) fn builder(mut self, builder: Builder) -> Self {
        self.builder = builder;
        self
    }

    /// The first half of `run`, which reads and checks, but computes no run and writes nothing.
    pub(crate) fn prepare(self) -> Result<Prepared<'a>> {
        let (spec, paths) = self.read()?;
        Prepared::new(spec, self.builder, paths, self.target, self.monitor)
    }

    /// The spec, and the files that were read for it.
    pub(crate) fn read(&self) -> Result<(Spec, Vec<PathBuf>)> {
        self.read_from(self.document()?)
    }

    fn read_from(&self, Document { name, root, path }: Document) -> Result<(Spec, Vec<PathBuf>)> {
        let directory = path.as_deref().and_then(Path::parent);
        let inputs = match &self.stored {
            Some(files) => Inputs::Stored(files),
            None => Inputs::Given {
                in_memory: &self.in_memory,
                directory: directory.unwrap_or(Path::new("")),
            },
        };
        let registry = self.registry.clone().unwrap_or_default();
        let spec = Spec::read(&name, &root, &inputs, &registry)?;
        let mut paths = inputs.paths_of(&spec.files());
        paths.extend(path);
        Ok((spec, paths))
    }

    /// The spec as it was parsed, with nothing checked.
    pub(crate) fn document(&self) -> Result<Document> {
        match &self.source {
            Source::File(path) => Document::of_file(path),
            Source::Parsed(root) => Document::nameless(root.clone()),
        }
    }

    /// Its observer and its token, for work that is more than one spec.
    pub(crate) fn into_monitor(self) -> Monitor<'a> {
        self.monitor
    }
}
