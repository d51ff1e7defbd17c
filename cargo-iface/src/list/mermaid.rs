//! A graph in Mermaid's syntax, cut down to what Mermaid renders.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Node, Relation};
use super::page::clean;

/// The default of `maxEdges`. A diagram can't raise it, and past it shows only an error.
const MAX_EDGES: usize = 500;
/// The default of `maxTextSize`, less room for the first line and the last.
const MAX_BYTES: usize = 50_000 - 100;

pub(super) struct Diagram {
    pub(super) text: String,
    /// How many edges, and nodes that have none, did not fit.
    pub(super) left_out: usize,
}

impl Diagram {
    /// Relations among traits are kept before implementers, which are many and say less.
    pub(super) fn of(graph: &Graph<'_>) -> Diagram {
        let node_lines: BTreeMap<usize, String> =
            graph.nodes.iter().map(|(&node, &id)| (id, node_line(node, id))).collect();
        let (mut nodes, mut bytes) = (BTreeSet::new(), 0);
        let mut admit = |ends: &[usize], line: &str| {
            let new = ends.iter().filter(|id| !nodes.contains(*id));
            let total = bytes + line.len() + new.map(|id| node_lines[id].len()).sum::<usize>();
            if total <= MAX_BYTES {
                bytes = total;
                nodes.extend(ends.iter().copied());
            }
            total <= MAX_BYTES
        };

        let mut by_worth: Vec<_> = graph.edges.iter().copied().collect();
        by_worth.sort_by_key(|&(.., relation)| relation);
        let fitting =
            by_worth.into_iter().filter(|edge| admit(&[edge.0, edge.1], &edge_line(edge)));
        let edges: BTreeSet<_> = fitting.take(MAX_EDGES).collect();
        let linked: BTreeSet<usize> = graph.edges.iter().flat_map(|it| [it.0, it.1]).collect();
        let lone = node_lines.keys().filter(|id| !linked.contains(id));
        let left_out =
            graph.edges.len() - edges.len() + lone.filter(|&&id| !admit(&[id], "")).count();

        let mut text = "flowchart RL\n".to_owned();
        text.extend(
            graph.nodes.values().filter(|id| nodes.contains(id)).map(|id| &*node_lines[id]),
        );
        text.extend(edges.iter().map(edge_line));
        if left_out > 0 {
            text += &format!("    more[\"and {left_out} more\"]\n");
        }
        Diagram { text, left_out }
    }
}

fn node_line(node: Node<'_>, id: usize) -> String {
    match node {
        Node::Trait(path) => format!("    n{id}([\"{}\"])\n", label(path)),
        Node::Type(path) => format!("    n{id}[\"{}\"]\n", label(path)),
    }
}

fn edge_line((from, to, relation): &(usize, usize, Relation)) -> String {
    let arrow = match relation {
        Relation::Extends => "==>|extends|",
        Relation::SubInterfaceOf => "-.->|sub-interface of|",
        Relation::Mirrors => "-.->|mirrors|",
        Relation::Implements => "-->",
        Relation::Satisfies => "-.->|satisfies|",
    };
    format!("    n{from} {arrow} n{to}\n")
}

/// Mermaid reads HTML and Markdown in labels, so punctuation goes as entity codes.
fn label(text: &str) -> String {
    // It takes these words, with a `:` and a code after them, for a statement about colours.
    let keeps_colons = !text.contains("style") && !text.contains("classDef");
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let keeps_underscores = !words.any(|word| word.starts_with('_'));
    let escape = |c: char| match c {
        ':' if keeps_colons => c.to_string(),
        '_' if keeps_underscores => c.to_string(),
        _ if c.is_alphanumeric() || c == ' ' => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    clean(text).chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_stays_text() {
        let odd = "&Tag<'\"', \"\\N\">\n";
        assert_eq!(label(odd), "#38;Tag#60;#39;#34;#39;#44; #34;#92;N#34;#62;");
        assert_eq!(label("my_app::Cache"), "my_app::Cache");
        assert_eq!(label("a::_b_"), "a::#95;b#95;");
        assert_eq!(label("style::A<T>"), "style#58;#58;A#60;T#62;");
    }
}
