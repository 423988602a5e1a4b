//! Covering any number of rows with tiles.
//!
//! The two halves of a tile may overlap, so one tile covers any length from half its size up. Both
//! halves compute the rows in the overlap, link by link and to the same values. No two tiles overlap,
//! so a chain may write to a column that it reads.

/// The rows that tiles have yet to cover: none, or at least one vector.
pub struct Cover {
    row: usize,
    end: usize,
    /// The rows of one vector.
    lanes: usize,
}

/// Whole tiles, or one tile whose second half is moved back by `overlap` rows.
pub struct Run {
    pub start: usize,
    pub end: usize,
    pub overlap: usize,
}

impl Cover {
    /// Covers `rows`, and as many more up to `room` as make the tiles whole. `room` is at least
    /// `lanes`. `tile` is the rows of the widest tile, and like `lanes` a power of two.
    #[inline]
    pub fn new(rows: usize, room: usize, tile: usize, lanes: usize) -> Self {
        let grain = if rows & (tile - 1) > tile / 4 { tile } else { 2 * lanes };
        Self { row: 0, end: ((rows + grain - 1) & !(grain - 1)).min(room), lanes }
    }

    /// How many rows are left.
    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.row
    }

    /// The next run of tiles of so many rows. Tiles of two vectors leave no row over.
    #[inline]
    pub fn next(&mut self, tile: usize) -> Option<Run> {
        let left = self.len();
        let (whole, rest) = (left & !(tile - 1), left & (tile - 1));
        let len = match whole {
            0 if left < tile / 2 => return None,
            0 => left,
            _ if rest == 0 || rest >= self.lanes => whole,
            // Less than a vector would be left, so the last whole tile gives one up.
            _ if whole > tile => whole - tile,
            _ => tile - self.lanes,
        };
        self.row += len;
        Some(Run { start: self.row - len, end: self.row, overlap: tile.saturating_sub(len) })
    }
}
