//! The text is what follows a marker's name.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| iface_core::fuzz::marker(text));
