//! The linear matrix inequalities that prove a rate.
//!
//! With η = (ξ, w), the Lyapunov function is V = Σ ηᵀPη + Σ p χ, over the modes and the calls. The oracles'
//! constraints over two iterations, times their multipliers, add up to Σ eᵀQe + Σ c χ ≥ 0. So V shrinks by
//! ρ² if ρ² ηᵀPη − η⁺ᵀPη⁺ − eᵀQe is positive in every mode, and the coefficients of the χ are too.

use super::block::{Block, Entry};
use super::interval::Interval;
use super::unknowns::{Form, Places, Unknowns};
use super::window::{Signal, Window, elevated, product};
use crate::claim::NoProof;
use crate::model::{Convex, Mode, Model, Product};

/// Beyond these, a rate would take minutes.
const MAX_SIZE: usize = 28;
const MAX_DEGREE: usize = 8;
const MAX_UNKNOWNS: usize = 2000;

pub(crate) struct Inequalities {
    pub unknowns: Unknowns,
    pub blocks: Vec<Block>,
    /// The terms of Q, which all the modes share. That is why N drops out.
    supplies: Vec<Supply>,
}

/// A signal of the model in one of the two iterations.
#[derive(Clone, Copy)]
struct Timed {
    iteration: usize,
    signal: usize,
}

/// An unknown times an inner product.
struct Supply {
    unknown: usize,
    sign: Interval,
    factors: [Timed; 2],
}

/// The calls of both iterations, each with the number of its own.
fn in_window<T>(calls: &[T]) -> Vec<(usize, &T)> {
    let of_iteration = |iteration| calls.iter().map(move |call| (iteration, call));
    (0..2).flat_map(of_iteration).collect()
}

impl Inequalities {
    /// The spectrum lies between the `cuts`, and the disagreement has a matrix P at each of them.
    pub(crate) fn new(model: &Model, cuts: &[f64]) -> Result<Self, NoProof> {
        let mut all = Self {
            unknowns: Unknowns::default(),
            blocks: Vec::new(),
            supplies: Vec::new(),
        };
        model
            .convex
            .iter()
            .for_each(|function| all.add_convex(function));
        all.add_norm("phi", &model.phi);
        all.add_norm("jacobian", &model.jacobian);
        all.add_adjoint(&model.phi, &model.jacobian);
        for mode in &model.modes {
            let rows = mode.next.iter().chain(&mode.signals);
            match rows.map(|row| row.len() - 1).max().unwrap_or(0) {
                0 => all.add_mode(mode, &cuts[..1])?,
                1..=MAX_DEGREE => all.add_mode(mode, cuts)?,
                _ => {
                    return Err(NoProof::new(format!(
                        "an iteration has more than {MAX_DEGREE} rounds"
                    )));
                }
            }
        }
        Ok(all)
    }

    fn supply(&mut self, unknown: usize, sign: Interval, factors: [(usize, usize); 2]) {
        let factors = factors.map(|(iteration, signal)| Timed { iteration, signal });
        self.supplies.push(Supply {
            unknown,
            sign,
            factors,
        });
    }

    /// Call j has a multiplier for each other call i. Where i is j, the rest point takes its place.
    fn add_convex(&mut self, function: &Convex) {
        let Convex { name, calls } = function;
        let window = in_window(calls);
        let size = window.len();
        let pairs = self
            .unknowns
            .matrix(format!("{name}: pairs"), size, size, Form::General);
        let weights =
            self.unknowns
                .matrix(format!("{name}: values"), 1, calls.len(), Form::General);
        for &unknown in pairs.iter().chain(&weights).flatten() {
            self.blocks.push(Block::of(&[vec![unknown]]));
        }
        for (j, &(time_j, call_j)) in window.iter().enumerate() {
            // The coefficient of χ_j.
            let mut value = Block::new(1);
            let weight = weights[0][j % calls.len()];
            value.entries.push(match time_j {
                0 => Entry::scalar(weight, Interval::ONE).times_rate(),
                _ => Entry::scalar(weight, -Interval::ONE),
            });
            for (i, &(time_i, call_i)) in window.iter().enumerate() {
                value
                    .entries
                    .push(Entry::scalar(pairs[i][j], Interval::ONE));
                if i != j {
                    value
                        .entries
                        .push(Entry::scalar(pairs[j][i], -Interval::ONE));
                }
                for (part_j, part_i) in call_j.iter().zip(call_i) {
                    let w = (time_j, part_j.w);
                    self.supply(pairs[i][j], Interval::ONE, [w, (time_j, part_j.v)]);
                    if i != j {
                        self.supply(pairs[i][j], -Interval::ONE, [w, (time_i, part_i.v)]);
                    }
                }
            }
            self.blocks.push(value);
        }
    }

    /// The Gram matrix of the results is below that of the arguments.
    fn add_norm(&mut self, name: &str, calls: &[Product]) {
        let arguments_less_results =
            |i: &Product, j: &Product| [[i.argument, j.argument], [i.result, j.result]];
        let multipliers = self.add_pairs(
            name,
            Form::Symmetric,
            [calls, calls],
            arguments_less_results,
        );
        self.blocks.extend(multipliers.as_deref().map(Block::of));
    }

    /// ⟨Hx, s⟩ = ⟨x, Hᵀs⟩, so its multipliers may have either sign.
    fn add_adjoint(&mut self, phi: &[Product], jacobian: &[Product]) {
        let both_sides =
            |i: &Product, j: &Product| [[i.result, j.argument], [i.argument, j.result]];
        self.add_pairs("adjoint", Form::General, [phi, jacobian], both_sides);
    }

    /// Gives each pair of calls a multiplier, for the `difference` of two inner products of their signals.
    /// It returns those multipliers, unless there are no such pairs.
    fn add_pairs(
        &mut self,
        name: &str,
        form: Form,
        calls: [&[Product]; 2],
        difference: fn(&Product, &Product) -> [[usize; 2]; 2],
    ) -> Option<Places> {
        let [rows, columns] = calls.map(in_window);
        if rows.is_empty() || columns.is_empty() {
            return None;
        }
        let multipliers = self
            .unknowns
            .matrix(name.to_owned(), rows.len(), columns.len(), form);
        for (&(time_i, i), row) in rows.iter().zip(&multipliers) {
            for (&(time_j, j), &unknown) in columns.iter().zip(row) {
                let signs = [Interval::ONE, -Interval::ONE];
                for (sign, [first, second]) in signs.into_iter().zip(difference(i, j)) {
                    self.supply(unknown, sign, [(time_i, first), (time_j, second)]);
                }
            }
        }
        Some(multipliers)
    }

    fn add_mode(&mut self, mode: &Mode, cuts: &[f64]) -> Result<(), NoProof> {
        let length = mode.next.len() + mode.inputs;
        let unknowns = self.unknowns.count + cuts.len() * length * (length + 1) / 2;
        if length + mode.inputs > MAX_SIZE || unknowns > MAX_UNKNOWNS {
            return Err(NoProof::new(format!(
                "the semidefinite program would have more than {MAX_UNKNOWNS} unknowns, or matrices of more than {MAX_SIZE} rows"
            )));
        }
        let matrix = |cut| {
            let name = format!("{} {cut}", mode.space.name());
            self.unknowns.matrix(name, length, length, Form::Symmetric)
        };
        let matrices: Vec<Places> = (1..=cuts.len()).map(matrix).collect();
        self.blocks
            .extend(matrices.iter().map(|places| Block::of(places)));
        let ends = cuts.len().min(2);
        for (piece, matrices) in cuts.windows(ends).zip(matrices.windows(ends)) {
            self.add_piece(&Window::new(mode, piece), matrices);
        }
        Ok(())
    }

    /// P goes in a straight line from the first of the `matrices` to the last.
    fn add_piece(&mut self, window: &Window, matrices: &[Places]) {
        let degree = window.degree(matrices.len() - 1);
        let mut piece = Piece(vec![Block::new(window.size); degree + 1]);
        for (end, places) in matrices.iter().enumerate() {
            let mut weight = vec![Interval::ZERO; matrices.len()];
            weight[end] = Interval::ONE;
            let negated = product(&weight, &[-Interval::ONE]);
            for (i, row) in places.iter().enumerate() {
                for (j, &unknown) in row.iter().enumerate() {
                    let entry = Entry::scalar(unknown, Interval::ONE);
                    piece.add(
                        entry.times_rate(),
                        &weight,
                        [&window.before[i], &window.before[j]],
                    );
                    piece.add(entry, &negated, [&window.after[i], &window.after[j]]);
                }
            }
        }
        for &Supply {
            unknown,
            sign,
            factors,
        } in &self.supplies
        {
            let factors = factors.map(|timed| &window.signals[timed.iteration][timed.signal]);
            piece.add(Entry::scalar(unknown, Interval::ONE), &[-sign], factors);
        }
        self.blocks.extend(piece.0);
    }
}

/// A matrix that is a polynomial on a piece, with a block for each coefficient.
struct Piece(Vec<Block>);

impl Piece {
    /// Adds the unknown of `model` times the `weight` and the product of two signals.
    fn add(&mut self, model: Entry, weight: &[Interval], [first, second]: [&Signal; 2]) {
        let degree = self.0.len() - 1;
        for (i, a) in first.entries() {
            let weighted = product(weight, a);
            for (j, b) in second.entries() {
                let coefficients = elevated(product(&weighted, b), degree);
                for (block, value) in self.0.iter_mut().zip(coefficients) {
                    block.add_product(Entry { value, ..model }, i, j);
                }
            }
        }
    }
}
