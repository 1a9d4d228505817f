use std::{
    cell::RefCell,
    rc::{Rc, Weak},
};

use gloo::events::{EventListener, EventListenerOptions};
use js_sys::JsString;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use super::{
    chord::{Chord, Press},
    element,
};
use crate::{Fx, Reply, page};

/// The key code of a press that is an IME's.
const HANDLED_BY_IME: u32 = 229;

#[rustfmt::skip]
const SIGNS: [(&str, char); 11] = [
    ("Backquote", '`'), ("Minus", '-'), ("Equal", '='), ("BracketLeft", '['), ("BracketRight", ']'),
    ("Backslash", '\\'), ("Semicolon", ';'), ("Quote", '\''), ("Comma", ','), ("Period", '.'), ("Slash", '/'),
];

thread_local! {
    /// Those that are listening, which share the page's keyboard.
    static ALL: RefCell<Vec<Weak<(Shortcut, Chord)>>> = const { RefCell::new(Vec::new()) };
}

/// The source that replies each time the user presses some keys, until it is cancelled. The browser
/// then does not act on them.
///
/// It is quiet while the user types in a field or composes, while a modal dialog is open, for a
/// press that an element has handled, and for the repeats of a key that is held.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes listening: return it from `App::start`, with `.then(…)`"]
pub struct Shortcut {
    pub(crate) keys: String,
    pub(crate) within: Option<String>,
    while_typing: bool,
    repeating: bool,
}

impl Shortcut {
    /// Modifiers and one key, joined by `+`: `n`, `?`, `escape`, `shift+up`, `mod+shift+z`.
    ///
    /// `mod` is Command on Apple's systems and Control elsewhere; the others are `ctrl`, `alt`,
    /// `shift` and `meta`. A sign counts however the layout types it, and a letter also in a layout
    /// that is not Latin. Text that is no shortcut is reported to the error sink.
    pub fn new(keys: impl Into<String>) -> Self {
        Self { keys: keys.into(), within: None, while_typing: false, repeating: false }
    }

    /// Only while the focus is in an element that matches, which may be a modal dialog. It goes
    /// ahead of a shortcut for what is around that.
    pub fn within(self, selector: impl Into<String>) -> Self {
        Self { within: Some(selector.into()), ..self }
    }

    /// Also while the focus is in a field.
    pub fn while_typing(self) -> Self {
        Self { while_typing: true, ..self }
    }

    /// Again and again while the keys are held.
    pub fn repeating(self) -> Self {
        Self { repeating: true, ..self }
    }

    /// How far its place is from the focus, if it is meant.
    fn distance(&self, chord: &Chord, press: &Press, event: &KeyboardEvent) -> Option<usize> {
        chord.is(press).then_some(())?;
        let path: Vec<Element> =
            event.composed_path().iter().filter_map(|it| it.dyn_into().ok()).collect();
        let is_plain = !(chord.primary || chord.ctrl || chord.alt || chord.meta);
        // The controls for which this key does something.
        let users = match &*chord.key {
            "enter" => "a[href], button, summary, input",
            " " => "button, summary, input",
            "home" | "end" => "input",
            key if key.starts_with("arrow") => "input:is([type=radio], [type=range])",
            _ => ":not(*)",
        };
        let is_taken = path.first().is_some_and(|target| match element::takes_typing(target) {
            true => !self.while_typing,
            false => is_plain && element::is(target, users),
        });
        let has_modal = || element::document()?.query_selector("dialog:modal").ok()?;
        match &self.within {
            _ if is_taken => None,
            Some(selector) => path.iter().position(|it| element::is(it, selector)),
            None => has_modal().is_none().then_some(usize::MAX),
        }
    }
}

/// `None` for one that is not for shortcuts.
fn press_of(event: &KeyboardEvent, is_apple: bool) -> Option<Press> {
    if event.default_prevented() || event.is_composing() || event.key_code() == HANDLED_BY_IME {
        return None;
    }
    let chord = Chord {
        key: JsString::from(event.key()).to_lower_case().into(),
        primary: false,
        ctrl: event.ctrl_key(),
        alt: event.alt_key(),
        shift: event.shift_key(),
        meta: event.meta_key(),
    };
    // The old key code follows a Latin layout, which the physical `code` does not.
    let code = event.code();
    let by_place = code.strip_prefix("Key").or(code.strip_prefix("Digit"));
    let by_layout =
        char::from_u32(event.key_code()).filter(|it| matches!(it, 'A'..='Z' | '0'..='9'));
    // Only where the key does not type its own sign, which in another layout is another shortcut.
    let is_disguised = chord.shift || chord.alt || !chord.key.is_ascii();
    let sign = SIGNS.iter().find(|(name, _)| is_disguised && *name == code).map(|it| it.1);
    let known_as = by_layout.or(by_place.and_then(|it| it.chars().next())).or(sign);
    let known_as = known_as.map(|it| it.to_ascii_lowercase());
    Some(Press { chord, known_as, alt_graph: event.get_modifier_state("AltGraph"), is_apple })
}

impl Fx for Shortcut {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        let chord = match Chord::parse(&self.keys) {
            Ok(chord) => chord,
            Err(why) => return reply.fail(why),
        };
        let Some((window, document)) = page::window().zip(element::document()) else { return };
        if let Some(Err(error)) = self.within.as_ref().map(|it| document.query_selector(it)) {
            return reply.fail(page::message_of(&error));
        }
        let platform = window.navigator().platform().unwrap_or_default();
        let is_apple = platform.starts_with("Mac") || platform.starts_with("iP");
        let own = Rc::new((self, chord));
        ALL.with_borrow_mut(|all| {
            all.retain(|it| it.strong_count() > 0);
            all.push(Rc::downgrade(&own));
        });
        let options = EventListenerOptions::enable_prevent_default();
        let _listener =
            EventListener::new_with_options(&window, "keydown", options, move |event| {
                // Autofill sends a `keydown` that is no keyboard's.
                let Some(event) = event.dyn_ref::<KeyboardEvent>() else { return };
                let Some(press) = press_of(event, is_apple) else { return };
                let distance = |it: &(Self, Chord)| it.0.distance(&it.1, &press, event);
                let least = || {
                    ALL.with_borrow(|all| {
                        all.iter().filter_map(|it| distance(&*it.upgrade()?)).min()
                    })
                };
                if distance(&own).is_some_and(|own| Some(own) == least()) {
                    event.prevent_default();
                    (own.0.repeating || !event.repeat()).then(|| reply.send(()));
                }
            });
        std::future::pending().await
    }
}
