//! One view in several states, each with its own store, inspector and history.

use leptos_domino::{cards::Card, prelude::*};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
struct Booking {
    seats: u8,
    free: u8,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Take,
    Release,
}

impl App for Booking {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Take if self.free > 0 => {
                (self.seats, self.free) = (self.seats + 1, self.free - 1)
            }
            Event::Release if self.seats > 0 => {
                (self.seats, self.free) = (self.seats - 1, self.free + 1)
            }
            Event::Take | Event::Release => {}
        }
        Effects::none()
    }
}

#[component]
fn Seats() -> impl IntoView {
    let store = use_store::<Booking>();
    view! {
        <div class="row">
            <output class="count">{store.select(|db| db.seats)} " booked"</output>
            <button disabled=store.select(|db| db.seats == 0) on:click=move |_| store.dispatch(Event::Release)>"Release"</button>
            <button disabled=store.select(|db| db.free == 0) on:click=move |_| store.dispatch(Event::Take)>"Take a seat"</button>
        </div>
    }
}

fn main() {
    mount_to_body(|| {
        view! {
            <main class="card">
                <h1>"The seat picker"</h1>
                <Card title="Nothing booked" store=Store::builder(Booking { seats: 0, free: 9 })><Seats /></Card>
                <Card title="One seat left" store=Store::builder(Booking { seats: 2, free: 1 })><Seats /></Card>
                <Card title="Sold out" store=Store::builder(Booking { seats: 0, free: 0 })><Seats /></Card>
            </main>
        }
    });
}
