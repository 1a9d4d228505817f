//! The fields that `#[derive(Fields)]` mounts as children.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{
    DeriveInput, GenericArgument, Ident, Path, PathArguments, Result, Type, meta::ParseNestedMeta,
    parenthesized,
};

use crate::named::{Named, camel_case};

#[derive(Default)]
pub(crate) struct Children {
    constants: Vec<TokenStream>,
    arms: Vec<TokenStream>,
}

/// The name and the arguments of a type such as `Table<K, C>`.
fn generic(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let PathArguments::AngleBracketed(all) = &last.arguments else { return None };
    let types = all
        .args
        .iter()
        .filter_map(|it| if let GenericArgument::Type(ty) = it { Some(ty) } else { None });
    Some((last.ident.to_string(), types.collect()))
}

fn variant_of_event(whole: &Ident, variant: &Ident) -> TokenStream {
    let event = format_ident!("__{whole}Event");
    quote_spanned!(variant.span()=> #event::#variant)
}

impl Children {
    /// `child`, or `child = Event::Variant`.
    pub(crate) fn add_field(
        &mut self,
        whole: &Ident,
        named: &Named<'_>,
        meta: &ParseNestedMeta<'_>,
    ) -> Result<()> {
        let Named { field, ident, name, constant } = named;
        let event = match meta.value() {
            Ok(value) => value.parse::<Path>().map(|path| quote!(#path))?,
            Err(_) => variant_of_event(whole, &Ident::new(&camel_case(name), ident.span())),
        };
        let ty = match generic(&field.ty) {
            Some((wrapper, inner)) if wrapper == "Undoable" && inner.len() == 1 => inner[0],
            _ => &field.ty,
        };
        let (outer, arguments) = generic(ty).unwrap_or_default();
        let (mut own_name, mut key) = (name.clone(), quote!());
        let (mut get, mut get_mut) = (quote!(&db.#ident), quote!(&mut db.#ident));
        let (kind, types) = match (&*outer, &arguments[..]) {
            ("Option", [child]) => {
                own_name += ".Some";
                (get, get_mut) = (quote!(db.#ident.as_ref()), quote!(db.#ident.as_mut()));
                (quote!(OptionalChild), quote!(#child))
            }
            ("Table", [id, child]) => {
                key = quote!(key,);
                (quote!(ChildTable), quote!(#id, #child))
            }
            _ => (quote!(Child), quote!(#ty)),
        };
        let (vis, doc) = (&field.vis, format!("The child in `{name}`."));
        self.constants.push(quote! {
            #[doc = #doc]
            #vis const #constant: ::leptos_domino::#kind<Self, #types> =
                ::leptos_domino::#kind::new(#own_name, |db| #get, |db| #get_mut, #event);
        });
        self.arms.push(quote!(#event(#key event) => Self::#constant.handle(self, #key event, cx)));
        Ok(())
    }

    /// `children(Home(home::Home), …)`, on a field that is an enum.
    pub(crate) fn add_variants(
        &mut self,
        whole: &Ident,
        named: &Named<'_>,
        meta: &ParseNestedMeta<'_>,
    ) -> Result<()> {
        let Named { field, ident, name, .. } = named;
        meta.parse_nested_meta(|meta| {
            let (variant, content) = (meta.path.require_ident()?, {
                let content;
                parenthesized!(content in meta.input);
                content
            });
            let (child, event): (Type, _) = (content.parse()?, variant_of_event(whole, variant));
            let (vis, ty, constant) = (&field.vis, &field.ty, upper_case(variant));
            let (own_name, doc) = (format!("{name}.{variant}"), format!("The child in `{name}` while that is `{variant}`."));
            self.constants.push(quote! {
                #[doc = #doc]
                #vis const #constant: ::leptos_domino::OptionalChild<Self, #child> = {
                    type __Field = #ty;
                    ::leptos_domino::OptionalChild::new(
                        #own_name,
                        |db| if let __Field::#variant(child) = &db.#ident { Some(child) } else { None },
                        |db| if let __Field::#variant(child) = &mut db.#ident { Some(child) } else { None },
                        #event,
                    )
                };
            });
            self.arms.push(quote!(#event(event) => Self::#constant.handle(self, event, cx)));
            Ok(())
        })
    }

    pub(crate) fn finish(
        self,
        DeriveInput { ident: whole, vis, .. }: &DeriveInput,
    ) -> Option<TokenStream> {
        let (Self { constants, arms }, event) = (self, format_ident!("__{whole}Event"));
        (!arms.is_empty()).then(|| quote! {
            const _: () = {
                type #event = <#whole as ::leptos_domino::App>::Event;

                #[allow(dead_code, irrefutable_let_patterns, private_interfaces, unreachable_patterns)]
                impl #whole {
                    #(#constants)*

                    /// Hands an event to the child that it is for.
                    #vis fn forward(&mut self, event: #event, cx: &::leptos_domino::Coeffects) -> ::leptos_domino::Effects<#event> {
                        match event {
                            #(#arms,)*
                            _ => ::leptos_domino::Effects::fail(
                                "it was forwarded, but is no child's: give it an arm of its own in `handle`",
                            ),
                        }
                    }
                }
            };
        })
    }
}

/// `NEW_POST` for `NewPost`.
fn upper_case(variant: &Ident) -> Ident {
    let mut name = String::new();
    for letter in variant.to_string().chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.extend(letter.to_uppercase());
    }
    Ident::new(&name, variant.span())
}
