//! The lines of a tree. Only what is open is read, and long collections open a hundred at a time.

use std::{collections::HashSet, ops::Range};

use super::shape::{Kind, Shape, Subject, cut};

const CHUNK: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Twig {
    /// By names, so that it stays open while its siblings come and go.
    pub(super) id: String,
    /// `None` for a range of children.
    pub(super) path: Option<Vec<usize>>,
    pub(super) depth: usize,
    pub(super) name: String,
    pub(super) preview: String,
    /// An only child is, so that one click gets through a nest of variants. `None` for a leaf.
    pub(super) starts_open: Option<bool>,
}

struct Grower<'a> {
    subject: &'a Subject,
    toggled: &'a HashSet<String>,
    twigs: Vec<Twig>,
}

pub(super) fn twigs(subject: &Subject, toggled: &HashSet<String>) -> Vec<Twig> {
    let (shape, mut grower) = (subject.shape(), Grower { subject, toggled, twigs: Vec::new() });
    if shape.len() == 0 {
        let (id, name, path) = (String::new(), String::new(), Some(Vec::new()));
        return vec![Twig {
            id,
            path,
            depth: 0,
            name,
            preview: shape.preview(),
            starts_open: None,
        }];
    }
    grower.grow(("", &[], 0), &shape, 0..shape.len());
    grower.twigs
}

impl Grower<'_> {
    fn grow(
        &mut self,
        (id, path, depth): (&str, &[usize], usize),
        shape: &Shape,
        range: Range<usize>,
    ) {
        if range.len() > CHUNK {
            let step = CHUNK.pow((range.len() - 1).ilog(CHUNK));
            for start in range.clone().step_by(step) {
                let end = range.end.min(start + step);
                let (name, preview) = (format!("{start}…{}", end - 1), String::new());
                let twig = Twig {
                    id: format!("{id}/{name}"),
                    path: None,
                    depth,
                    name,
                    preview,
                    starts_open: Some(false),
                };
                if self.add(twig) {
                    self.grow((id, path, depth + 1), shape, start..end);
                }
            }
            return;
        }
        let read = shape.is_lazy().then(|| self.subject.at(path).rows(range.clone()));
        let (read, is_only) = (read.as_ref().unwrap_or(shape), shape.len() == 1);
        let skipped = if read.kind == Kind::Table { 0 } else { range.start };
        for (place, (name, child)) in range.zip(read.children.iter().skip(skipped)) {
            let name = if name.is_empty() { place.to_string() } else { name.to_string() };
            let (id, path) = (format!("{id}/{name:?}"), [path, &[place]].concat());
            let count = if child.kind == Kind::List {
                format!("({}) ", child.len())
            } else {
                String::new()
            };
            let twig = Twig {
                id: id.clone(),
                path: Some(path.clone()),
                depth,
                name: cut(&name, 60),
                preview: count + &child.preview(),
                starts_open: (child.len() > 0).then_some(is_only && !shape.is_lazy()),
            };
            if self.add(twig) {
                self.grow((&id, &path, depth + 1), child, 0..child.len());
            }
        }
    }

    /// Says whether it is open.
    fn add(&mut self, twig: Twig) -> bool {
        let is_open = twig.starts_open.is_some_and(|it| it != self.toggled.contains(&twig.id));
        self.twigs.push(twig);
        is_open
    }
}
