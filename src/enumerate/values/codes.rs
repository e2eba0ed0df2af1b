//! Small codes for the values that a unit meets.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::model::Value;
use crate::{Error, Result};

/// Fractions that are looked up without being reduced. A unit meets a few thousand, most of them seldom.
const RECENT: usize = 4096;
/// The most values of a unit. The two codes above them mean "not proven yet" and "no class".
const MOST: usize = (1 << 16) - 2;

pub struct Codes {
    /// Distinct and reduced. A code is a position here.
    values: Vec<Value>,
    codes: FxHashMap<Value, u16>,
    /// A numerator and a denominator in one word, then what [`Codes::rounded_up`] gives for them.
    recent: Box<[(u32, u16, u8); RECENT]>,
}

impl Default for Codes {
    fn default() -> Self {
        Self { values: Vec::new(), codes: FxHashMap::default(), recent: Box::new([(0, 0, 0); RECENT]) }
    }
}

impl Codes {
    /// The values by code, unless there were too many for the codes to be right.
    pub fn values(&self) -> Result<&[Value]> {
        if self.values.len() > MOST {
            return Err(Error::failure(format!("a unit has over {MOST} pairs of z_D and z_C; split it")));
        }
        Ok(&self.values)
    }

    /// The code of the value with this z_C and z_D = ⌈z_C⌉, and that z_D. The fraction need not be reduced.
    #[inline(always)]
    pub fn rounded_up(&mut self, z_c: (u16, u16)) -> (u16, u8) {
        let key = u32::from(z_c.0) << 16 | u32::from(z_c.1);
        let place = (key.wrapping_mul(0x9e37_79b1) >> (32 - RECENT.ilog2())) as usize;
        if self.recent[place].0 != key {
            let z_d = z_c.0.div_ceil(z_c.1) as u8;
            self.recent[place] = (key, self.code(z_d, z_c), z_d);
        }
        (self.recent[place].1, self.recent[place].2)
    }

    /// The code of any value. The fraction need not be reduced.
    #[inline(never)]
    pub fn code(&mut self, z_d: u8, z_c: (u16, u16)) -> u16 {
        let common = z_c.0.gcd(&z_c.1);
        let value = Value { z_d, z_c: (z_c.0 / common, z_c.1 / common) };
        *self.codes.entry(value).or_insert_with(|| {
            self.values.push(value);
            (self.values.len().min(MOST) - 1) as u16
        })
    }
}
