//! `switch_view!`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{
    ExprMatch, Ident, PatIdent,
    visit::{self, Visit},
};

/// The names that a pattern binds. One with a capital, such as `None`, is taken for a constant.
#[derive(Default)]
struct Bindings(Vec<Ident>);

impl Visit<'_> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &PatIdent) {
        let name = &pattern.ident;
        if !name.to_string().starts_with(char::is_uppercase) && !self.0.contains(name) {
            self.0.push(name.clone());
        }
        visit::visit_pat_ident(self, pattern);
    }
}

pub(crate) fn expand(ExprMatch { expr, arms, .. }: &ExprMatch) -> TokenStream {
    let [sub, value, chosen] =
        ["sub", "value", "chosen"].map(|name| Ident::new(name, proc_macro2::Span::mixed_site()));
    let (mut tests, mut views) = (Vec::new(), Vec::new());
    for (index, arm) in arms.iter().enumerate() {
        let (attributes, pattern, body) = (&arm.attrs, &arm.pat, &arm.body);
        let guard = arm.guard.as_ref().map(|(_, test)| quote!(if #test));
        let mut bindings = Bindings::default();
        bindings.visit_pat(pattern);
        let parts = bindings.0.iter().map(|name| {
            quote! {
                #[allow(unused_variables, unreachable_patterns)]
                let #name = #sub.bound(|#value| match #value {
                    #pattern => ::core::option::Option::Some(#name),
                    _ => ::core::option::Option::None,
                });
            }
        });
        tests.push(quote!(#(#attributes)* #[allow(unused_variables)] #pattern #guard => #index));
        views.push(quote!(#(#attributes)* #index => {
            #(#parts)*
            ::leptos_domino::leptos::prelude::IntoAny::into_any(#body)
        }));
    }
    quote!({
        let #sub: ::leptos_domino::Sub<_> = #expr;
        #sub.by_arm(
            move |#value| match #value { #(#tests,)* },
            move |#chosen| match #chosen { #(#views)* _ => ::core::unreachable!() },
        )
    })
}
