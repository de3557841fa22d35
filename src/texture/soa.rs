//! A batch's numbers, as a structure of arrays.

use std::array;

use crate::math::Vec3;
use crate::scene::{Color, Rgb};
use crate::simd::{Real, Xyz};

/// Callers cut their points into batches of about this many: enough to hide the cost of walking a
/// texture and to keep `escape_time`'s lanes full, and few enough to stay in the cache.
pub const MAX_BATCH_LEN: usize = 1024;
/// The most lanes that a kernel takes at once. Columns are padded to a multiple of it.
pub const MAX_LANES: usize = 16;
/// Further padding, so that the columns of a full batch do not compete for the same cache sets.
const COLUMN_GAP: usize = 8;

/// `N` columns of numbers, with a row for each point of a batch.
#[derive(Clone, Debug, Default)]
pub struct Soa<T, const N: usize> {
    /// One column after another, each padded to `stride`.
    numbers: Vec<T>,
    stride: usize,
    len: usize,
}

/// A number for each point.
pub type Scalars = Soa<f64, 1>;
/// A place or a direction for each point.
pub type Vectors = Soa<f64, 3>;
/// Red, green, blue, filter and transmit for each point.
pub type Colors = Soa<f32, 5>;

impl<T: Copy + Default, const N: usize> Soa<T, N> {
    pub fn zeros(len: usize) -> Self {
        let stride = len.next_multiple_of(MAX_LANES) + COLUMN_GAP;
        Self { numbers: vec![T::default(); N * stride], stride, len }
    }

    /// The same numbers in every row.
    pub fn uniform(len: usize, numbers: [T; N]) -> Self {
        let mut soa = Self::zeros(len);
        for (column, number) in numbers.into_iter().enumerate() {
            soa.column_mut(column).fill(number);
        }
        soa
    }

    pub fn from_rows<R: Into<[T; N]>>(rows: impl ExactSizeIterator<Item = R>) -> Self {
        let mut soa = Self::zeros(rows.len());
        for (row, numbers) in rows.enumerate() {
            soa.set(row, numbers.into());
        }
        soa
    }

    /// From `N` columns of one length.
    pub(super) fn from_columns(columns: &[&[T]]) -> Self {
        let mut soa = Self::zeros(columns[0].len());
        for (index, column) in columns.iter().enumerate() {
            soa.column_mut(index)[..column.len()].copy_from_slice(column);
        }
        soa
    }

    /// Fills `N` columns of its own length.
    pub(super) fn copy_to<U: From<T>>(&self, columns: &mut [&mut [U]]) {
        for (index, column) in columns.iter_mut().enumerate() {
            column.iter_mut().zip(self.column(index)).for_each(|(to, from)| *to = U::from(*from));
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// One column, with its padding.
    #[inline(always)]
    pub fn column(&self, column: usize) -> &[T] {
        &self.numbers[column * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [T] {
        &mut self.numbers[column * self.stride..][..self.stride]
    }

    /// The columns, padded to a multiple of [`MAX_LANES`].
    pub(super) fn columns(&self) -> [&[T]; N] {
        array::from_fn(|column| &self.column(column)[..self.len.next_multiple_of(MAX_LANES)])
    }

    pub(super) fn columns_mut(&mut self) -> [&mut [T]; N] {
        let mut columns = self.numbers.chunks_mut(self.stride);
        array::from_fn(|_| columns.next().unwrap_or_default())
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> [T; N] {
        let mut numbers = [T::default(); N];
        for (column, number) in numbers.iter_mut().enumerate() {
            *number = self.numbers[column * self.stride + row];
        }
        numbers
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, numbers: [T; N]) {
        for (column, &number) in numbers.iter().enumerate() {
            self.numbers[column * self.stride + row] = number;
        }
    }

    /// A column's lanes from `row` on.
    #[inline(always)]
    pub fn load_column<V: Real<Scalar = T>>(&self, simd: V::Simd, column: usize, row: usize) -> V {
        let start = column * self.stride + row;
        V::load(simd, &self.numbers[start..start + V::LANES])
    }

    #[inline(always)]
    pub fn store_column<V: Real<Scalar = T>>(&mut self, column: usize, row: usize, lanes: V) {
        let start = column * self.stride + row;
        lanes.store(&mut self.numbers[start..start + V::LANES]);
    }

    /// The batch of just these rows. Columns that were left out, and so are empty, stay so.
    pub(super) fn select(&self, rows: &[u32]) -> Self {
        if self.is_empty() {
            return Self::default();
        }
        Self::from_rows(rows.iter().map(|&row| self.get(row as usize)))
    }
}

impl Scalars {
    /// Without the padding.
    pub(super) fn values(&self) -> &[f64] {
        &self.numbers[..self.len]
    }

    #[inline(always)]
    pub(super) fn load<V: Real<Scalar = f64>>(&self, simd: V::Simd, row: usize) -> V {
        self.load_column(simd, 0, row)
    }

    #[inline(always)]
    pub(super) fn store<V: Real<Scalar = f64>>(&mut self, row: usize, lanes: V) {
        self.store_column(0, row, lanes);
    }
}

impl<T: Copy + Default> Soa<T, 3> {
    #[inline(always)]
    pub fn load<V: Real<Scalar = T>>(&self, simd: V::Simd, row: usize) -> Xyz<V> {
        Xyz::new(
            self.load_column(simd, 0, row),
            self.load_column(simd, 1, row),
            self.load_column(simd, 2, row),
        )
    }

    #[inline(always)]
    pub fn store<V: Real<Scalar = T>>(&mut self, row: usize, lanes: Xyz<V>) {
        self.store_column(0, row, lanes.x);
        self.store_column(1, row, lanes.y);
        self.store_column(2, row, lanes.z);
    }
}

impl Vectors {
    #[inline(always)]
    pub fn vector(&self, row: usize) -> Vec3 {
        self.get(row).into()
    }

    pub(super) fn vectors(&self) -> impl ExactSizeIterator<Item = Vec3> {
        (0..self.len).map(|row| self.vector(row))
    }
}

impl Colors {
    #[inline(always)]
    pub fn color(&self, row: usize) -> Color {
        let [red, green, blue, filter, transmit] = self.get(row);
        Color { rgb: Rgb::new(red, green, blue), filter, transmit }
    }
}

impl From<Color> for [f32; 5] {
    #[inline(always)]
    fn from(Color { rgb, filter, transmit }: Color) -> Self {
        [rgb.x, rgb.y, rgb.z, filter, transmit]
    }
}
