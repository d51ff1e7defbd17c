//! The `cargo iface` subcommand.

fn main() {}
