//! The agent's option string, `name=value,name=value`, in both directions.

use std::ffi::{OsStr, OsString};
use std::fmt;

use crate::error::hint;
use crate::options::add;
use crate::values::{self, BOOLEANS, GATES, MODES, OVERFLOWS, choice, word};
use crate::{Error, Options, escape};

impl Options {
    pub fn parse(text: &str) -> Result<Options, Error> {
        let mut options = Options::default();
        // Empty items are what a build's unset variables leave behind.
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            match item.split_once('=') {
                Some((name, value)) => options.set(name, escape::decode(value))?,
                None if matches!(item, "atomic-access" | "predict") => options.set(item, "true")?,
                None => options.set(item, "").map_err(explain_comma)?,
            }
        }
        Ok(options)
    }

    /// Gives one option a value, which is taken as it is, with no decoding.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<(), Error> {
        let value = value.as_ref();
        let Some(&(name, example)) = EXAMPLES.iter().find(|(known, _)| *known == name) else {
            let names = EXAMPLES.map(|(name, _)| name);
            return Err(Error::Unknown { name: name.into(), hint: hint(name, &names) });
        };
        if value.is_empty() {
            return Err(Error::NoValue { name, example });
        }
        match self.store(name, value) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Error::Repeated { name }),
            Err(cause) => {
                Err(Error::BadValue { name, value: value.to_string_lossy().into(), cause })
            }
        }
    }

    /// False if the option already has another value and takes only one.
    fn store(&mut self, name: &str, value: &OsStr) -> Result<bool, String> {
        let text = || value.to_str().ok_or("it is not UTF-8");
        Ok(match name {
            "spec" => many(&mut self.specs, [text()?.into()]),
            "report" => many(&mut self.reports, [value.into()]),
            "record" => one(&mut self.record, value.into()),
            "mode" => one(&mut self.mode, choice(text()?, MODES)?),
            "include" => many(&mut self.include, values::patterns(text()?)?),
            "exclude" => many(&mut self.exclude, values::patterns(text()?)?),
            "sync" => one(&mut self.sync, text()?.parse()?),
            "fields" => many(&mut self.fields, [text()?.into()]),
            "sync-sites" => many(&mut self.sync_sites, values::sites(text()?)?),
            "atomic-access" => one(&mut self.atomic_access, choice(text()?, BOOLEANS)?),
            "predict" => one(&mut self.predict, choice(text()?, BOOLEANS)?),
            "memory" => one(&mut self.memory, values::memory(text()?)?),
            "overflow" => one(&mut self.overflow, choice(text()?, OVERFLOWS)?),
            "fail-on" => one(&mut self.fail_on, choice(text()?, GATES)?),
            "suppress" => one(&mut self.suppress, value.into()),
            "interval" => one(&mut self.interval, values::interval(text()?)?),
            "metrics" => one(&mut self.metrics, values::address(text()?)?),
            "collect" => one(&mut self.collect, value.into()),
            _ => unreachable!("`{name}` has an example but no field"),
        })
    }
}

/// Writes what [`Options::parse`] reads, without spaces, quotes or anything but ASCII.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = [
            items("spec", &self.specs),
            items("report", &self.reports),
            items("record", &self.record),
            items("mode", word(self.mode, MODES)),
            items("include", &self.include),
            items("exclude", &self.exclude),
            items("sync", self.sync.map(|kinds| kinds.to_string())),
            items("fields", &self.fields),
            items("sync-sites", &self.sync_sites),
            items("atomic-access", word(self.atomic_access, BOOLEANS)),
            items("predict", word(self.predict, BOOLEANS)),
            items("memory", self.memory.map(|bytes| bytes.to_string())),
            items("overflow", word(self.overflow, OVERFLOWS)),
            items("fail-on", word(self.fail_on, GATES)),
            items("suppress", &self.suppress),
            items("interval", self.interval.map(|time| format!("{}ms", time.as_millis()))),
            items("metrics", &self.metrics),
            items("collect", &self.collect),
        ];
        f.write_str(&items.concat().join(","))
    }
}

/// Every option, with a value to show in errors.
const EXAMPLES: [(&str, &str); 18] = [
    ("spec", "cart.toml"),
    ("report", "heddle-%p.json"),
    ("record", "run.trace"),
    ("mode", "sync"),
    ("include", "com.shop..*"),
    ("exclude", "com.shop.generated..*"),
    ("sync", "threads+monitors"),
    ("fields", "com.shop.Cart.ready"),
    ("sync-sites", "com.shop.Cart.add"),
    ("atomic-access", "true"),
    ("predict", "true"),
    ("memory", "256m"),
    ("overflow", "drop"),
    ("fail-on", "warning"),
    ("suppress", "heddle-baseline.toml"),
    ("interval", "30s"),
    ("metrics", "9464"),
    ("collect", "FOLDER"),
];

/// An unknown item with no `=` is most often the rest of the value before it.
fn explain_comma(error: Error) -> Error {
    match error {
        Error::Unknown { name, hint } => {
            let hint = format!(
                "{hint}\nA comma ends a value: join kinds and patterns with +, repeat `spec=` and \
                 `report=`, and write a comma in a path as %2C."
            );
            Error::Unknown { name, hint }
        }
        error => error,
    }
}

fn one<T: PartialEq>(slot: &mut Option<T>, value: T) -> bool {
    match slot {
        Some(old) => *old == value,
        None => slot.replace(value).is_none(),
    }
}

fn many<T: PartialEq>(list: &mut Vec<T>, values: impl IntoIterator<Item = T>) -> bool {
    add(list, values);
    true
}

fn items(name: &str, values: impl IntoIterator<Item = impl Into<OsString>>) -> Vec<String> {
    values.into_iter().map(|value| format!("{name}={}", escape::encode(&value.into()))).collect()
}
