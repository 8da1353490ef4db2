//! An experiment whose spec has been read and checked, and the running of it.

use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::ThreadPool;

use crate::diagnosis::diagnose;
use crate::execute::{Cluster, Monitor, Output, Replace, Sidecar, Sweep, Tally, check_space};
use crate::plan::{Builder, Selection, Survey, preflight};
use crate::spec::Spec;
use crate::store::{Destination, Journal, Results, Shard};
use crate::{Error, Result, VERSION, advice};

/// Which runs are wanted, and where they go.
pub(super) struct Target {
    /// `None` for results in memory.
    pub path: Option<PathBuf>,
    pub replace: Replace,
    pub shard: Shard,
}

impl Target {
    /// Fails if the results would replace the file of their own spec.
    pub(super) fn check_is_not(&self, spec: &Path) -> Result<()> {
        if let Some(path) = &self.path
            && let Ok(output) = path.canonicalize()
            && spec.canonicalize().is_ok_and(|spec| spec == output)
        {
            return Err(Error::new("the results would replace the spec")
                .remedy(advice::CHOOSE_ANOTHER_FILE)
                .in_file(path.display()));
        }
        Ok(())
    }
}

pub(crate) struct Prepared<'a> {
    pub spec: Spec,
    pub builder: Builder,
    survey: Survey,
    target: Target,
    monitor: Monitor<'a>,
    began: Instant,
}

pub(crate) struct Finished {
    pub results: Results,
    pub tally: Tally,
    pub seconds: f64,
    /// Why some runs did not converge. The notes of `results` end with the same lines.
    pub diagnosis: Vec<String>,
}

impl<'a> Prepared<'a> {
    /// Looks the spec over, and tells the observer of its notes.
    pub(super) fn new(
        spec: Spec,
        builder: Builder,
        target: Target,
        mut monitor: Monitor<'a>,
    ) -> Result<Self> {
        let began = Instant::now();
        let survey = preflight(&spec, &builder)?;
        for note in &survey.notes {
            monitor.note(note.clone());
        }
        Ok(Self {
            spec,
            builder,
            survey,
            target,
            monitor,
            began,
        })
    }

    /// The file that the results go to, with a link followed.
    pub(crate) fn output(&self) -> Option<&Path> {
        self.target.path.as_deref()
    }

    pub(crate) fn runs(&self) -> u64 {
        Selection::of(&self.spec, self.target.shard).len() as u64
    }

    /// The size of the results if every run goes to `max_iterations`.
    pub(crate) fn bytes(&self) -> f64 {
        self.survey.bytes * self.share()
    }

    fn share(&self) -> f64 {
        1.0 / self.target.shard.count as f64
    }

    /// Fails if the results might not fit. Large ones with no file go to the temporary directory.
    pub(crate) fn check_space(&self) -> Result<()> {
        let temporary = std::env::temp_dir().join("dagt");
        check_space(
            &self.survey,
            self.share(),
            self.output().unwrap_or(&temporary),
        )
    }

    /// Computes the runs on `pool`, and on the other ranks of `cluster`.
    pub(crate) fn run(
        mut self,
        pool: &ThreadPool,
        cluster: Option<&mut (dyn Cluster + '_)>,
    ) -> Result<Finished> {
        self.check_space()?;
        let mut finished = match self.target.path.take() {
            Some(path) => self.run_into_file(&path, pool, cluster)?,
            None => self.run_in_memory(pool, cluster)?,
        };
        // Only `reproduce` runs afresh, and its runs that fail are meant to.
        if self.target.replace != Replace::Afresh {
            let token = &self.monitor.token;
            let cancelled = || token.is_cancelled();
            let (spec, builder, results) = (&self.spec, &self.builder, &finished.results);
            finished.diagnosis = pool.install(|| diagnose(spec, builder, results, &cancelled))?;
        }
        finished.results.notes = [self.monitor.notes, finished.diagnosis.clone()].concat();
        Ok(finished)
    }

    fn run_in_memory(
        &mut self,
        pool: &ThreadPool,
        cluster: Option<&mut (dyn Cluster + '_)>,
    ) -> Result<Finished> {
        let shard = self.target.shard;
        let selection = Selection::of(&self.spec, shard);
        let mut sweep = Sweep::new(&self.spec, &self.builder, selection, Journal::temporary());
        let tally = sweep.finish(pool, cluster, &mut self.monitor)?;
        let destination = Destination::Memory(&self.spec.name);
        Ok(Finished {
            results: sweep.assemble(shard, VERSION, destination, &self.monitor.token)?,
            tally,
            seconds: self.began.elapsed().as_secs_f64(),
            diagnosis: Vec::new(),
        })
    }

    fn run_into_file(
        &mut self,
        path: &Path,
        pool: &ThreadPool,
        cluster: Option<&mut (dyn Cluster + '_)>,
    ) -> Result<Finished> {
        let Target { shard, replace, .. } = self.target;
        let ranks = cluster.as_ref().map_or(1, |cluster| cluster.ranks());
        let mut output = Output::open(&self.spec, &self.builder, shard, path, replace)?;
        let tally = output.sweep.finish(pool, cluster, &mut self.monitor)?;
        let results = output.save(VERSION, &mut self.monitor)?;
        let seconds = self.began.elapsed().as_secs_f64();
        if replace != Replace::Afresh {
            let sidecar = Sidecar {
                tally: &tally,
                seconds,
                simd: self.builder.simd(),
                threads: pool.current_num_threads(),
                ranks,
                build: output.build.as_deref(),
            };
            sidecar.save_beside(path, &mut self.monitor)?;
        }
        Ok(Finished {
            results,
            tally,
            seconds,
            diagnosis: Vec::new(),
        })
    }
}
