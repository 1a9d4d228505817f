use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::{FormText, digits};

const AS_ISO: &str = "Enter a date as year-month-day, such as 2030-01-31.";
const SHORT_YEAR: &str = "Write the year in full, as in 2030-01-31.";
const NO_SUCH_DAY: &str = "There is no such day.";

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

    /// Reads the year first, with any usual marks, or last where day and month cannot be confused.
    fn parse(text: &str) -> Result<Self, String> {
        let text = digits::in_ascii(text);
        let is_mark = |c: char| c.is_whitespace() || "-/.年月日号號년월일гр".contains(c);
        let parts: Vec<&str> = text.split(is_mark).filter(|part| !part.is_empty()).collect();
        let number = |part: &str| part.parse::<u32>().map_err(|_| AS_ISO);
        if parts.len() == 3
            && [parts[0], parts[2]].iter().any(|it| it.len() == 3 && number(it).is_ok())
        {
            return Err(SHORT_YEAR.to_owned());
        }
        let (year, month, day) = match *parts.as_slice() {
            [] => return Err("Enter a whole date.".to_owned()),
            [year, month, day] if year.len() > 2 => (number(year)?, number(month)?, number(day)?),
            [first, second, year] => match (number(first)?, number(second)?, number(year)?) {
                (.., ..100) => return Err(SHORT_YEAR.to_owned()),
                (first, second, year) if first == second || first.max(second) > 12 => {
                    (year, first.min(second), first.max(second))
                }
                _ => return Err(format!("Day and month could be either way round. {AS_ISO}")),
            },
            _ => return Err(AS_ISO.to_owned()),
        };
        let date =
            || Self::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        match year {
            // A date input makes the year 0026 of "26".
            ..100 => Err(SHORT_YEAR),
            10_000.. => Err("The year has more than four digits."),
            _ => date().ok_or(NO_SUCH_DAY),
        }
        .map_err(str::to_owned)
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
