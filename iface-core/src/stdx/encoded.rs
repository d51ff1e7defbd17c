//! Says how a type is written to the cache, in borsh's encoding.
//!
//! A derive would do the same. But its crates, and the parts of syn that they turn on, would be a
//! sixth of all that a build script has to compile.

/// Implements borsh's traits for types whose fields or variants are listed; the compiler rejects a
/// list that lacks one. `field as way` writes the field by that module of [`super::fields`].
macro_rules! encoded {
    ($($keyword:ident $name:ident $shape:tt)*) => {
        $($crate::stdx::encoded!(@$keyword $name $shape);)*
    };
    (@struct $name:ident $fields:tt) => {
        $crate::stdx::encoded!(@impl $name, self, writer, reader, {
            let $crate::stdx::encoded!(@pattern [$name] $fields) = self;
            $crate::stdx::encoded!(@write writer $fields);
        }, {
            Ok($crate::stdx::encoded!(@read reader [$name] $fields))
        });
    };
    (@enum $name:ident {
        $($variant:ident $(($($unnamed:tt)*))? $({$($named:tt)*})?),* $(,)?
    }) => {
        const _: () = {
            enum Tag { $($variant),* }
            $crate::stdx::encoded!(@impl $name, self, writer, reader, {
                let tag = match self { $($name::$variant { .. } => Tag::$variant,)* };
                borsh::BorshSerialize::serialize(&(tag as u8), writer)?;
                match self {$(
                    $crate::stdx::encoded!(
                        @pattern [$name::$variant] $(($($unnamed)*))? $({$($named)*})?
                    ) => {
                        $crate::stdx::encoded!(@write writer $(($($unnamed)*))? $({$($named)*})?);
                    }
                )*}
            }, {
                let tag: u8 = borsh::BorshDeserialize::deserialize_reader(reader)?;
                match [$(Tag::$variant),*].as_slice().get(usize::from(tag)) {
                    $(Some(Tag::$variant) => Ok($crate::stdx::encoded!(
                        @read reader [$name::$variant] $(($($unnamed)*))? $({$($named)*})?
                    )),)*
                    None => Err(std::io::ErrorKind::InvalidData.into()),
                }
            });
        };
    };
    (@impl $name:ident, $self:ident, $writer:ident, $reader:ident, $write:block, $read:block) => {
        impl borsh::BorshSerialize for $name {
            fn serialize<W: std::io::Write>(&$self, $writer: &mut W) -> std::io::Result<()> {
                $write
                Ok(())
            }
        }

        impl borsh::BorshDeserialize for $name {
            fn deserialize_reader<R: std::io::Read>($reader: &mut R) -> std::io::Result<$name> $read
        }
    };
    (@pattern [$($path:tt)*]
        $(($($unnamed:ident $(as $_a:ident)?),*))? $({$($named:ident $(as $_b:ident)?),* $(,)?})?
    ) => {
        $($path)* $(($($unnamed),*))? $({$($named),*})?
    };
    (@write $writer:ident
        $(($($unnamed:ident $(as $a:ident)?),*))? $({$($named:ident $(as $b:ident)?),* $(,)?})?
    ) => {
        $($($crate::stdx::fields$(::$a)?::write($unnamed, $writer)?;)*)?
        $($($crate::stdx::fields$(::$b)?::write($named, $writer)?;)*)?
    };
    (@read $reader:ident [$($path:tt)*]
        $(($($unnamed:ident $(as $a:ident)?),*))? $({$($named:ident $(as $b:ident)?),* $(,)?})?
    ) => {
        $($path)*
            $(($($crate::stdx::fields$(::$a)?::read($reader)?),*))?
            $({$($named: $crate::stdx::fields$(::$b)?::read($reader)?),*})?
    };
}

pub(crate) use encoded;

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    #[derive(Debug, PartialEq)]
    struct Listing {
        entries: Vec<Entry>,
        searched: Vec<PathBuf>,
        scratch: u8,
    }

    #[derive(Debug, PartialEq)]
    enum Entry {
        Gap,
        File(PathBuf, Size),
        Link { target: String, is_broken: bool },
        Open(u8),
    }

    #[derive(Debug, PartialEq)]
    struct Size(u32);

    encoded! {
        struct Listing { entries, searched as paths, scratch as skipped }
        enum Entry { Gap, File(path as path, size), Link { target, is_broken }, Open(it as never) }
        struct Size(bytes)
    }

    #[test]
    fn every_shape_comes_back_but_for_what_is_skipped() {
        let link = Entry::Link { target: "é".to_owned(), is_broken: true };
        let entries = vec![Entry::File("a/b".into(), Size(7)), Entry::Gap, link];
        let listing = Listing { entries, searched: vec!["a".into()], scratch: 1 };
        let bytes = borsh::to_vec(&listing).unwrap();
        assert_eq!(
            borsh::from_slice::<Listing>(&bytes).unwrap(),
            Listing { scratch: 0, ..listing }
        );
    }

    #[test]
    fn what_cannot_be_kept_is_an_error() {
        assert!(borsh::to_vec(&Entry::Open(0)).is_err());
        assert!(borsh::from_slice::<Entry>(&[4]).is_err());
    }
}
