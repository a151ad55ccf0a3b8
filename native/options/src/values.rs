//! The values of options. A parser's error is the cause alone; its caller names the option.

use std::fmt;
use std::net::Ipv6Addr;
use std::str::FromStr;
use std::time::Duration;

use heddle_core::action::Kind;

use crate::MIN_MEMORY;
use crate::error::hint;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Async,
    /// An event is checked before its thread goes on.
    Sync,
}

/// What a thread does when memory is at its cap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Overflow {
    #[default]
    Block,
    Drop,
}

/// A set of kinds of synchronization, written `threads+locks`. [`Kind::Declared`] is in every set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Kinds = Kinds(1 << Kind::Declared as u16);
    pub const ALL: Kinds = Kinds((1 << Kind::ALL.len()) - 1);
    pub const DEFAULT: Kinds = Kinds(Kinds::ALL.0 & !(1 << Kind::Fields as u16));

    pub fn contains(self, kind: Kind) -> bool {
        self.0 & 1 << kind.family() as u16 != 0
    }

    #[must_use]
    pub fn with(self, kind: Kind) -> Kinds {
        Kinds(self.0 | 1 << kind.family() as u16)
    }

    /// The kinds in this set that a user can switch off.
    fn chosen(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |&kind| kind != Kind::Declared && self.contains(kind))
    }
}

impl FromIterator<Kind> for Kinds {
    fn from_iter<I: IntoIterator<Item = Kind>>(kinds: I) -> Kinds {
        kinds.into_iter().fold(Kinds::NONE, Kinds::with)
    }
}

impl FromStr for Kinds {
    type Err = String;

    fn from_str(text: &str) -> Result<Kinds, String> {
        let mut words: Vec<_> =
            Kinds::ALL.chosen().map(|kind| (kind.name(), Kinds::NONE.with(kind))).collect();
        words.extend([("all", Kinds::ALL), ("default", Kinds::DEFAULT), ("none", Kinds::NONE)]);
        text.split('+')
            .try_fold(Kinds::NONE, |kinds, word| Ok(Kinds(kinds.0 | choice(word, &words)?.0)))
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.chosen().map(Kind::name).collect();
        if names.is_empty() { f.write_str("none") } else { f.write_str(&names.join("+")) }
    }
}

pub(crate) const MODES: &[(&str, Mode)] = &[("async", Mode::Async), ("sync", Mode::Sync)];
pub(crate) const OVERFLOWS: &[(&str, Overflow)] =
    &[("block", Overflow::Block), ("drop", Overflow::Drop)];
pub(crate) const BOOLEANS: &[(&str, bool)] = &[("true", true), ("false", false)];
pub(crate) const GATES: &[(&str, crate::FailOn)] = &[
    ("warning", crate::FailOn::Warning),
    ("violation", crate::FailOn::Violation),
    ("never", crate::FailOn::Never),
];

pub(crate) fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(word, _)| *word == text);
    found
        .map(|&(_, value)| value)
        .ok_or_else(|| hint(text, &choices.iter().map(|&(word, _)| word).collect::<Vec<_>>()))
}

/// The inverse of [`choice`].
pub(crate) fn word<T: PartialEq>(value: Option<T>, choices: &[(&str, T)]) -> Option<String> {
    choices.iter().find(|(_, choice)| Some(choice) == value.as_ref()).map(|&(word, _)| word.into())
}

/// Units are powers of 1024, as in `-Xmx`.
pub(crate) fn memory(text: &str) -> Result<u64, String> {
    let (number, unit) = quantity(text).ok_or("expected a size such as 64m, 256MiB or 1g")?;
    let shift = match unit.to_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        _ => return Err("expected the unit k, m or g".into()),
    };
    let bytes = number * f64::from(1 << shift);
    if bytes < MIN_MEMORY as f64 {
        Err(format!("the least that Heddle works in is {}m", MIN_MEMORY >> 20))
    } else if bytes > (1_u64 << 48) as f64 {
        Err("that is more than a process can address".into())
    } else {
        Ok(bytes as u64)
    }
}

pub(crate) fn interval(text: &str) -> Result<Duration, String> {
    let (number, unit) = quantity(text).ok_or("expected a time such as 500ms, 5s or 1m")?;
    let millis = number
        * match unit {
            "ms" => 1.0,
            "" | "s" => 1e3,
            "m" | "min" => 60e3,
            "h" => 3600e3,
            _ => return Err("expected the unit ms, s, m or h".into()),
        };
    if (10.0..=365.0 * 24.0 * 3600e3).contains(&millis) {
        Ok(Duration::from_millis(millis.round() as u64))
    } else {
        Err("expected a time between 10ms and a year".into())
    }
}

/// Gives `HOST:PORT`. The host is resolved only when the server binds.
pub(crate) fn address(text: &str) -> Result<String, String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
    let port: u16 =
        port.parse().map_err(|_| "expected PORT or HOST:PORT, with a port up to 65535")?;
    let valid = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(host) => host.parse::<Ipv6Addr>().is_ok(),
        None => !host.is_empty() && host.chars().all(|c| c.is_alphanumeric() || "._-".contains(c)),
    };
    if !valid {
        return Err("expected a host such as localhost, 0.0.0.0 or [::1] before the port".into());
    }
    Ok(format!("{host}:{port}"))
}

/// Splits at `+`. One with no pattern after it is the subtype mark: `a.B++c.D` is `a.B+` and `c.D`.
pub(crate) fn patterns(text: &str) -> Result<Vec<String>, String> {
    let mut patterns: Vec<String> = Vec::new();
    for piece in text.split('+') {
        match (piece, patterns.last_mut()) {
            ("", Some(last)) if !last.ends_with('+') => last.push('+'),
            ("", _) => return Err("expected patterns joined with +".into()),
            _ => patterns.push(piece.into()),
        }
    }
    Ok(patterns)
}

pub(crate) fn sites(text: &str) -> Result<Vec<String>, String> {
    let site = |site: &str| match site.rsplit_once('.') {
        Some((class, method)) if !class.is_empty() && !method.is_empty() => Ok(site.to_owned()),
        _ => Err("expected methods such as shop.Cart.add, joined with +".to_owned()),
    };
    text.split('+').map(site).collect()
}

fn quantity(text: &str) -> Option<(f64, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    Some((text[..end].parse().ok()?, text[end..].trim_start()))
}
