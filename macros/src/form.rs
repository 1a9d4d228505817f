//! `#[derive(FormValue)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Data, DataEnum, DeriveInput, Error, Result, spanned::Spanned};

use crate::named::{self, Named};

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    match &input.data {
        Data::Enum(data) => choice(input, data),
        _ => group(input),
    }
}

fn group(input: &DeriveInput) -> Result<TokenStream> {
    let (whole, module) = (&input.ident, quote!(::leptos_domino::form));
    let (mut writes, mut reads, mut members, mut constants) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for Named { field, ident, name, constant } in named::fields(input, "FormValue")? {
        let (ty, vis, binding) = (&field.ty, &field.vis, format_ident!("field_{name}"));
        let value = quote_spanned!(ty.span()=> <#ty as ::leptos_domino::form::FormValue>);
        writes.push(quote!(#value::write(&self.#ident, &mut place.field(#name));));
        reads.push(quote!(let #binding = #value::read(&mut place.field(#name));));
        members.push(quote!(#ident: #binding?));
        let doc = format!("The form's field `{name}`.");
        constants.push(quote!(#[doc = #doc] #vis const #constant: #module::Path<Self, #ty> = #module::Path::field(#name);));
    }
    Ok(quote! {
        #[automatically_derived]
        impl #module::FormValue for #whole {
            fn write(&self, place: &mut #module::Place<'_>) { #(#writes)* }

            fn read(place: &mut #module::Place<'_>) -> ::core::option::Option<Self> {
                #(#reads)*
                ::core::option::Option::Some(Self { #(#members),* })
            }
        }

        #[allow(dead_code)]
        impl #whole { #(#constants)* }
    })
}

fn choice(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    if let Some(variant) = data.variants.iter().find(|variant| !variant.fields.is_empty()) {
        return Err(Error::new(
            variant.span(),
            "a choice in a form has no fields: use a struct of `Option`s",
        ));
    }
    let whole = &input.ident;
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let names: Vec<String> = variants.iter().map(ToString::to_string).collect();
    Ok(quote! {
        #[automatically_derived]
        impl ::leptos_domino::form::FormText for #whole {
            fn print(&self) -> ::std::string::String {
                match self { #(Self::#variants => #names),* }.into()
            }

            fn parse(text: &str) -> ::core::result::Result<Self, ::std::string::String> {
                match text {
                    #(#names => ::core::result::Result::Ok(Self::#variants),)*
                    _ => ::core::result::Result::Err("Choose one of the options.".into()),
                }
            }
        }
    })
}
