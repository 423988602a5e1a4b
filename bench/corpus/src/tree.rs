//! The syntax tree of a formula.

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    /// A literal, `pi` or `e`.
    Number(f64),
    /// A position in [`Formula::inputs`](crate::Formula::inputs).
    Input(usize),
    Negate(Box<Tree>),
    Call(&'static Function, Box<Tree>),
    Binary(Operator, Box<Tree>, Box<Tree>),
}

impl Tree {
    /// Its value, if it reads no input.
    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(*value),
            Self::Input(_) => None,
            Self::Negate(operand) => Some(-operand.constant()?),
            Self::Call(function, argument) => Some((function.apply)(argument.constant()?)),
            Self::Binary(operator, left, right) => {
                Some(operator.apply(left.constant()?, right.constant()?))
            }
        }
    }
}

/// An operation on two numbers. Comparisons give 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Power => "^",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    pub(crate) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Less => f64::from(left < right),
            Self::LessOrEqual => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::GreaterOrEqual => f64::from(left >= right),
        }
    }
}

/// A function of one argument.
#[derive(Debug)]
pub struct Function {
    /// Its name in a formula.
    pub name: &'static str,
    /// The name of its method on `f64`.
    pub method: &'static str,
    pub(crate) apply: fn(f64) -> f64,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

macro_rules! functions {
    ($($name:ident => $method:ident),* $(,)?) => {
        &[$(Function { name: stringify!($name), method: stringify!($method), apply: f64::$method }),*]
    };
}

pub(crate) static FUNCTIONS: &[Function] = functions![
    abs => abs, sqrt => sqrt, exp => exp, log => ln, log2 => log2, log10 => log10,
    sin => sin, cos => cos, tan => tan, asin => asin, acos => acos, atan => atan,
    sinh => sinh, cosh => cosh, tanh => tanh, floor => floor, ceil => ceil,
];
