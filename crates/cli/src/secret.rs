//! The secret of a keyed filter. It only comes from a file, since arguments are shown to all users.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use bloomkit::Secret;
use bloomkit_keys::Digester;
use clap::Args;

use crate::stdout;

/// Where the secret is, if there is one.
#[derive(Debug, Args)]
pub struct SecretFile {
    /// Hash with the secret in this file, so that an attacker cannot choose keys that collide. It holds
    /// 32 hexadecimal digits, such as `openssl rand -hex 16` prints.
    #[arg(long, value_name = "FILE")]
    secret_file: Option<PathBuf>,
}

impl SecretFile {
    /// Reads it. A pipe gives it only once.
    pub fn read(&self) -> Result<Option<Secret>> {
        /// Room for the digits in UTF-16, and for white space.
        const MOST_BYTES: u64 = 1_024;

        let Some(path) = &self.secret_file else { return Ok(None) };
        let name = path.display().to_string();
        stdout::check_is_not(path).with_context(|| name.clone())?;
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)) {
            // Its name must not be repeated.
            Err(_) if name.parse::<Secret>().is_ok() => {
                bail!("--secret-file takes the name of a file, not the secret")
            }
            read => read.with_context(|| name.clone())?,
        };
        // A byte-order mark overrules UTF-8.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        Ok(Some(text.trim().parse().context(name)?))
    }
}

/// How a new filter hashes.
pub fn digester(secret: Option<Secret>, seed: u64) -> Digester {
    secret.map_or(Digester::seeded(seed), Digester::keyed)
}
