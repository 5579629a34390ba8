//! Reads from the table of ties what a duplicate gets a copy of, and what it shares with the original.

use std::collections::{BTreeMap, HashSet};

use crate::ifc::authoring::is_any;
use crate::ifc::is_georeference;
use crate::ifc::ties::{Bond, Holding, Tie, Ties};
use crate::schema::Type;
use crate::{Instance, InstanceId, limits};

/// What the table calls a piece, and yet is meant to serve many.
const SHARED: [&str; 7] = [
    "IfcObjectDefinition",
    "IfcRepresentationMap",
    "IfcPresentationStyle",
    "IfcPresentationStyleAssignment",
    "IfcSurfaceTexture",
    "IfcPropertyEnumeration",
    "IfcExternalReference",
];

/// A list in which the copy of `member` is entered beside it.
pub(super) struct Entry {
    pub holder: InstanceId,
    pub list: &'static str,
    pub member: InstanceId,
}

#[derive(Default)]
pub(super) struct Plan {
    pub originals: Vec<InstanceId>,
    pub entries: Vec<Entry>,
    /// Each relationship that gives property sets, with those of its objects that are copied.
    pub definitions: BTreeMap<InstanceId, Vec<InstanceId>>,
}

struct Planner<'m> {
    ties: &'static Ties,
    plan: Plan,
    copied: HashSet<u32>,
    pending: Vec<Instance<'m>>,
}

impl Plan {
    /// `family` must not be empty. Its first member is the first of the originals.
    pub fn for_family(family: &[Instance]) -> Self {
        let ties = Ties::of(family[0].model.schema());
        let mut planner = Planner { ties, plan: Self::default(), copied: HashSet::new(), pending: Vec::new() };
        family.iter().for_each(|&member| planner.take(member));
        while let Some(original) = planner.pending.pop() {
            planner.take_pieces(original);
            for holding in ties.holders(original, Tie::is_about) {
                planner.follow(holding, original);
            }
        }
        planner.take_placements(family);
        planner.plan
    }
}

impl<'m> Planner<'m> {
    fn take(&mut self, original: Instance<'m>) {
        if self.copied.insert(original.slot) {
            self.plan.originals.push(original.id());
            self.pending.push(original);
        }
    }

    fn take_pieces(&mut self, holder: Instance<'m>) {
        // What such a property names, a material or a person, is no piece of it.
        if holder.is_a("IfcPropertyReferenceValue") {
            return;
        }
        for piece in self.ties.targets(holder, |tie| matches!(tie, Tie::Has | Tie::Needs)) {
            let is_of_material = piece.referrers("IfcMaterialProfile", "Profile").next().is_some();
            if !is_of_material && !is_any(piece, &SHARED) {
                self.take(piece);
            }
        }
    }

    /// Decides about something that refers to an original.
    fn follow(&mut self, holding: Holding<'m>, original: Instance<'m>) {
        let holder = holding.holder;
        let Some(attribute) = holding.role.place(holder).and_then(|place| holder.entity().attributes().get(place))
        else {
            return;
        };
        let is_list = matches!(attribute.base, Type::Aggregate(_));
        match holding.tie {
            Tie::Subject if holder.is_a("IfcRelDefinesByProperties") => self.take_definition(holder, original),
            Tie::Whole(Bond::Members) => {}
            Tie::Whole(_) => self.take(holder),
            Tie::Part(_) if self.are_all_copied(holder, |tie| matches!(tie, Tie::Whole(_))) => {}
            // Two doors do not fit into one opening.
            Tie::Part(Bond::Filling) => {}
            Tie::Subject | Tie::Part(_) if is_list => {
                self.plan.entries.push(Entry { holder: holder.id(), list: attribute.name(), member: original.id() });
            }
            Tie::Subject | Tie::Part(_) => self.take(holder),
            Tie::End if self.are_all_copied(holder, |tie| tie == Tie::End) => self.take(holder),
            _ => {}
        }
    }

    /// It stops at the first target that is not, so a long list costs no more than the family.
    fn are_all_copied(&self, holder: Instance, is_wanted: fn(Tie) -> bool) -> bool {
        let mut wanted =
            holder.attributes().filter(|(attribute, _)| is_wanted(self.ties.tie(holder.entity(), attribute)));
        wanted.all(|(_, value)| value.instances().all(|target| self.copied.contains(&target.slot)))
    }

    /// Sets are copied, so that editing one of the duplicate's leaves the original alone.
    fn take_definition(&mut self, relationship: Instance<'m>, object: Instance) {
        // A model is on the map once.
        if relationship.attribute("RelatingPropertyDefinition").instances().all(is_georeference) {
            return;
        }
        self.plan.definitions.entry(relationship.id()).or_default().push(object.id());
        for pieces in ["RelatingPropertyDefinition", "OverridingProperties"] {
            relationship.attribute(pieces).instances().for_each(|piece| self.take(piece));
        }
    }

    /// Comes last, since the grid axes and curves that placements refer to are copied only with their own products.
    fn take_placements(&mut self, family: &[Instance<'m>]) {
        for placement in family.iter().filter_map(|member| member.attribute("ObjectPlacement").as_instance()) {
            // Placements between those of products go with the product inside them.
            let chain = std::iter::successors(Some(placement), |inner| inner.attribute("PlacementRelTo").as_instance());
            let is_between = |outer: &Instance| outer.referrers("IfcProduct", "ObjectPlacement").next().is_none();
            self.take(placement);
            chain.skip(1).take(limits::CHAIN).take_while(is_between).for_each(|outer| self.take(outer));
        }
        while let Some(holder) = self.pending.pop() {
            for piece in holder.references() {
                if !is_any(piece, &["IfcObjectPlacement", "IfcGridAxis", "IfcCurve"]) {
                    self.take(piece);
                }
            }
        }
    }
}
