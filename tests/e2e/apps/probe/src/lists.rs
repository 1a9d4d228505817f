//! Lists beside undo, `Persist`, children, the router and the tools. `window.setup` is the
//! JSON of a [`Setup`], or else the query is.

use leptos::web_sys::js_sys::{Reflect, decode_uri_component};
use leptos_domino::{
    devtools::Devtools,
    history::History,
    live::Collection,
    page::{PageEvent, PageEvents},
    persist::Persist,
    prelude::*,
    undo::{self, Edit, Undoable},
    virtual_list::{ScrollTo, VirtualList},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
struct Setup {
    rows: u32,
    row_height: f64,
    measured: bool,
    header: bool,
    /// `Each` in place of `VirtualList`.
    each: bool,
    /// Each row shows the sum of the heights up to it, by a chain of subscriptions.
    balance: bool,
    /// The page shows the sum of all heights, by a chain that stops at the last row.
    total: bool,
    /// How many children have a list of their own.
    panels: u32,
    persist: bool,
    /// The first row notes it when the page hides.
    notes_hiding: bool,
    tools: bool,
    replay: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
enum Page {
    #[default]
    #[route("/")]
    List,
    #[route("/at/{id}")]
    At(u32),
    #[route("/dialog")]
    Dialog,
    #[route("/away")]
    Away,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Row {
    text: String,
    height: f64,
}

impl App for Row {
    type Event = String;

    fn handle(&mut self, text: String, _: &Coeffects) -> Effects<String> {
        self.text = text;
        Effects::none()
    }
}

fn row(id: u32) -> Row {
    Row { text: format!("row {id:07}"), height: 30.0 }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Panel {
    name: String,
    rows: Table<u32, ()>,
}

impl App for Panel {
    type Event = u32;

    fn handle(&mut self, id: u32, _: &Coeffects) -> Effects<u32> {
        ScrollTo::new(&self.name, id).into()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    page: Page,
    rows: Undoable<Table<u32, Row>>,
    filter: String,
    is_sorted: bool,
    is_hidden: bool,
    notes_hiding: bool,
    panels: Table<u32, Panel>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Navigated(Navigation<Page>),
    Loaded(Table<u32, Row>),
    Row(u32, String),
    Append(u32, u32),
    Prepend(u32, u32),
    Remove(u32, u32),
    /// Gives the rows from the first id up to the second these heights, in turn.
    Heights(u32, u32, Vec<f64>),
    Undo,
    Filter(String),
    Sort(bool),
    Hide(bool),
    ScrollTo(u32),
    Leave,
    Page(bool),
    Panel(u32, u32),
    SwapPanels(u32, u32),
}

const ROWS: ChildTable<Db, u32, Row> = child!(rows[..], Event::Row);
const PANELS: ChildTable<Db, u32, Panel> = child!(panels[..], Event::Panel);

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        let listen = || PageEvents.then(|it| Event::Page(matches!(it, PageEvent::Hidden)));
        self.notes_hiding.then(listen).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.page = to.route;
                if let Page::At(id) = self.page {
                    return ScrollTo::new("list", id).into();
                }
            }
            Event::Loaded(rows) => *self.rows = rows,
            Event::Row(id, text) => return ROWS.handle(self, id, text, cx),
            Event::Append(from, to) => (from..to).for_each(|id| self.rows.push(id, row(id))),
            Event::Prepend(from, to) => {
                (from..to).rev().for_each(|id| self.rows.push_front(id, row(id)))
            }
            Event::Remove(from, to) => self.rows.retain(|id, _| !(from..to).contains(id)),
            Event::Heights(from, to, heights) => {
                for (id, height) in (from..to).zip(heights.iter().cycle()) {
                    self.rows.update(&id, |row| row.height = *height);
                }
            }
            Event::Undo => self.rows.undo(),
            Event::Filter(text) => self.filter = text,
            Event::Sort(is_sorted) => self.is_sorted = is_sorted,
            Event::Hide(is_hidden) => self.is_hidden = is_hidden,
            Event::ScrollTo(id) => return ScrollTo::new("list", id).into(),
            Event::Leave => return History::Leave("/outside".into()).into(),
            Event::Page(true) => self.rows.push(0, Row { text: "hidden".into(), ..row(0) }),
            Event::Page(false) => {}
            Event::Panel(panel, id) => return PANELS.handle(self, panel, id, cx),
            Event::SwapPanels(a, b) => self.panels.swap(&a, &b),
        }
        Effects::none()
    }
}

fn rows(db: &Db) -> &Table<u32, Row> {
    &db.rows
}

fn filter(db: &Db) -> &str {
    &db.filter
}

fn is_sorted(db: &Db) -> bool {
    db.is_sorted
}

fn panels(db: &Db) -> &Table<u32, Panel> {
    &db.panels
}

fn mentions(row: &Row, text: &str) -> bool {
    row.text.contains(text)
}

fn matching(q: &Query<Db>) -> Table<u32, Row> {
    q.get(rows.filter((mentions, q.get(filter).clone()))).clone()
}

fn shown(q: &Query<Db>) -> Table<u32, Row> {
    match *q.get(is_sorted) {
        true => q.get(matching.sort_by_key(|row: &Row| row.text.clone())).clone(),
        false => q.get(matching).clone(),
    }
}

fn balance(q: &Query<Db>, id: u32) -> f64 {
    let own = q.get(rows).get(&id).map_or(0.0, |row| row.height);
    own + id.checked_sub(1).map_or(0.0, |above| *q.get(balance.with(above)))
}

fn total_from(q: &Query<Db>, index: usize) -> f64 {
    let all = q.get(rows);
    let own = all.nth(index).expect("only rows that are there are asked for").1.height;
    own + if index + 1 < all.len() { *q.get(total_from.with(index + 1)) } else { 0.0 }
}

#[component]
fn RowView() -> impl IntoView {
    let store = use_store::<Row>();
    let height = store.select(|row| format!("{}px", row.height));
    view! {
        <div style:height=move || height.get().to_string() style:overflow="clip">
            <input style:padding="0" {..store.bind_text(|row: &Row| row.text.clone(), |text| text)} />
        </div>
    }
}

#[component]
fn Rows(setup: Setup) -> impl IntoView {
    let store = use_store::<Db>();
    let Setup { row_height, measured, .. } = setup;
    let rows = store.subscribe(shown);
    let children = move |id: u32| {
        let sum =
            setup.balance.then(|| view! { <output>{store.subscribe(balance.with(id))}</output> });
        view! { <div data-id=id style:display="flex">{ROWS.view(id, RowView)} {sum}</div> }
    };
    let header = || view! { <div role="columnheader" style:height="40px">"Text"</div> };
    match setup {
        Setup { each: true, .. } => {
            view! { <div id="list"><Each keys=rows children /></div> }.into_any()
        }
        Setup { header: true, .. } => {
            view! { <VirtualList id="list" rows row_height measured header children /> }.into_any()
        }
        _ => view! { <VirtualList id="list" rows row_height measured children /> }.into_any(),
    }
}

#[component]
fn PanelView() -> impl IntoView {
    let store = use_store::<Panel>();
    let (id, rows) = (store.select(|it| it.name.clone()), store.select(|it| it.rows.clone()));
    view! {
        <VirtualList id=id.get_untracked().to_string() rows row_height=30.0 attr:class="panel" let:id>
            <div data-id=id style:height="30px">{id}</div>
        </VirtualList>
    }
}

#[component]
fn Lists(setup: Setup) -> impl IntoView {
    let store = use_store::<Db>();
    // A test sends events by putting a JSON array of them into `window.command`.
    window_event_listener_untyped("command", move |_| {
        let events: Vec<Event> = serde_json::from_str(&global("command")).unwrap();
        events.into_iter().for_each(|event| store.dispatch(event));
    });
    let on_page = store.select(|db| matches!(db.page, Page::List | Page::At(_)) && !db.is_hidden);
    let in_dialog = store.select(|db| db.page == Page::Dialog);
    view! {
        <nav>
            <a id="away" {..Page::Away.link()}>"away"</a>
            <a id="deep" {..Page::At(700).link()}>"row 700"</a>
        </nav>
        <Show when=move || on_page.get()><Rows setup /></Show>
        <dialog><Show when=move || in_dialog.get()><Rows setup /></Show></dialog>
        <div id="panels"><Each keys=store.subscribe(panels) let:id>{PANELS.view(id, PanelView)}</Each></div>
        {setup.total.then(|| view! { <p id="total">{store.subscribe(total_from.with(0))}</p> })}
        <button id="after">"After"</button>
    }
}

fn global(name: &str) -> String {
    let query = || decode_uri_component(&location().search().unwrap()[1..]).unwrap().into();
    Reflect::get(&window(), &name.into()).unwrap().as_string().unwrap_or_else(query)
}

pub fn mount() {
    let setup: Setup = serde_json::from_str(&global("setup")).unwrap();
    let panel =
        |id| Panel { name: format!("panel{id}"), rows: (0..1000).map(|id| (id, ())).collect() };
    let db = Db {
        rows: Undoable::new((0..setup.rows).map(|id| (id, row(id))).collect()),
        notes_hiding: setup.notes_hiding,
        panels: (0..setup.panels).map(|id| (id, panel(id))).collect(),
        ..Db::default()
    };
    let edit = |event: &Event| {
        matches!(event, Event::Row(..) | Event::Remove(..)).then(|| Edit::new("Edit"))
    };
    let mut builder = Store::builder(db)
        .intercept(undo::record_rows(|db: &mut Db| &mut db.rows, edit))
        .with(Router::history(|db: &Db| &db.page, Event::Navigated).base("/sub/lists/"));
    if setup.persist {
        builder = builder.with(Persist::new(Stored::local("rows"), rows, Event::Loaded));
    }
    if setup.tools {
        let tools = Devtools::new();
        builder = builder.with(if setup.replay { tools.replay_on_reload() } else { tools });
    }
    builder.mount(move || view! { <Lists setup /> });
}
