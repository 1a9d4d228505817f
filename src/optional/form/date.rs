//! Reading a date as people type it.

use super::{FormText, digits};
use crate::browser::{AS_ISO, Date, NO_SUCH_DAY};

const SHORT_YEAR: &str = "Write the year in full, as in 2030-01-31.";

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
