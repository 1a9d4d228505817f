//! A stream whose reads stop at the end of each WebSocket frame. So when tungstenite has returned a
//! message, it holds nothing of the next, and its buffer can be thrown away.

use std::{
    io::{self, Cursor, IoSlice},
    pin::Pin,
    task::{Context, Poll, ready},
};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, BufReader, ReadBuf};
use tokio_tungstenite::tungstenite::protocol::frame::FrameHeader;

use crate::rate::Fragments;

const BUFFER_BYTES: usize = 1024;

pub(crate) struct FrameReader<S> {
    stream: BufReader<S>,
    /// As much of a header as has passed, until it is complete.
    header: Vec<u8>,
    payload_left: usize,
    has_read: bool,
    fragments: Fragments,
}

impl<S: AsyncRead> FrameReader<S> {
    pub(crate) fn new(stream: S) -> Self {
        let stream = BufReader::with_capacity(BUFFER_BYTES, stream);
        let fragments = Fragments::default();
        Self { stream, header: Vec::new(), payload_left: 0, has_read: false, fragments }
    }

    pub(crate) fn take_progress(&mut self) -> bool {
        std::mem::take(&mut self.has_read)
    }

    pub(crate) fn past_frames(&mut self) -> &mut BufReader<S> {
        &mut self.stream
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for FrameReader<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        into: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { stream, header, payload_left, has_read, fragments } = self.get_mut();
        ready!(fragments.poll_turn(cx));
        let bytes = ready!(Pin::new(&mut *stream).poll_fill_buf(cx))?;
        let (most, mut passed) = (bytes.len().min(into.remaining()), 0);
        while *payload_left == 0 && passed < most {
            header.push(bytes[passed]);
            passed += 1;
            let parsed = FrameHeader::parse(&mut Cursor::new(&*header));
            if let Some((frame, length)) = parsed.map_err(io::Error::other)? {
                if !frame.is_final {
                    fragments.count();
                }
                *payload_left = usize::try_from(length).map_err(io::Error::other)?;
                header.clear();
                break;
            }
        }
        let payload = (most - passed).min(*payload_left);
        *payload_left -= payload;
        *has_read |= payload > 0;
        into.put_slice(&bytes[..passed + payload]);
        Pin::new(stream).consume(passed + payload);
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncWrite for FrameReader<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        pieces: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(cx, pieces)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncReadExt;

    use super::*;

    #[tokio::test]
    async fn no_read_goes_past_the_end_of_a_frame() {
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        // The first puts the second's header across the end of the buffer.
        for length in [BUFFER_BYTES - 11, 126, 0, 0, 1, 125, 70_000, 5] {
            let header = FrameHeader { mask: Some([1; 4]), ..FrameHeader::default() };
            header.format(length as u64, &mut bytes).unwrap();
            bytes.resize(bytes.len() + length, 0xff);
            ends.push(bytes.len());
        }
        for size in [1, 3, 128, 5000] {
            let (mut reader, mut read) = (FrameReader::new(&*bytes), Vec::<u8>::new());
            for end in &ends {
                while read.len() < *end {
                    let mut piece = vec![0; size];
                    let length = reader.read(&mut piece).await.unwrap();
                    assert_ne!(length, 0);
                    read.extend(&piece[..length]);
                }
                assert_eq!(read.len(), *end);
            }
            assert_eq!(read, bytes);
        }
    }
}
