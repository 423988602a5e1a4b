//! String operations. Sizes, ranges and `?` count characters.

use core::ops::Range;

use super::Fault;
use super::watch::{PIECE, Watch, unwatched};

/// The number of characters.
#[inline]
pub fn length(text: &str) -> usize {
    text.chars().count()
}

/// A test on two strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `a < b`, by code point.
    Lt,
    /// `a <= b`.
    Le,
    /// `a == b`.
    Eq,
    /// `a != b`.
    Ne,
    /// `a` is part of `b`.
    In,
    /// `a` matches the pattern `b`.
    Like,
    /// `a` matches the pattern `b`, whatever the case.
    ILike,
}

impl Comparison {
    /// Whether the test holds.
    #[inline]
    pub fn holds(self, a: &str, b: &str) -> bool {
        matches!(self.holds_watched(a, b, &unwatched), Ok(true))
    }

    /// As [`holds`](Self::holds), but `watch` can stop a search.
    #[inline]
    pub fn holds_watched(self, a: &str, b: &str, watch: Watch<'_>) -> Result<bool, Fault> {
        Ok(match self {
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::In => contains(b, a, watch)?,
            Self::Like => matches::<false>(a, b, watch)?,
            Self::ILike => matches::<true>(a, b, watch)?,
        })
    }

    /// What the test counts against the work limit: its worst case.
    pub fn steps(self, a: &str, b: &str) -> u64 {
        let (text, pattern) = (a.len() as u64, b.len() as u64);
        match self {
            Self::Like | Self::ILike => {
                let longest_retry = b.split('*').skip(1).map(str::len).max().unwrap_or(0);
                text.saturating_mul(longest_retry as u64 + 1).saturating_add(pattern)
            }
            Self::In => text + pattern,
            _ => text.min(pattern),
        }
    }
}

/// Searches a piece at a time. The pieces overlap by the length of `part`.
#[inline]
fn contains(mut text: &str, part: &str, watch: Watch<'_>) -> Result<bool, Fault> {
    let advance = PIECE.max(part.len());
    loop {
        let piece = &text[..text.ceil_char_boundary(advance + part.len())];
        if piece.contains(part) {
            return Ok(true);
        } else if piece.len() == text.len() {
            return Ok(false);
        }
        watch()?;
        text = &text[text.floor_char_boundary(advance)..];
    }
}

#[inline]
fn differ_only_in_case(a: char, b: char) -> bool {
    if a.is_ascii() && b.is_ascii() {
        return a.eq_ignore_ascii_case(&b);
    }
    a.to_lowercase().eq(b.to_lowercase())
}

/// Only the latest `*` is ever retried, so the time is at most the product of the lengths.
fn matches<const IGNORES_CASE: bool>(
    text: &str,
    pattern: &str,
    watch: Watch<'_>,
) -> Result<bool, Fault> {
    let same = |a: char, b: char| a == b || IGNORES_CASE && differ_only_in_case(a, b);
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    let (mut retry, mut until_watch) = (None, PIECE);
    loop {
        until_watch -= 1;
        if until_watch == 0 {
            watch()?;
            until_watch = PIECE;
        }
        let matched = match pattern.next() {
            Some('*') => {
                retry = Some((text.clone(), pattern.clone()));
                continue;
            }
            Some(wanted) => match text.next() {
                Some(found) => wanted == '?' || same(found, wanted),
                None => return Ok(false),
            },
            None if text.as_str().is_empty() => return Ok(true),
            None => false,
        };
        if !matched {
            let Some((resume, after_star)) = &mut retry else { return Ok(false) };
            resume.next();
            (text, pattern) = (resume.clone(), after_star.clone());
        }
    }
}

/// The bytes of `text[first:last]`. With `closed`, the range includes `last`.
pub fn byte_range(
    text: &str,
    first: Option<f64>,
    last: Option<f64>,
    closed: bool,
) -> Result<Range<usize>, Fault> {
    if first.is_none() && last.is_none() {
        return Ok(0..text.len());
    }
    let len = length(text);
    let included = if closed { 1.0 } else { 0.0 };
    let start = first.map_or(0.0, libm::trunc);
    let end = last.map_or(len as f64, |last| libm::trunc(last) + included);
    if !(start >= 0.0 && start + included <= end && end <= len as f64) {
        let last = last.unwrap_or((len as f64 - included).max(start));
        return Err(Fault::Range(first.unwrap_or(0.0), last, len));
    }
    let (start, end) = (start as usize, end as usize);
    if len == text.len() {
        return Ok(start..end);
    }
    let start_byte = byte_offset(text, start);
    Ok(start_byte..start_byte + byte_offset(&text[start_byte..], end - start))
}

/// Where the character after so many others starts.
fn byte_offset(text: &str, mut characters: usize) -> usize {
    // Counting characters is many times faster than decoding them. So many have at least as many bytes.
    let mut offset = 0;
    while characters > 0 && offset < text.len() {
        let end = text.ceil_char_boundary(offset + characters);
        characters -= length(&text[offset..end]);
        offset = end;
    }
    offset
}

/// Overwrites the start of `range` with the start of `source`, as far as the shorter one goes.
#[cfg(feature = "alloc")]
pub fn overwrite(target: &mut alloc::string::String, range: Range<usize>, source: &str) {
    let part = &target[range.clone()];
    let characters = length(part).min(length(source));
    let end = range.start + byte_offset(part, characters);
    target.replace_range(range.start..end, &source[..byte_offset(source, characters)]);
}
