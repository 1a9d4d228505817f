//! The derives of `leptos_domino`, which re-exports and documents them.

mod fields;
mod form;
mod named;
mod route;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, Result};

/// Derives parsing and printing for an enum of routes: see the trait of the same name.
#[proc_macro_derive(Route, attributes(route))]
pub fn derive_route(input: TokenStream) -> TokenStream {
    expand(input, route::derive)
}

/// Derives "set this field" events and lenses for a struct: see the trait of the same name.
#[proc_macro_derive(Fields, attributes(fields))]
pub fn derive_fields(input: TokenStream) -> TokenStream {
    expand(input, fields::derive)
}

/// Derives the text form of a struct or a plain enum: see the trait of the same name.
#[proc_macro_derive(FormValue)]
pub fn derive_form_value(input: TokenStream) -> TokenStream {
    expand(input, form::derive)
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
