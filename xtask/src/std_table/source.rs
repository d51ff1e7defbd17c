//! Reads the members of a trait or impl from std's source, as tokens: syn rejects its syntax.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

#[derive(Default)]
pub(super) struct Member {
    /// The text of each attribute, without spaces: `doc(hidden)`.
    attributes: Vec<String>,
    /// All between the attributes and the body or `;`.
    head: Vec<TokenTree>,
    body: Option<Group>,
}

impl Member {
    /// The member's name, unless it is a macro call.
    pub(super) fn name(&self) -> Option<String> {
        let after = |keyword| self.head.iter().skip_while(|it| !is(it, keyword)).nth(1);
        ["fn", "type", "const"].into_iter().find_map(after).map(TokenTree::to_string)
    }

    pub(super) fn has_attribute(&self, prefix: &str) -> bool {
        self.attributes.iter().any(|attribute| attribute.starts_with(prefix))
    }

    pub(super) fn head(&self) -> String {
        self.head.iter().cloned().collect::<TokenStream>().to_string()
    }

    /// The body that states in the table what the default does with `self`.
    pub(super) fn body_fact(&self) -> Option<String> {
        let body = self.body.as_ref()?.stream();
        let mut tokens: Vec<TokenTree> = body.clone().into_iter().collect();
        tokens.pop_if(|last| is(last, ";"));
        Some(match &tokens[..] {
            [receiver, dot, TokenTree::Ident(name), TokenTree::Group(_)]
                if is(receiver, "self")
                    && is(dot, ".")
                    && is_group(&tokens[3], Delimiter::Parenthesis) =>
            {
                format!("{{ self.{name}() }}")
            }
            _ if mentions_self(body) => "{ self; }".to_owned(),
            _ => "{}".to_owned(),
        })
    }
}

/// The members of the item whose `keyword` is on `line`. There is none where a macro wrote it.
pub(super) fn members(file: &TokenStream, keyword: &str, line: usize) -> Option<Vec<Member>> {
    let mut tokens = file.clone().into_iter();
    while let Some(token) = tokens.next() {
        let lines = token.span().start().line..=token.span().end().line;
        match token {
            _ if !lines.contains(&line) => {}
            TokenTree::Group(group) if *lines.start() < line => {
                return members(&group.stream(), keyword, line);
            }
            _ if is(&token, keyword) => return body(tokens).map(split),
            _ => {}
        }
    }
    None
}

/// The first braces that are not around a const argument.
fn body(tokens: impl Iterator<Item = TokenTree>) -> Option<TokenStream> {
    let mut tokens = tokens.peekable();
    loop {
        if let TokenTree::Group(group) = tokens.next()?
            && group.delimiter() == Delimiter::Brace
            && !tokens.peek().is_some_and(|next| is(next, ">") || is(next, ","))
        {
            return Some(group.stream());
        }
    }
}

fn split(body: TokenStream) -> Vec<Member> {
    let mut members = Vec::new();
    let mut member = Member::default();
    for token in body {
        match token {
            _ if member.head.is_empty() && is(&token, "#") => {}
            TokenTree::Group(group) if member.head.is_empty() => {
                member.attributes.push(group.stream().to_string().replace(' ', ""));
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                member.body = Some(group);
                members.push(std::mem::take(&mut member));
            }
            _ if is(&token, ";") => members.push(std::mem::take(&mut member)),
            _ => member.head.push(token),
        }
    }
    members.retain(|member| !member.head.is_empty());
    members
}

fn mentions_self(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match &token {
        TokenTree::Group(group) => mentions_self(group.stream()),
        _ => is(&token, "self") || is(&token, "Self"),
    })
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members_at(code: &str, keyword: &str, line: usize) -> Option<Vec<Member>> {
        members(&code.parse().unwrap(), keyword, line)
    }

    fn fact(body: &str) -> Option<String> {
        members_at(&format!("trait A {{ fn f(&self) {body} }}"), "trait", 1).unwrap()[0].body_fact()
    }

    #[test]
    fn body_is_reduced_to_what_it_does_with_self() {
        assert_eq!(fact(";"), None);
        assert_eq!(fact("{ (0, None) }").unwrap(), "{}");
        assert_eq!(fact("{ self.write(&[i]); }").unwrap(), "{ self.write() }");
        assert_eq!(fact("{ self.next().is_some() }").unwrap(), "{ self; }");
        assert_eq!(fact("{ id(of::<Self>()) }").unwrap(), "{ self; }");
    }

    #[test]
    fn item_is_found_by_its_line_inside_a_module() {
        let code = "mod m {\n trait A { fn a(); }\n pub(crate) const trait B: [const] A {
            /// Text.
            #[doc(hidden)] const fn b() {}
            const C: u8 = { 1 };
            more!();
        } }";
        let members = members_at(code, "trait", 3).unwrap();
        let names: Vec<_> = members.iter().map(Member::name).collect();
        assert_eq!(names, [Some("b".into()), Some("C".into()), None]);
        assert!(members[0].has_attribute("doc(hidden)") && !members[1].has_attribute("doc"));
    }

    #[test]
    fn macro_call_is_not_taken_for_the_item_it_writes() {
        assert!(members_at("impls! { impl A for B {} }\nimpl C for D {}", "impl", 1).is_none());
    }
}
