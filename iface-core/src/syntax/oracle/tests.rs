use std::fs;
use std::path::{Path, PathBuf};

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Verdict, compare, grammar, items, on_worker, seeded};
use crate::syntax::{Edition, Scrutiny, Text, outline_file};

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_outline_of_a_generated_file_is_what_syn_sees(choices in vec(any::<u8>(), 0..300)) {
        let text = &grammar::file(&choices);
        let verdict = on_worker(|| compare(Text { text, edition: Edition::E2021 }));
        prop_assert_eq!(verdict, Verdict::Agreed, "{}", text);
    }

    #[test]
    fn a_file_with_a_piece_missing_is_read_as_syn_reads_it(
        choices in vec(any::<u8>(), 0..100),
        start: prop::sample::Index,
        len in 1..8_usize,
    ) {
        let mut characters: Vec<char> = grammar::file(&choices).chars().collect();
        let start = start.index(characters.len());
        characters.drain(start..characters.len().min(start + len));
        let text = &String::from_iter(characters);
        let verdict = on_worker(|| compare(Text { text, edition: Edition::E2021 }));
        prop_assert!(!matches!(verdict, Verdict::Differs(_)), "{:?} in {}", verdict, text);
    }
}

#[test]
fn an_impl_may_be_for_a_type_that_starts_like_generics_or_a_negation() {
    let text = "impl <T as A>::B {} impl<T> <T>::B {} impl ! {} impl !A for ! {}";
    assert_eq!(compare(Text { text, edition: Edition::E2021 }), Verdict::Agreed);
}

/// rustc compiles each of these in that edition.
#[test]
fn spellings_of_older_editions_are_accepted() {
    let both = include_str!("before_2021.txt").lines();
    let only_2015 = include_str!("before_2018.txt").lines();
    let samples = both.flat_map(|text| [(text, Edition::E2015), (text, Edition::E2018)]);
    let samples = samples.chain(only_2015.map(|text| (text, Edition::E2015)));
    let rejected = samples.filter_map(|(text, edition)| {
        Some(format!("{text} ({edition:?}): {}", rejection(Text { text, edition })?))
    });
    let rejected: Vec<String> = rejected.collect();
    assert!(rejected.is_empty(), "{rejected:#?}");
}

/// `IFACE_SOURCES=folder cargo test -p iface-core --lib -- --ignored --nocapture every_file`
#[test]
#[ignore = "needs a folder of Rust sources in IFACE_SOURCES"]
fn every_file_under_a_folder_is_read_as_syn_reads_it() {
    let folder = std::env::var_os("IFACE_SOURCES").expect("IFACE_SOURCES names a folder");
    let mut files = Vec::new();
    find_sources(Path::new(&folder), Edition::E2021, &mut files);
    let (mut agreed, mut differing) = (0, 0);
    for (path, edition) in &files {
        let Ok(text) = &fs::read_to_string(path) else { continue };
        let text = Text { text, edition: *edition };
        match on_worker(|| compare(text)) {
            Verdict::Agreed => agreed += 1,
            Verdict::Differs(how) => {
                differing += 1;
                println!("differs: {}: {how}", path.display());
            }
            // Only a person, or rustc, can tell whether such a file is Rust.
            Verdict::NoReference => match on_worker(|| rejection(text)) {
                Some(why) => println!("rejected, by syn too: {}: {why}", path.display()),
                None => println!("accepted, with no reference: {}", path.display()),
            },
        }
    }
    println!("{} files: {agreed} agree, {differing} differ", files.len());
    assert!(agreed > 0 && differing == 0);
}

fn rejection(text: Text<'_>) -> Option<String> {
    let outline = outline_file(text, Scrutiny::Everything);
    let error = outline.and_then(|outline| items::by_outline(&outline, text, true)).err()?;
    Some(format!("{} at byte {}", error.message, error.span.start))
}

/// `edition` is that of the package around the folder.
fn find_sources(folder: &Path, mut edition: Edition, files: &mut Vec<(PathBuf, Edition)>) {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    if manifest.contains("[package]") {
        edition = match manifest.lines().find(|line| line.starts_with("edition")) {
            Some(line) if line.contains("2018") => Edition::E2018,
            Some(line) if line.contains("2024") => Edition::E2024,
            Some(line) if !line.contains("2015") => Edition::E2021,
            _ => Edition::E2015,
        };
    }
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let path = entry.path();
        if entry.file_type().unwrap().is_dir() && entry.file_name() != "target" {
            find_sources(&path, edition, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push((path, edition));
        }
    }
}
