//! Puts back the markers that an attribute macro leaves out of its output. The promise was made of
//! the item, whatever the macro does with attributes that it does not know.

use std::mem::discriminant;
use std::sync::Arc;

use crate::syntax::ast::{Item, ItemKind, ModuleBody, Path};
use crate::syntax::{Attr, AttrKind};

/// Gives each item of the output that stands for `input`, or for an item in it, that one's markers.
pub(crate) fn restore_markers(
    input: &Item,
    output: &mut [Arc<Item>],
    is_marker: &dyn Fn(&Path) -> bool,
) {
    let markers = input.attrs.iter().filter(|attr| path_of(attr).is_some_and(is_marker));
    let markers = Vec::from_iter(markers);
    let inner = input.inside().map_or(&[][..], |inside| &inside.items);
    if markers.is_empty() && inner.is_empty() {
        return;
    }
    for item in output.iter_mut().filter(|item| stands_for(item, input)) {
        let item = Arc::make_mut(item);
        let segments = |attr: &Attr| path_of(attr).map(|path| path.segments.clone());
        let is_lost = |marker: &Attr| item.attrs.iter().all(|it| segments(it) != segments(marker));
        let lost = markers.iter().copied().filter(|marker| is_lost(marker));
        item.attrs = lost.chain(&item.attrs).cloned().collect();
        let inside = match &mut item.kind {
            ItemKind::Module(ModuleBody::Inline(inside)) => inside,
            ItemKind::Trait { members, .. } => members,
            ItemKind::Impl(impl_) => &mut impl_.members,
            _ => continue,
        };
        inner.iter().for_each(|member| restore_markers(member, &mut inside.items, is_marker));
    }
}

fn path_of(attr: &Attr) -> Option<&Path> {
    match &attr.kind {
        AttrKind::Other { path, .. } => Some(path),
        _ => None,
    }
}

fn stands_for(output: &Item, input: &Item) -> bool {
    let last = |path: &Option<Path>| path.as_ref().and_then(Path::last);
    match (&output.kind, &input.kind) {
        (ItemKind::Impl(a), ItemKind::Impl(b)) => {
            (last(&a.trait_path), last(&a.type_path)) == (last(&b.trait_path), last(&b.type_path))
        }
        (a, b) => output.name.name == input.name.name && discriminant(a) == discriminant(b),
    }
}
