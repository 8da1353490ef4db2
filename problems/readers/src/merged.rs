//! Merged cells, whose value a workbook keeps in only the first of them.

use std::collections::{BTreeMap, BTreeSet};

use calamine::Dimensions;

use crate::number::looks_numeric;
use dagt_problems::{Error, Result};

/// The most bytes that merged cells may repeat, which keeps a small file from filling the memory.
const MAX_REPEATED: usize = 64 << 20;

/// What each repeated cell takes beside its text.
const BYTES_PER_CELL: usize = 32;

/// The text of the cells that are not empty, by row and then by column. Both count from 0. Of two
/// texts for one cell, the later counts.
pub(crate) type Cells = BTreeMap<u32, Vec<(u32, String)>>;

/// Gives the value of each of the merged `regions` to all the cells that it covers.
///
/// A merge may only make a row taller or a column wider, so a row or a column with no cell of its
/// own stays empty. Words and titles are not repeated sideways, where they would pass for a header.
pub(crate) fn fill(cells: &mut Cells, regions: &[Dimensions]) -> Result<()> {
    let columns: BTreeSet<u32> = cells.values().flatten().map(|cell| cell.0).collect();
    let first_wide_row = cells.iter().find(|(_, filled)| filled.len() > 1);
    let first_wide_row = first_wide_row.map_or(u32::MAX, |(&row, _)| row);
    let mut room = MAX_REPEATED;
    for region in regions {
        let ((top, left), (bottom, right)) = (region.start, region.end);
        let mut top_row = cells.get(&top).into_iter().flatten();
        let Some((_, text)) = top_row.find(|cell| cell.0 == left).cloned() else {
            continue;
        };
        let goes_sideways = top > first_wide_row && looks_numeric(&text);
        let right = if goes_sideways { right.max(left) } else { left };
        for (_, filled) in cells.range_mut(top..=bottom.max(top)) {
            for &column in columns.range(left..=right) {
                let rest = room.checked_sub(text.len() + BYTES_PER_CELL);
                room = rest.ok_or_else(too_many)?;
                filled.push((column, text.clone()));
            }
        }
    }
    Ok(())
}

fn too_many() -> Error {
    Error::new("the sheet has too many merged cells").remedy("unmerge them, and fill in each")
}
