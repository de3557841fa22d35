//! The numbers of a vector.

use std::ops::{Deref, DerefMut};

/// Up to a colour's number of components need no allocation.
const INLINE: usize = 5;

/// A small vector that is quick to copy, which is most of what happens to it.
#[derive(Clone)]
pub enum Components {
    Inline { length: u8, numbers: [f64; INLINE] },
    Boxed(Box<[f64]>),
}

impl Components {
    /// The components `at(0)` to `at(length - 1)`, or the first error among them.
    #[inline(always)]
    pub fn try_from_fn<E>(
        length: usize,
        mut at: impl FnMut(usize) -> Result<f64, E>,
    ) -> Result<Self, E> {
        if length > INLINE {
            return (0..length).map(at).collect::<Result<_, _>>().map(Self::Boxed);
        }
        let mut numbers = [0.0; INLINE];
        for (index, number) in numbers.iter_mut().enumerate().take(length) {
            *number = at(index)?;
        }
        Ok(Self::Inline { length: length as u8, numbers })
    }

    #[inline(always)]
    pub fn from_fn(length: usize, at: impl Fn(usize) -> f64) -> Self {
        let Ok(all) = Self::try_from_fn::<std::convert::Infallible>(length, |index| Ok(at(index)));
        all
    }
}

impl Deref for Components {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::Inline { length, numbers } => &numbers[..usize::from(*length)],
            Self::Boxed(numbers) => numbers,
        }
    }
}

impl DerefMut for Components {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Inline { length, numbers } => &mut numbers[..usize::from(*length)],
            Self::Boxed(numbers) => numbers,
        }
    }
}
