//! Writes the implementation.
//!
//! The code only says which key a value stands for, such as the tuple of its fields. What it refers
//! to is in the module `key::derive` of `bloomkit-core`, which also has the methods of `Key`.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type, parse_quote};

use crate::bounds::generic_types;
use crate::input::{Form, KeyType};

/// The most fields that a tuple which is a key can have.
const LONGEST_TUPLE: usize = 12;

/// The most lists, pointers and options that may stand around the keys of one field.
const DEEPEST_FIELD: usize = 8;

/// An enum with more variants than this has too much code to copy into every lookup.
const INLINED_VARIANTS: usize = 8;

pub fn implement(key_type: &KeyType<'_>) -> TokenStream {
    let library = library_path();
    let mut generics = key_type.generics.clone();
    for generic_type in generic_types(key_type) {
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(parse_quote!(#generic_type: #library::Key));
        if key_type.is_packed {
            bounds.push(parse_quote!(#generic_type: ::core::marker::Copy));
        }
    }
    let (parameters, arguments, bounds) = generics.split_for_impl();

    let name = key_type.name;
    let body = visit_value(key_type);
    let is_small = key_type.forms.len() <= INLINED_VARIANTS;
    let inline = if is_small { quote!(#[inline(always)]) } else { quote!(#[inline]) };
    quote! {
        const _: () = {
            use #library::__derive as __bloomkit;
            use __bloomkit::{OpenContainer as _, Unsupported as _};

            #[automatically_derived]
            impl #parameters __bloomkit::Composite for #name #arguments #bounds {
                #inline
                fn visit_key<__V: __bloomkit::Visitor>(&self, __visitor: __V) -> __V::Output {
                    #body
                }
            }

            #[automatically_derived]
            impl #parameters #library::Key for #name #arguments #bounds {
                __bloomkit::composite_key_methods!();
            }
        };
    }
}

/// The path of the `bloomkit` crate, which the user's manifest may have renamed.
fn library_path() -> TokenStream {
    match crate_name("bloomkit") {
        Ok(FoundCrate::Name(name)) => {
            let name = format_ident!("r#{name}");
            quote!(::#name)
        }
        // Without the leading `::`, this also finds a re-export that the user has imported.
        Ok(FoundCrate::Itself) | Err(_) => quote!(bloomkit),
    }
}

/// The code that hands `__visitor` the key of `self`.
fn visit_value(key_type: &KeyType<'_>) -> TokenStream {
    let forms = &key_type.forms;
    let has_only_names = forms.iter().all(|form| form.variant.is_some() && form.fields.is_empty());
    if has_only_names && !forms.is_empty() {
        // One hash serves all the variants.
        let variants = forms.iter().filter_map(|form| form.variant.as_ref());
        let arms = variants.map(|(variant, name)| quote!(Self::#variant { .. } => #name,));
        return quote!(__bloomkit::Visitor::visit(__visitor, match *self { #(#arms)* }));
    }
    let arms = forms.iter().map(|form| visit_form(form, key_type.is_packed));
    quote!(match *self { #(#arms)* })
}

/// The arm of a `match` for a struct or for one variant.
fn visit_form(form: &Form<'_>, is_packed: bool) -> TokenStream {
    let (path, mut parts) = match &form.variant {
        Some((variant, name)) => (quote!(Self::#variant), vec![quote!(#name)]),
        None => (quote!(Self), Vec::new()),
    };
    let mut patterns = Vec::new();
    for (index, (member, field_type)) in form.fields.iter().enumerate() {
        let binding = Ident::new(&format!("__field_{index}"), span_of(field_type));
        if is_packed {
            patterns.push(quote!(#member: #binding));
            parts.push(key_of_field(&quote!(&#binding), field_type));
        } else {
            patterns.push(quote!(#member: ref #binding));
            parts.push(key_of_field(&quote!(#binding), field_type));
        }
    }
    let key = match parts.as_slice() {
        [] => quote!(""),
        [only] => only.clone(),
        several => tuple_of(several),
    };
    quote!(#path { #(#patterns,)* .. } => __bloomkit::Visitor::visit(__visitor, &#key),)
}

/// The key of the field that `borrowed` refers to.
fn key_of_field(borrowed: &TokenStream, field_type: &Type) -> TokenStream {
    let span = span_of(field_type);
    let steps = vec![quote_spanned!(span=> .open_container()); DEEPEST_FIELD];
    quote_spanned!(span=> __bloomkit::FieldType::of(#borrowed) #(#steps)* .key_of_field(#borrowed))
}

fn tuple_of(parts: &[TokenStream]) -> TokenStream {
    let (first, rest) = parts.split_at(parts.len().min(LONGEST_TUPLE));
    if rest.is_empty() {
        return quote!((#(#first,)*));
    }
    let rest = tuple_of(rest);
    quote!(__bloomkit::Joined((#(#first,)*), #rest))
}

/// Errors in code with this span point at the field, and lints still see it as a macro's code.
fn span_of(field_type: &Type) -> Span {
    Span::call_site().located_at(field_type.span())
}
