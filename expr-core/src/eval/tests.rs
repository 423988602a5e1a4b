//! Long operations give the results of short ones, and stop when their watch says so.

use core::cell::Cell;
use std::string::String;
use std::vec::Vec;

use super::text::{Comparison, byte_range};
use super::vector::Routine;
use super::watch::PIECE;
use super::{EvalErrorKind, Fault};

const CANCELLED: Fault = Fault::Plain(EvalErrorKind::Cancelled);
const LEN: usize = 3 * PIECE + 5;

fn scrambled(distinct: usize) -> Vec<f64> {
    (0..LEN).map(|at| (at * 7919 % 1_000_003 % distinct) as f64).collect()
}

fn after(routine: Routine, mut target: Vec<f64>, scalars: &[f64]) -> Vec<f64> {
    routine.run(&[], &mut target, scalars).unwrap();
    target
}

#[test]
fn a_pattern_is_watched_after_each_piece_of_comparisons() {
    // Each of the first 1,000 starts compares 1,000 characters.
    let (text, pattern) = ("É".repeat(2000), String::from("*") + &"é".repeat(1000) + "b");
    for (test, text) in [(Comparison::ILike, text.clone()), (Comparison::Like, text.to_lowercase())]
    {
        let looks = Cell::new(0);
        let count = || {
            looks.set(looks.get() + 1);
            Ok(())
        };
        assert_eq!(test.holds_watched(&text, &pattern, &count), Ok(false));
        assert!(looks.get() >= 1000 * 1000 / PIECE, "{test:?}");
        assert_eq!(test.holds_watched(&text, &pattern, &|| Err(CANCELLED)), Err(CANCELLED));
    }
    assert!(Comparison::ILike.holds("Kelvin \u{212A}", "kELVIN k"));
}

#[test]
fn a_search_finds_what_straddles_its_pieces() {
    for before in (PIECE / 2 - 4..PIECE / 2 + 4).chain([PIECE - 1, PIECE]) {
        let text = "é".repeat(before) + "a€b" + &"é".repeat(PIECE);
        assert!(Comparison::In.holds("a€b", &text) && !Comparison::In.holds("a€é", &text));
        assert_eq!(Comparison::In.holds_watched("c", &text, &|| Err(CANCELLED)), Err(CANCELLED));
    }
}

#[test]
fn a_range_counts_characters_of_any_width() {
    let text = "a€é𝄞".repeat(9);
    let offsets: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
    for (first, last) in (0..=36).flat_map(|first| (first..=36).map(move |last| (first, last))) {
        let range = byte_range(&text, Some(first as f64), Some(last as f64), false);
        assert_eq!(range, Ok(offsets[first]..offsets[last]));
    }
}

#[test]
fn every_routine_that_goes_through_a_vector_can_be_stopped() {
    use Routine::*;
    let source = scrambled(1000);
    for (routine, scalars) in [
        (CompensatedSum, &[][..]),
        (Reverse, &[]),
        (RotateLeft, &[9.0]),
        (RotateRight, &[9.0]),
        (ShiftLeft, &[9.0]),
        (ShiftRight, &[9.0]),
        (NthElement, &[9.0]),
        (Sort, &[0.0]),
        (Copy, &[]),
        (Diff, &[]),
        (CumulativeSum, &[]),
        (Rank, &[9.0]),
        (AddShifted, &[0.0, 1.0, 1.0]),
        (CopyShifted, &[0.0]),
    ] {
        let outcome =
            routine.run_watched(&source, &mut source.clone(), scalars, &|| Err(CANCELLED));
        assert_eq!(outcome, Err(CANCELLED), "{routine:?}");
    }
}

#[test]
fn a_long_vector_is_sorted_and_selected_from() {
    let falling = (0..LEN).rev().map(|at| at as f64).collect();
    let mostly_nan =
        scrambled(5000).iter().map(|&x| if x < 999.0 { x } else { f64::NAN }).collect();
    let bits = |numbers: &[f64]| numbers.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
    for items in [scrambled(usize::MAX), scrambled(2), falling, mostly_nan] {
        let mut sorted = items.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        assert!(bits(&after(Routine::Sort, items.clone(), &[0.0])) == bits(&sorted));
        for n in [7, LEN / 2, LEN - 1] {
            let selected = after(Routine::NthElement, items.clone(), &[n as f64]);
            assert_eq!(selected[n].to_bits(), sorted[n].to_bits());
            assert!(selected[..n].iter().all(|x| x.total_cmp(&sorted[n]).is_le()));
        }
    }
    assert!(after(Routine::Sort, scrambled(999), &[1.0]).is_sorted_by(|a, b| a >= b));
}

#[test]
fn a_long_vector_is_turned_and_shifted() {
    let items = scrambled(usize::MAX);
    assert!(after(Routine::Reverse, items.clone(), &[]).iter().eq(items.iter().rev()));
    for places in [0, 3, PIECE + 1] {
        let moved = |routine: Routine| after(routine, items.clone(), &[places as f64]);
        let (kept, zeros) = (LEN - places, std::vec![0.0; places]);
        assert!(moved(Routine::RotateLeft) == [&items[places..], &items[..places]].concat());
        assert!(moved(Routine::RotateRight) == [&items[kept..], &items[..kept]].concat());
        assert!(moved(Routine::ShiftLeft) == [&items[places..], &zeros].concat());
        assert!(moved(Routine::ShiftRight) == [&zeros, &items[..kept]].concat());
    }
}
