//! A recording as a file.

use std::fmt::{self, Display};

use serde::{
    Deserialize, Serialize,
    de::{DeserializeOwned, IgnoredAny},
};
use serde_json::Value;

use crate::{
    effect::repair,
    json::{self, DecodeError},
};

const FORMAT: &str = "domino-recording";
const VERSION: u32 = 1;
pub(crate) const LARGEST_FILE: usize = 32 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct File {
    format: String,
    version: u32,
    pub(crate) start: Value,
    pub(crate) events: Vec<Recorded>,
}

/// Read first and alone: as a `Value`, any large JSON would take dozens of times its size.
#[derive(Default, Deserialize)]
struct Label {
    format: String,
    version: Option<u64>,
}

/// One event, with what its handler read.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recorded {
    pub(crate) event: Value,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) coeffects: Vec<(String, Value)>,
    /// The [`fingerprint`] of the db after it. An event that crashed has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) db: Option<String>,
}

/// Why a recording cannot be loaded, or does not replay.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordingError {
    /// The file is larger than 32 MiB.
    TooLarge,
    /// It is neither UTF-8 nor UTF-16.
    NotText,
    /// It ends in the middle.
    CutOff,
    /// It is something else, or damaged.
    NotARecording(String),
    /// It is in a later version of the format.
    Newer(u32),
    /// Its db or one of its events does not fit the app's types.
    DoesNotFit(DecodeError),
    /// After this event, the db is not what it was in the recorded run. A large db is compared only
    /// after some events, so the cause may be an earlier one.
    Differs {
        /// The event's place, from 1.
        number: usize,
        /// The event, as JSON.
        event: String,
    },
}

impl Display for RecordingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => write!(f, "the file is larger than {} MiB", LARGEST_FILE >> 20),
            Self::NotText => f.write_str("the file is not text: save it as UTF-8"),
            Self::CutOff => f.write_str("the file is cut off: it ends before the recording does"),
            Self::NotARecording(why) => write!(f, "the file is not a Domino recording: {why}"),
            Self::Newer(version) => write!(
                f,
                "the recording is of version {version}, and this Domino reads up to {VERSION}"
            ),
            Self::DoesNotFit(error) => write!(f, "the recording does not fit this app: {error}"),
            Self::Differs { number, event } => {
                write!(f, "the replay differs first at event {number}: {event}")
            }
        }
    }
}

impl std::error::Error for RecordingError {}

impl File {
    pub(crate) fn new(start: Value, events: Vec<Recorded>) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, start, events }
    }

    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, RecordingError> {
        if bytes.len() > LARGEST_FILE {
            return Err(RecordingError::TooLarge);
        }
        let text = text_of(bytes)?;
        let not_one = |why: &dyn Display| RecordingError::NotARecording(why.to_string());
        serde_json::from_str::<IgnoredAny>(&text).map_err(|error| match text.trim() {
            "" => not_one(&"it is empty"),
            _ if error.is_eof() => RecordingError::CutOff,
            _ => not_one(&error),
        })?;
        let Label { format, version } = serde_json::from_str(&text).unwrap_or_default();
        match (format == FORMAT, version) {
            (true, Some(version)) if version > u64::from(VERSION) => {
                Err(RecordingError::Newer(version.try_into().unwrap_or(u32::MAX)))
            }
            (true, Some(1..)) => json::decode(text.as_bytes()).map_err(|error| not_one(&error)),
            _ => Err(not_one(&format!("it lacks \"format\": \"{FORMAT}\" and a version"))),
        }
    }

    /// One event to a line, so that it reads and diffs well.
    pub(crate) fn to_text(&self) -> String {
        let lines: Vec<String> =
            self.events.iter().filter_map(|event| serde_json::to_string(event).ok()).collect();
        let (start, events) = (&self.start, lines.join(",\n"));
        format!(
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\n\"start\":{start},\n\"events\":[\n{events}\n]}}\n"
        )
    }
}

/// JSON starts with an ASCII character, so UTF-16 shows itself even without a byte-order mark.
fn text_of(bytes: &[u8]) -> Result<String, RecordingError> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => u16::from_be_bytes,
        _ => {
            return str::from_utf8(json::without_bom(bytes)).map(String::from).map_err(|error| {
                match error.error_len() {
                    None => RecordingError::CutOff,
                    Some(_) => RecordingError::NotText,
                }
            });
        }
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
    let text = String::from_utf16(&units).map_err(|_| RecordingError::NotText)?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// By way of its text, so that an app's types are compiled for one decoder only.
pub(crate) fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, DecodeError> {
    json::decode(value.to_string().as_bytes())
}

/// With what it claims is running: the events that end that are in the recording.
pub(crate) fn decode<T: DeserializeOwned>(
    value: &Value,
    place: impl Display,
) -> Result<T, RecordingError> {
    repair::verbatim(|| from_value(value)).map_err(|error| {
        let dot = if error.path.is_empty() { "" } else { "." };
        RecordingError::DoesNotFit(DecodeError::new(
            format!("{place}{dot}{}", error.path),
            error.message,
        ))
    })
}

/// 64-bit FNV-1a of the compact JSON with its keys sorted, in hexadecimal. It leaves out what the
/// parts have gained since version 1, so that a recording from before that has the same.
pub(crate) fn fingerprint(mut db: Value) -> String {
    fn trim(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(trim),
            Value::Object(members) => {
                members.retain(|name, _| !name.starts_with(repair::BOOKKEEPING));
                members.values_mut().for_each(trim);
            }
            _ => {}
        }
    }
    trim(&mut db);
    db.sort_all_objects();
    let hash = db.to_string().bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{hash:016x}")
}

/// What has no JSON form becomes a text that says why, which then does not fit on import.
pub(crate) fn to_value(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_else(|error| format!("no JSON form: {error}").into())
}
