//! Finds the generic types that must be keys.
//!
//! A field asks for `Key` of its own type, so `Id<T>` can be a key when `T` is not. There are three
//! exceptions:
//!
//! - A list is not a `Key` itself, so the standard containers ask for it of their items.
//! - A bound on a recursive field would depend on itself, so such a field asks for it of its other parts.
//! - A field asks for nothing if its parameters must be keys anyway. A macro cannot see that a type is
//!   an alias of a list, or that two types hold each other, and this rule lets both compile.

use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{TypeParamBound, TypePath, WherePredicate};

use crate::input::KeyType;

/// The hash tables are here so that they are refused at the field, and not where the type is used.
const CONTAINERS: [&str; 11] = [
    "Vec", "VecDeque", "BTreeSet", "BTreeMap", "Option", "Box", "Rc", "Arc", "Cow", "HashSet",
    "HashMap",
];

/// The types that the implementation's `where` clause must name.
pub fn generic_types<'a>(key_type: &KeyType<'a>) -> Vec<&'a TypePath> {
    let mut parts = Parts { key_type, parameters: Vec::new(), others: Vec::new() };
    for field in key_type.fields().filter(|field| field.with.is_none()) {
        parts.visit_type(field.declared_type);
    }
    let Parts { parameters, mut others, .. } = parts;

    let mut known_keys = declared_keys(key_type);
    known_keys.extend(parameters.iter().map(spelling));
    others.retain(|other| {
        let is_known = |parameter| known_keys.contains(&spelling(parameter));
        !Mentions::of(key_type, other).parameters.iter().all(is_known)
    });
    [parameters, others].concat()
}

/// The types that the user has given the bound `Key`.
fn declared_keys(key_type: &KeyType<'_>) -> Vec<String> {
    let is_key = |bound: &TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => last_name(&bound.path) == "Key",
        _ => false,
    };
    let mut keys = Vec::new();
    for parameter in key_type.generics.type_params() {
        if parameter.bounds.iter().any(is_key) {
            keys.push(spelling(&parameter.ident));
        }
    }
    for predicate in key_type.generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let WherePredicate::Type(predicate) = predicate
            && predicate.bounds.iter().any(is_key)
        {
            keys.push(spelling(&predicate.bounded_ty));
        }
    }
    keys
}

/// What the fields consist of, once their containers are opened.
struct Parts<'a, 'k> {
    key_type: &'k KeyType<'a>,
    parameters: Vec<&'a TypePath>,
    others: Vec<&'a TypePath>,
}

impl<'a> Visit<'a> for Parts<'a, '_> {
    fn visit_type_path(&mut self, path: &'a TypePath) {
        let (name, (_, arguments, _)) =
            (self.key_type.name, self.key_type.generics.split_for_impl());
        if spelling(path) == spelling(&quote!(#name #arguments)) {
            return;
        }
        let is_container = CONTAINERS.contains(&last_name(&path.path).as_str());
        if is_parameter(self.key_type, path) {
            self.parameters.push(path);
        } else if is_container || Mentions::of(self.key_type, path).is_recursive {
            visit::visit_type_path(self, path);
        } else {
            self.others.push(path);
        }
    }

    // The length of an array is no part of the key.
    fn visit_expr(&mut self, _: &'a syn::Expr) {}
}

/// What a type mentions, at any depth.
struct Mentions<'a, 'k> {
    key_type: &'k KeyType<'a>,
    parameters: Vec<&'a TypePath>,
    /// Whether it mentions the type that derives `Key`.
    is_recursive: bool,
}

impl<'a, 'k> Mentions<'a, 'k> {
    fn of(key_type: &'k KeyType<'a>, path: &'a TypePath) -> Self {
        let mut mentions = Self { key_type, parameters: Vec::new(), is_recursive: false };
        mentions.visit_type_path(path);
        mentions
    }
}

impl<'a> Visit<'a> for Mentions<'a, '_> {
    fn visit_type_path(&mut self, path: &'a TypePath) {
        if is_parameter(self.key_type, path) {
            return self.parameters.push(path);
        }
        let name = last_name(&path.path);
        self.is_recursive |= name == "Self" || *self.key_type.name == name;
        visit::visit_type_path(self, path);
    }
}

/// Whether `path` is a type parameter or an associated type of one, as in `T`, `T::Id` or
/// `<T as Table>::Id`.
fn is_parameter<'a>(key_type: &KeyType<'a>, path: &'a TypePath) -> bool {
    if let Some(owner) = &path.qself {
        let mut mentions = Mentions { key_type, parameters: Vec::new(), is_recursive: false };
        mentions.visit_type(&owner.ty);
        mentions.visit_path(&path.path);
        return !mentions.parameters.is_empty();
    }
    let first = &path.path.segments[0].ident;
    let is_declared = key_type.generics.type_params().any(|known| known.ident == *first);
    is_declared && path.path.leading_colon.is_none()
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

fn spelling(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}
