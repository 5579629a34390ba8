//! The trait implementations that are the same for every generated type.
//!
//! Writing them once here keeps generated files short and quick to emit. Every function is `#[inline]`, so that a
//! crate of bindings generates almost no machine code of its own. `Schema` is the marker of the calling crate, and
//! `__` its name for `support`, in which bindings for several releases replace some functions.

#[doc(hidden)]
#[macro_export]
macro_rules! __schema {
    (@includes) => {
        #[diagnostic::do_not_recommend]
        impl $crate::Includes<Schema> for Schema {}

        // With one implementation the compiler would infer the schema, and report a mismatch in place of our message.
        #[diagnostic::do_not_recommend]
        impl $crate::Includes<$crate::support::NoSchema> for Schema {}
    };
    (@includes $base:ty) => {
        impl $crate::Includes<Schema> for Schema {}

        #[diagnostic::do_not_recommend]
        impl<__S> $crate::Includes<__S> for Schema where $base: $crate::Includes<__S> {}
    };
    ($tables:ident, $model:ty $(, $base:ty)? $(; $on_load:expr)?) => {
        impl $crate::Binding for Schema {
            type Base = $model;

            fn schema() -> &'static $crate::schema::Schema {
                static SCHEMA: ::std::sync::OnceLock<&'static $crate::schema::Schema> = ::std::sync::OnceLock::new();
                SCHEMA.get_or_init(|| {
                    // What the base registers on loading holds for its extensions too.
                    $(<$base as $crate::Binding>::schema();)?
                    let schema = $crate::support::load($tables);
                    $(($on_load)(schema);)?
                    schema
                })
            }
        }

        $crate::__schema!(@includes $($base)?);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __entity {
    ($index:literal, $name:ident, $view:ident, $editor:ident) => {
        $crate::__entity!(@ $index, $name, $view, $editor, $crate::Instance<'m>, $crate::InstanceMut<'m>,
            instance, instance, instance, view, view.0);
    };
    ($index:literal, $name:ident, $view:ident, $editor:ident, $parent:ident, $parent_view:ident, $parent_editor:ident) => {
        $crate::__entity!(@ $index, $name, $view, $editor, $parent_view<'m>, $parent_editor<'m>,
            instance, $crate::View::wrap(instance), <$parent as $crate::EntityType>::editor(instance),
            view, $crate::View::instance(view.0));
    };
    (subtypes $name:ident of $view:ident $(, $subtype:ident $index:literal)*) => {
        impl<'m> $view<'m> {
            /// The direct subtype that the instance is of, to `match` on.
            #[inline]
            pub fn subtype(&self) -> $name<'m> {
                match __::first_entity(self, &[$($index),*]) {
                    $(::core::option::Option::Some($index) => $name::$subtype($crate::support::view(self)),)*
                    _ => $name::Other(*self),
                }
            }
        }
    };
    ($name:ident is all that $parent:ident is) => {
        #[diagnostic::do_not_recommend]
        impl<__T> $crate::IsA<__T> for $name where $parent: $crate::IsA<__T> {}
    };
    (@ $index:literal, $name:ident, $view:ident, $editor:ident, $inner_view:ty, $inner_editor:ty,
        $instance:ident, $wrap_view:expr, $wrap_editor:expr, $this:ident, $unwrap:expr) => {
        impl $crate::EntityType for $name {
            type Schema = Schema;
            type Ref<'m> = $view<'m>;
            type Mut<'m> = $editor<'m>;
            const INDEX: u16 = $index;

            #[inline]
            fn editor($instance: $crate::InstanceMut<'_>) -> $editor<'_> {
                $editor($wrap_editor)
            }
        }

        impl $crate::IsA<$name> for $name {}

        impl<'m> $crate::View<'m> for $view<'m> {
            type Entity = $name;

            #[inline]
            fn wrap($instance: $crate::Instance<'m>) -> Self {
                Self($wrap_view)
            }

            #[inline]
            fn instance(self) -> $crate::Instance<'m> {
                let $this = self;
                $unwrap
            }
        }

        impl ::core::marker::Copy for $view<'_> {}

        impl ::core::clone::Clone for $view<'_> {
            #[inline]
            fn clone(&self) -> Self {
                *self
            }
        }

        impl ::core::cmp::PartialEq for $view<'_> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<'m> ::core::ops::Deref for $view<'m> {
            type Target = $inner_view;

            #[inline]
            fn deref(&self) -> &$inner_view {
                &self.0
            }
        }

        impl ::core::fmt::Debug for $view<'_> {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(&self.0, f)
            }
        }

        impl<'m> ::core::ops::Deref for $editor<'m> {
            type Target = $inner_editor;

            #[inline]
            fn deref(&self) -> &$inner_editor {
                &self.0
            }
        }

        impl<'m> ::core::ops::DerefMut for $editor<'m> {
            #[inline]
            fn deref_mut(&mut self) -> &mut $inner_editor {
                &mut self.0
            }
        }
    };
}

/// `$pattern` holds the fields as nested pairs. Neither function moves a field past a call that could fail or panic,
/// since the code that would drop the others then is most of a struct's compile time.
#[doc(hidden)]
#[macro_export]
macro_rules! __fields {
    ($name:ident, $pattern:pat $(, $field:ident)*) => {
        impl $crate::Concrete for $name {
            #[inline]
            fn fields(&self) -> ::std::vec::Vec<&dyn $crate::support::Field> {
                <[&dyn $crate::support::Field]>::to_vec(&[$(&self.$field),*])
            }

            #[inline]
            fn build(origin: &mut $crate::support::Origin<'_>) -> $crate::Result<Self> {
                $crate::support::build(origin, |$pattern| Self { $($field),* })
            }
        }

        impl ::core::clone::Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                $crate::support::cloned(self)
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::support::debug(self, ::core::stringify!($name $($field)*), f)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($index:literal, $name:ident $(, $item:ident)*) => {
        impl $crate::Enumerated for $name {
            const ITEMS: &'static [Self] = &[$(Self::$item),*];

            #[inline]
            fn as_str(self) -> &'static str {
                $crate::__enumeration!(@ self, $index $(, $item)*)
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad($crate::Enumerated::as_str(*self))
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.write_str($crate::Enumerated::as_str(*self))
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Error;

            #[inline]
            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::support::parse_item::<Schema, Self>($index, text)
            }
        }

        impl $crate::FromValue<'_> for $name {
            #[inline]
            fn from_value(value: $crate::ValueRef<'_>) -> ::core::option::Option<Self> {
                $crate::support::item::<Schema, Self>($index, value)
            }
        }

        impl ::core::convert::From<$name> for $crate::Value {
            #[inline]
            fn from(item: $name) -> Self {
                Self::enumerator($crate::Enumerated::as_str(item))
            }
        }
    };
    (@ $this:ident, $index:literal) => { match $this {} };
    (@ $this:ident, $index:literal $(, $item:ident)+) => {
        $crate::support::item_name(<Schema as $crate::Binding>::schema(), $index, $this as usize)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __defined {
    ($index:literal, $name:ident, string) => {
        $crate::__defined!($index, $name, ::std::string::String, str);
        $crate::__defined!(@display $name);

        impl ::core::convert::From<&str> for $name {
            #[inline]
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl ::core::convert::From<&::std::string::String> for $name {
            #[inline]
            fn from(text: &::std::string::String) -> Self {
                Self(text.clone())
            }
        }
    };
    ($index:literal, $name:ident, simple $inner:ty) => {
        $crate::__defined!($index, $name, $inner, $inner);
        $crate::__defined!(@display $name);
    };
    ($index:literal, $name:ident, $inner:ty, $target:ty) => {
        impl ::core::convert::From<$inner> for $name {
            #[inline]
            fn from(value: $inner) -> Self {
                Self(value)
            }
        }

        impl ::core::convert::From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }

        impl ::core::ops::Deref for $name {
            type Target = $target;

            #[inline]
            fn deref(&self) -> &$target {
                &self.0
            }
        }

        impl $crate::FromValue<'_> for $name {
            #[inline]
            fn from_value(value: $crate::ValueRef<'_>) -> ::core::option::Option<Self> {
                $crate::FromValue::from_value(value).map(Self)
            }
        }

        impl ::core::convert::From<$name> for $crate::Value {
            #[inline]
            fn from(value: $name) -> Self {
                $crate::support::typed::<Schema>($index, Self::from(value.0))
            }
        }
    };
    (@display $name:ident) => {
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __select {
    ($name:ident, [$($view:ident)?], [$($entity:ident $e:literal),*], [$($ty:ident $t:literal),*]) => {
        $crate::__select!(@read $name, $name, [$($entity $e),*], [$($ty $t),*]);
        $crate::__select!(@view [$($view)?], [$($entity $e),*], [$($ty $t),*]);
        $crate::__select!(@ids $name $(, $entity $e)*);

        impl ::core::convert::From<$name> for $crate::Value {
            #[inline]
            fn from(value: $name) -> Self {
                match value {
                    $($name::$entity(id) => Self::from(id),)*
                    $($name::$ty(value) => $crate::support::typed::<Schema>($t, Self::from(value)),)*
                }
            }
        }

        $(impl ::core::convert::From<$ty> for $name {
            #[inline]
            fn from(value: $ty) -> Self {
                Self::$ty(value)
            }
        })*
    };
    ($name:ident from $nested:ident $(, $variant:ident)*) => {
        impl ::core::convert::From<$nested> for $name {
            #[inline]
            fn from(value: $nested) -> Self {
                match value {
                    $($nested::$variant(value) => Self::$variant(value),)*
                }
            }
        }
    };
    (@view [], $entities:tt, $types:tt) => {};
    (@view [$view:ident], [$($entity:ident $e:literal),*], $types:tt) => {
        $crate::__select!(@read $view, $view<'m>, [$($entity $e),*], $types);

        impl<'m> $view<'m> {
            /// The untyped instance, if the value is a reference.
            #[inline]
            pub fn instance(self) -> ::core::option::Option<$crate::Instance<'m>> {
                match self {
                    $(Self::$entity(view) => ::core::option::Option::Some($crate::View::instance(view)),)*
                    #[allow(unreachable_patterns)]
                    _ => ::core::option::Option::None,
                }
            }
        }
    };
    (@read $name:ident, $this:ty, [$($entity:ident $e:literal),*], [$($ty:ident $t:literal),*]) => {
        impl<'m> $crate::FromValue<'m> for $this {
            #[inline]
            fn from_value(value: $crate::ValueRef<'m>) -> ::core::option::Option<Self> {
                match __::member(value, &[$($e),*], &[$($t),*]) {
                    $($crate::support::Member::Entity($e) => $crate::FromValue::from_value(value).map(Self::$entity),)*
                    $($crate::support::Member::Type($t) => $crate::FromValue::from_value(value).map(Self::$ty),)*
                    _ => ::core::option::Option::None,
                }
            }
        }
    };
    (@ids $name:ident) => {};
    (@ids $name:ident $(, $entity:ident $e:literal)+) => {
        impl<__T: $crate::EntityType + $crate::IsA<$name>> ::core::convert::From<$crate::Id<__T>> for $name {
            #[inline]
            fn from(id: $crate::Id<__T>) -> Self {
                match $crate::support::first_supertype::<__T>(&[$($e),*]) {
                    $($e => Self::$entity($crate::support::retype(id)),)*
                    _ => ::core::unreachable!("`IsA` holds only for subtypes of these"),
                }
            }
        }
    };
}
