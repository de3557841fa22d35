//! Small tables in which every lane looks up its own row.

use fearless_simd::prelude::*;

/// A table of up to this many vectors is searched by permuting them, and a longer one lane by lane.
const MAX_PERMUTED: usize = 4;
/// The `f32` lanes of the widest register there is.
const REGISTER_LANES: usize = 16;

/// Rows of `N` numbers, such as the detectors of a quantum fractal or the maps of an IFS.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct LaneTable<const N: usize> {
    /// The first rows again, column by column, each vector within one cache line.
    columns: [[f32; MAX_PERMUTED * REGISTER_LANES]; N],
    rows: Vec<[f32; N]>,
}

impl<const N: usize> LaneTable<N> {
    pub fn new(rows: impl IntoIterator<Item = [f32; N]>) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let entry = |row: usize, column: usize| rows.get(row).map_or(0.0, |row| row[column]);
        let columns = std::array::from_fn(|column| std::array::from_fn(|row| entry(row, column)));
        Self { columns, rows }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Each lane's row. Every `index` has to be less than `len`.
    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, index: S::u32s) -> [S::f32s; N] {
        let lanes = S::f32s::LEN;
        let mut found = [S::f32s::splat(simd, 0.0); N];
        if self.len() > MAX_PERMUTED * lanes || !can_permute(simd) {
            let mut gathered = [[0.0; REGISTER_LANES]; N];
            for (lane, &index) in index.as_slice().iter().enumerate() {
                for (column, &entry) in gathered.iter_mut().zip(&self.rows[index as usize]) {
                    column[lane] = entry;
                }
            }
            for (found, column) in found.iter_mut().zip(&gathered) {
                *found = S::f32s::from_slice(simd, &column[..lanes]);
            }
            return found;
        }
        for (found, column) in found.iter_mut().zip(&self.columns) {
            *found = permute(simd, &column[..lanes], index);
        }
        for start in (1..MAX_PERMUTED).map(|vector| vector * lanes) {
            if start >= self.len() {
                break;
            }
            let here = index.cast_signed().simd_ge(start as i32);
            for (found, column) in found.iter_mut().zip(&self.columns) {
                *found = here.select(permute(simd, &column[start..start + lanes], index), *found);
            }
        }
        found
    }
}

/// Plain SSE2 has no shuffle by a variable.
#[inline(always)]
fn can_permute<S: Simd>(simd: S) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return simd.level().as_sse4_2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    !simd.level().is_fallback()
}

/// `entries[index % lanes]` in every lane.
#[inline(always)]
fn permute<S: Simd>(simd: S, entries: &[f32], index: S::u32s) -> S::f32s {
    // The portable shuffle moves bytes, which takes four instructions in place of one.
    #[cfg(target_arch = "x86_64")]
    if let (16, Some(avx512)) = (S::f32s::LEN, simd.level().as_avx512()) {
        use fearless_simd::{f32x16, u32x16};
        fearless_simd::kernel!(
            #[inline(always)]
            fn words(avx512: Avx512, entries: &[f32], index: &[u32]) -> [f32; 16] {
                let entries = f32x16::from_slice(avx512, entries).into();
                let index = u32x16::from_slice(avx512, index).into();
                let found = std::arch::x86_64::_mm512_permutexvar_ps(index, entries);
                f32x16::simd_from(avx512, found).into()
            }
        );
        return S::f32s::from_slice(simd, &words(avx512, entries, index.as_slice()));
    }
    #[cfg(target_arch = "x86_64")]
    if let (8, Some(avx2)) = (S::f32s::LEN, simd.level().as_avx2()) {
        use fearless_simd::{f32x8, u32x8};
        fearless_simd::kernel!(
            #[inline(always)]
            fn words(avx2: Avx2, entries: &[f32], index: &[u32]) -> [f32; 8] {
                let entries = f32x8::from_slice(avx2, entries).into();
                let index = u32x8::from_slice(avx2, index).into();
                let found = std::arch::x86_64::_mm256_permutevar8x32_ps(entries, index);
                f32x8::simd_from(avx2, found).into()
            }
        );
        return S::f32s::from_slice(simd, &words(avx2, entries, index.as_slice()));
    }
    let bytes = (index & (S::f32s::LEN as u32 - 1)) * 0x0404_0404 + 0x0302_0100;
    S::f32s::from_slice(simd, entries).swizzle_dyn(bytes.to_bytes())
}
