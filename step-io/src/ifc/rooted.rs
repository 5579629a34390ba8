//! Creating instances that have a GlobalId and an owner history.

use super::GlobalId;
use crate::schema::Entity;
use crate::{Instance, InstanceId, Model, Result, Value};

impl Model {
    /// Like [`create`](Self::create), for a subtype of `IfcRoot` in any release. Unless `values` has them, it gets a
    /// new GlobalId and, where the schema requires one, the model's first owner history or a new one.
    pub fn create_rooted<'a>(
        &mut self,
        entity: &str,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<InstanceId> {
        self.transaction(|model| {
            let values: Vec<_> = values.into_iter().collect();
            let has_history = values.iter().any(|it| it.0.eq_ignore_ascii_case("OwnerHistory") && it.1 != Value::Unset);
            let history = if has_history { None } else { model.required_history()? };
            let history = history.map(|history| ("OwnerHistory", history.into()));
            model.create(entity, [("GlobalId", GlobalId::random().into())].into_iter().chain(values).chain(history))
        })
    }

    /// Creates an instance with nothing set but what [`create_rooted`](Self::create_rooted) fills in. The caller
    /// must set its required attributes or delete it.
    #[doc(hidden)]
    pub fn create_blank(&mut self, entity: &'static Entity) -> Result<InstanceId> {
        self.transaction(|model| {
            let id = model.create_unset(entity)?;
            if model.instance(id)?.is_a("IfcRoot") {
                let history = model.required_history()?;
                model.instance_mut(id)?.set("GlobalId", GlobalId::random())?;
                model.instance_mut(id)?.set("OwnerHistory", history)?;
            }
            Ok(id)
        })
    }

    /// An owner history for a new instance, if the schema requires one.
    pub(super) fn required_history(&mut self) -> Result<Option<InstanceId>> {
        if self.schema().require_entity("IfcRoot")?.attribute("OwnerHistory").is_none_or(|it| it.is_optional()) {
            return Ok(None);
        }
        self.first_history().map(Some)
    }

    /// The model's first owner history, or a new one.
    pub(super) fn first_history(&mut self) -> Result<InstanceId> {
        let entity = self.schema().require_entity("IfcOwnerHistory")?;
        let is_complete = |history: &Instance| history.attribute("CreationDate").is_set();
        let known = self.exactly(entity).find(is_complete).map(Instance::id);
        known.map_or_else(|| new_history(self), Ok)
    }
}

fn new_history(model: &mut Model) -> Result<InstanceId> {
    let person = model.create("IfcPerson", [("FamilyName", "Unknown".into())])?;
    let organization = model.create("IfcOrganization", [("Name", "Unknown".into())])?;
    let user = model
        .create("IfcPersonAndOrganization", [("ThePerson", person.into()), ("TheOrganization", organization.into())])?;
    let names = [
        ("Version", env!("CARGO_PKG_VERSION")),
        ("ApplicationFullName", "step-io"),
        ("ApplicationIdentifier", "step-io"),
    ];
    let names = names.map(|(attribute, text)| (attribute, text.into()));
    let application =
        model.create("IfcApplication", names.into_iter().chain([("ApplicationDeveloper", organization.into())]))?;
    let now = i64::try_from(crate::part21::now()).unwrap_or(0);
    model.create(
        "IfcOwnerHistory",
        [
            ("OwningUser", user.into()),
            ("OwningApplication", application.into()),
            ("ChangeAction", Value::enumerator("ADDED")),
            ("CreationDate", now.into()),
        ],
    )
}

/// Gives a new instance an owner history if its release requires one, for bindings that serve several releases.
#[doc(hidden)]
pub fn supply_history(model: &mut Model, entity: &Entity, values: &mut [Value]) -> Result<()> {
    if let Some(place) = entity.place_of("OwnerHistory").filter(|&place| values[place] == Value::Unset) {
        values[place] = model.required_history()?.into();
    }
    Ok(())
}
