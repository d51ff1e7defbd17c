//! Reduces a provided method's body to what it does with `self`. It reads tokens, since syn rejects
//! std's syntax.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::source::is;

/// What the defaults of one trait can call.
pub(super) struct Defaults<'a> {
    /// The trait's source file, whose functions are followed.
    pub(super) file: &'a TokenStream,
    pub(super) trait_name: &'a str,
    /// Its own and its supertraits'.
    pub(super) methods: BTreeSet<String>,
}

impl Defaults<'_> {
    /// The body that stands for `body` in the table.
    pub(super) fn facts(&self, body: TokenStream) -> String {
        let mut tokens = Vec::from_iter(body);
        let mut uses = Uses::default();
        Scan { defaults: self, subject: "self", body: &tokens, uses: &mut uses }.tokens(&tokens);
        tokens.pop_if(|last| is(last, ";"));
        if let ([receiver, _, _, _], [name]) = (after_functions(&tokens), &uses.calls[..])
            && is(receiver, "self")
            && !uses.escapes
        {
            return format!("{{ self.{name}() }}");
        }
        let mut statements =
            Vec::from_iter(uses.calls.iter().map(|name| format!("self.{name}();")));
        if uses.escapes || (uses.names_self_type && statements.is_empty()) {
            statements.push("self;".to_owned());
        }
        if statements.is_empty() { "{}".into() } else { format!("{{ {} }}", statements.join(" ")) }
    }
}

/// A body without the functions that it declares at its start.
fn after_functions(mut tokens: &[TokenTree]) -> &[TokenTree] {
    let is_prefix =
        |it: &TokenTree| is(it, "#") || is(it, "const") || inside(it, Delimiter::Bracket).is_some();
    while tokens.iter().find(|it| !is_prefix(it)).is_some_and(|it| is(it, "fn"))
        && let Some(end) = tokens.iter().position(|it| inside(it, Delimiter::Brace).is_some())
    {
        tokens = &tokens[end + 1..];
    }
    tokens
}

#[derive(Default)]
struct Uses {
    /// The methods called on `self`, each once.
    calls: Vec<String>,
    /// Whether `self` is used in any other way.
    escapes: bool,
    names_self_type: bool,
    /// Each helper is read once for each of its parameters, so recursion ends.
    followed: BTreeSet<(String, usize)>,
}

/// A pass over one function, in which `subject` is the name of the default's `self`.
struct Scan<'a> {
    defaults: &'a Defaults<'a>,
    subject: &'a str,
    body: &'a [TokenTree],
    uses: &'a mut Uses,
}

impl Scan<'_> {
    fn tokens(&mut self, tokens: &[TokenTree]) {
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let (before, after) = (&tokens[..at], &tokens[at + 1..]);
            at += 1;
            match token {
                TokenTree::Group(group) => self.tokens(&Vec::from_iter(group.stream())),
                TokenTree::Ident(_) if starts_item(before, token, after) => {
                    let is_end =
                        |it: &TokenTree| is(it, ";") || inside(it, Delimiter::Brace).is_some();
                    at += after.iter().position(is_end).map_or(0, |end| end + 1);
                }
                TokenTree::Ident(_) if is_field(before) => {}
                TokenTree::Ident(name) if name == self.subject && !starts_with_colons(after) => {
                    match after {
                        [dot, name, rest @ ..] if is(dot, ".") && arguments(rest).is_some() => {
                            self.method(name.to_string());
                        }
                        _ => self.uses.escapes = true,
                    }
                }
                TokenTree::Ident(name) => {
                    self.uses.names_self_type |= name == "Self";
                    at += self.path(before, &name.to_string(), after);
                }
                _ => {}
            }
        }
    }

    fn method(&mut self, name: String) {
        if !self.defaults.methods.contains(&name) {
            self.uses.escapes = true;
        } else if !self.uses.calls.contains(&name) {
            self.uses.calls.push(name);
        }
    }

    /// Reads a call of the path that ends in `name`, and returns how much of `after` that took.
    fn path(&mut self, before: &[TokenTree], name: &str, after: &[TokenTree]) -> usize {
        let qualifier = match before {
            [.., qualifier, _, _] if starts_with_colons(&before[before.len() - 2..]) => {
                qualifier.to_string()
            }
            _ => String::new(),
        };
        let is_method = self.defaults.methods.contains(name);
        let is_on_self_type = is_method && qualifier == "Self" && self.subject == "self";
        if is_on_self_type {
            self.method(name.to_owned());
        }
        let Some((arguments, length)) = arguments(after) else { return 0 };
        self.tokens(&after[..length - 1]);
        let arguments =
            Vec::from_iter(arguments.split(|it| is(it, ",")).filter(|it| !it.is_empty()));
        let is_in_module = qualifier.is_empty() || qualifier.starts_with(char::is_lowercase);
        let is_of_trait = is_on_self_type || (is_method && qualifier == self.defaults.trait_name);
        for (index, argument) in arguments.iter().enumerate() {
            if !self.is_subject(argument) {
                self.tokens(argument);
            } else if is_of_trait && index == 0 {
                self.method(name.to_owned());
            } else if !(is_in_module && self.follow(name, index, arguments.len())) {
                self.uses.escapes = true;
            }
        }
        length
    }

    /// Whether an argument is the subject, borrowed or not.
    fn is_subject(&self, argument: &[TokenTree]) -> bool {
        argument.split_last().is_some_and(|(last, operators)| {
            is(last, self.subject)
                && operators.iter().all(|it| ["&", "mut", "*"].iter().any(|op| is(it, op)))
        })
    }

    /// Reads the function that takes the subject at `index`, if it is in the body or the file.
    fn follow(&mut self, name: &str, index: usize, arity: usize) -> bool {
        let in_file = || function(&Vec::from_iter(self.defaults.file.clone()), name);
        let Some((parameters, body)) = function(self.body, name).or_else(in_file) else {
            return false;
        };
        if parameters.len() != arity {
            return false;
        }
        if self.uses.followed.insert((name.to_owned(), index)) {
            let subject = &parameters[index];
            Scan { defaults: self.defaults, subject, body: &body, uses: self.uses }.tokens(&body);
        }
        true
    }
}

/// The names of the parameters of the function `name` among `tokens`, and its body.
fn function(tokens: &[TokenTree], name: &str) -> Option<(Vec<String>, Vec<TokenTree>)> {
    let at = tokens.windows(2).position(|pair| is(&pair[0], "fn") && is(&pair[1], name))?;
    let rest = &tokens[at + 2..];
    let rest = &rest[generics_length(rest)..];
    let parameters = inside(rest.first()?, Delimiter::Parenthesis)?;
    let names = (1..parameters.len())
        .filter(|&at| is(&parameters[at], ":") && !starts_with_colons(&parameters[at..]))
        .filter(|&at| !is(&parameters[at - 1], ":"))
        .map(|at| parameters[at - 1].to_string());
    Some((names.collect(), rest.iter().find_map(|it| inside(it, Delimiter::Brace))?))
}

/// The arguments that `tokens` start with, past a turbofish, and how many tokens that takes.
fn arguments(tokens: &[TokenTree]) -> Option<(Vec<TokenTree>, usize)> {
    let at = if starts_with_colons(tokens) { 2 + generics_length(&tokens[2..]) } else { 0 };
    Some((inside(tokens.get(at)?, Delimiter::Parenthesis)?, at + 1))
}

/// The length of the `<..>` that `tokens` start with, if any.
fn generics_length(tokens: &[TokenTree]) -> usize {
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        if is(token, "<") {
            depth += 1;
        } else if depth == 0 {
            return at;
        } else if is(token, ">") && !is(&tokens[at - 1], "-") {
            depth -= 1;
            if depth == 0 {
                return at + 1;
            }
        }
    }
    0
}

/// Whether a nested item starts at `keyword`. Its `self` is another.
fn starts_item(before: &[TokenTree], keyword: &TokenTree, after: &[TokenTree]) -> bool {
    let is_named = matches!(after.first(), Some(TokenTree::Ident(_)));
    let starts_statement =
        before.last().is_none_or(|it| is(it, ";") || matches!(it, TokenTree::Group(_)));
    (is_named && ["fn", "trait", "struct"].iter().any(|it| is(keyword, it)))
        || (starts_statement && is(keyword, "impl"))
}

/// Whether the next name follows a `.` that is no part of `..`.
fn is_field(before: &[TokenTree]) -> bool {
    before.iter().rev().take_while(|it| is(it, ".")).count() == 1
}

fn starts_with_colons(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(first), second, ..]
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && is(second, ":"))
}

fn inside(token: &TokenTree, delimiter: Delimiter) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(it) if it.delimiter() == delimiter => Some(Vec::from_iter(it.stream())),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn facts(body: &str) -> String {
        let file =
            "fn drain<R: Fn(u8) -> u8>(n: a::B<u8, u8>, r: &mut R) { r.read(); drain(n, r) }";
        let methods = ["read", "flush"].map(String::from).into();
        Defaults { file: &file.parse().unwrap(), trait_name: "Read", methods }
            .facts(body.parse().unwrap())
    }

    #[test]
    fn body_is_reduced_to_what_it_does_with_self() {
        assert_eq!(facts("(0, None)"), "{}");
        assert_eq!(facts("self.read(&[i]);"), "{ self.read() }");
        assert_eq!(facts("self.read().is_some()"), "{ self.read(); }");
        assert_eq!(facts("Read::read(self); Self::flush(self)"), "{ self.read(); self.flush(); }");
        assert_eq!(facts("self.read(); Take::new(self)"), "{ self.read(); self; }");
        assert_eq!(facts("self.other()"), "{ self; }");
        assert_eq!(facts("id(of::<Self>())"), "{ self; }");
    }

    #[test]
    fn helpers_are_followed_and_nested_items_are_not_the_body() {
        assert_eq!(facts("drain(1, &mut *self)"), "{ self.read(); }");
        assert_eq!(facts("fn f(x: X) { x.flush() } f(self)"), "{ self.flush(); }");
        assert_eq!(facts("impl A for B { fn f(&self) { self.read() } } 0"), "{}");
    }
}
