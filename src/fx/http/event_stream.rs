//! Reading `text/event-stream`, as the HTML Standard says, from pieces of any size.

use std::{mem, time::Duration};

use super::{HttpError, ServerEvent};
use crate::json::{self, DecodeError};

const LARGEST_EVENT: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Parser {
    /// Of the last whole event. It outlasts a connection, as `retry` does.
    pub(super) last_id: String,
    pub(super) retry: Option<Duration>,
    rest: Rest,
}

/// What has come of the next event.
#[derive(Default)]
struct Rest {
    line: Vec<u8>,
    has_begun: bool,
    is_after_return: bool,
    name: String,
    data: String,
    id: Option<String>,
}

impl Parser {
    /// Drops an event that was cut off.
    pub(super) fn restart(&mut self) {
        self.rest = Rest::default();
    }

    pub(super) fn read(
        &mut self,
        bytes: &[u8],
        emit: &mut dyn FnMut(ServerEvent),
    ) -> Result<(), HttpError> {
        for &byte in bytes {
            match (byte, mem::replace(&mut self.rest.is_after_return, byte == b'\r')) {
                (b'\n', true) => {}
                (b'\n' | b'\r', _) => self.end_line().into_iter().for_each(&mut *emit),
                _ if self.rest.line.len() + self.rest.data.len() > LARGEST_EVENT => {
                    return Err(HttpError::Decode(DecodeError::new("", "an event is over 16 MiB")));
                }
                _ => self.rest.line.push(byte),
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> Option<ServerEvent> {
        let (line, rest) = (mem::take(&mut self.rest.line), &mut self.rest);
        let is_first = !mem::replace(&mut rest.has_begun, true);
        let line = String::from_utf8_lossy(if is_first { json::without_bom(&line) } else { &line });
        let (field, value) = line.split_once(':').unwrap_or((&line, ""));
        let value = value.strip_prefix(' ').unwrap_or(value);
        match field {
            _ if line.is_empty() => {
                rest.id.take().into_iter().for_each(|id| self.last_id = id);
                let (name, mut data) = (mem::take(&mut rest.name), mem::take(&mut rest.data));
                data.pop()?;
                let name = if name.is_empty() { "message".to_owned() } else { name };
                return Some(ServerEvent::Message { name, data, id: self.last_id.clone() });
            }
            "event" => rest.name = value.to_owned(),
            "data" => rest.data.extend([value, "\n"]),
            "id" if !value.contains('\0') => rest.id = Some(value.to_owned()),
            "retry" if value.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.retry = value.parse().ok().map(Duration::from_millis).or(self.retry);
            }
            _ => {}
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_the_same_wherever_the_stream_is_cut() {
        let stream = "\u{feff}data: é\r\ndata\r\ndata:  b\r\n\r\n: note\nevent: none\n\n\
                      id: 7\revent:add\rretry: 50\rretry: x\rdata:\r\rdata: c\n\nid: 8\ndata: cut off\n";
        let message = |name: &str, data: &str, id: &str| ServerEvent::Message {
            name: name.into(),
            data: data.into(),
            id: id.into(),
        };
        for size in 1..stream.len() {
            let (mut parser, mut events) = (Parser::default(), Vec::new());
            for piece in stream.as_bytes().chunks(size) {
                parser.read(piece, &mut |event| events.push(event)).unwrap();
            }
            let expected = [
                message("message", "é\n\n b", ""),
                message("add", "", "7"),
                message("message", "c", "7"),
            ];
            assert_eq!(events, expected);
            assert_eq!((&*parser.last_id, parser.retry), ("7", Some(Duration::from_millis(50))));
        }
    }
}
