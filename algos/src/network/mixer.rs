//! Multiplication by the mixing matrix, one row at a time.

use std::ops::Range;

use dagt_problems::{Lane, Weights};

use super::Pair;

/// The weights, in the form that is quickest to multiply by. The form depends on the weights alone,
/// and so does the order of each sum.
pub struct Mixer(Form);

enum Form {
    /// Each agent hears the one before and the one after, and all are alike.
    Ring {
        own: f64,
        link: f64,
    },
    /// Each hears all the others alike, so one total serves every row.
    Complete {
        own: f64,
        link: f64,
    },
    Sparse {
        own: Vec<f64>,
        starts: Vec<u32>,
        links: Vec<(u32, f64)>,
    },
}

impl Mixer {
    /// The form for `weights`.
    pub fn new(weights: &Weights) -> Self {
        let (n, own) = (weights.graph().nodes(), weights.own(0));
        if let Some(link) = weights.complete_weight() {
            return Self(Form::Complete { own, link });
        }
        let link = weights.heard(0).next().map_or(0.0, |(_, weight)| weight);
        let in_ring = |i: usize| {
            let (before, after) = ((i + n - 1) % n, (i + 1) % n);
            let sides = [(before.min(after), link), (before.max(after), link)];
            weights.own(i) == own && weights.heard(i).eq(sides)
        };
        if (0..n).all(in_ring) {
            return Self(Form::Ring { own, link });
        }
        let (mut starts, mut links) = (vec![0], Vec::with_capacity(weights.graph().links()));
        for i in 0..n {
            links.extend(weights.heard(i).map(|(j, weight)| (j as u32, weight)));
            starts.push(links.len() as u32);
        }
        Self(Form::Sparse { own: (0..n).map(|i| weights.own(i)).collect(), starts, links })
    }

    /// `A v`, for one number at each agent.
    pub fn times(&self, values: &[f64]) -> Vec<f64> {
        let pairs: Vec<_> = values.iter().map(|&value| Pair([value, 0.0])).collect();
        let mut out = pairs.clone();
        self.apply(&pairs, &mut [Pair([0.0; 2])], &mut out);
        out.iter().map(|pair| pair.0[0]).collect()
    }

    /// Writes `A values`. Each agent has as many values as `totals`, which is scratch, is long.
    #[inline(always)]
    pub(crate) fn apply<L: Lane>(
        &self,
        values: &[Pair<L>],
        totals: &mut [Pair<L>],
        out: &mut [Pair<L>],
    ) {
        self.prepare(values, totals);
        Source::Direct { mixer: self, values, totals }.write(0..values.len() / totals.len(), out);
    }

    /// Fills `totals`, if the rows need them. Four partial sums hide the latency of addition.
    #[inline(always)]
    pub(crate) fn prepare<L: Lane>(&self, values: &[Pair<L>], totals: &mut [Pair<L>]) {
        let Form::Complete { .. } = self.0 else { return };
        let width = totals.len();
        for (column, total) in totals.iter_mut().enumerate() {
            let [mut a, mut b, mut c, mut d] = [Pair::splat([0.0; 2]); 4];
            let mut fours = values.chunks_exact(4 * width);
            for four in &mut fours {
                (a, b) = (a + four[column], b + four[column + width]);
                (c, d) = (c + four[column + 2 * width], d + four[column + 3 * width]);
            }
            for row in fours.remainder().chunks_exact(width) {
                a = a + row[column];
            }
            *total = (a + b) + (c + d);
        }
    }
}

/// Where the agents get their mixed messages.
pub(crate) enum Source<'a, L> {
    /// They mix what was sent, as they go. `totals` comes from `Mixer::prepare`.
    Direct { mixer: &'a Mixer, values: &'a [Pair<L>], totals: &'a [Pair<L>] },
    /// The mixing is done, and its results stand where the next messages will go.
    Premixed,
}

/// The rows of one coordinate of the product. They must be asked for in order.
pub(crate) trait Rows<L> {
    fn mixed(&mut self, agent: usize, premixed: &Pair<L>) -> Pair<L>;
}

/// Code that is compiled once for each form of the rows.
pub(crate) trait Visit<L> {
    fn with(self, rows: impl Rows<L>);
}

impl<L: Lane> Source<'_, L> {
    /// Hands `visit` the rows of `agents`, for one coordinate.
    #[inline(always)]
    pub(crate) fn visit(&self, agents: Range<usize>, column: usize, visit: impl Visit<L>) {
        let Self::Direct { mixer, values, totals } = *self else {
            return enter(visit, Premixed);
        };
        let width = totals.len();
        let column_values = Column { values: &values[column..], width };
        match &mixer.0 {
            &Form::Ring { own, link } => {
                let last = values.len() / width - 1;
                let before = column_values.at(agents.start.checked_sub(1).unwrap_or(last));
                let here = column_values.at(agents.start);
                enter(visit, Ring { values: column_values, own, link, last, before, here });
            }
            &Form::Complete { own, link } => {
                enter(
                    visit,
                    Complete {
                        values: column_values,
                        own: own - link,
                        total: totals[column],
                        link,
                    },
                );
            }
            Form::Sparse { own, starts, links } => {
                enter(visit, Sparse { values: column_values, own, starts, links });
            }
        }
    }

    /// Writes the mixed messages of `agents`, unless they are there already.
    pub(crate) fn write(&self, agents: Range<usize>, out: &mut [Pair<L>]) {
        let Self::Direct { totals, .. } = self else { return };
        for column in 0..totals.len() {
            let write =
                Write { agents: agents.clone(), out: &mut out[column..], width: totals.len() };
            self.visit(agents.clone(), column, write);
        }
    }
}

#[inline(always)]
fn enter<L: Lane>(visit: impl Visit<L>, rows: impl Rows<L>) {
    L::vectorize(
        #[inline(always)]
        move || visit.with(rows),
    );
}

struct Write<'a, L> {
    agents: Range<usize>,
    out: &'a mut [Pair<L>],
    width: usize,
}

impl<L: Lane> Visit<L> for Write<'_, L> {
    #[inline(always)]
    fn with(self, mut rows: impl Rows<L>) {
        for (k, agent) in self.agents.enumerate() {
            let slot = &mut self.out[k * self.width];
            *slot = rows.mixed(agent, slot);
        }
    }
}

/// One coordinate of every agent's values.
struct Column<'a, L> {
    values: &'a [Pair<L>],
    width: usize,
}

impl<L: Lane> Column<'_, L> {
    #[inline(always)]
    fn at(&self, agent: usize) -> Pair<L> {
        self.values[agent * self.width]
    }
}

struct Premixed;

impl<L: Lane> Rows<L> for Premixed {
    #[inline(always)]
    fn mixed(&mut self, _agent: usize, premixed: &Pair<L>) -> Pair<L> {
        *premixed
    }
}

struct Ring<'a, L> {
    values: Column<'a, L>,
    own: f64,
    link: f64,
    last: usize,
    before: Pair<L>,
    here: Pair<L>,
}

impl<L: Lane> Rows<L> for Ring<'_, L> {
    #[inline(always)]
    fn mixed(&mut self, agent: usize, _premixed: &Pair<L>) -> Pair<L> {
        let after = self.values.at(if agent == self.last { 0 } else { agent + 1 });
        let mixed = self.here * self.own + (self.before + after) * self.link;
        (self.before, self.here) = (self.here, after);
        mixed
    }
}

struct Complete<'a, L> {
    values: Column<'a, L>,
    /// An agent's own weight, less the share that the total gives it.
    own: f64,
    link: f64,
    total: Pair<L>,
}

impl<L: Lane> Rows<L> for Complete<'_, L> {
    #[inline(always)]
    fn mixed(&mut self, agent: usize, _premixed: &Pair<L>) -> Pair<L> {
        self.values.at(agent) * self.own + self.total * self.link
    }
}

struct Sparse<'a, L> {
    values: Column<'a, L>,
    own: &'a [f64],
    starts: &'a [u32],
    links: &'a [(u32, f64)],
}

impl<L: Lane> Rows<L> for Sparse<'_, L> {
    #[inline(always)]
    fn mixed(&mut self, agent: usize, _premixed: &Pair<L>) -> Pair<L> {
        let mut sum = self.values.at(agent) * self.own[agent];
        for &(source, weight) in
            &self.links[self.starts[agent] as usize..self.starts[agent + 1] as usize]
        {
            sum = sum + self.values.at(source as usize) * weight;
        }
        sum
    }
}
