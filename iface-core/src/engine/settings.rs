//! Holds the `traits` tables of the checked packages against the traits that they name.

use rustc_hash::FxHashSet;

use crate::diagnostics::{Error, spelling};
use crate::items::{Item, Model, Trait, TraitLookup};
use crate::resolve::ItemId;
use crate::rules::Draft;
use crate::syntax::Name;
use crate::workspace::{MemberList, Spelled, TraitSettings};

/// Stops at a name that is certainly wrong. One that can't be looked up gives a finding.
pub(super) fn check<'m>(models: &'m [Model<'m>]) -> Result<Vec<(Item<'m>, Draft)>, Error> {
    let (mut drafts, mut seen) = (Vec::new(), FxHashSet::default());
    // A setting may name a trait of any package, so all are checked whichever has changed.
    for model in models {
        for krate in model.crates.all().filter(|&krate| model.crates.is_checked(krate)) {
            let entries =
                model.crates.package(krate).into_iter().flat_map(|it| &it.settings.traits);
            for entry in entries.filter(|entry| seen.insert(entry.path.location.key())) {
                let root = model.item(ItemId { krate, index: 0 });
                drafts.extend(check_entry(models, entry, root)?.map(|draft| (root, draft)));
            }
        }
    }
    Ok(drafts)
}

fn check_entry<'m>(
    models: &'m [Model<'m>],
    entry: &TraitSettings,
    root: Item<'m>,
) -> Result<Option<Draft>, Error> {
    let Spelled { value: path, location } = &entry.path;
    let Some((lookup, model)) =
        models.iter().map(|model| (model.find_trait(path), model)).max_by(|a, b| a.0.cmp(&b.0))
    else {
        return Ok(None);
    };
    let help = match lookup {
        TraitLookup::Found(traits) => {
            let traits: Vec<Trait<'m>> =
                traits.into_iter().filter_map(|id| model.item(id).as_trait()).collect();
            return check_members(entry, &traits).map(|()| None);
        }
        TraitLookup::LeftOut => return Ok(None),
        TraitLookup::NoCrate | TraitLookup::Absent if entry.is_crate_left_out => return Ok(None),
        TraitLookup::Unknown(reason) => {
            return Ok(Some(
                Draft::unverified(
                    root,
                    format!("the impls of `{path}` keep to these settings"),
                    reason,
                )
                .at(location),
            ));
        }
        TraitLookup::NoCrate => Some(
            "a path here starts with the name of a crate that the workspace has or depends on"
                .to_owned(),
        ),
        TraitLookup::NotATrait => Some("that path leads to something else".to_owned()),
        TraitLookup::Absent => {
            model.nearest_path(path).map(|nearest| format!("did you mean `{nearest}`?"))
        }
    };
    Err(Error::new(format!("unknown trait `{path}` in the settings"))
        .at(location.clone())
        .with_help(help))
}

/// `traits` are the versions of one trait; a member of any will do.
fn check_members(entry: &TraitSettings, traits: &[Trait<'_>]) -> Result<(), Error> {
    let lists = [
        (&entry.must_augment, true),
        (&entry.must_forward, true),
        (&entry.must_override, false),
        (&entry.no_override, false),
    ];
    for (list, wants_method) in lists {
        let Some(Spelled { value: MemberList::Named(names), .. }) = list else { continue };
        for Spelled { value, location } in names {
            let name = Name::new(value.trim_start_matches("r#"));
            let fits = |trait_: &Trait<'_>| {
                trait_
                    .members_named(name)
                    .any(|member| member.is_provided() && (member.is_method() || !wants_method))
                    || trait_.has_inactive_member(name)
                    || trait_.gap_for(name).is_some()
            };
            if !traits.iter().any(fits) {
                let provided = traits
                    .iter()
                    .flat_map(|trait_| trait_.members())
                    .filter(|member| member.is_provided());
                let nearest =
                    spelling::nearest(&name, provided.map(|member| member.name().as_str()))
                        .filter(|nearest| name != *nearest);
                let message = format!(
                    "`{}` has no provided {} `{name}`",
                    entry.path.value,
                    if wants_method { "method" } else { "member" }
                );
                return Err(Error::new(message)
                    .at(location.clone())
                    .with_help(nearest.map(|nearest| format!("did you mean `{nearest}`?"))));
            }
        }
    }
    Ok(())
}
