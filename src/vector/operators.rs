//! The operators of a back end's vectors.

/// Implements operators on a type that wraps one value, each by a function of two such values.
macro_rules! operators {
    ($type:ident, |$a:ident, $b:ident| $($trait:ident::$method:ident => $value:expr),* $(,)?) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($value)
            }
        }
    )*};
}

/// Lets a type that wraps one register, or one array of words, be read and written as a slice of words.
macro_rules! slice_of_words {
    ($type:ident) => {
        impl std::ops::Deref for $type {
            type Target = [i16];

            #[inline(always)]
            fn deref(&self) -> &[i16] {
                // SAFETY: the type is plain integers with no padding, and is aligned for words.
                unsafe { std::slice::from_raw_parts(std::ptr::from_ref(self).cast(), size_of::<Self>() / 2) }
            }
        }

        impl std::ops::DerefMut for $type {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut [i16] {
                // SAFETY: as above, and any bits are a value of the type.
                unsafe {
                    std::slice::from_raw_parts_mut(std::ptr::from_mut(self).cast(), size_of::<Self>() / 2)
                }
            }
        }
    };
}

pub(super) use {operators, slice_of_words};
