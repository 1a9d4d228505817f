use std::{
    fmt::{self, Debug},
    time::Duration,
};

use percent_encoding::percent_decode_str;
use wasm_bindgen::JsCast;
use web_sys::HtmlDocument;

use crate::{Coeffects, Cofx, Fx, Reply, browser::element, page, url::encode};

/// A browser ignores a cookie whose name and value are longer.
const LONGEST: usize = 4096;

/// One cookie, which unlike storage is there on a server too. As a coeffect, it yields its text.
///
/// ```
/// use leptos_domino::{page::Cookie, prelude::*};
///
/// const THEME: Cookie = Cookie::new("theme");
///
/// let write = THEME.write("dark & warm").max_age(Duration::from_secs(60));
/// assert_eq!(write.header(), "theme=dark%20%26%20warm; Path=/; SameSite=Lax; Max-Age=60");
/// assert_eq!(THEME.read(&Coeffects::new()), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cookie(&'static str);

impl Cookie {
    /// The cookie of this name.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// Its text, percent-decoded. A browser does not show one that is `HttpOnly`.
    pub fn read(self, cx: &Coeffects) -> Option<String> {
        cx.get(self)
    }

    /// The effect that sets it to any text, with `Path=/` and `SameSite=Lax`, until the browser is
    /// closed.
    pub fn write(self, text: &str) -> CookieWrite {
        let attributes = vec!["Path=/".to_owned(), "SameSite=Lax".to_owned()];
        CookieWrite { name: self.0, value: encode(text).to_string(), attributes }
    }

    /// The effect that removes it. Give it the `Path` and `Domain` that it was written with.
    pub fn remove(self) -> CookieWrite {
        self.write("").max_age(Duration::ZERO)
    }

    /// Its text among `cookies`, which are as in a `Cookie` header.
    pub(super) fn find_in(self, cookies: &str) -> Option<String> {
        let mut pairs = cookies.split(';').filter_map(|pair| pair.trim().split_once('='));
        let (_, value) = pairs.find(|(name, _)| *name == self.0)?;
        Some(percent_decode_str(value).decode_utf8_lossy().into_owned())
    }
}

fn document() -> Option<HtmlDocument> {
    element::document().map(JsCast::unchecked_into)
}

impl Cofx for Cookie {
    type Value = Option<String>;

    fn read(&self) -> Option<String> {
        self.find_in(&document()?.cookie().ok()?)
    }
}

/// The effect that sets or removes a [`Cookie`]: by a header on a server, and at once in a browser.
#[derive(Clone, PartialEq, Eq)]
#[must_use = "this only describes a write: return it from the handler, with `.into()`"]
pub struct CookieWrite {
    name: &'static str,
    value: String,
    attributes: Vec<String>,
}

impl CookieWrite {
    /// Keeps it for so long.
    pub fn max_age(self, age: Duration) -> Self {
        self.attribute(&format!("Max-Age={}", age.as_secs()))
    }

    /// Sets an attribute, in place of any other of that name: `"Secure"`, `"SameSite=Strict"`,
    /// `"Domain=example.com"`. Only a server can set `"HttpOnly"`.
    pub fn attribute(mut self, attribute: &str) -> Self {
        self.attributes.retain(|other| !name_of(other).eq_ignore_ascii_case(name_of(attribute)));
        self.attributes.push(attribute.to_owned());
        self
    }

    /// As the value of a `Set-Cookie` header.
    pub fn header(&self) -> String {
        format!("{}={}; {}", self.name, self.value, self.attributes.join("; "))
    }

    /// Why a browser would ignore it, or take it for another.
    pub(crate) fn fault(&self) -> Option<String> {
        let is_plain =
            |text: &str| text.bytes().all(|it| (b' '..=b'~').contains(&it) && it != b';');
        let why = if self.name.is_empty() || !is_plain(self.name) || self.name.contains(['=', ' '])
        {
            "has a name that is not allowed"
        } else if !self.attributes.iter().all(|it| is_plain(it)) {
            "has an attribute that is not allowed"
        } else if self.name.len() + self.value.len() > LONGEST {
            "is longer than 4,096 bytes"
        } else {
            return None;
        };
        Some(format!("the cookie `{}` {why}", self.name))
    }

    pub(crate) fn is_http_only(&self) -> bool {
        self.attributes.iter().any(|it| it.eq_ignore_ascii_case("HttpOnly"))
    }

    fn apply(&self) -> Result<(), String> {
        self.fault().map_or(Ok(()), Err)?;
        let Some(document) = document() else { return Ok(()) };
        if self.is_http_only() {
            return Err(format!(
                "only a server can set the cookie `{}`: it is HttpOnly",
                self.name
            ));
        }
        document.set_cookie(&self.header()).map_err(|error| page::message_of(&error))
    }
}

fn name_of(attribute: &str) -> &str {
    attribute.split('=').next().unwrap_or_default()
}

impl Fx for CookieWrite {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        self.apply().map_or_else(|why| reply.fail(why), |()| reply.send(()));
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// The value is hidden, since effects end up in logs and recordings.
impl Debug for CookieWrite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CookieWrite({}=…; {})", self.name, self.attributes.join("; "))
    }
}
