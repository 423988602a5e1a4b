//! "Did you mean".

use alloc::string::String;
use alloc::vec::Vec;

/// Keeps the candidate that is nearest to a misspelt name.
pub struct Nearest {
    wanted: Vec<char>,
    /// The most edits that a candidate may be away.
    tolerated: usize,
    /// What a candidate must beat: its edits, and then how unlikely a slip they are.
    score: (usize, usize),
    best: Option<String>,
}

impl Nearest {
    /// Longer names are not compared, which keeps the cost of a suggestion small.
    const LONGEST: usize = 40;

    /// Starts without a candidate.
    pub fn to(name: &str) -> Self {
        let wanted = folded(name);
        let tolerated = if wanted.len() < 2 { 0 } else { (wanted.len() / 3).max(1) };
        Self { wanted, tolerated, score: (tolerated, usize::MAX), best: None }
    }

    /// Keeps the candidate if it is the nearest so far.
    pub fn consider(&mut self, candidate: &str) {
        let letters = folded(candidate);
        let longer = letters.len().max(self.wanted.len());
        if longer > Self::LONGEST || letters.len().abs_diff(self.wanted.len()) > self.tolerated {
            return;
        }
        // Doubling a letter or swapping two leaves the same letters.
        let missing =
            |from: &[char], of: &[char]| of.iter().filter(|letter| !from.contains(letter)).count();
        let strangers = 2 * missing(&letters, &self.wanted) + missing(&self.wanted, &letters);
        let score = (edit_distance(&self.wanted, &letters), strangers);
        if score < self.score {
            self.score = score;
            self.best = Some(candidate.into());
        }
    }

    /// The nearest candidate, if any was near enough.
    pub fn finish(self) -> Option<String> {
        self.best
    }
}

fn folded(name: &str) -> Vec<char> {
    name.chars().flat_map(char::to_lowercase).take(Nearest::LONGEST + 1).collect()
}

/// Insertions, deletions, replacements and swaps of neighbours count one each.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut previous: [usize; Nearest::LONGEST + 1] = core::array::from_fn(|length| length);
    let mut earlier = previous;
    for i in 0..a.len() {
        let mut row = [i + 1; Nearest::LONGEST + 1];
        for j in 0..b.len() {
            let replaced = previous[j] + usize::from(a[i] != b[j]);
            row[j + 1] = replaced.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                row[j + 1] = row[j + 1].min(earlier[j - 1] + 1);
            }
        }
        (earlier, previous) = (previous, row);
    }
    previous[b.len()]
}

/// Whether `typed` is surely a slip of the fingers for `meant`, which is near it: the same letters,
/// or all but an inner one. `sind` is no slip for `sin`, nor `vel_x` for `vel_y`.
pub fn is_slip(typed: &str, meant: &str) -> bool {
    let (typed, meant) = (folded(typed), folded(meant));
    let digits = |name: &[char]| name.iter().filter(|c| c.is_numeric()).collect::<String>();
    let is_among = |some: &[char], all: &[char]| some.iter().all(|letter| all.contains(letter));
    let lacks_inner =
        typed.len() < meant.len() && (typed.first(), typed.last()) == (meant.first(), meant.last());
    let is_near = typed.len() > 2
        && typed.len().max(meant.len()) <= Nearest::LONGEST
        && edit_distance(&typed, &meant) == 1;
    typed == meant
        || is_near
            && digits(&typed) == digits(&meant)
            && is_among(&typed, &meant)
            && (lacks_inner || is_among(&meant, &typed))
}
