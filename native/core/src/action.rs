//! What a program does, as the analysis sees it.

use crate::thin::Step;

/// A live thread. Ids are small and dense, and are used again after [`Action::End`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ThreadId(pub u32);

/// An object that events bind, or a variable that threads release and acquire.
/// Ids are small and dense, and are used again after [`Sink::free`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// In a finding: the name of the object's class says all, as that of a field does.
    pub const UNNUMBERED: ObjectId = ObjectId(u32::MAX);
}

/// A place in the program's code: see [`Definition`](crate::names::Definition).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub u32);

/// The name of an object's class: see [`Definition`](crate::names::Definition).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

/// A family of synchronization that `sync=` switches on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Threads,
    Monitors,
    Volatile,
    ClassInit,
    Locks,
    Collections,
    Tasks,
    Fields,
    /// Edges that the user asked for: `[[sync]]`, `atomic = true` and the Java API. Always on.
    Declared,
    Finals,
    Sockets,
    /// Of `Monitors`: a section that waits.
    Waits,
    /// Of `Locks`: latches, barriers, semaphores and conditions.
    Signals,
    /// Of `Collections`.
    Queues,
}

impl Kind {
    /// The kinds that `sync=` names, indexed by their discriminants.
    pub const ALL: [Kind; 11] = [
        Kind::Threads,
        Kind::Monitors,
        Kind::Volatile,
        Kind::ClassInit,
        Kind::Locks,
        Kind::Collections,
        Kind::Tasks,
        Kind::Fields,
        Kind::Declared,
        Kind::Finals,
        Kind::Sockets,
    ];

    const PARTS: [Kind; 3] = [Kind::Waits, Kind::Signals, Kind::Queues];

    /// By the discriminant, which traces store.
    #[inline]
    pub fn from_code(code: usize) -> Option<Kind> {
        Self::ALL.get(code).or_else(|| Self::PARTS.get(code - Self::ALL.len())).copied()
    }

    /// The one of [`Kind::ALL`] that it is or belongs to.
    #[inline]
    pub fn family(self) -> Kind {
        match self {
            Kind::Waits => Kind::Monitors,
            Kind::Signals => Kind::Locks,
            Kind::Queues => Kind::Collections,
            family => family,
        }
    }

    /// Whether its edges are there to make one thread wait for another.
    pub fn is_signal(self) -> bool {
        matches!(self, Kind::Threads | Kind::Tasks | Kind::Declared | Kind::Sockets)
            || self != self.family()
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Threads => "threads",
            Kind::Monitors | Kind::Waits => "monitors",
            Kind::Volatile => "volatile",
            Kind::ClassInit => "classinit",
            Kind::Locks | Kind::Signals => "locks",
            Kind::Collections | Kind::Queues => "collections",
            Kind::Tasks => "tasks",
            Kind::Fields => "fields",
            Kind::Declared => "declared",
            Kind::Finals => "finals",
            Kind::Sockets => "sockets",
        }
    }

    /// Whether `sync-sites` narrows it. A freeze also renames an object, which no replay can undo.
    pub fn is_narrowed_by_site(self) -> bool {
        !matches!(self, Kind::Declared | Kind::Finals)
    }
}

/// An operand of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Null,
    Object {
        id: ObjectId,
        class: ClassId,
    },
    Bool(bool),
    Char(u16),
    /// A `byte`, `short`, `int` or `long`, or its box.
    Int(i64),
    /// The bits of a `double`; a `float` is widened first.
    Float(u64),
    /// A string, by a 64-bit hash of its content. [`Sink::text`] has given its characters.
    Text(u64),
}

/// A step of synchronization on one variable. The steps on a variable arrive in the order in which
/// their probes ran.
///
/// A volatile access that overlaps no write arrives as a plain `Acquire`, `Release` or
/// `AcquireRelease`. The other steps describe overlaps, where values have to decide. A value is a
/// primitive's bits or a reference's identity hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncOp {
    /// Follows every release of the variable so far, and every finished write.
    Acquire,
    /// Adds to the variable's earlier releases.
    Release,
    AcquireRelease,
    /// Like `Release`, but forgets the earlier releases: a slot that holds a new element.
    Replace,
    /// A volatile read. No other step on the variable fell between the access and this one.
    Read {
        value: u64,
    },
    /// A store that takes effect at some time before this thread's `WriteEnd`. The variable held
    /// `before` at this step.
    WriteBegin {
        before: u64,
        value: u64,
    },
    /// Like `WriteBegin`, for a successful read-modify-write from `old` to `new`.
    UpdateBegin {
        before: u64,
        old: u64,
        new: u64,
        acquires: bool,
        releases: bool,
    },
    /// Like `WriteBegin`, for a plain field, whose readers follow only the write that they see.
    FieldWriteBegin {
        before: u64,
        value: u64,
    },
    /// Like `Read`, for a plain field.
    FieldRead {
        value: u64,
    },
    /// Ends the write that this thread began with its previous action.
    WriteEnd,
}

/// One occurrence of an event of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event<'a> {
    /// An index into the analysis's properties.
    pub property: u16,
    /// An index into that property's events.
    pub event: u16,
    pub site: SiteId,
    /// The values of the event's `binds`, then those of its `captures`.
    pub operands: &'a [Value],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action<'a> {
    /// A thread's first action, and again whenever it is renamed. `serial` is never used twice.
    /// Start and join edges arrive as releases and acquires like any other.
    Name {
        serial: u64,
        name: &'a str,
    },
    /// A thread's last action.
    End,
    Sync {
        op: SyncOp,
        var: ObjectId,
        kind: Kind,
        site: SiteId,
    },
    Event(Event<'a>),
    /// The test method during which this thread's next events happen.
    Test(Option<SiteId>),
    /// This thread's next events happen after the program's `n`th loss of actions. Events are
    /// compared only within one epoch, so a lost edge causes no warning. Threads begin in epoch 0.
    Epoch(u32),
    Hint(Hint),
}

/// What tells the accidents of a run from the order that the program means. It adds no edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// The thread enters code, at this site, from which nothing that it learns comes out; or it
    /// leaves that code.
    Blind(Option<SiteId>),
    /// The thread goes on to a task that another worker of its pool might have run.
    Task(SiteId),
    /// The task uses what belongs to its worker, and so relies on the worker's earlier tasks.
    Worker,
    /// Whether the thread's next events are within a static initializer.
    Initializing(bool),
}

/// Takes a run's actions in an order that agrees with happens-before.
pub trait Sink {
    fn act(&mut self, thread: ThreadId, action: Action<'_>);

    /// The object or variable is gone: no later action mentions it.
    fn free(&mut self, id: ObjectId);

    /// Gives the characters, perhaps cut short, of a [`Value::Text`] in the next event.
    fn text(&mut self, _hash: u64, _text: &str) {}

    /// A trace has only the steps of the checks that are always kept in stamps.
    fn thin(&mut self, _thread: ThreadId, _step: Step<'_>) {}

    /// Says how much has happened without being logged: for each property, the count of each of its
    /// events, and then that of its slices.
    fn unlogged(&mut self, _counts: &[u64]) {}
}
