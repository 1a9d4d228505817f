use js_sys::Uint8Array;
use leptos::{html, prelude::*, task::spawn_local};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{HtmlElement, HtmlInputElement};

use crate::{
    devtools::{
        crash::blob_url,
        session::{Handle, Session, Settings},
    },
    page,
    recorder::{
        Recordable, RecordingError,
        file::{File, LARGEST_FILE},
    },
};

pub(super) fn toolbar<A: Recordable>(
    session: Handle<A>,
    settings: RwSignal<Settings>,
    close: impl Fn() + 'static,
) -> impl IntoView {
    let button = move |name: &'static str, title: &'static str, act: fn(&Session<A>)| {
        view! { <button title=title on:click=move |_| act(&session.get_value())>{name}</button> }
    };
    let chooser = NodeRef::<html::Input>::new();
    let chosen = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let (file, session) = (input.files().and_then(|files| files.get(0)), session.get_value());
        // So that choosing the same file again is a change.
        input.set_value("");
        spawn_local(async move {
            if let Some(file) = file
                && let Err(why) = import(&session, &file).await
            {
                session.tell(format!("{} was not imported: {why}.", file.name()));
            }
        });
    };
    view! {
        <div class="bar">
            <h2>"Domino"</h2>
            <label title="After an edit, run the recorded events through the new handlers">
                <input
                    type="checkbox"
                    prop:checked=move || settings.read().replays
                    on:change=move |event| settings.update(|it| it.replays = event_target_checked(&event))
                />
                "Replay on reload"
            </label>
            {button("Commit", "Keep the db that is shown, and forget the history", Session::commit)}
            {button("Clear", "Keep the latest db, and forget the history", Session::clear)}
            {button("Reset", "Go back to the db with which the app started", Session::reset)}
            {button("Export", "Save the recording as a file", export)}
            <button on:click=move |_| drop(chooser.get().inspect(|input| input.click()))>"Import"</button>
            <input type="file" accept=".json" aria-label="Recording to import" hidden node_ref=chooser on:change=chosen />
            <button on:click=move |_| close()>"Close"</button>
        </div>
    }
}

fn export<A: Recordable>(session: &Session<A>) {
    let download = blob_url(&session.timeline.recorder.export()).and_then(|url| {
        let link = document().create_element("a")?;
        link.set_attribute("href", &url)?;
        link.set_attribute("download", "recording.json")?;
        link.unchecked_into::<HtmlElement>().click();
        Ok(())
    });
    if let Err(error) = download {
        session.tell(format!("The recording was not exported: {}.", page::message_of(&error)));
    }
}

async fn import<A: Recordable>(session: &Session<A>, file: &web_sys::File) -> Result<(), String> {
    if file.size() > LARGEST_FILE as f64 {
        return Err(RecordingError::TooLarge.to_string());
    }
    let bytes =
        JsFuture::from(file.array_buffer()).await.map_err(|error| page::message_of(&error))?;
    session.notice.set(None);
    File::parse(&Uint8Array::new(&bytes).to_vec())
        .and_then(|file| session.import(file))
        .map_err(|error| error.to_string())
}
