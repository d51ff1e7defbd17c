//! The text is a macro's rules in braces, and then the arguments of a call.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| iface_core::fuzz::matcher(text));
