use ifc4x3::prelude::*;
use workspace_tests::{id, model};

const WALLS: &str = "
#1=IFCPROJECT(@,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3,#4,#5,#8,#12));#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.);#5=IFCDERIVEDUNIT((#6,#7),.LINEARVELOCITYUNIT.,$,$);#6=IFCDERIVEDUNITELEMENT(#3,1);
#7=IFCDERIVEDUNITELEMENT(#9,-1);#8=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#9=IFCCONVERSIONBASEDUNIT(#13,.TIMEUNIT.,'minute',#10);#10=IFCMEASUREWITHUNIT(IFCTIMEMEASURE(60.),#11);#11=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);
#12=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);#13=IFCDIMENSIONALEXPONENTS(0,0,1,0,0,0,0);
#14=IFCCONVERSIONBASEDUNITWITHOFFSET(#13,.THERMODYNAMICTEMPERATUREUNIT.,'Fahrenheit',#15,-459.67);
#15=IFCMEASUREWITHUNIT(IFCREAL(1.8),#16);#16=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.);
#20=IFCWALL(@,'A',$,$,$,$,$,$);#21=IFCWALL(@,'B',$,$,$,$,$,$);#22=IFCWALLTYPE(@,'T',$,$,(#24),$,$,$,.SHEAR.);
#23=IFCRELDEFINESBYTYPE(@,$,$,(#20,#21),#22);#24=IFCPROPERTYSET(@,'Common',$,(#25,#26));
#25=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('type'),$);#26=IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(300.),$);
#27=IFCPROPERTYSET(@,'Common',$,(#28,#31,#32,#33,#34,#35,#36,#37,#38,#39,#42));#28=IFCPROPERTYSINGLEVALUE('Rating','why',IFCIDENTIFIER('own'),$);
#29=IFCRELDEFINESBYPROPERTIES(@,$,$,(#20,#21),IFCPROPERTYSETDEFINITIONSET((#27,#40)));
#31=IFCPROPERTYSINGLEVALUE('Speed',$,IFCLINEARVELOCITYMEASURE(120.),$);#32=IFCPROPERTYSINGLEVALUE('Warm',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(20.),$);
#33=IFCPROPERTYSINGLEVALUE('Hot',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(212.),#14);#34=IFCPROPERTYLISTVALUE('List',$,(IFCMASSMEASURE(1.),IFCMASSMEASURE(2.)),$);
#35=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$);#36=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCLENGTHMEASURE(9.),$,$,$);
#37=IFCPROPERTYTABLEVALUE('Table',$,(IFCLENGTHMEASURE(1.)),(IFCAREAMEASURE(2.)),$,$,$,$);#38=IFCCOMPLEXPROPERTY('Complex',$,'use',(#25));
#39=IFCPROPERTYSINGLEVALUE('Force',$,IFCFORCEMEASURE(1.),$);#42=IFCPROPERTYSINGLEVALUE('Share',$,IFCPOSITIVERATIOMEASURE(0.5),$);
#40=IFCELEMENTQUANTITY(@,'Qto',$,$,(#41));#41=IFCQUANTITYAREA('Side',$,$,25000.,$);
#50=IFCMATERIAL('Brick',$,$);#51=IFCMATERIAL('Wool',$,$);#52=IFCMATERIALLAYER(#50,1.,$,$,$,$,$);#53=IFCMATERIALLAYER(#51,1.,$,$,$,$,$);
#54=IFCMATERIALLAYERSET((#53,#52,#53),$,$);#55=IFCRELASSOCIATESMATERIAL(@,$,$,(#22),#54);";

fn summary(model: &Model, number: u64) -> Vec<String> {
    let sets = model.by_number(number).unwrap().property_sets();
    let mut all: Vec<_> = sets
        .iter()
        .flat_map(|set| set.properties.iter().map(|it| format!("{}.{}={}", set.name, it.name(), it.single())))
        .collect();
    all.sort();
    all
}

#[test]
fn an_occurrence_overrides_its_type() {
    let model = model(WALLS);
    let wall = model.all::<IfcWall>().next().unwrap();
    assert_eq!(
        wall.property_sets().iter().map(|it| (it.name, it.is_quantities())).collect::<Vec<_>>(),
        [("Common", false), ("Qto", true)]
    );
    let [rating, width] = ["Rating", "Width"].map(|name| wall.property("Common", name).unwrap());
    assert_eq!((rating.single().as_str(), rating.is_inherited(), width.is_inherited()), (Some("own"), false, true));
    assert_eq!(wall.type_object().unwrap().number(), 22);
    assert_eq!(wall.materials().iter().map(|it| it.number()).collect::<Vec<_>>(), [51, 50]);
}

#[test]
fn every_kind_of_value_is_read_with_its_unit() {
    let model = model(WALLS);
    let (units, set) = (model.units(), model.by_number(20).unwrap().property_sets().remove(0));
    let get = |name| set.get(name).unwrap();
    for (name, symbol, si) in
        [("Width", "mm", 0.3), ("Speed", "mm/minute", 0.002), ("Warm", "°C", 293.15), ("Hot", "Fahrenheit", 373.15)]
    {
        assert_eq!(get(name).unit(&units).unwrap().symbol(), symbol);
        assert!((get(name).si_value(&units).unwrap() - si).abs() < 1e-12, "{name}");
    }
    assert_eq!(get("Speed").unit(&units).unwrap().si_symbol(), Some("m/s"));
    assert_eq!((get("Force").si_value(&units), get("Share").si_value(&units)), (None, Some(0.5)));
    assert_eq!(model.by_number(20).unwrap().property("Qto", "Side").unwrap().si_value(&units), Some(2.5));
    assert_eq!(get("List").unit(&units).unwrap().to_si(2.0), Some(0.002));
    assert!(matches!(get("List").value(), PropertyValue::List(values) if values.len() == 2));
    assert!(matches!(get("Status").value(), PropertyValue::Enumerated(values) if values[0].as_str() == Some("NEW")));
    assert!(
        matches!(get("Range").value(), PropertyValue::Bounded { lower, upper, .. } if !lower.is_set() && upper.as_real() == Some(9.0))
    );
    assert!(matches!(get("Table").value(), PropertyValue::Table(rows) if rows[0].1.as_real() == Some(2.0)));
    assert_eq!(
        [get("Table").defining_unit(&units), get("Table").unit(&units)].map(|it| it.unwrap().symbol().to_owned()),
        ["mm", "cm²"]
    );
    assert!(matches!(get("Complex").value(), PropertyValue::Complex(parts) if parts[0].name() == "Rating"));
}

#[test]
fn each_kind_of_unit_has_a_measure_that_finds_it() {
    let schema = Model::new().schema();
    for (enumeration, record) in
        [("IfcUnitEnum", "IFCSIUNIT(*,.KIND.,$,.METRE.)"), ("IfcDerivedUnitEnum", "IFCDERIVEDUNIT((),.KIND.,$,$)")]
    {
        let Some(step_io::schema::Type::Enumeration(kinds)) = schema.named_type(enumeration) else { panic!() };
        for kind in kinds.items().iter().filter(|kind| **kind != "USERDEFINED") {
            let model = model(&format!(
                "#1=IFCPROJECT(@,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3={};",
                record.replace("KIND", kind)
            ));
            assert!(schema.types().iter().any(|ty| model.units().of_measure(*ty).is_some()), "{kind}");
        }
    }
}

#[test]
fn setting_a_property_changes_no_other_object() {
    let mut model = model(WALLS);
    let (wall, before) =
        (model.all::<IfcWall>().next().unwrap().id(), [20, 21, 22].map(|number| summary(&model, number)));
    let mut editor = model.edit(wall).unwrap();
    editor.set_property("Common", "Rating", "new").unwrap();
    editor.set_property("Common", "Width", 250).unwrap();
    editor.set_property("Qto", "Side", 1.0).unwrap();
    editor.set_property("Qto_New", "Height", IfcLengthMeasure(3.0)).unwrap();
    editor.set_property("Mine", "Done", true).unwrap();
    assert!(editor.set_property("Qto", "Other", "text").is_err());
    assert_eq!([21, 22].map(|number| summary(&model, number)), before[1..]);
    let changed: Vec<_> = summary(&model, 20).into_iter().filter(|it| !before[0].contains(it)).collect();
    let expected = [
        "Common.Rating=IFCIDENTIFIER('new')",
        "Common.Width=IFCPOSITIVELENGTHMEASURE(250.)",
        "Mine.Done=IFCBOOLEAN(.T.)",
        "Qto.Side=1.",
        "Qto_New.Height=3.",
    ];
    assert_eq!((changed, summary(&model, 20).len()), (expected.map(String::from).to_vec(), before[0].len() + 2));

    let len = model.len();
    model.edit(wall).unwrap().set_property("Common", "Rating", "again").unwrap();
    assert_eq!(model.len(), len);
    assert_eq!(
        model.get(wall).unwrap().property("Common", "Rating").unwrap().instance().attribute("Specification").as_str(),
        Some("why")
    );
    let wall_type = id(&model, 22);
    model.instance_mut(wall_type).unwrap().set_property("Common", "Width", 100.0).unwrap();
    assert_eq!(
        [20, 21].map(|it| model
            .by_number(it)
            .unwrap()
            .property("Common", "Width")
            .unwrap()
            .single()
            .as_real()
            .unwrap()),
        [250.0, 100.0]
    );
}

#[test]
fn a_started_project_has_units_and_a_spatial_tree_in_every_release() {
    for mut model in
        [ifc2x3::Model::new().into_untyped(), ifc4::Model::new().into_untyped(), Model::new().into_untyped()]
    {
        let project = model.start_project(&ProjectOptions::new("P").millimetres()).unwrap();
        model.instance_mut(project.storey).unwrap().set_property("Pset", "Above", true).unwrap();
        let tree: Vec<_> = model.spatial_tree().into_iter().map(|(depth, it)| (depth, it.id())).collect();
        assert_eq!(tree, [(0, project.project), (1, project.site), (2, project.building), (3, project.storey)]);
        assert_eq!(model.units().metres_per_length(), 0.001);
        assert!(model.start_project(&ProjectOptions::new("Again")).is_err());
    }
}

#[test]
fn fahrenheit_is_read_however_it_is_defined() {
    let over_kelvins = [(1.8, -459.67), (5.0 / 9.0, 459.67), (5.0 / 9.0, 255.372)].map(|pair| ("KELVIN", pair));
    let over_celsius = [(1.8, 32.0), (0.5556, 32.0), (5.0 / 9.0, -32.0)].map(|pair| ("DEGREE_CELSIUS", pair));
    for (base, (factor, offset)) in over_kelvins.into_iter().chain(over_celsius) {
        let model = model(&format!(
            "#1=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.{base}.);#2=IFCMEASUREWITHUNIT(IFCREAL({factor:?}),#1);
            #3=IFCCONVERSIONBASEDUNITWITHOFFSET($,.THERMODYNAMICTEMPERATUREUNIT.,'F',#2,{offset:?});"
        ));
        let kelvins = step_io::ifc::Unit::new(model.by_number(3).unwrap()).to_si(50.0).unwrap();
        assert!((kelvins - 283.15).abs() < 1e-9, "{base} {factor} {offset}: {kelvins}");
    }
}
