//! Which pages may connect. A browser sends cookies with a WebSocket from any site, but no page can
//! set the headers that are read here.

use axum::http::{header, request::Parts};

#[derive(Default)]
pub(crate) struct Origins(Vec<String>);

impl Origins {
    pub(crate) fn allow(&mut self, origin: &str) {
        self.0.push(plain(origin));
    }

    /// Says why not.
    pub(crate) fn admit(&self, request: &Parts) -> Result<(), String> {
        let Some(origin) = request.headers.get(header::ORIGIN) else { return Ok(()) };
        let origin = plain(origin.to_str().unwrap_or_default());
        let hosts = own_hosts(request);
        // Behind a proxy that ends TLS, the server cannot know its own scheme.
        let is_own = origin.split_once("://").is_some_and(|(scheme, _)| {
            hosts.iter().any(|host| plain(&format!("{scheme}://{host}")) == origin)
        });
        if is_own || self.0.contains(&origin) {
            return Ok(());
        }
        Err(format!(
            "the origin {origin} is not this server's host ({}): have the proxy pass on the host \
             with its port, or see `Server::allow_origin`",
            hosts.join(", ")
        ))
    }
}

/// As a browser writes it: in lower case, without a path or the scheme's own port.
fn plain(origin: &str) -> String {
    let origin = origin.trim().trim_end_matches('/').to_ascii_lowercase();
    let port = match origin.split_once("://") {
        Some(("http", _)) => ":80",
        Some(("https", _)) => ":443",
        _ => "",
    };
    origin.strip_suffix(port).unwrap_or(&origin).to_owned()
}

/// The host that the request names, and those that the first proxy has noted.
fn own_hosts(request: &Parts) -> Vec<String> {
    let first =
        |name: &str| Some(request.headers.get(name)?.to_str().ok()?.split(',').next()?.trim());
    let forwarded = first("forwarded").and_then(|element| {
        let mut pairs = element.split(';').filter_map(|pair| pair.trim().split_once('='));
        Some(pairs.find(|(name, _)| name.eq_ignore_ascii_case("host"))?.1.trim_matches('"'))
    });
    // HTTP/2 has it in the URI.
    let named = first("host").or(request.uri.authority().map(|it| it.as_str()));
    let hosts = [named, first("x-forwarded-host"), forwarded].into_iter().flatten();
    let with_port = |host| first("x-forwarded-port").map(|port| format!("{host}:{port}"));
    hosts.flat_map(|host| [Some(host.to_owned()), with_port(host)]).flatten().collect()
}
