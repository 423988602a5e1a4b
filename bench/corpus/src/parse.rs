//! Parses the arithmetic that the formula files use.

use std::f64::consts::{E, PI};

use crate::tree::FUNCTIONS;
use crate::{Formula, Operator, Tree, VARIABLES};

/// The operators that group to the left, loosest first. A longer symbol precedes its prefix.
const LEVELS: [&[Operator]; 3] = [
    &[Operator::LessOrEqual, Operator::Less, Operator::GreaterOrEqual, Operator::Greater],
    &[Operator::Add, Operator::Subtract],
    &[Operator::Multiply, Operator::Divide],
];

impl Formula {
    /// Parses one line, or says what it does not understand.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text, inputs: Vec::new(), uses_e: false };
        let tree = parser.chain(0)?;
        if !parser.rest.trim().is_empty() {
            return Err(format!("unexpected `{}`", parser.rest));
        }
        Ok(Self { text: text.into(), tree, inputs: parser.inputs, uses_e: parser.uses_e })
    }
}

struct Parser<'a> {
    rest: &'a str,
    inputs: Vec<&'static str>,
    uses_e: bool,
}

impl<'a> Parser<'a> {
    /// chain = operand { operator operand }
    fn chain(&mut self, level: usize) -> Result<Tree, String> {
        let Some(operators) = LEVELS.get(level) else { return self.signed() };
        let mut left = self.chain(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator.symbol())) {
            left = Tree::Binary(operator, left.into(), self.chain(level + 1)?.into());
        }
        Ok(left)
    }

    /// signed = ("-" | "+") signed | primary [ "^" signed ]
    fn signed(&mut self) -> Result<Tree, String> {
        if self.eat("-") {
            return Ok(Tree::Negate(self.signed()?.into()));
        }
        if self.eat("+") {
            return self.signed();
        }
        let base = self.primary()?;
        if !self.eat("^") {
            return Ok(base);
        }
        Ok(Tree::Binary(Operator::Power, base.into(), self.signed()?.into()))
    }

    /// primary = "(" chain ")" | number | name | name "(" chain [ "," chain ] ")"
    fn primary(&mut self) -> Result<Tree, String> {
        if self.eat("(") {
            return self.chain_before(")");
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        match self.take_while(|c| c.is_ascii_alphanumeric()) {
            "" => Err(format!("expected an operand at `{}`", self.rest)),
            name if self.eat("(") => self.call(name),
            "pi" => Ok(Tree::Number(PI)),
            "e" => {
                self.uses_e = true;
                Ok(Tree::Number(E))
            }
            name => self.input(name),
        }
    }

    fn number(&mut self) -> Result<Tree, String> {
        let mut previous = ' ';
        let digits = self.take_while(|c| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            signs_exponent || c.is_ascii_digit() || matches!(c, '.' | 'e' | 'E')
        });
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        value.map(Tree::Number).ok_or_else(|| format!("bad number `{digits}`"))
    }

    fn call(&mut self, name: &str) -> Result<Tree, String> {
        if name == "pow" {
            let base = self.chain_before(",")?;
            return Ok(Tree::Binary(Operator::Power, base.into(), self.chain_before(")")?.into()));
        }
        let function = FUNCTIONS.iter().find(|function| function.name == name);
        let function = function.ok_or_else(|| format!("unknown function `{name}`"))?;
        Ok(Tree::Call(function, self.chain_before(")")?.into()))
    }

    fn input(&mut self, name: &str) -> Result<Tree, String> {
        let variable = VARIABLES.iter().find(|(known, _)| *known == name);
        let (name, _) = variable.ok_or_else(|| format!("unknown variable `{name}`"))?;
        let position = self.inputs.iter().position(|input| input == name).unwrap_or_else(|| {
            self.inputs.push(name);
            self.inputs.len() - 1
        });
        Ok(Tree::Input(position))
    }

    fn chain_before(&mut self, closer: &str) -> Result<Tree, String> {
        let tree = self.chain(0)?;
        if self.eat(closer) { Ok(tree) } else { Err(format!("expected `{closer}`")) }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, mut accepts: impl FnMut(char) -> bool) -> &'a str {
        let end = self.rest.find(|c: char| !accepts(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_usual_precedence() {
        let cases = [
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("2^-1*4", 2.0),
            ("8/4/2-1e-1", 0.9),
            ("1+1<=2", 1.0),
        ];
        for (text, value) in cases {
            assert_eq!(Formula::parse(text).unwrap().tree.constant(), Some(value), "{text}");
        }
    }

    #[test]
    fn refuses_what_it_does_not_know() {
        for text in ["2a", "q", "f(a)", "(a", "a+", "1e999"] {
            assert!(Formula::parse(text).is_err(), "{text}");
        }
    }
}
