//! One variant of a route enum, with its pattern checked against its fields.

use quote::format_ident;
use syn::{
    Attribute, Error, Expr, Ident, LitStr, Member, Result, Token, Type, ext::IdentExt,
    parse::ParseStream,
};

use super::pattern::Pattern;

pub(super) struct Variant<'a> {
    pub(super) ident: &'a Ident,
    /// `None` for the not-found variant.
    pub(super) pattern: Option<(Pattern, LitStr)>,
    pub(super) fields: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    /// What the pattern calls it.
    pub(super) name: String,
    pub(super) member: Member,
    pub(super) binding: Ident,
    pub(super) ty: &'a Type,
    pub(super) default: Option<Expr>,
}

fn route_attribute(attributes: &[Attribute]) -> Option<&Attribute> {
    attributes.iter().find(|attribute| attribute.path().is_ident("route"))
}

impl<'a> Variant<'a> {
    pub(super) fn parse(variant: &'a syn::Variant) -> Result<Self> {
        let ident = &variant.ident;
        let attribute = route_attribute(&variant.attrs).ok_or_else(|| {
            Error::new(
                ident.span(),
                format!("`{ident}` needs `#[route(\"/path\")]` or `#[route(not_found)]`"),
            )
        })?;
        let pattern = attribute.parse_args_with(|input: ParseStream| {
            if let Some(text) = input.parse::<Option<LitStr>>()? {
                let pattern =
                    Pattern::parse(&text.value()).map_err(|why| Error::new(text.span(), why))?;
                return Ok(Some((pattern, text)));
            }
            let expected =
                input.error("expected a pattern such as \"/posts/{id}\", or `not_found`");
            input
                .parse::<Ident>()
                .ok()
                .filter(|word| word == "not_found")
                .map(|_| None)
                .ok_or(expected)
        })?;

        // The fields of a tuple variant take the pattern's names in order.
        let names: Vec<&str> = pattern.iter().flat_map(|(pattern, _)| pattern.fields()).collect();
        let field = |(index, (field, member)): (usize, (&'a syn::Field, Member))| {
            let by_place =
                || names.get(index).map_or_else(|| index.to_string(), |name| (*name).to_owned());
            Ok(Field {
                name: field.ident.as_ref().map_or_else(by_place, |ident| ident.unraw().to_string()),
                member,
                binding: format_ident!("field_{index}"),
                ty: &field.ty,
                default: route_attribute(&field.attrs).map(default_of).transpose()?,
            })
        };
        let fields = variant.fields.iter().zip(variant.fields.members()).enumerate().map(field);
        let fields = fields.collect::<Result<_>>()?;
        let variant = Self { ident, pattern, fields };
        variant.check()?;
        Ok(variant)
    }

    pub(super) fn field(&self, name: &str) -> &Field<'a> {
        self.fields.iter().find(|field| field.name == name).expect("`check` has found each field")
    }

    fn check(&self) -> Result<()> {
        let ident = self.ident;
        let Some((pattern, text)) = &self.pattern else {
            let why = "the not-found variant has no fields, or one `String` for the URL";
            return if self.fields.len() > 1 { Err(Error::new(ident.span(), why)) } else { Ok(()) };
        };
        for name in pattern.fields() {
            if !self.fields.iter().any(|field| field.name == name) {
                return Err(Error::new(text.span(), format!("`{ident}` has no field `{name}`")));
            }
            if pattern.fields().filter(|other| *other == name).count() > 1 {
                return Err(Error::new(text.span(), format!("the pattern uses `{name}` twice")));
            }
        }
        for Field { name, ty, default, .. } in &self.fields {
            if !pattern.fields().any(|used| used == name) {
                let why = format!(
                    "the pattern does not use `{name}`: add `/{{{name}}}` or `?{name}` to it"
                );
                return Err(Error::new_spanned(ty, why));
            }
            let in_query = pattern.query.iter().any(|(_, field)| field == name);
            if let (Some(default), false) =
                (default, in_query && !is_a(ty, "Option") && !is_a(ty, "Vec"))
            {
                let why = "only a query parameter that is no `Option` or `Vec` has a default";
                return Err(Error::new_spanned(default, why));
            }
        }
        Ok(())
    }
}

fn default_of(attribute: &Attribute) -> Result<Expr> {
    attribute.parse_args_with(|input: ParseStream| {
        let expected = input.error("expected `default = value`");
        input
            .parse::<Token![default]>()
            .and_then(|_| input.parse::<Token![=]>())
            .map_err(|_| expected)?;
        input.parse()
    })
}

pub(super) fn is_a(ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}
