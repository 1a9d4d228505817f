//! From an HTTP request to its stream. Axum checks the request and makes the response, but its
//! `WebSocket` would hide the stream.

use axum::{
    extract::{FromRequestParts, WebSocketUpgrade, ws::rejection::WebSocketUpgradeRejection},
    http::{Request, request::Parts},
    response::Response,
};
use hyper::upgrade::{OnUpgrade, Upgraded};

pub(crate) struct Upgrade {
    handshake: WebSocketUpgrade,
    stream: OnUpgrade,
}

impl<S: Send + Sync> FromRequestParts<S> for Upgrade {
    type Rejection = WebSocketUpgradeRejection;

    async fn from_request_parts(request: &mut Parts, state: &S) -> Result<Self, Self::Rejection> {
        // Axum is left an upgrade that fails at once, which it ignores.
        let mut stream = hyper::upgrade::on(Request::new(()));
        if let Some(real) = request.extensions.get_mut::<OnUpgrade>() {
            std::mem::swap(real, &mut stream);
        }
        Ok(Self { handshake: WebSocketUpgrade::from_request_parts(request, state).await?, stream })
    }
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
