//! Sums that are exact until they are read, and so do not depend on the edits that led to them.

use std::array;

use super::operator::{Operator, Pick};
use crate::{Table, Value, table::Change};

/// A number that [`sum`](super::Collection::sum) can add up: an integer of up to 64 bits, or a float.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be summed",
    note = "give an integer of up to 64 bits or a float: cents for money, milliseconds for a time"
)]
pub trait Summand: Value + Copy {
    #[doc(hidden)]
    type Total: Total<Self>;
}

pub trait Total<N>: Default + 'static {
    /// `times` is 1 or -1.
    fn add(&mut self, number: N, times: i64);

    fn read(&self) -> N;
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Summand for $type {
            type Total = i128;
        }

        impl Total<$type> for i128 {
            fn add(&mut self, number: $type, times: i64) {
                *self += number as i128 * i128::from(times);
            }

            fn read(&self) -> $type {
                (*self).clamp(<$type>::MIN as i128, <$type>::MAX as i128) as $type
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl Summand for f32 {
    type Total = Exact;
}

impl Summand for f64 {
    type Total = Exact;
}

/// Enough for the 2,098 bits that floats span, and for the carries of their sum.
const DIGITS: usize = 68;

/// A sum of floats as a whole number of the smallest one, 2⁻¹⁰⁷⁴.
pub struct Exact {
    /// To the base 2³², lowest first. The carries wait until it is read.
    digits: [i64; DIGITS],
    /// How many are +∞, -∞ and NaN.
    others: [i64; 3],
}

impl Default for Exact {
    fn default() -> Self {
        Self { digits: [0; DIGITS], others: [0; 3] }
    }
}

impl Exact {
    /// The digits of `sign` times the sum, if that is not negative.
    fn carried(&self, sign: i64) -> Option<[u32; DIGITS]> {
        let mut carry = 0;
        let digits = array::from_fn(|index| {
            let sum = self.digits[index] * sign + carry;
            carry = sum >> 32;
            sum as u32
        });
        (carry == 0).then_some(digits)
    }

    fn rounded(&self, bits: u32) -> f64 {
        let to_float = |all| to_float(all, bits + 2);
        match (self.others, self.carried(1)) {
            ([0, 0, 0], Some(digits)) => to_float(digits),
            ([0, 0, 0], None) => -self.carried(-1).map_or(f64::NAN, to_float),
            ([_, 0, 0], _) => f64::INFINITY,
            ([0, _, 0], _) => f64::NEG_INFINITY,
            _ => f64::NAN,
        }
    }
}

/// Cut to `bits`, which must be two more than it will be rounded to.
fn to_float(digits: [u32; DIGITS], bits: u32) -> f64 {
    let top = digits.iter().rposition(|digit| *digit != 0).unwrap_or(0);
    let (rest, leading) = digits[..=top].split_at(top.saturating_sub(2));
    let leading = leading.iter().rev().fold(0_u128, |sum, digit| sum << 32 | u128::from(*digit));
    // Any lower bit only breaks a tie in the rounding.
    let cut = (u128::BITS - leading.leading_zeros()).saturating_sub(bits);
    let has_more = leading.trailing_zeros() < cut || rest.iter().any(|digit| *digit != 0);
    let rounded = ((leading >> cut | u128::from(has_more)) << cut) as f64;
    // In two steps, since the whole power of two may be out of range.
    let half = f64::from_bits((1023 - 537 + 16 * rest.len() as u64) << 52);
    rounded * half * half
}

impl Total<f64> for Exact {
    fn add(&mut self, number: f64, times: i64) {
        let (exponent, fraction) =
            (number.to_bits() >> 52 & 0x7ff, number.to_bits() & ((1 << 52) - 1));
        if !number.is_finite() {
            return self.others[if number.is_nan() { 2 } else { usize::from(number < 0.0) }] +=
                times;
        }
        let shift = exponent.saturating_sub(1) as usize;
        let whole = u128::from(fraction | u64::from(exponent > 0) << 52) << (shift % 32);
        let times = if number < 0.0 { -times } else { times };
        for place in 0..3 {
            self.digits[shift / 32 + place] += i64::from((whole >> (32 * place)) as u32) * times;
        }
    }

    fn read(&self) -> f64 {
        self.rounded(f64::MANTISSA_DIGITS)
    }
}

impl Total<f32> for Exact {
    fn add(&mut self, number: f32, times: i64) {
        self.add(f64::from(number), times);
    }

    fn read(&self) -> f32 {
        self.rounded(f32::MANTISSA_DIGITS) as f32
    }
}

pub(super) struct Sum<N: Summand>(N::Total);

impl<K, V, N: Summand> Operator<K, V, Pick<'static, K, V, N>> for Sum<N> {
    type Output = N;

    fn build(pick: &Pick<'static, K, V, N>, input: &Table<K, V>) -> Self {
        let mut total = N::Total::default();
        input.rows.iter().for_each(|(_, row)| total.add(pick(row), 1));
        Self(total)
    }

    fn apply(&mut self, pick: &Pick<'static, K, V, N>, change: &Change<'_, K, V>) -> Option<()> {
        change.old.inspect(|row| self.0.add(pick(row), -1));
        change.new.inspect(|row| self.0.add(pick(row), 1));
        Some(())
    }

    fn output(&mut self, _: &Pick<'static, K, V, N>, _: &Table<K, V>) -> N {
        self.0.read()
    }
}
