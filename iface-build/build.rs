//! Notes the toolchain's version. Cargo does not tell a build script, and the check starts no rustc.

use std::env;
use std::process::Command;

fn main() {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = Command::new(rustc).arg("--version").output().map(|output| output.stdout);
    let version = String::from_utf8(version.unwrap_or_default()).unwrap_or_default();
    println!("cargo:rustc-env=IFACE_RUST_MINOR={}", version.split('.').nth(1).unwrap_or_default());
    println!("cargo:rerun-if-changed=build.rs");
}
