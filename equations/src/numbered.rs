//! Columns that make a vector or a matrix together: `r_1, r_2, …` and `M_1_1, M_1_2, …`.

use crate::shape::Shape;
use crate::{Error, Result};

/// The columns that one name stands for.
pub struct Numbered {
    /// The shape that they make.
    pub shape: Shape,
    /// Their names, row by row.
    pub columns: Vec<String>,
}

impl Numbered {
    /// `r` for the column `r_2`, and `m` for `m_1_3`. Any other name is its own stem.
    pub fn stem_of(column: &str) -> &str {
        let mut stem = column;
        while let Some((before, index)) = stem.rsplit_once('_')
            && index.parse::<usize>().is_ok()
        {
            stem = before;
        }
        stem
    }

    /// The vector or matrix `name` among the columns `names`, if there is one.
    pub fn find<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Result<Option<Self>> {
        let mut places: Vec<Vec<usize>> = names.filter_map(|title| indices(title, name)).collect();
        places.sort();
        let Some(last) = places.last() else {
            return Ok(None);
        };
        let is_matrix = last.len() == 2;
        let rows = last[0];
        let columns = places.iter().filter_map(|place| place.get(1)).max();
        let columns = columns.copied().unwrap_or(1);

        let mut names = Vec::new();
        for k in 0..places.len().max(rows.saturating_mul(columns)) {
            let mut wanted = vec![k / columns + 1];
            if is_matrix {
                wanted.push(k % columns + 1);
            }
            let digits: Vec<String> = wanted.iter().map(usize::to_string).collect();
            names.push(format!("{name}_{}", digits.join("_")));
            if places.get(k) != Some(&wanted) {
                let cause = format!("the columns `{name}_…` make no whole vector or matrix");
                let remedy = format!("number them from 1 with no gap: `{}` is due", names[k]);
                return Err(Error::new(cause).remedy(remedy));
            }
        }
        let shape = if is_matrix {
            Shape::Matrix { rows, columns }
        } else {
            Shape::vector(rows)
        };
        Ok(Some(Self {
            shape,
            columns: names,
        }))
    }
}

/// The one or two indices that follow `name` in the name of a column.
fn indices(column: &str, name: &str) -> Option<Vec<usize>> {
    let digits = column.strip_prefix(name)?.strip_prefix('_')?;
    let indices: Option<Vec<usize>> = digits.split('_').map(|index| index.parse().ok()).collect();
    indices.filter(|indices| indices.len() <= 2)
}
