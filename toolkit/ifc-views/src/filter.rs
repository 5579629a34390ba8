//! What a view keeps of a model.

use ifc_any::prelude::*;
use step_io::ifc::{Guide, Selection, is_georeference};
use step_io::schema::{Entity, Schema};
use step_io::{Error, ErrorKind, Model, Result};

use crate::View;

/// A view, resolved against one schema.
#[doc(hidden)]
pub struct Filter<'v> {
    view: &'v View,
    entities: Vec<&'static Entity>,
    attachments: Option<Vec<&'static Entity>>,
}

impl<'v> Filter<'v> {
    pub fn new(schema: &'static Schema, view: &'v View) -> Result<Self> {
        let known = |names: &Vec<String>| names.iter().filter_map(|name| schema.entity(name)).collect::<Vec<_>>();
        let (entities, attachments) = (known(&view.entities), view.attachments.as_ref().map(known));
        if entities.is_empty() {
            let message =
                format!("{} has none of the entities of the view `{}`; check their spelling", schema.name(), view.name);
            return Err(Error::new(ErrorKind::UnknownName, message));
        }
        Ok(Self { view, entities, attachments })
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
    fn overrides_type(&self, relationship: IfcRelDefinesByPropertiesRef, object: Instance) -> bool {
        let Some(object) = object.cast::<IfcObject>() else { return false };
        let typings = object.is_typed_by().filter(|typing| self.lists(typing.instance()));
        let types = typings.filter_map(|typing| typing.relating_type().ok());
        let mut inherited = types.filter_map(|kept| kept.has_property_sets()).flatten();
        let own = sets_of(relationship);
        inherited.any(|set| own.iter().any(|own| own.name() == set.name()))
    }

    fn wants_set(&self, set: IfcPropertySetDefinitionRef) -> bool {
        let name = set.name().unwrap_or_default();
        self.view.property_sets.as_ref().is_none_or(|patterns| patterns.iter().any(|pattern| matches(pattern, name)))
            || is_georeference(set.instance())
    }

    fn wants_any_set(&self, relationship: IfcRelDefinesByPropertiesRef) -> bool {
        self.view.property_sets.is_none() || sets_of(relationship).into_iter().any(|set| self.wants_set(set))
    }

    fn wants_shape(&self, representation: IfcRepresentationRef) -> bool {
        let identifier = representation.representation_identifier().unwrap_or("Body");
        let wanted = self.view.representations.as_ref();
        wanted.is_none_or(|wanted| wanted.iter().any(|name| name.eq_ignore_ascii_case(identifier)))
    }

    fn wants_any_shape(&self, shapes: IfcProductRepresentationRef) -> bool {
        let mut representations = shapes.representations().into_iter().flatten();
        self.view.representations.is_none() || representations.any(|shape| self.wants_shape(shape))
    }

    fn wants_aspect(&self, aspect: IfcShapeAspectRef) -> bool {
        let mut shapes = aspect.shape_representations().into_iter().flatten();
        self.view.representations.is_none() || shapes.any(|shape| self.wants_shape(shape.upcast::<IfcRepresentation>()))
    }

    /// Something else may need a product's shapes or an aspect whole, and they cannot be empty.
    fn follows_to_shape(&self, from: Instance, shape: IfcRepresentationRef) -> bool {
        self.wants_shape(shape)
            || !(from.cast::<IfcProductRepresentation>().is_some_and(|shapes| self.wants_any_shape(shapes))
                || from.cast::<IfcShapeAspect>().is_some_and(|aspect| self.wants_aspect(aspect)))
    }

    fn follows_to_set(&self, from: Instance, set: IfcPropertySetDefinitionRef) -> bool {
        match from.cast::<IfcRelDefinesByProperties>() {
            // One relationship may list several sets, and it cannot list none.
            Some(relationship) => self.wants_set(set) || !self.wants_any_set(relationship),
            None => from.cast::<IfcTypeObject>().is_none() || self.wants_set(set),
        }
    }
}

impl Guide for Filter<'_> {
    fn brings_parts(&self, object: Instance) -> bool {
        object.cast::<IfcElement>().is_some()
    }

    fn follows(&self, from: Instance, to: Instance) -> bool {
        if let Some(shapes) = to.cast::<IfcProductRepresentation>() {
            from.cast::<IfcProduct>().is_none() || self.wants_any_shape(shapes)
        } else if let Some(shape) = to.cast::<IfcShapeModel>() {
            self.follows_to_shape(from, shape.upcast::<IfcRepresentation>())
        } else if let Some(map) = to.cast::<IfcRepresentationMap>() {
            let mapped = map.mapped_representation().ok();
            from.cast::<IfcTypeObject>().is_none() || mapped.is_none_or(|shape| self.wants_shape(shape))
        } else {
            to.cast::<IfcPropertySetDefinition>().is_none_or(|set| self.follows_to_set(from, set))
        }
    }

    fn attaches(&self, attachment: Instance, kept: Instance) -> bool {
        let is_listed = self.lists(attachment);
        match attachment.cast::<IfcRelDefinesByProperties>() {
            Some(giving) => self.wants_any_set(giving) && (is_listed || self.overrides_type(giving, kept)),
            None => is_listed && attachment.cast::<IfcShapeAspect>().is_none_or(|aspect| self.wants_aspect(aspect)),
        }
    }
}

fn sets_of(relationship: IfcRelDefinesByPropertiesRef<'_>) -> Vec<IfcPropertySetDefinitionRef<'_>> {
    match relationship.relating_property_definition() {
        Ok(IfcPropertySetDefinitionSelectRef::IfcPropertySetDefinition(set)) => vec![set],
        Ok(IfcPropertySetDefinitionSelectRef::IfcPropertySetDefinitionSet(sets)) => sets.to_vec(),
        _ => Vec::new(),
    }
}

/// Whether a name fits a pattern in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|it| it.strip_suffix(end));
    between.and_then(|it| middle.split('*').try_fold(it, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}
