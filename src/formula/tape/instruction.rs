//! The instruction set, and the layout of the memory that it works on.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::formula::intrinsic::Intrinsic;

/// The lanes of a register. With fewer, decoding shows; with more, few registers fit the L1 cache.
pub const TAPE_LANES: usize = 256;
/// The lanes of a block, which is the unit of addresses and of work: two AVX-512 vectors of `f32`.
pub const BLOCK_LANES: usize = 32;
pub const REGISTER_BLOCKS: usize = TAPE_LANES / BLOCK_LANES;

/// One number for each lane.
pub type TapeColumn<E> = [E; TAPE_LANES];

/// A function as a list of instructions, for any precision and SIMD level.
///
/// Its memory holds a block for each constant, and then the registers: inputs, outputs and
/// temporaries. The inputs are never overwritten.
#[derive(Debug)]
pub struct Tape {
    pub(super) constants: Vec<f64>,
    pub(super) inputs: usize,
    pub(super) outputs: usize,
    pub(super) registers: usize,
    pub(super) sections: Vec<TapeSection>,
}

/// A stretch of a tape.
#[derive(Debug)]
pub enum TapeSection {
    Arithmetic(Vec<Instruction>),
    Call(CallSite),
}

/// An operation on all lanes. Operands and targets that it has no use for are arbitrary.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: [BlockAddress; 4],
    pub targets: [BlockAddress; 2],
}

/// What an [`Instruction`] computes from its operands a, b, c and d. Loads and stores cost more
/// than arithmetic, so products are fused with sums, and tests with selections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    Abs,
    Sqrt,
    Floor,
    Exp,
    Ln,
    Sin,
    Cos,
    /// Both, to two targets.
    SinCos,
    /// Both, to two targets.
    SinhCosh,
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Atan2,
    Copysign,
    /// `a b + c`
    MulAdd,
    /// `a b - c`
    MulSub,
    /// `c - a b`
    SubMul,
    /// `a b + c d`
    ProductSum,
    /// `a b - c d`
    ProductDifference,
    /// `a < b ? c : d`
    IfLess,
    /// `a <= b ? c : d`
    IfLessEqual,
    /// `a = b ? c : d`
    IfEqual,
}

/// Where a value lies in a tape's memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlockAddress {
    first_block: u32,
    /// All ones for a register, and 0 for a constant, whose one block serves all lanes.
    index_mask: u32,
}

impl BlockAddress {
    pub fn of_constant(index: usize) -> Self {
        Self { first_block: index as u32, index_mask: 0 }
    }

    /// The register with this index, in a tape of so many `constants`.
    pub fn of_register(index: usize, constants: usize) -> Self {
        Self { first_block: (constants + index * REGISTER_BLOCKS) as u32, index_mask: u32::MAX }
    }

    pub fn is_register(self) -> bool {
        self.index_mask != 0
    }

    /// The block of memory that holds this value's block number `block`.
    #[inline(always)]
    pub fn block(self, block: usize) -> usize {
        self.first_block as usize + (block & self.index_mask())
    }

    #[inline(always)]
    pub fn index_mask(self) -> usize {
        self.index_mask as usize
    }
}

/// A call, which is made for the lanes whose guard is not 0.
#[derive(Debug)]
pub struct CallSite {
    pub routine: Routine,
    pub guard: BlockAddress,
    pub arguments: Vec<BlockAddress>,
    /// The results that are needed, each with its position.
    pub targets: SmallVec<[(usize, BlockAddress); 2]>,
}

/// What a [`CallSite`] runs.
#[derive(Clone, Debug)]
pub enum Routine {
    Tape(Arc<Tape>),
    /// The tape that holds the call.
    Recursion,
    Intrinsic(Arc<dyn Intrinsic>),
}
