//! Reads a type and its `#[key(…)]` attributes, and refuses what cannot be a key.

use proc_macro2::{Span, TokenTree};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::Parse;
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, Fields, Generics, Ident, LitStr, Member, Meta, Path,
    Result, Token, Type, Variant,
};

/// A struct or an enum that derives `Key`.
pub struct KeyType<'a> {
    pub name: &'a Ident,
    pub generics: &'a Generics,
    /// The path of bloomkit, if `#[key(crate = …)]` gives it.
    pub library: Option<Path>,
    /// The fields of a packed struct may be unaligned, and so cannot be borrowed.
    pub is_packed: bool,
    /// One for a struct, and one for each variant of an enum.
    pub forms: Vec<Form<'a>>,
}

/// A struct, or one variant of an enum.
pub struct Form<'a> {
    /// A variant's identifier, and the name that it has in the key.
    pub variant: Option<(&'a Ident, String)>,
    /// The fields that are not skipped.
    pub fields: Vec<Field<'a>>,
}

/// A field that is part of the key.
pub struct Field<'a> {
    pub member: Member,
    pub declared_type: &'a Type,
    /// The function that makes its key, if it has `#[key(with = …)]`.
    pub with: Option<Expr>,
}

impl<'a> KeyType<'a> {
    pub fn read(input: &'a DeriveInput) -> Result<Self> {
        let library = read_library(&input.attrs)?;
        let forms = match &input.data {
            Data::Struct(data) => vec![Form { variant: None, fields: read_fields(&data.fields)? }],
            Data::Enum(data) => read_variants(&data.variants)?,
            Data::Union(data) => {
                return Err(Error::new_spanned(
                    data.union_token,
                    "a union cannot derive `Key`, because nothing says which of its fields holds \
                     the value: use an enum, or implement `Key` by hand",
                ));
            }
        };
        let is_packed = input.attrs.iter().any(is_repr_packed);
        Ok(Self { name: &input.ident, generics: &input.generics, library, is_packed, forms })
    }

    /// The fields of all its forms.
    pub fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.forms.iter().flat_map(|form| &form.fields)
    }
}

fn read_library(attributes: &[Attribute]) -> Result<Option<Path>> {
    let mut library = None;
    for_each_option(attributes, |option| {
        if !option.path.is_ident("crate") || !option.input.peek(Token![=]) {
            return Err(option.error(
                "this option does not apply to a whole type, which takes only `#[key(crate = path)]`: \
                 write `#[key(skip)]` or `#[key(with = function)]` on a field, or \
                 `#[key(rename = \"…\")]` on a variant",
            ));
        }
        if library.replace(read_value(&option)?).is_some() {
            return Err(option.error("the crate is given twice: keep one of the paths"));
        }
        Ok(())
    })?;
    Ok(library)
}

fn read_variants<'a>(variants: impl IntoIterator<Item = &'a Variant>) -> Result<Vec<Form<'a>>> {
    let mut forms: Vec<Form<'a>> = Vec::new();
    for variant in variants {
        let (name, span) = read_name(variant)?;
        let mut earlier = forms.iter().filter_map(|form| form.variant.as_ref());
        if let Some((other, _)) = earlier.find(|(_, taken)| *taken == name) {
            let message = format!(
                "the variants `{other}` and `{}` both have the name {name:?} in the key, so a \
                 filter could not tell them apart: give one of them another name with \
                 `#[key(rename = \"…\")]`",
                variant.ident
            );
            return Err(Error::new(span, message));
        }
        let fields = read_fields(&variant.fields)?;
        forms.push(Form { variant: Some((&variant.ident, name)), fields });
    }
    Ok(forms)
}

/// The name that a variant has in the key, and where that name is written.
fn read_name(variant: &Variant) -> Result<(String, Span)> {
    let mut renamed: Option<LitStr> = None;
    for_each_option(&variant.attrs, |option| {
        if !option.path.is_ident("rename") || !option.input.peek(Token![=]) {
            return Err(option.error("a variant takes only `#[key(rename = \"…\")]`"));
        }
        if renamed.replace(option.value()?.parse()?).is_some() {
            return Err(option.error("this variant is renamed twice: keep one of the names"));
        }
        Ok(())
    })?;
    match renamed {
        None => Ok((variant.ident.unraw().to_string(), variant.ident.span())),
        // Every tuple ends in a zero byte, so a name without one is never another variant's tuple.
        Some(name) if name.value().contains('\0') => Err(Error::new_spanned(
            name,
            "a variant's name cannot contain NUL, which could make it the same key as another variant",
        )),
        Some(name) => Ok((name.value(), name.span())),
    }
}

fn read_fields(fields: &Fields) -> Result<Vec<Field<'_>>> {
    let mut kept = Vec::new();
    for (member, field) in fields.members().zip(fields) {
        let (mut is_skipped, mut with) = (false, None);
        for_each_option(&field.attrs, |option| {
            let has_value = !option.input.is_empty() && !option.input.peek(Token![,]);
            if option.path.is_ident("skip") && !has_value {
                is_skipped = true;
            } else if option.path.is_ident("with") && option.input.peek(Token![=]) {
                if with.replace(read_value(&option)?).is_some() {
                    return Err(option.error("this field has two functions: keep one of them"));
                }
            } else {
                return Err(option.error(
                    "a field takes only `#[key(skip)]` or `#[key(with = function)]`; the names of \
                     fields are not part of the key",
                ));
            }
            if is_skipped && with.is_some() {
                return Err(option.error("a skipped field has no key: keep `skip` or `with`"));
            }
            Ok(())
        })?;
        if with.is_some() || !(is_skipped || is_phantom(&field.ty)) {
            kept.push(Field { member, declared_type: &field.ty, with });
        }
    }
    Ok(kept)
}

fn is_phantom(field_type: &Type) -> bool {
    match field_type {
        Type::Path(path) => path.path.segments.last().is_some_and(|it| it.ident == "PhantomData"),
        // A macro wraps each type that it is given.
        Type::Group(group) => is_phantom(&group.elem),
        _ => false,
    }
}

/// The code after an option's `=`. It may stand in quotes, as serde's does.
fn read_value<T: Parse>(option: &ParseNestedMeta<'_>) -> Result<T> {
    let value = option.value()?;
    if value.peek(LitStr) { value.parse::<LitStr>()?.parse() } else { value.parse() }
}

/// Calls `read` for each option within the `#[key(…)]` attributes.
fn for_each_option(
    attributes: &[Attribute],
    mut read: impl FnMut(ParseNestedMeta<'_>) -> Result<()>,
) -> Result<()> {
    let mut ours = attributes.iter().filter(|attribute| attribute.path().is_ident("key"));
    ours.try_for_each(|attribute| attribute.parse_nested_meta(&mut read))
}

fn is_repr_packed(attribute: &Attribute) -> bool {
    let Meta::List(list) = &attribute.meta else { return false };
    let is_packed = |token| matches!(token, TokenTree::Ident(word) if word == "packed");
    list.path.is_ident("repr") && list.tokens.clone().into_iter().any(is_packed)
}
