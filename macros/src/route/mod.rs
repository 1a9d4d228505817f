//! `#[derive(Route)]`.

mod pattern;
mod variant;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Data, DeriveInput, Error, Ident, Result, spanned::Spanned};

use self::{
    pattern::{Pattern, Segment},
    variant::{Field, Variant, is_a},
};

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let Data::Enum(data) = &input.data else {
        return Err(Error::new(
            name.span(),
            "`Route` is derived on an enum, with a variant for each page",
        ));
    };
    let mut variants: Vec<Variant> =
        data.variants.iter().map(Variant::parse).collect::<Result<_>>()?;
    refuse_unreachable(&variants)?;
    variants.sort_by_key(|variant| match &variant.pattern {
        Some((pattern, _)) => pattern.segments.iter().map(Segment::rank).collect(),
        None => vec![u8::MAX],
    });

    let url = Ident::new("url", Span::mixed_site());
    let reads = variants.iter().map(|variant| read(variant, &url));
    let writes = variants.iter().map(|variant| write(variant, &url));
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #impl_generics ::leptos_domino::router::Route for #name #type_generics #where_clause {
            fn read(#url: ::leptos_domino::router::UrlReader<'_>) -> ::core::option::Option<Self> {
                ::core::option::Option::None #(.or_else(|| { let mut #url = #url; #reads }))*
            }

            fn write(&self, #url: &mut ::leptos_domino::router::UrlWriter) {
                match self { #(#writes)* }
            }
        }
    })
}

fn refuse_unreachable(variants: &[Variant]) -> Result<()> {
    for (index, variant) in variants.iter().enumerate() {
        for earlier in &variants[..index] {
            match (&earlier.pattern, &variant.pattern) {
                (None, None) => {
                    let why = format!("`{}` is already the not-found variant", earlier.ident);
                    return Err(Error::new(variant.ident.span(), why));
                }
                (Some((a, _)), Some((b, text)))
                    if a.fixed_path().is_some_and(|a| Some(a) == b.fixed_path()) =>
                {
                    return Err(Error::new(
                        text.span(),
                        format!("`{}` already has this path", earlier.ident),
                    ));
                }
                _ => {}
            }
        }
    }
    Ok(())
}

fn constructor(variant: &Variant) -> TokenStream {
    let ident = variant.ident;
    let fields =
        variant.fields.iter().map(|Field { member, binding, .. }| quote!(#member: #binding));
    quote!(Self::#ident { #(#fields),* })
}

/// The statements that read a pattern, and those that write it, part by part. Each is spanned at
/// its field's type, where a missing `FromStr` or `Display` is then reported.
fn parts(
    variant: &Variant,
    pattern: &Pattern,
    url: &Ident,
) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let segments = pattern.segments.iter().map(|segment| {
        let (method, name) = match segment {
            Segment::Fixed(text) => {
                return (quote!(#url.fixed(#text)?;), quote!(#url.fixed(#text);));
            }
            Segment::Parameter(name) => ("segment", name),
            Segment::Rest(name) => ("rest", name),
            Segment::Nested(name) => ("nested", name),
        };
        let Field { binding, ty, .. } = variant.field(name);
        let method = Ident::new(method, ty.span());
        (
            quote_spanned!(ty.span()=> let #binding: #ty = #url.#method()?;),
            quote_spanned!(ty.span()=> #url.#method(#binding);),
        )
    });
    let query = pattern.query.iter().map(|(key, name)| {
        let Field { binding, ty, default, .. } = variant.field(name);
        let at = ty.span();
        if is_a(ty, "Option") || is_a(ty, "Vec") {
            let take = if is_a(ty, "Vec") { quote!(collect) } else { quote!(next) };
            return (
                quote_spanned!(at=> let #binding: #ty = #url.query(#key).#take();),
                quote_spanned!(at=> #binding.iter().for_each(|value| #url.query(#key, value));),
            );
        }
        let fallback = quote_spanned!(at=> <#ty as ::core::default::Default>::default());
        let default = default.as_ref().map_or(fallback, |default| quote!(#default));
        (
            quote_spanned!(at=> let #binding: #ty = match #url.query(#key).next() {
                ::core::option::Option::Some(value) => value,
                ::core::option::Option::None => #default,
            };),
            quote_spanned!(at=> {
                let default: #ty = #default;
                if *#binding != default { #url.query(#key, #binding); }
            }),
        )
    });
    segments.chain(query).unzip()
}

fn read(variant: &Variant, url: &Ident) -> TokenStream {
    let route = constructor(variant);
    let statements = match (&variant.pattern, variant.fields.first()) {
        (Some((pattern, _)), _) => {
            let (reads, _) = parts(variant, pattern, url);
            quote!(#(#reads)* #url.end()?;)
        }
        (None, Some(Field { binding, ty, .. })) => {
            quote_spanned!(ty.span()=> let #binding: #ty = #url.unmatched();)
        }
        (None, None) => quote!(#url.unmatched();),
    };
    quote!(#statements ::core::option::Option::Some(#route))
}

fn write(variant: &Variant, url: &Ident) -> TokenStream {
    let route = constructor(variant);
    let statements = match (&variant.pattern, variant.fields.first()) {
        (Some((pattern, _)), _) => parts(variant, pattern, url).1,
        (None, Some(Field { binding, .. })) => vec![quote!(#url.unmatched(#binding);)],
        (None, None) => vec![quote!(#url.unmatched("/not-found");)],
    };
    quote!(#route => { #(#statements)* })
}
