//! The interpreter's inner loop: the engine's only vector code.

use std::cell::Cell;

use super::instruction::{BLOCK_LANES, BlockAddress, Instruction, Opcode, REGISTER_BLOCKS};
use crate::simd::{Level, Pair, Real, Scalar, dispatch, elementary, whole_range};

/// The unit of a tape's memory.
pub type LaneBlock<E> = [E; BLOCK_LANES];

/// The blocks of one value. They are cells, since an instruction's target may be an operand.
#[derive(Clone, Copy)]
struct Blocks<'m, E> {
    cells: &'m [Cell<LaneBlock<E>>; REGISTER_BLOCKS],
    /// 0 for a constant, whose first block serves all lanes.
    index_mask: usize,
}

impl<'m, E: Scalar> Blocks<'m, E> {
    /// The one bounds check for each operand of an instruction.
    #[inline(always)]
    fn at(memory: &'m [Cell<LaneBlock<E>>], address: BlockAddress) -> Self {
        let cells = memory[address.block(0)..].first_chunk().expect("registers come last");
        Self { cells, index_mask: address.index_mask() }
    }

    #[inline(always)]
    fn get(self, block: usize) -> LaneBlock<E> {
        self.cells[block & self.index_mask].get()
    }
}

/// Runs `instructions` on the first `blocks` blocks of every register.
#[inline(never)]
pub fn execute<E: Scalar>(
    level: Level,
    instructions: &[Instruction],
    memory: &mut [LaneBlock<E>],
    blocks: usize,
) {
    let memory = Cell::from_mut(memory).as_slice_of_cells();
    dispatch!(level, simd => for instruction in instructions {
        execute_one::<Pair<E::Register<_>>>(simd, instruction, memory, blocks);
    });
}

#[inline(always)]
fn execute_one<V: Real>(
    simd: V::Simd,
    instruction: &Instruction,
    memory: &[Cell<LaneBlock<V::Scalar>>],
    blocks: usize,
) {
    // Stores what `$results` gives for each vector of the operands.
    macro_rules! for_vectors {
        (|$($operand:ident),*| ($($target:ident: $result:ident),*) = $results:expr) => {{
            let [$($operand,)* ..] = instruction.operands;
            let [$($target,)* ..] = instruction.targets;
            $(let $operand = Blocks::at(memory, $operand);)*
            $(let $target = Blocks::at(memory, $target).cells;)*
            let mut block = 0;
            while block < blocks && block < REGISTER_BLOCKS {
                $(let $operand = $operand.get(block);)*
                $(let mut $target = (&$target[block], [V::Scalar::of(0.0); BLOCK_LANES]);)*
                let mut lane = 0;
                while lane < BLOCK_LANES {
                    $(let $operand = V::load(simd, &$operand[lane..]);)*
                    let ($($result,)*) = $results;
                    $($result.store(&mut $target.1[lane..]);)*
                    lane += V::LANES;
                }
                $($target.0.set($target.1);)*
                block += 1;
            }
        }};
        (|$($operand:ident),*| both $results:expr) => {
            for_vectors!(|$($operand),*| (first: a, second: b) = $results)
        };
        (|$($operand:ident),*| $result:expr) => {
            for_vectors!(|$($operand),*| (target: result) = ($result,))
        };
    }
    match instruction.opcode {
        Opcode::Abs => for_vectors!(|a| a.abs()),
        Opcode::Sqrt => for_vectors!(|a| a.sqrt()),
        Opcode::Floor => for_vectors!(|a| whole_range::floor(a)),
        Opcode::Exp => for_vectors!(|a| whole_range::exp(a)),
        Opcode::Ln => for_vectors!(|a| whole_range::ln(a)),
        Opcode::Sin => for_vectors!(|a| elementary::sin(a)),
        Opcode::Cos => for_vectors!(|a| elementary::cos(a)),
        Opcode::SinCos => for_vectors!(|a| both elementary::sin_cos(a)),
        Opcode::SinhCosh => for_vectors!(|a| both whole_range::sinh_cosh(a)),
        Opcode::Add => for_vectors!(|a, b| a + b),
        Opcode::Sub => for_vectors!(|a, b| a - b),
        Opcode::Mul => for_vectors!(|a, b| a * b),
        Opcode::Div => for_vectors!(|a, b| a / b),
        Opcode::Min => for_vectors!(|a, b| a.min(b)),
        Opcode::Max => for_vectors!(|a, b| a.max(b)),
        Opcode::Atan2 => for_vectors!(|a, b| whole_range::atan2(a, b)),
        Opcode::Copysign => for_vectors!(|a, b| a.copysign(b)),
        Opcode::MulAdd => for_vectors!(|a, b, c| a.mul_add(b, c)),
        Opcode::MulSub => for_vectors!(|a, b, c| a.mul_add(b, -c)),
        Opcode::SubMul => for_vectors!(|a, b, c| (-a).mul_add(b, c)),
        Opcode::ProductSum => for_vectors!(|a, b, c, d| a.mul_add(b, c * d)),
        Opcode::ProductDifference => for_vectors!(|a, b, c, d| a.mul_add(b, -(c * d))),
        Opcode::IfLess => for_vectors!(|a, b, c, d| V::select(a.lt(b), c, d)),
        Opcode::IfLessEqual => for_vectors!(|a, b, c, d| V::select(a.le(b), c, d)),
        Opcode::IfEqual => for_vectors!(|a, b, c, d| V::select(a.le(b) & b.le(a), c, d)),
    }
}
