//! The text in `#[route("…")]`.

pub(super) struct Pattern {
    pub(super) segments: Vec<Segment>,
    /// Each query key, and the field that it fills.
    pub(super) query: Vec<(String, String)>,
}

pub(super) enum Segment {
    Fixed(String),
    Parameter(String),
    Rest(String),
    Nested(String),
}

impl Segment {
    pub(super) fn field(&self) -> Option<&str> {
        match self {
            Self::Fixed(_) => None,
            Self::Parameter(field) | Self::Rest(field) | Self::Nested(field) => Some(field),
        }
    }

    /// Lower is more specific, and is tried first.
    pub(super) fn rank(&self) -> u8 {
        match self {
            Self::Fixed(_) => 0,
            Self::Parameter(_) => 1,
            Self::Nested(_) => 2,
            Self::Rest(_) => 3,
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        if let Some(inner) = in_braces(text) {
            return match (inner.strip_prefix('*'), inner.strip_prefix("..")) {
                (Some(field), _) => field_name(field).map(Self::Rest),
                (_, Some(field)) => field_name(field).map(Self::Nested),
                _ => field_name(inner).map(Self::Parameter),
            };
        }
        match (text.strip_prefix(':'), text.strip_prefix('*')) {
            (Some(name), _) => Err(format!("write a parameter as `{{{name}}}`, not `{text}`")),
            (_, Some(name)) => {
                Err(format!("write the rest of the path as `{{*{name}}}`, not `{text}`"))
            }
            _ if text.contains(['{', '}']) => Err(format!(
                "`{text}` is not a segment: a parameter takes a whole one, as in `/posts/{{id}}`"
            )),
            _ if matches!(text, "" | "." | "..") => {
                Err("a segment cannot be empty, `.` or `..`: look for a doubled or trailing `/`"
                    .to_owned())
            }
            _ => Ok(Self::Fixed(text.to_owned())),
        }
    }
}

impl Pattern {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        if text.contains('#') {
            return Err(
                "a pattern has no `#`: `Router::hash` puts the whole route after one".to_owned()
            );
        }
        let (path, query) =
            text.split_once('?').map_or((text, None), |(path, query)| (path, Some(query)));
        let path = path
            .strip_prefix('/')
            .ok_or_else(|| format!("a pattern starts with `/`: write `/{text}`"))?;
        let parts = path.split('/').filter(|_| !path.is_empty());
        let segments: Vec<Segment> = parts.map(Segment::parse).collect::<Result<_, _>>()?;
        if segments
            .iter()
            .rev()
            .skip(1)
            .any(|it| matches!(it, Segment::Rest(_) | Segment::Nested(_)))
        {
            return Err("`{*rest}` and `{..nested}` take all that is left, so they must come last"
                .to_owned());
        }
        let pairs = query.into_iter().flat_map(|query| query.split('&'));
        let query: Vec<(String, String)> = pairs.map(query_pair).collect::<Result<_, _>>()?;
        for (index, (key, _)) in query.iter().enumerate() {
            if query[..index].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!(
                    "the query key `{key}` appears twice: for several values, use a `Vec`"
                ));
            }
        }
        Ok(Self { segments, query })
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &str> {
        self.segments
            .iter()
            .filter_map(Segment::field)
            .chain(self.query.iter().map(|(_, field)| &**field))
    }

    /// The path, if it has no parameters.
    pub(super) fn fixed_path(&self) -> Option<Vec<&String>> {
        self.segments
            .iter()
            .map(|it| if let Segment::Fixed(text) = it { Some(text) } else { None })
            .collect()
    }
}

fn in_braces(text: &str) -> Option<&str> {
    text.strip_prefix('{')?.strip_suffix('}')
}

fn field_name(text: &str) -> Result<String, String> {
    let is_name = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then(|| text.to_owned()).ok_or_else(|| format!("`{text}` is not the name of a field"))
}

fn query_pair(text: &str) -> Result<(String, String), String> {
    let (key, field) =
        text.split_once('=').map_or((text, Some(text)), |(key, value)| (key, in_braces(value)));
    match field.map(field_name) {
        Some(Ok(field)) if !key.is_empty() => Ok((key.to_owned(), field)),
        _ => {
            Err(format!("`{text}` is not a query parameter: write `?page` or `?sort-by={{sort}}`"))
        }
    }
}
