//! Digits and marks as the world's keyboards type them.

/// The zero of each script's digits, which Unicode 14 lists in runs of ten.
const ZEROS: [u32; 64] = [
    0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6,
    0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50,
    0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0x104a0,
    0x10d30, 0x11066, 0x110f0, 0x11136, 0x111d0, 0x112f0, 0x11450, 0x114d0, 0x11650, 0x116c0,
    0x11730, 0x118e0, 0x11950, 0x11c50, 0x11d50, 0x11da0, 0x16a60, 0x16ac0, 0x16b50, 0x1d7ce,
    0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e950, 0x1fbf0,
];

/// Arabic's own decimal separator, which never groups thousands.
pub(super) const DECIMAL: char = '\u{66b}';

/// `text` with ASCII digits and marks, and without the invisible ones that set its direction.
pub(super) fn in_ascii(text: &str) -> String {
    let plain = |c: char| match c {
        '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => None,
        '\u{2066}'..='\u{2069}' | '\u{feff}' => None,
        // A Japanese keyboard's minus key gives the last.
        '\u{2010}'..='\u{2015}' | '−' | '﹣' | 'ー' => Some('-'),
        '\u{66c}' | '’' | 'ʼ' => Some('\''),
        '。' => Some('.'),
        '、' | '،' => Some(','),
        '！'..='～' => char::from_u32(c as u32 - 0xfee0),
        _ => {
            let digit = |zero: &u32| char::from_digit((c as u32).checked_sub(*zero)?, 10);
            ZEROS.iter().find_map(digit).or(Some(c))
        }
    };
    text.chars().filter_map(plain).collect::<String>().trim().to_owned()
}
