//! Why an evaluation failed.

#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, boxed::Box, string::String};
#[cfg(feature = "alloc")]
use core::error::Error;
use core::fmt;
use core::ops::Range;

use crate::report::{Excerpt, Position, Printable, Span};
#[cfg(feature = "alloc")]
use crate::report::{Member, Origin};

/// The class of an [`EvalError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum EvalErrorKind {
    /// There are more or fewer inputs than the formula has names.
    #[error("wrong number of inputs")]
    InputCount,
    /// A column of a batch is not as long as the output.
    #[error("columns of unequal length")]
    ColumnLength,
    /// A variable of a symbol table was not supplied, or not in the way that the formula needs.
    #[error("a symbol is not available")]
    Symbol,
    /// An index is outside its vector, or is NaN.
    #[error("index out of range")]
    IndexOutOfRange,
    /// A range is reversed, or reaches outside its vector or string.
    #[error("invalid range")]
    InvalidRange,
    /// A count, a stride, a sort order or a shift is not valid.
    #[error("invalid argument")]
    InvalidArgument,
    /// Checked arithmetic: a division or remainder by zero.
    #[error("division by zero")]
    DivisionByZero,
    /// Checked arithmetic: the square root of a negative number.
    #[error("square root of a negative number")]
    SqrtDomain,
    /// Checked arithmetic: the logarithm of a number that is not positive.
    #[error("logarithm of a number that is not positive")]
    LogDomain,
    /// Checked arithmetic: an inverse trigonometric or hyperbolic function outside its domain.
    #[error("argument outside the domain of the inverse function")]
    TrigDomain,
    /// Checked arithmetic: a power or root that has no real value.
    #[error("the power has no real value")]
    PowerDomain,
    /// The condition of an `assert` is false.
    #[error("assertion failed")]
    AssertionFailed,
    /// A host function returned an error, which is the [`source`](core::error::Error::source) of this one.
    #[error("the function failed")]
    Host,
    /// The evaluation took more steps than the limit allows.
    #[error("work limit exceeded")]
    WorkLimit,
    /// Calls nested deeper than the limit or the stack allows.
    #[error("recursion limit exceeded")]
    RecursionLimit,
    /// Vectors and strings need more memory than the limit allows.
    #[error("memory limit exceeded")]
    MemoryLimit,
    /// The evaluation was cancelled.
    #[error("the evaluation was cancelled")]
    Cancelled,
    /// The deadline passed.
    #[error("the deadline passed")]
    DeadlineExceeded,
    /// A host function takes a state that was not lent, or not of its type.
    #[error("a state is not available")]
    State,
    /// The formula's outputs do not fit the buffer that was given for them.
    #[error("wrong number of outputs")]
    OutputCount,
    /// A batch cannot be prepared to run without allocating or locking, or does not fit what was
    /// prepared.
    #[error("the batch cannot run in real time")]
    NotRealTime,
}

/// What went wrong, before it is known where.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    /// A failure that its class describes in full.
    #[error("{0}")]
    Plain(EvalErrorKind),
    /// An argument that breaks the given rule.
    #[error("{0}")]
    Argument(&'static str),
    /// An index, and the size of its vector.
    #[error("index {} is out of range for a vector of size {size}", Short(*.0), size = .1)]
    Index(f64, usize),
    /// The two ends of a range, and the size of its vector or string.
    #[error(fmt = describe_range)]
    Range(f64, f64, usize),
}

impl Fault {
    /// The class of the failure.
    pub fn kind(self) -> EvalErrorKind {
        match self {
            Self::Plain(kind) => kind,
            Self::Argument(_) => EvalErrorKind::InvalidArgument,
            Self::Index(..) => EvalErrorKind::IndexOutOfRange,
            Self::Range(..) => EvalErrorKind::InvalidRange,
        }
    }
}

fn describe_range(
    first: &f64,
    last: &f64,
    size: &usize,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    write!(f, "the range from {} to {} is ", Short(*first), Short(*last))?;
    if first > last && *last >= 0.0 {
        f.write_str("reversed")
    } else {
        write!(f, "out of range for a size of {size}")
    }
}

/// A number without hundreds of zeros.
struct Short(f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.0 == 0.0 || (1e-5..1e16).contains(&self.0.abs());
        if plain { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}

/// A failed evaluation.
///
/// It displays as a message and, where the formula is at fault, the line with a caret.
#[derive(thiserror::Error)]
#[error(transparent)]
pub struct EvalError {
    // Boxed, so that a `Result` of a number fits in registers.
    #[cfg(feature = "alloc")]
    details: Box<Details>,
    #[cfg(not(feature = "alloc"))]
    details: Details,
}

#[cfg(feature = "alloc")]
type Text = Cow<'static, str>;
#[cfg(not(feature = "alloc"))]
type Text = &'static str;

#[derive(Debug, thiserror::Error)]
#[error("{}{}", self.message(), self.whereabouts())]
struct Details {
    fault: Fault,
    message: Option<Text>,
    place: Option<(Text, Span)>,
    row: Option<usize>,
    #[cfg(feature = "alloc")]
    member: Option<Member>,
    #[cfg(feature = "alloc")]
    origin: Origin,
    #[cfg(feature = "alloc")]
    #[source]
    cause: Option<Box<dyn Error + Send + Sync>>,
}

impl Details {
    fn message(&self) -> impl fmt::Display {
        fmt::from_fn(|f| match &self.message {
            Some(message) => write!(f, "{}", Printable(message)),
            None => write!(f, "{}", self.fault),
        })
    }

    /// The bytes and the lines of a model's text that come before the source.
    fn before(&self) -> (usize, usize) {
        #[cfg(feature = "alloc")]
        return (self.origin.offset, self.origin.lines);
        #[cfg(not(feature = "alloc"))]
        return (0, 0);
    }

    fn whereabouts(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            #[cfg(feature = "alloc")]
            self.member.map_or(Ok(()), |member| write!(f, "{member}"))?;
            #[cfg(feature = "alloc")]
            write!(f, "{}", self.origin)?;
            if let Some(row) = self.row {
                write!(f, " (in row {row})")?;
            }
            match &self.place {
                Some((source, span)) => {
                    write!(f, "\n{}", Excerpt::new(source, *span).after_lines(self.before().1))
                }
                None => Ok(()),
            }
        })
    }
}

impl EvalError {
    /// The class of the failure.
    pub fn kind(&self) -> EvalErrorKind {
        self.details.fault.kind()
    }

    /// What went wrong, in one line without the position.
    pub fn message(&self) -> impl fmt::Display {
        self.details.message()
    }

    /// The bytes of the source that failed, if the formula is at fault. For a failure inside a
    /// function that is written as a formula, they are bytes of that function. For one in a model,
    /// they are bytes of the model's text.
    pub fn range(&self) -> Option<Range<usize>> {
        let ((_, span), (offset, _)) = (self.details.place.as_ref()?, self.details.before());
        Some(offset + span.start as usize..offset + span.end as usize)
    }

    /// The line of [`range`](Self::range), from 1.
    pub fn line(&self) -> Option<usize> {
        self.position().map(|position| self.details.before().1 + position.line)
    }

    /// The column of [`range`](Self::range), in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.position().map(|position| position.column)
    }

    /// The row of a batch that failed, from 0.
    pub fn row(&self) -> Option<usize> {
        self.details.row
    }

    /// For formulas that were compiled together, the position of the one in whose source
    /// [`range`](Self::range) is, from 0.
    #[cfg(feature = "alloc")]
    pub fn formula(&self) -> Option<usize> {
        self.details.member.map(|member| member.index)
    }

    /// The definition of a model, or the function written as a formula, that failed.
    #[cfg(feature = "alloc")]
    pub fn definition(&self) -> Option<&str> {
        self.details.origin.name.as_deref()
    }

    fn position(&self) -> Option<Position> {
        self.details.place.as_ref().map(|(source, span)| Position::of(source, span.start as usize))
    }
}

/// How the engines build errors.
#[doc(hidden)]
impl EvalError {
    #[cold]
    #[allow(clippy::useless_conversion, reason = "it boxes where there is an allocator")]
    pub fn new(fault: Fault) -> Self {
        let details = Details {
            fault,
            message: None,
            place: None,
            row: None,
            #[cfg(feature = "alloc")]
            member: None,
            #[cfg(feature = "alloc")]
            origin: Origin::default(),
            #[cfg(feature = "alloc")]
            cause: None,
        };
        Self { details: details.into() }
    }

    #[cold]
    pub fn at(mut self, source: impl Into<Text>, span: Span) -> Self {
        self.details.place.get_or_insert_with(|| (source.into(), span));
        self
    }

    #[cold]
    pub fn with_message(mut self, message: impl Into<Text>) -> Self {
        self.details.message = Some(message.into());
        self
    }

    /// As `at`, in the joined text of a system's `members`.
    #[cfg(feature = "alloc")]
    #[cold]
    pub fn within(mut self, text: &str, members: &[Span], span: Span) -> Self {
        match Member::at(members, span).filter(|_| self.details.place.is_none()) {
            Some((member, span)) => {
                self.details.member = Some(member);
                self.at(String::from(&text[member.bytes.range()]), span)
            }
            None => self.at(String::from(text), span),
        }
    }

    /// As `at`, in the text of a definition or of a function.
    #[cfg(feature = "alloc")]
    #[cold]
    pub fn in_definition(mut self, origin: Origin, text: &str, span: Span) -> Self {
        if self.details.place.is_none() {
            self.details.origin = origin;
        }
        self.at(String::from(text), span)
    }

    /// The same error again, for a definition that may have moved. It has `shared` as its source if
    /// that has one.
    #[cfg(feature = "alloc")]
    #[cold]
    pub fn repeat(shared: &alloc::sync::Arc<Self>, origin: Option<Origin>) -> Self {
        let Details { fault, message, place, row, member, origin: own, cause } = &*shared.details;
        let details = Details {
            fault: *fault,
            message: message.clone(),
            place: place.clone(),
            row: *row,
            member: *member,
            origin: origin.unwrap_or_else(|| own.clone()),
            cause: cause.is_some().then(|| shared.clone().into()),
        };
        Self { details: details.into() }
    }

    #[cold]
    pub fn in_row(mut self, row: usize) -> Self {
        self.details.row = Some(row);
        self
    }

    #[cfg(feature = "alloc")]
    #[cold]
    pub fn described(kind: EvalErrorKind, message: String) -> Self {
        Self::new(Fault::Plain(kind)).with_message(message)
    }

    #[cfg(feature = "alloc")]
    #[cold]
    pub fn from_host(cause: Box<dyn Error + Send + Sync>) -> Self {
        let mut error = Self::described(EvalErrorKind::Host, alloc::format!("{cause}"));
        error.details.cause = Some(cause);
        error
    }
}

impl fmt::Debug for EvalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EvalError({:?}): {self}", self.kind())
    }
}
