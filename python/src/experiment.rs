//! A spec from Python, and the things that are done with one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dagt::bindings::{self, BenchmarkOptions, Lengths};
use dagt::{Event, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pythonize::Depythonizer;

use crate::error::message;
use crate::input::Input;
use crate::results::Results;
use crate::sample::Sample;
use crate::work::{quietly, watched};

/// A spec with its inputs. It can be used once.
#[pyclass(frozen, module = "_dagt.native")]
pub(crate) struct Experiment(Mutex<Option<dagt::Experiment<'static>>>);

/// What an experiment has said since Python last looked.
#[derive(Default)]
struct News {
    notes: Vec<String>,
    progress: Option<Progress>,
}

/// The shape of a name, or the reason why a formula cannot read it.
#[derive(IntoPyObject)]
enum Answer {
    Shape(Lengths),
    Refusal(String),
}

/// The dict of `dagt.benchmark`'s options.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Benchmark {
    problems: Option<Py<Experiment>>,
    suite: String,
    quick: bool,
    redraw: u32,
    width: Option<String>,
    output: PathBuf,
    force: bool,
    threads: usize,
}

#[pymethods]
impl Experiment {
    #[new]
    fn new(spec: &Bound<PyAny>, inputs: Vec<PyRef<Input>>) -> Self {
        let inputs: Vec<_> = inputs.iter().map(|input| input.0.clone()).collect();
        Self::holding(bindings::experiment(
            &mut Depythonizer::from_object(spec),
            &inputs,
        ))
    }

    #[staticmethod]
    fn from_file(path: PathBuf) -> Self {
        Self::holding(dagt::Experiment::from_file(path))
    }

    #[staticmethod]
    fn from_text(text: String) -> Self {
        Self::holding(dagt::Experiment::from_text(text))
    }

    fn run(
        &self,
        observer: &Bound<PyAny>,
        threads: usize,
        output: Option<PathBuf>,
        force: bool,
        diagnose: bool,
    ) -> PyResult<Results> {
        let experiment = self.take()?.threads(threads);
        let mut experiment = experiment.force(force).diagnose(diagnose);
        if let Some(path) = &output {
            experiment = experiment.output(path);
        }
        let results = observed(
            experiment,
            observer,
            output.as_deref(),
            dagt::Experiment::run,
        )?;
        Ok(Results(Arc::new(results)))
    }

    fn analyze(&self, observer: &Bound<PyAny>, threads: usize) -> PyResult<String> {
        observed(
            self.take()?.threads(threads),
            observer,
            None,
            bindings::analyze,
        )
    }

    fn prove(
        &self,
        observer: &Bound<PyAny>,
        threads: usize,
        output: Option<PathBuf>,
        force: bool,
    ) -> PyResult<String> {
        let mut experiment = self.take()?.threads(threads).force(force);
        if let Some(path) = &output {
            experiment = experiment.output(path);
        }
        observed(experiment, observer, None, bindings::prove)
    }

    fn benchmark(&self, observer: &Bound<PyAny>, options: Benchmark) -> PyResult<String> {
        let output = options.output;
        let options = BenchmarkOptions {
            problems: options
                .problems
                .map(|given| given.get().take())
                .transpose()?,
            suite: options.suite,
            quick: options.quick,
            redraw: options.redraw,
            width: options.width,
            directory: output.clone(),
            force: options.force,
            threads: options.threads,
        };
        observed(self.take()?, observer, Some(&output), move |experiment| {
            bindings::benchmark(experiment, &options)
        })
    }

    fn shapes(&self, py: Python, names: Vec<String>) -> PyResult<Vec<Answer>> {
        let experiment = self.take()?;
        let shapes = quietly(py, move || {
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            bindings::shapes(&experiment, &names)
        })?;
        let answer = |shape| match shape {
            Ok(lengths) => Answer::Shape(lengths),
            Err(error) => Answer::Refusal(message(&error)),
        };
        Ok(shapes.into_iter().map(answer).collect())
    }

    fn samples(&self, py: Python, names: Vec<String>) -> PyResult<Vec<Sample>> {
        let experiment = self.take()?;
        let samples = quietly(py, move || {
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            bindings::formula_samples(&experiment, &names)
        })?;
        Ok(samples.into_iter().map(Sample::from).collect())
    }
}

impl Experiment {
    fn holding(experiment: dagt::Experiment<'static>) -> Self {
        Self(Mutex::new(Some(experiment)))
    }

    fn take(&self) -> PyResult<dagt::Experiment<'static>> {
        let taken = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        taken.ok_or_else(|| PyRuntimeError::new_err("this experiment has been used"))
    }
}

/// Does `work` with an experiment, and calls the `note` and `progress` methods of `observer`.
fn observed<T: Send + 'static>(
    experiment: dagt::Experiment<'static>,
    observer: &Bound<PyAny>,
    output: Option<&Path>,
    work: impl FnOnce(dagt::Experiment<'static>) -> dagt::Result<T> + Send + 'static,
) -> PyResult<T> {
    let news = Arc::new(Mutex::new(News::default()));
    let written = Arc::clone(&news);
    let experiment = experiment.observer(move |event| {
        let mut news = written.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Note(note) => news.notes.push(note.to_owned()),
            Event::Progress(progress) => news.progress = Some(progress),
            _ => {}
        }
    });
    let tell = || {
        let latest = std::mem::take(&mut *news.lock().unwrap_or_else(PoisonError::into_inner));
        for note in latest.notes {
            observer.call_method1("note", (note,))?;
        }
        if let Some(Progress {
            computed,
            reused,
            total,
            ..
        }) = latest.progress
        {
            observer.call_method1("progress", (computed, total - reused))?;
        }
        Ok(())
    };
    watched(observer.py(), output, tell, move |token| {
        work(experiment.cancel_token(token))
    })
}
