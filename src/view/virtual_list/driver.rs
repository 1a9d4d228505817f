//! When a list is drawn. All that calls for it goes through one Leptos effect, so a draw never starts
//! inside another.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use gloo::{events::EventListener, timers::callback::Timeout};
use js_sys::Function;
use leptos::prelude::{ArcTrigger, Notify, Track, request_animation_frame};
use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{Event, KeyboardEvent, ResizeObserver};

use super::{scroll_to::Revealer, window::Window};
use crate::{Table, Value, table::TableKey};

/// With no scrolling for this many milliseconds, the user has paused.
const PAUSE: u32 = 150;

pub(super) struct Driver<K, V> {
    window: RefCell<Window<K, V>>,
    trigger: ArcTrigger,
    is_due: Cell<bool>,
    wanted: Cell<Option<K>>,
    pause: Cell<Option<Timeout>>,
    observer: Option<ResizeObserver>,
    _listeners: [EventListener; 3],
}

impl<K: TableKey, V: Value> Driver<K, V> {
    pub(super) fn new(window: Window<K, V>) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            let listen = |name, hear: fn(&Self, &Event)| {
                let this = this.clone();
                EventListener::new(&window.frame.scroller, name, move |event| {
                    this.upgrade().inspect(|this| hear(this, event));
                })
            };
            let _listeners = [
                listen("scroll", |this, _| this.request_draw()),
                listen("beforeinput", |this, _| this.return_to_focus()),
                listen("keydown", |this, event| {
                    if event.dyn_ref::<KeyboardEvent>().is_some_and(|it| it.key() == "Tab") {
                        this.return_to_focus();
                    }
                }),
            ];

            let this = this.clone();
            let on_resize =
                Closure::<dyn Fn()>::new(move || Self::on_resize(&this)).into_js_value();
            let observer = ResizeObserver::new(on_resize.unchecked_ref::<Function>()).ok();
            let frame = &window.frame;
            for element in [&frame.scroller, &frame.rows].into_iter().chain(&frame.header) {
                observer.as_ref().inspect(|observer| observer.observe(element));
            }

            let (trigger, wanted, pause) = Default::default();
            let (window, is_due) = (RefCell::new(window), Cell::new(true));
            Self { window, trigger, is_due, wanted, pause, observer, _listeners }
        })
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
            window.draw(self.wanted.take());
        }
    }

    fn request_draw(&self) {
        self.is_due.set(true);
        self.trigger.notify();
    }

    /// Who types or tabs in a row that is out of sight wants to see it, with its neighbours.
    fn return_to_focus(&self) {
        let key = self.window.try_borrow().ok().and_then(|window| window.key_apart());
        key.inspect(|key| _ = self.reveal(key));
    }

    /// Mounting rows from here would resize them again, which a browser reports as an error.
    fn on_resize(this: &Weak<Self>) {
        let Some(driver) = this.upgrade() else { return };
        let mut window = driver.window.borrow_mut();
        if window.measure() {
            window.place();
        }
        let this = this.clone();
        request_animation_frame(move || drop(this.upgrade().inspect(|this| this.request_draw())));
    }
}

impl<K: TableKey, V: Value> Revealer for Driver<K, V> {
    fn reveal(&self, key: &dyn Any) -> bool {
        let Some(key) = key.downcast_ref::<K>() else { return false };
        self.wanted.set(Some(key.clone()));
        self.request_draw();
        true
    }
}

impl<K, V> Drop for Driver<K, V> {
    fn drop(&mut self) {
        self.observer.as_ref().inspect(|observer| observer.disconnect());
    }
}
