use leptos_domino::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
pub enum Page {
    #[route("/?feed&page")]
    Home { feed: Option<String>, page: Option<u32> },
    #[route("/tag/{tag}?page")]
    Tag(String, Option<u32>),
    #[route("/login")]
    Login,
    #[route("/register")]
    Register,
    #[route("/settings")]
    Settings,
    #[route("/editor")]
    NewArticle,
    #[route("/editor/{slug}")]
    EditArticle(String),
    #[route("/article/{slug}")]
    Article(String),
    #[route("/profile/{name}?page")]
    Profile(String, Option<u32>),
    #[route("/profile/{name}/favorites?page")]
    Favorites(String, Option<u32>),
    #[default]
    #[route(not_found)]
    NotFound,
}

impl Page {
    pub const HOME: Self = Self::Home { feed: None, page: None };

    pub fn profile(name: &str) -> Self {
        Self::Profile(name.to_owned(), None)
    }

    pub fn is_your_feed(&self) -> bool {
        matches!(self, Self::Home { feed: Some(feed), .. } if feed == "following")
    }

    pub fn is_for_members(&self) -> bool {
        self.is_your_feed()
            || matches!(self, Self::Settings | Self::NewArticle | Self::EditArticle(_))
    }
}
