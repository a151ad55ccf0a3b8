//! The nodes of a tree clock: a sparse array, indexed by slot, whose copies share their pages.

use triomphe::Arc;

use super::Tally;

const LEAF_BITS: u32 = 3;
const BRANCH_BITS: u32 = 4;

/// The end of a list.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// 0 if the slot is not in the tree.
    pub time: u64,
    /// The parent's time when it learned of this node.
    pub attached: u64,
    /// The child that was attached last.
    pub child: u32,
    /// The sibling that was attached before this node.
    pub next: u32,
    /// The node whose `child` or `next` this is.
    pub previous: u32,
}

impl Node {
    pub const ABSENT: Node = Node { time: 0, attached: 0, child: NONE, next: NONE, previous: NONE };
}

/// A radix trie. A clone takes constant time, and a change copies the shared pages on its path.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    top: Option<Arc<Page>>,
    /// The levels of branches above the leaves.
    height: u32,
}

#[derive(Clone, Debug)]
struct Page {
    content: Content,
    _tally: Tally,
}

#[derive(Clone, Debug)]
enum Content {
    Leaf([Node; 1 << LEAF_BITS]),
    Branch([Option<Arc<Page>>; 1 << BRANCH_BITS]),
}

impl Nodes {
    pub const PAGE_BYTES: usize = size_of::<Page>() + size_of::<usize>();

    pub fn levels(&self) -> usize {
        self.height as usize + 1
    }

    #[inline]
    pub fn get(&self, slot: u32) -> &Node {
        let (mut page, mut level) = (self.top.as_ref().filter(|_| self.spans(slot)), self.height);
        loop {
            match page.map(|page| &page.content) {
                None => return &Node::ABSENT,
                Some(Content::Leaf(nodes)) => return &nodes[slot as usize % nodes.len()],
                Some(Content::Branch(pages)) => {
                    level -= 1;
                    page = pages[branch(slot, level)].as_ref();
                }
            }
        }
    }

    pub fn get_mut(&mut self, slot: u32, pages: &Tally) -> &mut Node {
        while !self.spans(slot) {
            self.height += 1;
            self.top = self.top.take().map(|top| {
                let mut below = [const { None }; 1 << BRANCH_BITS];
                below[0] = Some(top);
                Page::new(Content::Branch(below), pages)
            });
        }
        let (mut place, mut level) = (&mut self.top, self.height);
        loop {
            let page = place.get_or_insert_with(|| match level {
                0 => Page::new(Content::Leaf([Node::ABSENT; 1 << LEAF_BITS]), pages),
                _ => Page::new(Content::Branch([const { None }; 1 << BRANCH_BITS]), pages),
            });
            match &mut Arc::make_mut(page).content {
                Content::Leaf(nodes) => return &mut nodes[slot as usize % (1 << LEAF_BITS)],
                Content::Branch(below) => {
                    level -= 1;
                    place = &mut below[branch(slot, level)];
                }
            }
        }
    }

    #[inline]
    fn spans(&self, slot: u32) -> bool {
        u64::from(slot) >> (LEAF_BITS + self.height * BRANCH_BITS) == 0
    }
}

impl Page {
    fn new(content: Content, pages: &Tally) -> Arc<Page> {
        Arc::new(Page { content, _tally: pages.clone() })
    }
}

#[inline]
fn branch(slot: u32, level: u32) -> usize {
    (slot >> (LEAF_BITS + level * BRANCH_BITS)) as usize % (1 << BRANCH_BITS)
}
