//! The release before: it shares only the settings, and knows less of them.

use leptos_domino::{persist::Persist, prelude::*, testing::simulator::Simulation};
use serde::{Deserialize, Serialize};

use super::app::SETTINGS;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    volume: usize,
    ratio: f64,
    has_notes: bool,
    shelves: Table<u8, Shelf>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Shelf {
    size: usize,
}

#[derive(Debug)]
pub enum Event {
    Loaded(Settings),
    Volume(usize),
    Grow(u8),
}

impl App for Settings {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Loaded(settings) => *self = settings,
            Event::Volume(volume) => self.volume = volume,
            Event::Grow(key) => drop(self.shelves.update(&key, |shelf| shelf.size += 1)),
        }
        Effects::none()
    }
}

pub fn simulation() -> Simulation<Settings> {
    Simulation::new(
        || {
            Store::builder(Settings::default()).with(Persist::new(
                SETTINGS,
                Settings::clone,
                Event::Loaded,
            ))
        },
        |_, dice| {
            let (volume, shelf) = (dice.below(100), dice.one_of([1, 2]));
            [dice.one_of([Event::Volume(volume), Event::Grow(shelf)])]
        },
    )
}
