//! Pairs a set with a term, if their proximal step is known exactly.

use std::sync::Arc;

use super::active_set::{Constraints, Rows};
use super::constraints::{Clash, Limits, mend_order, of_target};
use super::nonsmooth::Terms;
use super::norm::{Norm, NormWithKinks};
use super::pieces::Pieces;
use super::polytope::Polytope;
use super::proximal::Proximal;
use crate::bound::Bound;
use crate::{Error, Result};

/// What one agent has at one time.
pub(super) struct Parts {
    pub bounds: Vec<Bound>,
    pub limits: Option<Limits>,
    pub terms: Terms,
}

/// The same, ready for steps.
pub(super) enum Paired {
    Separable(Pieces),
    Polytope(Polytope),
    Norm(NormWithKinks),
}

impl Paired {
    pub(super) fn as_proximal(&self) -> &dyn Proximal {
        match self {
            Self::Separable(pieces) => pieces,
            Self::Polytope(polytope) => polytope,
            Self::Norm(norm) => norm,
        }
    }

    /// Whether both have the same set and the same term.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Separable(ours), Self::Separable(theirs)) => ours == theirs,
            (Self::Norm(ours), Self::Norm(theirs)) => ours == theirs,
            (Self::Polytope(Polytope(ours)), Self::Polytope(Polytope(theirs))) => {
                let is_same = |row: usize| ours.rows.row(row) == theirs.rows.row(row);
                ours.coordinates == theirs.coordinates
                    && ours.limits == theirs.limits
                    && (0..ours.rows.count).all(is_same)
            }
            _ => false,
        }
    }
}

impl Parts {
    /// The set that `all` have in common, with the sum of their terms.
    pub(super) fn pooled(all: Vec<Self>) -> Self {
        let dim = all[0].bounds.len();
        let limits: Vec<&Limits> = all.iter().flat_map(|parts| &parts.limits).collect();
        let mut pooled = Self {
            bounds: vec![Bound::OPEN; dim],
            limits: (!limits.is_empty()).then(|| pooled_limits(&limits, dim)),
            terms: Terms {
                first_slopes: vec![0.0; dim],
                ..Terms::default()
            },
        };
        for Self { bounds, terms, .. } in all {
            for (common, bound) in pooled.bounds.iter_mut().zip(bounds) {
                *common = common.within(bound);
            }
            for (total, slope) in pooled.terms.first_slopes.iter_mut().zip(terms.first_slopes) {
                *total += slope;
            }
            pooled.terms.hinges.extend(terms.hinges);
            pooled.terms.norms.extend(terms.norms);
        }
        pooled
    }

    /// Fails with a clash that single limits show. It takes a search to find any other.
    pub(super) fn pair(&self) -> Result<std::result::Result<Paired, Clash>> {
        let mut bounds = self.bounds.clone();
        let limits = match &self.limits {
            Some(limits) => limits.merge(&mut bounds),
            None => mend_order(&mut bounds, false).map(|()| Vec::new()),
        };
        let norm = self.norm()?;
        Ok(limits.map(|limits| {
            let terms = &self.terms;
            let pieces = Pieces::new(&bounds, &terms.first_slopes, terms.hinges.clone());
            match (norm, &self.limits) {
                (Some(norm), _) => Paired::Norm(NormWithKinks {
                    norm,
                    kinks: pieces,
                }),
                (None, Some(Limits { rows, .. })) if rows.count > 0 => {
                    Paired::Polytope(Polytope(Constraints {
                        coordinates: pieces,
                        rows: Arc::clone(rows),
                        limits,
                    }))
                }
                _ => Paired::Separable(pieces),
            }
        }))
    }

    /// The sum of its norms.
    fn norm(&self) -> Result<Option<Norm>> {
        let Terms { norms, hinges, .. } = &self.terms;
        let Some(Norm { center, .. }) = norms.first() else {
            return Ok(None);
        };
        let has_one_center = norms.iter().all(|norm| norm.center == *center)
            && hinges
                .iter()
                .all(|hinge| hinge.at == center[hinge.coordinate]);
        if !has_one_center {
            let cause =
                "`nonsmooth`: no exact prox is known for a `norm` and a term with another centre";
            return Err(
                Error::new(cause).remedy("keep one of them, and round the other off in `cost`")
            );
        }
        Ok(Some(Norm {
            weight: norms.iter().map(|norm| norm.weight).sum(),
            center: center.clone(),
        }))
    }
}

/// The written constraints of `all`, one after another.
fn pooled_limits(all: &[&Limits], dim: usize) -> Limits {
    let first = all[0];
    if all
        .iter()
        .all(|limits| Arc::ptr_eq(&limits.rows, &first.rows))
    {
        let common = |place: usize| {
            let each = all.iter().map(|limits| limits.allowed[place]);
            each.fold(Bound::OPEN, Bound::within)
        };
        return Limits {
            rows: Arc::clone(&first.rows),
            allowed: (0..first.allowed.len()).map(common).collect(),
        };
    }
    let targets = all.iter().flat_map(|limits| limits.rows.targets(dim));
    let rows = Rows::new(dim, targets);
    let allowed = all
        .iter()
        .flat_map(|limits| &limits.allowed)
        .zip(&rows.origins);
    Limits {
        allowed: allowed
            .map(|(&bound, &origin)| of_target(bound, origin))
            .collect(),
        rows: Arc::new(rows),
    }
}
