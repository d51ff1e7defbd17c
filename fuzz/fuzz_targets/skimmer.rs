//! The text is a file, and the lexer and the outline must agree with syn about it.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| iface_core::fuzz::skimmer(text));
