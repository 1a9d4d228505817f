//! Where the user is, as coeffects.

use js_sys::{Intl::DateTimeFormat, Reflect};

use super::Date;
use crate::{Cofx, Timestamp};

/// The coeffect for the date where the user is. In a test it is that of the virtual clock, in UTC.
#[derive(Clone, Copy, Debug)]
pub struct Today;

impl Cofx for Today {
    type Value = Date;

    fn read(&self) -> Date {
        let now = js_sys::Date::new_0();
        let local = now.get_time() - now.get_timezone_offset() * 60_000.0;
        Date::in_utc(Timestamp::from_millis(local as i64))
    }
}

/// The coeffect for the name of the user's time zone, such as `Europe/Oslo`. In a test, and where
/// the browser does not know, it is `UTC`.
#[derive(Clone, Copy, Debug)]
pub struct TimeZone;

impl Cofx for TimeZone {
    type Value = String;

    fn read(&self) -> String {
        let options = DateTimeFormat::default().resolved_options();
        let name = Reflect::get(&options, &"timeZone".into()).ok().and_then(|it| it.as_string());
        name.filter(|name| name != "Etc/Unknown").unwrap_or_else(|| "UTC".to_owned())
    }
}

/// The coeffect for the language that the user prefers, such as `pt-BR`. In a test it is `en-US`.
#[derive(Clone, Copy, Debug)]
pub struct Language;

impl Cofx for Language {
    type Value = String;

    fn read(&self) -> String {
        let language = web_sys::window().and_then(|window| window.navigator().language());
        language.unwrap_or_else(|| "en-US".to_owned())
    }
}
