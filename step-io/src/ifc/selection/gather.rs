//! Gathers what the chosen instances bring, refer to, are described by and need.

use std::collections::{HashMap, HashSet};

use super::{Guide, Hosts};
use crate::ifc::anchors::carrier_of;
use crate::ifc::georeferencing_sets as georeference;
use crate::ifc::ties::{Bond, Holding, Tie, Ties};
use crate::schema::Type;
use crate::{Instance, Model};

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Extent {
    #[default]
    Nothing,
    /// Without what it says about instances that are not kept.
    Trimmed,
    Whole,
}

/// How much of an instance is kept.
#[derive(Clone, Copy, Default)]
pub(super) struct Kept {
    extent: Extent,
    /// Whether a reference of it was not followed. Its target may be kept for another reason.
    pub may_lack_references: bool,
}

impl Kept {
    pub fn is_kept(self) -> bool {
        self.extent != Extent::Nothing
    }
}

pub(super) struct Gathering<'m, 'g> {
    model: &'m Model,
    ties: &'static Ties,
    guide: Option<&'g dyn Guide>,
    hosts: Hosts,
    /// By slot.
    kept: Vec<Kept>,
    /// Kept instances whose references and referrers are still to be looked at.
    pending: Vec<Instance<'m>>,
    /// Kept instances that are valid only if something refers to them.
    needy: Vec<Instance<'m>>,
    /// By the slot of a relationship that is not kept yet, the places of its ends at which something is.
    reached_ends: HashMap<u32, Vec<usize>>,
    /// The slots of the chosen instances whose parts were brought.
    opened: HashSet<u32>,
}

impl<'m, 'g> Gathering<'m, 'g> {
    pub fn new(model: &'m Model, guide: Option<&'g dyn Guide>, hosts: Hosts) -> Self {
        Self {
            model,
            ties: Ties::of(model.schema()),
            guide,
            hosts,
            kept: vec![Kept::default(); model.records.len()],
            pending: Vec::new(),
            needy: Vec::new(),
            reached_ends: HashMap::new(),
            opened: HashSet::new(),
        }
    }

    pub fn run(mut self, chosen: Vec<Instance<'m>>) -> Vec<Kept> {
        self.choose(chosen);
        self.close();
        if !self.model.each_of("IfcProject").any(|project| self.has(project)) {
            self.model.project().into_iter().for_each(|project| self.keep(project, Extent::Whole));
        }
        self.keep_carriers();
        self.keep_georeference();
        self.close();
        self.kept
    }

    fn has(&self, instance: Instance) -> bool {
        self.kept[instance.slot as usize].is_kept()
    }

    fn keep(&mut self, instance: Instance<'m>, extent: Extent) {
        let kept = &mut self.kept[instance.slot as usize];
        if kept.extent < extent {
            kept.extent = extent;
            self.pending.push(instance);
        }
    }

    /// Keeps instances with their parts, contents and members.
    fn choose(&mut self, mut chosen: Vec<Instance<'m>>) {
        let brings = |tie| matches!(tie, Tie::Whole(bond) if bond != Bond::Filling);
        while let Some(next) = chosen.pop() {
            self.keep(next, Extent::Whole);
            if !self.guide.is_none_or(|guide| guide.brings_parts(next)) || !self.opened.insert(next.slot) {
                continue;
            }
            for Holding { holder: relationship, .. } in self.ties.holders(next, brings) {
                self.keep(relationship, Extent::Whole);
                chosen.extend(self.ties.targets(relationship, |tie| matches!(tie, Tie::Part(_))));
            }
        }
    }

    /// Keeps the alignments that linear placements are relative to without saying so.
    fn keep_carriers(&mut self) {
        let placements = self.model.each_of("IfcLinearPlacement").filter(|&placement| self.has(placement));
        for carrier in placements.filter_map(carrier_of).collect::<Vec<_>>() {
            self.keep(carrier, Extent::Whole);
            // A view that leaves the curve out of the alignment's shapes would part the two.
            let shapes = carrier.attribute("Representation").instances();
            let each_shape = shapes.clone().flat_map(|shapes| shapes.attribute("Representations").instances());
            shapes.chain(each_shape).for_each(|shape| self.keep(shape, Extent::Whole));
        }
    }

    fn keep_georeference(&mut self) {
        let model = self.model;
        georeference::operations(model).for_each(|operation| self.keep(operation, Extent::Whole));
        let has_products = model.each_of("IfcProduct").any(|product| self.has(product));
        if !model.each_of("IfcSite").any(|site| self.has(site)) {
            let has_sets = |site: Instance| georeference::sets_of(site).next().is_some();
            let is_located =
                |&site: &Instance| has_sets(site) || has_products && site.attribute("RefLatitude").is_set();
            model.each_of("IfcSite").find(is_located).into_iter().for_each(|site| self.keep(site, Extent::Whole));
        }
        // Keeping that site may bring the ones above it.
        self.close();
        let carriers = model.each_of("IfcProject").chain(model.each_of("IfcSite"));
        for carrier in carriers.filter(|&carrier| self.has(carrier)).collect::<Vec<_>>() {
            for (relationship, set) in georeference::sets_of(carrier) {
                self.keep(relationship, Extent::Trimmed);
                self.keep(set, Extent::Whole);
            }
        }
    }

    /// Needs come last, so that nothing is added for one that the rest meets anyway.
    fn close(&mut self) {
        loop {
            if let Some(instance) = self.pending.pop() {
                self.keep_targets(instance);
                self.keep_holders(instance);
                self.needy.extend(self.ties.needs_of(instance).next().map(|_| instance));
            } else if let Some(instance) = self.needy.pop() {
                self.meet_needs(instance);
            } else {
                return;
            }
        }
    }

    fn keep_targets(&mut self, holder: Instance<'m>) {
        let is_trimmed = self.kept[holder.slot as usize].extent == Extent::Trimmed;
        let attributes = holder.entity().attributes();
        let mut lacks_references = false;
        for place in (0..attributes.len()).chain(holder.surplus_place()) {
            let is_left_out = is_trimmed && self.may_be_trimmed(holder, place);
            if is_left_out {
                lacks_references = true;
                continue;
            }
            holder.each_reference_at(place, |slot, _| match self.model.at(slot) {
                target if self.guide.is_none_or(|guide| guide.follows(holder, target)) => self.follow(target),
                _ => lacks_references = true,
            });
        }
        self.kept[holder.slot as usize].may_lack_references |= lacks_references;
    }

    fn may_be_trimmed(&self, holder: Instance, place: usize) -> bool {
        let is_list = || matches!(holder.entity().attributes()[place].base, Type::Aggregate(_));
        let tie = self.ties.at(holder, place);
        tie == Tie::Mentions || tie.is_about() && is_list()
    }

    /// A type is not the same without its parts and ports, so it brings them though it was not chosen.
    fn follow(&mut self, target: Instance<'m>) {
        let is_new = !self.has(target);
        self.keep(target, Extent::Whole);
        if is_new && self.ties.is_type(target) {
            self.choose(vec![target]);
        }
    }

    /// Keeps what describes an instance, says where it belongs, makes its shape, or links it with what is kept.
    fn keep_holders(&mut self, target: Instance<'m>) {
        let comes_along = |tie: Tie| matches!(tie, Tie::Subject | Tie::Part(_) | Tie::Whole(Bond::Features));
        for holding in self.ties.holders(target, |tie| comes_along(tie) || tie.is_end()) {
            if self.has(holding.holder) || !self.may_attach(holding, target) {
                continue;
            }
            // A door that no storey contains is in one only through its opening.
            let is_only_parent = holding.tie == Tie::Part(Bond::Filling)
                && target.parent().is_some_and(|parent| holding.holder.references().contains(&parent));
            if !holding.tie.is_end() || is_only_parent || self.reaches_last_end(holding) {
                self.keep(holding.holder, Extent::Trimmed);
            }
        }
    }

    fn may_attach(&self, holding: Holding, target: Instance) -> bool {
        let Some(guide) = self.guide else { return true };
        let is_essential = match holding.tie {
            // An element without its openings would have another shape.
            Tie::Whole(Bond::Features) => {
                target.attribute("Representation").as_instance().is_some_and(|shape| guide.follows(target, shape))
            }
            // Values are in the units of the library that declares their type.
            Tie::Part(Bond::Members) => {
                holding.holder.attribute("RelatingContext").as_instance().is_some_and(|context| {
                    context.is_a("IfcProjectLibrary") && context.attribute("UnitsInContext").is_set()
                })
            }
            _ => false,
        };
        is_essential || guide.attaches(holding.holder, target)
    }

    /// Notes that something is kept at one end of a relationship, and says whether that is so of all its ends.
    fn reaches_last_end(&mut self, holding: Holding) -> bool {
        let relationship = holding.holder;
        let reached = self.reached_ends.entry(relationship.slot).or_default();
        reached.extend(holding.role.place(relationship).filter(|place| !reached.contains(place)));
        let places = 0..relationship.entity().attributes().len();
        let mut ends = places.filter(|&place| self.ties.at(relationship, place).is_end());
        ends.all(|place| reached.contains(&place) || relationship.value_at(place).instances().next().is_none())
    }

    fn meet_needs(&mut self, instance: Instance<'m>) {
        if self.hosts == Hosts::Bypass && instance.is_a("IfcObjectPlacement") {
            return;
        }
        for need in self.ties.needs_of(instance) {
            if need.met_by(instance).any(|holder| self.has(holder)) {
                continue;
            }
            let Some(holder) = need.met_by(instance).next() else { continue };
            // A group that needs members gets all of them, since no one of them is the right one.
            let extent = if self.lists_something_kept(holder) { Extent::Trimmed } else { Extent::Whole };
            self.keep(holder, extent);
        }
    }

    /// Whether each list of a holder that trimming would cut down has a kept member.
    fn lists_something_kept(&self, holder: Instance) -> bool {
        let places = 0..holder.entity().attributes().len();
        let mut lists =
            places.filter(|&place| self.ties.at(holder, place).is_about() && self.may_be_trimmed(holder, place));
        lists.all(|place| holder.value_at(place).instances().any(|member| self.has(member)))
    }
}
