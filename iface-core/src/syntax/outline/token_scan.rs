//! The impls and imports that show in tokens which nothing will outline as they stand: the input
//! of a procedural macro, a macro's rules, or code that `cfg` turns off.

use std::sync::Arc;

use super::block::unnamed;
use super::{imports, leading_path};
use crate::diagnostics::limits;
use crate::syntax::ast::{Ident, Item, ItemKind, Path, PathRoot};
use crate::syntax::token::{Delimiter, Kind, contents, find_outside_angles, tree_starts};
use crate::syntax::{Home, Name, Span, Token};

#[derive(Default)]
pub(crate) struct TokenScan {
    /// Each impl's keyword, and its trait.
    pub(crate) impls: Vec<(Span, Path)>,
    /// Each `use`, whatever block it is in.
    pub(crate) imports: Vec<Arc<Item>>,
    /// The inside of each `mod name { .. }`.
    pub(crate) modules: Vec<TokenScan>,
    /// Here or in those, there is an impl whose trait is a macro's argument.
    pub(crate) has_impl_of_argument: bool,
    /// Here or in those, there is a `mod name;` or an `include!`.
    pub(crate) has_files: bool,
}

impl TokenScan {
    /// `home` is what `$crate` means.
    pub(crate) fn of(tokens: &[Token], home: Home) -> TokenScan {
        let mut scan = TokenScan::default();
        scan.add(tokens, home);
        scan
    }

    pub(crate) fn add(&mut self, tokens: &[Token], home: Home) {
        for at in tree_starts(tokens) {
            let (before, token, after) = (&tokens[..at], tokens[at], &tokens[at + 1..]);
            if token.is_word("use") {
                let kind = ItemKind::Use(imports(clause(after), None).unwrap_or_default());
                let name = Ident { name: Name::new("use"), span: token.span };
                self.imports.push(unnamed(Vec::new(), name, kind));
            } else if token.is_word("impl") {
                self.add_impl(token.span, clause(after), home);
            } else if token.is_punct(b'!') {
                self.has_files |= before.last().is_some_and(|word| word.is_word("include"));
            } else if ends_in_module_name(before) {
                let inside = TokenScan::of(contents(tokens, at), home);
                self.has_impl_of_argument |= inside.has_impl_of_argument;
                self.has_files |= inside.has_files || token.is_punct(b';');
                self.modules.push(inside);
            } else {
                self.add(contents(tokens, at), home);
            }
        }
    }

    /// The trait is the last path before `for`, outside any angle brackets.
    fn add_impl(&mut self, keyword: Span, header: &[Token], home: Home) -> Option<()> {
        let is_end = |at: usize| {
            (header[at].is_word("for") && at > 0 && !header[at - 1].is_punct(b'+'))
                || header[at].is_word("where")
                || header[at].delimiter() == Some(Delimiter::Brace)
        };
        let end = find_outside_angles(header, is_end).filter(|&end| header[end].is_word("for"))?;
        // An argument may be named like a keyword, as `$trait` often is.
        if matches!(&header[..end], [.., dollar, _] if dollar.is_punct(b'$')) {
            self.has_impl_of_argument = true;
            return Some(());
        }
        let (mut rest, mut trait_) = (&header[..end], None);
        let starts_path =
            |rest: &[Token]| find_outside_angles(rest, |at| leading_path(&rest[at..]).is_some());
        while let Some(start) = starts_path(rest) {
            let (path, width) = leading_path(&rest[start..])?;
            trait_ = Some((path, start > 0 && rest[start - 1].is_punct(b'$')));
            rest = &rest[start + width..];
        }
        match trait_? {
            (path, false) => self.impls.push((keyword, path)),
            (path, true) if path.segments[0] == "crate" => {
                let (root, segments) = (PathRoot::Crate(home), path.segments[1..].into());
                self.impls.push((keyword, Path { root, segments, ..path }));
            }
            (_, true) => self.has_impl_of_argument = true,
        }
        Some(())
    }
}

/// Every path in the tokens, at any depth.
pub(crate) fn paths_in(tokens: &[Token]) -> Vec<Path> {
    let mut paths = Vec::new();
    for mut level in levels(tokens) {
        while let Some(first) = level.first() {
            let (path, width) = leading_path(level).unzip();
            paths.extend(path);
            level = &level[width.unwrap_or(first.width())..];
        }
    }
    paths
}

/// Every path in the arguments of a macro call in the tokens.
pub(crate) fn paths_in_calls(mut tokens: &[Token]) -> Vec<Path> {
    let mut paths = Vec::new();
    while let Some(at) = tokens.windows(2).position(|it| it[0].is_punct(b'!') && it[1].width() > 1)
    {
        paths.extend(paths_in(contents(tokens, at + 1)));
        tokens = &tokens[at + 1 + tokens[at + 1].width()..];
    }
    paths
}

/// `mod name`, or `mod $name`.
fn ends_in_module_name(tokens: &[Token]) -> bool {
    match tokens {
        [.., keyword, dollar, _] if dollar.is_punct(b'$') => keyword.is_word("mod"),
        [.., keyword, name] => keyword.is_word("mod") && !name.is_punct(b'$'),
        _ => false,
    }
}

/// The tokens, and the contents of each group in them.
fn levels(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let groups = (0..tokens.len()).filter(|&at| matches!(tokens[at].kind, Kind::Group(..)));
    std::iter::once(tokens).chain(groups.map(|at| contents(tokens, at)))
}

/// The trees up to a `;` or to the next keyword that starts a clause, so none is read twice.
fn clause(tokens: &[Token]) -> &[Token] {
    let is_end =
        |token: &Token| token.is_punct(b';') || token.is_word("impl") || token.is_word("use");
    let mut starts = tree_starts(tokens).enumerate();
    let end = starts.find(|&(count, at)| count == limits::CHAIN || is_end(&tokens[at]));
    &tokens[..end.map_or(tokens.len(), |(_, at)| at)]
}
