//! Between these types and the untyped model, which is what libraries for every schema pass around.

use step_io::ifc::Release;
use step_io::support::{self, Layer, Union};
use step_io::{All, Binding, EntityType, Error, Result};

use crate::{Model, Schema};

fn releases() -> &'static Union {
    Schema::union().expect("these bindings are for several releases")
}

/// An empty model of a release. [`Model::new`](step_io::TypedModel::new) makes one of the newest.
pub fn new_model(release: Release) -> Result<Model> {
    let schema = releases().release_named(Some(&release.to_string()))?;
    Ok(Model::wrap(step_io::Model::new(schema)))
}

/// The instances of an entity and its subtypes in a borrowed model, untyped or of a release's crate.
///
/// ```
/// use ifc_any::prelude::*;
///
/// fn widest_door(model: &step_io::Model) -> Option<f64> {
///     ifc_any::all::<IfcDoor>(model).filter_map(|door| Some(*door.overall_width()?)).reduce(f64::max)
/// }
/// assert_eq!(widest_door(&Model::new()), None);
/// ```
pub fn all<T: EntityType<Schema = Schema>>(model: &step_io::Model) -> All<'_, T::Ref<'_>> {
    support::all::<T>(model)
}

/// Lends a borrowed model, untyped or of a release's crate, to `work` as a [`Model`], and runs that as one
/// [transaction](step_io::Model::transaction). Ids hold on both sides. Fails if the model is not IFC.
///
/// ```
/// use ifc_any::prelude::*;
///
/// fn add_oak(model: &mut step_io::Model) -> Result<InstanceId, ifc_any::Error> {
///     ifc_any::edit(model, |model| Ok(model.add(IfcMaterial::new("Oak"))?.into()))
/// }
/// let mut model = Model::new().into_untyped();
/// let oak = add_oak(&mut model)?;
/// assert!(model.instance(oak)?.cast::<IfcMaterial>().is_some());
/// # Ok::<(), ifc_any::Error>(())
/// ```
pub fn edit<T, E: From<Error>>(
    model: &mut step_io::Model,
    work: impl FnOnce(&mut Model) -> Result<T, E>,
) -> Result<T, E> {
    releases().require_release(model.schema())?;
    let mut loan = Loan { typed: Model::wrap(step_io::Model::new(model.schema())), owner: model };
    loan.swap();
    loan.typed.transaction(work)
}

/// Gives the model back even if the work panics.
struct Loan<'m> {
    owner: &'m mut step_io::Model,
    typed: Model,
}

impl Loan<'_> {
    fn swap(&mut self) {
        std::mem::swap(self.owner, self.typed.as_mut());
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.swap();
    }
}
