//! A value as the tools show it. A table's rows are read only when they are asked for, so the cost
//! depends on what is shown and not on the db.

use std::{borrow::Cow, ops::Range, rc::Rc};

use serde::Serialize;

use super::shaper::{Goal, Shaper};
use crate::{
    subscription::sight::Spot,
    table::lens::{Outline, Wish, with_lens},
};

const PREVIEW: usize = 120;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    /// Its `text` says all.
    #[default]
    Scalar,
    Text,
    List,
    Map,
    /// Its children are the rows that were asked for.
    Table,
    /// Undo's steps, which are left out unless they are what was asked for.
    History,
}

#[derive(Clone, Default)]
pub(crate) struct Shape {
    pub(crate) kind: Kind,
    /// Also that of a list or a map which was read from a text.
    pub(crate) text: String,
    /// In a list, they have no names.
    pub(crate) children: Vec<(Cow<'static, str>, Shape)>,
    /// For a table or a history.
    pub(crate) outline: Box<Outline>,
    /// Only if rows were asked for by their addresses.
    pub(crate) spots: Vec<Spot>,
}

/// Something to look into. A *path* has the place of each value among its siblings.
#[derive(Clone)]
pub(crate) struct Subject {
    read: Read,
    path: Vec<usize>,
}

type Read = Rc<dyn Fn(&[usize], &Goal) -> Shape>;

impl Subject {
    pub(crate) fn of<T: Serialize + 'static>(value: Rc<T>) -> Self {
        Self::reading(move |path, goal| Shape::at(&*value, path, goal))
    }

    pub(crate) fn reading(read: impl Fn(&[usize], &Goal) -> Shape + 'static) -> Self {
        Self { read: Rc::new(read), path: Vec::new() }
    }

    pub(crate) fn at(&self, path: &[usize]) -> Self {
        Self { read: self.read.clone(), path: [&self.path, path].concat() }
    }

    /// With no table's rows.
    pub(crate) fn shape(&self) -> Shape {
        self.rows(0..0)
    }

    pub(crate) fn rows(&self, range: Range<usize>) -> Shape {
        self.with(Wish::Range(range))
    }

    pub(crate) fn with(&self, wish: Wish) -> Shape {
        self.read(&Goal::Shape(wish))
    }

    pub(crate) fn read(&self, goal: &Goal) -> Shape {
        (self.read)(&self.path, goal)
    }

    /// The whole of it as JSON, or a text as it is.
    pub(crate) fn text(&self) -> String {
        self.read(&Goal::Text).text
    }
}

impl Shape {
    pub(crate) fn at(value: &impl Serialize, path: &[usize], goal: &Goal) -> Self {
        with_lens(|| Shaper::new(path, goal).take(value))
    }

    #[cfg(feature = "devtools")]
    pub(crate) fn of(value: &impl Serialize) -> Self {
        Self::at(value, &[], &Goal::Shape(Wish::Range(0..0)))
    }

    pub(crate) fn scalar(text: impl ToString) -> Self {
        Self { text: text.to_string(), ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        if self.is_lazy() { self.outline.len } else { self.children.len() }
    }

    /// Whether its children must be asked for.
    pub(crate) fn is_lazy(&self) -> bool {
        matches!(self.kind, Kind::Table | Kind::History)
    }

    /// Its children with their places, and their names as they would be written after it.
    pub(crate) fn members(&self) -> impl Iterator<Item = (usize, String, &Self)> {
        self.children.iter().enumerate().map(|(index, (name, child))| match self.kind {
            Kind::Table => (self.outline.indexes[index], format!("[{name}]"), child),
            _ if name.is_empty() => (index, format!("[{index}]"), child),
            _ => (index, format!(".{name}"), child),
        })
    }

    /// In a line or less.
    pub(crate) fn preview(&self) -> String {
        let mut line = String::new();
        self.write(&mut line, PREVIEW * 4);
        cut(&line, PREVIEW)
    }

    /// The same, but a long text starts a little before the letter with this index.
    pub(crate) fn preview_at(&self, letter: usize) -> String {
        if self.kind != Kind::Text || letter < PREVIEW / 2 {
            return self.preview();
        }
        let text = self.text.chars().skip(letter - PREVIEW / 6).take(PREVIEW).collect();
        format!("…{}", Self { kind: Kind::Text, text, ..Self::default() }.preview())
    }

    /// It stops once the line has about so many bytes.
    pub(crate) fn write(&self, line: &mut String, bytes: usize) {
        let counted =
            |what| format!("({} {what}{})", self.len(), if self.len() == 1 { "" } else { "s" });
        let (open, close) = match self.kind {
            Kind::Scalar => return line.extend(self.text.chars().take(bytes)),
            Kind::Text => {
                let start: String = self.text.chars().take(bytes).collect();
                return line.push_str(&serde_json::Value::from(start).to_string());
            }
            Kind::Table => return line.push_str(&counted("row")),
            Kind::History => return line.push_str(&counted("step")),
            Kind::List => ('[', ']'),
            Kind::Map => ('{', '}'),
        };
        line.push_str(if self.text.is_empty() { "" } else { "JSON " });
        line.push(open);
        for (index, (name, child)) in self.children.iter().enumerate() {
            if line.len() > bytes {
                break;
            }
            line.push_str(if index == 0 { "" } else { ", " });
            line.extend([name, ": "].into_iter().filter(|_| !name.is_empty()));
            child.write(line, bytes);
        }
        line.push(close);
    }
}

pub(crate) fn cut(text: &str, letters: usize) -> String {
    text.char_indices()
        .nth(letters)
        .map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
