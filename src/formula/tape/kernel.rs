//! The interpreter's inner loop: the engine's only vector code.

use super::instruction::{BLOCK_LANES, Instruction, Opcode};
use crate::simd::{Level, Pair, Real, Scalar, dispatch, elementary, whole_range};

/// The unit of a tape's memory.
pub type Block<E> = [E; BLOCK_LANES];

/// Runs `instructions` on the first `blocks` blocks of every register.
#[inline(never)]
pub fn execute<E: Scalar>(
    level: Level,
    instructions: &[Instruction],
    memory: &mut [Block<E>],
    blocks: usize,
) {
    dispatch!(level, simd => for instruction in instructions {
        execute_one::<Pair<E::Register<_>>>(simd, *instruction, memory, blocks);
    });
}

#[inline(always)]
fn execute_one<V: Real>(
    simd: V::Simd,
    instruction: Instruction,
    memory: &mut [Block<V::Scalar>],
    blocks: usize,
) {
    // Stores what `$results` gives for each vector of the operands. A target may be an operand.
    macro_rules! for_vectors {
        (|$($operand:ident),*| ($($target:ident: $result:ident),*) = $results:expr) => {{
            let [$($operand,)* ..] = instruction.operands;
            let [$($target,)* ..] = instruction.targets;
            for block in 0..blocks {
                let mut lane = 0;
                while lane < BLOCK_LANES {
                    $(let $operand = V::load(simd, &memory[$operand.block(block)][lane..]);)*
                    let ($($result,)*) = $results;
                    $($result.store(&mut memory[$target.block(block)][lane..]);)*
                    lane += V::LANES;
                }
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
