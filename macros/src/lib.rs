//! The macros of `leptos_domino`, which re-exports and documents them.

mod children;
mod fields;
mod form;
mod named;
mod route;
mod switch;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, Result};

/// Derives parsing and printing for an enum of routes: see the trait of the same name.
#[proc_macro_derive(Route, attributes(route))]
pub fn derive_route(input: TokenStream) -> TokenStream {
    expand(input, route::derive)
}

/// Derives subscriptions, children and "set this field" events for a struct: see the trait of the same name.
#[proc_macro_derive(Fields, attributes(fields))]
pub fn derive_fields(input: TokenStream) -> TokenStream {
    expand(input, fields::derive)
}

/// Derives the text form of a struct or a plain enum: see the trait of the same name.
#[proc_macro_derive(FormValue)]
pub fn derive_form_value(input: TokenStream) -> TokenStream {
    expand(input, form::derive)
}

#[proc_macro]
pub fn switch_view(input: TokenStream) -> TokenStream {
    let hint = |error: Error| {
        Error::new(error.span(), format!("{error}: write `switch_view!(match sub {{ … }})`"))
    };
    syn::parse(input)
        .map_or_else(|it| hint(it).into_compile_error(), |it| switch::expand(&it))
        .into()
}

fn expand(
    input: TokenStream,
    derive: fn(&DeriveInput) -> Result<proc_macro2::TokenStream>,
) -> TokenStream {
    syn::parse(input)
        .and_then(|input| derive(&input))
        .unwrap_or_else(Error::into_compile_error)
        .into()
}
