//! From an HTTP request to its stream. Axum checks the request and makes the response, but its
//! `WebSocket` would hide the stream.

use axum::{
    extract::{FromRequestParts, WebSocketUpgrade},
    http::{
        Request, StatusCode,
        header::{SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_VERSION},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use hyper::upgrade::{OnUpgrade, Upgraded};

pub(crate) struct Upgrade {
    handshake: WebSocketUpgrade,
    stream: OnUpgrade,
}

impl<S: Send + Sync> FromRequestParts<S> for Upgrade {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, state: &S) -> Result<Self, Self::Rejection> {
        // Axum is left an upgrade that fails at once, which it ignores.
        let mut stream = hyper::upgrade::on(Request::new(()));
        if let Some(real) = request.extensions.get_mut::<OnUpgrade>() {
            std::mem::swap(real, &mut stream);
        }
        let handshake = WebSocketUpgrade::from_request_parts(request, state).await;
        let handshake =
            handshake.map_err(|why| ([(SEC_WEBSOCKET_VERSION, "13")], why).into_response())?;
        if request.headers.get(SEC_WEBSOCKET_KEY).is_some_and(|key| !is_key(key.as_bytes())) {
            let why = "`Sec-WebSocket-Key` must be 16 bytes in Base64";
            return Err((StatusCode::BAD_REQUEST, why).into_response());
        }
        Ok(Self { handshake, stream })
    }
}

fn is_key(key: &[u8]) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
    key.strip_suffix(b"==").is_some_and(|digits| digits.len() == 22 && digits.iter().all(is_digit))
}

impl Upgrade {
    pub(crate) fn then<F: Future<Output = ()> + Send>(
        self,
        serve: impl FnOnce(Upgraded) -> F + Send + 'static,
    ) -> Response {
        let Self { handshake, stream } = self;
        tokio::spawn(async move {
            let Ok(stream) = stream.await else { return };
            serve(stream).await;
        });
        handshake.on_upgrade(async |_| {})
    }
}
