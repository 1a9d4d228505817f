use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::Timestamp;

pub(crate) const AS_ISO: &str = "Enter a date as year-month-day, such as 2030-01-31.";
pub(crate) const NO_SUCH_DAY: &str = "There is no such day.";

/// A day in the calendar, as an `<input type="date">` gives it. It prints and serialises as
/// `2030-01-31`. For another crate's date type in a form, wrap it and implement `FormText`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
}

impl Date {
    /// The date, if there is such a day in the years 1 to 9999.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = match month {
            2 => 28 + u8::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        ((1..=9999).contains(&year) && (1..=days).contains(&day)).then_some(Self {
            year,
            month,
            day,
        })
    }

    /// The year, the month from 1 and the day from 1.
    pub fn parts(self) -> (u16, u8, u8) {
        (self.year, self.month, self.day)
    }

    /// The date so many days later, or earlier, or else the nearest that there is.
    #[must_use]
    pub fn add_days(self, days: i32) -> Self {
        Self::in_utc(Timestamp::from_millis((self.number() + i64::from(days)) * 86_400_000))
    }

    /// How many days it is after `earlier`.
    pub fn days_since(self, earlier: Self) -> i32 {
        (self.number() - earlier.number()) as i32
    }

    /// Counted from 1970-01-01, in years that begin with March.
    fn number(self) -> i64 {
        let year = i64::from(self.year) - i64::from(self.month <= 2);
        let of_year = (153 * ((i64::from(self.month) + 9) % 12) + 2) / 5 + i64::from(self.day) - 1;
        365 * year + year / 4 - year / 100 + year / 400 + of_year - 719_468
    }

    /// The day of `moment` in UTC, or the nearest that there is.
    pub(crate) fn in_utc(moment: Timestamp) -> Self {
        // Counted from 0000-03-01, so that a leap day is the last of its year.
        let days = (moment.as_millis().div_euclid(86_400_000) + 719_468).clamp(306, 3_652_364);
        let (century, of_century) = ((4 * days + 3) / 146_097, (4 * days + 3) % 146_097 / 4);
        let (year, of_year) = ((4 * of_century + 3) / 1461, (4 * of_century + 3) % 1461 / 4);
        let (month, day) = ((5 * of_year + 2) / 153, (5 * of_year + 2) % 153 / 5);
        let year = 100 * century + year + i64::from(month >= 10);
        Self { year: year as u16, month: ((month + 2) % 12 + 1) as u8, day: day as u8 + 1 }
    }
}

/// 1970-01-01, so that a db can derive `Default`.
impl Default for Date {
    fn default() -> Self {
        Self { year: 1970, month: 1, day: 1 }
    }
}

impl Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

impl TryFrom<String> for Date {
    type Error = String;

    /// Reads what a date prints, whatever its year.
    fn try_from(text: String) -> Result<Self, String> {
        let parts = || {
            let (year, rest) = text.trim().split_once('-').filter(|(year, _)| year.len() >= 4)?;
            let (month, day) = rest.split_once('-')?;
            Some((year.parse().ok()?, month.parse().ok()?, day.parse().ok()?))
        };
        let (year, month, day) = parts().ok_or(AS_ISO)?;
        Self::new(year, month, day).ok_or_else(|| NO_SUCH_DAY.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_day_of_the_calendar_is_a_day_after_the_last() {
        let all = (1..=9999).flat_map(|year| (0..372).map(move |it| (year, it / 31, it % 31)));
        let dates =
            all.filter_map(|(y, m, d): (u16, u16, u16)| Date::new(y, m as u8 + 1, d as u8 + 1));
        for (date, day) in dates.zip(-719_162_i64..) {
            assert_eq!(Date::in_utc(Timestamp::from_millis(day * 86_400_000 + 5)), date);
            assert_eq!(Date::default().add_days(day as i32), date);
            assert_eq!(date.days_since(Date::default()), day as i32);
        }
        assert_eq!(Date::in_utc(Timestamp::from_millis(i64::MAX)).parts(), (9999, 12, 31));
        assert_eq!(Date::default().add_days(i32::MIN).parts(), (1, 1, 1));
        assert_eq!(Date::in_utc(Timestamp::from_millis(i64::MIN)).parts(), (1, 1, 1));
    }
}
