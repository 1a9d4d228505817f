//! The API's data, and the queries and mutations that more than one page uses.

use std::collections::BTreeMap;

use leptos_domino::{
    cache::{Mutation, Patch},
    prelude::*,
};
use serde::{Deserialize, Serialize};

// The cache's tags.
pub const ARTICLES: &str = "articles";
pub const PROFILES: &str = "profiles";
pub const COMMENTS: &str = "comments";
pub const TAGS: &str = "tags";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    pub username: String,
    pub email: String,
    pub token: String,
    pub bio: Option<String>,
    pub image: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub username: String,
    pub bio: Option<String>,
    pub image: Option<String>,
    #[serde(default)]
    pub following: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Article {
    pub slug: String,
    pub title: String,
    pub description: String,
    /// Lists leave it out.
    #[serde(default)]
    pub body: String,
    #[serde(default)]
    pub tag_list: Vec<String>,
    pub created_at: String,
    pub favorited: bool,
    pub favorites_count: u32,
    pub author: Profile,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UserReply {
    pub user: User,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ArticleReply {
    pub article: Article,
}

/// What is shown before the server has confirmed it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Toggle {
    Favorite(String, bool),
    Follow(String, bool),
}

impl Toggle {
    pub fn mutation(&self) -> Mutation {
        let (Self::Favorite(_, on) | Self::Follow(_, on)) = self;
        let http = |url| Http::new(if *on { "POST" } else { "DELETE" }, url);
        let mutation = match self {
            Self::Favorite(slug, _) => {
                Mutation::new(http("/articles").segment(slug).segment("favorite"))
            }
            Self::Follow(name, _) => {
                Mutation::new(http("/profiles").segment(name).segment("follow"))
                    .invalidates(PROFILES)
            }
        };
        mutation.invalidates(ARTICLES).optimistic(self)
    }
}

impl Profile {
    pub fn apply(&mut self, patch: &Patch) {
        if let Some(Toggle::Follow(name, on)) = patch.get()
            && name == self.username
        {
            self.following = on;
        }
    }
}

impl Article {
    pub fn apply(&mut self, patch: &Patch) {
        self.author.apply(patch);
        if let Some(Toggle::Favorite(slug, on)) = patch.get()
            && slug == self.slug
            && on != self.favorited
        {
            self.favorited = on;
            self.favorites_count =
                self.favorites_count.saturating_add_signed(if on { 1 } else { -1 });
        }
    }
}

/// What to tell the user of a failure.
pub fn messages(error: &HttpError) -> Vec<String> {
    #[derive(Deserialize)]
    struct Reply {
        errors: BTreeMap<String, Vec<String>>,
    }
    let errors = error
        .response()
        .and_then(|response| response.json::<Reply>().ok())
        .map(|reply| reply.errors);
    let each = errors
        .iter()
        .flatten()
        .flat_map(|(field, all)| all.iter().map(move |it| format!("{field} {it}")));
    match (each.collect::<Vec<_>>(), error) {
        (messages, _) if !messages.is_empty() => messages,
        (_, HttpError::Network(_) | HttpError::Timeout) => {
            vec!["Unable to connect. Check your network and try again.".into()]
        }
        _ => vec![format!("Sorry, {error}.")],
    }
}

/// The same, for a form, which shows them all in one list.
pub fn rejection(error: &HttpError) -> impl Iterator<Item = (&'static str, String)> + use<> {
    messages(error).into_iter().map(|message| ("", message))
}
