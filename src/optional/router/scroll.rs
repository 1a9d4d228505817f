//! Scroll restoration.
//!
//! The browser restores the position once, before the page's data has come. So it is switched off,
//! and the position is set in each frame until the page is long enough, or the user takes over.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use gloo::{
    events::EventListener,
    render::{AnimationFrame, request_animation_frame},
};
use js_sys::Reflect;
use web_sys::{ScrollBehavior, ScrollRestoration, ScrollToOptions, Window};

use super::{anchor, mode::fragment, state::Scroll};
use crate::{
    browser::element::SCROLLED,
    view::{
        served::early,
        virtual_list::lists::{self, Bookmark},
    },
};

/// Ten seconds at 60 Hz.
const PATIENCE_FRAMES: u32 = 600;
const REMEMBERED_ENTRIES: usize = 100;
/// In session storage, for a reload: `index x y` for each entry, separated by commas.
const STORAGE_KEY: &str = "domino.scroll";

/// An entry's index, and how far its page was scrolled.
type Position = [i32; 3];

enum Target {
    Point(i32, i32),
    Element(String),
}

pub(super) struct Scroller {
    window: Window,
    index: Cell<Option<i32>>,
    positions: RefCell<Vec<Position>>,
    /// The virtual lists of those entries, each with its entry's index.
    bookmarks: RefCell<Vec<(i32, Bookmark)>>,
    /// Where the page was at the last `scroll` event.
    last_seen: Cell<(i32, i32)>,
    /// While this is set, the page is on its way to a position, and where it is means nothing.
    attempt: RefCell<Option<AnimationFrame>>,
    /// Whether the app has scrolled to an element since the navigation began.
    is_overruled: Cell<bool>,
    listeners: OnceCell<Vec<EventListener>>,
}

impl Scroller {
    pub(super) fn start() -> Option<Rc<Self>> {
        let window = crate::page::window()?;
        window.history().ok()?.set_scroll_restoration(ScrollRestoration::Manual).ok()?;
        let positions = RefCell::new(load(&window).unwrap_or_default());
        let scroller = Rc::new(Self {
            window,
            index: Cell::new(None),
            positions,
            bookmarks: RefCell::default(),
            last_seen: Cell::default(),
            attempt: RefCell::default(),
            is_overruled: Cell::new(false),
            listeners: OnceCell::new(),
        });
        let listen = |name| {
            let weak = Rc::downgrade(&scroller);
            EventListener::new(&scroller.window, name, move |_| match weak.upgrade() {
                Some(scroller) if name == "pagehide" => scroller.save(),
                Some(scroller) if name == "scroll" => scroller.on_scroll(),
                Some(scroller) => {
                    scroller.is_overruled.update(|was| was || name == SCROLLED);
                    scroller.attempt.take();
                }
                None => {}
            })
        };
        scroller.listeners.get_or_init(|| {
            ["pagehide", "scroll", "wheel", "pointerdown", "keydown", SCROLLED].map(listen).into()
        });
        Some(scroller)
    }

    pub(super) fn now_at(&self, index: i32) {
        self.index.set(Some(index));
    }

    fn on_scroll(&self) {
        // An entry without a state is one for an anchor, which has not been announced yet.
        if self.window.history().and_then(|it| it.state()).is_ok_and(|state| !state.is_null()) {
            self.last_seen.set(self.offset());
        }
    }

    /// Remembers where the page on screen is.
    pub(super) fn note(&self) {
        self.remember(self.offset());
    }

    /// Firefox and WebKit tell of a new entry only when they have scrolled to its anchor.
    pub(super) fn note_before_new_entry(&self) {
        self.remember(self.last_seen.get());
    }

    fn remember(&self, (x, y): (i32, i32)) {
        self.is_overruled.set(false);
        let (Some(index), None) = (self.index.get(), &*self.attempt.borrow()) else { return };
        let mut positions = self.positions.borrow_mut();
        positions.retain(|position| position[0] != index);
        positions.insert(0, [index, x, y]);
        positions.truncate(REMEMBERED_ENTRIES);
        let mut bookmarks = self.bookmarks.borrow_mut();
        bookmarks.retain(|(own, _)| positions[1..].iter().any(|it| it[0] == *own));
        bookmarks.extend(lists::bookmarks().into_iter().map(|mark| (index, mark)));
    }

    pub(super) fn go(self: &Rc<Self>, scroll: Scroll) {
        let (remembered, url, is_load) = match scroll {
            Scroll::Start(url) => (None, url, false),
            Scroll::Restore { index, url, is_load } => {
                (self.positions.borrow().iter().find(|it| it[0] == index).copied(), url, is_load)
            }
        };
        // A server's page has been the user's for some time.
        if is_load && early::is_set("hasActed") {
            return;
        }
        let id = fragment(&url);
        let target = match remembered {
            Some([_, x, y]) => Target::Point(x, y),
            None if !id.is_empty() => Target::Element(id.to_owned()),
            None if is_load => return,
            None => Target::Point(0, 0),
        };
        let all = self.bookmarks.borrow();
        let own = all.iter().filter(|(index, _)| remembered.is_some_and(|it| it[0] == *index));
        lists::leave(own.map(|(_, it)| it.clone()));
        if !self.is_overruled.take() {
            self.try_from_next_frame(target, 0);
        }
    }

    fn try_from_next_frame(self: &Rc<Self>, target: Target, frame: u32) {
        let weak = Rc::downgrade(self);
        self.attempt.replace(Some(request_animation_frame(move |_| {
            let Some(scroller) = weak.upgrade() else { return };
            scroller.attempt.take();
            if !scroller.reach(&target, frame) && frame < PATIENCE_FRAMES {
                scroller.try_from_next_frame(target, frame + 1);
            }
        })));
    }

    fn reach(&self, target: &Target, frame: u32) -> bool {
        match target {
            Target::Point(x, y) => {
                let to = ScrollToOptions::new();
                to.set_left(f64::from(*x));
                to.set_top(f64::from(*y));
                to.set_behavior(ScrollBehavior::Instant);
                self.window.scroll_to_with_scroll_to_options(&to);
                self.offset().1.abs_diff(*y) <= 1
            }
            Target::Element(id) => {
                let is_there = self.window.document().is_some_and(|it| anchor::show(&it, id));
                if !is_there && frame == 0 {
                    self.reach(&Target::Point(0, 0), frame);
                }
                is_there
            }
        }
    }

    fn offset(&self) -> (i32, i32) {
        let pixels = |offset: Result<f64, _>| offset.map_or(0, |offset| offset.round() as i32);
        (pixels(self.window.scroll_x()), pixels(self.window.scroll_y()))
    }

    fn save(&self) {
        self.note();
        let text: String = self
            .positions
            .borrow()
            .iter()
            .map(|[index, x, y]| format!("{index} {x} {y},"))
            .collect();
        // Without storage, a reload starts from the top.
        self.window
            .session_storage()
            .ok()
            .flatten()
            .map(|storage| storage.set_item(STORAGE_KEY, &text));
    }
}

impl Drop for Scroller {
    fn drop(&mut self) {
        let _ =
            self.window.history().and_then(|it| it.set_scroll_restoration(ScrollRestoration::Auto));
    }
}

/// A fresh visit counts its entries from 0 again, so the positions of an earlier one are not its own.
fn load(window: &Window) -> Option<Vec<Position>> {
    let navigation = window.performance()?.get_entries_by_type("navigation").get(0);
    if Reflect::get(&navigation, &"type".into()).ok()? == "navigate" {
        return None;
    }
    let text = window.session_storage().ok()??.get_item(STORAGE_KEY).ok()??;
    let position = |entry: &str| {
        let mut numbers = entry.split(' ').map(|number| number.parse().ok());
        Some([numbers.next()??, numbers.next()??, numbers.next()??])
    };
    Some(text.split(',').filter_map(position).collect())
}
