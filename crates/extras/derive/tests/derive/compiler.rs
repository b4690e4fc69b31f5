//! Checks a small crate against the `bloomkit` that Cargo has built for these tests.
//!
//! It calls `rustc` itself, which takes a moment, where a Cargo project would first build every
//! dependency again.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

/// The compiler's errors for `source`, in a crate whose manifest calls the library `name`.
pub fn check(name: &str, source: &str) -> Result<(), String> {
    check_with_manifest(name, "", source)
}

/// The same, with `more` at the end of the manifest.
pub fn check_with_manifest(name: &str, more: &str, source: &str) -> Result<(), String> {
    static LIBRARY: LazyLock<&Path> = LazyLock::new(|| {
        // Builds with other features, or by other compilers, may lie beside the right one.
        let trial = "use bloomkit::Key; #[derive(Key)] pub struct Trial(pub std::path::PathBuf);";
        let mut builds = LIBRARIES.iter().filter(|path| is_bloomkit(path));
        builds
            .find(|path| run(path, "bloomkit", "", trial).is_ok())
            .expect("a build can derive `Key`")
    });
    run(&LIBRARY, name, more, source)
}

/// The libraries that have been built with the profile of this test, the newest first.
static LIBRARIES: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    let program = env::current_exe().unwrap();
    let is_profile = |folder: &&Path| folder.join("build").is_dir();
    let mut folders = vec![program.ancestors().find(is_profile).unwrap().to_owned()];
    let mut libraries = Vec::new();
    while let Some(folder) = folders.pop() {
        // Another build may be removing files meanwhile.
        for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let extension = path.extension().unwrap_or_default();
            if extension == "rmeta" || extension == env::consts::DLL_EXTENSION {
                libraries.push(path);
            } else if path.is_dir() && !path.ends_with("incremental") {
                folders.push(path);
            }
        }
    }
    libraries.sort_by_cached_key(|path| path.metadata().and_then(|file| file.modified()).ok());
    libraries.reverse();
    libraries
});

fn is_bloomkit(path: &Path) -> bool {
    path.file_name().unwrap().to_string_lossy().starts_with("libbloomkit-")
}

fn run(library: &Path, name: &str, more: &str, source: &str) -> Result<(), String> {
    let project = tempfile::tempdir().unwrap();
    let manifest = format!(
        "[package]\nname = 'user'\n[workspace]\n\
         [dependencies]\n{name} = {{ package = 'bloomkit', version = '*' }}\n{more}"
    );
    fs::write(project.path().join("Cargo.toml"), manifest).unwrap();
    fs::create_dir(project.path().join("src")).unwrap();
    fs::write(project.path().join("src/lib.rs"), source).unwrap();

    let joined =
        |prefix: String, path: &Path| OsString::from_iter([prefix.as_ref(), path.as_os_str()]);
    let folders =
        std::collections::BTreeSet::from_iter(LIBRARIES.iter().flat_map(|it| it.parent()));
    let output = Command::new(compiler())
        .current_dir(project.path())
        .env("CARGO_MANIFEST_DIR", project.path())
        .args(["src/lib.rs", "--edition=2021", "--crate-type=lib", "--emit=metadata"])
        .args(["--color=never", "--extern"])
        .arg(joined(format!("{}=", name.replace('-', "_")), library))
        .args(folders.into_iter().map(|folder| joined("-Ldependency=".into(), folder)))
        .output()
        .unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

/// The compiler that built this test: the one that was asked for, or else the one beside Cargo.
fn compiler() -> PathBuf {
    let beside_cargo =
        Path::new(env!("CARGO")).with_file_name("rustc").with_extension(env::consts::EXE_EXTENSION);
    match option_env!("RUSTC") {
        Some(asked) => asked.into(),
        None if beside_cargo.exists() => beside_cargo,
        None => "rustc".into(),
    }
}
