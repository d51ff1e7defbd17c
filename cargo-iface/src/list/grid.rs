//! A trait's impls against its provided members.

use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};
use clap_cargo::style::HEADER;
use iface_core::listing::ImplEntry;

use super::page::{BOLD, DIM, Page, clean, cut, padded, styled, tail, widest};
use super::text::place;

/// The columns' keys, when their names don't fit above them.
const KEYS: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// Keyed columns stand in groups of this many, so that the eye can follow one down.
const GROUP: usize = 5;
/// The header comes again after this many rows, so that one is always on the screen.
const ROWS_PER_HEADER: usize = 25;

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Defines,
    Forwards,
    Inherits,
}

struct Grid<'a> {
    /// By crate, and by type within it.
    impls: Vec<&'a ImplEntry>,
    /// The width of the first column, with its indent.
    names: usize,
    root: &'a Path,
}

pub(super) fn draw(page: &mut Page, provided: &[String], mut impls: Vec<&ImplEntry>, root: &Path) {
    if impls.is_empty() {
        page.field("provided", provided);
        page.gap();
        return page.line("No impls in the selected packages.");
    }
    impls.sort_by_key(|entry| (&entry.krate, &entry.self_type_as_written));
    let types = widest(impls.iter().map(|entry| name(entry))) + 2;
    let names = types.max(widest(impls.iter().map(|entry| &entry.krate))).min(page.width / 3);
    let grid = Grid { impls, names, root };
    let room = page.width - names - 2;

    // A column that says `inherits` all the way down is the first to give way.
    let mut members: Vec<&str> = provided.iter().map(String::as_str).collect();
    if named_width(&members) > room {
        let untouched;
        (members, untouched) = members.into_iter().partition(|member| {
            grid.impls.iter().any(|entry| Cell::of(entry, member) != Cell::Inherits)
        });
        page.field("always inherited", untouched);
    }
    page.field("impls", [grid.impls.len().to_string()]);

    if named_width(&members) <= room {
        return grid.with_names(page, &members);
    }
    let most = (room / (2 * GROUP + 1) * GROUP).clamp(GROUP, KEYS.len());
    let bands = members.len().div_ceil(most);
    for band in members.chunks(members.len().div_ceil(bands)) {
        grid.legend(page, band);
        grid.with_keys(page, band);
    }
}

impl Grid<'_> {
    fn with_names(&self, page: &mut Page, members: &[&str]) {
        let column = |text: &str, member: &str| padded(text, named_width(&[member]));
        let header: String = members.iter().map(|it| column(&styled(BOLD, it), it)).collect();
        self.rows(page, &header, |entry| {
            let cells = members.iter().map(|member| (Cell::of(entry, member), member));
            cells.map(|(cell, member)| column(&styled(cell.style(), cell.word()), member)).collect()
        });
    }

    fn with_keys(&self, page: &mut Page, members: &[&str]) {
        let spaced = |cells: Vec<String>| -> String {
            cells.chunks(GROUP).map(|group| group.join(" ") + "  ").collect()
        };
        let keys = KEYS.chars().take(members.len()).map(|key| styled(BOLD, &key.to_string()));
        self.rows(page, &spaced(keys.collect()), |entry| {
            spaced(members.iter().map(|member| Cell::of(entry, member).symbol()).collect())
        });
    }

    fn legend(&self, page: &mut Page, members: &[&str]) {
        let mut header = [const { String::new() }; 5];
        header[1] = styled(DIM, "provided");
        for (title, cell) in header[2..].iter_mut().zip(Cell::ALL) {
            *title = format!("{} {}", cell.symbol(), styled(DIM, cell.word()));
        }
        let rows = KEYS.chars().zip(members).map(|(key, member)| {
            let [defines, forwards, inherits] = Cell::ALL.map(|cell| {
                let impls = self.impls.iter().filter(|entry| Cell::of(entry, member) == cell);
                format!("{:1$}", impls.count(), cell.word().len() + 2)
            });
            [styled(BOLD, &key.to_string()), (*member).to_owned(), defines, forwards, inherits]
        });
        page.gap();
        page.table(&std::iter::once(header).chain(rows).collect::<Vec<_>>());
    }

    fn rows(&self, page: &mut Page, header: &str, cells: impl Fn(&ImplEntry) -> String) {
        let room = page.width.saturating_sub(self.names + 2 + widest([header]));
        for impls in self.impls.chunk_by(|a, b| a.krate == b.krate) {
            for impls in impls.chunks(impls.len().div_ceil(impls.len().div_ceil(ROWS_PER_HEADER))) {
                let krate = styled(HEADER, &cut(&impls[0].krate, self.names));
                page.gap();
                page.line(format!("{}  {header}", padded(&krate, self.names)));
                for (entry, place) in impls.iter().zip(self.places(impls, room)) {
                    let name = padded(&cut(&name(entry), self.names - 2), self.names - 2);
                    page.line(format!("  {name}  {}{}", cells(entry), styled(DIM, &place)));
                }
            }
        }
    }

    /// When one place is too long, all lose what leads up to `src`, so that they still line up.
    fn places(&self, impls: &[&ImplEntry], room: usize) -> Vec<String> {
        let places: Vec<String> = impls.iter().map(|it| place(&it.location, self.root)).collect();
        if widest(&places) <= room {
            return places;
        }
        let shortened = places.iter().map(|place| {
            let short = place.split_once("/src/").map(|(_, rest)| format!("…/{rest}"));
            let short = tail(short.as_ref().unwrap_or(place), "/", room);
            if widest([&short]) <= room { short } else { String::new() }
        });
        shortened.collect()
    }
}

impl Cell {
    const ALL: [Cell; 3] = [Cell::Defines, Cell::Forwards, Cell::Inherits];

    fn of(entry: &ImplEntry, member: &str) -> Cell {
        let holds = |names: &[String]| names.iter().any(|name| name == member);
        match (holds(entry.forwards.as_deref().unwrap_or_default()), holds(&entry.defines)) {
            (true, _) => Cell::Forwards,
            (false, true) => Cell::Defines,
            (false, false) => Cell::Inherits,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Cell::Defines => "defines",
            Cell::Forwards => "forwards",
            Cell::Inherits => "inherits",
        }
    }

    fn symbol(self) -> String {
        let symbol = match self {
            Cell::Defines => "●",
            Cell::Forwards => "→",
            Cell::Inherits => "·",
        };
        styled(self.style(), symbol)
    }

    fn style(self) -> Style {
        match self {
            Cell::Defines => AnsiColor::Green.on_default(),
            Cell::Forwards => AnsiColor::Cyan.on_default(),
            Cell::Inherits => DIM,
        }
    }
}

/// The type, and the trait's arguments, which may be all that tells two impls apart.
fn name(entry: &ImplEntry) -> String {
    let written = &entry.trait_as_written;
    let arguments = written.find('<').map(|start| format!(" as {}", &written[start..]));
    clean(&format!("{}{}", entry.self_type_as_written, arguments.unwrap_or_default()))
}

/// The width of columns that have their members' names above them and words in them.
fn named_width(members: &[&str]) -> usize {
    members.iter().map(|member| widest([member, Cell::Inherits.word()]) + 2).sum()
}
