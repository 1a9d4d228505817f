//! JSON has endless ways to write one topic. Each would be a subscription with its own copy of the
//! value, so a topic is known by the text that its own `Serialize` gives.

use leptos_domino::remote::{Protocol, Refusal};

use crate::{panics::survives, refusals::incompatible};

pub(crate) fn decode<P: Protocol>(text: &str) -> Result<P::Topics, Refusal> {
    let (name, arguments) = text.split_once(' ').unwrap_or((text, "null"));
    P::topic(name, arguments).map_err(|error| incompatible(error.to_string()))
}

/// The text under which the topic that a peer wrote is shared. Only what this text decodes to may
/// be authorised and served, so that no peer decides what the others get.
pub(crate) fn key<P: Protocol>(spelling: &str) -> Result<String, Refusal> {
    let topic = decode::<P>(spelling)?;
    // `Serialize` may leave something out. Two topics that look alike need not be the same, but
    // two that look different are not.
    let is_faithful = |text: &String| {
        text == spelling
            || decode::<P>(text).is_ok_and(|again| format!("{again:?}") == format!("{topic:?}"))
    };
    let canonical = survives(|| P::topic_text(&topic).filter(is_faithful));
    Ok(canonical.flatten().unwrap_or_else(|| spelling.to_owned()))
}
