//! Guesses, from how its fields are spelled, whether a type's code can be copied into every key that
//! holds it. A wrong guess costs time, and changes no digest.

use syn::Type;

use crate::input::KeyType;

/// The most that such a type may weigh. The name of a variant weighs 1.
const HEAVIEST: usize = 8;

/// The types that hold no other key.
const PLAIN: [&str; 16] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "bool",
    "char", "str", "String",
];

pub fn has_few_fields(key_type: &KeyType<'_>) -> bool {
    let names = key_type.forms.iter().filter(|form| form.variant.is_some()).count();
    let fields: usize = key_type.fields().map(|field| weight(field.declared_type)).sum();
    // Variants without fields share one piece of code.
    fields == 0 || names + fields <= HEAVIEST
}

/// Another named type may have fields of its own, and a list or a pointer may hide any amount.
fn weight(field_type: &Type) -> usize {
    match field_type {
        Type::Group(group) => weight(&group.elem),
        Type::Reference(reference) => weight(&reference.elem),
        Type::Path(path) => match path.path.segments.last() {
            Some(last) if PLAIN.iter().any(|name| last.ident == name) => 1,
            Some(last) if last.arguments.is_empty() => 2,
            _ => 4,
        },
        _ => 4,
    }
}
