//! All that the graph of an iteration reads of its problem.
//!
//! It is written down as it is read. A problem that answers alike, such as the same one under another seed,
//! would get the same nodes. So it needs no graph of its own, and only its arrays are put in.

use std::iter::zip;

use dagt_equations::{Array, ArrayIdentity, Column, Shape, Sizes};
use dagt_problems::Result;
use dagt_problems::internal::{Goal, Instance, SetKind, Symbolic, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A problem, and where its runs begin.
#[derive(Clone, Copy)]
pub(crate) struct Started<'a> {
    pub instance: &'a Instance,
    pub start: &'a Column,
}

/// What a problem has, apart from its numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Outline {
    pub sizes: Sizes,
    pub time_step: Option<f64>,
    /// Whether `x_before` differs from the start.
    pub has_past: bool,
    pub has_bounds: bool,
    pub has_aggregate_bounds: bool,
    pub set: Option<SetKind>,
    /// Whether the sets are polytopes.
    pub has_constraints: bool,
    /// Whether the costs have a nonsmooth term.
    pub has_term: bool,
    /// In how many pieces that is linear, if each agent has only a box beside it.
    pub pieces: Option<usize>,
    /// Whether every agent's set or box is bounded, unless it takes a search to tell.
    pub is_bounded: Option<bool>,
}

/// A number or a vector that each agent has.
#[derive(Clone, Copy)]
pub(super) enum Constant {
    Start,
    BeforeStart,
    Optimum,
    /// 1 in the coordinates that the agent has.
    Presence,
    Lower,
    Upper,
    AggregateLower,
    AggregateUpper,
    /// The total or the radius of its set.
    SetSize,
    /// The vectors like `x` that follow that, counted from 0.
    SetVector(usize),
    /// Where a piece of its nonsmooth term begins, and the slope there.
    Kink(usize),
    Slope(usize),
}

impl Started<'_> {
    fn outline(self) -> Outline {
        let Self { instance, start } = self;
        let agents = instance.agents();
        let widest = instance.widest();
        let is_even = widest * agents == instance.start.len();
        let local = &instance.local;
        let mut pieces = (0..agents).map(|agent| local.pieces(agent));
        Outline {
            sizes: Sizes {
                agents,
                x: if is_even {
                    Shape::vector(widest)
                } else {
                    Shape::Uneven(widest)
                },
                u: Shape::vector(instance.aggregate_dim),
                costs_read_u: instance.goal != Goal::Consensus,
            },
            time_step: instance.time_step,
            has_past: *start == instance.start && instance.before_start != instance.start,
            has_bounds: instance.bounds.is_some(),
            has_aggregate_bounds: instance.aggregate_bounds.is_some(),
            set: local.sets().map(|sets| sets.kind),
            has_constraints: local.has_constraints(),
            has_term: local.has_term(),
            pieces: pieces.try_fold(1, |most, own| Some(own?.count.max(most))),
            is_bounded: (!local.has_constraints()).then(|| local.are_bounded()),
        }
    }

    /// A constant that its outline allows, in pieces of these `lengths`.
    fn constant(self, constant: Constant, lengths: &[usize]) -> Vec<Array> {
        let instance = self.instance;
        let bounds = instance.bounds.as_deref().unwrap_or_default();
        let of_u = instance.aggregate_bounds.as_deref().unwrap_or_default();
        let of_set = |agent: usize| {
            let sets = instance.local.sets().expect("the outline has a set");
            sets.numbers_of(agent)
        };
        let of_term = |agent: usize| {
            instance
                .local
                .pieces(agent)
                .expect("the outline has pieces")
        };
        match constant {
            // A column of a million agents is worth sharing.
            Constant::Start if instance.widest() == 1 => vec![piece(1, self.start.clone())],
            Constant::Start => self.like_x(lengths, |place| self.start[place]),
            Constant::BeforeStart => self.like_x(lengths, |place| instance.before_start[place]),
            Constant::Optimum => {
                let optimum = instance.reference_point();
                self.like_x(lengths, |place| optimum[place])
            }
            Constant::Presence => self.like_x(lengths, |_| 1.0),
            Constant::Lower => self.like_x(lengths, |place| bounds[place].lower),
            Constant::Upper => self.like_x(lengths, |place| bounds[place].upper),
            Constant::AggregateLower => self.pieces(lengths, |_, j| of_u[j].lower),
            Constant::AggregateUpper => self.pieces(lengths, |_, j| of_u[j].upper),
            Constant::SetSize => self.pieces(lengths, |agent, _| of_set(agent)[0]),
            Constant::Kink(piece) => {
                self.pieces(lengths, |agent, j| of_term(agent).start(j, piece))
            }
            Constant::Slope(piece) => {
                self.pieces(lengths, |agent, j| of_term(agent).slope(j, piece))
            }
            Constant::SetVector(number) => {
                let from = 1 + number * instance.widest();
                self.pieces(lengths, |agent, j| of_set(agent)[from + j])
            }
        }
    }

    /// A vector like `x`. `value` takes a place in the flat `x`, and an agent that lacks a coordinate gets 0.
    pub(super) fn like_x(self, lengths: &[usize], value: impl Fn(usize) -> f64) -> Vec<Array> {
        self.pieces(lengths, |agent, coordinate| {
            self.instance.place(agent, coordinate).map_or(0.0, &value)
        })
    }

    /// `value` takes an agent and a coordinate.
    fn pieces(self, lengths: &[usize], value: impl Fn(usize, usize) -> f64) -> Vec<Array> {
        let mut pieces = Vec::new();
        let mut from = 0;
        for &length in lengths {
            let places = 0..self.instance.agents() * length;
            let numbers = places.map(|place| value(place / length, from + place % length));
            pieces.push(piece(length, numbers.collect()));
            from += length;
        }
        pieces
    }
}

/// `length` numbers at each agent. What all agents or all coordinates have in common is stored once.
fn piece(length: usize, numbers: Column) -> Array {
    let first = &numbers[..length];
    if numbers.iter().all(|&number| number == first[0]) {
        Array::new(Shape::Number, &first[..1])
    } else if numbers.chunks_exact(length).all(|row| row == first) {
        Array::new(Shape::vector(length), first)
    } else {
        Array::new(Shape::vector(length), numbers)
    }
}

/// What was asked, with its answer.
enum Read {
    Term(Term, Option<Symbolic>),
    Data(String, Option<Array>),
    Constant {
        constant: Constant,
        lengths: Vec<usize>,
        pieces: Vec<Array>,
    },
}

/// What one graph has read.
pub(crate) struct Reads {
    pub(super) outline: Outline,
    reads: Vec<Read>,
}

impl Reads {
    pub(super) fn new(problem: Started) -> Self {
        Self {
            outline: problem.outline(),
            reads: Vec::new(),
        }
    }

    pub(super) fn term(&mut self, problem: Started, term: Term) -> Option<Symbolic> {
        let symbolic = problem.instance.symbolic(term);
        self.reads.push(Read::Term(term, symbolic.clone()));
        symbolic
    }

    pub(super) fn data(&mut self, problem: Started, name: &str) -> Result<Option<Array>> {
        let array = problem.instance.columns.find(name)?;
        self.reads.push(Read::Data(name.to_owned(), array.clone()));
        Ok(array)
    }

    pub(super) fn constant(
        &mut self,
        problem: Started,
        constant: Constant,
        lengths: &[usize],
    ) -> Vec<Array> {
        let pieces = problem.constant(constant, lengths);
        self.reads.push(Read::Constant {
            constant,
            lengths: lengths.to_vec(),
            pieces: pieces.clone(),
        });
        pieces
    }

    /// What `other` has in the place of the graph's `arrays`, if it would get the same nodes.
    pub(crate) fn arrays_of(&self, other: Started, arrays: &[Array]) -> Option<Vec<Array>> {
        (other.outline() == self.outline).then_some(())?;
        let mut pairs = Pairs::default();
        for read in &self.reads {
            match read {
                Read::Term(term, ours) => match (ours, other.instance.symbolic(*term)) {
                    (Some(ours), Some(theirs))
                        if ours.graph == theirs.graph && ours.results == theirs.results =>
                    {
                        pairs.add(ours.graph.arrays(), theirs.graph.arrays(), true)?;
                    }
                    (None, None) => {}
                    _ => return None,
                },
                Read::Data(name, ours) => {
                    let theirs = other.instance.columns.find(name).ok()?;
                    pairs.add(ours.as_slice(), theirs.as_slice(), true)?;
                }
                Read::Constant {
                    constant,
                    lengths,
                    pieces,
                } => {
                    // These are in no product, and their zeros often differ from seed to seed.
                    let may_multiply = !matches!(
                        constant,
                        Constant::Optimum | Constant::SetSize | Constant::SetVector(_)
                    );
                    pairs.add(pieces, &other.constant(*constant, lengths), may_multiply)?;
                }
            }
        }
        // The others, such as the agents' numbers `i`, are not the problem's.
        let replaced = |array: &Array| pairs.theirs.get(&array.identity()).unwrap_or(array).clone();
        Some(arrays.iter().map(replaced).collect())
    }
}

/// The arrays of two problems, one to one. An array that is read twice is one node, and so may be
/// rounded otherwise than two are.
#[derive(Default)]
struct Pairs {
    /// By the identity of ours.
    theirs: FxHashMap<ArrayIdentity, Array>,
    taken: FxHashSet<ArrayIdentity>,
}

impl Pairs {
    /// Fails if the arrays cannot stand for each other.
    fn add(&mut self, ours: &[Array], theirs: &[Array], may_multiply: bool) -> Option<()> {
        (ours.len() == theirs.len()).then_some(())?;
        for (our, their) in zip(ours, theirs) {
            let fits = match self.theirs.insert(our.identity(), their.clone()) {
                Some(known) => known.identity() == their.identity(),
                None => {
                    self.taken.insert(their.identity())
                        && our.is_like(their)
                        && (!may_multiply || our.has_the_zeros_of(their))
                }
            };
            fits.then_some(())?;
        }
        Some(())
    }
}
