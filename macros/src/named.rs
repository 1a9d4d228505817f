//! The named fields of a struct, as two of the derives need them.

use syn::{Data, DeriveInput, Error, Field, Fields, Ident, Result, ext::IdentExt};

pub(crate) struct Named<'a> {
    pub(crate) field: &'a Field,
    pub(crate) ident: &'a Ident,
    /// `first_name`
    pub(crate) name: String,
    /// `FIRST_NAME`
    pub(crate) constant: Ident,
}

pub(crate) fn fields<'a>(input: &'a DeriveInput, derive: &str) -> Result<Vec<Named<'a>>> {
    let fields = match &input.data {
        Data::Struct(data)
            if matches!(data.fields, Fields::Named(_)) && input.generics.params.is_empty() =>
        {
            &data.fields
        }
        _ => {
            let why =
                format!("`{derive}` needs a struct with named fields and no generic parameters");
            return Err(Error::new(input.ident.span(), why));
        }
    };
    let named = |field: &'a Field| {
        let ident = field.ident.as_ref()?;
        let name = ident.unraw().to_string();
        Some(Named { field, ident, constant: Ident::new(&name.to_uppercase(), ident.span()), name })
    };
    Ok(fields.iter().filter_map(named).collect())
}

pub(crate) fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    name.split('_').map(capitalised).collect()
}
