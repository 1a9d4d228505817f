//! Time travel.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
    time::Duration,
};

use leptos::prelude::*;

use super::shape::Subject;
use crate::{
    Builder, Store, WeakStore,
    interceptor::{Interceptor, Turn},
    recorder::{Recordable, Recorder, log::Log},
};

/// A store with its recording, and the moment of it that is on screen.
pub(crate) struct Timeline<A: Recordable> {
    pub(crate) recorder: Recorder<A>,
    store: OnceCell<WeakStore<A>>,
    /// How many events the db on screen has had. `None` in the present, where the store runs.
    past: Cell<Option<usize>>,
    changed: ArcTrigger,
}

/// A [`Timeline`] without its types, for views. Reading from it is tracked.
pub(crate) trait Travel {
    /// How many events there are, and how many of them the db on screen has had.
    fn position(&self) -> (usize, usize);
    /// The db on screen.
    fn db(&self) -> Subject;
    /// The last moment is the present.
    fn jump(&self, moment: usize);
}

struct Notifier(ArcTrigger);

impl<A: Recordable> Interceptor<A> for Notifier {
    fn after(&mut self, _: &mut Turn<'_, A>) {
        self.0.notify();
    }
}

impl<A: Recordable> Timeline<A> {
    pub(crate) fn new(recorder: Recorder<A>) -> Rc<Self> {
        Rc::new(Self {
            recorder,
            store: OnceCell::new(),
            past: Cell::new(None),
            changed: ArcTrigger::new(),
        })
    }

    pub(crate) fn install(self: &Rc<Self>, builder: Builder<A>) -> Builder<A> {
        let timeline = self.clone();
        builder.with(self.recorder.clone()).intercept(Notifier(self.changed.clone())).on_started(
            move |store| {
                timeline.store.get_or_init(|| store.downgrade());
            },
        )
    }

    pub(crate) fn store(&self) -> Option<Store<A>> {
        self.store.get()?.upgrade()
    }

    pub(crate) fn log<R: Default>(&self, look: impl FnOnce(&mut Log<A>) -> R) -> R {
        self.recorder.0.with_log(look).unwrap_or_default()
    }

    pub(crate) fn is_in_past(&self) -> bool {
        self.past.get().is_some()
    }

    pub(crate) fn moment(&self) -> usize {
        self.past.get().unwrap_or_else(|| self.log(|log| log.entries.len()))
    }
}

impl<A: Recordable> Travel for Timeline<A> {
    fn position(&self) -> (usize, usize) {
        self.changed.track();
        (self.log(|log| log.entries.len()), self.moment())
    }

    fn db(&self) -> Subject {
        let moment = self.moment();
        let db = self.log(|log| Some(log.db_at(moment).clone()));
        db.map_or_else(|| Subject::of(Rc::new(())), Subject::of)
    }

    fn jump(&self, moment: usize) {
        let past = Some(moment).filter(|moment| *moment < self.log(|log| log.entries.len()));
        let db =
            self.log(|log| Some(past.map_or(log.present(), |moment| log.db_at(moment)).clone()));
        let (Some(store), Some(db)) = (self.store(), db) else { return };
        store.set_paused(past.is_some());
        if store.show_db(A::clone(&db)).is_ok() {
            self.past.set(past);
        }
        store.set_paused(self.is_in_past());
        self.changed.notify();
    }
}

/// What `look` gives, anew after events and jumps, but not so often that it would slow the app.
pub(crate) fn paced<T: 'static>(
    travel: StoredValue<Rc<dyn Travel>, LocalStorage>,
    look: impl Fn(&dyn Travel) -> T + Copy + 'static,
) -> Signal<T, LocalStorage> {
    let seen = RwSignal::new_local(untrack(|| look(&*travel.get_value())));
    let is_waiting = StoredValue::new(false);
    let refresh = move || {
        if is_waiting.try_set_value(false).is_none() {
            seen.set(look(&*travel.get_value()));
        }
    };
    let wait = move || {
        if !is_waiting.get_value() {
            is_waiting.set_value(true);
            set_timeout(refresh, Duration::from_millis(150));
        }
    };
    Effect::watch(move || _ = travel.get_value().position(), move |(), _, _| wait(), false);
    seen.into()
}

#[component]
pub(crate) fn Slider(travel: StoredValue<Rc<dyn Travel>, LocalStorage>) -> impl IntoView {
    let position = Memo::new(move |_| travel.get_value().position());
    let jump = move |moment| travel.get_value().jump(moment);
    view! {
        <div class="slider">
            <input
                type="range"
                aria-label="Moment"
                min="0"
                max=move || position.get().0
                prop:value=move || position.get().1
                on:input=move |event| event_target_value(&event).parse().map(jump).unwrap_or_default()
            />
            <span class="faint">{move || format!("{} of {}", position.get().1, position.get().0)}</span>
            <Show when=move || position.with(|(all, shown)| shown < all)>
                <span class="paused">"Paused in the past"</span>
                <button on:click=move |_| jump(usize::MAX)>"Resume"</button>
            </Show>
        </div>
    }
}
