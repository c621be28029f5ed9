//! Has the linker write the release binary, and not map it, where the linker can be told so.
//!
//! Linux caches a file that was written through a mapping page by page, and every start then maps
//! it page by page too. The bytes are the same, and a short command is quicker.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

/// Despite its name, this makes the LLD of Rust 1.95 use `write`, as `strace` shows. To any LLD that
/// takes it at its word, it asks for what is done anyway.
const ARGUMENT: &str = "-Wl,--mmap-output-file";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |name, value| env::var(name).is_ok_and(|found| found == value);
    let builds_binary = env::var_os("CARGO_FEATURE_CLI").is_some();
    if builds_binary
        && is("PROFILE", "release")
        && is("CARGO_CFG_TARGET_OS", "linux")
        && links() == Some(true)
    {
        println!("cargo::rustc-link-arg-bins={ARGUMENT}");
    }
}

/// Whether an empty program links with the argument. LLD takes it, and GNU ld does not.
fn links() -> Option<bool> {
    let folder = env::var_os("OUT_DIR")?;
    let source = Path::new(&folder).join("probe.rs");
    std::fs::write(&source, "fn main() {}").ok()?;
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let status = Command::new(env::var_os("RUSTC")?)
        .arg(source)
        .args(["--target", &env::var("TARGET").ok()?])
        .args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .arg(format!("-Clink-arg={ARGUMENT}"))
        .current_dir(folder)
        .stderr(Stdio::null())
        .status();
    Some(status.ok()?.success())
}
