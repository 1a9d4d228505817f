//! A page of views in given states, to look at and to try (feature `cards`).

use std::rc::Rc;

use leptos::{prelude::*, tachys::html::directive::directive};
use web_sys::Element;

use crate::{
    Builder,
    recorder::{Recordable, Recorder},
    tools::inspect::{Slider, Timeline, Travel, Tree, paced, show_in_shadow},
};

/// Shows its children with a store of their own, and under them that store's db and history.
///
/// It is a `<section class="domino-card">` with an `<h2>`, for the page to style. The store is
/// real: give its builder fakes for the effects that a card should not have.
#[component]
pub fn Card<A: Recordable>(
    /// The heading.
    #[prop(into)]
    title: String,
    /// The store, with the state to show.
    store: Builder<A>,
    /// The view.
    children: Children,
) -> impl IntoView {
    let timeline = Timeline::new(Recorder::new());
    let store = timeline.install(store).start();
    let travel = StoredValue::new_local(timeline as Rc<dyn Travel>);
    let inspector = move |host: Element| {
        show_in_shadow(
            &host,
            move || view! { <div class="inspector"><Slider travel /> <Tree label="Db" subject=paced(travel, |it| it.db()) /></div> },
        );
    };
    view! {
        <section class="domino-card" aria-label=title.clone()>
            <h2>{title.clone()}</h2>
            {store.view(children)}
            <div {..directive(inspector, ())} />
        </section>
    }
}
