//! A class file reader that borrows, and decodes a method only when asked.
//!
//! It runs on every class that the JVM loads, which is why it is not a general parser.

mod code;
pub mod descriptor;
mod flow;
mod fresh;
mod pool;

use std::ops::Range;

pub use code::{Code, Instruction, op};
pub use flow::{Flow, Origin};
pub use fresh::Fresh;
pub use pool::{Member, Pool, integers};

use crate::{Error, Result};

pub mod access {
    pub const PUBLIC: u16 = 0x0001;
    pub const PRIVATE: u16 = 0x0002;
    pub const STATIC: u16 = 0x0008;
    pub const FINAL: u16 = 0x0010;
    pub const SYNCHRONIZED: u16 = 0x0020;
    pub const VOLATILE: u16 = 0x0040;
    pub const BRIDGE: u16 = 0x0040;
    pub const TRANSIENT: u16 = 0x0080;
    pub const INTERFACE: u16 = 0x0200;
    pub const ABSTRACT: u16 = 0x0400;
    pub const SYNTHETIC: u16 = 0x1000;
    pub const ANNOTATION: u16 = 0x2000;
    pub const MODULE: u16 = 0x8000;
}

/// Whether a method is `Object.clone`, or would override it.
pub fn is_clone(name: &str, descriptor: &str) -> bool {
    name == "clone" && descriptor == "()Ljava/lang/Object;"
}

pub struct ClassFile<'a> {
    pub pool: Pool<'a>,
    pub access: u16,
    pub fields: Vec<Declaration<'a>>,
    pub methods: Vec<Declaration<'a>>,
    /// Where the constant pool ends in the file.
    pub(crate) pool_end: usize,
    /// Where the fields and their count are in the file.
    pub(crate) field_table: Range<usize>,
    this: u16,
    parent: u16,
    interfaces: Vec<u16>,
    attributes: Attributes<'a>,
}

/// A field or a method.
pub struct Declaration<'a> {
    pub access: u16,
    /// All of it, as the file has it.
    pub(crate) bytes: &'a [u8],
    name: u16,
    descriptor: u16,
    attributes: Attributes<'a>,
}

/// A table that has been checked, without its count. It is decoded when it is searched.
#[derive(Clone, Copy)]
struct Attributes<'a>(&'a [u8]);

impl<'a> ClassFile<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut input = Input(bytes);
        if input.u32()? != 0xCAFE_BABE {
            return Err(Error::Malformed);
        }
        input.take(4)?;
        let pool = Pool::parse(&mut input)?;
        let pool_end = bytes.len() - input.0.len();
        let (access, this, parent) = (input.u16()?, input.u16()?, input.u16()?);
        let interfaces = input.list(Input::u16)?;
        let fields_start = bytes.len() - input.0.len();
        let fields = input.list(Declaration::parse)?;
        let field_table = fields_start..bytes.len() - input.0.len();
        let methods = input.list(Declaration::parse)?;
        let attributes = input.attributes()?;
        Ok(ClassFile {
            pool,
            access,
            fields,
            methods,
            pool_end,
            field_table,
            this,
            parent,
            interfaces,
            attributes,
        })
    }

    /// The internal name, with slashes.
    pub fn name(&self) -> &str {
        self.pool.class(self.this)
    }

    pub fn parent(&self) -> Option<&str> {
        (self.parent != 0).then(|| self.pool.class(self.parent))
    }

    pub fn interfaces(&self) -> impl Iterator<Item = &str> {
        self.interfaces.iter().map(|&index| self.pool.class(index))
    }

    pub fn source_file(&self) -> Option<&str> {
        let index = Input(self.attribute(&self.attributes, "SourceFile")?).u16().ok()?;
        Some(self.pool.text(index))
    }

    pub fn name_of(&self, member: &Declaration) -> &str {
        self.pool.text(member.name)
    }

    pub fn descriptor_of(&self, member: &Declaration) -> &str {
        self.pool.text(member.descriptor)
    }

    /// `None` for an abstract or native method.
    pub fn code(&self, method: &Declaration<'a>) -> Result<Option<Code>> {
        self.attribute(&method.attributes, "Code")
            .map(|bytes| Code::parse(bytes, &self.pool))
            .transpose()
    }

    /// Whether the method is synchronized, or has a `synchronized (this)` as javac, kotlinc or scalac
    /// writes it. It looks at bytes without decoding them, so once in a while it is wrongly true.
    pub fn locks_this(&self, method: &Declaration<'a>) -> bool {
        let code = self.attribute(&method.attributes, "Code").unwrap_or_default();
        let follows_this = |enter| {
            matches!(
                code[..enter],
                [.., op::ALOAD_0]
                    | [.., op::ALOAD_0, op::DUP, op::ASTORE_0..=op::ASTORE_3]
                    | [.., op::ALOAD_0, op::DUP, op::ASTORE, _]
                    | [.., op::ALOAD_0, op::ASTORE_0..=op::ASTORE_3, op::ALOAD_0..=op::ALOAD_3]
                    | [.., op::ALOAD_0, op::ASTORE, _, op::ALOAD, _]
            )
        };
        !method.is(access::STATIC)
            && (method.is(access::SYNCHRONIZED)
                || memchr::memchr_iter(op::MONITORENTER, code).any(follows_this))
    }

    /// The internal names of the run-time annotations of a member, or else of the class.
    pub fn annotations(&self, member: Option<&Declaration<'a>>) -> Vec<&str> {
        self.annotations_in(member, "RuntimeVisibleAnnotations").collect()
    }

    /// Whether a member, or else the class, says that its races are intended.
    pub fn intends_races(&self, member: Option<&Declaration<'a>>) -> bool {
        let tables = ["RuntimeVisibleAnnotations", "RuntimeInvisibleAnnotations"].into_iter();
        let mut names = tables.flat_map(|table| self.annotations_in(member, table));
        names
            .any(|name| matches!(name.rsplit(['/', '$']).next(), Some("IntendedRace" | "LazyInit")))
    }

    /// javac names a lambda's body after the method in which it is written.
    pub fn method_intends_races(&self, method: &Declaration<'a>) -> bool {
        let outer = self.name_of(method).strip_prefix("lambda$").and_then(|it| it.rsplit_once('$'));
        let outer = outer.map(|(name, _)| if name == "new" { "<init>" } else { name });
        let mut overloads = self.methods.iter().filter(|it| Some(self.name_of(it)) == outer);
        self.intends_races(Some(method))
            || outer.is_some() && overloads.any(|it| self.intends_races(Some(it)))
    }

    /// The class's host, or else the classes whose host it is.
    pub fn nest(&self) -> Vec<&str> {
        let host = self.attribute(&self.attributes, "NestHost").and_then(|it| Input(it).u16().ok());
        let members = self.attribute(&self.attributes, "NestMembers");
        let members = members.and_then(|bytes| Input(bytes).list(Input::u16).ok());
        members.into_iter().flatten().chain(host).map(|index| self.pool.class(index)).collect()
    }

    /// The class of a dynamic call's bootstrap method, and its first argument if that is a string.
    pub fn bootstrap(&self, call: u16) -> Option<(&str, &str)> {
        let mut input = Input(self.attribute(&self.attributes, "BootstrapMethods")?);
        input.u16().ok()?;
        for _ in 0..self.pool.bootstrap(call)? {
            input.u16().and_then(|_| input.list(Input::u16)).ok()?;
        }
        let (method, arguments) = (input.u16().ok()?, input.list(Input::u16).ok()?);
        let first =
            arguments.first().map_or("", |&first| self.pool.text(self.pool.referent(first)));
        Some((self.pool.member(self.pool.referent(method)).owner, first))
    }

    fn annotations_in(
        &self,
        member: Option<&Declaration<'a>>,
        table: &str,
    ) -> impl Iterator<Item = &str> + use<'_, 'a> {
        let attributes = member.map_or(&self.attributes, |member| &member.attributes);
        let types = self
            .attribute(attributes, table)
            .and_then(|bytes| Input(bytes).list(|input| input.annotation(0)).ok());
        types.into_iter().flatten().filter_map(|ty| descriptor::class(self.pool.text(ty)))
    }

    fn attribute(&self, attributes: &Attributes<'a>, name: &str) -> Option<&'a [u8]> {
        attributes.iter().find(|(key, _)| self.pool.text(*key) == name).map(|(_, bytes)| bytes)
    }
}

impl<'a> Declaration<'a> {
    pub fn is(&self, flag: u16) -> bool {
        self.access & flag != 0
    }

    fn parse(input: &mut Input<'a>) -> Result<Self> {
        let start = input.0;
        let (access, name, descriptor) = (input.u16()?, input.u16()?, input.u16()?);
        let attributes = input.attributes()?;
        let bytes = &start[..start.len() - input.0.len()];
        Ok(Declaration { access, bytes, name, descriptor, attributes })
    }
}

impl<'a> Attributes<'a> {
    fn iter(self) -> impl Iterator<Item = (u16, &'a [u8])> {
        let mut input = Input(self.0);
        std::iter::from_fn(move || input.attribute().ok())
    }
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    const MAX_NESTING: usize = 32;

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or(Error::Malformed)
    }

    fn u8(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    fn u16(&mut self) -> Result<u16> {
        self.take(2).map(|bytes| u16::from_be_bytes([bytes[0], bytes[1]]))
    }

    fn u32(&mut self) -> Result<u32> {
        Ok(u32::from(self.u16()?) << 16 | u32::from(self.u16()?))
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = usize::from(self.u16()?);
        let mut items = Vec::with_capacity(count.min(self.0.len()));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let (count, start) = (self.u16()?, self.0);
        (0..count).try_for_each(|_| self.attribute().map(drop))?;
        Ok(Attributes(&start[..start.len() - self.0.len()]))
    }

    fn attribute(&mut self) -> Result<(u16, &'a [u8])> {
        let (name, length) = (self.u16()?, self.u32()?);
        Ok((name, self.take(length as usize)?))
    }

    /// Passes over an annotation and returns its type.
    fn annotation(&mut self, depth: usize) -> Result<u16> {
        let ty = self.u16()?;
        self.list(|input| input.u16().and_then(|_| input.element(depth + 1)))?;
        Ok(ty)
    }

    fn element(&mut self, depth: usize) -> Result<()> {
        match self.u8()? {
            _ if depth > Self::MAX_NESTING => Err(Error::Malformed),
            b'e' => self.take(4).map(drop),
            b'@' => self.annotation(depth).map(drop),
            b'[' => self.list(|input| input.element(depth + 1)).map(drop),
            _ => self.take(2).map(drop),
        }
    }
}
