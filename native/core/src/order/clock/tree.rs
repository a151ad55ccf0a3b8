//! Tree clocks, after Mathur, Pavlogiannis, Tunç and Viswanathan (ASPLOS 2022).
//!
//! A node's children are the slots that it learned of, latest first. Whoever knows a node at some
//! time knows each subtree attached by then, so a join skips what is known without visiting it.
//!
//! Three things differ from the original:
//! - A join has a root that ticks: the thread that learns, or else a hub (see `slots`).
//! - Copies share their pages. A join may therefore start from either clock, and starts from the one
//!   that has less to learn. The monotone copy is the case where that one has nothing to learn.
//! - Slots are used again. A node of an older generation vouches for nothing: a join looks under it,
//!   and hands its children to its parent when it replaces it.
//!
//! The weak spot is a wide clock whose slots have all changed hands, which a join visits whole.

use super::nodes::{NONE, Node, Nodes};
use super::slots::{implies, is_hub, same_generation};
use super::{Stamp, Tally};
use crate::store::vec_bytes;

#[derive(Clone, Debug, Default)]
pub struct Tree {
    nodes: Nodes,
    root: u32,
    /// The root's time, kept out of `nodes` so that a tick copies no page. 0 in an empty tree.
    time: u64,
}

/// The working space of joins.
#[derive(Default)]
pub struct Joiner {
    pub pages: Tally,
    stack: Vec<Link>,
    news: Vec<(Link, u64)>,
}

/// Where a node belongs in the joined tree.
#[derive(Clone, Copy)]
struct Link {
    slot: u32,
    /// `NONE` for the new root.
    parent: u32,
    attached: u64,
}

impl Tree {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.time == 0
    }

    pub fn root(&self) -> Stamp {
        Stamp { slot: self.root, time: self.time }
    }

    #[inline]
    pub fn time(&self, slot: u32) -> u64 {
        if slot == self.root { self.time } else { self.nodes.get(slot).time }
    }

    /// About what a join copies of a tree that is shared.
    pub fn path_bytes(&self) -> usize {
        if self.is_empty() { 0 } else { 2 * self.nodes.levels() * Nodes::PAGE_BYTES }
    }

    pub fn covers(&self, other: &Tree) -> bool {
        other.is_empty() || implies(self.time(other.root), other.time)
    }

    /// The times of the threads' slots, in no order.
    pub fn entries(&self) -> impl Iterator<Item = Stamp> + '_ {
        let mut stack = Vec::from_iter((!self.is_empty()).then_some(self.root));
        let all = std::iter::from_fn(move || {
            let slot = stack.pop()?;
            stack.extend(self.children(slot).map(|(child, _)| child));
            Some(Stamp { slot, time: self.time(slot) })
        });
        all.filter(|stamp| !is_hub(stamp.time))
    }

    /// Makes this the clock of a thread at `stamp`, which has learned nothing since it had the tree.
    pub fn raise(&mut self, stamp: Stamp, pages: &Tally) {
        if self.root == stamp.slot {
            self.time = stamp.time;
        } else {
            self.reroot(stamp, pages);
        }
    }

    fn children(&self, slot: u32) -> impl Iterator<Item = (u32, u64)> + '_ {
        let mut next = self.nodes.get(slot).child;
        std::iter::from_fn(move || {
            let node = (next != NONE).then(|| self.nodes.get(next))?;
            Some((std::mem::replace(&mut next, node.next), node.attached))
        })
    }

    /// Puts the whole tree under `root`, which is later than anything in it.
    fn reroot(&mut self, root: Stamp, pages: &Tally) {
        if !self.is_empty() && self.root != root.slot {
            self.nodes.get_mut(self.root, pages).time = self.time;
            self.detach(root, pages);
            self.attach(Link { slot: self.root, parent: root.slot, attached: root.time }, pages);
        } else if !same_generation(self.time, root.time) {
            self.redate_children(self.root, root.time, pages);
        }
        (self.root, self.time) = (root.slot, root.time);
    }

    /// Takes a node other than the root out of the tree, and gives it a later time. It keeps its
    /// children if it keeps its generation.
    fn detach(&mut self, Stamp { slot, time }: Stamp, pages: &Tally) {
        let mut node = *self.nodes.get(slot);
        if node.time != 0 {
            // What now follows `node.previous`, and what now precedes `node.next`.
            let (mut head, mut tail) = (node.next, node.previous);
            if node.child != NONE && !same_generation(node.time, time) {
                tail = self.redate_children(slot, node.attached, pages);
                head = std::mem::replace(&mut node.child, NONE);
                self.nodes.get_mut(head, pages).previous = node.previous;
                self.nodes.get_mut(tail, pages).next = node.next;
            }
            let previous = self.nodes.get_mut(node.previous, pages);
            *(if previous.child == slot { &mut previous.child } else { &mut previous.next }) = head;
            if node.next != NONE {
                self.nodes.get_mut(node.next, pages).previous = tail;
            }
        }
        *self.nodes.get_mut(slot, pages) = Node { time, child: node.child, ..Node::ABSENT };
    }

    fn attach(&mut self, Link { slot, parent, attached }: Link, pages: &Tally) {
        let next = std::mem::replace(&mut self.nodes.get_mut(parent, pages).child, slot);
        if next != NONE {
            self.nodes.get_mut(next, pages).previous = slot;
        }
        let node = self.nodes.get_mut(slot, pages);
        *node = Node { attached, next, previous: parent, ..*node };
    }

    /// Sets when each child was attached, and returns the last in the list.
    fn redate_children(&mut self, slot: u32, attached: u64, pages: &Tally) -> u32 {
        let (mut last, mut next) = (NONE, self.nodes.get(slot).child);
        while next != NONE {
            let node = self.nodes.get_mut(next, pages);
            node.attached = attached;
            (last, next) = (next, node.next);
        }
        last
    }
}

impl Joiner {
    /// Makes `ours` the join of both clocks, under a `root` that is later than anything in either.
    pub fn join(&mut self, ours: &mut Tree, mut theirs: Tree, root: Stamp) {
        self.choose_target(ours, &mut theirs);
        self.apply_news(ours, root);
    }

    /// Like [`Joiner::join`], under the `hub` that follows our root.
    ///
    /// Clocks that differ only in hubs need no new one. Otherwise each join would be news to the
    /// next, and trees would keep changing long after their threads had ended.
    pub fn merge(&mut self, ours: &mut Tree, mut theirs: Tree, hub: impl FnOnce(Stamp) -> Stamp) {
        let root = ours.root();
        let budget = self.choose_target(ours, &mut theirs);
        if self.has_news_of_threads() {
            self.apply_news(ours, hub(root));
        } else if theirs.root() > ours.root()
            && self.find_news(ours, &theirs, budget)
            && !self.has_news_of_threads()
        {
            // Of equal clocks everyone keeps the same, so that they come to share it.
            *ours = theirs;
        }
    }

    pub fn bytes(&self) -> usize {
        self.pages.count() * Nodes::PAGE_BYTES + vec_bytes(&self.stack) + vec_bytes(&self.news)
    }

    /// Puts the clock with less to learn in `target`, lists its news, and returns the budget that
    /// took. Doubling the budget finds the cheaper direction at a constant times its cost.
    fn choose_target(&mut self, target: &mut Tree, source: &mut Tree) -> usize {
        let mut budget = 4;
        while !self.find_news(source, target, budget) {
            if self.find_news(target, source, budget) {
                std::mem::swap(target, source);
                break;
            }
            budget *= 2;
        }
        budget
    }

    fn has_news_of_threads(&self) -> bool {
        self.news.iter().any(|&(_, time)| !is_hub(time))
    }

    fn apply_news(&self, tree: &mut Tree, root: Stamp) {
        tree.reroot(root, &self.pages);
        for &(mut link, time) in self.news.iter().filter(|(link, _)| link.slot != root.slot) {
            if link.parent == NONE || link.parent == root.slot {
                (link.parent, link.attached) = (root.slot, root.time);
            }
            tree.detach(Stamp { slot: link.slot, time }, &self.pages);
            tree.attach(link, &self.pages);
        }
    }

    /// Lists the nodes of `from` that are later than in `into`: parents before children, and
    /// siblings earliest first. Fails if that takes more than `budget` visits.
    fn find_news(&mut self, from: &Tree, into: &Tree, mut budget: usize) -> bool {
        self.news.clear();
        self.stack.clear();
        self.stack.push(Link { slot: from.root, parent: NONE, attached: 0 });
        while let Some(link) = self.stack.pop() {
            let (time, known) = (from.time(link.slot), into.time(link.slot));
            if implies(known, time) {
                continue;
            }
            let is_news = known < time;
            if is_news {
                self.news.push((link, time));
            }
            let known_until = if same_generation(known, time) { known } else { 0 };
            for (slot, attached) in from.children(link.slot) {
                if attached <= known_until {
                    break;
                }
                if budget == 0 {
                    return false;
                }
                budget -= 1;
                let under_it = Link { slot, parent: link.slot, attached };
                self.stack.push(if is_news { under_it } else { Link { slot, ..link } });
            }
        }
        true
    }
}
