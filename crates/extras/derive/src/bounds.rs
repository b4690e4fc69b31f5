//! Finds the generic types that must be keys.
//!
//! The bounds are on the parameters, not on the types of the fields: a list is not a `Key` itself,
//! and a bound on a recursive field would depend on itself.

use syn::visit::{self, Visit};
use syn::{Generics, TypePath};

use crate::input::KeyType;

/// The type parameters, and their associated types, that the fields of the key use.
pub fn generic_types<'a>(key_type: &KeyType<'a>) -> Vec<&'a TypePath> {
    let mut finder = Finder { generics: key_type.generics, found: Vec::new() };
    for (_, field_type) in key_type.forms.iter().flat_map(|form| &form.fields) {
        finder.visit_type(field_type);
    }
    finder.found
}

struct Finder<'a> {
    generics: &'a Generics,
    found: Vec<&'a TypePath>,
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_type_path(&mut self, path: &'a TypePath) {
        let found_before = self.found.len();
        visit::visit_type_path(self, path);

        let is_generic = if path.qself.is_some() {
            // As in `<T as Table>::Id`.
            self.found.len() > found_before
        } else {
            // As in `T` or `T::Id`.
            let first = &path.path.segments[0].ident;
            let is_parameter = self.generics.type_params().any(|known| known.ident == *first);
            is_parameter && path.path.leading_colon.is_none()
        };
        if is_generic {
            // An associated type needs the bound, and the parameters within it do not.
            self.found.truncate(found_before);
            self.found.push(path);
        }
    }
}
