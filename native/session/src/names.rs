//! What the ids of a run stand for.

use heddle_core::action::{ClassId, ObjectId, SiteId, Value};
use heddle_core::names::Location;
use heddle_core::outcome::Finding;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::strings::{Strings, Symbol};

/// Sites and classes from here up are set aside for imported traces.
const IMPORTED: u32 = 1 << 31;
const LINES: u32 = 1 << 30;

/// The class and the method of a site whose name has gone.
const UNLOADED: [&str; 2] = ["(unloaded class)", "(unknown method)"];

/// The sites and classes of a run, at about 30 bytes a site. Ids may be of any size.
#[derive(Default)]
pub struct Names {
    strings: Strings,
    sites: FxHashMap<SiteId, Place>,
    classes: FxHashMap<ClassId, Symbol>,
    /// What findings name.
    kept: (FxHashSet<SiteId>, FxHashSet<ClassId>),
    /// Sites are defined in their order, so one up to this that has no name has lost it.
    last_forgotten: Option<u32>,
    /// How many names have gone since the strings were last sifted.
    forgotten: usize,
}

/// A [`Location`] whose strings are shared. An empty file and line `u32::MAX` stand for none.
#[derive(Clone, Copy)]
struct Place {
    class: Symbol,
    method: Symbol,
    file: Symbol,
    line: u32,
    library: bool,
}

impl Names {
    /// The site that is only this line number. It needs no definition, and so no memory.
    pub fn line_site(line: u32) -> Option<SiteId> {
        (line < LINES).then_some(SiteId(IMPORTED | line))
    }

    /// A class whose name is the whole name of its one object, as in an imported trace.
    pub fn label(index: u32) -> ClassId {
        ClassId(IMPORTED | index)
    }

    pub fn is_label(class: ClassId) -> bool {
        class.0 >= IMPORTED
    }

    pub fn define_site(&mut self, site: SiteId, location: &Location) {
        let place = self.pack(location);
        self.sites.insert(site, place);
    }

    pub fn define_class(&mut self, class: ClassId, name: &str) {
        self.classes.insert(class, self.strings.intern(name));
    }

    pub(crate) fn keep_for(&mut self, finding: &Finding) {
        let (sites, classes) = &mut self.kept;
        let (events, bindings): (Vec<_>, _) = match finding {
            Finding::Warning { warning, .. } => {
                sites.extend(warning.excerpt.steps.iter().map(|step| step.site));
                sites.extend(warning.accident.map(|accident| accident.site));
                (warning.events().collect(), &warning.bindings)
            }
            Finding::Violation { violation, .. } => {
                (violation.history.iter().chain([&violation.at]).collect(), &violation.bindings)
            }
        };
        sites.extend(events.iter().flat_map(|event| event.test.into_iter().chain([event.site])));
        for operand in events.iter().flat_map(|event| &event.operands).chain(bindings) {
            if let Value::Object { class, .. } = operand.value {
                classes.insert(class);
            }
        }
    }

    pub(crate) fn forget(&mut self, sites: &[SiteId], classes: &[ClassId]) {
        for site in sites.iter().filter(|site| !self.kept.0.contains(site)) {
            self.sites.remove(site);
            self.last_forgotten = self.last_forgotten.max(Some(site.0));
        }
        for class in classes.iter().filter(|class| !self.kept.1.contains(class)) {
            self.classes.remove(class);
        }
        self.forgotten += sites.len() + classes.len();
        if self.forgotten > self.sites.len() + self.classes.len() {
            self.sift();
        }
    }

    /// Empty if the site was never defined.
    pub fn location(&self, site: SiteId) -> Location {
        match self.sites.get(&site) {
            Some(place) => self.unpack(place),
            None if Some(site.0) <= self.last_forgotten && site.0 != 0 => {
                let [class, method] = UNLOADED.map(String::from);
                Location { class, method, ..Location::default() }
            }
            None => {
                let line = site.0.checked_sub(IMPORTED).filter(|&line| line < LINES);
                Location { line, ..Location::default() }
            }
        }
    }

    /// The class and the method of a site, if it has a class.
    pub fn method(&self, site: SiteId) -> Option<(&str, &str)> {
        let place = self.sites.get(&site)?;
        let class = self.strings.get(place.class);
        (!class.is_empty()).then(|| (class, self.strings.get(place.method)))
    }

    pub fn class(&self, class: ClassId) -> Option<&str> {
        self.classes.get(&class).map(|&name| self.strings.get(name))
    }

    /// As [`show`](Self::show), with a label that no object with the same id has had before.
    pub fn show_life(&self, value: Value, text: Option<&str>, life: Option<u32>) -> String {
        let shown = self.show(value, text);
        match life {
            Some(life @ 1..) => format!("{shown}.{life}"),
            None if matches!(value, Value::Object { .. }) => format!("{shown}.?"),
            _ => shown,
        }
    }

    /// A value as Java would write it, and an object as `java.util.ArrayList#42`.
    /// `text` has the characters of a string, if they are known.
    pub fn show(&self, value: Value, text: Option<&str>) -> String {
        match value {
            Value::Null => "null".into(),
            Value::Object { id, class } => match self.class(class) {
                Some(label) if Names::is_label(class) || id == ObjectId::UNNUMBERED => label.into(),
                name => format!("{}#{}", name.unwrap_or("object"), id.0),
            },
            Value::Bool(bool) => bool.to_string(),
            Value::Char(unit) => match char::from_u32(unit.into()) {
                Some(character) => format!("'{character}'"),
                None => format!("'\\u{unit:04x}'"),
            },
            Value::Int(int) => int.to_string(),
            Value::Float(bits) => format!("{:?}", f64::from_bits(bits)).replace("inf", "Infinity"),
            Value::Text(hash) => match text {
                Some(text) => format!("\"{text}\""),
                None => format!("java.lang.String#{hash:016x}"),
            },
        }
    }

    pub fn bytes(&self) -> usize {
        self.strings.bytes()
            + self.sites.capacity() * (size_of::<(SiteId, Place)>() + 1)
            + self.classes.capacity() * (size_of::<(ClassId, Symbol)>() + 1)
            + (self.kept.0.capacity() + self.kept.1.capacity()) * (size_of::<SiteId>() + 1)
    }

    /// Keeps only the strings that are still named.
    fn sift(&mut self) {
        let old = std::mem::take(&mut self.strings);
        let places = self.sites.values_mut();
        let of_sites = places.flat_map(|it| [&mut it.class, &mut it.method, &mut it.file]);
        for symbol in of_sites.chain(self.classes.values_mut()) {
            *symbol = self.strings.intern(old.get(*symbol));
        }
        self.sites.shrink_to_fit();
        self.classes.shrink_to_fit();
        self.forgotten = 0;
    }

    fn pack(&mut self, location: &Location) -> Place {
        Place {
            class: self.strings.intern(&location.class),
            method: self.strings.intern(&location.method),
            file: self.strings.intern(location.file.as_deref().unwrap_or_default()),
            line: location.line.unwrap_or(u32::MAX),
            library: location.library,
        }
    }

    fn unpack(&self, place: &Place) -> Location {
        let file = self.strings.get(place.file);
        Location {
            class: self.strings.get(place.class).into(),
            method: self.strings.get(place.method).into(),
            file: (!file.is_empty()).then(|| file.into()),
            line: (place.line != u32::MAX).then_some(place.line),
            library: place.library,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn site(n: u32) -> Location {
        Location {
            class: format!("com.example.shop.Service{}", n / 40),
            method: format!("method{}", n / 4 % 500),
            file: (!n.is_multiple_of(7)).then(|| format!("Service{}.java", n / 40)),
            line: (!n.is_multiple_of(5)).then_some(n % 900),
            library: n.is_multiple_of(3),
        }
    }

    #[test]
    fn many_sites_come_back_whole_from_little_memory() {
        let (mut names, count) = (Names::default(), 50_000);
        (0..count).for_each(|n| names.define_site(SiteId(n), &site(n)));
        assert!((0..count).all(|n| names.location(SiteId(n)) == site(n)));
        assert!(names.bytes() < 40 * count as usize, "{}", names.bytes());
    }

    #[test]
    fn forgotten_names_leave_nothing_behind() {
        let (mut names, count, window) = (Names::default(), 50_000, 500);
        for n in 1..count {
            names.define_site(SiteId(n), &site(n));
            names.define_class(ClassId(n), &site(n).class);
            if n > window {
                names.forget(&[SiteId(n - window)], &[ClassId(n - window)]);
            }
        }
        assert!(names.bytes() < 200 * window as usize, "{}", names.bytes());
        for n in count - window..count {
            assert_eq!(names.location(SiteId(n)), site(n));
            assert_eq!(names.class(ClassId(n)), Some(&*site(n).class));
        }
        assert_eq!(names.location(SiteId(1)).class, UNLOADED[0]);
    }

    #[test]
    fn values_read_as_in_java() {
        let mut names = Names::default();
        names.define_class(ClassId(3), "java.util.ArrayList");
        names.define_class(Names::label(3), "V7");
        let object = |class| Value::Object { id: ObjectId(42), class };
        for (value, shown) in [
            (object(ClassId(3)), "java.util.ArrayList#42"),
            (object(ClassId(4)), "object#42"),
            (object(Names::label(3)), "V7"),
            (Value::Char(0xd800), "'\\ud800'"),
            (Value::Float(1f64.to_bits()), "1.0"),
            (Value::Float(f64::NEG_INFINITY.to_bits()), "-Infinity"),
            (Value::Text(1), "\"key\""),
        ] {
            assert_eq!(names.show(value, Some("key")), shown);
        }
    }
}
