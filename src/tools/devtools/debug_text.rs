//! `Debug` text as a tree, which is all that there is of an effect.

use std::rc::Rc;

use crate::tools::inspect::{
    shape::{Kind, Shape, Subject},
    shaper::Goal,
};

const DEEPEST: usize = 32;

pub(super) fn subject(text: &str) -> Subject {
    let whole = Rc::new(parse(text, 0));
    Subject::reading(move |path, goal| {
        let mut shape = &*whole;
        for (depth, place) in path.iter().enumerate() {
            match shape.children.get(*place) {
                // It was read from a text.
                _ if shape.kind != Kind::Scalar => {
                    return Shape::at(&shape.text, &path[depth..], goal);
                }
                Some((_, child)) => shape = child,
                None => return Shape::default(),
            }
        }
        if let Goal::Text = goal { Shape::scalar(&shape.text) } else { shape.clone() }
    })
}

/// The children are what stands between commas in its outermost brackets.
fn parse(text: &str, depth: usize) -> Shape {
    if let Some(quoted) = unquoted(text) {
        return Shape::of(&quoted);
    }
    let items = items(text).into_iter().filter(|_| depth < DEEPEST);
    let child = |item: &str| {
        let is_name = |name: &str| {
            unquoted(name).is_some() || name.chars().all(|it| it.is_alphanumeric() || it == '_')
        };
        let (name, value) =
            item.split_once(": ").filter(|(name, _)| is_name(name)).unwrap_or(("", item));
        (name.to_owned().into(), parse(value, depth + 1))
    };
    let mut shape = Shape { children: items.map(child).collect(), ..Shape::scalar(text) };
    // `Some(1)` is plain enough, and `Some(Point { … })` needs no level of its own.
    if let [(name, only)] = &mut shape.children[..]
        && name.is_empty()
        && matches!(only.kind, Kind::Scalar | Kind::Text)
        && only.text.len() + 2 < text.len()
        && (only.kind == Kind::Scalar || text.len() < 80)
    {
        shape.children = std::mem::take(&mut only.children);
    }
    shape
}

fn items(text: &str) -> Vec<&str> {
    let (mut items, mut depth, mut start) = (Vec::new(), 0_usize, 0);
    let mut letters = text.char_indices();
    while let Some((at, letter)) = letters.next() {
        match letter {
            '"' => {
                while let Some((_, letter)) = letters.next().filter(|(_, it)| *it != '"') {
                    (letter == '\\').then(|| letters.next());
                }
            }
            '(' | '[' | '{' => {
                depth += 1;
                start = if depth == 1 { at + 1 } else { start };
            }
            ')' | ']' | '}' | ',' => {
                if depth == 1 {
                    items.extend(
                        Some(text[start..at].trim()).filter(|it| !matches!(*it, "" | "..")),
                    );
                    start = at + 1;
                }
                depth = depth.saturating_sub(usize::from(letter != ','));
            }
            _ => {}
        }
    }
    items
}

/// Rust's escapes are JSON's, as far as they are common.
fn unquoted(text: &str) -> Option<String> {
    text.starts_with('"').then(|| serde_json::from_str(text).ok()).flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_and_json_in_a_text_become_children() {
        let effect = subject(r#"Post { url: "/a,)", body: Some(Body("{\"id\":[7]}")), .. }"#);
        let names = Vec::from_iter(
            effect.shape().members().map(|(_, name, it)| name + " " + &it.preview()),
        );
        assert_eq!(names, [r#".url "/a,)""#, r#".body Some(Body("{\"id\":[7]}"))"#]);
        assert_eq!(effect.at(&[1, 0, 0, 0]).text(), "7");
    }

    #[test]
    fn any_text_gives_a_tree() {
        for text in [
            "",
            "))",
            "('(', é",
            "a(\"\\",
            &"[".repeat(9999),
            &format!("{}{}", "(".repeat(999), ")".repeat(999)),
        ] {
            assert_eq!(subject(text).text(), text);
        }
    }
}
