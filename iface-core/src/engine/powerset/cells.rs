//! Cuts sets of combinations into cells, and packs the cells of many promises into few trials.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use crate::workspace::{Choice, Combinations};

/// The parts of `whole` in which every cut is either met or not. `None` if they are more than `limit`.
pub(super) fn cut(
    whole: &Combinations,
    cuts: &BTreeSet<Combinations>,
    limit: usize,
) -> Option<Vec<Combinations>> {
    let mut cells = vec![whole.clone()];
    for cut in cuts {
        let outside = cut.not();
        let halves = cells.iter().flat_map(|cell| [cell.and(cut), cell.and(&outside)]);
        cells = halves.filter(|cell| !cell.is_empty()).collect();
        (cells.len() <= limit).then_some(())?;
    }
    cells.retain(|cell| !cell.is_empty());
    cells.iter().all(|cell| !cell.is_lost()).then_some(cells)
}

/// The part of `whole` that meets the same cuts as `choice`.
pub(super) fn around(
    whole: &Combinations,
    cuts: &BTreeSet<Combinations>,
    choice: &Choice,
) -> Combinations {
    cuts.iter().fold(whole.clone(), |cell, cut| match cut.contains(choice) {
        true => cell.and(cut),
        false => cell.and(&cut.not()),
    })
}

/// Sets such that any one member of each serves every cell, each with the tags of its cells.
/// The cells of one group have no member in common.
pub(super) fn pack<T>(mut groups: Vec<(Vec<Combinations>, T)>) -> Vec<(Combinations, Vec<T>)>
where
    T: Copy + PartialEq,
{
    groups.sort_by_key(|(cells, _)| Reverse(cells.len()));
    let mut packs: Vec<(Combinations, Vec<T>)> = Vec::new();
    for (cells, tag) in groups {
        let mut unused: VecDeque<usize> = (0..packs.len()).collect();
        for cell in cells {
            let fit = unused.iter().enumerate().find_map(|(at, &pack)| {
                let common = packs[pack].0.and(&cell);
                (!common.is_empty() && !common.is_lost()).then_some((at, pack, common))
            });
            let Some((at, pack, common)) = fit else {
                packs.push((cell, vec![tag]));
                continue;
            };
            unused.remove(at);
            let (set, tags) = &mut packs[pack];
            *set = common;
            if !tags.contains(&tag) {
                tags.push(tag);
            }
        }
    }
    packs
}
