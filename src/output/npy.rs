//! NumPy's array files, version 1.0.

use std::io::{self, Write};

/// A number that an array can hold.
pub trait NpyElement: bytemuck::Pod {
    /// NumPy's name for it, without the byte order.
    const NAME: &str;
}

impl NpyElement for f32 {
    const NAME: &str = "f4";
}

impl NpyElement for f64 {
    const NAME: &str = "f8";
}

impl NpyElement for u64 {
    const NAME: &str = "u8";
}

/// `shape` has two or more axes, the slowest first.
pub fn write_header<T: NpyElement>(out: &mut dyn Write, shape: &[usize]) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    const ALIGNMENT: usize = 64;
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let axes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let text =
        format!("{{'descr': '{order}{}', 'fortran_order': False, 'shape': ({axes}), }}", T::NAME);
    let before = MAGIC.len() + size_of::<u16>();
    let width = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    out.write_all(MAGIC)?;
    out.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(out, "{text:width$}")
}

pub fn write_values<T: NpyElement>(out: &mut dyn Write, values: &[T]) -> io::Result<()> {
    out.write_all(bytemuck::cast_slice(values))
}
