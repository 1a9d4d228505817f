use std::sync::Arc;

pub type Id = u32;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sale {
    pub product: Arc<str>,
    pub region: &'static str,
    pub units: u32,
    pub cents_each: u32,
    /// The feed leaves such a row alone, since undo takes back only what nobody has changed since.
    pub is_edited: bool,
}

const KINDS: [&str; 8] =
    ["Amber", "Brass", "Cedar", "Folding", "Linen", "Pocket", "Steel", "Woven"];
const THINGS: [&str; 8] =
    ["basket", "compass", "kettle", "ladder", "lantern", "mirror", "stool", "whisk"];
const REGIONS: [&str; 6] = ["Central", "East", "Islands", "North", "South", "West"];

impl Sale {
    /// The same for an id on every visit.
    pub fn generated(id: Id) -> Self {
        let pick = |salt: u64, count: usize| scatter(salt << 32 | u64::from(id)) as usize % count;
        Self {
            product: format!("{} {} {}", KINDS[pick(0, 8)], THINGS[pick(1, 8)], 100 + pick(2, 900))
                .into(),
            region: REGIONS[pick(3, 6)],
            units: 1 + pick(4, 999) as u32,
            cents_each: 50 + pick(5, 9950) as u32,
            is_edited: false,
        }
    }

    pub fn cents(&self) -> u64 {
        u64::from(self.units) * u64::from(self.cents_each)
    }
}

/// Numbers that look random, also for seeds that follow each other.
pub fn scatter(seed: u64) -> u32 {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(seed)) >> 32) as u32
}
