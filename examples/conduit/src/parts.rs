//! Pieces of view that several pages show.

use leptos_domino::{
    form::{Form, FormHandle, FormRules},
    prelude::*,
};

use crate::{api::Profile, route::Page};

pub fn avatar(class: &'static str, image: Option<String>) -> impl IntoView {
    let source =
        image.filter(|image| !image.is_empty()).unwrap_or_else(|| "/default-avatar.svg".to_owned());
    view! { <img class=class src=source alt="" /> }
}

/// `2030-01-31T…` as `January 31, 2030`, and anything else as it is.
fn date(timestamp: &str) -> String {
    const MONTHS: [&str; 12] = [
        "January",
        "February",
        "March",
        "April",
        "May",
        "June",
        "July",
        "August",
        "September",
        "October",
        "November",
        "December",
    ];
    let number = |range| timestamp.get(range).and_then(|digits: &str| digits.parse::<usize>().ok());
    let long = || {
        Some(format!(
            "{} {}, {}",
            MONTHS.get(number(5..7)?.checked_sub(1)?)?,
            number(8..10)?,
            number(0..4)?
        ))
    };
    long().unwrap_or_else(|| timestamp.to_owned())
}

pub fn byline(
    avatar_class: &'static str,
    author: Profile,
    timestamp: &str,
) -> impl IntoView + use<> {
    let profile = Page::profile(&author.username).href();
    view! {
        {avatar(avatar_class, author.image)}
        <div class="info">
            <a class="author" href=profile>{author.username}</a>
            <span class="date">{date(timestamp)}</span>
        </div>
    }
}

pub fn tag_list(tags: Vec<String>) -> impl IntoView {
    view! { <ul class="tag-list">{tags.into_iter().map(|tag| view! { <li class="tag-default tag-pill">{tag}</li> }).collect_view()}</ul> }
}

pub fn error_list(messages: Sub<Vec<String>>) -> impl IntoView {
    move || {
        let items: Vec<_> =
            messages.get().into_iter().map(|message| view! { <li>{message}</li> }).collect();
        (!items.is_empty())
            .then(|| view! { <ul class="error-messages" aria-live="assertive">{items}</ul> })
    }
}

pub fn form_errors<T: FormRules>(form: FormHandle<T>) -> impl IntoView {
    error_list(form.store().subscribe(Form::general_messages))
}

pub fn follow_label(profile: &Profile) -> String {
    format!("{} {}", if profile.following { "Unfollow" } else { "Follow" }, profile.username)
}

pub fn favorite_class(favorited: bool) -> &'static str {
    if favorited { "btn btn-primary" } else { "btn btn-outline-primary" }
}
