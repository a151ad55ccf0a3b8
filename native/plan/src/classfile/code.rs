//! A method's instructions, as far as planning needs them.

use std::mem::replace;
use std::ops::Range;

use super::{Input, Pool};
use crate::{Error, Result};

pub mod op {
    pub const ACONST_NULL: u8 = 1;
    pub const LDC2_W: u8 = 20;
    pub const ILOAD: u8 = 21;
    pub const LLOAD: u8 = 22;
    pub const FLOAD: u8 = 23;
    pub const DLOAD: u8 = 24;
    pub const ALOAD: u8 = 25;
    pub const ALOAD_0: u8 = 42;
    pub const ALOAD_3: u8 = 45;
    pub const IALOAD: u8 = 46;
    pub const AALOAD: u8 = 50;
    pub const SALOAD: u8 = 53;
    pub const ISTORE: u8 = 54;
    pub const ASTORE: u8 = 58;
    pub const ISTORE_0: u8 = 59;
    pub const ISTORE_3: u8 = 62;
    pub const ASTORE_0: u8 = 75;
    pub const ASTORE_3: u8 = 78;
    pub const IASTORE: u8 = 79;
    pub const AASTORE: u8 = 83;
    pub const BASTORE: u8 = 84;
    pub const SASTORE: u8 = 86;
    pub const POP: u8 = 87;
    pub const POP2: u8 = 88;
    pub const DUP: u8 = 89;
    pub const DUP2_X2: u8 = 94;
    pub const SWAP: u8 = 95;
    pub const ISUB: u8 = 100;
    pub const IAND: u8 = 126;
    pub const IOR: u8 = 128;
    pub const IXOR: u8 = 130;
    pub const IINC: u8 = 132;
    pub const LCMP: u8 = 148;
    pub const I2L: u8 = 133;
    pub const F2D: u8 = 141;
    pub const IFEQ: u8 = 153;
    pub const IFNE: u8 = 154;
    pub const IF_ICMPEQ: u8 = 159;
    pub const IF_ICMPNE: u8 = 160;
    pub const GOTO: u8 = 167;
    pub const TABLESWITCH: u8 = 170;
    pub const LOOKUPSWITCH: u8 = 171;
    pub const GETSTATIC: u8 = 178;
    pub const PUTSTATIC: u8 = 179;
    pub const GETFIELD: u8 = 180;
    pub const PUTFIELD: u8 = 181;
    pub const INVOKEVIRTUAL: u8 = 182;
    pub const INVOKESPECIAL: u8 = 183;
    pub const INVOKESTATIC: u8 = 184;
    pub const INVOKEINTERFACE: u8 = 185;
    pub const INVOKEDYNAMIC: u8 = 186;
    pub const NEW: u8 = 187;
    pub const NEWARRAY: u8 = 188;
    pub const ANEWARRAY: u8 = 189;
    pub const ARRAYLENGTH: u8 = 190;
    pub const ATHROW: u8 = 191;
    pub const CHECKCAST: u8 = 192;
    pub const INSTANCEOF: u8 = 193;
    pub const MONITORENTER: u8 = 194;
    pub const MONITOREXIT: u8 = 195;
    pub const WIDE: u8 = 196;
    pub const MULTIANEWARRAY: u8 = 197;

    /// The slots that an instruction pops and pushes (JVMS 6.5), if its opcode alone tells. `None`
    /// also for subroutines and long jumps.
    pub fn effect(opcode: u8) -> Option<(usize, usize)> {
        // Arithmetic comes in the order int, long, float, double.
        let width = usize::from(opcode % 2) + 1;
        Some(match opcode {
            0 | IINC | GOTO | 177 => (0, 0),
            1..=8 | 11..=13 | 16..=19 | 21 | 23 | 25..=29 | 34..=37 | NEW => (0, 1),
            9 | 10 | 14 | 15 | 20 | 22 | 24 | 30..=33 | 38..=41 => (0, 2),
            47 | 49 | 138 | 143 => (2, 2),
            46..=53 | 136 | 137 | 142 | 144 | 149 | 150 => (2, 1),
            55 | 57 | 63..=66 | 71..=74 | POP2 | 159..=166 | 173 | 175 => (2, 0),
            54..=78 | POP | 153..=158 | 170..=176 | ATHROW | 194 | 195 | 198 | 199 => (1, 0),
            80 | 82 => (4, 0),
            79..=86 => (3, 0),
            96..=115 | 126..=131 => (2 * width, width),
            116..=119 => (width, width),
            120..=125 => (width + 1, width),
            133 | 135 | 140 | 141 => (1, 2),
            134 | 139 | 145..=147 | 188..=190 | CHECKCAST | 193 => (1, 1),
            148 | 151 | 152 => (4, 1),
            _ => return None,
        })
    }
}

pub struct Code {
    /// In ASM's numbering too, which counts a `wide` and what it widens as one.
    pub instructions: Vec<Instruction>,
    pub locals: u16,
    /// Offsets at which lines start.
    lines: Vec<(u16, u16)>,
    /// The cases of switches and the handlers of exceptions.
    tables: Vec<Exit>,
}

/// An offset that the instructions at some offsets can go to.
struct Exit {
    from: Range<u16>,
    to: u16,
    catches: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: u8,
    /// A constant pool index, a slot, the distance of a jump, or an array's dimensions.
    pub argument: u16,
    pub offset: u16,
}

impl Instruction {
    pub fn is_call(self) -> bool {
        (op::INVOKEVIRTUAL..=op::INVOKEINTERFACE).contains(&self.opcode)
    }

    pub fn is_field_access(self) -> bool {
        (op::GETSTATIC..=op::PUTFIELD).contains(&self.opcode)
    }

    pub fn is_field_read(self) -> bool {
        matches!(self.opcode, op::GETSTATIC | op::GETFIELD)
    }

    pub fn is_array_load(self) -> bool {
        (op::IALOAD..=op::SALOAD).contains(&self.opcode)
    }

    pub fn is_array_store(self) -> bool {
        (op::IASTORE..=op::SASTORE).contains(&self.opcode)
    }

    pub fn is_constant(self) -> bool {
        (op::ACONST_NULL..op::ILOAD).contains(&self.opcode)
    }

    /// Whether it picks among several ways on.
    pub fn is_test(self) -> bool {
        matches!(self.opcode, 153..op::GOTO | op::TABLESWITCH | op::LOOKUPSWITCH | 198 | 199)
    }

    pub fn is_return(self) -> bool {
        (172..=177).contains(&self.opcode)
    }

    /// Where a short jump goes.
    pub fn target(self) -> Option<u16> {
        matches!(self.opcode, 153..=op::GOTO | 198 | 199)
            .then(|| self.offset.wrapping_add(self.argument))
    }

    /// Whether it is a long jump or belongs to a subroutine, which [`Code::branches`] leaves out.
    pub fn jumps_unusually(self) -> bool {
        matches!(self.opcode, 168 | 169 | 200 | 201)
    }

    pub fn never_falls_through(self) -> bool {
        matches!(self.opcode, op::GOTO | op::TABLESWITCH..=177 | op::ATHROW)
    }

    pub fn is_static(self) -> bool {
        matches!(self.opcode, op::GETSTATIC | op::PUTSTATIC | op::INVOKESTATIC)
    }
}

impl Code {
    pub(super) fn parse(bytes: &[u8], pool: &Pool) -> Result<Code> {
        let mut input = Input(bytes);
        let locals = input.take(2).and_then(|_| input.u16())?;
        let length = input.u32()? as usize;
        let mut tables = Vec::new();
        let instructions = decode(input.take(length)?, &mut tables)?;
        tables.extend(input.list(|input| {
            let handler =
                Exit { from: input.u16()?..input.u16()?, to: input.u16()?, catches: true };
            input.take(2).map(|_| handler)
        })?);
        let mut lines = Vec::new();
        for (name, table) in input.attributes()?.iter() {
            if pool.text(name) == "LineNumberTable" {
                lines.extend(Input(table).list(|input| Ok((input.u16()?, input.u16()?)))?);
            }
        }
        Ok(Code { instructions, locals, lines, tables })
    }

    /// Where control can go from an instruction, besides to the next.
    pub fn branches(&self, at: usize) -> impl Iterator<Item = usize> {
        self.jumps(at).chain(self.exits(at, true))
    }

    /// Where control can go from an instruction that does not throw.
    pub fn successors(&self, at: usize) -> impl Iterator<Item = usize> {
        let falls =
            !self.instructions[at].never_falls_through() && at + 1 < self.instructions.len();
        self.jumps(at).chain(falls.then_some(at + 1))
    }

    pub fn handlers(&self, at: usize) -> impl Iterator<Item = usize> {
        self.exits(at, true)
    }

    /// The instructions that can be reached from these. Control goes no further than one that `ends`.
    pub fn reach(
        &self,
        from: impl IntoIterator<Item = usize>,
        throwing: bool,
        ends: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let (mut reached, mut pending) =
            (vec![false; self.instructions.len()], Vec::from_iter(from));
        while let Some(at) = pending.pop() {
            if !replace(&mut reached[at], true) && !ends(at) {
                pending.extend(self.successors(at).chain(self.handlers(at).filter(|_| throwing)));
            }
        }
        reached
    }

    fn jumps(&self, at: usize) -> impl Iterator<Item = usize> {
        let target = self.instructions[at].target().and_then(|offset| self.position(offset));
        self.exits(at, false).chain(target)
    }

    fn exits(&self, at: usize, catches: bool) -> impl Iterator<Item = usize> {
        let offset = self.instructions[at].offset;
        let listed =
            self.tables.iter().filter(move |it| it.catches == catches && it.from.contains(&offset));
        listed.filter_map(|exit| self.position(exit.to))
    }

    fn position(&self, offset: u16) -> Option<usize> {
        self.instructions.binary_search_by_key(&offset, |it| it.offset).ok()
    }

    pub fn line(&self, instruction: usize) -> Option<u32> {
        let offset = self.instructions.get(instruction)?.offset;
        let earlier = self.lines.iter().filter(|(start, _)| *start <= offset);
        earlier.max_by_key(|(start, _)| start).map(|&(_, line)| line.into())
    }
}

fn decode(code: &[u8], tables: &mut Vec<Exit>) -> Result<Vec<Instruction>> {
    let mut instructions = Vec::with_capacity(code.len() / 2);
    let mut input = Input(code);
    while !input.0.is_empty() {
        let offset = u16::try_from(code.len() - input.0.len()).map_err(|_| Error::Malformed)?;
        let mut opcode = input.u8()?;
        let argument = match opcode {
            op::ISTORE_0..=op::ISTORE_3 => (replace(&mut opcode, op::ISTORE) - op::ISTORE_0).into(),
            op::ASTORE_0..=op::ASTORE_3 => (replace(&mut opcode, op::ASTORE) - op::ASTORE_0).into(),
            op::ALOAD_0..=op::ALOAD_3 => (replace(&mut opcode, op::ALOAD) - op::ALOAD_0).into(),
            16 | 18 | 21..=25 | 54..=58 | 169 | 188 => input.u8()?.into(),
            17 | 19 | 20 | 153..=168 | 178..=184 | 187 | 189 | 192 | 193 | 198 | 199 => {
                input.u16()?
            }
            op::IINC => input.take(2)?[0].into(),
            185 | 186 | 200 | 201 => input.u32().map(|bits| (bits >> 16) as u16)?,
            op::MULTIANEWARRAY => input.take(3)?[2].into(),
            op::WIDE => {
                opcode = input.u8()?;
                let slot = input.u16()?;
                input.take(if opcode == op::IINC { 2 } else { 0 }).map(|_| slot)?
            }
            op::TABLESWITCH | op::LOOKUPSWITCH => {
                input.take(usize::from(3 - offset % 4))?;
                let mut case = |distance: u32| {
                    let to = offset.wrapping_add(distance as u16);
                    tables.push(Exit {
                        from: offset..offset.saturating_add(1),
                        to,
                        catches: false,
                    });
                };
                case(input.u32()?);
                let (cases, key_bytes) = if opcode == op::TABLESWITCH {
                    let (low, high) = (input.u32()?, input.u32()?);
                    (high.wrapping_sub(low) as usize + 1, 0)
                } else {
                    (input.u32()? as usize, 4)
                };
                for _ in 0..cases {
                    input.take(key_bytes)?;
                    case(input.u32()?);
                }
                0
            }
            _ => 0,
        };
        instructions.push(Instruction { opcode, argument, offset });
    }
    Ok(instructions)
}
