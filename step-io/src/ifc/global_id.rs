//! What the generated type of GlobalIds can do beyond other strings.

/// The generator calls this for every string type. It knows no IFC, so the one that IFC treats specially is
/// picked out here.
#[doc(hidden)]
#[macro_export]
macro_rules! __string_conventions {
    (IfcGloballyUniqueId $name:ident) => {
        impl $name {
            /// A new GlobalId, from a random UUID.
            #[inline]
            pub fn random() -> Self {
                $crate::ifc::GlobalId::random().into()
            }
        }

        impl ::core::convert::From<$crate::ifc::GlobalId> for $name {
            #[inline]
            fn from(id: $crate::ifc::GlobalId) -> Self {
                id.as_str().into()
            }
        }
    };
    ($spelling:ident $name:ident) => {};
}
