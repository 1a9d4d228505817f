use leptos_domino::prelude::*;

use crate::{
    db::{Db, Filter},
    events::Event,
    subs,
};

#[component]
pub fn TodoApp() -> impl IntoView {
    let store = use_store::<Db>();
    let has_todos = store.subscribe(subs::has_todos);
    let trouble = store.subscribe(subs::trouble);
    view! {
        <main class="todoapp">
            <Header />
            {move || has_todos.get().then(|| view! { <List /> <Footer /> })}
        </main>
        {move || trouble.get().map(|trouble| view! { <p role="alert">"Sorry, " {trouble} "."</p> })}
        <footer class="info">"Double-click a todo to edit it."</footer>
    }
}

#[component]
fn Header() -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <header class="header">
            <h1>"todos"</h1>
            <input
                class="new-todo"
                placeholder="What needs to be done?"
                aria-label="New todo"
                use:focus
                on:keydown=move |key| {
                    if key.key() == "Enter" {
                        store.dispatch(Event::Add);
                    }
                }
                {..store.bind_text(Db::DRAFT, Event::Draft)}
            />
        </header>
    }
}

#[component]
fn List() -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <section class="main">
            <input
                id="toggle-all"
                class="toggle-all"
                type="checkbox"
                {..store.bind_checked(subs::all_completed, Event::CompleteAll)}
            />
            <label for="toggle-all">"Mark all as complete"</label>
            <ul class="todo-list">
                <Each keys=store.subscribe(subs::visible) let:id>
                    <Item id />
                </Each>
            </ul>
        </section>
    }
}

#[component]
fn Item(id: Uuid) -> impl IntoView {
    let store = use_store::<Db>();
    let todo = store.entry(Db::TODOS, id);
    let completed = todo.map(|todo| todo.completed);
    let editing = store.subscribe(Db::EDITING.is(Some(id)));
    let class = move || {
        if editing.get() { Some("editing") } else { completed.get().then_some("completed") }
    };
    view! {
        <li class=class>
            <div class="view">
                <input
                    class="toggle"
                    type="checkbox"
                    aria-label="Toggle Todo"
                    {..store.bind_checked(completed, move |on| Event::Complete(id, on))}
                />
                <label on:dblclick=move |_| store.dispatch(Event::Edit(id))>
                    {todo.text(|todo| &todo.title)}
                </label>
                <button class="destroy" aria-label="Delete" on:click=move |_| store.dispatch(Event::Remove(id)) />
            </div>
            {move || editing.get().then(|| view! { <Editor id /> })}
        </li>
    }
}

#[component]
fn Editor(id: Uuid) -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <input
            class="edit"
            aria-label="Edit"
            use:focus
            on:blur=move |_| store.dispatch(Event::FinishEdit(id))
            on:keydown=move |key| match key.key().as_str() {
                "Enter" => store.dispatch(Event::FinishEdit(id)),
                "Escape" => store.dispatch(Event::DiscardEdit),
                _ => {}
            }
            {..store.bind_text(Db::EDIT_TEXT, Event::EditText)}
        />
    }
}

#[component]
fn Footer() -> impl IntoView {
    let store = use_store::<Db>();
    let count = store.subscribe(subs::active_count);
    let any_completed = store.subscribe(subs::any_completed);
    view! {
        <footer class="footer">
            <span class="todo-count">
                <strong>{count}</strong>
                {move || if count.get() == 1 { " item left" } else { " items left" }}
            </span>
            <ul class="filters">
                <FilterLink filter=Filter::All label="All" />
                <FilterLink filter=Filter::Active label="Active" />
                <FilterLink filter=Filter::Completed label="Completed" />
            </ul>
            {move || any_completed.get().then(|| view! {
                <button class="clear-completed" on:click=move |_| store.dispatch(Event::ClearCompleted)>
                    "Clear completed"
                </button>
            })}
        </footer>
    }
}

#[component]
fn FilterLink(filter: Filter, label: &'static str) -> impl IntoView {
    let selected = use_store::<Db>().subscribe(Db::FILTER.is(filter));
    view! {
        <li>
            <a class=selected.class("selected") {..filter.link()}>{label}</a>
        </li>
    }
}
