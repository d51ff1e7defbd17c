//! A faulty marker is the checker's to report, so the item still compiles.

#[test]
fn markers_accept_any_arguments_on_any_item() {
    #[iface::overrides(1 + , "?")]
    #[iface::must_augment]
    #[iface::sub_interface_of(Missing, blanket)]
    #[iface::exempt]
    struct Seven {
        value: u8,
    }

    #[iface::sub_interface_of(, blanket)]
    #[iface::sub_interface_of(Missing)]
    #[iface::sub_interface_of]
    trait Number {
        #[iface::must_augment]
        const OFFSET: u8 = { 1 + 2 };
        #[iface::must_augment(nonsense = )]
        fn value(&self) -> u8;
        #[iface::must_augment]
        #[iface::must_augment]
        fn total(&self) -> u8 {
            self.value() + Self::OFFSET
        }
    }

    impl Number for Seven {
        fn value(&self) -> u8 {
            self.value
        }
    }

    assert_eq!(Seven { value: 7 }.total(), 10);
}
