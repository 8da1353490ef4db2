//! A new problem: chargers that each want a load, and share a price that rises with the mean load.
//!
//! `cargo run --release --example problem -- run spec.toml` is `dagt run`, with `kind = "charging"`.

use dagt::{Data, Lane, Problem, Registry, Result};

/// `f_i = (x − wish_i)² + price · exp(u)`, with `φ_i(x) = x`.
struct Charging {
    wish: Vec<f64>,
    price: f64,
}

impl Charging {
    /// The column comes from the user's table, or else from the seed.
    fn new(data: &mut Data, [price]: [f64; 1]) -> Result<Self> {
        Ok(Self {
            wish: data.required("wish", 1.0..3.0)?,
            price,
        })
    }
}

impl Problem for Charging {
    const SCALAR: bool = true;

    fn agents(&self) -> usize {
        self.wish.len()
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; self.wish.len()]
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        (x[0] - self.wish[agent]) * (x[0] - self.wish[agent]) + u[0].exp() * self.price
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _u: &[L], out: &mut [L]) {
        out[0] = (x[0] - self.wish[agent]) * 2.0;
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, _x: &[L], u: &[L], out: &mut [L]) {
        out[0] = u[0].exp() * self.price;
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, _agent: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, _agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }
}

fn main() -> std::process::ExitCode {
    Registry::new()
        .problem(
            "charging",
            "loads under a shared price",
            [("price", 0.5)],
            Charging::new,
        )
        .main()
}

#[test]
fn it_conforms() -> Result<()> {
    let mut data = Data::seeded(1, 10);
    let model = dagt::Model::new(Charging::new(&mut data, [0.5])?, &mut data)?;
    dagt::check_conformance(
        &model,
        &dagt::Method::heavy_ball(),
        &dagt::Tracking::plain(),
    )
}
