//! Puts a plan into the fewest words that give up nothing.

use super::plan::{Forwards, Grade, Plan, is_relayed};
use crate::diagnostics::Edit;
use crate::fix::attribute::mark;
use crate::items::{Item, Member};
use crate::syntax::escape_keyword;
use crate::syntax::marker::MarkerKind;
use crate::workspace::RustfmtConfig;

/// With more to list than this, `keep_derived` stands for those that it can.
const MAX_EXCEPTED: usize = 8;

impl<'m> Plan<'m> {
    /// An insertion for each marker, in the order of the source. What a macro writes gets none.
    pub(crate) fn edits(&self, config: RustfmtConfig) -> Vec<Edit> {
        let has_every_path = self.has_every_path();
        let on_impl = self.forwards.iter().map(|forwards| {
            (*self.impl_, MarkerKind::Forwards, forwards.arguments(has_every_path))
        });
        let on_methods = self.methods.iter().filter_map(|&(method, grade)| {
            let (kind, arguments) = self.role(method, grade, has_every_path)?;
            Some((*method, kind, arguments.to_owned()))
        });
        let write =
            |(item, kind, arguments): (Item<'m>, _, String)| mark(item, kind, &arguments, config);
        on_impl.chain(on_methods).filter_map(write).collect()
    }

    fn role(
        &self,
        method: Member<'m>,
        grade: Grade,
        has_every_path: bool,
    ) -> Option<(MarkerKind, &'static str)> {
        // Without a role, `forwards` asks a method that has a receiver to pass its call on.
        let is_asked = self.has_forwards() && method.has_receiver();
        let is_held = has_every_path && is_relayed(method);
        match grade {
            Grade::Own if is_asked => {
                let declared = method.namesake_in(*self.impl_.known_trait()?)?;
                Some((
                    if declared.is_provided() {
                        MarkerKind::Overrides
                    } else {
                        MarkerKind::Implements
                    },
                    "",
                ))
            }
            Grade::AllButErrors if !is_held => Some((MarkerKind::Augments, "except_errors")),
            Grade::AllPaths if !is_held => Some((MarkerKind::Augments, "")),
            _ => None,
        }
    }
}

impl Forwards<'_> {
    fn arguments(&self, has_every_path: bool) -> String {
        let is_many = self.inherited.len() > MAX_EXCEPTED;
        let (derived, listed): (Vec<&Member<'_>>, Vec<_>) =
            self.inherited.iter().partition(|it| is_many && it.is_method() && it.is_derived());
        let names: Vec<String> =
            listed.iter().map(|it| escape_keyword(&it.name()).to_string()).collect();
        let words = [
            has_every_path.then(|| "every_path".to_owned()),
            (!self.to.is_empty()).then(|| format!("to = ({})", self.to.join(", "))),
            (!derived.is_empty()).then(|| "keep_derived".to_owned()),
            (!names.is_empty()).then(|| format!("except({})", names.join(", "))),
        ];
        words.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
