//! A new tracker: the plain one, with momentum in its mixing (Muthukrishnan, Ghosh and Schultz 1998).
//!
//! `cargo run --release --example tracker -- run spec.toml` is `dagt run`, with
//! `tracker = "second-order"`.

use dagt::{Lane, Registry, Tracker};

struct SecondOrder {
    momentum: f64,
}

impl Tracker for SecondOrder {
    /// The last signal, and the last change that mixing made.
    const MEMORY: usize = 2;

    fn start(&self, signal: f64, memory: &mut [f64]) -> f64 {
        memory[0] = signal;
        signal
    }

    #[inline(always)]
    fn update<L: Lane>(&self, sent: L, mixed: L, signal: L, memory: &mut [L]) -> L {
        // Mixing changes sum to zero over the network, so repeating a part keeps the average.
        memory[1] = (mixed - sent) + memory[1] * self.momentum;
        sent + memory[1] + (signal - std::mem::replace(&mut memory[0], signal))
    }
}

const TRACKER: SecondOrder = SecondOrder { momentum: 0.7 };

fn main() -> std::process::ExitCode {
    Registry::new()
        .tracker(
            "second-order",
            "mixes with momentum; for long, thin graphs",
            TRACKER,
        )
        .main()
}

#[cfg(test)]
mod tests {
    use dagt::*;

    fn market() -> Result<Model> {
        let mut data = Data::seeded(1, 30);
        Model::new(Cournot::new(&mut data, 200.0, 0.01)?, &mut data)
    }

    #[test]
    fn it_conforms() -> Result<()> {
        check_conformance(
            &market()?,
            &Method::nesterov(),
            &Tracking::new(super::TRACKER),
        )
    }

    #[test]
    fn it_beats_the_plain_tracker_on_a_ring() -> Result<()> {
        let iterations = |tracking| {
            let weights = Weights::new(Topology::Ring.build(30, 0)?, Scheme::Metropolis)?;
            let mut setup = Setup::new(market()?, weights, Method::dagt());
            setup.tracking = tracking;
            Solver::new(setup).map(|solver| solver.solve(solver.best_tuning()).iterations)
        };
        assert!(2 * iterations(Tracking::new(super::TRACKER))? < iterations(Tracking::plain())?);
        Ok(())
    }
}
