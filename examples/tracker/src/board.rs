//! The columns and their cards.

use leptos_domino::{cache::use_cached, prelude::*, sortable::Sortable};

use crate::{
    api::{self, Board, Change, Issue, Status},
    app::{Db, Event},
};

type Issues = Sub<Table<Uuid, Issue>>;

#[component]
pub fn Columns() -> impl IntoView {
    let (store, board) = (use_store::<Db>(), use_cached(Board));
    let issues: Issues = board.map(|it| {
        it.value().into_iter().flatten().map(|issue| (issue.id, issue.clone())).collect()
    });
    let sortable = store.sortable(|moved| Event::Change(Change::Move(moved)));
    view! {
        <main>
            <p role="alert">{board.map(|board| board.error().map(api::message))}</p>
            <div class="columns">{Status::ALL.map(|status| view! { <Column status issues sortable /> })}</div>
        </main>
    }
}

#[component]
fn Column(status: Status, issues: Issues, sortable: Sortable<Uuid, Status>) -> impl IntoView {
    let search = use_store::<Db>().subscribe(Db::SEARCH).map(|text| text.trim().to_lowercase());
    let ids = Memo::new(move |_| {
        let (issues, search) = (issues.read(), search.read());
        let is_shown =
            |it: &&Issue| it.status == status && it.details.title.to_lowercase().contains(&*search);
        issues.values().filter(is_shown).map(|issue| issue.id).collect::<Vec<_>>()
    });
    view! {
        <section class="column" data-status=format!("{status:?}")>
            <h2>{status.name()} <span>{move || ids.read().len()}</span></h2>
            <ul aria-label=status.name() {..sortable.list(status)}>
                <Each keys=move || ids.get() let:id>
                    <Card issue=issues.map(move |all| all.get(&id).cloned().unwrap_or_default()) {..sortable.item(id)} />
                </Each>
            </ul>
        </section>
    }
}

#[component]
fn Card(issue: Sub<Issue>) -> impl IntoView {
    let store = use_store::<Db>();
    let (today, due) = (store.subscribe(Db::TODAY), issue.map(|issue| issue.details.due));
    let is_late = move || due.get() < today.get() && issue.read().status != Status::Done;
    let (open, priority) = (
        move || store.dispatch(Event::Open(issue.get().id)),
        issue.map(|it| format!("{:?}", it.details.priority)),
    );
    view! {
        <li
            class="card"
            aria-label=issue.map(|issue| issue.details.title.clone())
            on:click=move |_| open()
            on:keydown=move |key| if key.key() == "Enter" {
                key.prevent_default();
                open();
            }
        >
            <h3>{issue.text(|issue| &issue.details.title)}</h3>
            <p>{issue.text(|issue| &issue.details.description)}</p>
            <footer>
                <span data-priority=priority>{priority}</span>
                <span class="draft" hidden=store.subscribe(Db::DRAFTS.at(issue.get_untracked().id)).map(Option::is_none)>"Draft"</span>
                <IfSome value=due let:due><time class:late=is_late>"Due " {due.map(ToString::to_string)}</time></IfSome>
                <IfSome value=issue.map(|issue| issue.attachment.clone()) let:file><span class="file">{file.text(|file| &file.name)}</span></IfSome>
            </footer>
        </li>
    }
}
