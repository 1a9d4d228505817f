//! `#[derive(Fields)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Attribute, DeriveInput, Result};

use crate::{
    children::Children,
    named::{self, Named, camel_case},
};

fn own(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("fields"))
}

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let (whole, vis) = (&input.ident, &input.vis);
    let (change, module) = (format_ident!("{whole}Change"), quote!(::leptos_domino::fields));
    let passed_on =
        own(&input.attrs).map(Attribute::parse_args).collect::<Result<Vec<syn::Meta>>>()?;
    let (mut variants, mut arms, mut constants) = (Vec::new(), Vec::new(), Vec::new());

    let mut children = Children::default();

    for named in named::fields(input, "Fields")? {
        let Named { field, ident, name, constant } = &named;
        let (mut skip, mut nested) = (false, false);
        for attribute in own(&field.attrs) {
            attribute.parse_nested_meta(|meta| {
                let word = meta.path.require_ident()?.to_string();
                *if word == "nested" { &mut nested } else { &mut skip } = true;
                match &*word {
                    "nested" | "skip" => Ok(()),
                    "child" => children.add_field(whole, &named, &meta),
                    "children" => children.add_variants(whole, &named, &meta),
                    _ => Err(meta.error("expected `child`, `children`, `nested` or `skip`")),
                }
            })?;
        }
        if skip {
            continue;
        }
        let (ty, field_vis, variant) =
            (&field.ty, &field.vis, format_ident!("{}", camel_case(name)));
        let (payload, apply) = if nested {
            (
                quote!(<#ty as #module::Fields>::Change),
                quote!(#module::Fields::apply(&mut self.#ident, value)),
            )
        } else {
            (quote!(#ty), quote!(self.#ident = value))
        };
        let (variant_doc, constant_doc) =
            (format!("Sets `{name}`."), format!("The field `{name}`."));
        variants.push(quote!(#[doc = #variant_doc] #variant(#payload)));
        arms.push(quote!(#change::#variant(value) => #apply));
        constants.push(quote! {
            #[doc = #constant_doc]
            #field_vis const #constant: #module::FieldLens<Self, #ty, #payload> =
                #module::FieldLens::new(#name, |whole| &whole.#ident, #change::#variant);
        });
    }

    let doc = format!("A change to one field of [`{whole}`].");
    let children = children.finish(input);
    Ok(quote! {
        #children

        #[doc = #doc]
        #[derive(Debug)]
        #(#[#passed_on])*
        #[allow(dead_code, private_interfaces)]
        #vis enum #change { #(#variants),* }

        #[automatically_derived]
        impl #module::Fields for #whole {
            type Change = #change;

            fn apply(&mut self, change: #change) {
                match change { #(#arms),* }
            }
        }

        #[allow(dead_code)]
        impl #whole { #(#constants)* }
    })
}
