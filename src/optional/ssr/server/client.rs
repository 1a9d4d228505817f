//! The connections to other servers. They carry nothing from one request to the next.

use std::sync::{Arc, LazyLock};

use axum::body::Body;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::{
    client::legacy::{self, connect::HttpConnector},
    rt::{TokioExecutor, TokioTimer},
};
use rustls::{ClientConfig, RootCertStore, crypto::CryptoProvider};

type Client = legacy::Client<HttpsConnector<HttpConnector>, Body>;

pub(super) fn shared() -> Result<Client, rustls::Error> {
    static CLIENT: LazyLock<Result<Client, rustls::Error>> = LazyLock::new(new);
    CLIENT.clone()
}

fn new() -> Result<Client, rustls::Error> {
    // An app that wants post-quantum key exchange installs a provider, and pays for compiling that.
    #[allow(deprecated)]
    let ring = || Arc::new(rustls::crypto::ring::default_provider());
    let provider = CryptoProvider::get_default().cloned().unwrap_or_else(ring);
    let tls = match HttpsConnectorBuilder::new().with_provider_and_native_roots(provider.clone()) {
        Ok(tls) => tls,
        // A system without certificates can still do plain HTTP.
        Err(_) => {
            let config = ClientConfig::builder_with_provider(provider)
                .with_safe_default_protocol_versions()?;
            let config =
                config.with_root_certificates(RootCertStore::empty()).with_no_client_auth();
            HttpsConnectorBuilder::new().with_tls_config(config)
        }
    };
    let connector = tls.https_or_http().enable_http1().build();
    Ok(legacy::Client::builder(TokioExecutor::new()).pool_timer(TokioTimer::new()).build(connector))
}
