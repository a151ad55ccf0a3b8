//! The words of patterns.

use heddle_text::nearest;

use super::{Chain, Demand, Phrase, Scope};
use crate::compile::Alphabet;
use crate::error::{Result, SyntaxError};
use crate::tokens::Tokens;

const MAX_CHAIN: usize = 8;

const FORMS: &str = "the patterns are `never p`, `eventually p`, `p occurs at most 2 times`, \
    `always p`, `s precedes p`, `s responds to p` and `s, t without z respond to p`";

const SCOPES: &str =
    "a scope is `globally`, `before r`, `after q`, `between q and r` or `after q until r`";

pub(in crate::compile) fn parse<'a>(
    tokens: &mut Tokens<'a>,
    alphabet: &Alphabet,
) -> Result<Phrase> {
    let mut parser = Parser { tokens, alphabet };
    let leading = if parser.at_event() { None } else { parser.scope()? };
    parser.tokens.eat(",");
    let demand = parser.demand()?;
    parser.tokens.eat(",");
    let scope = if leading.is_some() { leading } else { parser.scope()? };
    let keywords = ["globally", "before", "after", "between", "until", "without"];
    if !parser.tokens.rest().is_empty() {
        return Err(parser.expected("a scope or the end of the pattern", &keywords, SCOPES));
    }
    Ok(Phrase { demand, scope: scope.unwrap_or_default() })
}

struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    alphabet: &'p Alphabet<'p>,
}

impl Parser<'_, '_> {
    fn scope(&mut self) -> Result<Option<Scope>> {
        let mut scope = Scope::default();
        if self.says(&["before"]) {
            (scope.closes, scope.must_close) = (self.alphabet.set(self.tokens)?, true);
        } else if self.says(&["between"]) {
            scope.opens = Some(self.alphabet.set(self.tokens)?);
            self.tokens.expect("and")?;
            (scope.closes, scope.must_close) = (self.alphabet.set(self.tokens)?, true);
        } else if self.says(&["after"]) {
            scope.opens = Some(self.alphabet.set(self.tokens)?);
            if self.says(&["until"]) {
                scope.closes = self.alphabet.set(self.tokens)?;
            }
        } else if !self.says(&["globally"]) {
            return Ok(None);
        }
        Ok(Some(scope))
    }

    fn demand(&mut self) -> Result<Demand> {
        if !self.at_event() {
            if self.says(&["never", "no", "absence of", "absence", "absent"]) {
                return Ok(Demand::AtMost(0, self.alphabet.set(self.tokens)?));
            } else if self.says(&["eventually", "existence of", "existence", "exists"]) {
                return Ok(Demand::Occurs(self.alphabet.set(self.tokens)?));
            } else if self.says(&["always", "only", "universality of", "universality"]) {
                return Ok(Demand::AtMost(0, !self.alphabet.set(self.tokens)?));
            } else if self.says(&["at most"]) {
                return Ok(Demand::AtMost(self.bound()?, self.alphabet.set(self.tokens)?));
            } else if nearest(self.tokens.word(), &self.alphabet.names).is_none()
                && !self.tokens.rest().starts_with(['[', '('])
            {
                let keywords = ["never", "eventually", "always"];
                return Err(self.expected("an event or a pattern", &keywords, FORMS));
            }
        }
        let subject = self.chain()?;
        if self.says(&["precedes", "precede"]) {
            return Ok(Demand::Precedes { earlier: subject, later: self.chain()? });
        }
        let mut without = self.without(&subject)?;
        if self.says(&["responds to", "respond to"]) {
            let stimulus = self.chain()?;
            without |= self.without(&subject)?;
            return Ok(Demand::Responds { response: subject, without, stimulus });
        }
        if let [set] = subject[..] {
            if self.says(&[
                "is absent",
                "is false",
                "never occurs",
                "never happens",
                "does not occur",
            ]) {
                return Ok(Demand::AtMost(0, set));
            } else if self.says(&[
                "is universal",
                "is true",
                "always holds",
                "always occurs",
                "holds",
            ]) {
                return Ok(Demand::AtMost(0, !set));
            }
            let occurs =
                self.says(&["occurs", "exists", "happens", "eventually occurs", "becomes true"]);
            if self.says(&["at most"]) {
                return Ok(Demand::AtMost(self.bound()?, set));
            } else if occurs {
                return Ok(Demand::Occurs(set));
            }
        }
        let verbs = ["precedes", "responds to", "occurs"];
        Err(self.expected("`precedes`, `responds to` or `occurs`", &verbs, FORMS))
    }

    fn chain(&mut self) -> Result<Chain> {
        let bracketed = self.tokens.eat("(");
        let mut chain = vec![self.alphabet.set(self.tokens)?];
        while self.continues_chain() {
            if chain.len() == MAX_CHAIN {
                return Err(self
                    .tokens
                    .expected(&format!("at most {MAX_CHAIN} events in a chain")));
            }
            chain.push(self.alphabet.set(self.tokens)?);
        }
        if bracketed {
            self.tokens.expect(")")?;
        }
        Ok(chain)
    }

    /// Consumes `then`, or a comma unless a scope follows it.
    fn continues_chain(&mut self) -> bool {
        let comma = self.tokens.eat(",");
        let at_scope = matches!(self.tokens.word(), "globally" | "before" | "after" | "between");
        (comma && (self.at_event() || !at_scope) && self.tokens.word() != "then")
            || self.says(&["then"])
    }

    fn without(&mut self, response: &Chain) -> Result<u64> {
        if self.tokens.word() == "without" && response.len() == 1 {
            let (_, span) = self.tokens.take("without".len());
            return Err(SyntaxError::new(span, "`without` needs a chain to keep its event out of")
                .help("write `s, t without z respond to p`"));
        }
        if self.says(&["without"]) { self.alphabet.set(self.tokens) } else { Ok(0) }
    }

    fn bound(&mut self) -> Result<u32> {
        let word = self.tokens.word();
        let bound = match word {
            "once" | "one" => 1,
            "twice" | "two" => 2,
            "three" => 3,
            _ => word.parse().map_err(|_| self.tokens.expected("a number of times"))?,
        };
        self.tokens.take(word.len());
        if !self.at_event() {
            self.says(&["times", "time"]);
        }
        Ok(bound)
    }

    /// An event's name wins over a keyword with the same spelling.
    fn at_event(&self) -> bool {
        self.alphabet.has(self.tokens.word())
    }

    /// Consumes the first of these phrases that comes next, in any case.
    fn says(&mut self, phrases: &[&str]) -> bool {
        let after = phrases.iter().find_map(|phrase| {
            let mut tokens = self.tokens.clone();
            let mut eat =
                |word: &str| tokens.take(tokens.word().len()).0.eq_ignore_ascii_case(word);
            phrase.split(' ').all(&mut eat).then_some(tokens)
        });
        after.map(|tokens| *self.tokens = tokens).is_some()
    }

    fn expected(&self, what: &str, keywords: &[&str], otherwise: &str) -> SyntaxError {
        let near = nearest(self.tokens.word(), keywords).filter(|&near| near != self.tokens.word());
        let help = near.map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"));
        self.tokens.expected(what).help(help)
    }
}
