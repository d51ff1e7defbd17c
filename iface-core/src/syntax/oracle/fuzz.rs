//! What the targets in `fuzz/` run. Each panics at a fault.

use super::{Verdict, compare, on_worker};
use crate::syntax::Attr;
use crate::syntax::ast::{ItemKind, Outline};
use crate::syntax::marker::{MarkerKind, marker_span, mentions_marker};
use crate::syntax::token::{contents, tree_starts};
use crate::syntax::{
    Budget, Edition, Fragment, Home, MacroRules, Mark, Parser, Position, Scrutiny, Span, Text,
    Token, included_path, outline_file, outline_tokens, print, select_arm,
};

/// Reads a file, and holds the result against syn's.
pub fn skimmer(text: &str) {
    on_worker(|| {
        let old = Text { text, edition: Edition::E2015 };
        for scrutiny in [Scrutiny::Shape, Scrutiny::Everything] {
            outline_file(old, scrutiny).iter().for_each(|outline| parse_all(outline, parser(old)));
        }
        if let Verdict::Differs(how) = compare(Text { text, edition: Edition::E2021 }) {
            panic!("{how}");
        }
    });
}

/// Takes the first group for a macro's rules and the rest for a call. The output is read in every
/// position, and then given to the macro again, which is how fragments get forwarded.
pub fn matcher(text: &str) {
    on_worker(|| {
        let edition = [Edition::E2015, Edition::E2021, Edition::E2024][text.len() % 3];
        let text = Text { text, edition };
        let tokens = text.lex(text.code()).unwrap_or_default();
        let Some(first) = tokens.first() else { return };
        let is_local = text.text.ends_with(' ');
        let Ok(rules) = MacroRules::parse(contents(&tokens, 0), Home::in_std(0), edition, is_local)
        else {
            return;
        };
        rules.prescan();
        let (mut call, mut budget) = (tokens[first.width()..].to_vec(), Budget(5_000));
        for round in 1..4 {
            let Ok(output) = rules.expand(&call, Span::default(), Mark(round), &mut budget) else {
                return;
            };
            assert_whole_trees(&output);
            read_everywhere(&output, parser(text));
            call = output;
        }
    });
}

/// Reads the text as the arguments of each marker.
pub fn marker(text: &str) {
    on_worker(|| {
        mentions_marker(text);
        let text = Text { text, edition: [Edition::E2015, Edition::E2024][text.len() % 2] };
        let Ok(tokens) = text.lex(0..text.text.len()) else { return };
        Attr::find_all(&tokens).iter().filter_map(marker_span).for_each(drop);
        let written = Fragment::of(&tokens);
        for &kind in MarkerKind::ALL {
            match parser(text).marker_arguments(kind, &written) {
                Ok(_) if !kind.takes_arguments() => {
                    let tokens = written.tokens(text).unwrap_or_default();
                    assert!(tokens.len() <= 1, "`{}` took arguments", kind.name());
                }
                Ok(_) => {}
                Err(message) => assert!(!message.is_empty()),
            }
        }
    });
}

fn parser(text: Text<'_>) -> Parser<'_> {
    Parser { text, holds: &|_| true }
}

fn assert_whole_trees(tokens: &[Token]) {
    for at in tree_starts(tokens) {
        assert!(at + tokens[at].width() <= tokens.len(), "a group outlasts its parent");
        assert_whole_trees(contents(tokens, at));
    }
}

fn read_everywhere(tokens: &[Token], parser: Parser<'_>) {
    for position in [Position::Module, Position::Block] {
        outline_tokens(tokens, position).iter().for_each(|outline| parse_all(outline, parser));
    }
    parser.statements(tokens).ok();
    parser.ty(tokens).ok();
    print(tokens);
    included_path(tokens, &|_| Some(""));
    select_arm(tokens, &|_| false);
}

fn parse_all(outline: &Outline, parser: Parser<'_>) {
    for item in &outline.items {
        parser.header(&item.kind).ok();
        if let ItemKind::Fn { signature, .. } = &item.kind {
            parser.signature(signature).ok();
        }
        if let Some(tokens) = item.body().and_then(|body| body.code.tokens(parser.text).ok()) {
            read_everywhere(&tokens, parser);
        }
        item.inside().into_iter().for_each(|inside| parse_all(inside, parser));
    }
}
