use ifc4x3::prelude::*;
use proptest::prelude::*;
use step_io::{CopyOptions, DiagnosticKind, Error, ErrorKind};
use workspace_tests::{model, seeded};

const START: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.));\n#2=IFCCARTESIANPOINT((1.,0.,0.));\n#3= IFCPOLYLINE( (#1,#2,#1) );
#4=IFCAXIS2PLACEMENT3D(#1,$,$);\n#5=IFCLOCALPLACEMENT($,#4);\n#6=IFCWALL(@,'A',$,$,#5,$,$,$);\n#7=IFCWALL(@,'B',$,$,#5,$,$,$);
#8=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$);\n#9=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#6,#1,#7),#8);\n#10=IFCGNOME(#6,(#1,#2));
#11=IFCPROPERTYSINGLEVALUE('P',$,$,$);\n#12=IFCPROPERTYSET(@,'S',$,(#11));\n#13=IFCPROPERTYSET(@,'T',$,(#11));
#14=IFCRELDEFINESBYPROPERTIES(@,$,$,(#6,#7),IFCPROPERTYSETDEFINITIONSET((#12,#13)));\n#15=IFCGEOMETRICSET((#1,#3));
#16=IFCTRIMMEDCURVE(#3,(#1,IFCPARAMETERVALUE(0.)),(#2),.T.,.CARTESIAN.);";

type Edit = (u8, usize, usize, usize);

fn apply(model: &mut Model, (kind, first, second, third): Edit) -> Result<(), Error> {
    let all: Vec<InstanceId> = model.instances().map(Instance::id).collect();
    let Some([a, b]) = (!all.is_empty()).then(|| [first, second].map(|it| all[it % all.len()])) else { return Ok(()) };
    let names: Vec<&str> = model.instance(a)?.entity().attributes().iter().map(|it| it.name()).collect();
    let attempts = names.iter().cycle().skip(third).take(names.len());
    let mut first_that_fits = |edit: &dyn Fn(&mut step_io::InstanceMut, &str) -> Result<(), Error>| {
        let fits = attempts.clone().any(|name| model.instance_mut(a).and_then(|mut it| edit(&mut it, name)).is_ok());
        fits.then_some(()).ok_or(Error::new(ErrorKind::InvalidValue, "nothing fits"))
    };
    match kind {
        0 => first_that_fits(&|it, name| it.set(name, b)),
        1 => first_that_fits(&|it, name| it.set(name, [b, a, b]).or_else(|_| it.set(name, [b, b]))),
        2 => first_that_fits(&|it, name| it.set(name, Value::Unset)),
        3 | 4 => first_that_fits(&|it, name| it.add_to(name, b)),
        5 => first_that_fits(&|it, name| it.remove_from(name, b).map(drop)),
        6 => model.delete([a]),
        7 => model.delete_detaching([a, b]),
        8 => model.delete_deep([a]).map(drop),
        9 => model.copy([a], &CopyOptions::new().fresh_global_ids()).map(drop),
        10 => model.instance_mut(a)?.set_property("S", "P", third as i64),
        11 => Ok(_ = model.undo()),
        12 => Ok(_ = model.redo()),
        _ => model.transaction(|model| {
            apply(model, (third as u8 % 11, first, second, 1)).and(apply(model, (first as u8 % 11, second, third, 0)))
        }),
    }
}

/// A referrer's number and attribute.
type Use = (u64, Option<&'static str>);

fn uses(model: &Model) -> Vec<(u64, Vec<Use>)> {
    let of = |instance: Instance| {
        instance.uses().map(|it| (it.instance.number(), it.attribute.map(|it| it.name()))).collect()
    };
    model.instances().map(|instance| (instance.number(), of(instance))).collect()
}

#[test]
fn the_inverse_index_equals_a_rebuilt_one_and_undo_restores_the_bytes() {
    let check = |edits: Vec<Edit>| {
        let mut model = model(START);
        let original = model.to_bytes();
        for edit in edits {
            let before = (model.to_bytes(), uses(&model));
            if apply(&mut model, edit).is_err() {
                prop_assert_eq!((model.to_bytes(), uses(&model)), before);
            }
            let rebuilt = Model::from_bytes(model.to_bytes()).unwrap();
            prop_assert_eq!(uses(&model), uses(&rebuilt));
            let is_broken = |kind| matches!(kind, DiagnosticKind::DanglingReference | DiagnosticKind::MissingValue);
            prop_assert!(!rebuilt.diagnostics().iter().any(|it| is_broken(it.kind)), "{:?}", rebuilt.diagnostics());
        }
        let (edited, mut steps) = (model.to_bytes(), 0);
        while model.undo() {
            steps += 1;
        }
        prop_assert!(model.to_bytes() == original && !model.is_edited());
        prop_assert!((0..steps).all(|_| model.redo()) && model.to_bytes() == edited);
        Ok(())
    };
    seeded(300).run(&proptest::collection::vec((0..15u8, 0..99usize, 0..99usize, 0..20usize), 1..30), check).unwrap();
}
