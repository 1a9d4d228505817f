//! A `postgres://` URL, with `sslmode` and `sslrootcert` as libpq reads them.

use std::{sync::Arc, time::Duration};

use percent_encoding::percent_decode_str;
use rustls::{
    ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{
        WebPkiSupportedAlgorithms, aws_lc_rs, verify_tls12_signature, verify_tls13_signature,
    },
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};
use tokio_postgres_rustls::MakeRustlsConnect;

pub(super) struct Address {
    pub(super) config: Config,
    pub(super) tls: MakeRustlsConnect,
    /// The `application_name` of this node's connections, by which others can end them.
    pub(super) name: String,
    pub(super) patience: Duration,
}

impl Address {
    /// No error quotes the URL, which may hold a password.
    pub(super) fn parse(url: &str, patience: Duration) -> Result<Self, String> {
        // A password may have a question mark.
        let after_user = url.find('@').unwrap_or(0);
        let (base, query) =
            url.split_at(url[after_user..].find('?').map_or(url.len(), |it| it + after_user));
        let (mut mode, mut roots, mut others) = (None, None, Vec::new());
        for pair in query.trim_start_matches('?').split('&').filter(|it| !it.is_empty()) {
            match pair.split_once('=') {
                Some(("sslmode", it)) => mode = Some(it),
                Some(("sslrootcert", it)) => {
                    roots = Some(percent_decode_str(it).decode_utf8_lossy())
                }
                _ => others.push(pair),
            }
        }
        let mut config: Config = (format!("{base}?{}", others.join("&")).parse())
            .map_err(|error| format!("the URL of PostgreSQL is wrong: {}", describe(&error)))?;

        let default = if roots.as_deref() == Some("system") { "verify-full" } else { "prefer" };
        let (ssl_mode, checks_chain, checks_name) = match mode.unwrap_or(default) {
            "disable" => (SslMode::Disable, false, false),
            "allow" | "prefer" => (SslMode::Prefer, roots.is_some(), false),
            "require" => (SslMode::Require, roots.is_some(), false),
            "verify-ca" => (SslMode::Require, true, false),
            "verify-full" => (SslMode::Require, true, true),
            other => return Err(format!("`{other}` is no `sslmode`")),
        };
        let file = roots.as_deref().filter(|it| *it != "system");
        if checks_chain && !checks_name && file.is_none() {
            // Anyone can get a certificate from the system's authorities, for a name of their own.
            return Err("give `sslrootcert` a file, or use `sslmode=verify-full`".to_owned());
        }
        let roots = checks_chain.then(|| read_roots(file)).transpose()?;
        let provider = Arc::new(aws_lc_rs::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let mut tls = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| error.to_string())?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier { roots, checks_name, algorithms }))
            .with_no_client_auth();
        tls.alpn_protocols = vec![b"postgresql".to_vec()];

        let is_local = |host: &Host| !matches!(host, Host::Tcp(_));
        let ssl_mode = match config.get_hosts() {
            hosts @ [_, ..] if hosts.iter().all(is_local) => SslMode::Disable,
            _ => ssl_mode,
        };
        let name = format!("domino-{:016x}", fastrand::u64(..));
        // The timeouts of TCP end a statement whose server is gone without a word.
        config.ssl_mode(ssl_mode).application_name(&name).tcp_user_timeout(patience * 4);
        config.keepalives_idle((patience * 2).max(Duration::from_secs(1)));
        Ok(Self { config, tls: MakeRustlsConnect::new(tls), name, patience })
    }
}

/// An error with its causes, which the driver leaves out.
pub(super) fn describe(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Those of a file, or the system's.
fn read_roots(file: Option<&str>) -> Result<(RootCertStore, Vec<CertificateDer<'static>>), String> {
    let certificates = match file {
        Some(file) => CertificateDer::pem_file_iter(file)
            .and_then(Iterator::collect)
            .map_err(|error| format!("`sslrootcert` {file} cannot be read: {error}"))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates.iter().cloned());
    if roots.is_empty() {
        return Err(format!("{} has no certificate", file.unwrap_or("the system")));
    }
    Ok((roots, certificates))
}

#[derive(Debug)]
struct Verifier {
    /// Without them, the connection is encrypted, to whoever answers.
    roots: Option<(RootCertStore, Vec<CertificateDer<'static>>)>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some((roots, trusted)) = &self.roots {
            let parsed = ParsedCertificate::try_from(own)?;
            // One that has signed itself says that it is an authority, which no chain may end in.
            if !trusted.contains(own) {
                let all = self.algorithms.all;
                verify_server_cert_signed_by_trust_anchor(&parsed, roots, chain, now, all)?;
            }
            if self.checks_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, own, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, own, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
