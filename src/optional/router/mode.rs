//! Between the address and the app's own URLs, which know neither base path nor `#`.

#[derive(Clone, Debug)]
pub(super) enum Mode {
    /// The base is empty, or starts with a slash and does not end with one.
    Path {
        base: String,
    },
    Hash,
}

impl Mode {
    pub(super) fn address(&self, url: &str) -> String {
        match self {
            Self::Path { base } => format!("{base}{url}"),
            Self::Hash => format!("#{url}"),
        }
    }

    /// `None` for an address outside the base, or with a fragment such as `#faq` in hash mode.
    pub(super) fn app_url(&self, address: &str) -> Option<String> {
        let rest = match self {
            Self::Path { base } => address
                .strip_prefix(base)
                .filter(|rest| rest.is_empty() || rest.starts_with(['/', '?', '#'])),
            Self::Hash => {
                Some(fragment(address)).filter(|rest| rest.is_empty() || rest.starts_with('/'))
            }
        };
        Some(format!("/{}", rest?.trim_start_matches('/')))
    }
}

pub(super) fn fragment(url: &str) -> &str {
    url.split_once('#').map_or("", |(_, fragment)| fragment)
}
