//! Reads the members of a trait or impl from std's source, as tokens: syn rejects its syntax.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::stability::Version;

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

    pub(super) fn body(&self) -> Option<TokenStream> {
        self.body.as_ref().map(Group::stream)
    }

    /// The version in its `#[stable]`.
    pub(super) fn stable_since(&self) -> Option<Version> {
        let stable = self.attributes.iter().find(|it| it.starts_with("stable("))?;
        Version::parse(stable.split_once("since=\"")?.1)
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

/// The names of `members`, and of those that the file's macros write where one of them is called.
pub(super) fn names(file: &TokenStream, members: &[Member]) -> Option<Vec<String>> {
    let mut all = Vec::new();
    for member in members {
        match member.name() {
            _ if member.has_attribute("cfg(") => return None,
            Some(name) => all.push(name),
            None => all.extend(names(file, &split(only_template(file, member.head.first()?)?))?),
        }
    }
    Some(all)
}

/// What the macro `name` expands to, if it has one rule.
fn only_template(file: &TokenStream, name: &TokenTree) -> Option<TokenStream> {
    let tokens = Vec::from_iter(file.clone());
    let is_it = |it: &&[TokenTree]| is(&it[0], "macro_rules") && is(&it[2], &name.to_string());
    let TokenTree::Group(rules) = &tokens.windows(4).find(is_it)?[3] else { return None };
    match &Vec::from_iter(rules.stream())[..] {
        [_, _, _, TokenTree::Group(template)] | [_, _, _, TokenTree::Group(template), _] => {
            Some(template.stream())
        }
        _ => None,
    }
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

pub(super) fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members_at(code: &str, keyword: &str, line: usize) -> Option<Vec<Member>> {
        members(&code.parse().unwrap(), keyword, line)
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
    fn macro_of_the_file_gives_the_names_that_it_writes() {
        let code = "macro_rules! more { ($t:ty) => { fn b() {} }; }\nimpl A for B { fn a() {} more!(u8); }";
        let members = members_at(code, "impl", 2).unwrap();
        assert_eq!(names(&code.parse().unwrap(), &members).unwrap(), ["a", "b"]);
        assert_eq!(names(&TokenStream::new(), &members), None);
    }

    #[test]
    fn macro_call_is_not_taken_for_the_item_it_writes() {
        assert!(members_at("impls! { impl A for B {} }\nimpl C for D {}", "impl", 1).is_none());
    }
}
