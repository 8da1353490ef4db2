//! Vectors whose coordinates are columns, such as the start and the bounds.

use std::sync::Arc;

use super::source::{Data, SOLUTION};
use crate::bound::Bound;
use crate::table::Field;
use crate::{Error, Result, advice};

impl Data {
    /// The column for one coordinate of a vector: `name_1`, `name_2`, ..., or else `name` for all.
    fn coordinate_name(&mut self, name: &str, coordinate: usize, dim: usize) -> String {
        let title = format!("{name}_{}", coordinate + 1);
        if self.has(&title) || (dim > 1 && !self.has(name)) {
            self.asked.push(name.to_owned());
            title
        } else {
            name.to_owned()
        }
    }

    /// One vector per agent, flat, whose coordinates are the columns that `column` returns.
    pub(crate) fn vectors(
        &mut self,
        name: &str,
        dims: &[usize],
        mut column: impl FnMut(&mut Self, &str) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let widest = dims.iter().copied().max().unwrap_or(0);
        self.check_length(name, widest)?;
        let kept_before = self.given.len();
        let mut columns = Vec::new();
        for coordinate in 0..widest {
            let name = self.coordinate_name(name, coordinate, widest);
            columns.push(column(self, &name)?);
        }
        if widest > 1 && self.given.len() == kept_before + widest {
            self.keep_as_vector(name, kept_before);
        }
        let mut flat = Vec::with_capacity(dims.iter().sum());
        for (agent, &dim) in dims.iter().enumerate() {
            for column in &columns[..dim] {
                flat.push(column[agent]);
            }
        }
        Ok(flat)
    }

    /// Joins the columns that were kept from the `first` on, if they are `name_1`, `name_2`, ...
    fn keep_as_vector(&mut self, name: &str, first: usize) {
        let columns = &self.given[first..];
        let length = columns.len();
        let is_coordinate = |(column, k): (&Field, usize)| column.title == format!("{name}_{k}");
        if columns.iter().zip(1..).all(is_coordinate) {
            let number = |k: usize| columns[k % length].numbers[k / length];
            let numbers: Arc<[f64]> = (0..self.agents * length).map(number).collect();
            self.given.truncate(first);
            self.keep_field(Field::new(name, vec![length], numbers));
        }
    }

    /// Fails if `name` was given whole, as a vector of another length.
    fn check_length(&self, name: &str, length: usize) -> Result<()> {
        for table in self.tables.all() {
            if let Some(misfit) = table.array(name).filter(|array| array.size() != length) {
                let count = misfit.size();
                let source = table.source();
                let cause = format!("`{name}` in {source} has {count} numbers, but x has {length}");
                return Err(Error::new(cause).remedy("correct it, or the length `dim` of x"));
            }
        }
        Ok(())
    }

    /// The solution, if it is said to be given.
    pub(crate) fn given_solution(&mut self, dims: &[usize]) -> Result<Option<Vec<f64>>> {
        let column = |data: &mut Self, name: &str| {
            let cause = format!("the solution is to be given, but the column `{name}` is missing");
            let values = data.column(name)?;
            values.ok_or_else(|| Error::new(cause).remedy(advice::GIVE_THE_COLUMN))
        };
        let is_given = self.task.is_given;
        is_given
            .then(|| self.vectors(SOLUTION, dims, column))
            .transpose()
    }

    /// The bound of every coordinate, or `None` when nothing is bounded.
    pub(crate) fn bounds(&mut self, dims: &[usize]) -> Result<Option<Vec<Bound>>> {
        let common = self.common_bound;
        if self.names().next().is_none() && !common.restricts() {
            return Ok(None);
        }
        let lower = self.vectors("lower", dims, |data, name| {
            data.bound_column(name, common.lower, Bound::OPEN.lower)
        })?;
        let upper = self.vectors("upper", dims, |data, name| {
            data.bound_column(name, common.upper, Bound::OPEN.upper)
        })?;
        let bounds: Vec<Bound> = lower
            .into_iter()
            .zip(upper)
            .map(|(lower, upper)| Bound { lower, upper })
            .collect();
        self.check_order(&bounds, dims)?;
        let restricts = bounds.iter().any(|bound| bound.restricts());
        Ok(restricts.then_some(bounds))
    }

    /// One end of each agent's bound, or `default` without a column. `open` is the infinity that
    /// stands for no bound at this end.
    fn bound_column(&mut self, name: &str, default: f64, open: f64) -> Result<Vec<f64>> {
        let values = self
            .unchecked(name)?
            .unwrap_or_else(|| vec![default; self.agents]);
        let expected = format!("a finite number, or {open} for no bound");
        self.check(name, &values, &expected, |value| {
            value.is_finite() || value == open
        })?;
        Ok(values)
    }

    /// Fails at the first agent that has a lower bound above its upper bound.
    fn check_order(&self, bounds: &[Bound], dims: &[usize]) -> Result<()> {
        let mut from = 0;
        for (agent, &dim) in dims.iter().enumerate() {
            for &Bound { lower, upper } in &bounds[from..from + dim] {
                if lower > upper {
                    let error = Error::new(format!("`lower` ({lower}) is above `upper` ({upper})"));
                    let error = error.remedy("swap or correct the two");
                    return Err(match &self.tables.given {
                        Some(table) => table.at_row(agent, error),
                        None => error.about(format_args!("agent {}", agent + 1)),
                    });
                }
            }
            from += dim;
        }
        Ok(())
    }
}
