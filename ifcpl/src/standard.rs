//! The names and signatures of the standard functions: built-ins that a variable which holds a function hides.

use crate::builtin::ANY;

/// Declares an enum of functions, each with its name, its least and most arguments, and whether it changes anything.
macro_rules! functions {
    ($group:ident { $($function:ident $name:literal $least:tt $most:tt $effect:ident,)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum $group {
            $($function,)*
        }

        impl $group {
            const ALL: &[Signature] = &[$(Signature { name: $name, arguments: ($least, $most), effect: Effect::$effect },)*];

            fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$function),)*
                    _ => None,
                }
            }
        }
    };
}

struct Signature {
    name: &'static str,
    arguments: (usize, usize),
    effect: Effect,
}

#[derive(PartialEq)]
enum Effect {
    Gives,
    Changes,
}

functions!(OnCollections {
    Map "map" 0 0 Gives,
    Keys "keys" 1 1 Gives,
    Values "values" 1 1 Gives,
    // What a loop with one variable runs over. No call can spell its name.
    Members "for … in" 1 1 Gives,
    Contains "contains" 2 2 Gives,
    Find "find" 2 2 Gives,
    Remove "remove" 2 2 Changes,
    RemoveAt "remove_at" 2 2 Changes,
    Sort "sort" 1 2 Gives,
    Reverse "reverse" 1 1 Gives,
    Transform "transform" 2 2 Gives,
});

functions!(OnStrings {
    Substring "substring" 2 3 Gives,
    StartsWith "starts_with" 2 2 Gives,
    EndsWith "ends_with" 2 2 Gives,
    Split "split" 2 2 Gives,
    Join "join" 2 2 Gives,
    Replace "replace" 3 3 Gives,
    Upper "upper" 1 1 Gives,
    Lower "lower" 1 1 Gives,
    Trim "trim" 1 1 Gives,
    Number "number" 1 1 Gives,
    Format "format" 1 ANY Gives,
    Assert "assert" 1 ANY Changes,
});

functions!(OnModels {
    Unit "unit" 1 1 Gives,
    ToSi "to_si" 2 2 Gives,
    FromSi "from_si" 2 2 Gives,
    EntityName "entity_name" 1 1 Gives,
    Container "container" 1 1 Gives,
    Ancestor "ancestor" 2 2 Gives,
    TypeOf "type_of" 1 1 Gives,
    Materials "materials" 1 1 Gives,
    Properties "properties" 1 1 Gives,
    WorldPosition "world_position" 1 1 Gives,
});

functions!(OnSolids {
    Cuboid "cuboid" 1 3 Gives,
    Extrusion "extrusion" 2 2 Gives,
    Mesh "mesh" 2 2 Gives,
    At "at" 2 3 Gives,
    Upright "upright" 1 1 Gives,
});

functions!(Helper {
    StartProject "start_project" 1 1 Changes,
    AddStorey "add_storey" 3 3 Changes,
    SetContainer "set_container" 2 2 Changes,
    AddPart "add_part" 2 2 Changes,
    Place "place" 2 3 Changes,
    MoveBy "move_by" 2 2 Changes,
    SetBody "set_body" 2 2 Changes,
    SetColour "set_colour" 2 2 Changes,
    AddOpening "add_opening" 2 2 Changes,
    Fill "fill" 2 2 Changes,
    SetType "set_type" 2 2 Changes,
    SetMaterial "set_material" 2 2 Changes,
    SetMaterialLayers "set_material_layers" 2 2 Changes,
    Classify "classify" 3 3 Changes,
    AddToGroup "add_to_group" 2 2 Changes,
    SetProperty "set_property" 4 4 Changes,
    RemoveProperty "remove_property" 3 3 Changes,
    Duplicate "duplicate" 1 1 Changes,
});

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    Collections(OnCollections),
    Strings(OnStrings),
    Models(OnModels),
    Solids(OnSolids),
    Helper(Helper),
}

impl Standard {
    pub fn named(name: &str) -> Option<Self> {
        (OnCollections::named(name).map(Self::Collections))
            .or_else(|| OnStrings::named(name).map(Self::Strings))
            .or_else(|| OnModels::named(name).map(Self::Models))
            .or_else(|| OnSolids::named(name).map(Self::Solids))
            .or_else(|| Helper::named(name).map(Self::Helper))
    }

    fn signature(self) -> &'static Signature {
        match self {
            Self::Collections(function) => &OnCollections::ALL[function as usize],
            Self::Strings(function) => &OnStrings::ALL[function as usize],
            Self::Models(function) => &OnModels::ALL[function as usize],
            Self::Solids(function) => &OnSolids::ALL[function as usize],
            Self::Helper(function) => &Helper::ALL[function as usize],
        }
    }

    pub fn name(self) -> &'static str {
        self.signature().name
    }

    /// The least and the most.
    pub fn arguments(self) -> (usize, usize) {
        self.signature().arguments
    }

    pub fn has_effect(self) -> bool {
        self.signature().effect == Effect::Changes
    }

    pub fn uses_ifc_types(self) -> bool {
        matches!(self, Self::Models(_) | Self::Solids(_) | Self::Helper(_))
    }
}
