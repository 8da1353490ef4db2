//! No member of a class is slower than its proved rate. The engine runs the members, and knows nothing of
//! the proofs.

use dagt_problems::internal::Stream;
use serde_json::{Value, json};

use crate::support::*;

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PROOF_SEEDS").map_or(16, |count| count.parse().unwrap())
}

/// A method with random weights on every kind of memory that keeps it at rest.
fn typed(stream: &mut Stream, step: f64) -> Value {
    let mut sometimes = |low, high| {
        if stream.unit() < 0.5 {
            stream.uniform(low, high)
        } else {
            0.0
        }
    };
    let [ahead, lead, inertia] = [
        sometimes(0.0, 0.5),
        sometimes(-0.3, 0.3),
        sometimes(-0.1, 0.4),
    ];
    let [momentum, slack, more] = [
        sometimes(0.0, 0.5),
        sometimes(0.0, 0.5),
        sometimes(-0.5, 0.3),
    ];
    let mixed = ["u", "mix(u)"][stream.below(2)];
    let equations = format!(
        "y = x + {ahead}*(x - previous(x))
         u = z + phi(y)
         s = track(grad2(y, {mixed}))
         g = grad1(y, {mixed}) + jacobian(y, s)
         x' = {slack}*x + (1 - {slack})*project(y + {momentum}*(x - previous(x)) - step*(g + {lead}*(g - previous(g))))
         z' = z + (1 + {more})*(mix(u) - u) + {inertia}*(z - previous(z))"
    );
    json!({ "name": "drawn", "step": step, "equations": equations })
}

fn methods(stream: &mut Stream, longest: f64) -> Value {
    let mut all = Vec::new();
    for name in ["dagt-hb", "dagt-nes", "both-momenta", "double-momentum"] {
        let mut method = json!({ "name": name, "step": longest * stream.uniform(0.05, 1.0), "momentum": stream.uniform(0.0, 0.45) });
        if name == "double-momentum" {
            method["parameters"] =
                json!({ "gain": stream.uniform(0.6, 1.4), "inertia": stream.uniform(0.0, 0.4) });
        }
        all.push(method);
    }
    let step = longest * stream.uniform(0.05, 1.0);
    all.push(typed(stream, step));
    all.into()
}

/// At an end more often than not, since that is where the slowest members are.
fn share(stream: &mut Stream) -> f64 {
    stream.uniform(-1.5, 2.5).clamp(0.0, 1.0)
}

/// Weights whose eigenvalues, on Helmert's vectors, lie in the `spectrum`.
fn weights(stream: &mut Stream, agents: usize, [low, high]: [f64; 2]) -> String {
    let mut matrix = vec![vec![1.0 / agents as f64; agents]; agents];
    for k in 1..agents {
        let eigenvalue = low + (high - low) * share(stream);
        let entry = |i: usize| {
            if i < k {
                1.0
            } else if i == k {
                -(k as f64)
            } else {
                0.0
            }
        };
        for (i, row) in matrix.iter_mut().enumerate() {
            for (j, weight) in row.iter_mut().enumerate() {
                *weight += eigenvalue * (entry(i) * entry(j)) / (k * (k + 1)) as f64;
            }
        }
    }
    let line = |row: &Vec<f64>| Vec::from_iter(row.iter().map(f64::to_string)).join(",") + "\n";
    matrix.iter().map(line).collect()
}

/// The upper bound is the lower plus `first` (x + `skew` u)² plus `second` u².
struct Class {
    lower: [f64; 3],
    first: f64,
    skew: f64,
    second: f64,
    phi: f64,
    is_common: bool,
    sets: bool,
    spectrum: [f64; 2],
}

impl Class {
    fn draw(stream: &mut Stream, seed: u64) -> Self {
        let is_common = seed.is_multiple_of(2);
        let coupled = f64::from(is_common);
        Self {
            lower: [
                1.0,
                coupled * stream.uniform(-0.2, 0.6),
                stream.uniform(0.0, 0.5),
            ],
            first: stream.uniform(0.5, 8.0),
            skew: coupled * stream.uniform(-0.3, 0.3),
            second: stream.uniform(0.05, 1.0),
            phi: stream.uniform(0.5, 1.5),
            is_common,
            sets: seed % 4 >= 2,
            spectrum: [stream.uniform(-0.5, 0.0), stream.uniform(0.1, 0.8)],
        }
    }

    fn json(&self) -> Value {
        let [xx, ux, uu] = self.lower;
        let across = ux + self.first * self.skew;
        let last = uu + self.first * self.skew * self.skew + self.second;
        json!({
            "hessian_lower": [[xx, ux], [ux, uu]],
            "hessian_upper": [[xx + self.first, across], [across, last]],
            if self.is_common { "phi" } else { "phi_norm" }: self.phi,
            "sets": self.sets,
            "spectrum": self.spectrum,
        })
    }

    /// A spec for a member, whose files it writes. `bend` has a second derivative from 0 to 1 in Y, and may read A.
    fn member(&self, stream: &mut Stream, dir: &Workdir, bend: &str) -> Value {
        let agents = 2 + stream.below(4);
        let mut table = "a,b,h,p,q,l,x0\n".to_owned();
        for _ in 0..agents {
            let [a, b] = [share(stream), share(stream)];
            let h = if self.is_common {
                self.phi
            } else {
                self.phi * (2.0 * share(stream) - 1.0)
            };
            let [p, q, l] = [(); 3].map(|()| stream.normal());
            table += &format!("{a},{b},{h},{p},{q},{l},{}\n", 10.0 * stream.normal());
        }
        dir.write("agents.csv", table);
        dir.write("weights.csv", weights(stream, agents, self.spectrum));
        let [xx, ux, uu] = self.lower;
        let in_x = bend
            .replace('Y', &format!("(x + {}*u)", self.skew))
            .replace('A', "a");
        let in_u = bend.replace('Y', "u").replace('A', "b");
        let cost = format!(
            "{xx}*x^2/2 + {ux}*x*u + {uu}*u^2/2 + {}*({in_x}) + {}*({in_u}) + p*x + q*u",
            self.first, self.second
        );
        json!({
            "problem": { "kind": "formula", "cost": cost, "phi": "h*x + l", "data": "agents.csv" },
            "network": { "file": "weights.csv", "weights": "given" },
        })
    }
}

fn rows(dir: &Workdir, command: &str, spec: &Value) -> Vec<Value> {
    dir.write("spec.json", spec.to_string());
    dir.dagt(&format!("{command} spec.json --json")).rows()
}

fn proved_rates(dir: &Workdir, spec: &Value) -> Vec<Option<f64>> {
    let rows = rows(dir, "prove", spec);
    rows.iter().map(|row| row["proved_rate"].as_f64()).collect()
}

/// The exact rates of `spec` may not exceed the `proved` ones. It returns what share of its speed each keeps.
fn compare(dir: &Workdir, spec: &Value, proved: &[Option<f64>]) -> Vec<f64> {
    let mut shares = Vec::new();
    for (row, proved) in rows(dir, "analyze", spec).iter().zip(proved) {
        let Some(proved) = proved else { continue };
        let exact = row["exact_rate"]
            .as_f64()
            .unwrap_or_else(|| panic!("{row}"));
        assert!(
            exact <= proved + 1e-9,
            "{exact} > {proved} in {row} of {spec}"
        );
        shares.push((1.0 - proved) / (1.0 - exact));
    }
    shares
}

#[test]
fn no_member_of_a_class_is_slower_than_its_proof() {
    let mut shares = Vec::new();
    let mut runs = 0;
    for seed in seeds() {
        let dir = Workdir::new();
        let mut stream = Stream::new(seed, "proofs");
        let class = Class::draw(&mut stream, seed);
        let methods = methods(&mut stream, 1.0 / (3.0 + class.first));
        let proved = proved_rates(&dir, &json!({ "class": class.json(), "method": methods }));
        for _ in 0..3 {
            let mut quadratic = class.member(&mut stream, &dir, "A*Y^2/2");
            quadratic["method"] = methods.clone();
            shares.extend(compare(&dir, &quadratic, &proved));
        }

        // Its curvature swings between the two bounds.
        let mut wavy = class.member(
            &mut stream,
            &dir,
            "Y^2/4 - cos((1 + 4*A)*Y)/(2*(1 + 4*A)^2)",
        );
        if class.sets {
            wavy["problem"]["lower"] = json!(0);
        }
        for (method, proved) in methods.as_array().unwrap().iter().zip(proved) {
            let Some(rate) = proved else { continue };
            // A method that is a tenth slower than its proof would need a constant eight times as large.
            const CONSTANT: f64 = 10.0;
            const FALL: f64 = 1e-9;
            let iterations = (FALL.ln() / rate.ln()).ceil();
            wavy["method"] = method.clone();
            wavy["stop"] = json!({ "tolerance": 0, "max_iterations": iterations as u64 });
            let error = rows(&dir, "run --no-diagnosis", &wavy)[0]["error"]
                .as_f64()
                .unwrap();
            // The starts have a size of 10, and the error is a mean square.
            assert!(error.sqrt() < CONSTANT * 10.0 * FALL, "{error} in {wavy}");
            runs += 1;
        }
    }
    // Most draws have a proof, and some members come close to theirs.
    assert!(runs > 2 * seeds().count(), "{runs}");
    assert!(shares.iter().filter(|&&share| share > 0.9).count() > seeds().count() / 2);
}

/// The costs of this kind are not convex, and their matrices differ, so the proofs rest on the curvature of F.
#[test]
fn a_derived_class_holds_its_problem() {
    let mut compared = 0;
    for seed in seeds().step_by(2) {
        let mut stream = Stream::new(seed, "derived");
        let condition = stream.uniform(2.0, 6.0);
        let spec = json!({
            "seed": seed,
            "problem": { "kind": "quadratic", "agents": 4, "condition": condition, "coupling": stream.uniform(0.1, 1.0) },
            "network": { "topology": (["star", "complete", "ring"][stream.below(3)]) },
            "method": methods(&mut stream, 0.3 / condition),
        });
        let dir = Workdir::new();
        compared += compare(&dir, &spec, &proved_rates(&dir, &spec)).len();
    }
    assert!(compared > seeds().count(), "{compared}");
}
