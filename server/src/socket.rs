//! A WebSocket that stays small. Tungstenite copies what it sends and reads into buffers that never
//! shrink, so text is written past it, and it is replaced after it has read a large message.

use std::{
    io::{self, IoSlice},
    time::Duration,
};

use futures::{FutureExt, SinkExt, StreamExt};
use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use tokio::{io::AsyncWriteExt, time::timeout};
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

use crate::{Limits, frame::Frame, frame_reader::FrameReader};

/// Tungstenite's default is 128 KiB, for every peer.
const READ_BUFFER_BYTES: usize = 256;

/// The room that a message up to this size has taken is kept for the next.
const KEPT_BYTES: usize = 1024;

const LINGER: Duration = Duration::from_secs(2);

type Stream = FrameReader<TokioIo<Upgraded>>;

pub(crate) struct Socket {
    /// `None` only while it is being replaced.
    inner: Option<WebSocketStream<Stream>>,
    has_grown: bool,
    /// How long a write may make no progress.
    patience: Duration,
}

fn open(stream: Stream, config: WebSocketConfig) -> Option<WebSocketStream<Stream>> {
    // There is no handshake to wait for.
    WebSocketStream::from_raw_socket(stream, Role::Server, Some(config)).now_or_never()
}

async fn within<T, E: Into<Error>>(
    time: Duration,
    work: impl Future<Output = Result<T, E>>,
) -> Result<T, Error> {
    timeout(time, work).await.map_err(io::Error::from)?.map_err(Into::into)
}

impl Socket {
    pub(crate) fn new(upgraded: Upgraded, limits: &Limits) -> Self {
        let Limits { message_bytes, patience, .. } = *limits;
        let config = WebSocketConfig::default()
            .read_buffer_size(READ_BUFFER_BYTES)
            .write_buffer_size(0)
            .max_message_size(Some(message_bytes))
            .max_frame_size(Some(message_bytes));
        let inner = open(FrameReader::new(TokioIo::new(upgraded)), config);
        Self { inner, has_grown: false, patience }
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

    /// Whether any of a message has come since the last call: on a slow line, its end takes long.
    pub(crate) fn take_progress(&mut self) -> bool {
        self.inner().is_ok_and(|inner| inner.get_mut().take_progress())
    }

    /// Sends the pong or the Close that is owed, since pongs would pile up for a peer that does not
    /// read, and gives back the room of a large message.
    pub(crate) async fn tidy(&mut self) -> Result<(), Error> {
        within(self.patience, self.inner()?.flush()).await?;
        if std::mem::take(&mut self.has_grown) {
            self.inner = self.inner.take().and_then(|grown| {
                let config = *grown.get_config();
                open(grown.into_inner(), config)
            });
        }
        Ok(())
    }

    pub(crate) async fn send_control(&mut self, message: Message) -> Result<(), Error> {
        within(self.patience, self.inner()?.send(message)).await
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
        let (patience, stream, mut left) =
            (self.patience, self.inner()?.get_mut(), &mut pieces[..]);
        while !left.is_empty() {
            match within(patience, stream.write_vectored(left)).await? {
                0 => return Err(Error::Io(io::ErrorKind::WriteZero.into())),
                written => IoSlice::advance_slices(&mut left, written),
            }
        }
        within(patience, stream.flush()).await
    }

    /// Closing with bytes unread would reset the connection, and the peer might lose the last frames.
    pub(crate) async fn linger(&mut self) {
        let Ok(inner) = self.inner() else { return };
        let stream = inner.get_mut().past_frames();
        let drained = async {
            stream.shutdown().await?;
            tokio::io::copy(stream, &mut tokio::io::sink()).await
        };
        let _ = timeout(LINGER, drained).await;
    }

    fn inner(&mut self) -> Result<&mut WebSocketStream<Stream>, Error> {
        self.inner.as_mut().ok_or(Error::AlreadyClosed)
    }
}
