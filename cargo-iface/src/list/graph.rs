//! Supertraits, sub-interfaces and implementers as a graph, and that in Graphviz's syntax.

use std::collections::{BTreeMap, BTreeSet};

use iface_core::listing::{Listing, TraitEntry};

use super::lookup::{Subject, trait_of};
use super::page::clean;

/// Nodes are numbered, so that users' text appears only inside quoted labels.
#[derive(Default)]
pub(super) struct Graph<'a> {
    pub(super) nodes: BTreeMap<Node<'a>, usize>,
    pub(super) edges: BTreeSet<(usize, usize, Relation)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node<'a> {
    Trait(&'a str),
    Type(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Relation {
    Extends,
    SubInterfaceOf,
    Mirrors,
    Implements,
    Satisfies,
}

impl<'a> Graph<'a> {
    pub(super) fn of(listing: &'a Listing, subject: Subject<'a>) -> Graph<'a> {
        let mut graph = Graph::default();
        match subject {
            Subject::Workspace => {
                for entry in subject.traits(listing) {
                    graph.node(Node::Trait(&entry.path));
                    // Nearly every trait leads to `Send` and `Sync`, and the lines hide the rest.
                    for (path, relation) in parents(entry) {
                        if !path.starts_with("core::marker::") {
                            graph.edge(Node::Trait(&entry.path), Node::Trait(path), relation);
                        }
                    }
                }
            }
            Subject::Trait(path) => graph.family(listing, path),
            Subject::Type(path) => {
                graph.node(Node::Type(path));
                let types = listing.types.iter().filter(|it| it.path == path);
                for index in types.flat_map(|it| &it.satisfies) {
                    let satisfied = Node::Trait(&listing.traits[index.0].path);
                    graph.edge(Node::Type(path), satisfied, Relation::Satisfies);
                }
            }
        }
        for entry in subject.impls(listing) {
            let Some(known) = trait_of(entry, listing) else { continue };
            let implementer = match subject {
                Subject::Workspace if !known.is_selected => continue,
                Subject::Type(path) => path,
                Subject::Workspace | Subject::Trait(_) => &entry.self_type,
            };
            graph.edge(Node::Type(implementer), Node::Trait(&known.path), Relation::Implements);
        }
        graph
    }

    pub(super) fn dot(&self) -> String {
        let mut text = "digraph traits {\n    rankdir=RL;\n    nodesep=0.12;\n    ranksep=1;\n    \
                        node [shape=box, height=0.3, fontname=\"Helvetica\", fontsize=11];\n    \
                        edge [fontname=\"Helvetica\", fontsize=9];\n"
            .to_owned();
        for (node, id) in &self.nodes {
            let (path, style) = match node {
                Node::Trait(path) => (path, ", style=\"rounded,filled\", fillcolor=\"#dbe9f6\""),
                Node::Type(path) => (path, ""),
            };
            text += &format!("    n{id} [label=\"{}\"{style}];\n", dot_label(path));
        }
        for (from, to, relation) in &self.edges {
            let style = match relation {
                Relation::Extends => "label=\"extends\", penwidth=2",
                Relation::SubInterfaceOf => "label=\"sub-interface of\", style=dashed",
                Relation::Mirrors => "label=\"mirrors\", style=dashed",
                Relation::Implements => "arrowhead=empty, color=gray45, tailport=w",
                Relation::Satisfies => "label=\"satisfies\", style=dotted, arrowhead=empty",
            };
            text += &format!("    n{from} -> n{to} [{style}];\n");
        }
        text + "}\n"
    }

    /// A trait with everything above it, and the traits directly below it.
    fn family(&mut self, listing: &'a Listing, path: &'a str) {
        self.node(Node::Trait(path));
        let mut pending = vec![path];
        while let Some(child) = pending.pop() {
            let entries = listing.traits.iter().filter(|it| it.path == child);
            for (parent, relation) in entries.flat_map(parents) {
                if !self.nodes.contains_key(&Node::Trait(parent)) {
                    pending.push(parent);
                }
                self.edge(Node::Trait(child), Node::Trait(parent), relation);
            }
        }
        for entry in &listing.traits {
            for (_, relation) in parents(entry).filter(|&(parent, _)| parent == path) {
                self.edge(Node::Trait(&entry.path), Node::Trait(path), relation);
            }
        }
    }

    fn node(&mut self, node: Node<'a>) -> usize {
        let next = self.nodes.len();
        *self.nodes.entry(node).or_insert(next)
    }

    fn edge(&mut self, from: Node<'a>, to: Node<'a>, relation: Relation) {
        let edge = (self.node(from), self.node(to), relation);
        self.edges.insert(edge);
    }
}

fn parents(entry: &TraitEntry) -> impl Iterator<Item = (&str, Relation)> {
    let kinds = [
        (&entry.supertraits, Relation::Extends),
        (&entry.sub_interface_of, Relation::SubInterfaceOf),
        (&entry.mirrors, Relation::Mirrors),
    ];
    kinds.into_iter().flat_map(|(paths, kind)| paths.iter().map(move |path| (&**path, kind)))
}

/// Graphviz reads backslash escapes and HTML entities in labels.
fn dot_label(text: &str) -> String {
    clean(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_stays_text() {
        let odd = "&Tag<'\"', \"\\N\">\n";
        assert_eq!(dot_label(odd), r#"&amp;Tag<'\"', \"\\N\">"#);
    }
}
