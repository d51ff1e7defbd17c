//! Blanket impls, in syntax that every edition accepts.

use std::fmt::Debug;

trait Base {
    type Key: Debug;
    const LIMIT: u8;
    fn name(&self) -> &'static str {
        "base"
    }
}

trait Store<V>: Base {
    type Iter<'a, U>: Iterator<Item = &'a V>
    where
        Self: 'a,
        V: 'a;
    fn iter<U>(&self) -> Self::Iter<'_, U>;
    fn key(&self) -> Self::Key;
    fn r#match<Implementor, const N: usize>(pair: (usize, usize), add: impl Into<usize>) -> usize {
        size_of::<Implementor>() + N + pair.0 + pair.1 + add.into()
    }
    fn count(&self) -> impl Debug + use<Self, V> {
        3
    }
}

impl Base for [u8] {
    type Key = char;
    const LIMIT: u8 = 9;
}

impl Store<u8> for [u8] {
    type Iter<'a, U> = std::slice::Iter<'a, u8>;
    fn iter<U>(&self) -> Self::Iter<'_, U> {
        self.iter()
    }
    fn key(&self) -> char {
        'k'
    }
}

#[test]
fn members_of_the_parent_and_its_supertraits_are_reached() {
    #[iface::sub_interface_of(Store<V>, blanket)]
    trait View<V: Copy = u8>: Debug
    where
        Self::Key: Copy,
    {
        type Key: Debug;
        type Iter<'a, U>: Iterator<Item = &'a V>
        where
            Self: 'a,
            V: 'a;
        const LIMIT: u8 = 0;
        fn name(&self) -> &'static str {
            "view"
        }
        fn iter<U>(&self) -> Self::Iter<'_, U>;
        fn key(&self) -> Self::Key;
        fn r#match<Implementor, const N: usize>(_: (usize, usize), _: impl Into<usize>) -> usize;
        fn count(&self) -> impl Debug + use<Self, V>;
        #[cfg(any())]
        fn absent(&self) -> Missing;
        #[cfg_attr(all(), cfg(any()), doc = "Absent too.")]
        const ABSENT: Missing;
    }
    let bytes: &[u8] = &[1, 2];
    assert_eq!((View::name(bytes), View::key(bytes), <[u8] as View>::LIMIT), ("base", 'k', 9));
    assert_eq!(View::iter::<()>(bytes).sum::<u8>(), 3);
    assert_eq!(<[u8] as View>::r#match::<u32, 10>((1, 2), 3_u8), 20);
    assert_eq!(format!("{:?}", View::count(bytes)), "3");
}

#[test]
fn a_method_that_moves_self_narrows_the_impl_to_sized_types() {
    #[iface::sub_interface_of(std::ops::Add<Self, Output = u8>, blanket,)]
    trait Plus: Sized {
        fn add(self, other: Self) -> u8;
    }
    #[iface::sub_interface_of(Into<u32>, blanket)]
    trait Widen {
        fn into(self) -> u32;
    }
    trait Make {
        fn make() -> Self;
    }
    impl Make for u8 {
        fn make() -> u8 {
            4
        }
    }
    #[iface::sub_interface_of(Make, blanket)]
    trait Create {
        fn make() -> Self;
    }
    assert_eq!((Plus::add(1_u8, 2), Widen::into(7_u8), <u8 as Create>::make()), (3, 7, 4));
}

#[test]
fn a_method_for_sized_types_leaves_the_impl_open_to_dyn() {
    #[iface::sub_interface_of(Iterator, blanket)]
    trait Source {
        type Item;
        fn next(&mut self) -> Option<Self::Item>;
        fn count(self) -> usize
        where
            Self: Sized;
    }
    let numbers: &mut dyn Iterator<Item = u8> = &mut (5..9);
    assert_eq!(Source::next(numbers), Some(5));
    assert_eq!(Source::count(numbers), 3);
}

#[test]
fn macro_rules_output_and_deprecated_parents_are_forwarded() {
    trait Parse<'a> {
        #[deprecated]
        fn head(&self, text: &'a str) -> &'a str {
            &text[..1]
        }
    }
    impl Parse<'_> for () {}
    macro_rules! narrow {
        ($parent:path, $life:lifetime, $ty:ty, $body:block) => {
            #[iface::sub_interface_of($parent, blanket)]
            trait Head<$life> {
                #[iface::must_augment]
                fn head(&self, _text: $ty) -> $ty $body
            }
        };
    }
    narrow!(Parse<'a>, 'a, &'a str, { "" });
    assert_eq!((Head::head(&(), "xy"), Head::super_head(&(), "xy")), ("x", ""));
}

#[test]
fn fragments_keep_their_precedence() {
    macro_rules! define {
        ($vis:vis, $ty:ty, $sum:expr) => {
            trait Show {
                #[iface::must_augment]
                $vis fn show(&self, value: &$ty) -> String { format!("{:?} {}", value, $sum * 2) }
            }
            #[iface::sub_interface_of(Show, blanket)]
            trait Print {
                $vis fn show(&self, value: &$ty) -> String;
            }
        };
    }
    define!(, dyn Debug + Send, 1 + 2);
    impl Show for () {}
    assert_eq!(Print::show(&(), &1), "1 6");
}
