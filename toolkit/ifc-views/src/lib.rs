//! Cuts an IFC model to an exchange view: only the entities, property sets and representations that a task needs.
//!
//! ```
//! use ifc4::prelude::*;
//!
//! let mut model = Model::new();
//! model.add(IfcColumn::new(IfcGloballyUniqueId::random()))?;
//! model.add(IfcFurniture::new(IfcGloballyUniqueId::random()))?;
//!
//! let view = ifc_views::shipped("structural").expect("it is one of the three");
//! let part = ifc_views::extract(&model, &view)?;
//! assert_eq!(part.instances().map(|it| it.entity().name()).collect::<Vec<_>>(), ["IfcColumn"]);
//!
//! let own: ifc_views::View = "entities = ['IfcFurniture']".parse()?;
//! assert_eq!(ifc_views::extract(&model, &own)?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use ifc_codegen::{Source, View};
use step_io::ifc::{Guide, Selection, is_georeference};
use step_io::schema::{Entity, Schema};
use step_io::{Error, ErrorKind, Instance, Model, Result};

/// The views that come with this crate, each with its text.
pub const SHIPPED: &[(&str, &str)] = &[
    ("structural", include_str!("../views/structural.toml")),
    ("architectural", include_str!("../views/architectural.toml")),
    ("facility-management", include_str!("../views/facility-management.toml")),
];

/// One of the [`SHIPPED`] views.
pub fn shipped(name: &str) -> Option<View> {
    let (name, text) = SHIPPED.iter().find(|known| known.0 == name)?;
    Source::from_bytes(name, text.as_bytes()).and_then(|source| View::parse(&source)).ok()
}

/// A new model with what a view keeps, under the same numbers. It stands alone, like [`Model::extract`]'s.
pub fn extract(model: &Model, view: &View) -> Result<Model> {
    Filter::new(model.schema(), view)?.select(model).to_model()
}

/// A view, resolved against one schema.
#[doc(hidden)]
pub struct Filter<'v> {
    view: &'v View,
    entities: Vec<&'static Entity>,
    attachments: Option<Vec<&'static Entity>>,
    /// Looked up once, since every reference is checked against them.
    kinds: [Option<&'static Entity>; 5],
}

const KINDS: [&str; 5] =
    ["IfcProduct", "IfcProductRepresentation", "IfcTypeObject", "IfcRelDefinesByProperties", "IfcShapeAspect"];

impl<'v> Filter<'v> {
    pub fn new(schema: &'static Schema, view: &'v View) -> Result<Self> {
        let known = |names: &Vec<String>| names.iter().filter_map(|name| schema.entity(name)).collect::<Vec<_>>();
        let (entities, attachments) = (known(&view.entities), view.attachments.as_ref().map(known));
        if entities.is_empty() {
            let message =
                format!("{} has none of the entities of the view `{}`; check their spelling", schema.name(), view.name);
            return Err(Error::new(ErrorKind::UnknownName, message));
        }
        Ok(Self { view, entities, attachments, kinds: KINDS.map(|name| schema.entity(name)) })
    }

    pub fn select<'m>(&self, model: &'m Model) -> Selection<'m> {
        let chosen = self.entities.iter().flat_map(|entity| model.instances_of(entity.name()).into_iter().flatten());
        Selection::guided(model, chosen.collect(), self)
    }

    fn lists(&self, attachment: Instance) -> bool {
        self.attachments.as_ref().is_none_or(|all| all.iter().any(|entity| attachment.entity().is_a(entity)))
    }

    /// Whether a relationship gives an object a set that its kept type has too. Without it the object would show the
    /// type's values in place of its own.
    fn overrides_type(&self, relationship: Instance, object: Instance) -> bool {
        let typings = object.referrers("IfcRelDefinesByType", "RelatedObjects").filter(|&typing| self.lists(typing));
        let types = typings.flat_map(|typing| typing.attribute("RelatingType").instances());
        let mut inherited = types.flat_map(|kept| kept.attribute("HasPropertySets").instances());
        let own = relationship.attribute("RelatingPropertyDefinition").instances();
        inherited.any(|set| own.clone().any(|own| own.attribute("Name").as_str() == set.attribute("Name").as_str()))
    }

    fn wants_set(&self, set: Instance) -> bool {
        let name = set.attribute("Name").as_str().unwrap_or_default();
        self.view.property_sets.as_ref().is_none_or(|patterns| patterns.iter().any(|pattern| matches(pattern, name)))
            || is_georeference(set)
    }

    fn wants_any_set(&self, relationship: Instance) -> bool {
        relationship.attribute("RelatingPropertyDefinition").instances().any(|set| self.wants_set(set))
    }

    fn wants_shape(&self, representation: Instance) -> bool {
        let identifier = representation.attribute("RepresentationIdentifier").as_str().unwrap_or("Body");
        self.view
            .representations
            .as_ref()
            .is_none_or(|wanted| wanted.iter().any(|it| it.eq_ignore_ascii_case(identifier)))
    }

    /// Of a product's shapes, or of an aspect of them.
    fn wants_any_shape(&self, shapes: Instance) -> bool {
        let list = if shapes.is_a("IfcShapeAspect") { "ShapeRepresentations" } else { "Representations" };
        self.view.representations.is_none() || shapes.attribute(list).instances().any(|shape| self.wants_shape(shape))
    }
}

impl Guide for Filter<'_> {
    fn brings_parts(&self, object: Instance) -> bool {
        object.is_a("IfcElement")
    }

    fn follows(&self, from: Instance, to: Instance) -> bool {
        let [is_product, is_shapes, is_type, gives_sets, is_aspect] =
            self.kinds.map(|kind| kind.is_some_and(|kind| from.entity().is_a(kind)));
        if is_product && to.is_a("IfcProductRepresentation") {
            self.wants_any_shape(to)
        } else if (is_shapes || is_aspect) && to.is_a("IfcShapeModel") {
            // Something else may need the shapes whole, and they cannot be empty.
            self.wants_shape(to) || !self.wants_any_shape(from)
        } else if is_type && to.is_a("IfcRepresentationMap") {
            to.attribute("MappedRepresentation").as_instance().is_none_or(|it| self.wants_shape(it))
        } else if gives_sets && to.is_a("IfcPropertySetDefinition") {
            // One relationship may list several sets, and it cannot list none.
            self.wants_set(to) || !self.wants_any_set(from)
        } else {
            !(is_type && to.is_a("IfcPropertySetDefinition")) || self.wants_set(to)
        }
    }

    fn attaches(&self, attachment: Instance, kept: Instance) -> bool {
        let is_listed = self.lists(attachment);
        match self.kinds[3].is_some_and(|kind| attachment.entity().is_a(kind)) {
            true => self.wants_any_set(attachment) && (is_listed || self.overrides_type(attachment, kept)),
            false => is_listed && (!attachment.is_a("IfcShapeAspect") || self.wants_any_shape(attachment)),
        }
    }
}

/// Whether a name fits a pattern in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|it| it.strip_suffix(end));
    between.and_then(|it| middle.split('*').try_fold(it, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}
