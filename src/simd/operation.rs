//! What keeps kernels quick to compile.

/// One operation on lanes, as a tiny function that is compiled for `$simd`'s instructions.
///
/// LLVM reduces it once to a few instructions, and then inlines those. Left to `#[inline(always)]`,
/// the layers of `fearless_simd` beneath it are copied into a kernel unsimplified, at every use.
///
/// `$work` must not give a pair of scalars, such as two AVX-512 masks: LLVM would leave the call.
macro_rules! operation {
    ($simd:expr => $work:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            move || $work,
        )
    };
}
pub(super) use operation;
