//! Writes the implementation.
//!
//! The code only says which key a value stands for, such as the tuple of its fields. What it refers
//! to is in the module `key::derive` of `bloomkit-core`, which also has the methods of `Key`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, parse_quote};

use crate::bounds::generic_types;
use crate::input::{Field, Form, KeyType};
use crate::library::library_path;
use crate::weight::has_few_fields;

/// The most fields that a tuple which is a key can have.
const LONGEST_TUPLE: usize = 12;

/// The most lists, pointers and options that may stand around the keys of one field.
const DEEPEST_FIELD: usize = 8;

/// An enum with more variants than this has too much code to copy into every lookup.
const INLINED_VARIANTS: usize = 8;

pub fn implement(key_type: &KeyType<'_>) -> TokenStream {
    let library = key_type.library.as_ref().map_or_else(library_path, ToTokens::to_token_stream);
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
    let has_few_fields = has_few_fields(key_type);
    let calls_user = key_type.fields().any(|field| field.with.is_some());
    quote! {
        const _: () = {
            use #library::__derive as __bloomkit;
            use __bloomkit::{OpenContainer as _, Unsupported as _};

            #[automatically_derived]
            impl #parameters __bloomkit::Composite for #name #arguments #bounds {
                const HAS_FEW_FIELDS: ::core::primitive::bool = #has_few_fields;
                const CALLS_USER: ::core::primitive::bool = #calls_user;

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
    let (mut patterns, mut conversions) = (Vec::new(), Vec::new());
    for (index, field) in form.fields.iter().enumerate() {
        let (member, span) = (&field.member, span_of(field));
        let binding = format_ident!("__field_{index}", span = span);
        if is_packed {
            patterns.push(quote!(#member: #binding));
            conversions.push(quote!(let #binding = &#binding;));
        } else {
            patterns.push(quote!(#member: ref #binding));
        }
        if let Some(function) = &field.with {
            let converted = match function {
                Expr::Closure(_) => {
                    quote_spanned!(span=> __bloomkit::call_closure(#binding, #function))
                }
                // A direct call lets a function of `&str` take a `String`.
                _ => quote_spanned!(span=> (#function)(#binding)),
            };
            conversions.push(quote!(let #binding = &#converted;));
        }
        parts.push(key_of_field(&binding, span));
    }
    let key = match parts.as_slice() {
        [] => quote!(""),
        [only] => only.clone(),
        several => tuple_of(several),
    };
    quote! {
        #path { #(#patterns,)* .. } => {
            #(#conversions)*
            __bloomkit::Visitor::visit(__visitor, &#key)
        }
    }
}

/// The key of the field that `borrowed` refers to.
fn key_of_field(borrowed: &Ident, span: Span) -> TokenStream {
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
fn span_of(field: &Field<'_>) -> Span {
    let place = field.with.as_ref().map_or(field.declared_type.span(), Spanned::span);
    Span::call_site().located_at(place)
}
