use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::FormText;

/// A day in the calendar, as an `<input type="date">` gives it. It prints and serialises as
/// `2030-01-31`. To use another crate's date type, wrap it and implement [`FormText`].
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
}

impl FormText for Date {
    const INPUT_TYPE: &'static str = "date";

    fn print(&self) -> String {
        self.to_string()
    }

    fn parse(text: &str) -> Result<Self, String> {
        let parts = || {
            let (year, rest) = text.trim().split_once('-').filter(|(year, _)| year.len() >= 4)?;
            let (month, day) = rest.split_once('-')?;
            Some((year.parse().ok()?, month.parse().ok()?, day.parse().ok()?))
        };
        // The text of a date input is empty until the date is complete.
        let unreadable = if text.is_empty() {
            "Enter a whole date."
        } else {
            "Enter a date as year-month-day, such as 2030-01-31."
        };
        let (year, month, day) = parts().ok_or(unreadable)?;
        Self::new(year, month, day).ok_or_else(|| "There is no such day.".to_owned())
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

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}
