//! `super_NAME` with patterns in arguments, which edition 2015 does not allow in a trait.

use std::cell::RefCell;

struct Plain;

#[test]
#[allow(clippy::toplevel_ref_arg, clippy::trivially_copy_pass_by_ref)]
fn patterns_bind_in_the_moved_body() {
    trait Sum {
        #[iface::must_augment]
        fn sum((a, mut b): (u8, u8), mut arg: u8, _: u8, &c: &u8, ref d: u8, _e: u8) -> u8 {
            b += 1;
            arg += 1;
            a + b + arg + c + *d
        }
    }
    impl Sum for Plain {}
    assert_eq!(Plain::sum((1, 2), 3, 100, &4, 5, 100), 17);
}

#[test]
fn arguments_drop_in_the_order_of_an_unmarked_method() {
    struct Noisy<'a>(u8, &'a RefCell<Vec<u8>>);
    impl Drop for Noisy<'_> {
        fn drop(&mut self) {
            self.1.borrow_mut().push(self.0);
        }
    }
    trait Drops: Sized {
        #[iface::must_augment]
        fn marked(self, _: Noisy, (_, _b): (Noisy, Noisy), _c: Noisy) {}
        fn unmarked(self, _: Noisy, (_, _b): (Noisy, Noisy), _c: Noisy) {}
    }
    impl Drops for Noisy<'_> {}
    let log = RefCell::default();
    let noisy = |id| Noisy(id, &log);
    noisy(0).marked(noisy(1), (noisy(2), noisy(3)), noisy(4));
    let marked = log.take();
    noisy(0).unmarked(noisy(1), (noisy(2), noisy(3)), noisy(4));
    assert_eq!(marked, log.take());
}
