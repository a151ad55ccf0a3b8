//! The syntax of formulas. From the tightest: `! X F G`, `U W R`, `&`, `|`, `->`, `<->`.

use super::{Dual, Formula, Node};
use crate::compile::machine::Numbering;
use crate::compile::{Alphabet, EventSet};
use crate::error::Result;
use crate::tokens::Tokens;

pub(in crate::compile) fn parse(tokens: &mut Tokens, alphabet: &Alphabet) -> Result<Formula> {
    let mut parser = Parser { alphabet, nodes: Numbering::default() };
    let root = parser.equivalence(tokens)?;
    tokens.finish("an operator or the end of the formula")?;
    Ok(Formula { events: alphabet.len(), nodes: parser.nodes.values, root })
}

struct Parser<'a> {
    alphabet: &'a Alphabet<'a>,
    nodes: Numbering<Node>,
}

impl Parser<'_> {
    fn equivalence(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let mut left = self.implication(tokens)?;
        while tokens.eat_any(&["<->", "<=>"]) {
            let right = self.implication(tokens)?;
            let (both, neither) = (self.and(left, right), self.and(not(left), not(right)));
            left = self.or(both, neither);
        }
        Ok(left)
    }

    fn implication(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let left = self.disjunction(tokens)?;
        if !tokens.eat_any(&["->", "=>"]) {
            return Ok(left);
        }
        let right = tokens.nested(|tokens| self.implication(tokens))?;
        Ok(self.or(not(left), right))
    }

    fn disjunction(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let mut left = self.conjunction(tokens)?;
        while tokens.eat_any(&["||", "|"]) {
            let right = self.conjunction(tokens)?;
            left = self.or(left, right);
        }
        Ok(left)
    }

    fn conjunction(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let mut left = self.binary(tokens)?;
        while tokens.eat_any(&["&&", "&"]) {
            let right = self.binary(tokens)?;
            left = self.and(left, right);
        }
        Ok(left)
    }

    fn binary(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let left = self.unary(tokens)?;
        let Some(operator) = ["U", "W", "R"].into_iter().find(|operator| tokens.eat(operator))
        else {
            return Ok(left);
        };
        let right = tokens.nested(|tokens| self.binary(tokens))?;
        Ok(match operator {
            "U" => self.until(left, right),
            "R" => not(self.until(not(left), not(right))),
            _ => {
                let either = self.or(left, right);
                not(self.until(not(right), not(either)))
            }
        })
    }

    fn unary(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        let Some(operator) = self.unary_operator(tokens) else { return self.atom(tokens) };
        let operand = tokens.nested(|tokens| self.unary(tokens))?;
        let truth = self.step(EventSet::MAX, true);
        Ok(match operator {
            "!" => not(operand),
            "X" => self.dual(Node::Next(operand.holds), Node::Next(operand.fails)),
            "F" | "<>" => self.until(truth, operand),
            _ => not(self.until(truth, not(operand))),
        })
    }

    /// `GF` is two operators. An event may be called `F` too: it is one unless an operand follows.
    fn unary_operator<'t>(&self, tokens: &mut Tokens<'t>) -> Option<&'t str> {
        if let Some(symbol) = ["!", "[]", "<>"].into_iter().find(|symbol| tokens.eat(symbol)) {
            return Some(symbol);
        }
        let word = tokens.word();
        if word.is_empty() || !word.chars().all(|c| "XFG".contains(c)) {
            return None;
        }
        let mut after = tokens.clone();
        after.take(word.len());
        let operand_follows = after.rest().starts_with(['(', '!', '['])
            || !matches!(after.word(), "" | "U" | "W" | "R");
        (operand_follows || !self.alphabet.has(word)).then(|| tokens.take(1).0)
    }

    fn atom(&mut self, tokens: &mut Tokens) -> Result<Dual> {
        if tokens.eat("(") {
            let group = tokens.nested(|tokens| self.equivalence(tokens))?;
            tokens.expect(")")?;
            return Ok(group);
        }
        let constant = !self.alphabet.has(tokens.word());
        Ok(if constant && tokens.eat("true") {
            self.step(EventSet::MAX, true)
        } else if constant && tokens.eat("false") {
            self.step(0, false)
        } else {
            self.step(self.alphabet.set(tokens)?, false)
        })
    }

    fn step(&mut self, events: EventSet, at_end: bool) -> Dual {
        self.dual(Node::Step { events, at_end }, Node::Step { events: !events, at_end: !at_end })
    }

    fn and(&mut self, left: Dual, right: Dual) -> Dual {
        match (self.nodes.values[left.holds], self.nodes.values[right.holds]) {
            (Node::Step { events: a, at_end: x }, Node::Step { events: b, at_end: y }) => {
                self.step(a & b, x && y)
            }
            _ => self.dual(Node::And(left.holds, right.holds), Node::Or(left.fails, right.fails)),
        }
    }

    fn or(&mut self, left: Dual, right: Dual) -> Dual {
        not(self.and(not(left), not(right)))
    }

    fn until(&mut self, left: Dual, right: Dual) -> Dual {
        self.dual(Node::Until(left.holds, right.holds), Node::Release(left.fails, right.fails))
    }

    fn dual(&mut self, holds: Node, fails: Node) -> Dual {
        Dual { holds: self.nodes.number(holds) as usize, fails: self.nodes.number(fails) as usize }
    }
}

fn not(formula: Dual) -> Dual {
    Dual { holds: formula.fails, fails: formula.holds }
}
