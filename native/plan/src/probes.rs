//! The static methods that advice can call, read from the Java half's own class files.

use rustc_hash::FxHashMap;

use crate::advice::MemberName;
use crate::classfile::{ClassFile, access};
use crate::{Error, Result};

/// The build moves each runtime class into `java.base` and gives its name this prefix.
const PREFIX: &str = "Heddle";

#[derive(Clone)]
pub struct Probes(FxHashMap<String, MemberName>);

pub fn is_runtime(class: &str) -> bool {
    let simple = class.strip_prefix("java/lang/").or(class.strip_prefix("jdk/internal/misc/"));
    simple.is_some_and(|name| name.starts_with(PREFIX))
}

impl Probes {
    pub fn new<'a>(runtime: impl IntoIterator<Item = &'a [u8]>) -> Result<Probes> {
        let mut probes = FxHashMap::default();
        for bytes in runtime {
            let class = ClassFile::parse(bytes)?;
            let Some((_, simple)) = class.name().split_once(PREFIX) else { continue };
            for method in
                class.methods.iter().filter(|m| m.is(access::PUBLIC) && m.is(access::STATIC))
            {
                let (name, descriptor) = (class.name_of(method), class.descriptor_of(method));
                probes.insert(
                    format!("{simple}.{name}"),
                    MemberName::new(class.name(), name, descriptor),
                );
            }
        }
        Ok(Probes(probes))
    }

    /// By the name in the source, such as `Edges.release`.
    pub fn get(&self, name: &str) -> Result<&MemberName> {
        self.0.get(name).ok_or_else(|| Error::Rule(format!("calls {name}, which is no probe")))
    }
}
