use js_sys::Uint8Array;
use leptos::{html, prelude::*, task::spawn_local};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{HtmlElement, HtmlInputElement};

use crate::{
    devtools::{
        crash::blob_url,
        desk::{Desk, Handle},
        pause::PauseOn,
        session::Settings,
    },
    page,
    recorder::{
        RecordingError,
        file::{File, LARGEST_FILE},
    },
};

const PAUSES: [(PauseOn, &str); 3] = [
    (PauseOn::Nothing, "nothing"),
    (PauseOn::Unhandled, "unhandled failures"),
    (PauseOn::All, "all failures"),
];

pub(super) fn toolbar(
    desk: Handle,
    settings: RwSignal<Settings>,
    close: impl Fn() + 'static,
) -> impl IntoView {
    let button = move |name: &'static str, title: &'static str, act: fn(&(dyn Desk + 'static))| {
        view! { <button title=title on:click=move |_| act(&*desk.get_value())>{name}</button> }
    };
    // An app's own brake tells nobody.
    let is_held = RwSignal::new(false);
    let look = move || _ = is_held.try_set(desk.get_value().is_held());
    let timer = set_interval_with_handle(look, std::time::Duration::from_millis(250)).ok();
    on_cleanup(move || timer.into_iter().for_each(|it| it.clear()));
    let chooser = NodeRef::<html::Input>::new();
    let chosen = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let (file, desk) = (input.files().and_then(|files| files.get(0)), desk.get_value());
        // So that choosing the same file again is a change.
        input.set_value("");
        spawn_local(async move {
            if let Some(file) = file
                && let Err(why) = import(&*desk, &file).await
            {
                desk.notice().set(Some(format!("{} was not imported: {why}.", file.name())));
            }
        });
    };
    let choice = move |(own, name): (PauseOn, &'static str)| {
        view! { <option prop:selected=move || settings.read().pauses == own>{name}</option> }
    };
    let pause_on = move |event| {
        let chosen = PAUSES.iter().find(|(_, name)| *name == event_target_value(&event));
        chosen.inspect(|(pauses, _)| settings.update(|it| it.pauses = *pauses));
    };
    view! {
        <div class="bar">
            <h2>"Domino" <span class="paused">{move || is_held.get().then_some(" is held at a failure")}</span></h2>
            <label>"Pause on " <select on:change=pause_on>{PAUSES.map(choice)}</select></label>
            <label title="After an edit, run the recorded events through the new handlers">
                <input
                    type="checkbox"
                    prop:checked=move || settings.read().replays
                    on:change=move |event| settings.update(|it| it.replays = event_target_checked(&event))
                />
                "Replay on reload"
            </label>
            {button("Commit", "Keep the db that is shown, and forget the history", Desk::commit)}
            {button("Clear", "Keep the latest db, and forget the history", Desk::clear)}
            {button("Reset", "Go back to the db with which the app started", Desk::reset)}
            {button("Export", "Save the recording as a file", export)}
            <button on:click=move |_| drop(chooser.get().inspect(|input| input.click()))>"Import"</button>
            <input type="file" accept=".json" aria-label="Recording to import" hidden node_ref=chooser on:change=chosen />
            <button on:click=move |_| close()>"Close"</button>
        </div>
    }
}

fn export(desk: &(dyn Desk + 'static)) {
    let download = blob_url(&desk.export()).and_then(|url| {
        let link = document().create_element("a")?;
        link.set_attribute("href", &url)?;
        link.set_attribute("download", "recording.json")?;
        link.unchecked_into::<HtmlElement>().click();
        Ok(())
    });
    if let Err(error) = download {
        desk.notice()
            .set(Some(format!("The recording was not exported: {}.", page::message_of(&error))));
    }
}

async fn import(desk: &(dyn Desk + 'static), file: &web_sys::File) -> Result<(), String> {
    if file.size() > LARGEST_FILE as f64 {
        return Err(RecordingError::TooLarge.to_string());
    }
    let bytes =
        JsFuture::from(file.array_buffer()).await.map_err(|error| page::message_of(&error))?;
    desk.notice().set(None);
    File::parse(&Uint8Array::new(&bytes).to_vec())
        .and_then(|file| desk.import(file))
        .map_err(|error| error.to_string())
}
