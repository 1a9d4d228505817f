//! Where a server's nodes differ from those that the view makes here. Leptos would panic at another kind
//! of node, and keep another text or attribute in silence.

use leptos::prelude::{Mountable, Owner, Render, document};
use wasm_bindgen::JsCast;
use web_sys::{Element, Node};

use super::Island;
use crate::{
    json,
    view::served::{FirstPaint, Stage, custom::Custom},
};

/// A binding, a directive, the user or a policy may have set these on one side only.
const UNCOMPARED: [&str; 7] = ["checked", "method", "nonce", "open", "selected", "style", "value"];

/// A directive or a property may add any other to the browser's.
const ALWAYS_COMPARED: [&str; 3] = ["class", "href", "src"];

pub(super) fn find(island: &Island, view: &dyn Fn() -> Custom, number: u32) -> Option<String> {
    let (owner, scratch) = (Owner::new(), document().create_element("div").ok()?);
    let parent = island.end.parent_element().map(|it| it.local_name()).unwrap_or_default();
    let found = FirstPaint::new(Stage::Checking, number).during(|| {
        let mut state = owner.with(|| view().build());
        state.mount(&scratch, None);
        let found = compare(island.nodes(), children(&scratch), &parent);
        drop(state);
        owner.cleanup();
        found
    });
    found.map(|difference| {
        format!(
            "{difference}. The page was built anew, which a release build does not do. A view must depend only \
             on the db, and be HTML that a parser leaves as it is, with a <tbody> round rows and no block in a <p>"
        )
    })
}

fn children(node: &Node) -> Vec<Node> {
    std::iter::successors(node.first_child(), Node::next_sibling).collect()
}

/// Without comments, and without the `<g>` that Leptos builds round the static parts of an `<svg>`.
fn essential(nodes: Vec<Node>) -> Vec<Node> {
    let is_wrapper = |it: &Element| it.local_name() == "g" && !it.has_attributes();
    let parts = |node: Node| match node.dyn_ref().is_some_and(is_wrapper) {
        true => essential(children(&node)),
        false => Vec::from_iter(Some(node).filter(|it| it.node_type() != Node::COMMENT_NODE)),
    };
    nodes.into_iter().flat_map(parts).collect()
}

fn compare(sent: Vec<Node>, made: Vec<Node>, path: &str) -> Option<String> {
    let [sent, made] = [sent, made].map(essential);
    let mut elements = 0;
    (0..sent.len().max(made.len())).find_map(|index| {
        let (sent, made) = (sent.get(index), made.get(index));
        if !is_alike(sent, made) {
            return Some(differs(path, &describe(sent), &describe(made)));
        }
        let (sent, made) = (sent?.dyn_ref::<Element>()?, made?.dyn_ref::<Element>()?);
        elements += 1;
        let path = format!("{path} > {}:nth-child({elements})", sent.local_name());
        let has_nodes =
            !matches!(&*sent.local_name(), "noscript" | "script" | "style" | "textarea");
        let inside = || has_nodes.then(|| compare(children(sent), children(made), &path))?;
        compare_attributes(sent, made, &path).or_else(inside)
    })
}

fn is_alike(sent: Option<&Node>, made: Option<&Node>) -> bool {
    let Some((sent, made)) = sent.zip(made) else { return false };
    let [ours, theirs] = [made, sent].map(|node| plain(&node.node_value().unwrap_or_default()));
    // A server writes a space for an empty text.
    sent.node_name().eq_ignore_ascii_case(&made.node_name())
        && (ours == theirs || ours.is_empty() && theirs == " ")
}

/// Without what a parser changes.
fn plain(text: &str) -> String {
    text.replace(['\r', '\0', char::REPLACEMENT_CHARACTER], "")
}

fn compare_attributes(sent: &Element, made: &Element, path: &str) -> Option<String> {
    let names = sent.get_attribute_names().into_iter().filter_map(|name| name.as_string());
    // Those of a browser's extensions.
    let names = names.filter(|name| !name.starts_with("data-") || made.has_attribute(name));
    let mut names = names
        .filter(|name| !UNCOMPARED.contains(&&**name))
        .chain(ALWAYS_COMPARED.map(String::from));
    names.find_map(|name| {
        let [sent, made] = [sent, made].map(|element| {
            let value = element.get_attribute(&name).map(|it| plain(&it));
            if name != "class" {
                return value;
            }
            let mut classes: Vec<_> = value.iter().flat_map(|it| it.split_whitespace()).collect();
            classes.sort_unstable();
            classes.dedup();
            Some(classes.join(" "))
        });
        let show = |value: &Option<String>| {
            value.as_ref().map_or_else(
                || format!("no `{name}`"),
                |it| format!("{name}={:?}", json::cut(it, 80)),
            )
        };
        (sent != made).then(|| differs(path, &show(&sent), &show(&made)))
    })
}

fn describe(node: Option<&Node>) -> String {
    match node.map(|node| (node.dyn_ref::<Element>(), node.node_value())) {
        Some((Some(element), _)) => format!("<{}>", element.local_name()),
        Some((None, text)) => format!("the text {:?}", json::cut(&text.unwrap_or_default(), 80)),
        None => "nothing more".to_owned(),
    }
}

fn differs(path: &str, sent: &str, made: &str) -> String {
    format!("in `{path}` the server's page has {sent}, and the browser's view {made}")
}
