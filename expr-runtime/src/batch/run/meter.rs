//! The work limit and interruptions, for a block of rows at once.

use crate::machine::Interrupt;

/// The steps of all rows between two looks at the cancel token and the clock.
const WATCHED_WORK: u64 = 1 << 15;
/// The same for the rows of passes, which are not counted as steps.
const WATCHED_ROWS: usize = 2048;
/// A block may do the work of so many rows that reach the limit. Otherwise a loop that never ends
/// would go on for all of them before the first fails.
const ROWS_AT_LIMIT: u64 = 4;
/// It may always do this much, which takes milliseconds.
const LEAST_WORK: u64 = 1 << 26;

/// Counts too much rather than too little: a scalar engine has the last word on a row that it stops.
pub struct Meter<'a> {
    limit: u64,
    pub interrupt: Option<&'a Interrupt<'a>>,
    /// What the prologue counts for each row, and again for each round of a loop.
    pub prologue: u64,
    pub hoisted: u64,
    /// No row of the block has taken more steps.
    longest: u64,
    /// The steps of all its rows, and what they were at the last look.
    work: u64,
    watched: u64,
    /// The most work that a block may do.
    most_work: u64,
    /// The rows of all passes since the last look for their sake.
    passed: usize,
}

impl<'a> Meter<'a> {
    pub fn new(limit: u64, interrupt: Option<&'a Interrupt<'a>>) -> Self {
        let most_work = limit.saturating_mul(ROWS_AT_LIMIT).max(LEAST_WORK);
        Self {
            limit,
            interrupt,
            prologue: 0,
            hoisted: 0,
            longest: 0,
            work: 0,
            watched: 0,
            most_work,
            passed: 0,
        }
    }

    pub fn start_block(&mut self, steps: u64) -> Option<()> {
        (self.longest, self.work, self.watched) = (self.prologue.saturating_add(steps), 0, 0);
        (self.longest <= self.limit).then(|| self.look())?
    }

    /// Lets later blocks risk as much more work as this one has put to use.
    pub fn finish_block(&mut self) {
        self.most_work = self.most_work.saturating_add(self.work);
    }

    /// Counts a pass over so many rows, which may take long although it is in no loop.
    #[inline]
    pub fn count_pass(&mut self, rows: usize) -> Option<()> {
        self.passed += rows;
        if self.passed < WATCHED_ROWS {
            return Some(());
        }
        self.passed = 0;
        self.look()
    }

    /// Counts steps that so many rows take.
    #[inline]
    pub fn spend(&mut self, steps: u64, rows: usize) -> Option<()> {
        self.count(steps)?;
        self.work(steps.saturating_mul(rows as u64))
    }

    /// Counts steps of some row against the limit.
    #[inline]
    pub fn count(&mut self, steps: u64) -> Option<()> {
        self.longest = self.longest.saturating_add(steps);
        (self.longest <= self.limit).then_some(())
    }

    /// Counts steps that take time.
    #[inline]
    pub fn work(&mut self, steps: u64) -> Option<()> {
        self.work = self.work.saturating_add(steps);
        if self.work - self.watched < WATCHED_WORK {
            return Some(());
        }
        self.watched = self.work;
        (self.work <= self.most_work).then(|| self.look())?
    }

    pub fn look(&self) -> Option<()> {
        self.interrupt.map_or(Some(()), |interrupt| interrupt.poll().ok())
    }
}
