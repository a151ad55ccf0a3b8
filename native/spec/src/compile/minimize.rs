//! Hopcroft's algorithm. The result is numbered breadth first, so equal properties give equal DFAs.

use heddle_core::property::{Dfa, Outlook};

use super::machine::{Machine, Numbering};

/// A state that is not open becomes final, whatever the machine does from there.
pub(super) fn minimize(machine: &Machine<Outlook>) -> Dfa {
    let Machine { events, ref labels, .. } = *machine;
    let step = |state: usize, event| match labels[state] {
        Outlook::Open => machine.step(state, event),
        Outlook::Violated | Outlook::Satisfied => state,
    };
    let mut sources = vec![Vec::new(); labels.len() * events];
    for state in 0..labels.len() {
        for event in 0..events {
            sources[step(state, event) * events + event].push(state);
        }
    }

    let mut partition = Partition::new(labels.len());
    for verdict in [Outlook::Violated, Outlook::Satisfied] {
        partition.split((0..labels.len()).filter(|&state| labels[state] == verdict));
    }
    // A split keeps the larger half under the old number, so each block needs one turn as splitter.
    let mut splitter = 0;
    while let Some(members) = partition.members(splitter).map(<[_]>::to_vec) {
        for event in 0..events {
            partition
                .split(members.iter().flat_map(|state| &sources[state * events + event]).copied());
        }
        splitter += 1;
    }

    let mut blocks = Numbering::default();
    blocks.number(partition.block_of[0]);
    let mut dfa = Dfa { events, next: Vec::new(), outlook: Vec::new() };
    while let Some(&block) = blocks.values.get(dfa.outlook.len()) {
        let state = partition.states[partition.blocks[block].start];
        dfa.next
            .extend((0..events).map(|event| blocks.number(partition.block_of[step(state, event)])));
        dfa.outlook.push(labels[state]);
    }
    dfa
}

/// Each block is a run of `states`, with its marked members in front.
struct Partition {
    states: Vec<usize>,
    position: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy)]
struct Block {
    start: usize,
    marked: usize,
    end: usize,
}

impl Partition {
    fn new(states: usize) -> Partition {
        Partition {
            states: (0..states).collect(),
            position: (0..states).collect(),
            block_of: vec![0; states],
            blocks: vec![Block { start: 0, marked: 0, end: states }],
        }
    }

    fn members(&self, block: usize) -> Option<&[usize]> {
        self.blocks.get(block).map(|block| &self.states[block.start..block.end])
    }

    /// Separates these distinct states from the others of their blocks.
    fn split(&mut self, states: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in states {
            let block = &mut self.blocks[self.block_of[state]];
            if block.marked == 0 {
                touched.push(self.block_of[state]);
            }
            let front = block.start + block.marked;
            block.marked += 1;
            let displaced = self.states[front];
            self.states.swap(front, self.position[state]);
            self.position.swap(state, displaced);
        }
        for block in touched {
            let Block { start, marked, end } = self.blocks[block];
            let front = Block { start, marked: 0, end: start + marked };
            let back = Block { start: front.end, marked: 0, end };
            let (smaller, larger) =
                if 2 * marked <= end - start { (front, back) } else { (back, front) };
            self.blocks[block] = larger;
            if smaller.start < smaller.end {
                for &state in &self.states[smaller.start..smaller.end] {
                    self.block_of[state] = self.blocks.len();
                }
                self.blocks.push(smaller);
            }
        }
    }
}
