//! The mixing of a run that is cut into tiles.
//!
//! Such a run has no other runs to share the looking up of a link with. So the coordinates of its
//! messages share that, several at a time. Each has the bits that it would have alone.

use dagt_equations::Plane;
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::block::{Block, each};
use crate::lower::PlacedStep;
use crate::network::{Mixer, Pair};
use crate::simd::{Portable, Vector};

/// One agent's numbers in several planes, as one vector.
pub(super) type Bundle = Pair<Portable>;

const PLANES: usize = size_of::<Bundle>() / size_of::<f64>();

/// Writes the mixtures of the arguments of `step` to its results. `L` must be a single lane.
pub(super) fn mix_tiles<L: Vector>(
    step: &PlacedStep,
    tiles: &mut [Block<L>],
    mixer: &Mixer,
    mixed: &mut Vec<Bundle>,
) {
    let agents = tiles[tiles.len() - 1].agents.end;
    let zero = Bundle::splat([0.0; 2]);
    mixed.resize(agents * step.arguments.len().div_ceil(PLANES), zero);

    let mix = |sent: &mut Vec<Bundle>, (planes, mixed): (&[Plane], &mut [Bundle])| {
        tiles[0].simd.vectorize::<L>(
            #[inline(always)]
            || {
                for tile in &*tiles {
                    let rows = cast_slice_mut(&mut sent[tile.agents.clone()]);
                    tile.gather(planes, 0..tile.agents.len(), rows, PLANES);
                }
                mixer.apply(sent, 1, 0, mixed);
            },
        );
    };
    let bundles = step.arguments.par_chunks(PLANES);
    bundles
        .zip(mixed.par_chunks_mut(agents))
        .for_each_init(|| vec![zero; agents], mix);

    each(tiles, |tile| {
        for (planes, mixed) in step.results.chunks(PLANES).zip(mixed.chunks(agents)) {
            let rows = cast_slice(&mixed[tile.agents.clone()]);
            tile.scatter(planes, 0..tile.agents.len(), rows, PLANES);
        }
    });
}
