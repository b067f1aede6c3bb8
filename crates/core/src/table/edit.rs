//! Changing a table in place, as an import does.

use super::{Cell, Table};

impl Table {
    /// Returns the index of the new, empty row.
    #[doc(hidden)]
    pub fn add_row(&mut self) -> usize {
        self.rows.push(Vec::new());
        self.rows.len() - 1
    }

    /// Adds the column if it is new.
    #[doc(hidden)]
    pub fn set(&mut self, row: usize, column: &str, cell: Cell) {
        let known = self.columns.iter().position(|name| name == column);
        if known.is_none() && cell == Cell::Empty {
            return;
        }
        let column = known.unwrap_or_else(|| {
            self.columns.push(column.to_owned());
            self.columns.len() - 1
        });
        let cells = &mut self.rows[row];
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell;
    }

    /// Moves a column's values to another, or with `None` drops them.
    #[doc(hidden)]
    pub fn move_column(&mut self, from: &str, to: Option<&str>) {
        let Some(column) = self.columns.iter().position(|name| name == from) else { return };
        self.columns.remove(column);
        for row in 0..self.rows.len() {
            let cell = (column < self.rows[row].len()).then(|| self.rows[row].remove(column));
            if let Some((cell, to)) = cell.filter(|cell| !cell.is_empty()).zip(to) {
                self.set(row, to, cell);
            }
        }
    }

    /// Puts these columns first, in this order, where the table has them.
    #[doc(hidden)]
    pub fn lead_with<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        let mut order: Vec<usize> =
            names.filter_map(|name| self.columns.iter().position(|own| own == name)).collect();
        order.extend((0..self.columns.len()).filter(|column| !order.contains(column)).collect::<Vec<_>>());
        self.columns = order.iter().map(|&column| self.columns[column].clone()).collect();
        for cells in &mut self.rows {
            *cells = order
                .iter()
                .map(|&column| cells.get_mut(column).map(std::mem::take).unwrap_or_default())
                .collect();
        }
    }

    /// Whether any row fills the column.
    #[doc(hidden)]
    pub fn has_values(&self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
            && (0..self.len()).any(|row| !self.cell(row, column).is_empty())
    }

    /// The filled cells of a row, with their columns.
    #[doc(hidden)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (&str, &Cell)> {
        self.columns.iter().map(String::as_str).zip(&self.rows[row]).filter(|(_, cell)| !cell.is_empty())
    }
}
