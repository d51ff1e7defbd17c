//! Paths, visibilities and `use` trees.

use crate::diagnostics::limits;
use crate::syntax::ast::{Import, ImportKind, Path, PathRoot, Visibility};
use crate::syntax::lexer::Detail;
use crate::syntax::token::{
    Delimiter, Kind, Specifier, contents, is_path_word, span_of, starts_with_operator,
};
use crate::syntax::{Name, Span, SyntaxError, Text, Token, split_at_commas};

/// The path that starts `tokens`, up to any generic arguments, and its number of tokens.
pub(in crate::syntax) fn leading_path(tokens: &[Token]) -> Option<(Path, usize)> {
    let first = tokens.first()?;
    let mut segments = Vec::new();
    let (root, mut at) = match first.kind {
        Kind::Crate(krate) => (PathRoot::Crate(krate), 1),
        Kind::Group(Delimiter::Invisible(Specifier::Path | Specifier::Ty | Specifier::Meta), _) => {
            let (inner, _) = leading_path(contents(tokens, 0))?;
            segments.extend(inner.segments);
            (inner.root, first.width())
        }
        _ if starts_with_operator(tokens, "::") => (PathRoot::Global, 0),
        _ => {
            segments.push(segment(first)?);
            (PathRoot::Relative, 1)
        }
    };
    while starts_with_operator(&tokens[at..], "::")
        && let Some(name) = tokens.get(at + 2).and_then(segment)
    {
        segments.push(name);
        at += 3;
    }
    (at > 0).then(|| (Path { root, segments: segments.into(), span: span_of(&tokens[..at]) }, at))
}

fn segment(token: &Token) -> Option<Name> {
    match token.kind {
        Kind::Word(name) => is_path_word(&name).then_some(name),
        _ => token.name(),
    }
}

/// The visibility that starts `tokens`, and its number of tokens.
pub(in crate::syntax) fn leading_visibility(tokens: &[Token]) -> (Visibility, usize) {
    match tokens {
        [group @ Token { kind: Kind::Group(Delimiter::Invisible(Specifier::Vis), _), .. }, ..] => {
            (leading_visibility(contents(tokens, 0)).0, group.width())
        }
        [keyword, group, ..]
            if keyword.is_word("pub") && group.delimiter() == Some(Delimiter::Paren) =>
        {
            let path = match contents(tokens, 1) {
                [only] if only.is_word("crate") => return (Visibility::Crate, 3),
                path @ [only] if only.is_word("self") || only.is_word("super") => path,
                [keyword, path @ ..] if keyword.is_word("in") => path,
                _ => return (Visibility::Public, 1),
            };
            let visibility = leading_path(path).map(|(path, _)| Visibility::In(path.into()));
            (visibility.unwrap_or(Visibility::Crate), 1 + group.width())
        }
        [keyword, ..] if keyword.is_word("pub") => (Visibility::Public, 1),
        _ => (Visibility::Private, 0),
    }
}

/// The leaves of the tree between `use` and `;`. `text` is what any skipped braces are in.
pub(in crate::syntax) fn imports(
    tokens: &[Token],
    text: Option<Text<'_>>,
) -> Result<Box<[Import]>, SyntaxError> {
    let prefix = Path { root: PathRoot::Relative, segments: [].into(), span: Span::default() };
    let mut imports = Vec::new();
    use_tree(tokens, &prefix, text, &mut imports)?;
    Ok(imports.into())
}

fn use_tree(
    tokens: &[Token],
    prefix: &Path,
    text: Option<Text<'_>>,
    imports: &mut Vec<Import>,
) -> Result<(), SyntaxError> {
    let span = span_of(tokens);
    let mut path = Path { span, ..prefix.clone() };
    let mut rest = tokens;
    if let Some((written, width)) = leading_path(tokens) {
        path.root = if prefix.root == PathRoot::Relative { written.root } else { prefix.root };
        path.segments = [&*prefix.segments, &written.segments].concat().into();
        rest = &tokens[width..];
    } else if starts_with_operator(tokens, "::") {
        path.root = PathRoot::Global;
    }
    if path.segments.len() > limits::NESTING {
        let message = format!("this path is longer than the limit of {}", limits::NESTING);
        return Err(SyntaxError::new(message, span));
    }
    if starts_with_operator(rest, "::") {
        rest = &rest[2..];
    }
    let rename = match rest {
        [] => None,
        [keyword, name] if keyword.is_word("as") => name.name(),
        [star] if star.is_punct(b'*') => {
            imports.push(Import { path, kind: ImportKind::Glob });
            return Ok(());
        }
        [group, ..]
            if group.delimiter() == Some(Delimiter::Brace) && group.width() == rest.len() =>
        {
            let skimmed = match (group.kind, text) {
                (Kind::Skipped(_), Some(text)) => {
                    let inside = group.span.start as usize + 1..group.span.end as usize - 1;
                    Some(text.tokens(inside, Detail::Skim)?)
                }
                _ => None,
            };
            return split_at_commas(skimmed.as_deref().unwrap_or(contents(rest, 0)))
                .try_for_each(|tree| use_tree(tree, &path, text, imports));
        }
        [other, ..] => return Err(SyntaxError::new("unexpected token in an import", other.span)),
    };
    let parent = path.split_last().filter(|(_, last)| *last == "self");
    let is_itself = parent.is_some();
    let path = parent.map_or(path, |(parent, _)| parent);
    let name = rename.or(path.last()).ok_or_else(|| SyntaxError::new("expected a name", span))?;
    let kind = if is_itself { ImportKind::Itself(name) } else { ImportKind::Named(name) };
    imports.push(Import { path, kind });
    Ok(())
}
