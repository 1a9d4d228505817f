//! What a subscription is called in the app's own words.

use std::{any::TypeId, cell::RefCell, rc::Rc};

use rustc_hash::FxHashMap;

use crate::subscription::sight::Sight;

#[derive(Clone)]
enum Role {
    /// A function or a field of the app's.
    Own(Rc<str>),
    /// It is named after what it is defined on.
    Method(Rc<str>),
    /// One of the framework's functions, which matters only if a view has it.
    Library(Rc<str>),
    Child,
    Pending,
    Hidden,
}

thread_local! {
    static ROLES: RefCell<FxHashMap<(&'static str, TypeId), Role>> = RefCell::default();
}

/// `None` for one that only passes a value on.
pub(super) fn name(node: &Sight) -> Option<Rc<str>> {
    let Some(parent) = node.parent() else { return Some("db".into()) };
    match role_of(node) {
        _ if node.is_keepsake() => None,
        Role::Own(name) => Some(name),
        Role::Method(_) if !node.is_read() && is_inside_the_library(parent.clone()) => None,
        Role::Method(method) => Some(format!("{}.{method}", nearest_name(parent)).into()),
        Role::Library(name) => Some(name).filter(|_| node.is_read()),
        // Without the key of its row, so that all rows have one name.
        Role::Child => node.key().map(|key| without_brackets(&key.to_string()).into()),
        Role::Pending => node
            .key()
            .map(|key| format!("is_pending({})", without_brackets(&key.to_string())).into()),
        Role::Hidden => None,
    }
}

/// Its own, or that of the first that it comes of.
pub(super) fn nearest_name(node: Sight) -> Rc<str> {
    let source = |node: &Sight| node.sources().into_iter().next().or_else(|| node.parent());
    std::iter::successors(Some(node), source).find_map(|it| name(&it)).unwrap_or_default()
}

fn is_inside_the_library(node: Sight) -> bool {
    let chain = std::iter::successors(Some(node), Sight::parent).map(|it| (role_of(&it), it));
    let start = { chain }.find(|(role, _)| !matches!(role, Role::Method(_) | Role::Hidden));
    matches!(start, Some((Role::Library(_), it)) if it.parent().is_some() && !it.is_read())
}

/// The closures of one function have one label, and are numbered as they are met.
fn role_of(node: &Sight) -> Role {
    let key = (node.label(), node.kind());
    ROLES.with_borrow_mut(|all| {
        all.get(&key).cloned().unwrap_or_else(|| {
            let number = 1 + all.keys().filter(|(label, _)| *label == key.0).count();
            let role = match role(key.0) {
                Role::Own(name) if number > 1 => {
                    Role::Own(name.replace("closure in", &format!("closure {number} in")).into())
                }
                other => other,
            };
            all.entry(key).or_insert(role).clone()
        })
    })
}

fn role(label: &str) -> Role {
    let label = label.strip_prefix('<').unwrap_or(label);
    let (path, parameter) = label.split_once('<').unwrap_or((label, ""));
    let parameter = parameter.strip_suffix('>').unwrap_or(parameter);
    if !["leptos_domino::", "core::", "alloc::", "std::"].iter().any(|it| path.starts_with(it)) {
        return Role::Own(function(label).into());
    }
    let is_live = path.contains("::live::");
    match path.rsplit("::").next().unwrap_or_default() {
        "Root" => Role::Child,
        "Pending" => Role::Pending,
        "PendingKeys" => Role::Own("pending_keys".into()),
        "Router" if label.ends_with("{{closure}}") => Role::Own("route".into()),
        "state" if path.contains("::cache::") => Role::Own(type_name(parameter).into()),
        "Equals" => Role::Method("is".into()),
        "OptionalEntry" => Role::Method("at".into()),
        "Entry" => Role::Method("entry".into()),
        "WithoutKeys" => Role::Method("values".into()),
        kind if is_live && !label.ends_with("{{closure}}") => {
            let method = match kind {
                "Sort" => "sort_by_key".to_owned(),
                "GroupBy" => "group_by".to_owned(),
                "SumEach" => "sum_each".to_owned(),
                _ => kind.to_lowercase(),
            };
            let argument = match parameter.split_once("Applied<").map_or(parameter, |it| it.1) {
                "" => String::new(),
                it if it.contains("{{closure}}") => "(|…|)".to_owned(),
                it => format!(
                    "({})",
                    function(it.split(", ").next().unwrap_or(it).trim_start_matches('('))
                ),
            };
            Role::Method((method + &argument).into())
        }
        "Differ" | "discriminant" => Role::Hidden,
        _ if label.ends_with("{{closure}}") => Role::Hidden,
        // As in `sub.map(Option::is_some)`.
        _ if !path.starts_with("leptos_domino::") => Role::Method(function(label).into()),
        _ => Role::Library(function(label).into()),
    }
}

/// `app::views::Item::{{closure}}` is `closure in Item`.
fn function(path: &str) -> String {
    let plain = without_brackets(&path.replace('<', "(").replace('>', ")"));
    let last =
        plain.rsplit("::").find(|part| !part.starts_with('{') && !part.is_empty()).unwrap_or(path);
    match path.ends_with("{{closure}}") {
        true => format!("closure in {}", last.trim_start_matches("__component_")),
        false => last.to_owned(),
    }
}

/// Without its paths.
pub(super) fn type_name(name: &str) -> String {
    let pieces = name.split_inclusive(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
    pieces.filter_map(|piece| piece.rsplit("::").next()).collect()
}

fn without_brackets(text: &str) -> String {
    let mut depth = 0_usize;
    let is_outside = |letter: &char| {
        depth += usize::from(*letter == '(');
        let is_outside = depth == 0;
        depth = depth.saturating_sub(usize::from(*letter == ')'));
        is_outside
    };
    text.chars().filter(is_outside).collect()
}
