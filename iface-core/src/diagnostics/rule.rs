//! The list of rules: names, default levels and manual pages.

use crate::diagnostics::Level;
use crate::stdx::encoded;

macro_rules! rules {
    ($($rule:ident $name:literal $family:ident,)*) => {
        /// A kind of finding.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $(#[doc = concat!("`", $name, "`")] $rule,)*
        }

        encoded!(enum Rule { $($rule),* });

        impl Rule {
            /// Every rule, in the manual's order.
            pub const ALL: &[Rule] = &[$(Rule::$rule,)*];

            /// The name that flags, settings and `exempt` use.
            pub fn name(self) -> &'static str {
                match self { $(Rule::$rule => $name,)* }
            }

            /// The manual page, in Markdown. Its first line is a summary.
            pub fn manual(self) -> &'static str {
                match self { $(Rule::$rule => include_str!(concat!("manual/", $name, ".md")),)* }
            }

            fn family(self) -> Family {
                match self { $(Rule::$rule => Family::$family,)* }
            }
        }
    };
}

rules! {
    InvalidMarker "invalid_marker" Promise,
    UnknownTarget "unknown_target" Promise,
    ImplementsNothing "implements_nothing" Promise,
    OverridesNothing "overrides_nothing" Promise,
    WrongTrait "wrong_trait" Promise,
    SkippedBase "skipped_base" Promise,
    MissingOverride "missing_override" Promise,
    ForbiddenOverride "forbidden_override" Promise,
    UnmarkedAugment "unmarked_augment" Promise,
    UnmarkedOverride "unmarked_override" Promise,
    MissingForward "missing_forward" Promise,
    BrokenForward "broken_forward" Promise,
    NotInParent "not_in_parent" Promise,
    SignatureMismatch "signature_mismatch" Promise,
    EmptySubInterface "empty_sub_interface" Promise,
    MissingFromMirror "missing_from_mirror" Promise,
    ImpureInterface "impure_interface" Promise,
    RenamedParameter "renamed_parameter" Promise,
    ConflictingDefaults "conflicting_defaults" Promise,
    StubBody "stub_body" Promise,
    NotFunctional "not_functional" Promise,
    NotPermitted "not_permitted" Promise,
    NotProvided "not_provided" Promise,
    UnboundImplementation "unbound_implementation" Promise,
    DuplicateAdapter "duplicate_adapter" Promise,
    DuplicateId "duplicate_id" Promise,
    PartialForward "partial_forward" Notice,
    LostForward "lost_forward" Notice,
    HiddenMember "hidden_member" Notice,
    Unverified "unverified" Notice,
    UnusedExemption "unused_exemption" Notice,
    UnreadableSource "unreadable_source" Notice,
    SuspectWrapper "suspect_wrapper" Suspicion,
    SlowDefault "slow_default" Pedantic,
    MisdirectedForward "misdirected_forward" Suspicion,
    EndlessRecursion "endless_recursion" Suspicion,
    MissingSizeHint "missing_size_hint" Suspicion,
    SuspectVisitor "suspect_visitor" Pedantic,
    ShadowedMethod "shadowed_method" Pedantic,
}

#[derive(PartialEq)]
enum Family {
    Promise,
    Notice,
    /// A guess that is mostly worth acting on.
    Suspicion,
    /// A guess that is less often so, or that is only about speed.
    Pedantic,
}

impl Rule {
    /// The rule of this name, which may use `-` for `_` and start with `iface::`.
    pub fn from_name(name: &str) -> Option<Rule> {
        let name = name.strip_prefix("iface::").unwrap_or(name).replace('-', "_");
        Rule::ALL.iter().copied().find(|rule| rule.name() == name)
    }

    /// The rule that a misspelt name most likely means.
    pub fn nearest(name: &str) -> Option<Rule> {
        let names = Rule::ALL.iter().map(|rule| rule.name());
        crate::diagnostics::spelling::nearest(&name.replace('-', "_"), names)
            .and_then(Rule::from_name)
    }

    /// The manual page's first line.
    pub fn summary(self) -> &'static str {
        self.manual().lines().next().unwrap_or_default()
    }

    /// Whether the rule guesses, rather than proves a promise broken.
    pub fn is_suspicion(self) -> bool {
        matches!(self.family(), Family::Suspicion | Family::Pedantic)
    }

    /// Whether it is a suspicion that `audit` leaves to `--pedantic`.
    pub fn is_pedantic(self) -> bool {
        self.family() == Family::Pedantic
    }

    /// The rule that silences this one too, where it is allowed or exempted.
    pub(crate) fn covered_by(self) -> Option<Rule> {
        (self == Rule::SlowDefault).then_some(Rule::SuspectWrapper)
    }

    /// The level in `check`, before settings and flags.
    pub fn default_level(self) -> Level {
        match self.family() {
            Family::Promise => Level::Deny,
            Family::Notice => Level::Warn,
            Family::Suspicion | Family::Pedantic => Level::Allow,
        }
    }
}
