use std::fmt::Debug;

use leptos::tachys::html::attribute::Attribute;

use super::{UrlReader, UrlWriter, href};
use crate::Value;

/// A page's address as a value. Derive it on an enum:
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[derive(Clone, Debug, PartialEq, Route)]
/// enum Page {
///     #[route("/posts/{id}")]
///     Post(u32),
///     #[route("/posts?q&tag&p={page}")]
///     Posts {
///         q: Option<String>,
///         tag: Vec<String>,
///         #[route(default = 1)]
///         page: u32,
///     },
///     #[route("/files/{*path}")]
///     Files(Vec<String>),
///     #[route("/admin/{..page}")]
///     Admin(Admin),
///     #[route(not_found)]
///     NotFound(String),
/// }
///
/// #[derive(Clone, Debug, PartialEq, Route)]
/// enum Admin {
///     #[route("/users")]
///     Users,
/// }
///
/// assert_eq!(Page::parse("/posts/7"), Some(Page::Post(7)));
/// assert_eq!(Page::parse("/posts/abc"), Some(Page::NotFound("/posts/abc".into())));
/// assert_eq!(Page::Admin(Admin::Users).url(), "/admin/users");
/// ```
///
/// | in a pattern | field | when it does not parse |
/// |---|---|---|
/// | `/{id}` | any `FromStr + Display` | the variant does not match |
/// | `/{*path}` | a `Vec` of those | the variant does not match |
/// | `/{..page}` | another `Route` | the variant does not match |
/// | `?q`, or `?key={q}` | `Option<T>`: the first value | it is skipped |
/// | | `Vec<T>`: every value | it is skipped |
/// | | any other type: `Default`, or `#[route(default = …)]`; left out when printed | the default |
///
/// Fixed segments are tried before parameters, and otherwise variants in their order. Empty
/// segments, unknown query keys and the fragment are ignored. The fields of a tuple variant take
/// the pattern's names in order.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a route",
    note = "add `#[derive(Clone, Debug, PartialEq, Route)]` to the enum, and `#[route(\"/path\")]` to each variant"
)]
pub trait Route: Value + Clone + Debug {
    #[doc(hidden)]
    fn read(url: UrlReader<'_>) -> Option<Self>;

    #[doc(hidden)]
    fn write(&self, url: &mut UrlWriter);

    /// The route of a path with its query. It is `None` only without a not-found variant.
    fn parse(url: &str) -> Option<Self> {
        Self::read(UrlReader::new(url))
    }

    /// The path and query, which [`parse`](Self::parse) reads back whatever text they hold.
    fn url(&self) -> String {
        let print = |mut url: UrlWriter| {
            self.write(&mut url);
            url.finish()
        };
        let plain = print(UrlWriter::plain());
        if Self::parse(&plain).as_ref() == Some(self) {
            return plain;
        }
        let escaped = print(UrlWriter::escaping());
        if Self::parse(&escaped).as_ref() == Some(self) { escaped } else { plain }
    }

    /// The `href` for this route in a view: its URL with the router's base path, or after a `#`.
    fn href(&self) -> String {
        href::href(self)
    }

    /// The `href`, and `aria-current="page"` while this is the db's route, to be spread onto a
    /// link: `<a {..Page::Home.link()}>`. It has `data-active` then too, and while the db's route is
    /// below this one, as `/posts/7` and `/posts?page=2` are below `/posts`.
    fn link(self) -> impl Attribute {
        href::attributes(self)
    }
}
