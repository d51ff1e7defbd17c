//! Recognises the declarations that use only the plainest syntax, which most do.
//!
//! Showing every declaration to syn would be a quarter of a cold run. Whatever this accepts, syn
//! accepts too, and a test holds that; it says nothing about the rest.

use crate::syntax::outline::Position;
use crate::syntax::token::{Delimiter, Kind, is_keyword};
use crate::syntax::{Name, Token};

/// Types inside one another. Deeper ones go to syn, and meet its limits.
const MAX_DEPTH: usize = 12;
/// The segments of a path, and the bounds of a list, likewise.
const MAX_CHAIN: usize = 16;

/// Each method takes its piece of syntax, or gives `None` and leaves the cursor anywhere.
struct Cursor<'t> {
    tokens: &'t [Token],
    depth: usize,
}

/// What follows the first item, if that is plain.
pub(super) fn after_item(tokens: &[Token], position: Position) -> Option<&[Token]> {
    let mut cursor = Cursor { tokens, depth: 0 };
    cursor.item(position)?;
    Some(cursor.tokens)
}

impl<'t> Cursor<'t> {
    fn item(&mut self, position: Position) -> Option<()> {
        self.attributes()?;
        let is_public = self.tokens.first()?.is_word("pub");
        if position != Position::Trait {
            self.visibility()?;
        }
        let Kind::Word(keyword) = self.tokens.first()?.kind else { return None };
        match (keyword.as_str(), position) {
            (_, Position::Foreign) => None,
            ("const", _) if self.tokens.get(2).is_some_and(|it| it.is_punct(b':')) => {
                self.const_(position)
            }
            ("async" | "const" | "fn" | "unsafe", _) => self.function(position),
            ("type", Position::Trait) => {
                self.named()?;
                self.colon().map_or(Some(()), |()| self.bounds(true))?;
                self.punct(b';')
            }
            ("type", _) => {
                self.named()?;
                self.punct(b'=')?;
                self.ty(true)?;
                self.punct(b';')
            }
            ("macro_rules", Position::Module) if !is_public => {
                self.bump()?;
                self.punct(b'!')?;
                self.name()?;
                self.skipped()
            }
            (word, _) if !is_public && !is_keyword(word) => self.macro_call(),
            (_, Position::Impl | Position::Trait) => None,
            ("enum", _) => {
                self.named()?;
                self.where_clause()?;
                self.list(Delimiter::Brace, Cursor::variant)
            }
            ("impl", _) if !is_public => self.impl_(),
            ("mod", _) => {
                self.bump()?;
                self.name()?;
                self.punct(b';').or_else(|| self.skipped())
            }
            ("struct", _) => self.struct_(),
            ("trait", _) => {
                self.named()?;
                self.colon().map_or(Some(()), |()| self.bounds(true))?;
                self.where_clause()?;
                self.skipped()
            }
            ("use", _) => self.import(),
            _ => None,
        }
    }

    fn function(&mut self, position: Position) -> Option<()> {
        ["const", "async", "unsafe"].into_iter().for_each(|word| _ = self.word(word));
        self.tokens.first().filter(|it| it.is_word("fn"))?;
        self.named()?;
        let mut inputs = self.group(Delimiter::Paren)?;
        if inputs.receiver().is_some() && !inputs.tokens.is_empty() {
            inputs.punct(b',')?;
        }
        inputs.each(|input| {
            if input.word("_").is_none() {
                input.word("mut");
                input.name()?;
            }
            input.colon()?;
            input.ty(true)
        })?;
        self.output(true)?;
        self.where_clause()?;
        self.skipped().or_else(|| self.punct(b';').filter(|()| position == Position::Trait))
    }

    /// Leaves the cursor where it was if there is none.
    fn receiver(&mut self) -> Option<()> {
        let mut ahead = Cursor { ..*self };
        let is_borrowed = ahead.punct(b'&').is_some();
        if is_borrowed {
            ahead.lifetime();
        }
        ahead.word("mut");
        ahead.word("self")?;
        if !is_borrowed && ahead.colon().is_some() {
            ahead.ty(true)?;
        }
        *self = ahead;
        Some(())
    }

    fn const_(&mut self, position: Position) -> Option<()> {
        self.bump()?;
        self.name()?;
        self.colon()?;
        self.ty(true)?;
        if position != Position::Trait {
            self.punct(b'=')?;
            self.literal().or_else(|| self.simple_path())?;
        }
        self.punct(b';')
    }

    fn macro_call(&mut self) -> Option<()> {
        // Where an item starts, syn takes these for its keywords.
        let is_qualifier = |it: &Token| it.is_word("macro_rules") || it.is_word("default");
        self.tokens.first().filter(|it| !is_qualifier(it))?;
        self.simple_path()?;
        self.punct(b'!')?;
        self.skipped().or_else(|| {
            self.take(|kind| kind == Kind::Skipped(Delimiter::Paren))?;
            self.punct(b';')
        })
    }

    fn simple_path(&mut self) -> Option<()> {
        for _ in 0..MAX_CHAIN {
            self.name()?;
            if self.operator(*b"::").is_none() {
                return Some(());
            }
        }
        None
    }

    fn impl_(&mut self) -> Option<()> {
        self.bump()?;
        self.generics()?;
        self.path(false)?;
        if self.word("for").is_some() {
            self.ty(true)?;
        }
        self.where_clause()?;
        self.skipped()
    }

    fn struct_(&mut self) -> Option<()> {
        self.named()?;
        if self.is_at(Delimiter::Paren) {
            self.list(Delimiter::Paren, |field| field.field(false))?;
            return self.punct(b';');
        }
        self.where_clause()?;
        self.punct(b';').or_else(|| self.list(Delimiter::Brace, |field| field.field(true)))
    }

    fn variant(&mut self) -> Option<()> {
        self.attributes()?;
        self.name()?;
        match self.tokens.first().and_then(Token::delimiter) {
            Some(Delimiter::Brace) => self.list(Delimiter::Brace, |field| field.field(true)),
            Some(_) => self.list(Delimiter::Paren, |field| field.field(false)),
            None => self.punct(b'=').map_or(Some(()), |()| self.literal()),
        }
    }

    fn field(&mut self, is_named: bool) -> Option<()> {
        self.attributes()?;
        self.visibility()?;
        if is_named {
            self.name()?;
            self.colon()?;
        }
        self.ty(true)
    }

    fn import(&mut self) -> Option<()> {
        self.bump()?;
        for _ in 0..MAX_CHAIN {
            self.word("Self").map_or_else(|| self.segment(), |()| None)?;
            if self.operator(*b"::").is_none() {
                self.word("as").map_or(Some(()), |()| self.name())?;
                return self.punct(b';');
            }
            if self.punct(b'*').or_else(|| self.skipped()).is_some() {
                return self.punct(b';');
            }
        }
        None
    }

    fn attributes(&mut self) -> Option<()> {
        while self.punct(b'#').is_some() {
            let mut inside = self.group(Delimiter::Bracket)?;
            inside.simple_path()?;
            if inside.punct(b'=').is_some() {
                inside.literal()?;
            } else if let Some(arguments) = inside.group(Delimiter::Paren) {
                let is_plain = |token: &Token| match token.kind {
                    Kind::Word(word) => word.is_ascii(),
                    Kind::Literal(text) => is_plain_literal(text),
                    kind => matches!(kind, Kind::Punct(b',' | b':' | b'=', _) | Kind::Group(..)),
                };
                arguments.tokens.iter().all(is_plain).then_some(())?;
            }
            inside.tokens.is_empty().then_some(())?;
        }
        Some(())
    }

    fn visibility(&mut self) -> Option<()> {
        if self.word("pub").is_none() || !self.is_at(Delimiter::Paren) {
            return Some(());
        }
        matches!(self.group(Delimiter::Paren)?.tokens, [only] if only.is_word("crate") || only.is_word("super")).then_some(())
    }

    /// A keyword, a name and generics.
    fn named(&mut self) -> Option<()> {
        self.bump()?;
        self.name()?;
        self.generics()
    }

    fn generics(&mut self) -> Option<()> {
        self.angled(|parameter| {
            if parameter.lifetime().is_some() {
                return parameter.colon().map_or(Some(()), |()| parameter.lifetime());
            }
            parameter.name()?;
            parameter.colon().map_or(Some(()), |()| parameter.bounds(true))
        })
    }

    fn where_clause(&mut self) -> Option<()> {
        let mut goes_on = self.word("where").is_some();
        while goes_on {
            self.path(false)?;
            self.colon()?;
            self.bounds(true)?;
            goes_on = self.punct(b',').is_some() && self.tokens.first()?.name().is_some();
        }
        Some(())
    }

    /// `may_add` says that a `+` may join further bounds.
    fn ty(&mut self, may_add: bool) -> Option<()> {
        (self.depth < MAX_DEPTH).then_some(())?;
        self.depth += 1;
        if self.punct(b'&').is_some() {
            self.lifetime();
            self.word("mut");
            self.ty(false)?;
        } else if self.word("dyn").or_else(|| self.word("impl")).is_some() {
            self.tokens.first()?.name()?;
            self.bounds(may_add)?;
        } else if let Some(mut inside) = self.group(Delimiter::Bracket) {
            inside.ty(true)?;
            inside.punct(b';').map_or(Some(()), |()| inside.literal())?;
            inside.tokens.is_empty().then_some(())?;
        } else if self.is_at(Delimiter::Paren) {
            self.list(Delimiter::Paren, |element| element.ty(true))?;
        } else if self.punct(b'<').is_some() {
            self.ty(true)?;
            self.word("as")?;
            self.path(false)?;
            self.punct(b'>')?;
            self.operator(*b"::")?;
            self.name()?;
        } else {
            self.path(false)?;
        }
        self.depth -= 1;
        Some(())
    }

    fn bounds(&mut self, may_add: bool) -> Option<()> {
        for _ in 0..MAX_CHAIN {
            self.lifetime().or_else(|| self.path(true))?;
            if !may_add || self.punct(b'+').is_none() {
                return Some(());
            }
        }
        None
    }

    fn path(&mut self, is_bound: bool) -> Option<()> {
        for _ in 0..MAX_CHAIN {
            let has_arguments = self.name().is_some();
            if !has_arguments {
                self.segment()?;
            }
            if self.operator(*b"::").is_some() {
                continue;
            }
            if has_arguments && is_bound && self.is_at(Delimiter::Paren) {
                self.list(Delimiter::Paren, |input| input.ty(true))?;
                return self.output(false);
            }
            return if has_arguments { self.angled(Cursor::argument) } else { Some(()) };
        }
        None
    }

    fn argument(&mut self) -> Option<()> {
        if matches!(self.tokens, [_, next, ..] if next.kind == Kind::Punct(b'=', false)) {
            self.name()?;
            self.bump()?;
            return self.ty(true);
        }
        self.lifetime().or_else(|| self.ty(true))
    }

    fn output(&mut self, may_add: bool) -> Option<()> {
        self.operator(*b"->").map_or(Some(()), |()| self.ty(may_add))
    }

    /// A list in angle brackets, or nothing.
    fn angled(&mut self, element: impl Fn(&mut Self) -> Option<()>) -> Option<()> {
        let mut goes_on = self.punct(b'<').is_some();
        while goes_on {
            element(self)?;
            let has_comma = self.punct(b',').is_some();
            goes_on = self.punct(b'>').is_none();
            (has_comma || !goes_on).then_some(())?;
        }
        Some(())
    }

    fn list(
        &mut self,
        delimiter: Delimiter,
        element: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        self.group(delimiter)?.each(element)
    }

    fn each(mut self, element: impl Fn(&mut Self) -> Option<()>) -> Option<()> {
        while !self.tokens.is_empty() {
            element(&mut self)?;
            self.punct(b',').or(self.tokens.is_empty().then_some(()))?;
        }
        Some(())
    }

    fn is_at(&self, delimiter: Delimiter) -> bool {
        self.tokens.first().is_some_and(|it| it.delimiter() == Some(delimiter))
    }

    /// Braces that were skimmed over count as empty.
    fn group(&mut self, delimiter: Delimiter) -> Option<Cursor<'t>> {
        let (group, rest) =
            self.tokens.split_at(self.tokens.first().filter(|_| self.is_at(delimiter))?.width());
        self.tokens = rest;
        Some(Cursor { tokens: &group[1..], depth: self.depth })
    }

    fn skipped(&mut self) -> Option<()> {
        self.take(|kind| kind == Kind::Skipped(Delimiter::Brace))
    }

    fn name(&mut self) -> Option<()> {
        // syn gives these a meaning of their own in places.
        let is_contextual = |word: &str| matches!(word, "builtin" | "gen" | "union");
        self.take(|kind| matches!(kind, Kind::Word(word) if word.is_ascii() && !is_keyword(&word) && !is_contextual(&word)))
    }

    fn segment(&mut self) -> Option<()> {
        self.name()
            .or_else(|| ["Self", "crate", "super"].into_iter().find_map(|word| self.word(word)))
    }

    fn word(&mut self, word: &str) -> Option<()> {
        self.take(|kind| matches!(kind, Kind::Word(found) if found == word))
    }

    fn lifetime(&mut self) -> Option<()> {
        self.take(|kind| matches!(kind, Kind::Lifetime(name) if name.bytes().all(|it| it == b'_' || it.is_ascii_alphanumeric())))
    }

    fn literal(&mut self) -> Option<()> {
        self.take(|kind| matches!(kind, Kind::Literal(text) if is_plain_literal(text)))
    }

    fn punct(&mut self, punct: u8) -> Option<()> {
        self.take(|kind| matches!(kind, Kind::Punct(found, _) if found == punct))
    }

    fn colon(&mut self) -> Option<()> {
        self.take(|kind| kind == Kind::Punct(b':', false))
    }

    fn operator(&mut self, [first, second]: [u8; 2]) -> Option<()> {
        let [a, b, rest @ ..] = self.tokens else { return None };
        (a.kind == Kind::Punct(first, true) && b.is_punct(second)).then(|| self.tokens = rest)
    }

    fn bump(&mut self) -> Option<()> {
        self.take(|_| true)
    }

    fn take(&mut self, test: impl Fn(Kind) -> bool) -> Option<()> {
        let (first, rest) = self.tokens.split_first()?;
        test(first.kind).then(|| self.tokens = rest)
    }
}

/// A decimal integer, or a string with no escape.
fn is_plain_literal(text: Name) -> bool {
    text.bytes().all(|it| it.is_ascii_digit())
        || (text.starts_with('"') && text.ends_with('"') && !text.contains(['\\', '\r']))
}

#[cfg(test)]
mod tests {
    use super::after_item;
    use crate::syntax::lexer::Detail;
    use crate::syntax::outline::Position;
    use crate::syntax::{Edition, Text};

    const ITEMS: [(Position, &str); 17] = [
        (Position::Module, "# [ cfg ( a = \"b\" ) ] pub ( crate ) use a :: b :: { } ;"),
        (Position::Module, "use crate :: a as b ;"),
        (Position::Module, "pub mod a ;"),
        (
            Position::Module,
            "impl < 'a , T : A + 'a > b :: B < T > for & 'a [ T ; 2 ] where T :: C : D , { }",
        ),
        (Position::Module, "pub struct A < T > ( pub T , ( u8 , ) ) ;"),
        (
            Position::Module,
            "enum A { # [ doc = \"\" ] B = 1 , C ( u8 ) , D { e : Box < dyn F + 'static > } }",
        ),
        (
            Position::Impl,
            "pub async fn f < T > ( & 'a mut self , mut a : impl Fn ( u8 ) -> u8 + Send ) -> Self { }",
        ),
        (
            Position::Module,
            "# [ a :: b ( c :: d ) ] pub trait A < 'a : 'b0 > : B + 'a where T : C { }",
        ),
        (Position::Module, "macro_rules ! a { }"),
        (Position::Module, "a :: b ! ( ) ;"),
        (Position::Module, "pub const A : < T as B < u8 > > :: C = a :: B ;"),
        (Position::Impl, "a ! { }"),
        (Position::Impl, "fn f ( mut self : Box < Self > , default : auto , safe : raw ) { }"),
        (Position::Trait, "const A : u8 ;"),
        (Position::Trait, "type A < T > : B + 'a ;"),
        (Position::Impl, "type A = B < C = & dyn D > ;"),
        (Position::Trait, "unsafe fn f ( self , _ : T ) -> impl A + B where Self : Sized ;"),
    ];

    /// Each item, with any one token left out, doubled, or replaced by or put after any other.
    #[test]
    fn what_is_plain_is_what_syn_accepts() {
        let mut words: Vec<&str> =
            ITEMS.iter().flat_map(|(_, item)| item.split(' ')).chain([""]).collect();
        words.sort_unstable();
        words.dedup();
        let mut refused = Vec::new();
        for (position, item) in ITEMS {
            assert!(is_plain(item, position), "{item}");
            let tokens: Vec<&str> = item.split(' ').collect();
            for (at, word) in
                (0..tokens.len()).flat_map(|at| words.iter().map(move |word| (at, *word)))
            {
                for rest in [at, at + 1] {
                    let text = [&tokens[..at], &[word], &tokens[rest..]].concat().join(" ");
                    let parses = || match position {
                        Position::Impl => syn::parse_str::<syn::ImplItem>(&text).is_ok(),
                        Position::Trait => syn::parse_str::<syn::TraitItem>(&text).is_ok(),
                        _ => syn::parse_str::<syn::Item>(&text).is_ok(),
                    };
                    if is_plain(&text, position) && !parses() {
                        refused.push(text);
                    }
                }
            }
        }
        assert!(refused.is_empty(), "{refused:#?}");
    }

    /// Braces are skimmed over only where they are empty, as their contents are checked later.
    fn is_plain(text: &str, position: Position) -> bool {
        let (source, range) = (Text { text, edition: Edition::E2021 }, 0..text.len());
        let is_hollow = text.matches('{').count() == text.matches("{ }").count();
        let tokens = if is_hollow { source.tokens(range, Detail::Skim) } else { source.lex(range) };
        tokens.is_ok_and(|tokens| after_item(&tokens, position).is_some_and(<[_]>::is_empty))
    }
}
