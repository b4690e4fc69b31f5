//! What the manual points to exists: its links, their anchors, and the tests that it names.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

/// The text of a page, without its blocks of code.
fn prose_of(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchors that a code host gives a page's headings.
fn anchors_of(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    prose_of(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut checked = 0;
    for page in [files_in("docs", "md"), files_in(".", "md")].concat() {
        let prose = prose_of(&page);
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            assert!(target.exists(), "{page:?} links to {link}");
            if !anchor.is_empty() {
                assert!(
                    anchors_of(&target).iter().any(|it| it == anchor),
                    "{page:?} links to {link}"
                );
            }
            checked += 1;
        }
    }
    assert!(checked > 50, "only {checked} links were found");
}

#[test]
fn the_tests_that_the_guarantees_name_exist() {
    let files = ["standard/tests", "counting/tests", "dual/tests", "variants/elastic/src"]
        .map(|folder| files_in(&format!("crates/{folder}"), "rs"));
    let tests: String =
        files.concat().iter().map(|file| fs::read_to_string(file).unwrap()).collect();

    let prose = prose_of(&root().join("docs/guarantees.md"));
    let code = prose.split('`').skip(1).step_by(2);
    let names = Vec::from_iter(code.filter(|name| name.matches('_').count() >= 5));
    assert!(names.len() >= 6, "{names:?}");
    for name in names {
        assert!(tests.contains(&format!("fn {name}(")), "there is no test {name}");
    }
}
