//! The inputs that every engine is given.

use std::sync::LazyLock;

use corpus::{Formula, Row, VARIABLES};

use super::column::Column;

/// The rows of a batch.
pub const BATCH_ROWS: usize = 65_536;
/// The rows that single evaluations cycle through: few enough to stay in the first-level cache.
pub const SCALAR_ROWS: usize = 256;

/// For each variable, its nominal value and then values scattered within 10% of it.
static COLUMNS: LazyLock<[Column<f64>; VARIABLES.len()]> = LazyLock::new(|| {
    let mut noise = Noise::default();
    std::array::from_fn(|slot| {
        let (_, nominal) = VARIABLES[slot];
        let scattered = (1..BATCH_ROWS).map(|_| nominal * (0.9 + 0.2 * noise.fraction()));
        Column::new(slot, &[nominal].into_iter().chain(scattered).collect::<Vec<f64>>())
    })
});

/// A fixed sequence of pseudo-random numbers.
#[derive(Default)]
pub struct Noise(u64);

impl Noise {
    /// The next number, from 0 up to 1.
    pub fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(0x9E37_79B9_7F4A_7C15);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// A formula with its inputs. An engine gets only the inputs that the formula uses, since some
/// pay for each one that is set.
pub struct Case<'a> {
    pub formula: &'a Formula,
    /// [`BATCH_ROWS`] values for each input.
    pub columns: Vec<&'static [f64]>,
    /// The first [`SCALAR_ROWS`] of those, row by row.
    pub rows: Vec<Row>,
}

impl<'a> Case<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        let column = |name: &&str| {
            let position = VARIABLES.iter().position(|(known, _)| known == name);
            &*COLUMNS[position.expect("the parser accepts only known variables")]
        };
        let columns = formula.inputs.iter().map(column).collect();
        let mut case = Self { formula, columns, rows: Vec::new() };
        case.rows = (0..SCALAR_ROWS).map(|index| case.row(index)).collect();
        case
    }

    /// A copy of the columns, with each value converted.
    pub fn copy_columns<T: Copy + Default>(&self, convert: fn(f64) -> T) -> Vec<Column<T>> {
        let converted = |column: &[f64]| column.iter().copied().map(convert).collect::<Vec<T>>();
        let columns = self.columns.iter().enumerate();
        columns.map(|(slot, column)| Column::new(slot, &converted(column))).collect()
    }

    pub fn row(&self, index: usize) -> Row {
        std::array::from_fn(|input| self.columns.get(input).map_or(0.0, |column| column[index]))
    }
}
