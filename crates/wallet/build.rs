//! Writes each of BIP-39's word lists as one string.
//!
//! The `bip39` crate holds them as 40,000 pointers, which the loader would have to patch at every
//! start of a program, whether or not it reads a mnemonic.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    for language in bip39::Language::ALL {
        let file = PathBuf::from(&folder).join(format!("{language:?}.txt"));
        fs::write(file, language.word_list().join(" "))?;
    }
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
