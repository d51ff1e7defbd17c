//! What decides how a piece of code is read: its edition, and the crate that it comes from.

use crate::stdx::encoded;

/// A Rust edition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edition {
    /// 2015.
    E2015,
    /// 2018.
    E2018,
    /// 2021.
    E2021,
    /// 2024 and later.
    E2024,
}

/// The crate that a `$crate` names. Unlike its id, this is the same in every build.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Home {
    pub(crate) package: u32,
    pub(crate) variant: u32,
}

encoded! {
    enum Edition { E2015, E2018, E2021, E2024 }
    struct Home { package, variant }
}

impl Edition {
    pub(crate) fn from_year(year: &str) -> Edition {
        match year {
            "2015" => Edition::E2015,
            "2018" => Edition::E2018,
            "2021" => Edition::E2021,
            _ => Edition::E2024,
        }
    }
}
