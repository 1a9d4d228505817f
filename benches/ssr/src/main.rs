//! A page of 100 rows that are loaded for each request, and sent along for hydration.
//!
//! `/leptos` is plain `leptos_axum`. `/direct` is Domino with a load that calls the same function, and `/http`
//! Domino with a request to its own router.

use std::io;

use axum::{Json, Router as Routes, routing::get};
use leptos_domino::{
    prelude::*,
    ssr::{Hydration, Site},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Row {
    id: u32,
    label: String,
}

fn query() -> Vec<Row> {
    (1..=100).map(|id| Row { id, label: format!("Row <{id}> of a table") }).collect()
}

fn row_view(
    id: u32,
    label: impl IntoView + 'static,
    on_click: impl Fn() + 'static,
) -> impl IntoView {
    view! { <tr><td class="id">{id}</td><td><a on:click=move |_| on_click()>{label}</a></td></tr> }
}

fn leptos_page() -> impl IntoView {
    let (rows, chosen) = (Resource::new(|| (), async |()| query()), RwSignal::new(0));
    let table = move || {
        Suspend::new(async move {
            let rows = rows.await;
            view! {
                <For each=move || rows.clone() key=|row| row.id let:row>
                    {row_view(row.id, row.label, move || chosen.set(row.id))}
                </For>
            }
        })
    };
    view! { <!DOCTYPE html><html><head></head><body><table><tbody><Suspense>{table}</Suspense></tbody></table></body></html> }
}

#[derive(Default)]
struct Db {
    is_direct: bool,
    rows: Table<u32, Row>,
    chosen: u32,
}

#[derive(Debug)]
enum Event {
    Loaded(Vec<Row>),
    Choose(u32),
}

#[derive(Debug)]
struct Load;

impl Fx for Load {
    type Output = Vec<Row>;

    async fn run(self, reply: Reply<Vec<Row>>) {
        reply.send(query());
    }
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        match self.is_direct {
            true => Load.then(Event::Loaded),
            false => Http::get("/rows").json(|rows| Event::Loaded(rows.unwrap_or_default())),
        }
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Loaded(rows) => self.rows = rows.into_iter().map(|row| (row.id, row)).collect(),
            Event::Choose(id) => self.chosen = id,
        }
        Effects::none()
    }
}

fn rows(db: &Db) -> &Table<u32, Row> {
    &db.rows
}

fn domino_page() -> impl IntoView {
    let store = use_store::<Db>();
    view! {
        <table><tbody>
            <Each keys=store.subscribe(rows) let:id>
                {row_view(id, store.entry(rows, id).text(|row| &row.label), move || store.dispatch(Event::Choose(id)))}
            </Each>
        </tbody></table>
    }
}

#[tokio::main]
async fn main() -> io::Result<()> {
    _ = any_spawner::Executor::init_tokio();
    let store = |request: &axum::http::request::Parts| {
        let db = Db { is_direct: request.uri.path() == "/direct", ..Db::default() };
        Store::builder(db).with(Hydration::new().sends(|db: &mut Db| &mut db.rows).awaits::<Load>())
    };
    let api = Routes::new().route("/rows", get(async || Json(query())));
    let routes = Site::new(store, domino_page).api(api).into_router();
    let routes =
        routes.route("/leptos", get(leptos_axum::render_app_to_stream_in_order(leptos_page)));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("Listening on http://{}", listener.local_addr()?);
    let listener =
        axum::serve::ListenerExt::tap_io(listener, |socket| _ = socket.set_nodelay(true));
    axum::serve(listener, routes).await
}
