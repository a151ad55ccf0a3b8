//! A property's instances, ordered by which bindings include which.
//!
//! An instance lists its parts, and each part lists it among its uppers, so that objects are
//! found by index and tuples of them by a short walk.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::frontier::Room;
use super::instance::{Flag, Instance, Key};
use crate::action::{ClassId, ObjectId, Value};
use crate::limits::Limits;
use crate::property::Property;
use crate::store::{IdMap, Slab, bits, map_bytes, spilled_bytes, vec_bytes};

/// The instance that binds nothing. It is below all others, which are not listed as its uppers.
pub const ROOT: u32 = 0;

/// How many uppers an instance can have before it becomes a hub.
const FRONT: usize = 8;

pub type Ids = SmallVec<[u32; 6]>;

/// Some parameters, as a mask, and the anchor of each.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Binding {
    pub parameters: u64,
    pub anchors: Ids,
}

impl Binding {
    pub fn anchor(&self, parameter: usize) -> u32 {
        self.anchors[(self.parameters & ((1 << parameter) - 1)).count_ones() as usize]
    }

    pub fn restrict(&self, parameters: u64) -> Binding {
        Binding { parameters, anchors: bits(parameters).map(|p| self.anchor(p)).collect() }
    }

    /// `None` if the two disagree on a parameter.
    pub fn join(&self, other: &Binding) -> Option<Binding> {
        let mut shared = bits(self.parameters & other.parameters);
        shared.all(|p| self.anchor(p) == other.anchor(p)).then(|| {
            let parameters = self.parameters | other.parameters;
            let anchor = |p| if self.parameters >> p & 1 != 0 { self } else { other }.anchor(p);
            Binding { parameters, anchors: bits(parameters).map(anchor).collect() }
        })
    }
}

/// What all instances that bind the same parameters have in common. Shape 0 is the root's, and
/// shape `p + 1` that of the anchors of parameter `p`.
pub struct Shape {
    pub parameters: u64,
    /// The events that bind exactly these parameters.
    pub events: u64,
    /// The sets of several parameters that events bind strictly within these.
    inner: Vec<u64>,
    /// The sets that events bind partly within and partly outside these.
    pub bridges: Vec<u64>,
}

pub struct Lattice {
    pub instances: Slab<Instance>,
    pub shapes: Vec<Shape>,
    /// The parameters that each event binds; `None` for `exit`.
    domains: Vec<Option<u64>>,
    /// The shape of each event's instances.
    event_shapes: Vec<u16>,
    /// The anchors of objects, by parameter.
    objects: Vec<IdMap>,
    values: FxHashMap<(u16, Value), u32>,
    /// The instances that are in the overflow of all their anchors.
    crowded: FxHashMap<Ids, u32>,
    /// How many instances bind no object.
    by_value: usize,
    /// The limit on that. It falls to 0 at the first refusal, since an instance that was admitted
    /// later would lack its first events.
    by_value_limit: usize,
    /// The instances that have just become hubs.
    pub new_hubs: Vec<u32>,
    pub room: Room,
}

impl Lattice {
    pub fn new(property: &Property, limits: &Limits) -> Self {
        let mask = |binds: &[usize]| binds.iter().fold(0, |mask, p| mask | 1 << p);
        let mut lattice = Lattice {
            instances: Slab::default(),
            shapes: Vec::new(),
            domains: property.events.iter().map(|e| (!e.exit).then(|| mask(&e.binds))).collect(),
            event_shapes: Vec::new(),
            objects: property.parameters.iter().map(|_| IdMap::default()).collect(),
            values: FxHashMap::default(),
            crowded: FxHashMap::default(),
            by_value: 0,
            by_value_limit: limits.value_slices,
            new_hubs: Vec::new(),
            room: Room { heap: 0, crowd: limits.concurrent },
        };
        lattice.shape_for(0);
        for parameter in 0..property.parameters.len() {
            lattice.shape_for(1 << parameter);
        }
        let shapes = property.events.iter().map(|e| lattice.shape_for(mask(&e.binds)));
        lattice.event_shapes = shapes.map(|shape| shape.unwrap_or(0)).collect();
        let mut root = Instance::new(Key::Root, 0);
        if lattice.has_global_events() && !property.parameters.is_empty() {
            root.set(Flag::Hub);
        }
        lattice.instances.insert(root);
        lattice
    }

    #[inline(always)]
    pub fn has_global_events(&self) -> bool {
        self.shapes[0].events != 0
    }

    #[inline(always)]
    pub fn shape(&self, id: u32) -> &Shape {
        &self.shapes[self[id].shape as usize]
    }

    /// The instance that binds one parameter; `None` at the limit on instances that bind no object.
    #[inline(always)]
    pub fn anchor(&mut self, parameter: usize, value: &Value) -> Option<u32> {
        let &Value::Object { id, class } = value else {
            return self.value_anchor(parameter, *value);
        };
        self.known(parameter, id).or_else(|| Some(self.new_anchor(parameter, id, class)))
    }

    /// The anchor of an object that has one.
    #[inline(always)]
    pub fn known(&self, parameter: usize, object: ObjectId) -> Option<u32> {
        self.objects[parameter].get(object.0)
    }

    #[inline(never)]
    fn new_anchor(&mut self, parameter: usize, id: ObjectId, class: ClassId) -> u32 {
        let key = || Key::Anchor(Value::Object { id, class });
        let anchor = self.instances.insert_with(|| Instance::new(key(), parameter as u16 + 1));
        self.objects[parameter].insert(id.0, anchor);
        anchor
    }

    /// Like [`anchor`](Self::anchor), for an event that binds no parameter or several.
    #[inline(never)]
    pub fn tuple(&mut self, event: usize, operands: &[Value]) -> Option<u32> {
        let shape = self.event_shapes[event];
        let mut anchors = Ids::new();
        for (parameter, value) in bits(self.shapes[shape as usize].parameters).zip(operands) {
            anchors.push(self.anchor(parameter, value)?);
        }
        if anchors.is_empty() {
            return Some(ROOT);
        }
        self.find_tuple(&anchors).or_else(|| self.insert_tuple(shape, &anchors))
    }

    /// The instance that binds these parameters to these objects, if there is one.
    pub fn of_objects(&self, parameters: &[usize], objects: &[Value]) -> Option<u32> {
        let anchor = |(&parameter, value): (&usize, &Value)| match *value {
            Value::Object { id, .. } => self.known(parameter, id),
            _ => None,
        };
        let anchors = parameters.iter().zip(objects).map(anchor).collect::<Option<_>>()?;
        self.find(&Binding {
            parameters: parameters.iter().fold(0, |all, p| all | 1 << p),
            anchors,
        })
    }

    pub fn find(&self, binding: &Binding) -> Option<u32> {
        match binding.anchors[..] {
            [] => Some(ROOT),
            [anchor] => Some(anchor),
            _ => self.find_tuple(&binding.anchors),
        }
    }

    pub fn obtain(&mut self, binding: &Binding) -> Option<u32> {
        self.find(binding).or_else(|| {
            let shape = self.shape_for(binding.parameters)?;
            self.insert_tuple(shape, &binding.anchors)
        })
    }

    pub fn binding(&self, id: u32) -> Binding {
        let parameters = self.shape(id).parameters;
        let anchors = match self[id].key {
            Key::Anchor(_) => smallvec![id],
            _ => Ids::from_slice(&self[id].parts()[..parameters.count_ones() as usize]),
        };
        Binding { parameters, anchors }
    }

    /// Each parameter that the instance binds, with its value.
    pub fn values(&self, id: u32) -> Vec<(usize, Value)> {
        let Binding { parameters, anchors } = self.binding(id);
        bits(parameters).zip(anchors).filter_map(|(p, a)| Some((p, self.value(a)?))).collect()
    }

    /// Those of its [`values`](Self::values) that have not been freed.
    pub fn alive(&self, id: u32) -> Vec<Value> {
        let anchors = self.binding(id).anchors.into_iter();
        anchors.filter(|&a| !self[a].is(Flag::Freed)).filter_map(|a| self.value(a)).collect()
    }

    /// The instances whose events make up the slice of `id`.
    #[inline(always)]
    pub fn sources(&self, id: u32) -> impl Iterator<Item = u32> {
        let root = (id != ROOT && self.has_global_events()).then_some(ROOT);
        self[id].parts().iter().copied().chain([id]).chain(root)
    }

    /// `sources(id).all(..)`, in the form that the hot path needs.
    #[inline(always)]
    pub fn all_sources(&self, id: u32, test: impl Fn(&Instance) -> bool) -> bool {
        let instance = &self[id];
        for &part in instance.parts() {
            if !test(&self[part]) {
                return false;
            }
        }
        test(instance) && (!self.has_global_events() || test(&self[ROOT]))
    }

    /// The slices that hold the events of `id`.
    pub fn slices_of(&self, id: u32) -> impl Iterator<Item = u32> {
        let everything = (id == ROOT).then(|| self.instances.iter().skip(1).map(|(id, _)| id));
        let overflow = self[id].overflow().iter().flat_map(|(_, uppers)| uppers);
        let uppers = self[id].uppers.iter().chain(overflow).copied();
        let all = [id].into_iter().chain(uppers).chain(everything.into_iter().flatten());
        all.filter(|&id| self[id].is_slice())
    }

    pub fn upper_count(&self, id: u32) -> usize {
        let overflow: usize = self[id].overflow().iter().map(|(_, uppers)| uppers.len()).sum();
        if id == ROOT { self.instances.len() - 1 } else { self[id].uppers.len() + overflow }
    }

    /// The uppers of `id` that bind exactly `parameters`.
    pub fn uppers_binding(&self, id: u32, parameters: u64) -> impl Iterator<Item = u32> {
        let fits = move |shape: u16| self.shapes[shape as usize].parameters == parameters;
        let overflow = self[id].overflow().iter().filter(move |(shape, _)| fits(*shape));
        let front = self[id].uppers.iter().filter(move |&&upper| fits(self[upper].shape));
        front.chain(overflow.flat_map(|(_, uppers)| uppers)).copied()
    }

    /// Makes a change that may allocate, and accounts for it.
    #[inline]
    pub fn edit<R>(&mut self, id: u32, change: impl FnOnce(&mut Instance) -> R) -> R {
        let instance = &mut self.instances[id];
        let before = instance.heap();
        let result = change(instance);
        self.room.resize(before, instance.heap());
        result
    }

    /// Unbinds a freed object from `parameter`, and returns the anchor that it had there.
    #[inline(always)]
    pub fn release(&mut self, parameter: usize, object: ObjectId) -> Option<u32> {
        let anchor = self.objects[parameter].remove(object.0)?;
        self[anchor].set(Flag::Freed);
        Some(anchor)
    }

    /// Removes a freed anchor that has no uppers.
    #[inline]
    pub fn remove(&mut self, anchor: u32) {
        if let Some(instance) = self.instances.remove(anchor) {
            self.room.resize(instance.heap(), 0);
        }
    }

    /// `kept` must include the root, the anchors of live objects, and the parts of all it includes.
    pub fn retain(&mut self, kept: &[bool]) {
        let keep = |id: &u32| kept[*id as usize];
        let mut heap = 0;
        self.instances.retain(|id, instance| {
            if !keep(&id) {
                return false;
            }
            instance.uppers.retain(|upper| keep(upper));
            if let Some(rare) = instance.more.as_mut().and_then(|more| more.rare.as_mut()) {
                rare.overflow.retain_mut(|(_, uppers)| {
                    uppers.retain(keep);
                    uppers.shrink_to(2 * uppers.len());
                    !uppers.is_empty()
                });
            }
            heap += instance.heap();
            true
        });
        self.room.heap = heap;
        self.crowded.retain(|_, id| keep(id));
        self.values.retain(|_, id| keep(id));
        if self.by_value > 0 {
            let ids = self.instances.iter().skip(1).map(|(id, _)| id);
            self.by_value = ids.filter(|&id| !self.has_object(&self.binding(id).anchors)).count();
        }
    }

    pub fn bytes(&self) -> usize {
        let objects: usize = self.objects.iter().map(IdMap::bytes).sum();
        let maps = map_bytes(&self.values) + map_bytes(&self.crowded);
        self.instances.bytes() + vec_bytes(&self.shapes) + objects + maps + self.room.heap
    }

    #[inline(never)]
    fn value_anchor(&mut self, parameter: usize, value: Value) -> Option<u32> {
        let shape = parameter as u16 + 1;
        self.values.get(&(shape, value)).copied().or_else(|| {
            self.admit_by_value()?;
            let anchor = self.instances.insert(Instance::new(Key::Anchor(value), shape));
            self.values.insert((shape, value), anchor);
            Some(anchor)
        })
    }

    fn admit_by_value(&mut self) -> Option<()> {
        if self.by_value >= self.by_value_limit {
            self.by_value_limit = 0;
            return None;
        }
        self.by_value += 1;
        Some(())
    }

    fn find_tuple(&self, anchors: &[u32]) -> Option<u32> {
        let in_front = |&anchor: &u32| {
            self[anchor].uppers.iter().copied().find(|&upper| {
                self.shape(upper).parameters.count_ones() as usize == anchors.len()
                    && self[upper].parts().iter().zip(anchors).all(|(a, b)| a == b)
            })
        };
        match anchors.iter().find(|&&anchor| self[anchor].overflow().is_empty()) {
            Some(anchor) => in_front(anchor),
            None => {
                self.crowded.get(anchors).copied().or_else(|| anchors.iter().find_map(in_front))
            }
        }
    }

    fn insert_tuple(&mut self, shape: u16, anchors: &[u32]) -> Option<u32> {
        let mut parts = Ids::from_slice(anchors);
        for index in 0..self.shapes[shape as usize].inner.len() {
            let Shape { parameters, ref inner, .. } = self.shapes[shape as usize];
            let whole = Binding { parameters, anchors: Ids::from_slice(anchors) };
            parts.push(self.obtain(&whole.restrict(inner[index]))?);
        }
        if !self.has_object(anchors) {
            self.admit_by_value()?;
        }
        let key = match parts[..] {
            [a, b] => Key::Pair([a, b]),
            _ => Key::Parts(Box::new(parts.clone())),
        };
        let instance = Instance::new(key, shape);
        self.room.heap += instance.heap();
        let id = self.instances.insert(instance);
        if anchors.iter().all(|&anchor| self[anchor].uppers.len() == FRONT) {
            self.crowded.insert(Ids::from_slice(anchors), id);
        }
        parts.iter().for_each(|&part| self.add_upper(part, id, shape));
        Some(id)
    }

    #[inline]
    fn add_upper(&mut self, part: u32, upper: u32, shape: u16) {
        let uppers = &mut self.instances[part].uppers;
        if uppers.len() < FRONT {
            let before = spilled_bytes(uppers);
            uppers.push(upper);
            return self.room.resize(before, spilled_bytes(uppers));
        }
        let index = self[part].overflow().iter().position(|list| list.0 == shape);
        let index = index.unwrap_or_else(|| self.open_overflow(part, shape));
        let uppers = &mut self.instances[part].rare_mut().overflow[index].1;
        let before = vec_bytes(uppers);
        uppers.push(upper);
        self.room.resize(before, vec_bytes(uppers));
    }

    #[cold]
    fn open_overflow(&mut self, part: u32, shape: u16) -> usize {
        if !self[part].is(Flag::Hub) && self.shape(part).events != 0 {
            self[part].set(Flag::Hub);
            self.new_hubs.push(part);
        }
        self.edit(part, |instance| instance.rare_mut().overflow.push((shape, Vec::new())));
        self[part].overflow().len() - 1
    }

    fn value(&self, anchor: u32) -> Option<Value> {
        if let Key::Anchor(value) = self[anchor].key { Some(value) } else { None }
    }

    #[inline]
    fn has_object(&self, anchors: &[u32]) -> bool {
        anchors.iter().any(|&anchor| matches!(self.value(anchor), Some(Value::Object { .. })))
    }

    fn shape_for(&mut self, parameters: u64) -> Option<u16> {
        if let Some(index) = self.shapes.iter().position(|shape| shape.parameters == parameters) {
            return Some(index as u16);
        }
        let index = u16::try_from(self.shapes.len()).ok()?;
        let own = (0..).zip(&self.domains).filter(|(_, domain)| **domain == Some(parameters));
        let events = own.fold(0, |events, (event, _): (u32, _)| events | 1 << event);
        let mut others: Vec<u64> = self.domains.iter().flatten().copied().collect();
        others.retain(|&d| d.count_ones() > 1 && d != parameters && d & parameters != 0);
        others.sort_unstable();
        others.dedup();
        let (inner, bridges) = others.iter().partition(|&&domain| domain & !parameters == 0);
        self.shapes.push(Shape { parameters, events, inner, bridges });
        Some(index)
    }
}

impl Index<u32> for Lattice {
    type Output = Instance;

    #[inline(always)]
    fn index(&self, id: u32) -> &Instance {
        &self.instances[id]
    }
}

impl IndexMut<u32> for Lattice {
    #[inline(always)]
    fn index_mut(&mut self, id: u32) -> &mut Instance {
        &mut self.instances[id]
    }
}
