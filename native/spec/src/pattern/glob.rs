//! Names with wildcards.
//!
//! A literal prefix turns most names away. The rest is an NFA whose state set is one word, so
//! no pattern can make matching backtrack.

use crate::error::{Result, SyntaxError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Glob {
    prefix: Box<[u8]>,
    rest: Box<[Step]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Byte(u8),
    /// `*`: any bytes within one package.
    Star,
    /// The second dot of `..`: any number of whole packages and outer classes.
    Packages,
}

impl Glob {
    pub fn parse(text: &str) -> Result<Glob> {
        let whole = 0..text.len();
        let legal = |c: char| c.is_alphanumeric() || "_$*.-".contains(c);
        if let Some((at, c)) = text.char_indices().find(|&(_, c)| !legal(c)) {
            let fault =
                SyntaxError::new(at..at + c.len_utf8(), format!("`{c}` cannot be in a name"));
            return Err(match c {
                '<' | '>' => {
                    fault.help("leave type arguments out; a constructor is `Type.new(..)`")
                }
                '/' => fault.help("separate packages with `.`"),
                '#' | ':' => fault.help("separate a class from its member with `.`"),
                ' ' => {
                    fault.help("leave out modifiers, the return type and the names of parameters")
                }
                _ => fault,
            });
        }
        if text.is_empty() || text.starts_with('.') || text.ends_with('.') || text.contains("...") {
            return Err(SyntaxError::new(whole, "a name is missing here").help(
                "write `shop.Cart`, `shop.*` for a package, or `shop..*` with those below it",
            ));
        }

        let anywhere = text.strip_prefix("*..");
        let bytes = anywhere.unwrap_or(text).as_bytes();
        let mut steps = Vec::from_iter(anywhere.map(|_| Step::Packages));
        steps.extend(bytes.iter().enumerate().map(|(at, &byte)| match byte {
            b'*' => Step::Star,
            b'.' if bytes[..at].ends_with(b".") => Step::Packages,
            _ => Step::Byte(byte),
        }));
        let literal = steps.iter().take_while(|step| matches!(step, Step::Byte(_))).count();
        if steps.len() - literal >= u128::BITS as usize {
            return Err(SyntaxError::new(whole, "more than 127 bytes follow the first wildcard"));
        }
        Ok(Glob { prefix: bytes[..literal].into(), rest: steps[literal..].into() })
    }

    pub fn is_literal(&self) -> bool {
        self.rest.is_empty()
    }

    /// The text of a pattern without wildcards.
    pub fn literal(&self) -> Option<&str> {
        str::from_utf8(&self.prefix).ok().filter(|_| self.is_literal())
    }

    pub fn has_prefix(&self) -> bool {
        !self.prefix.is_empty()
    }

    /// False if the literal start rules out every name that begins like this.
    pub fn may_start_with(&self, start: &str) -> bool {
        self.prefix.iter().zip(start.bytes()).all(|(&wanted, byte)| accepts(wanted, byte))
    }

    #[inline]
    pub fn matches(&self, name: &str) -> bool {
        let Some((head, tail)) = name.as_bytes().split_at_checked(self.prefix.len()) else {
            return false;
        };
        if self.rest.is_empty() && !tail.is_empty() {
            return false;
        }
        self.prefix.iter().zip(head).all(|(&wanted, &byte)| accepts(wanted, byte))
            && match *self.rest {
                [] => true,
                [Step::Star] => !tail.contains(&b'/'),
                _ => self.run(tail),
            }
    }

    fn run(&self, tail: &[u8]) -> bool {
        let mut states = self.skip_wildcards(1, true);
        for &byte in tail {
            let mut next = 0;
            for (at, step) in self.rest.iter().enumerate().filter(|(at, _)| states >> at & 1 == 1) {
                match *step {
                    Step::Byte(wanted) if accepts(wanted, byte) => next |= 2 << at,
                    Step::Star if byte != b'/' => next |= 1 << at,
                    Step::Packages => next |= 1 << at,
                    Step::Byte(_) | Step::Star => {}
                }
            }
            states = self.skip_wildcards(next, accepts(b'.', byte));
        }
        states >> self.rest.len() & 1 == 1
    }

    fn skip_wildcards(&self, mut states: u128, at_segment_start: bool) -> u128 {
        for (at, &step) in self.rest.iter().enumerate() {
            if step == Step::Star || (step == Step::Packages && at_segment_start) {
                states |= (states & 1 << at) << 1;
            }
        }
        states
    }
}

/// A dot in a pattern stands for the end of a package or of an outer class.
#[inline]
fn accepts(wanted: u8, byte: u8) -> bool {
    wanted == byte || (wanted == b'.' && matches!(byte, b'/' | b'$'))
}
