//! What RFC 6455 and RFC 8441 ask of a server, and what proxies and slow lines do.

use std::{net::SocketAddr, time::Duration};

use axum::http::{Method, Request};
use futures::{SinkExt, StreamExt};
use hyper_util::rt::{TokioExecutor, TokioIo};
use serde_json::{Value, json};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpSocket, TcpStream},
    time::{sleep, timeout},
};
use tokio_tungstenite::{
    WebSocketStream, client_async,
    tungstenite::{
        Message,
        client::IntoClientRequest,
        protocol::{CloseFrame, Role},
    },
};

use crate::{
    client::Client,
    service::{Order, start},
};

fn hello() -> Value {
    json!({ "hello": [1, "Test", 3] })
}

/// A short frame with a mask of zeros.
fn frame(first_byte: u8, payload: &[u8]) -> Vec<u8> {
    [&[first_byte, 0x80 | payload.len() as u8, 0, 0, 0, 0], payload].concat()
}

async fn close_code(client: &mut Client) -> Option<u16> {
    loop {
        if let Message::Close(close) = client.0.next().await?.ok()? {
            return close.map(|close| close.code.into());
        }
    }
}

#[tokio::test]
async fn a_close_frame_is_answered_with_its_code_also_before_the_hello() {
    let address = start(|_| {}).await;
    for mut client in [Client::join(address).await, Client::open(address, None).await.unwrap()] {
        client.0.close(Some(CloseFrame { code: 4000.into(), reason: "".into() })).await.unwrap();
        assert_eq!(close_code(&mut client).await, Some(4000));
    }
}

#[tokio::test]
async fn a_frame_that_breaks_the_rules_gets_the_code_for_that() {
    let address = start(|limits| limits.message_bytes = 100).await;
    let far_too_large = [&[0x81, 0xfe, 0xff, 0xff, 0, 0, 0, 0][..], &[b' '; 0xffff]].concat();
    for (bytes, code) in [
        (b"\x81\x01x".to_vec(), 1002),
        (frame(0xc1, b"reserved bit"), 1002),
        (frame(0x83, b"reserved opcode"), 1002),
        (frame(0x80, b"continues nothing"), 1002),
        (frame(0x09, b"a ping in pieces"), 1002),
        (frame(0x88, &1005_u16.to_be_bytes()), 1002),
        (frame(0x81, b"\xff"), 1007),
        (far_too_large, 1009),
    ] {
        let mut client = Client::join(address).await;
        client.0.get_mut().write_all(&bytes).await.unwrap();
        assert_eq!(close_code(&mut client).await, Some(code), "{:?}", &bytes[..3]);
    }
}

#[tokio::test]
async fn a_ping_may_come_before_the_hello() {
    let mut client = Client::open(start(|_| {}).await, None).await.unwrap();
    client.0.send(Message::Ping("up?".into())).await.unwrap();
    assert_eq!(client.0.next().await.unwrap().unwrap(), Message::Pong("up?".into()));
    assert!(client.ask(hello()).await["welcome"].is_u64());
}

#[tokio::test]
async fn a_flood_of_empty_fragments_is_slowed_like_any_other_frames() {
    let mut client = Client::join(start(|_| {}).await).await;
    let frames = [frame(0x01, b""), frame(0, b"").repeat(20_000), frame(0x80, b"\"ping\"")];
    let exchange = async {
        client.0.get_mut().write_all(&frames.concat()).await.unwrap();
        client.next().await
    };
    assert!(timeout(Duration::from_secs(2), exchange).await.is_err());
}

#[tokio::test]
async fn a_message_may_take_longer_than_the_servers_patience_to_come() {
    let address = start(|limits| limits.patience = Duration::from_secs(1)).await;
    let mut client = Client::join(address).await;
    for byte in frame(0x81, format!("{:40}", "\"ping\"").as_bytes()) {
        client.0.get_mut().write_all(&[byte]).await.unwrap();
        sleep(Duration::from_millis(50)).await;
    }
    assert_eq!(client.next().await, "pong");
}

#[tokio::test]
async fn a_value_may_take_longer_than_the_servers_patience_to_go() {
    const SIZE: usize = 24_000_000;
    let address = start(|limits| limits.patience = Duration::from_secs(2)).await;
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_recv_buffer_size(64 << 10).unwrap();
    let stream = socket.connect(address).await.unwrap();
    let mut client = Client(client_async(format!("ws://{address}/live"), stream).await.unwrap().0);
    client.ask(hello()).await;
    client.order(Order::Pad(SIZE)).await;
    client.send(json!({ "subscribe": [0, "Item 0"] })).await;
    let mut piece = vec![0; SIZE / 100];
    for _ in 0..100 {
        client.0.get_mut().write_all(&frame(0x8a, b"alive")).await.unwrap();
        client.0.get_mut().read_exact(&mut piece).await.unwrap();
        sleep(Duration::from_millis(40)).await;
    }
}

async fn is_let_in(address: SocketAddr, headers: &[(&'static str, &str)]) -> bool {
    let mut request = format!("ws://{address}/live").into_client_request().unwrap();
    for (name, value) in headers {
        request.headers_mut().insert(*name, value.parse().unwrap());
    }
    client_async(request, TcpStream::connect(address).await.unwrap()).await.is_ok()
}

#[tokio::test]
async fn the_own_origin_is_known_however_a_proxy_spells_it() {
    let address = start(|_| {}).await;
    for (origin, headers, expected) in [
        ("https://app.test", &[("host", "App.test:443")][..], true),
        ("http://app.test", &[("host", "app.test:80")], true),
        ("http://[::1]:81", &[("host", "[::1]:81")], true),
        ("https://app.test", &[("x-forwarded-host", "app.test, inner.test")], true),
        ("https://app.test:81", &[("forwarded", "for=a;Host=\"app.test:81\", host=b")], true),
        ("https://app.test:81", &[("host", "app.test"), ("x-forwarded-port", "81")], true),
        ("https://slash.example", &[], true),
        ("http://app.test", &[("host", "app.test:443")], false),
        ("https://app.test:81", &[("host", "app.test")], false),
        ("https://inner.test", &[("x-forwarded-host", "app.test, inner.test")], false),
        ("http://slash.example", &[], false),
    ] {
        let all = [headers, &[("origin", origin)]].concat();
        assert_eq!(is_let_in(address, &all).await, expected, "{all:?}");
    }
}

#[tokio::test]
async fn a_peer_may_come_over_http_2() {
    let address = start(|_| {}).await;
    let stream = TokioIo::new(TcpStream::connect(address).await.unwrap());
    let handshake = hyper::client::conn::http2::handshake(TokioExecutor::new(), stream);
    let (mut sender, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    // Its answer comes after the server's settings, which allow the next.
    let request = || Request::builder().uri("http://app.test/live");
    sender.send_request(request().body(String::new()).unwrap()).await.unwrap();
    let request = request()
        .method(Method::CONNECT)
        .extension(hyper::ext::Protocol::from_static("websocket"))
        .header("sec-websocket-version", "13")
        .header("origin", "http://app.test");
    let response = sender.send_request(request.body(String::new()).unwrap()).await.unwrap();
    assert_eq!(response.status(), 200);
    let stream = TokioIo::new(hyper::upgrade::on(response).await.unwrap());
    let mut socket = WebSocketStream::from_raw_socket(stream, Role::Client, None).await;
    socket.send(Message::text(hello().to_string())).await.unwrap();
    assert!(socket.next().await.unwrap().unwrap().to_text().unwrap().contains("welcome"));
}

#[tokio::test]
async fn another_version_is_told_the_servers_own_and_a_short_key_is_refused() {
    let address = start(|_| {}).await;
    for (name, value, told) in
        [("sec-websocket-version", "8", true), ("sec-websocket-key", "short", false)]
    {
        let mut request = format!("ws://{address}/live").into_client_request().unwrap();
        request.headers_mut().insert(name, value.parse().unwrap());
        let refusal = client_async(request, TcpStream::connect(address).await.unwrap()).await;
        let Err(tokio_tungstenite::tungstenite::Error::Http(response)) = refusal else {
            panic!("it was let in")
        };
        assert_eq!(response.status(), 400);
        assert_eq!(
            response.headers().get("sec-websocket-version").is_some_and(|it| it == "13"),
            told
        );
    }
}
