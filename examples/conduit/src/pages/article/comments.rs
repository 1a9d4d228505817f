use leptos_domino::{cache::use_cached, prelude::*};

use super::{Comment, CommentsOn, Event, Reader};
use crate::{
    parts::{avatar, byline, error_list},
    session::Session,
};

#[component]
pub fn Comments() -> impl IntoView {
    let (store, user) = (use_store::<Reader>(), use_store::<Session>().subscribe(Session::user));
    let state = use_cached(store.select(|reader| CommentsOn(reader.slug.clone())));
    let comments =
        state.map(|state| state.value().map(|reply| reply.comments.clone()).unwrap_or_default());
    let card = move |Comment { id, body, created_at, author }| {
        let delete = user.read().as_ref().filter(|user| user.username == author.username).map(|_| {
            view! {
                <button class="plain" aria-label="Delete comment" on:click=move |_| store.dispatch(Event::DeleteComment(id))>
                    <span class="mod-options"><i class="ion-trash-a" /></span>
                </button>
            }
        });
        view! {
            <div class="card">
                <div class="card-block"><p>{body}</p></div>
                <div class="card-footer">{byline("comment-author-img", author, &created_at)} {delete}</div>
            </div>
        }
    };
    view! {
        <section class="comments container narrow" aria-label="Comments">
            {error_list(store.select(|reader| reader.errors.clone()))}
            <IfSome value=user let:user fallback=|| view! { <p><a href="/login?to=comment">"Log in"</a> " to comment."</p> }>
                <div class="card comment-form">
                    <textarea
                        {..store.bind_text(|reader: &Reader| reader.draft.clone(), Event::Draft)}
                        placeholder="Write a comment..."
                        aria-label="Comment"
                    />
                    <div class="card-footer">
                        {move || avatar("comment-author-img", user.get().image)}
                        <button class="btn btn-submit" on:click=move |_| store.dispatch(Event::Post)>"Post Comment"</button>
                    </div>
                </div>
            </IfSome>
            {move || state.read().error().map(|_| view! { <p class="note">"The comments could not be loaded."</p> })}
            {move || comments.get().into_iter().map(card).collect_view()}
        </section>
    }
}
