//! When a list is drawn. All that calls for it goes through one Leptos effect, so a draw never starts
//! inside another.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use gloo::{
    events::{EventListener, EventListenerOptions},
    timers::callback::Timeout,
};
use js_sys::Function;
use leptos::prelude::{ArcTrigger, Notify, Track, request_animation_frame};
use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{
    Element, Event, IntersectionObserver, IntersectionObserverInit, KeyboardEvent, ResizeObserver,
};

use super::{
    layout::Layout,
    lists::{self, Bookmark, List, Spot},
    window::{Wanted, Window},
};
use crate::{Table, Value, table::TableKey};

/// With no scrolling for this many milliseconds, the user has paused.
const PAUSE: u32 = 150;

/// In any other element, Home and End may move a caret or a value.
const LEAVES_KEYS_ALONE: &str = ":is(a, button):not([role]), [role=gridcell]:read-only";

pub(super) struct Driver<K, V> {
    id: Option<String>,
    window: RefCell<Window<K, V>>,
    trigger: ArcTrigger,
    is_due: Cell<bool>,
    wanted: Cell<Option<Wanted<K>>>,
    pause: Cell<Option<Timeout>>,
    observer: Option<ResizeObserver>,
    lookout: Option<IntersectionObserver>,
    _listeners: [EventListener; 3],
}

impl<K: TableKey, V: Value> Driver<K, V> {
    pub(super) fn new(id: Option<String>, window: Window<K, V>) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            let listen = |name, hear: fn(&Self, &Event)| {
                let this = this.clone();
                let options = EventListenerOptions::enable_prevent_default();
                EventListener::new_with_options(
                    &window.frame.scroller,
                    name,
                    options,
                    move |event| {
                        this.upgrade().inspect(|this| hear(this, event));
                    },
                )
            };
            let _listeners = [
                listen("scroll", |this, _| this.request_draw()),
                listen("beforeinput", |this, _| this.return_to_focus()),
                listen("keydown", Self::on_key),
            ];

            let callback = |call: fn(Rc<Self>)| -> Function {
                let this = this.clone();
                let call = move || this.upgrade().into_iter().for_each(call);
                Closure::<dyn Fn()>::new(call).into_js_value().unchecked_into()
            };
            let observer = ResizeObserver::new(&callback(Self::on_resize)).ok();
            let frame = &window.frame;
            for element in [&frame.scroller, &frame.rows].into_iter().chain(&frame.header) {
                observer.as_ref().inspect(|observer| observer.observe(element));
            }

            // The top comes in sight when the list is moved in the page.
            let on_sight = callback(|this| this.request_draw());
            let options = IntersectionObserverInit::new();
            options.set_root(Some(&frame.scroller));
            let lookout = IntersectionObserver::new_with_options(&on_sight, &options).ok();
            lookout.as_ref().inspect(|lookout| lookout.observe(&frame.top));

            let (trigger, wanted, pause) = Default::default();
            let (window, is_due) = (RefCell::new(window), Cell::new(true));
            Self { id, window, trigger, is_due, wanted, pause, observer, lookout, _listeners }
        })
    }

    #[cfg(feature = "_snapshots")]
    pub(super) fn adopt(&self, table: Table<K, V>, rows: crate::view::each::list::List) {
        let spot = self.window.borrow_mut().adopt(table, rows);
        self.wanted.set((spot != (0, 0.0)).then_some(Wanted::Spot(spot)));
    }

    /// The body of the effect.
    pub(super) fn run(self: &Rc<Self>, table: Table<K, V>) {
        self.trigger.track();
        let (mut window, is_due) = (self.window.borrow_mut(), self.is_due.take());
        if is_due && window.follow_scroll() {
            window.is_scrolling = true;
            let this = Rc::downgrade(self);
            self.pause.set(Some(Timeout::new(PAUSE, move || {
                this.upgrade().inspect(|this| {
                    this.window.borrow_mut().is_scrolling = false;
                    this.request_draw();
                });
            })));
        }
        if window.follow(table) || is_due {
            let wanted = self.wanted.take();
            let marked = self.marked(&window, wanted.is_some());
            window.draw(wanted.or(marked.map(Wanted::Spot)));
        }
    }

    /// The place of a bookmark that waits for this list, unless that has found a place of its own.
    fn marked(&self, window: &Window<K, V>, is_on_its_way: bool) -> Option<Spot> {
        let mut spot = None;
        lists::claim(self, &mut |mark| {
            if is_on_its_way || !window.layout.is_at_top() {
                return true;
            }
            let keys = mark.keys.downcast_ref::<Vec<K>>().map_or(&[][..], |keys| keys);
            spot = window.spot_of(keys, mark.spot);
            window.has_rows()
        });
        spot
    }

    fn in_next_frame(self: &Rc<Self>, job: fn(&Self)) {
        let this = Rc::downgrade(self);
        request_animation_frame(move || drop(this.upgrade().inspect(|this| job(this))));
    }

    fn request_draw(&self) {
        self.is_due.set(true);
        self.trigger.notify();
    }

    fn go(&self, wanted: Wanted<K>) {
        self.wanted.set(Some(wanted));
        self.request_draw();
    }

    /// The browser would glide to where it took the end to be, and stop when that is put right.
    fn on_key(&self, event: &Event) {
        let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
        let is_plain = !(key.default_prevented() || key.shift_key() || key.alt_key());
        let is_for_the_list = || {
            let target = event.target().and_then(|it| it.dyn_into::<Element>().ok());
            event.target() == event.current_target()
                || target.is_some_and(|it| it.matches(LEAVES_KEYS_ALONE).unwrap_or(false))
        };
        let can_go = |name| {
            let is_there = if name == "End" { Layout::is_at_end } else { Layout::is_at_top };
            self.window.try_borrow().is_ok_and(|window| !is_there(&window.layout))
        };
        match key.key().as_str() {
            "Tab" => self.return_to_focus(),
            name @ ("Home" | "End") if is_plain && is_for_the_list() && can_go(name) => {
                event.prevent_default();
                self.go(if name == "End" { Wanted::End } else { Wanted::Spot((0, 0.0)) });
            }
            _ => {}
        }
    }

    /// Who types or tabs in a row that is out of sight wants to see it, with its neighbours.
    fn return_to_focus(&self) {
        let key = self.window.try_borrow().ok().and_then(|window| window.key_apart());
        key.inspect(|key| _ = self.reveal(key));
    }

    /// Mounting rows from here would resize them again, which a browser reports as an error.
    fn on_resize(self: Rc<Self>) {
        let mut window = self.window.borrow_mut();
        if window.measure() {
            window.place();
        }
        self.in_next_frame(Self::request_draw);
    }
}

impl<K: TableKey, V: Value> List for Driver<K, V> {
    fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    fn reveal(&self, key: &dyn Any) -> bool {
        let Some(key) = key.downcast_ref::<K>() else { return false };
        self.go(Wanted::Row(key.clone()));
        true
    }

    fn reveal_end(&self, is_last: bool) {
        let table = self.window.borrow().table.clone();
        let index = if is_last { table.len().saturating_sub(1) } else { 0 };
        table.nth(index).inspect(|(key, _)| self.go(Wanted::Row(K::clone(key))));
    }

    fn has(&self, key: &dyn Any) -> bool {
        key.downcast_ref::<K>().is_some_and(|key| self.window.borrow().table.contains_key(key))
    }

    fn spot(&self) -> (Element, Spot) {
        let window = self.window.borrow();
        (window.frame.scroller.clone(), window.layout.spot())
    }

    fn go_to(&self, spot: Spot) {
        self.go(Wanted::Spot(spot));
    }

    fn bookmark(self: Rc<Self>) -> Option<Bookmark> {
        let (id, window) = (self.id.clone()?, self.window.try_borrow().ok()?);
        let keys = (!window.layout.is_at_top()).then(|| Rc::new(window.keys_from_top()))?;
        Some(Bookmark { id, list: Rc::<Self>::downgrade(&self), keys, spot: window.layout.spot() })
    }

    fn redraw(&self) {
        self.request_draw();
    }
}

impl<K, V> Drop for Driver<K, V> {
    fn drop(&mut self) {
        self.observer.as_ref().inspect(|observer| observer.disconnect());
        self.lookout.as_ref().inspect(|lookout| lookout.disconnect());
    }
}
