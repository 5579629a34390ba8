//! What generated keys expand to. There are thousands, so each gets no more than it needs.

#[doc(hidden)]
#[macro_export]
macro_rules! __property_set {
    (
        $set_doc:literal $module:ident $marker:ident $set:literal [$($entity:ident)*]
        $($doc:literal $key:ident $kind:ident ($($($path:ident)+),+) $name:literal $($definition:literal)?;)*
    ) => {
        #[doc = $set_doc]
        pub mod $module {
            /// Stands for the set in the types of its keys.
            pub enum $marker {}

            $(
                #[diagnostic::do_not_recommend]
                impl $crate::IsA<$marker> for super::__types::$entity {}
            )*

            $(
                #[doc = $doc]
                pub const $key: $crate::ifc::keys::Key<$marker, $crate::ifc::keys::$kind<$(super$(::$path)+),+>> =
                    $crate::ifc::keys::Key::standard($set, $name)$(.defined_as($definition))?;
            )*
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __property_enumeration {
    ($doc:literal $name:ident $($variant:ident $item:literal)+) => {
        #[doc = $doc]
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant),+
        }

        impl $crate::Enumerated for $name {
            const ITEMS: &'static [Self] = &[$(Self::$variant),+];

            #[inline]
            fn as_str(self) -> &'static ::core::primitive::str {
                [$($item),+][self as ::core::primitive::usize]
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad($crate::Enumerated::as_str(*self))
            }
        }
    };
}
