//! How the server says no.

use leptos_domino::remote::{
    Refusal,
    wire::{ToClient, ToServer},
};

/// How much is kept of each end of a long reason.
const END_BYTES: usize = 500;

/// The refusal that reaches whatever waits for `message`.
pub(crate) fn refusal(message: &ToServer, why: Refusal) -> ToClient {
    match message {
        ToServer::Call(id, ..) | ToServer::Once(id, ..) => ToClient::Reply(*id, Err(why)),
        ToServer::Subscribe(id, _) => ToClient::Ended(*id, why),
        _ => ToClient::Error(why),
    }
}

/// A decoder's error quotes its input, of any length, between where it is and what was expected.
pub(crate) fn incompatible(mut why: String) -> Refusal {
    let boundary = |from| (from..why.len()).find(|at| why.is_char_boundary(*at));
    if let (Some(start), Some(end)) =
        (boundary(END_BYTES), boundary(why.len().saturating_sub(END_BYTES)))
        && start < end
    {
        why.replace_range(start..end, "…");
    }
    Refusal::Incompatible(why)
}
