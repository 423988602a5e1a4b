//! String operations. Sizes, ranges and `?` count characters.

use core::ops::Range;

use super::Fault;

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
        match self {
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::In => b.contains(a),
            Self::Like => matches(a, b, |a, b| a == b),
            Self::ILike => matches(a, b, |a, b| a == b || a.to_lowercase().eq(b.to_lowercase())),
        }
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

/// Only the latest `*` is ever retried, so the time is at most the product of the lengths.
fn matches(text: &str, pattern: &str, same: impl Fn(char, char) -> bool) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    let mut retry = None;
    loop {
        let matched = match pattern.next() {
            Some('*') => {
                retry = Some((text.clone(), pattern.clone()));
                continue;
            }
            Some(wanted) => match text.next() {
                Some(found) => wanted == '?' || same(found, wanted),
                None => return false,
            },
            None if text.as_str().is_empty() => return true,
            None => false,
        };
        if !matched {
            let Some((resume, after_star)) = &mut retry else { return false };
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

fn byte_offset(text: &str, characters: usize) -> usize {
    text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)
}

/// Overwrites the start of `range` with the start of `source`, as far as the shorter one goes.
#[cfg(feature = "alloc")]
pub fn overwrite(target: &mut alloc::string::String, range: Range<usize>, source: &str) {
    let part = &target[range.clone()];
    let characters = length(part).min(length(source));
    let end = range.start + byte_offset(part, characters);
    target.replace_range(range.start..end, &source[..byte_offset(source, characters)]);
}
