//! What a server that renders, and the browser after it, must know of a request.

use super::{Http, Retry};

impl Http {
    /// Whether a browser may send it after a server has.
    pub(crate) fn may_be_repeated(&self) -> bool {
        self.notes.is_query || self.retry.unwrap_or(Retry::times(0)).suits(self)
    }

    pub(crate) fn is_renewal(&self) -> bool {
        self.notes.is_renewal
    }

    pub(crate) fn default_headers(&self) -> impl Iterator<Item = &(String, String)> {
        self.headers.iter().filter(|(name, _)| self.notes.defaulted.contains(name))
    }
}

#[cfg(feature = "ssr")]
impl Http {
    pub(crate) fn only_reads(&self) -> bool {
        self.notes.is_query || matches!(self.method(), "GET" | "HEAD" | "OPTIONS")
    }

    pub(crate) fn sends_cookies(&self) -> bool {
        self.credentials != Some(super::Credentials::Omit)
    }

    pub(crate) fn wants_all_cookies(&self) -> bool {
        self.credentials == Some(super::Credentials::Include)
    }
}
