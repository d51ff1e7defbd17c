//! `super_NAME`, in syntax that every edition accepts.

use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::atomic::{AtomicU8, Ordering};

struct Plain;

#[test]
fn an_override_reaches_the_one_default_body_through_dyn() {
    trait Counter {
        #[iface::must_forward]
        #[iface::must_augment(except_errors)]
        #[iface::must_override]
        fn next(&self) -> u8 {
            static COUNT: AtomicU8 = AtomicU8::new(0);
            COUNT.fetch_add(1, Ordering::Relaxed)
        }
    }
    struct Tens;
    impl Counter for Plain {}
    impl Counter for Tens {
        #[iface::augments]
        fn next(&self) -> u8 {
            self.super_next() * 10
        }
    }
    let counters: [&dyn Counter; 3] = [&Plain, &Tens, &Plain];
    assert_eq!(counters.map(Counter::next), [0, 10, 2]);
}

#[test]
fn every_receiver_is_passed_on() {
    trait Receivers: Sized + Copy + std::ops::AddAssign {
        #[iface::must_augment]
        fn doubled(mut self) -> Self {
            self += self;
            self
        }
        #[iface::must_augment]
        fn double(&mut self) {
            *self += *self;
        }
        #[iface::must_augment]
        fn boxed(mut self: Box<Self>) -> Box<Self> {
            self.double();
            self
        }
        #[iface::must_augment]
        fn counted(self: Rc<Self>) -> usize {
            Rc::strong_count(&self)
        }
        #[iface::must_augment]
        fn pinned(self: Pin<&mut Self>) -> Self {
            *self
        }
    }
    impl Receivers for u8 {}
    assert_eq!((2.doubled(), *Box::new(3).boxed()), (4, 6));
    assert_eq!((Rc::new(0).counted(), Pin::new(&mut 5).pinned()), (1, 5));
}

#[test]
fn generic_parameters_need_not_be_inferable() {
    trait Generic<U: Default> {
        #[iface::must_augment]
        fn sizes<'a, 'b: 'a, T, const N: usize>(
            &'a self,
            text: &'b str,
            more: impl Fn(usize, u8) -> usize,
        ) -> impl Iterator<Item = usize> + 'a
        where
            T: Copy,
        {
            IntoIterator::into_iter([size_of::<T>(), size_of::<U>(), N, more(text.len(), 0)])
        }
    }
    impl Generic<u16> for Plain {}
    let sizes: Vec<_> = Plain.sizes::<u32, 9>("abc", |length, _| length + 1).collect();
    assert_eq!(sizes, [4, 2, 9, 4]);
}

#[test]
fn attributes_keep_their_meaning() {
    trait Attributed {
        #[iface::must_augment]
        #[track_caller]
        #[must_use]
        #[inline]
        fn r#loop(&self, r#in: u32, #[cfg(any())] absent: Missing) -> u32 {
            Location::caller().line() + r#in
        }
        #[iface::must_augment]
        #[deprecated]
        #[expect(unused_variables)]
        fn _old(&self, unused: u8, #[expect(unused_mut)] mut depth: u8) -> u8 {
            if depth == 0 { 7 } else { self._old(0, depth - 1) }
        }
        #[iface::must_augment]
        #[cfg(any())]
        fn absent(&self) -> Missing {}
    }
    impl Attributed for Plain {}
    assert_eq!(Plain.r#loop(1), line!() + 1);
    assert_eq!(Plain.super_loop(0), line!());
    assert_eq!(Plain.super__old(0, 2), 7);
}

#[test]
fn macro_rules_output_keeps_its_hygiene() {
    macro_rules! define {
        ($(#[$attr:meta])* $name:ident, $this:ident, $x:ident: $ty:ty, $body:block, $item:item) => {
            trait Made {
                $(#[$attr])*
                fn $name(&$this, $x: $ty) -> $ty $body
                #[iface::must_augment]
                fn minus(&self, x: $ty, $x: $ty) -> $ty { x - $x }
                #[iface::must_augment]
                $item
            }
        };
    }
    define!(#[iface::must_augment] less, self, x: u8, { self.minus(x, 1) }, fn one() -> u8 { 1 });
    impl Made for Plain {}
    assert_eq!((Plain.less(5), Plain.super_less(3), Plain::super_one()), (4, 2, 1));
}
