//! Which bindings of a property share a slice, judged over the whole trace at once.

use heddle_core::action::{ObjectId, Value};
use heddle_core::property::Property;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A set of parameters.
pub type Domain = u64;
/// The values of a domain's parameters, in their order.
pub type Binding = SmallVec<[u32; 4]>;

/// Numbers the events that start slices, in the order of the log.
pub type StartId = u32;

/// Two bindings that a slice holds together, and the start of such a slice.
pub type Partnership = ([u32; 2], StartId);

/// Numbers values, alike in every pass. An object's id gets a new number for each of its lives.
#[derive(Default)]
pub struct Atoms {
    objects: Vec<Option<u32>>,
    values: FxHashMap<Value, Option<u32>>,
    count: u32,
}

impl Atoms {
    pub fn binding(&mut self, values: &[Value]) -> Binding {
        let atom = |value: &Value| {
            let atom = match value {
                Value::Object { id, .. } => heddle_core::entry(&mut self.objects, id.0),
                _ => self.values.entry(*value).or_default(),
            };
            *atom.get_or_insert_with(|| {
                self.count += 1;
                self.count
            })
        };
        values.iter().map(atom).collect()
    }

    pub fn free(&mut self, id: ObjectId) {
        *heddle_core::entry(&mut self.objects, id.0) = None;
    }
}

/// The distinct bindings of one property's events.
pub struct Bindings {
    /// The index into `groups` of each event's domain.
    pub group_of: Vec<usize>,
    pub groups: Vec<Group>,
}

/// The bindings of one domain, numbered from 0.
pub struct Group {
    domain: Domain,
    pub numbers: FxHashMap<Binding, u32>,
    /// How many events had each binding.
    pub events: Vec<u64>,
    /// The first creation event with each binding.
    starts: Vec<Option<StartId>>,
}

impl Bindings {
    pub fn new(property: &Property) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let group_of = property.events.iter().map(|event| {
            let domain = event.binds.iter().fold(0, |domain, parameter| domain | 1 << parameter);
            groups.iter().position(|group| group.domain == domain).unwrap_or_else(|| {
                let (numbers, events, starts) = Default::default();
                groups.push(Group { domain, numbers, events, starts });
                groups.len() - 1
            })
        });
        Bindings { group_of: group_of.collect(), groups }
    }

    /// A creation event comes with the number that it gets if it is the first with its binding.
    /// Returns whether it is.
    pub fn add(&mut self, event: usize, binding: Binding, start: Option<StartId>) -> bool {
        let group = &mut self.groups[self.group_of[event]];
        let number = *group.numbers.entry(binding).or_insert(group.events.len() as u32);
        *heddle_core::entry(&mut group.events, number) += 1;
        let first = heddle_core::entry(&mut group.starts, number);
        *first = first.or(start);
        start.is_some() && *first == start
    }

    /// Each binding that starts a slice, and each join of one with bindings that connect to it.
    pub fn slices(&self) -> Vec<(Domain, Binding)> {
        let mut slices = Vec::new();
        for group in &self.groups {
            let created = group
                .numbers
                .iter()
                .filter(|&(_, &number)| group.starts[number as usize].is_some());
            slices.extend(created.map(|(binding, _)| (group.domain, binding.clone())));
        }
        let mut joined = FxHashSet::default();
        let mut indexes = FxHashMap::default();
        let mut next = 0;
        while let Some((domain, binding)) = slices.get(next).cloned() {
            next += 1;
            for group in &self.groups {
                let shared = group.domain & domain;
                if shared == group.domain || (shared == 0 && domain != 0) {
                    continue;
                }
                let index =
                    indexes.entry((group.domain, shared)).or_insert_with(|| group.by(shared));
                for &other in index.get(&project(domain, &binding, shared)).into_iter().flatten() {
                    let slice =
                        (domain | group.domain, join((domain, &binding), (group.domain, other)));
                    if joined.insert(slice.clone()) {
                        slices.push(slice);
                    }
                }
            }
        }
        slices
    }

    /// The pairs of bindings of two groups that some slice holds together, sorted.
    pub fn partners(&self, slices: &[(Domain, Binding)], groups: [usize; 2]) -> Vec<Partnership> {
        let pair = |(domain, binding): &(Domain, Binding)| {
            let [first, second] = groups.map(|group| self.groups[group].within(*domain, binding));
            let pair = [first?, second?];
            let start = |group: &Group| group.starts[group.within(*domain, binding)? as usize];
            Some((pair, self.groups.iter().filter_map(start).min()?))
        };
        let mut pairs: Vec<_> = slices.iter().filter_map(pair).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}

impl Group {
    fn by(&self, shared: Domain) -> FxHashMap<Binding, Vec<&Binding>> {
        let mut index = FxHashMap::<_, Vec<_>>::default();
        for binding in self.numbers.keys() {
            index.entry(project(self.domain, binding, shared)).or_default().push(binding);
        }
        index
    }

    fn within(&self, domain: Domain, slice: &Binding) -> Option<u32> {
        let binding = (self.domain & !domain == 0).then(|| project(domain, slice, self.domain))?;
        self.numbers.get(&binding).copied()
    }
}

/// Each parameter of a domain as a set of one, in order.
fn parameters(mut domain: Domain) -> impl Iterator<Item = Domain> {
    std::iter::from_fn(move || {
        let lowest = domain & domain.wrapping_neg();
        domain ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}

fn value(domain: Domain, binding: &Binding, parameter: Domain) -> u32 {
    binding[(domain & (parameter - 1)).count_ones() as usize]
}

fn project(domain: Domain, binding: &Binding, onto: Domain) -> Binding {
    parameters(onto).map(|parameter| value(domain, binding, parameter)).collect()
}

fn join(first: (Domain, &Binding), second: (Domain, &Binding)) -> Binding {
    let either = |parameter| {
        let (domain, binding) = if first.0 & parameter != 0 { first } else { second };
        value(domain, binding, parameter)
    };
    parameters(first.0 | second.0).map(either).collect()
}
