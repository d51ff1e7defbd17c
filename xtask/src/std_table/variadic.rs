//! Writes out the impls that rustdoc shows once for all arities, as for `(T₁, T₂, …, Tₙ)`.

use anyhow::Result;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ItemImpl;
use syn::parse::Parse;
use syn::punctuated::Punctuated;

use super::signature;

/// As far as std's own impls go.
const MAX_ARITY: usize = 12;

/// The impls that a header stands for. Most stand for one.
pub(super) fn expand(header: &str) -> Result<Vec<ItemImpl>> {
    let mut names = Vec::from_iter(
        header.match_indices('₁').filter_map(|(at, _)| header[..at].rsplit('(').next()),
    );
    names.dedup();
    if names.is_empty() {
        return Ok(vec![signature::parse(&format!("{header} {{}}"))?]);
    }
    // `()` has impls of its own.
    let least = usize::from(!header.contains(" fn("));
    (least..=MAX_ARITY).map(|arity| with_arity(header, &names, arity)).collect()
}

fn with_arity(header: &str, names: &[&str], arity: usize) -> Result<ItemImpl> {
    // A tuple that converts to or from an array has elements of one type.
    let is_uniform = header.contains("; N]");
    let mut code = header.replace("; N]", &format!("; {arity}]"));
    for name in names {
        let element = |at| if is_uniform { (*name).to_owned() } else { format!("{name}{at}") };
        let list = Vec::from_iter((1..=arity).map(element)).join(", ");
        let comma = if arity == 1 && !header.contains(" fn(") { "," } else { "" };
        code = code.replace(&format!("{name}₁, {name}₂, …, {name}ₙ"), &(list + comma));
    }
    let mut item: ItemImpl = signature::parse(&format!("{code} {{}}"))?;
    if !is_uniform {
        repeat(&mut item.generics.params, names, arity)?;
        if let Some(clause) = &mut item.generics.where_clause {
            repeat(&mut clause.predicates, names, arity)?;
        }
    }
    Ok(item)
}

/// Repeats each element of `list` that mentions one of `names`, once for each position.
fn repeat<T: Parse + ToTokens, P: Default>(
    list: &mut Punctuated<T, P>,
    names: &[&str],
    arity: usize,
) -> Result<()> {
    for element in std::mem::take(list) {
        let copy = |at| numbered(element.to_token_stream(), names, at);
        if copy(0).to_string() == element.to_token_stream().to_string() {
            list.push(element);
            continue;
        }
        for at in 1..=arity {
            list.push(syn::parse2(copy(at))?);
        }
    }
    Ok(())
}

fn numbered(tokens: TokenStream, names: &[&str], at: usize) -> TokenStream {
    let number = |token| match token {
        TokenTree::Ident(it) if names.iter().any(|name| it == name) => {
            Ident::new(&format!("{it}{at}"), it.span()).into()
        }
        TokenTree::Group(it) => Group::new(it.delimiter(), numbered(it.stream(), names, at)).into(),
        token => token,
    };
    tokens.into_iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(header: &str) -> Vec<String> {
        expand(header).unwrap().iter().map(signature::impl_header).collect()
    }

    #[test]
    fn parameters_and_bounds_repeat_with_the_elements() {
        let headers = headers("impl<T, E> X<(T₁, T₂, …, Tₙ)> for (E₁, E₂, …, Eₙ) where E: X<T>");
        assert_eq!(headers.len(), 12);
        assert_eq!(headers[0], "impl<T1, E1> X<(T1,)> for (E1,) where E1: X<T1>");
        assert_eq!(
            headers[1],
            "impl<T1, T2, E1, E2> X<(T1, T2)> for (E1, E2) where E1: X<T1>, E2: X<T2>"
        );
    }

    #[test]
    fn array_has_the_length_of_its_tuple() {
        let headers = headers("impl<T> From<[T; N]> for (T₁, T₂, …, Tₙ)");
        assert_eq!(headers[1], "impl<T> From<[T; 2]> for (T, T)");
    }

    #[test]
    fn function_pointer_may_have_no_parameter() {
        assert_eq!(
            headers("impl<R, T> X for fn(T₁, T₂, …, Tₙ) -> R")[0],
            "impl<R> X for fn() -> R"
        );
    }
}
