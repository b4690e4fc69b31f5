//! Finds the name that the user's manifest gives to bloomkit.

use std::path::Path;
use std::{env, fs};

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use toml_edit::{DocumentMut, Item};

const PACKAGE: &str = "bloomkit";

/// The path of the `bloomkit` crate.
pub fn library_path() -> TokenStream {
    match preferred_name().map(FoundCrate::Name).or_else(|| crate_name(PACKAGE).ok()) {
        Some(FoundCrate::Name(name)) => {
            let name = format_ident!("r#{name}");
            quote!(::#name)
        }
        // Without the leading `::`, this also finds a re-export that the user has imported.
        Some(FoundCrate::Itself) | None => quote!(bloomkit),
    }
}

/// The name to use if the manifest has several versions of bloomkit, of which `crate_name` would take
/// the last. A dependency comes before a dev-dependency, and the plain name before another.
fn preferred_name() -> Option<String> {
    let folder = env::var_os("CARGO_MANIFEST_DIR")?;
    let text = fs::read_to_string(Path::new(&folder).join("Cargo.toml")).ok()?;
    if text.matches(PACKAGE).count() < 2 {
        return None;
    }
    let manifest: DocumentMut = text.parse().ok()?;

    let targets = entries(manifest.get("target")).map(|(_, target)| target);
    let sections = Vec::from_iter(targets.chain([manifest.as_item()]));
    ["dependencies", "dev-dependencies"].into_iter().find_map(|kind| {
        let dependencies = sections.iter().flat_map(|section| entries(section.get(kind)));
        let ours = dependencies.filter(|&(name, dependency)| {
            dependency.get("package").and_then(Item::as_str).unwrap_or(name) == PACKAGE
        });
        let (name, _) = ours.min_by_key(|&(name, _)| name != PACKAGE)?;
        Some(name.replace('-', "_"))
    })
}

fn entries(table: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    table.and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter())
}
