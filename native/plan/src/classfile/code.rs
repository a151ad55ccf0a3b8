//! A method's instructions, as far as planning needs them.

use super::{Input, Pool};
use crate::{Error, Result};

pub mod op {
    pub const ACONST_NULL: u8 = 1;
    pub const ILOAD: u8 = 21;
    pub const LLOAD: u8 = 22;
    pub const FLOAD: u8 = 23;
    pub const DLOAD: u8 = 24;
    pub const ALOAD: u8 = 25;
    pub const AALOAD: u8 = 50;
    pub const ISTORE: u8 = 54;
    pub const ISTORE_0: u8 = 59;
    pub const ISTORE_3: u8 = 62;
    pub const AASTORE: u8 = 83;
    pub const POP: u8 = 87;
    pub const POP2: u8 = 88;
    pub const IAND: u8 = 126;
    pub const IOR: u8 = 128;
    pub const IXOR: u8 = 130;
    pub const IINC: u8 = 132;
    pub const I2L: u8 = 133;
    pub const F2D: u8 = 141;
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
    pub const NEW: u8 = 187;
    pub const MONITORENTER: u8 = 194;
    pub const MONITOREXIT: u8 = 195;
    pub const WIDE: u8 = 196;
}

pub struct Code {
    /// In ASM's numbering too, which counts a `wide` and what it widens as one.
    pub instructions: Vec<Instruction>,
    /// Offsets at which lines start.
    lines: Vec<(u16, u16)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: u8,
    /// A constant pool index, or the slot of an `istore`.
    pub argument: u16,
    offset: u16,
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

    pub fn is_static(self) -> bool {
        matches!(self.opcode, op::GETSTATIC | op::PUTSTATIC | op::INVOKESTATIC)
    }
}

impl Code {
    pub(super) fn parse(bytes: &[u8], pool: &Pool) -> Result<Code> {
        let mut input = Input(bytes);
        input.take(4)?;
        let length = input.u32()? as usize;
        let instructions = decode(input.take(length)?)?;
        input.list(|input| input.take(8).map(drop))?;
        let mut lines = Vec::new();
        for (name, table) in input.attributes()? {
            if pool.text(name) == "LineNumberTable" {
                lines.extend(Input(table).list(|input| Ok((input.u16()?, input.u16()?)))?);
            }
        }
        Ok(Code { instructions, lines })
    }

    pub fn line(&self, instruction: usize) -> Option<u32> {
        let offset = self.instructions.get(instruction)?.offset;
        let earlier = self.lines.iter().filter(|(start, _)| *start <= offset);
        earlier.max_by_key(|(start, _)| start).map(|&(_, line)| line.into())
    }
}

fn decode(code: &[u8]) -> Result<Vec<Instruction>> {
    let mut instructions = Vec::with_capacity(code.len() / 2);
    let mut input = Input(code);
    while !input.0.is_empty() {
        let offset = u16::try_from(code.len() - input.0.len()).map_err(|_| Error::Malformed)?;
        let mut opcode = input.u8()?;
        let argument = match opcode {
            op::ISTORE_0..=op::ISTORE_3 => {
                u16::from(std::mem::replace(&mut opcode, op::ISTORE) - op::ISTORE_0)
            }
            16 | 18 | 21..=25 | 54..=58 | 169 | 188 => input.u8()?.into(),
            17 | 19 | 20 | op::IINC | 153..=168 | 178..=184 | 187 | 189 | 192 | 193 | 198 | 199 => {
                input.u16()?
            }
            185 | 186 | 200 | 201 => input.u32().map(|bits| (bits >> 16) as u16)?,
            197 => input.take(3).map(|_| 0)?,
            op::WIDE => {
                opcode = input.u8()?;
                let slot = input.u16()?;
                input.take(if opcode == op::IINC { 2 } else { 0 }).map(|_| slot)?
            }
            op::TABLESWITCH | op::LOOKUPSWITCH => {
                input.take(usize::from(3 - offset % 4) + 4)?;
                let words = if opcode == op::TABLESWITCH {
                    let (low, high) = (input.u32()?, input.u32()?);
                    high.wrapping_sub(low) as usize + 1
                } else {
                    input.u32()? as usize * 2
                };
                input.take(words * 4).map(|_| 0)?
            }
            _ => 0,
        };
        instructions.push(Instruction { opcode, argument, offset });
    }
    Ok(instructions)
}
