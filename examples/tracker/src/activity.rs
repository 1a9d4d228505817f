//! What the guests have done, as an endless list.

use leptos_domino::{
    browser::InView,
    cache::{Cached, LoadPage, Pages, Watch, use_cached, use_more_pages},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use crate::api::ACTIVITY;

pub const LAST_ROW: &str = ".activity li:last-child";

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Activity {
    now: Timestamp,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Tick,
    SeesEnd(bool),
    Newer,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Log;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Entry {
    pub id: u64,
    at: Timestamp,
    who: String,
    what: String,
    title: String,
}

impl Cached for Log {
    type Data = Vec<Entry>;

    fn watch(&self) -> Watch {
        let pages = Pages::by_cursor("before", "/next").items("/entries").keep(10);
        Watch::new(Http::get("/activity")).pages(pages).tag(ACTIVITY).offline()
    }
}

impl App for Activity {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.now = cx.now();
        let ticks = Effects::every(Duration::from_secs(30), || Event::Tick);
        Log.watch().and(InView::new(LAST_ROW).then(Event::SeesEnd)).and(ticks)
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        self.now = cx.now();
        match event {
            Event::SeesEnd(true) => LoadPage::next(&Log).into(),
            Event::Newer => LoadPage::previous(&Log).into(),
            Event::SeesEnd(false) | Event::Tick => Effects::none(),
        }
    }
}

fn ago(time: Duration) -> String {
    match time.as_secs() / 60 {
        0 => "just now".to_owned(),
        minutes @ ..60 => format!("{minutes} min ago"),
        minutes @ ..2880 => format!("{} h ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

pub fn view() -> impl IntoView {
    let (store, log, more) = (use_store::<Activity>(), use_cached(Log), use_more_pages(Log));
    let row = move |Entry { at, who, what, title, .. }| {
        view! { <li><b>{who}</b> " " {what} " " <q>{title}</q> <small>{store.select(move |db| ago(db.now - at))}</small></li> }
    };
    view! {
        <aside class="activity" aria-label="Activity" tabindex="0">
            <h2>"Activity"</h2>
            <button hidden=more.map(|more| !more.previous) on:click=move |_| store.dispatch(Event::Newer)>"Show newer"</button>
            <ol><Each keys=log.map(|log| log.value().cloned().unwrap_or_default()) children=row /></ol>
            <button hidden=log.map(|log| log.error().is_none()) on:click=move |_| store.dispatch(Event::SeesEnd(true))>"Try again"</button>
        </aside>
    }
}
