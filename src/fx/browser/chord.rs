//! A key with its modifiers, and which presses are that, whatever the keyboard's layout.

const NAMED: &str = "enter escape tab backspace delete insert home end pageup pagedown \
                     arrowup arrowdown arrowleft arrowright";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Chord {
    /// As `KeyboardEvent.key` has it, in lower case.
    pub(super) key: String,
    /// Command on Apple's systems, and Control elsewhere.
    pub(super) primary: bool,
    pub(super) ctrl: bool,
    pub(super) alt: bool,
    pub(super) shift: bool,
    pub(super) meta: bool,
}

pub(super) struct Press {
    pub(super) chord: Chord,
    /// The Latin letter or the digit that the key is known by, also when it types something else.
    pub(super) known_as: Option<char>,
    pub(super) alt_graph: bool,
    pub(super) is_apple: bool,
}

impl Chord {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (lower, mut chord) = (text.to_ascii_lowercase(), Self::default());
        let unknown =
            |what| format!("`{text}` is no shortcut, as `mod+shift+k` is: what is `{what}`?");
        let mut key = &*lower;
        while let Some((modifier, rest)) = key.split_once('+').filter(|_| key != "+") {
            *match modifier {
                "mod" => &mut chord.primary,
                "ctrl" | "control" => &mut chord.ctrl,
                "alt" | "option" => &mut chord.alt,
                "shift" => &mut chord.shift,
                "meta" | "cmd" => &mut chord.meta,
                _ => return Err(unknown(modifier)),
            } = true;
            key = rest;
        }
        let is_function = || matches!(key.strip_prefix('f').map(str::parse), Some(Ok(1..=24_u8)));
        chord.key = match key {
            "space" => " ".to_owned(),
            "esc" => "escape".to_owned(),
            "up" | "down" | "left" | "right" => format!("arrow{key}"),
            _ if key.chars().count() == 1 || is_function() => key.to_owned(),
            _ => NAMED.split(' ').find(|name| *name == key).ok_or_else(|| unknown(key))?.to_owned(),
        };
        Ok(chord)
    }

    pub(super) fn is(&self, Press { chord: press, known_as, alt_graph, is_apple }: &Press) -> bool {
        let ctrl = self.ctrl || self.primary && !is_apple;
        let meta = self.meta || self.primary && *is_apple;
        let is_sign = matches!(self.key.as_bytes(), [sign] if sign.is_ascii_graphic() && !sign.is_ascii_alphabetic())
            || self.key.starts_with(|it: char| !it.is_ascii() && !it.is_alphabetic());
        if is_sign && press.key == self.key {
            // A layout may need Shift, AltGr or Option to type it. Windows takes AltGr for Ctrl+Alt.
            let is_third_level = *alt_graph || *is_apple && press.alt;
            return meta == press.meta
                && (ctrl == press.ctrl || *alt_graph && !is_apple && !ctrl)
                && (self.alt == press.alt || is_third_level && !self.alt)
                && (press.shift || !self.shift);
        }
        let has_modifier = ctrl || meta || self.alt || self.shift;
        let types_another = !press.key.is_ascii()
            || press.key == "dead"
            || *is_apple && press.alt
            || is_sign && has_modifier;
        let is_known = known_as.is_some_and(|it| self.key.chars().eq([it]));
        (press.key == self.key || types_another && is_known)
            && (*is_apple || !alt_graph)
            && [ctrl, meta, self.alt, self.shift]
                == [press.ctrl, press.meta, press.alt, press.shift]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `typed` is what the browser reports, and `on` the system, with `+graph` for AltGr.
    fn fires(shortcut: &str, typed: &str, known_as: char, on: &str) -> bool {
        let (chord, known_as) = (Chord::parse(typed).unwrap(), Some(known_as));
        let (alt_graph, is_apple) = (on.contains("graph"), on.starts_with("mac"));
        Chord::parse(shortcut).unwrap().is(&Press { chord, known_as, alt_graph, is_apple })
    }

    #[test]
    fn a_shortcut_is_the_same_on_each_system_and_layout() {
        for (shortcut, typed, known_as, on) in [
            ("mod+k", "meta+k", 'k', "mac"),
            ("mod+k", "ctrl+k", 'k', "pc"),
            ("Mod+Shift+Z", "meta+shift+z", 'z', "mac"),
            ("alt+k", "alt+˚", 'k', "mac+graph"),
            ("alt+l", "alt+@", 'l', "mac"),
            ("mod+s", "ctrl+ы", 's', "pc"),
            ("?", "shift+?", ' ', "pc"),
            ("/", "shift+/", '7', "pc"),
            ("[", "ctrl+alt+[", '8', "pc+graph"),
            ("[", "alt+[", '5', "mac"),
            ("1", "shift+1", '1', "pc"),
            ("mod+1", "ctrl+&", '1', "pc"),
            ("shift+1", "shift+!", '1', "pc"),
            ("mod++", "ctrl+shift++", ' ', "pc"),
            ("esc", "escape", ' ', "pc"),
        ] {
            assert!(fires(shortcut, typed, known_as, on), "{shortcut} by {typed}");
        }
    }

    #[test]
    fn another_press_is_not_it() {
        for (shortcut, typed, known_as, on) in [
            ("mod+k", "ctrl+k", 'k', "mac"),
            ("mod+k", "meta+k", 'k', "pc"),
            ("mod+z", "ctrl+shift+z", 'z', "pc"),
            ("n", "ctrl+n", 'n', "pc"),
            ("ctrl+alt+a", "ctrl+alt+ą", 'a', "pc+graph"),
            ("q", "a", 'q', "pc"),
            ("1", "shift+!", '1', "pc"),
            ("/", "ctrl+/", ' ', "pc"),
            ("space", "shift+space", ' ', "pc"),
        ] {
            assert!(!fires(shortcut, typed, known_as, on), "{shortcut} by {typed}");
        }
    }

    #[test]
    fn a_slip_is_named() {
        for (text, slip) in
            [("mod+kk", "`kk`"), ("comand+k", "`comand`"), ("", "``"), ("mod+", "``")]
        {
            assert!(Chord::parse(text).unwrap_err().ends_with(&format!("{slip}?")));
        }
    }
}
