use ifcpl::{Compiler, Program, ProgramSet, vector};
use step_io::{Model, Value};

use crate::projects;

#[test]
fn a_program_travels_in_every_release() {
    let text = "units SI; // 'Größe' \\X2\\\r\nfunc go(Extra) { return(Width + Extra, At * 2); }";
    let program = Compiler::new().entry("go").compile("test", text).unwrap();
    for mut model in projects() {
        let parameters = [("Width", Value::typed("IfcLengthMeasure", 0.9)), ("At", vector([1.0, 2.0]))];
        ProgramSet::add(&mut model, "Door", &program, parameters).unwrap();
        assert!(ProgramSet::add(&mut model, "Door", &program, []).unwrap_err().message().contains("choose another"));
        let model = Model::from_bytes(model.to_bytes(), model.schema()).unwrap();
        assert_eq!(ifc_rules::Rules::structure_only(model.schema()).validate(&model).unwrap(), []);
        assert!(String::from_utf8(model.to_bytes()).unwrap().contains("IFCLENGTHMEASURE(900.)"));

        let [set] = ProgramSet::all(&model)[..] else { panic!("one was added") };
        assert_eq!((set.name(), set.source(), set.entry()), ("Door", Some(text), Some("go")));
        let outputs = set.run().unwrap().set("Extra", 0.1).reading(&model).unwrap();
        assert_eq!((outputs[0].as_real(), outputs[1].as_reals()), (Some(1.0), Some(vec![2.0, 4.0])));
    }
}

/// Users' files hold this form.
#[test]
fn version_1_is_read_and_a_later_one_refused() {
    let stored = |version: u32| {
        workspace_tests::model(&format!(
            "#1=IFCPROPERTYSINGLEVALUE('FormatVersion',$,IFCINTEGER({version}),$);
            #2=IFCPROPERTYSINGLEVALUE('SourceCode',$,IFCTEXT('return At * N;'),$);
            #3=IFCPROPERTYSINGLEVALUE('FeatureLevel',$,IFCLABEL('SIMPLE_IFCPL_1_0'),$);
            #4=IFCPROPERTYLISTVALUE('At','vector',(IFCREAL(1.),IFCREAL(2.)),$);#5=IFCPROPERTYSINGLEVALUE('N',$,IFCINTEGER(3),$);
            #6=IFCCOMPLEXPROPERTY('ComputationParameters',$,'ComputationParameters',(#4,#5));
            #7=IFCPROPERTYSET(@,'IFCPL_Program_p',$,(#1,#2,#3,#6));"
        ))
    };
    let model = stored(1);
    assert_eq!(ProgramSet::all(&model)[0].run().unwrap().reading(&model).unwrap()[0].as_reals(), Some(vec![3.0, 6.0]));
    assert!(ProgramSet::all(&stored(2))[0].run().unwrap_err().message().contains("a later version"));
    let program = Program::compile("test", "").unwrap();
    assert!(ProgramSet::add(&mut stored(1).into_untyped(), &"n".repeat(250), &program, []).is_err());
}
