//! Digits and marks as the world's keyboards type them.

/// The zero of each script's digits, which Unicode lists in runs of ten.
const ZEROS: &str = "٠۰߀०০੦૦୦௦౦೦൦෦๐໐༠၀႐០᠐᥆᧐᭐᱐꘠꧐꯰";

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
            let digit = |zero: char| char::from_digit((c as u32).checked_sub(zero as u32)?, 10);
            ZEROS.chars().find_map(digit).or(Some(c))
        }
    };
    text.chars().filter_map(plain).collect::<String>().trim().to_owned()
}
