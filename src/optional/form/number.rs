//! Numbers as people type them. What is clear is accepted, and what is not gets a message.
//!
//! The field is a text input: `type="number"` hides what was typed when it is no number.

use super::{
    FormText,
    digits::{self, DECIMAL},
};

pub(super) const NOT_A_NUMBER: &str = "Enter a number, such as 12 or 12.5.";

/// A number as sign, digits and the place of the decimal point among them.
struct Decimal {
    sign: &'static str,
    digits: String,
    point: i64,
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is digits in groups, as in `12,345,678` or India's `1,23,45,678`.
fn is_grouped(text: &str, separator: impl Fn(char) -> bool) -> bool {
    let groups: Vec<&str> = text.split(separator).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let size = middle.first().map_or(3, |group| group.len());
    groups.iter().all(|group| is_digits(group))
        && (2..=3).contains(&size)
        && (1..=size).contains(&first.len())
        && !first.starts_with('0')
        && middle.iter().all(|group| group.len() == size)
        && last.len() == 3
}

/// A number as Rust or a browser prints it, so that it cannot be taken for thousands: `1.2340`.
pub(super) fn unmistakable(mut text: String) -> String {
    if text.matches('.').count() == 1 && is_grouped(text.trim_start_matches('-'), |c| c == '.') {
        text.push('0');
    }
    text
}

fn decimal(text: &str, is_whole: bool) -> Result<Decimal, String> {
    let text = digits::in_ascii(text);
    if text.is_empty() {
        return Err("Enter a number.".to_owned());
    }
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(rest) => ("-", rest.trim_start()),
        None => ("", text.strip_prefix('+').unwrap_or(&text)),
    };
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| NOT_A_NUMBER)?;

    // The last mark is the decimal one, unless it occurs more than once.
    let is_single = |mark: &char| mantissa.matches(*mark).count() == 1;
    let mark = mantissa.chars().rfind(|c| matches!(*c, '.' | ',' | DECIMAL)).filter(is_single);
    let (whole, fraction) =
        mark.and_then(|mark| mantissa.split_once(mark)).unwrap_or((mantissa, ""));
    // Some countries group by four, and a separator may have been left out.
    let may_be_groups = is_whole
        && fraction.len() >= 3
        && is_digits(whole)
        && !whole.starts_with('0')
        && !whole.is_empty();
    let is_unclear = |mark: &char| may_be_groups || is_grouped(mantissa, |c| c == *mark);
    if let Some(mark) = mark.filter(|it| *it != DECIMAL && mantissa == unsigned && is_unclear(it)) {
        let advice = match is_whole {
            true => "it without a thousands separator".to_owned(),
            false => format!("{sign}{whole}{fraction} or {sign}{whole}{mark}{fraction}0"),
        };
        return Err(format!("{sign}{mantissa} can be read in two ways. Write {advice}."));
    }
    let is_clear = is_digits(whole)
        || is_grouped(whole, char::is_whitespace)
        || ['.', ',', '\''].into_iter().any(|separator| is_grouped(whole, |c| c == separator));
    let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
    if !is_clear || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
        return Err(NOT_A_NUMBER.to_owned());
    }
    Ok(Decimal { sign, point: whole.len() as i64 + i64::from(exponent), digits: whole + fraction })
}

/// By way of the digits, not a float, which would round a large number.
fn whole_number(text: &str) -> Result<String, String> {
    let Decimal { sign, mut digits, point } = decimal(text, true)?;
    let point = usize::try_from(point).unwrap_or(0);
    if digits.bytes().skip(point).any(|digit| digit != b'0') {
        return Err("Enter a whole number.".to_owned());
    }
    digits.truncate(point);
    digits.extend(std::iter::repeat_n('0', point - digits.len()));
    Ok(if digits.bytes().all(|digit| digit == b'0') {
        "0".to_owned()
    } else {
        format!("{sign}{digits}")
    })
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl FormText for $integer {
            // A phone's keypad for numbers may have no minus.
            const INPUT_MODE: Option<&'static str> = if Self::MIN == 0 { Some("numeric") } else { None };

            fn print(&self) -> String {
                self.to_string()
            }

            fn parse(text: &str) -> Result<Self, String> {
                whole_number(text)?.parse().map_err(|_| format!("Enter a number from {} to {}.", Self::MIN, Self::MAX))
            }
        }
    )*};
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        // No `inputmode`: an iPhone's keypad for decimals has no minus.
        impl FormText for $float {
            fn print(&self) -> String {
                unmistakable(self.to_string())
            }

            fn parse(text: &str) -> Result<Self, String> {
                let Decimal { sign, digits, point } = decimal(text, false)?;
                match format!("{sign}0.{digits}e{point}").parse::<Self>() {
                    Ok(0.0) if digits.contains(|digit| digit != '0') => Err("That number is too close to zero.".to_owned()),
                    Ok(number) if number.is_finite() => Ok(number),
                    _ => Err("That number is too large.".to_owned()),
                }
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
floats!(f32, f64);
