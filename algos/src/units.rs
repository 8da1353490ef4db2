//! The units of the catalogue's parameters, so that a problem in kW is searched as it is in MW.

use std::ops::RangeInclusive;

use dagt_problems::internal::Instance;

/// A range moves by whole powers of this, as the prefixes of units do.
const PREFIX: f64 = 1000.0;

/// What a parameter is measured in.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    /// The curvature of the cost in x.
    Curvature,
    /// Its curvature in u, which is a price over a u.
    Penalty,
    /// The size of u.
    Aggregate,
}

impl Unit {
    /// The factor by which a listed range must move to suit `instance`.
    pub(crate) fn factor_for(self, instance: &Instance) -> f64 {
        let usual = self.usual_sizes();
        let mut sizes = self.sizes_in(instance);
        sizes.retain(|size| size.is_normal() && *size > 0.0);
        if sizes.is_empty() || sizes.iter().any(|size| usual.contains(size)) {
            return 1.0;
        }
        let mut factor = 1.0;
        while sizes[0] < usual.start() * factor {
            factor /= PREFIX;
        }
        while sizes[0] > usual.end() * factor {
            factor *= PREFIX;
        }
        factor
    }

    /// The sizes that the listed ranges suit as they stand.
    fn usual_sizes(self) -> RangeInclusive<f64> {
        match self {
            Self::Penalty => 1e-3..=1e2,
            Self::Curvature | Self::Aggregate => 1e-2..=1e4,
        }
    }

    /// Some measures of it, the most telling first.
    fn sizes_in(self, instance: &Instance) -> Vec<f64> {
        let curvature = || instance.steepest_curvatures()[0];
        let size_of_phi = |x: &[f64]| instance.objective().size_of_phi(x);
        match self {
            Self::Curvature => vec![curvature()],
            Self::Aggregate => [instance.reference_point(), &instance.start]
                .map(size_of_phi)
                .to_vec(),
            // Without bounds on u a penalty does nothing.
            Self::Penalty if instance.aggregate_bounds.is_none() => Vec::new(),
            Self::Penalty => {
                let jacobian = instance.curvature().curvature.jacobian;
                // Linear costs have no curvature, but they have a price.
                let multipliers = instance
                    .solution()
                    .into_iter()
                    .flat_map(|solution| &solution.multiplier);
                let price = multipliers.fold(0.0, |price, multiplier| multiplier.abs().max(price));
                vec![
                    curvature() / (jacobian * jacobian),
                    price / size_of_phi(instance.reference_point()),
                ]
            }
        }
    }
}
