//! The state of the optimiser's walk: what it has written, and what it may still spend.

use super::options::{Inlined, Options};
use super::output::Output;

pub(super) struct Walk<'a, 'o> {
    pub(super) out: Output<'a>,
    pub(super) inline: &'o dyn Fn(u32) -> Option<Inlined<'o>>,
    /// How many more instructions may be walked than the function has.
    pub(super) room: usize,
    /// See [`Options::longest`].
    pub(super) longest: usize,
    pub(super) is_complex: bool,
    /// See [`Options::shares_ties`].
    pub(super) shares_ties: bool,
    /// The work that is left, of which what is taken back is a part. Without any, the walk gives up.
    pub(super) fuel: usize,
}

impl<'a, 'o> Walk<'a, 'o> {
    pub(super) fn new(out: Output<'a>, options: Options<'o>, instructions: usize) -> Self {
        /// Enough for a few attempts that fail, and for a look ahead at each of a few nested loops.
        const EFFORT: usize = 16;
        let fuel = instructions.saturating_add(options.room).saturating_mul(EFFORT);
        Self {
            out,
            inline: options.inline,
            room: options.room,
            longest: options.longest,
            is_complex: options.is_complex,
            shares_ties: options.shares_ties,
            fuel,
        }
    }

    /// Takes room for this many instructions, if there is that much.
    pub(super) fn reserve(&mut self, instructions: usize) -> Option<()> {
        self.room = self.room.checked_sub(instructions)?;
        Some(())
    }

    pub(super) fn spend_fuel(&mut self, work: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(work)?;
        Some(())
    }
}
