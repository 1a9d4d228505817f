//! The steps of a run that did anything, in words.

use std::fmt::{self, Display};

/// A line is cut after so many characters.
const LONGEST_LINE: usize = 300;

/// How many different notes stand under one line.
const MOST_NOTES: usize = 3;

#[derive(Clone, Default)]
pub(super) struct Story(Vec<Sentence>);

#[derive(Clone)]
struct Sentence {
    text: String,
    /// What the tabs reported meanwhile, and how often.
    notes: Vec<(String, usize)>,
}

impl Story {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn tell(&mut self, text: impl Into<String>) {
        self.0.push(Sentence { text: shortened(text.into()), notes: Vec::new() });
    }

    pub(super) fn add_to(&mut self, line: usize, more: &str) {
        self.0.get_mut(line).into_iter().for_each(|line| line.text += more);
    }

    pub(super) fn note(&mut self, note: String) {
        let (Some(Sentence { notes, .. }), note) = (self.0.last_mut(), shortened(note)) else {
            return;
        };
        match notes.iter().position(|(known, _)| *known == note) {
            Some(known) => notes[known].1 += 1,
            None if notes.len() < MOST_NOTES => notes.push((note, 1)),
            None => {}
        }
    }

    /// Takes back the lines from this one on, and gives the last of them.
    pub(super) fn cut(&mut self, from: usize) -> Option<String> {
        self.0.drain(from..).next_back().map(|line| line.text)
    }
}

impl Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (Sentence { text, notes }, number) in self.0.iter().zip(1..) {
            writeln!(f, "{number:4}. {text}")?;
            notes.iter().try_for_each(|(note, times)| match times {
                1 => writeln!(f, "      {note}"),
                _ => writeln!(f, "      {note} ({times} times)"),
            })?;
        }
        Ok(())
    }
}

pub(super) fn shortened(mut line: String) -> String {
    if let Some((end, _)) = line.char_indices().nth(LONGEST_LINE) {
        line.replace_range(end.., "…");
    }
    line
}
