//! Reading a results file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::hdf5::{Archive, damaged};
use super::{FORMAT, FORMAT_VERSION, Row};
use crate::failure::Done;
use crate::plan::Shard;
use crate::spec::{Files, NamedBytes, Spec};
use crate::store::Cell;
use crate::store::Heading;
use crate::store::Kind;
use crate::{Error, Quantity, Registry, Result, Status};

/// Runs are read this many at a time, or fewer if their lists are long.
const WINDOW: u64 = 8192;
const WINDOW_NUMBERS: u64 = 1 << 22;

pub(crate) struct Results {
    archive: Archive,
    /// What errors call it.
    pub name: String,
    /// The version of dagt that wrote it.
    pub version: String,
    /// The resolved spec.
    pub spec: String,
    pub shard: Shard,
    pub len: u64,
    pub columns: Vec<Heading>,
    pub has_state: bool,
    pub traces: Vec<Quantity>,
}

/// One run, as a file holds it.
pub(crate) struct Stored {
    pub run: u64,
    pub key: u128,
    pub cells: Vec<Cell>,
    pub row: Row,
    /// Whether the row still has the checksum that it was written with.
    pub intact: bool,
}

/// A quantity along one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The iterations at which it was sampled.
    pub iterations: Vec<u64>,
    /// Its values, sample by sample.
    pub values: Vec<f64>,
}

/// A small graph that was kept for drawing.
pub(crate) struct StoredGraph {
    pub name: String,
    /// `from, to` for each link.
    pub links: Vec<u64>,
}

impl Results {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        Self::read_header(path, &name).map_err(|error| error.in_file(&name))
    }

    fn read_header(path: &Path, name: &str) -> Result<Self> {
        let archive = Archive::open(path)?;
        let attributes = archive.attributes()?;
        let text = |name: &str| {
            attributes
                .get(name)
                .map(Cell::to_string)
                .ok_or_else(|| damaged(&format!("`{name}` is missing")))
        };
        let count = |name: &str| {
            text(name)?
                .parse::<u64>()
                .map_err(|_| damaged(&format!("`{name}` is not a number")))
        };
        if text("format").ok().as_deref() != Some(FORMAT) {
            return Err(Error::new("this HDF5 file does not hold dagt's results")
                .remedy("give the `.h5` file that `dagt run` wrote"));
        }
        let format = count("format_version")?;
        if format != FORMAT_VERSION {
            let age = if format > FORMAT_VERSION {
                "is newer than"
            } else {
                "is unknown to"
            };
            return Err(Error::new(format!(
                "its format version {format} {age} this dagt, which reads version {FORMAT_VERSION}"
            ))
            .remedy("upgrade dagt"));
        }
        let len = archive.len("runs/run")?;
        let column = |name: Arc<str>| {
            let path = format!("runs/{name}");
            if archive.len(&path)? != len {
                return Err(damaged(&format!("{path} has the wrong length")));
            }
            Ok(Heading {
                kind: archive.kind(&path)?,
                name: name.to_string(),
            })
        };
        let names = archive.texts("schema/columns", 0..archive.len("schema/columns")?)?;
        let traced = Quantity::ALL
            .into_iter()
            .filter(|(name, _)| archive.has(&format!("traces/{name}/values")));
        Ok(Self {
            name: name.to_owned(),
            version: text("dagt_version")?,
            spec: text("spec")?,
            shard: format!("{}/{}", count("shard")?, count("shards")?)
                .parse()
                .map_err(damaged)?,
            len,
            columns: names.into_iter().map(column).collect::<Result<_>>()?,
            has_state: archive.has("state/values"),
            traces: traced.map(|(_, quantity)| quantity).collect(),
            archive,
        })
    }

    fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_file(&self.name))
    }

    /// The lists `rows` of a ragged group.
    fn lists<T: Clone>(
        &self,
        path: &str,
        rows: Range<u64>,
        read: fn(&Archive, &str, Range<u64>) -> Result<Vec<T>>,
    ) -> Result<Vec<Vec<T>>> {
        let offsets = self.named(self.archive.counts(
            &format!("{path}/offsets"),
            rows.start..rows.end.saturating_add(1),
        ))?;
        if !offsets.is_sorted() || offsets.is_empty() {
            return self.named(Err(damaged(&format!("{path} has offsets out of order"))));
        }
        let values = self.named(read(
            &self.archive,
            &format!("{path}/values"),
            offsets[0]..offsets[offsets.len() - 1],
        ))?;
        Ok(offsets
            .array_windows()
            .map(|[from, to]| {
                values[(from - offsets[0]) as usize..(to - offsets[0]) as usize].to_vec()
            })
            .collect())
    }

    /// The names in a group, each with its list.
    fn named_lists<T: Clone>(
        &self,
        names: &str,
        lists: &str,
        read: fn(&Archive, &str, Range<u64>) -> Result<Vec<T>>,
    ) -> Result<Vec<(String, Vec<T>)>> {
        let count = self.named(self.archive.len(names))?;
        Ok(self
            .named(self.archive.texts(names, 0..count))?
            .iter()
            .map(Arc::to_string)
            .zip(self.lists(lists, 0..count, read)?)
            .collect())
    }

    pub(crate) fn inputs(&self) -> Result<Vec<NamedBytes>> {
        self.named_lists("inputs/name", "inputs/contents", Archive::bytes)
    }

    /// The graphs that were kept for drawing: their names, and `from, to` for each link.
    pub(crate) fn graphs(&self) -> Result<Vec<StoredGraph>> {
        if self.archive.has("graphs/name") {
            Ok(self
                .named_lists("graphs/name", "graphs/links", Archive::counts)?
                .into_iter()
                .map(|(name, links)| StoredGraph { name, links })
                .collect())
        } else {
            Ok(Vec::new())
        }
    }

    /// The spec that made it, from the file alone.
    pub(crate) fn load_spec(&self, registry: &Arc<Registry>) -> Result<Spec> {
        Spec::parse(
            &self.name,
            &self.spec,
            Files::Stored(&self.inputs()?),
            registry,
        )
    }

    /// The iterations at which a run was sampled, and its trace there.
    pub(crate) fn trace(&self, row: usize, quantity: Quantity) -> Result<Trace> {
        let rows = row as u64..row as u64 + 1;
        let samples = self
            .lists("traces/iteration", rows.clone(), Archive::counts)?
            .concat();
        Ok(Trace {
            iterations: samples,
            values: self
                .lists(&format!("traces/{}", quantity.name()), rows, Archive::reals)?
                .concat(),
        })
    }

    /// `optimum`, or `data/` and a column's name, for the problem that a run solves.
    fn of_instance(&self, row: usize, list: &str) -> Result<Vec<f64>> {
        let instance = self.named(
            self.archive
                .counts("runs/instance", row as u64..row as u64 + 1),
        )?[0];
        Ok(self
            .lists(
                &format!("instances/{list}"),
                instance..instance.saturating_add(1),
                Archive::reals,
            )?
            .concat())
    }

    /// The optimum of the problem that a run solves.
    pub(crate) fn solution(&self, row: usize) -> Result<Vec<f64>> {
        self.of_instance(row, "optimum")
    }

    /// A column of the data of the problem that a run solves.
    pub(crate) fn data(&self, row: usize, name: &str) -> Result<Vec<f64>> {
        self.of_instance(row, &format!("data/{name}"))
    }

    /// Some cells of one column.
    pub(crate) fn cells(&self, column: &Heading, rows: Range<u64>) -> Result<Vec<Cell>> {
        let path = format!("runs/{}", column.name);
        self.named(match column.kind {
            Kind::Count => self
                .archive
                .counts(&path, rows)
                .map(|values| values.into_iter().map(Cell::Count).collect()),
            Kind::Real => self
                .archive
                .reals(&path, rows)
                .map(|values| values.into_iter().map(Cell::Real).collect()),
            Kind::Text => self
                .archive
                .texts(&path, rows)
                .map(|texts| texts.into_iter().map(Cell::Text).collect()),
        })
    }

    /// All the rows, in windows of at most `size`.
    pub(crate) fn windows(&self, size: u64) -> impl Iterator<Item = Range<u64>> + use<> {
        let len = self.len;
        (0..len)
            .step_by(size as usize)
            .map(move |first| first..len.min(first + size))
    }

    /// Calls `visit` with the cells of each run.
    pub(crate) fn each_cells(&self, mut visit: impl FnMut(Vec<Cell>) -> Done) -> Done {
        self.windows(WINDOW)
            .try_for_each(|rows| self.table_rows(rows)?.into_iter().try_for_each(&mut visit))
    }

    fn table_rows(&self, rows: Range<u64>) -> Result<Vec<Vec<Cell>>> {
        let mut table: Vec<_> = rows
            .clone()
            .map(|_| Vec::with_capacity(self.columns.len()))
            .collect();
        for column in &self.columns {
            table
                .iter_mut()
                .zip(self.cells(column, rows.clone())?)
                .for_each(|(row, cell)| row.push(cell));
        }
        Ok(table)
    }

    /// The keys of some runs.
    pub(crate) fn keys(&self, rows: Range<u64>) -> Result<Vec<u128>> {
        let [high, low] = ["high", "low"].map(|half| {
            self.named(
                self.archive
                    .counts(&format!("integrity/key_{half}"), rows.clone()),
            )
        });
        Ok(high?
            .into_iter()
            .zip(low?)
            .map(|(high, low)| u128::from(high) << 64 | u128::from(low))
            .collect())
    }

    /// Calls `visit` with each run, whole.
    pub(crate) fn each(&self, mut visit: impl FnMut(Stored) -> Done) -> Done {
        let traces = self
            .traces
            .iter()
            .map(|quantity| format!("traces/{}", quantity.name()));
        let paths: Vec<String> = self
            .has_state
            .then(|| "state".to_owned())
            .into_iter()
            .chain(traces)
            .collect();
        let numbers = paths
            .iter()
            .map(|path| self.named(self.archive.len(&format!("{path}/values"))))
            .sum::<Result<u64>>()?;
        for rows in
            self.windows((WINDOW_NUMBERS / (numbers / self.len.max(1)).max(1)).clamp(1, WINDOW))
        {
            let lists = paths.iter().map(|path| {
                self.lists(path, rows.clone(), Archive::reals)
                    .map(Vec::into_iter)
            });
            let mut lists = lists.collect::<Result<Vec<_>>>()?;
            let samples = (!self.traces.is_empty())
                .then(|| self.lists("traces/iteration", rows.clone(), Archive::counts));
            let mut samples = samples.transpose()?.into_iter().flatten();
            let checksums = self.named(self.archive.counts("integrity/checksum", rows.clone()))?;
            for ((cells, key), checksum) in self
                .table_rows(rows.clone())?
                .into_iter()
                .zip(self.keys(rows)?)
                .zip(checksums)
            {
                let (run, mut row) = self.named(
                    scalars(&cells).ok_or_else(|| damaged("/runs has unexpected columns")),
                )?;
                let mut own = lists.iter_mut().filter_map(Iterator::next);
                row.x = if self.has_state {
                    own.next().unwrap_or_default()
                } else {
                    Vec::new()
                };
                (row.traces, row.samples) = (own.collect(), samples.next().unwrap_or_default());
                visit(Stored {
                    run,
                    key,
                    intact: row.checksum() == checksum,
                    cells,
                    row,
                })?;
            }
        }
        Ok(())
    }
}

/// The inverse of `Columns::cells`.
fn scalars(cells: &[Cell]) -> Option<(u64, Row)> {
    use Cell::{Count, Real, Text};
    let &[
        Count(run),
        ..,
        Count(gossip),
        Real(step),
        Real(momentum),
        _,
        Text(ref status),
        Count(a),
        Count(b),
        Count(c),
        Count(d),
        Real(error),
        Real(rho),
    ] = cells
    else {
        return None;
    };
    let status = Status::ALL
        .into_iter()
        .find(|own| own.name() == &**status)?;
    let (x, samples, traces) = Default::default();
    Some((
        run,
        Row {
            gossip,
            step,
            momentum,
            status,
            counts: [a, b, c, d],
            error,
            rho,
            x,
            samples,
            traces,
        },
    ))
}
