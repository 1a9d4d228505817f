//! The labels of both tables.

const WORDS: [[&str; 12]; 3] = [
    [
        "quiet", "brisk", "narrow", "ancient", "gentle", "hollow", "bold", "tiny", "distant",
        "plain", "lucky", "tidy",
    ],
    [
        "amber", "teal", "grey", "crimson", "olive", "ivory", "blue", "violet", "green", "ochre",
        "black", "coral",
    ],
    [
        "kettle", "bridge", "lantern", "otter", "ladder", "meadow", "anchor", "pencil", "barn",
        "drum", "sail", "fern",
    ],
];

/// Three words, each chosen by `pick` from so many.
pub fn label(pick: impl Fn(usize) -> usize) -> String {
    WORDS.map(|words| words[pick(words.len())]).join(" ")
}
