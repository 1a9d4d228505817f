//! What the effects have said of the response.

use std::any::Any;

use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};

use crate::page::{CookieWrite, Header, Meta, Status, jar::Jar};

#[derive(Default)]
pub(super) struct Head {
    pub(super) status: Option<StatusCode>,
    pub(super) headers: HeaderMap,
    /// The last of each name.
    pub(super) metas: Vec<Meta>,
}

impl Head {
    /// Carries out `fx`, if it is one of these effects.
    pub(super) fn take(&mut self, fx: &dyn Any, jar: &mut Jar) -> Option<Result<(), String>> {
        if let Some(&Status(code)) = fx.downcast_ref() {
            let status = StatusCode::from_u16(code).ok().filter(|_| (200..600).contains(&code));
            self.status = status.or(self.status);
            Some(status.map(drop).ok_or_else(|| format!("{code} is no status of a page")))
        } else if let Some(meta) = fx.downcast_ref::<Meta>() {
            self.metas.retain(|other| (other.attribute, other.name) != (meta.attribute, meta.name));
            self.metas.push(meta.clone());
            Some(Ok(()))
        } else if let Some(cookie) = fx.downcast_ref::<CookieWrite>() {
            Some(cookie.fault().map_or(Ok(cookie), Err).map(|cookie| jar.set(cookie.header())))
        } else {
            fx.downcast_ref().map(|header| self.set(header))
        }
    }

    fn set(&mut self, Header { name, value }: &Header) -> Result<(), String> {
        let unfit =
            || format!("the name or value of the header `{}` is not allowed", name.escape_debug());
        let own = [header::CONTENT_LENGTH, header::TRANSFER_ENCODING, header::SET_COOKIE];
        let name =
            HeaderName::try_from(name).ok().filter(|name| !own.contains(name)).ok_or_else(unfit)?;
        let value = HeaderValue::try_from(value).map_err(|_| unfit())?;
        self.headers.try_insert(name, value).map(drop).map_err(|_| unfit())
    }
}
