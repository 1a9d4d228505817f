//! A WebSocket that stays small. Tungstenite copies what it sends and reads into buffers that never
//! shrink, so text is written past it, and it is replaced after it has read a large message.

use std::io::{self, IoSlice};

use futures::{FutureExt, SinkExt, StreamExt};
use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{
        Error, Message,
        protocol::{
            Role, WebSocketConfig,
            frame::{
                FrameHeader,
                coding::{Data, OpCode},
            },
        },
    },
};

use crate::{frame::Frame, frame_reader::FrameReader};

/// Tungstenite's default is 128 KiB, for every peer.
const READ_BUFFER_BYTES: usize = 256;

/// The room that a message up to this size has taken is kept for the next.
const KEPT_BYTES: usize = 1024;

type Stream = FrameReader<TokioIo<Upgraded>>;

pub(crate) struct Socket {
    /// `None` only while it is being replaced.
    inner: Option<WebSocketStream<Stream>>,
    has_grown: bool,
}

fn open(stream: Stream, config: WebSocketConfig) -> Option<WebSocketStream<Stream>> {
    // There is no handshake to wait for.
    WebSocketStream::from_raw_socket(stream, Role::Server, Some(config)).now_or_never()
}

impl Socket {
    pub(crate) fn new(upgraded: Upgraded, message_bytes: usize) -> Self {
        let config = WebSocketConfig::default()
            .read_buffer_size(READ_BUFFER_BYTES)
            .write_buffer_size(0)
            .max_message_size(Some(message_bytes))
            .max_frame_size(Some(message_bytes));
        Self { inner: open(FrameReader::new(TokioIo::new(upgraded)), config), has_grown: false }
    }

    /// Nothing is lost if it is cancelled. [`Self::tidy`] must follow each message.
    pub(crate) async fn receive(&mut self) -> Option<Result<Message, Error>> {
        let message = self.inner.as_mut()?.next().await;
        // A control frame may come in the middle of a message, whose start must be kept.
        self.has_grown = matches!(
            &message,
            Some(Ok(it @ (Message::Text(_) | Message::Binary(_)))) if it.len() > KEPT_BYTES
        );
        message
    }

    /// Sends the pong that is owed, since they would pile up for a peer that does not read, and
    /// gives back the room of a large message.
    pub(crate) async fn tidy(&mut self) -> Result<(), Error> {
        self.inner()?.flush().await?;
        if std::mem::take(&mut self.has_grown) {
            self.inner = self.inner.take().and_then(|grown| {
                let config = *grown.get_config();
                open(grown.into_inner(), config)
            });
        }
        Ok(())
    }

    pub(crate) async fn send_control(&mut self, message: Message) -> Result<(), Error> {
        self.inner()?.send(message).await
    }

    /// A server's frames are not masked, so the shared bytes go out as they are. Tungstenite has
    /// nothing half written: all else that writes here has flushed it.
    pub(crate) async fn send(&mut self, frame: &Frame) -> Result<(), Error> {
        let (opening, middle, closing) = frame.pieces();
        let mut header = Vec::with_capacity(10);
        FrameHeader { opcode: OpCode::Data(Data::Text), ..FrameHeader::default() }
            .format((opening.len() + middle.len() + closing.len()) as u64, &mut header)?;
        let mut pieces =
            [&*header, opening.as_bytes(), middle.as_bytes(), closing.as_bytes()].map(IoSlice::new);
        let (stream, mut left) = (self.inner()?.get_mut(), &mut pieces[..]);
        while !left.is_empty() {
            match stream.write_vectored(left).await? {
                0 => return Err(Error::Io(io::ErrorKind::WriteZero.into())),
                written => IoSlice::advance_slices(&mut left, written),
            }
        }
        Ok(stream.flush().await?)
    }

    fn inner(&mut self) -> Result<&mut WebSocketStream<Stream>, Error> {
        self.inner.as_mut().ok_or(Error::AlreadyClosed)
    }
}
